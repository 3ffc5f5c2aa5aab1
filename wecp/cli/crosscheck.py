"""wecp crosscheck"""

import argparse
import shlex
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from wecp.backends.registry import entry_of
from wecp.cli import common
from wecp.cli.outputs import write_all
from wecp.comparing import report
from wecp.comparing.cases import random_cases
from wecp.comparing.compare import Comparison, Verdict, compare
from wecp.comparing.shrink import shrink
from wecp.errors import InputError
from wecp.formats.graphs.dispatch import read_many
from wecp.formats.graphs.kernels import needed_flags
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.reading.source import name_of
from wecp.formats.solutions.record import as_json
from wecp.formats.writing.atomic import check_writable, writable_folder, write_lines
from wecp.formats.writing.versions import fingerprint
from wecp.ranged import Problem
from wecp.runtime.options import Options
from wecp.solutions import check_lister

#: Only so many failures are shrunk, since a broken backend fails on most instances.
MOST_SHRUNK = 3

_SETTINGS = ("time_limit", "threads", *common.REDUCING)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="graphs, or graph6 streams")
    add("-k", type=common.count, help="ask for at most K cliques, not for the fewest")
    add("--count", action="store_true", help="compare the lists of all solutions")
    add("--random", type=common.count, default=0, metavar="N", help="also N random instances")
    add(
        "--ranges",
        type=float,
        metavar="SHARE",
        help="of those, with ranges or sizes (default: 0.5)",
    )
    add("--seed", type=common.count, default=0, metavar="S", help="the seed of --random")
    add(
        "--backends",
        metavar="LIST",
        help="such as fpt,sat:glucose42,external:kissat (default: fpt,sat,ilp)",
    )
    add(
        "--time-limit",
        type=common.seconds,
        default=60,
        metavar="S",
        help="for each backend on each instance (default: 60)",
    )
    add("--threads", type=common.count, metavar="N", help="cores for each backend")
    add("--json", action="store_true", help="print the report as JSON")
    add("--junit", type=Path, metavar="FILE", help="write the report as JUnit XML")
    add(
        "--save",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="where shrunk failures go (default: here)",
    )
    common.add_reducing(parser)
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    if not args.files and not args.random:
        raise InputError("give a FILE, or --random N")
    if args.junit:
        check_writable(args.junit)
    entries, comparisons, failures = _entries(args), [], 0
    for name, instance, k, alone in _cases(args, entries):
        comparison = compare(
            name, instance, k, entries, common.chosen(args, *_SETTINGS), args.count
        )
        comparisons.append(comparison)
        if not args.json and (
            alone or not all(run.answered for run in comparison.runs) or comparison.faults()
        ):
            print(*report.table(comparison), sep="\n", flush=True)
        if comparison.faults() and (failures := failures + 1) <= MOST_SHRUNK:
            _save_smallest(args, comparison)

    def save() -> None:
        if args.junit:
            write_lines(args.junit, [report.as_junit(comparisons)])

    def show() -> None:
        if args.json:
            print(as_json(report.as_record(comparisons)))
        elif len(comparisons) != 1 or not alone:
            verdicts = Counter(comparison.verdict for comparison in comparisons)
            tally = ", ".join(f"{verdicts[v]:,} {v}" for v in Verdict)
            print(f"{len(comparisons):,} questions: {tally}")

    write_all([save, show])
    codes = {Verdict.DISAGREE: common.Exit.FAILURE, Verdict.INCONCLUSIVE: common.Exit.UNKNOWN}
    return codes.get(report.overall(comparisons), common.Exit.OK)


def _entries(args: argparse.Namespace) -> list[str]:
    """The backends, once each is seen to be installed."""
    for_distinct = "auto,fpt" if args.count else "fpt,ilp"
    listed = args.backends or (for_distinct if args.distinct else "fpt,sat,ilp")
    entries = list(dict.fromkeys(filter(None, map(str.strip, listed.split(",")))))
    if not entries:
        raise InputError("--backends names no backend")
    for name, _, solver in (entry.partition(":") for entry in entries):
        if args.count:
            check_lister(entry_of(name), args.distinct)
        if name != "auto":
            entry_of(name).checked(Options(solver=solver or None), args.distinct)
    return entries


def _cases(
    args: argparse.Namespace, entries: list[str]
) -> Iterator[tuple[str, Problem, int | None, bool]]:
    """Each question, and whether it is a file's only one, whose table is always shown."""
    pose = common.terms_of(args).applied
    for file in args.files:
        for name, graph in read_many(
            file, **common.chosen(args, *common.READING, "distinct"), report=common.tell
        ):
            if isinstance(graph, InputError):
                raise graph
            yield name, pose(graph), args.k, name == name_of(file)
    share = _share_with_ranges(args, entries)
    for name, instance, k in random_cases(args.random, args.seed, args.distinct, args.count, share):
        yield name, pose(instance), k if args.k is None else args.k, False


def _share_with_ranges(args: argparse.Namespace, entries: list[str]) -> float:
    """By default there are none if the flags add terms, or if a backend could not answer."""
    if args.ranges is not None:
        if not 0 <= args.ranges <= 1:
            raise InputError(f"--ranges takes a share from 0 to 1, not {args.ranges}")
        return float(args.ranges)
    names = {entry.partition(":")[0] for entry in entries} - {"auto"}
    plain = args.tolerance != "0" or (args.distinct and args.count) or common.terms_of(args).given
    return 0 if plain or not all(entry_of(name).takes_ranges for name in names) else 0.5


def _save_smallest(args: argparse.Namespace, failure: Comparison) -> None:
    small = shrink(failure, common.chosen(args, *_SETTINGS))
    path = args.save / f"wecp-failure-{fingerprint(small.instance)[:8]}.txt"
    command = [
        "wecp",
        "crosscheck",
        str(path),
        "--backends",
        ",".join(run.entry for run in small.runs),
    ]
    command += [] if small.k is None else ["-k", str(small.k)]
    command += [] if args.kernel == "fisher" else ["--kernel", args.kernel]
    command += ["--count"] if args.count else []
    command += [] if args.symmetry else ["--no-symmetry"]
    command += " ".join(needed_flags(small.instance)).split()
    try:
        writable_folder(args.save)
        write_lines(path, edge_list_lines(small.instance, [shlex.join(command)]))
    except InputError as error:
        common.tell(f"warning: {error}")
        return
    common.tell(
        f"shrunk to {small.instance.n} vertices and {small.instance.m} edges; to repeat it:"
    )
    common.tell(f"  {shlex.join(command)}")
