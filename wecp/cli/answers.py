"""Printing, saving and plotting the answer of `wecp solve`, `wecp fit` or `wecp decode`.

An answer is a `Result` (exact cliques, with a lower bound) or a `Fit` (cliques, also called
*groups*, whose sum is only close to the graph). A group's *support*, from 0 to 1, says how sure the
fit is of it. An *alternative* is an exchange of cliques that gives another solution. *Letters* show
a solution by vertex, with one letter for each clique that holds the vertex.

An answer's `cliques` lists each different clique once, and its `size` counts the repeats too. Its
`certainty` says of each clique whether it is in every solution that is as small.
"""

import argparse
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from wecp.answers import VERDICTS, Clique, Status, short_text
from wecp.cli.common import Exit, load, tell
from wecp.cli.outputs import check_paths, write_all
from wecp.cli.stats import question_lines, technique_lines
from wecp.errors import InputError
from wecp.formats import solutions
from wecp.formats.letters import as_texts
from wecp.formats.reading.options import counted
from wecp.formats.solutions.record import as_json, as_record
from wecp.instance import Weight, exact_text
from wecp.ranged import Problem
from wecp.result import Fit, Result

#: A terminal is shown this many cliques. A pipe or a file gets them all.
SHOWN_ON_A_TERMINAL = 40
#: A terminal is shown this many alternatives.
ALTERNATIVES_ON_A_TERMINAL = 5
#: A terminal is shown about this many lines of a clique's vertices.
LINES_OF_A_CLIQUE = 3
#: However narrow the terminal, the vertices get this many columns.
LEAST_ROOM = 20

#: A fit's summary counts the cliques whose support is at least this.
HIGH_SUPPORT = 0.9


def add_answering(parser: argparse.ArgumentParser) -> argparse._ActionsContainer:
    """Add the flags that say what to do with the answer, and return their group."""
    group = parser.add_argument_group("the answer")
    add = group.add_argument
    add("--json", action="store_true", help="print it as JSON")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help=f"save it as {', '.join(solutions.SUFFIXES)}",
    )
    add("--plot", type=Path, metavar="FILE", help="draw it as .png, .svg or .pdf")
    add(
        "--show",
        type=_shown_groups,
        metavar="WHICH",
        help="the groups that the plot names: largest, surest, or numbers such as 1,4,7",
    )
    parser.set_defaults(letters=False)
    return group


def _shown_groups(text: str) -> str | list[int]:
    """Parse `--show`: return "largest" or "surest", or turn "1,4,7" into indices from 0."""
    if text in ("largest", "surest"):
        return text
    if not re.fullmatch(r" *[1-9]\d* *(, *[1-9]\d* *)*", text):
        raise argparse.ArgumentTypeError(f"expected largest, surest or 1,4,7, not {text!r}")
    return [int(number) - 1 for number in text.split(",")]


def load_for_answer(args: argparse.Namespace, others: Mapping[str, Path | None]) -> Problem:
    """Check that all output files can be written, and then read and return the graph.

    `others` maps the command's further output flags to their paths.
    """
    check_paths(args.file, {"-o": args.output, "--plot": args.plot, **others})
    if args.show is not None and not args.plot:
        raise InputError("--show is for the groups of --plot")
    if args.plot:
        from wecp.formats import plotting

        plotting.check_target(args.plot)
    # Only a fit takes negative (`signed`) weights.
    instance = load(args, args.file, signed=args.command == "fit")
    if args.output:
        solutions.check_target(args.output, instance)
    return instance


def refresher(path: Path | None) -> Callable[[Result | Fit], None] | None:
    """Return a callback that saves the best answer so far to `path` during a run.

    Return None if there is no path, or if it is not a regular file: a pipe gets only the last
    answer.
    """
    if path is None or (path.exists() and not path.is_file()):
        return None

    def refresh(result: Result | Fit) -> None:
        try:
            solutions.save(result, path)
        except InputError as error:
            tell(f"warning: {error}")

    return refresh


def answer(
    args: argparse.Namespace, instance: Problem, result: Result | Fit, *others: Callable[[], None]
) -> Exit:
    """Save, print and draw `result`, and return the exit code that goes with it.

    `others` are functions that write the command's further outputs.
    """
    for note in result.notes:
        tell(f"note: {note}")
    saving = partial(_save, args.output, result)
    printing = partial(_print, args, result)
    drawing = partial(_draw, args, instance, result)
    write_all([saving, *others, printing, drawing])  # each is tried, even if an earlier one fails
    if result.interrupted:
        return Exit.INTERRUPTED
    if isinstance(result, Fit):
        return Exit.OK
    if result.status == Status.INFEASIBLE:
        return Exit.INFEASIBLE
    return Exit.UNKNOWN if result.status == Status.UNKNOWN else Exit.OK


