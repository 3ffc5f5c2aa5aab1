"""The flags, exit codes and helpers that several commands share.

Each `add_...` function adds some flags to a parser or to a group of its arguments. The tuples in
capitals list the names under which argparse stores such flags, for `chosen` to pick. *Terms* are
the flags that change the problem, such as `--cover` or `--distinct`.
"""

import argparse
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wecp.errors import InputError
from wecp.formats.detect import FORMATS
from wecp.formats.dispatch import read_file
from wecp.formats.reading.options import DUPLICATES, MISSING
from wecp.ranged import Problem
from wecp.runtime.options import CARDINALITIES, KERNELS, MODELS, PAPER
from wecp.structures.terms import RANGE_TERMS, Terms

if TYPE_CHECKING:
    from concurrent.futures import Executor


#: The seconds that connecting to a Dask scheduler may take, however little time is left.
_SHORTEST_WAIT = 1
#: The most seconds that connecting to it may take.
_LONGEST_WAIT = 10

#: A cluster counts as having at least this many threads, even if it reports fewer.
_FEWEST_CLUSTER_THREADS = 2


class Exit(IntEnum):
    """The exit codes."""

    OK = 0
    FAILURE = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    UNKNOWN = 4
    INTERRUPTED = 130


def tell(message: str, end: str = "\n") -> None:
    """Print a message to standard error, and ignore a failure to write it."""
    with suppress(OSError):
        print(message, end=end, file=sys.stderr, flush=True)


def count(text: str) -> int:
    """Parse an argument that must be a whole number of 0 or more."""
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number of 0 or more, not {text!r}")
    return int(text)


def seconds(text: str) -> float:
    """Parse an argument that must be a number of 0 or more, and not NaN."""
    if not float(text) >= 0:
        raise ValueError(text)
    return float(text)


