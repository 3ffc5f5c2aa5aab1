"""Showing and saving a result."""

import argparse
import shutil
import sys
import textwrap
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from wecp.cli.common import Exit, refuse_overwriting, tell
from wecp.formats import solutions
from wecp.formats.solutions.record import as_json, as_record
from wecp.instance import Instance, Weight, exact_text
from wecp.result import Result, Status

#: A terminal is shown this many cliques, each on one line. A pipe or a file gets them all.
SHOWN_ON_A_TERMINAL = 40


def add_answering(parser: argparse.ArgumentParser) -> argparse._ActionsContainer:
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
    return group


def check_outputs(args: argparse.Namespace, instance: Instance) -> None:
    """Fail now, not after the search."""
    if args.output:
        refuse_overwriting(args.output, args.file)
        solutions.check_target(args.output, instance)
    if args.plot:
        from wecp import plot

        plot.check_target(args.plot)


def answer(args: argparse.Namespace, instance: Instance, result: Result) -> Exit:
    """Save, print and draw `result`, and return the exit code that goes with it."""
    for note in result.notes:
        tell(f"note: {note}")
    # A closed pipe must not cost the files, nor a full disk the printed answer.
    with ExitStack() as steps:  # these run from the last to the first
        steps.callback(_draw, args.plot, instance, result)
        steps.callback(_print, args, result)
        steps.callback(_save, args.output, result)
    if result.interrupted:
        return Exit.INTERRUPTED
    return {Status.INFEASIBLE: Exit.INFEASIBLE, Status.UNKNOWN: Exit.UNKNOWN}.get(
        result.status, Exit.OK
    )


def _save(path: Path | None, result: Result) -> None:
    if path and not solutions.save(replace(result, certificate=None), path):
        stale = ", so it still holds an earlier answer" * path.is_file()
        tell(f"there are no cliques to write to {path}{stale}")


def _print(args: argparse.Namespace, result: Result) -> None:
    print(as_json(as_record(result)) if args.json else _summary(result))
    sys.stdout.writelines(() if args.json or args.output else _listing(result))
    sys.stdout.flush()


def _draw(path: Path | None, instance: Instance, result: Result) -> None:
    if path:
        from wecp.plot import draw

        draw(instance, result, path)


def counted(number: int, distinct: bool) -> str:
    return f"{number:,} {'weighted ' * distinct}clique{'s' * (number != 1)}"


def leeway(tolerance: Weight) -> str:
    return f" to within {exact_text(tolerance)}" if tolerance else ""


def _summary(result: Result) -> str:
    lines = []
    if result.cliques is not None and result.size is not None:
        different = f" ({len(result.cliques):,} different)" * (len(result.cliques) < result.size)
        within = leeway(result.tolerance)
        lines.append(
            f"{result.status}: {counted(result.size, result.distinct)}{different}, verified{within}"
        )
    elif result.infeasible:
        limit = "" if result.k is None else f" with at most {counted(result.k, result.distinct)}"
        return f"infeasible: there is no solution{limit}\nreason: {result.reason}"
    else:
        lines.append("unknown: stopped with neither a solution nor a proof that there is none")
    if result.lower_bound:
        lines.append(f"lower bound: {result.lower_bound:,} ({result.reason})")
    return "\n".join(lines)


def _listing(result: Result) -> Iterator[str]:
    if not result.cliques:
        return
    terminal = sys.stdout.isatty()
    shown = result.cliques[: SHOWN_ON_A_TERMINAL if terminal else None]
    weights = [exact_text(clique.weight) for clique in shown]
    width, cut = max(6, *map(len, weights)), len(shown) < len(result.cliques)
    room = max(20, shutil.get_terminal_size().columns - width - 9)
    yield f"\n{'weight':>{width}}   size  vertices\n"
    for (vertices, _), weight in zip(shown, weights, strict=True):
        text = ", ".join(map(_label, vertices))
        if terminal and len(text) > 3 * room:
            text, cut = text[: 3 * room - 5].rpartition(", ")[0] + ", ...", True
        lines = textwrap.wrap(text, room, break_on_hyphens=False) if terminal else [text]
        yield f"{weight:>{width}}  {len(vertices):5}  " + f"\n{'':{width + 9}}".join(lines) + "\n"
    if cut:
        yield f"\nShown in part; -o, --json or a pipe gives all {len(result.cliques):,} whole.\n"


def _label(label: object) -> str:
    text = str(label)
    return text if text and text.isprintable() and "," not in text else repr(text)