def _save(path: Path | None, result: Result | Fit) -> None:
    """Save the answer without its certificate, or say that it has no cliques."""
    plain = result if isinstance(result, Fit) else replace(result, certificate=None)
    if path and not solutions.save(plain, path):
        stale = ", so it still holds an earlier answer" if path.is_file() else ""
        tell(f"there are no cliques to write to {path}{stale}")


def _print(args: argparse.Namespace, result: Result | Fit) -> None:
    """Print the answer as JSON, or else as a summary with the letters or the cliques below it.

    The cliques are left out if they are saved to a file.
    """
    letters = None
    if args.letters and isinstance(result, Result) and result.cliques is not None:
        letters = result.letters()
    if args.json:
        record = as_record(result)
        if letters is not None:
            record["letters"] = {str(vertex): row for vertex, row in letters.items()}
        print(as_json(record))
    elif isinstance(result, Fit):
        print(_fit_summary(result))
        if not args.output:
            sys.stdout.writelines(_listing(result))
    else:
        print(_summary(result))
        if letters:
            sys.stdout.writelines(_letter_display(letters))
        elif not args.output:
            sys.stdout.writelines(_listing(result))
            sys.stdout.writelines(_alternatives(result))
        if result.stats is not None:
            sys.stdout.writelines(technique_lines(result.stats))
            sys.stdout.writelines(question_lines(result.questions or ()))
    sys.stdout.flush()


def _letter_display(letters: Mapping[Hashable, list[str]]) -> Iterator[str]:
    """Yield a line for each vertex, with its letters."""
    width = max(len(_label(vertex)) for vertex in letters)
    yield "\n"
    for vertex, text in zip(letters, as_texts(letters), strict=True):
        yield f"{_label(vertex):{width}}  {text}\n"


def _draw(args: argparse.Namespace, instance: Problem, result: Result | Fit) -> None:
    if args.plot:
        from wecp.formats.plotting import draw

        draw(instance, result, args.plot, args.show)


def cliques_in_words(number: int, distinct: bool) -> str:
    """Return a text such as "3 cliques". With `distinct` they have real weights, and it says so."""
    return counted(number, "weighted clique" if distinct else "clique")


def leeway(tolerance: Weight) -> str:
    """Return " to within T" for a tolerance T, or "" if it is 0."""
    return f" to within {exact_text(tolerance)}" if tolerance else ""


def _summary(result: Result) -> str:
    """Return a result's first lines: its status, its bound and its certainty."""
    lines = []
    if result.cliques is not None and result.size is not None:
        different = (
            f" ({len(result.cliques):,} different)" if len(result.cliques) < result.size else ""
        )
        within = leeway(result.tolerance)
        cliques = cliques_in_words(result.size, result.distinct)
        lines.append(f"{result.status}: {cliques}{different}, verified{within}")
    elif result.infeasible:
        limit = ""
        if result.k is not None:
            limit = f" with at most {cliques_in_words(result.k, result.distinct)}"
        return f"infeasible: there is no solution{limit}\nreason: {result.reason}"
    else:
        lines.append("unknown: stopped with neither a solution nor a proof that there is none")
    if result.lower_bound:
        lines.append(f"lower bound: {result.lower_bound:,} ({result.reason})")
    if result.certainty is not None:
        tally = (f"{result.certainty.count(word):,} {word}" for word in VERDICTS)
        among = "that are no larger" if result.k is None else f"of at most {result.k:,}"
        lines.append(f"among all solutions {among}: {', '.join(tally)}")
    return "\n".join(lines)


def _fit_summary(fit: Fit) -> str:
    """Return a fit's first lines: its groups, their support, and the noise."""
    groups = "1 group" if len(fit.cliques) == 1 else f"{len(fit.cliques):,} groups"
    if fit.size > len(fit.cliques):
        groups += f" ({fit.size:,} cliques with their repeats)"
    if fit.unfinished:
        groups = f"unfinished, {groups} so far"
    lines = [f"fit: {groups}, error {short_text(fit.error)} (recomputed)"]
    if fit.cliques:
        well_supported = sum(support >= HIGH_SUPPORT for support in fit.support)
        tally = f"{well_supported:,} of {len(fit.cliques):,}"
        lines.append(f"support: {tally} have {HIGH_SUPPORT} or more")
    elif not fit.unfinished:
        lines.append("found no group")
    background = fit.noise["background"]
    shares = f"{sum(fit.explained):.1%} by the cliques, {background:.1%} by the background"
    lines.append(f"weight explained: {shares}")
    lines.append(f"noise: {_noise_in_words(fit)}")
    return "\n".join(lines)