def chosen(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the parsed arguments of these names as a dict, to pass on as keywords."""
    return {name: getattr(args, name) for name in names}


READING = (
    *("format", "source_column", "target_column", "weight", "header"),
    *("duplicates", "ignore_diagonal", "encoding", "missing", "alpha", "complement"),
)


def add_text(group: argparse._ActionsContainer) -> None:
    """Add the flags for the header and the character encoding of a text file."""
    add = group.add_argument
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row is one")
    add("--encoding", metavar="NAME", help="the code page of a file that is not UTF-8")


def add_reading(
    parser: argparse.ArgumentParser,
    objective: bool = True,
    tolerance: bool = True,
    sizes: bool = True,
) -> None:
    """Add the flags that say how to read a graph, and the terms that the command takes.

    The flags that are not added still have their defaults in the parsed arguments.

    Args:
        parser: The command's parser.
        objective: Whether to add --distinct, which changes how cliques are counted.
        tolerance: Whether to add --tolerance, if --distinct is added.
        sizes: Whether to add --min-size and --max-size, and also --cover.
    """
    group = parser.add_argument_group("reading the graph")
    add = group.add_argument
    add("--format", choices=FORMATS, metavar="NAME", help=f"one of {', '.join(FORMATS)}")
    add("--source", dest="source_column", metavar="COLUMN", help="one end, by name or number")
    add("--target", dest="target_column", metavar="COLUMN", help="the other end")
    add("--weight", metavar="COLUMN", help="the weights' column, by name or number; or none")
    add("--duplicates", choices=DUPLICATES, help="how to merge repeated edges")
    add("--ignore-diagonal", action="store_true", help="drop vertex weights")
    add("--alpha", metavar="P", help="the weights are p-values; pairs at P or above are edges")
    add(
        "--complement", action="store_true", help="the pairs of weight 0, or of none, are the edges"
    )
    add_text(group)
    parser.set_defaults(distinct=False, tolerance="0", cover=False, min_size=None, max_size=None)
    add = parser.add_argument_group("ranges", "A weight may be 2..5, <5, >=3 or ?.").add_argument
    add("--missing", choices=MISSING, help="let an empty, NA or NaN cell have any weight")
    add("--threshold", metavar="T", help="a pair with no edge may weigh anything below T")
    if sizes:
        add("--cover", action="store_true", help="an edge may lie in more cliques than its weight")
        add("--min-size", type=count, metavar="S", help="the fewest vertices of a clique")
        add("--max-size", type=count, metavar="S", help="the most vertices of a clique")
    if not objective:
        return
    add = parser.add_argument_group("weighted cliques").add_argument
    add("--distinct", action="store_true", help="cliques have real weights and count once")
    if tolerance:
        add(
            "--tolerance",
            default="0",
            metavar="T",
            help="with --distinct: how far a sum may be off",
        )


def load(args: argparse.Namespace, file: str, signed: bool = False) -> Problem:
    """Read the graph in `file` as the flags say, apply their terms, and return it.

    `signed` allows negative weights.
    """
    if args.tolerance != "0" and not args.distinct:
        raise InputError("--tolerance needs --distinct")
    terms = terms_of(args)
    reading = chosen(args, *READING, "distinct")
    if getattr(args, "letters", False):
        # `wecp solve --letters` prints a compact letter display. Some warnings matter only then.
        reading["note_for_letters"] = lambda doubt: tell(f"warning: {doubt}")
    return terms.applied(read_file(file, **reading, signed=signed, report=tell))


def terms_of(args: argparse.Namespace) -> Terms:
    """Return the terms that the flags ask for."""
    return Terms(**chosen(args, *RANGE_TERMS, "distinct", "tolerance"))


REDUCING = ("kernel", "symmetry")
ENCODING = ("cardinality", "model")
TO_THE_SOLVER = ("option", "trust_solver")
SEARCHING = ("backend", "solver", "threads", "seed", *TO_THE_SOLVER, *ENCODING, *REDUCING)


def add_reducing(group: argparse._ActionsContainer) -> None:
    """Add the flags for the kernel and for symmetry breaking."""
    add = group.add_argument
    add("--kernel", choices=KERNELS, default="fisher", help="the kernel's rule (default: fisher)")
    add("--no-kernel", dest="kernel", action="store_const", const="none", help="--kernel none")
    text = "no pinning, and no order on columns or twins"
    add("--no-symmetry", dest="symmetry", action="store_false", help=text)


def add_model_flags(group: argparse._ActionsContainer, with_paper: bool = True) -> None:
    """Add --cardinality and --model. The model `paper` is no encoding, and may be left out."""
    add = group.add_argument
    add("--cardinality", choices=CARDINALITIES, metavar="NAME", help=", ".join(CARDINALITIES))
    if with_paper:
        add("--model", choices=MODELS, help="the encoding; for fpt, paper is Algorithm 1 unpruned")
    else:
        add("--model", choices=[name for name in MODELS if name != PAPER], help="the encoding")


def add_time_and_seed(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    add("--time-limit", type=seconds, metavar="S", help="stop with the best so far after S seconds")
    add_seed(group)


def add_seed(group: argparse._ActionsContainer) -> None:
    text = "the same seed repeats a run on one thread"
    group.add_argument("--seed", type=count, default=0, metavar="N", help=text)


def add_threads(group: argparse._ActionsContainer) -> None:
    group.add_argument("--threads", type=count, metavar="N", help="cores for one graph")


def add_solver(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    add("--solver", metavar="NAME", help="its engine, or a command with {cnf}, {opb}, {lp}...")
    add("--option", action="append", metavar="KEY=VALUE", help="for the solver; may be repeated")
    add_trust(group)


def add_trust(group: argparse._ActionsContainer) -> None:
    text = "take the word of an ILP solver that was not tested"
    group.add_argument("--trust-solver", action="store_true", help=text)


def time_left(args: argparse.Namespace) -> float | None:
    """Return the seconds left of --time-limit, counted from the start of the command, or None."""
    spent: float = time.monotonic() - args.began
    return None if args.time_limit is None else max(0.0, float(args.time_limit) - spent)


def add_start(group: argparse._ActionsContainer) -> None:
    group.add_argument("--start", type=Path, metavar="FILE", help="go on from this saved answer")


SWITCHES = ("stats", "without", "only")


def add_switches(parser: argparse.ArgumentParser) -> None:
    """Add a group with --stats and the flags that switch techniques off."""
    group = parser.add_argument_group("techniques")
    text = "show each one's turns, seconds and gains, and what a named backend's solver was asked"
    group.add_argument("--stats", action="store_true", help=text)
    add_techniques(group)


def add_techniques(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    add("--without", default=(), metavar="A,B", help="switch these off, by their names in --stats")
    add("--only", metavar="A,B", help="switch all others off")


def add_fitting(group: argparse._ActionsContainer) -> None:
    """Add the flags that tune an approximate fit of cliques to noisy weights."""
    text = "above 1, seek finer groups, and below 1 coarser ones (default: 1)"
    group.add_argument("--resolution", type=float, default=1.0, metavar="R", help=text)
    text = "a clique must lower the error by more than P (default: as the noise calls for)"
    group.add_argument("--penalty", type=float, metavar="P", help=text)


def add_searching(
    parser: argparse.ArgumentParser, cluster: bool = True
) -> argparse._ActionsContainer:
    """Add -k and the flags that say how to search, and return their group."""
    parser.add_argument("-k", type=count, help="ask for at most K cliques, not for the fewest")
    group = parser.add_argument_group("searching")
    add = group.add_argument
    add("--backend", default="auto", metavar="NAME", help="auto (default), fpt, sat, ilp, external")
    add_solver(group)
    add_time_and_seed(group)
    add_threads(group)
    if cluster:
        add("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
    add_model_flags(group)
    add_reducing(group)
    return group


def refuse_overwriting(output: Path | None, source: str) -> None:
    """Raise `InputError` if `output` is the input file `source`."""
    if output and output.is_file() and Path(source).is_file() and output.samefile(source):
        raise InputError(f"cannot write {output}: it is the input")


def write_out(path: Path | None, lines: Iterable[str]) -> None:
    """Write to the file, or to standard output."""
    if path is None or str(path) == "-":
        sys.stdout.buffer.writelines(line.encode() for line in lines)  # UTF-8 in any locale
    else:
        from wecp.formats.writing.atomic import write_lines

        write_lines(path, lines)


@contextmanager
def cluster(
    address: str | None, patience: float | None = None
) -> Iterator[tuple["Executor | None", int | None]]:
    """Connect to a Dask scheduler, and yield its executor and its number of threads.

    Without an address, yield (None, None). Connecting may take `patience` seconds, kept within
    `_SHORTEST_WAIT` to `_LONGEST_WAIT`. With None, it may take the longest.
    """
    if address is None:
        yield None, None
        return
    import logging

    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # lost tasks are reported as such
    timeout: float = _LONGEST_WAIT
    if patience is not None:
        timeout = min(max(patience, _SHORTEST_WAIT), _LONGEST_WAIT)
    try:
        client: Any = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        executor = client.get_executor(pure=False)
        threads = sum(client.nthreads().values())
        yield executor, max(_FEWEST_CLUSTER_THREADS, threads)