def _noise_in_words(fit: Fit) -> str:
    """Return a phrase that lists each kind of noise that the fit has found."""
    noise = fit.noise
    phrases = []
    for key, kind in ("strays", "stray"), ("gaps", "missing"), ("miscounts", "miscounted"):
        if noise[key]:
            phrases.append(counted(int(noise[key]), f"{kind} edge"))
    if noise["seen"] < 1:  # the share of co-occurrences that the weights record
        phrases.append(f"about {1 - noise['seen']:.0%} of co-occurrences unseen")
    if noise["scatter"]:
        phrases.append(f"weights off by about {noise['scatter']:g}")
    if not phrases:
        return "none to speak of" if fit.error else "none"
    return ", ".join(phrases)


def _listing(result: Result | Fit) -> Iterator[str]:
    """Yield the table of the cliques, shortened for a terminal."""
    if not result.cliques:
        return
    terminal = sys.stdout.isatty()
    shown = result.cliques[: SHOWN_ON_A_TERMINAL if terminal else None]
    is_shortened = len(shown) < len(result.cliques)
    head, rows = _leading_columns(result, shown)
    room = max(LEAST_ROOM, shutil.get_terminal_size().columns - len(head))  # for the vertices
    longest = LINES_OF_A_CLIQUE * room  # characters for one clique's vertices
    indent = " " * len(head)
    # A fit ranks each clique's vertices by how firmly they belong to it.
    members = result.ranked if isinstance(result, Fit) else [c.vertices for c in shown]
    last_heading = "vertices, firmest first" if isinstance(result, Fit) else "vertices"
    yield f"\n{head}{last_heading}\n"
    for row, vertices in zip(rows, members, strict=False):  # only the cliques shown have a row
        text = ", ".join(map(_label, vertices))
        if terminal:
            if len(text) > longest:
                is_shortened = True
                text = _cut_list(text, longest)
            text = f"\n{indent}".join(textwrap.wrap(text, room, break_on_hyphens=False))
        yield f"{row}{text}\n"
    if is_shortened:
        yield f"\nShown in part; -o, --json or a pipe gives all {len(result.cliques):,} whole.\n"


def _cut_list(text: str, longest: int) -> str:
    """Return the list's first items and an ellipsis, as "a, b, ...", in `longest` characters."""
    ending = ", ..."
    whole_items, _, _ = text[: longest - len(ending)].rpartition(", ")
    return whole_items + ending


def _leading_columns(result: Result | Fit, shown: Sequence[Clique]) -> tuple[str, list[str]]:
    """Return the header and the rows of the table's columns to the left of the vertices.

    `shown` are the result's first cliques, and only these get a row.
    """
    weights = [exact_text(clique.weight) for clique in shown]
    width = max(len("weight"), *map(len, weights))
    head = f"{'weight':>{width}}   size  "
    rows = [f"{w:>{width}}  {len(c.vertices):5}  " for c, w in zip(shown, weights, strict=True)]
    if isinstance(result, Fit):
        head += "explains  support  "
        shares = zip(rows, result.explained, result.support, strict=False)
        rows = [f"{row}{share:8.2%}  {support:7.2f}  " for row, share, support in shares]
    elif result.certainty is not None:
        head += "certainty  "
        rows = [f"{row}{word:9}  " for row, word in zip(rows, result.certainty, strict=False)]
    return head, rows


def _alternatives(result: Result) -> Iterator[str]:
    """Yield the cliques that each alternative removes and adds."""
    exchanges = result.alternatives or ()
    shown = exchanges[: ALTERNATIVES_ON_A_TERMINAL if sys.stdout.isatty() else None]
    for number, exchange in enumerate(shown, 1):
        yield f"\nalternative {number}\n"
        for sign, cliques in zip("-+", exchange, strict=True):
            for vertices, weight in cliques:
                yield f"{sign + exact_text(weight):>6}  {', '.join(map(_label, vertices))}\n"
    if len(shown) < len(exchanges):
        yield f"\n--json or a pipe gives all {len(exchanges):,} alternatives.\n"


def _label(label: object) -> str:
    """Return a label as text, in quotes if it would be ambiguous in a list."""
    text = str(label)
    return text if text and text.isprintable() and "," not in text else repr(text)
