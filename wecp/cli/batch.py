"""The command `wecp batch`: solve or fit many graphs, and write a line of JSON for each.

The output file is the *journal*. Each line holds a graph's name, its *fingerprint* (a hash), the
options and the outcome. A second run skips the graphs for which the first three match,
unless the outcome was an error.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from wecp.batch import solve_many
from wecp.cli import common
from wecp.cli.inputs import listed_files
from wecp.errors import InputError, WecpError
from wecp.fit import fit
from wecp.formats.dispatch import read_many
from wecp.formats.solutions.journal import Journal
from wecp.formats.solutions.record import as_record
from wecp.formats.writing.versions import fingerprint
from wecp.instance import Instance
from wecp.ranged import Problem
from wecp.result import Fit, Result
from wecp.solve import solve

#: Each graph's name, with the graph or the error that reading it gave.
Graphs = Iterator[tuple[str, Problem | InputError]]

#: The flags that are passed on to `solve`, and to `fit`.
_SOLVING = ("k", "time_limit", "distinct", "tolerance", *common.SEARCHING)
_FITTING = ("k", "time_limit", "distinct", "resolution", "penalty", "seed")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="files, folders, graph6 streams, or @LIST of paths",
    )
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="JSON lines; a second run goes on from them",
    )
    add("-j", "--jobs", type=common.count, metavar="N", help="graphs at once (default: the cores)")
    add("--fit", action="store_true", help="run wecp fit on each graph, and not wecp solve")
    common.add_fitting(common.add_searching(parser))
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    """Solve the graphs that are not yet done, and return the exit code."""
    options = _options(args)
    files = listed_files(args.inputs, args.output)
    recorded = _recorded_options(options, args.resolution)
    with (
        Journal(args.output) as journal,
        common.cluster(args.scheduler) as (executor, threads),
        tqdm(total=_expected_count(files), unit="graph", disable=None, leave=False) as bar,
    ):
        others = journal.count_others(recorded)
        if others:
            bar.write(f"{others:,} lines made with other options stay", sys.stderr)
        ledger = _Ledger(journal, recorded, bar)
        # Without a cluster, `threads` is None, and `solve_many` then uses all the cores.
        jobs = threads if args.jobs is None else args.jobs
        to_do = ledger.unsolved(_graphs(args, files, bar))
        with closing(solve_many(to_do, jobs=jobs, executor=executor, **options)) as results:
            for name, outcome in results:
                ledger.finish(name, outcome)

    common.tell(ledger.summary())
    if ledger.statuses["error"]:
        return common.Exit.FAILURE
    return common.Exit.UNKNOWN if ledger.statuses["unknown"] else common.Exit.OK


class _Ledger:
    """Records the outcome of each graph in the journal, on the progress bar and in the totals."""

    def __init__(self, journal: Journal, options: dict[str, Any], bar: "tqdm[Any]") -> None:
        self.journal = journal
        self.options = options
        self.bar = bar
        self.statuses = Counter[str]()
        self.done_before = 0
        #: The fingerprint of each graph that is being solved, by the graph's name.
        self.fingerprints: dict[str, str] = {}

    def unsolved(self, graphs: Graphs) -> Iterator[tuple[str, Problem]]:
        """Yield the graphs that still have to be solved.

        A graph that could not be read is recorded as an error. A graph whose outcome is already in
        the journal is only added to the totals.
        """
        for name, graph in graphs:
            if isinstance(graph, InputError):
                self.finish(name, graph)
                continue
            digest = fingerprint(graph)
            line = self.journal.done(name, digest, self.options)
            if line:
                self.done_before += 1
                self._count(line["status"])
            else:
                self.fingerprints[name] = digest
                yield name, graph

    def finish(self, name: str, outcome: Result | Fit | WecpError) -> None:
        """Write a graph's outcome to the journal."""
        if not isinstance(outcome, WecpError):
            fields = as_record(outcome)
        else:
            fields = {"status": "error", "error": str(outcome)}
            self.bar.write(f"error: {name}: {str(outcome).removeprefix(f'{name}: ')}", sys.stderr)
        self.journal.add(name, self.fingerprints.pop(name, None), self.options, fields)
        self._count(fields["status"])

    def summary(self) -> str:
        counts = ", ".join(f"{n:,} {status}" for status, n in self.statuses.most_common())
        before = f" ({self.done_before:,} done before)" if self.done_before else ""
        return f"{self.statuses.total():,} in all: {counts or 'none found'}{before}"

    def _count(self, status: str) -> None:
        self.statuses[status] += 1
        self.bar.update()


def _options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords of `solve_many` that the flags ask for.

    Raises `InputError` for a bad value, or for a flag that does not go with the choice of solving
    or fitting.
    """
    options = common.chosen(args, *(_FITTING if args.fit else _SOLVING))
    # The terms are --cover, --threshold, --min-size and --max-size. They are passed on only if
    # given, so that a journal line without them matches a run at their defaults.
    terms = common.terms_of(args).given
    if not args.fit:
        options |= terms
    elif "threshold" in terms:  # the only term that a fit takes
        options["threshold"] = terms["threshold"]
    all_flags = {*_SOLVING, *_FITTING, *terms}
    _require_defaults(args, unused=all_flags - options.keys())
    _try_on_empty_graph(options, is_fit=args.fit)
    if args.fit:
        return options | {"fit": True}
    return options


def _try_on_empty_graph(options: dict[str, Any], is_fit: bool) -> None:
    """Solve or fit the empty graph, so that a bad option is refused once, not for each graph."""
    trial: dict[str, Any] = options | {"k": 0, "time_limit": None}
    empty = Instance.from_dense(np.zeros((0, 0), int))
    if is_fit:
        fit(empty, **trial)
    else:
        solve(empty, **trial)


def _require_defaults(args: argparse.Namespace, unused: set[str]) -> None:
    """Raise `InputError` if one of the `unused` flags has any value but its default."""
    parser = argparse.ArgumentParser()
    configure(parser)
    for name in sorted(unused):
        if getattr(args, name) != parser.get_default(name):
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} {'does not apply to' if args.fit else 'needs'} --fit")


def _recorded_options(options: dict[str, Any], resolution: float) -> dict[str, Any]:
    """Return the options that a result depends on, for the journal.

    The flags for reading a file are not among them, since they show in the fingerprint.
    --option, --trust-solver and --resolution are recorded only if they differ from their defaults,
    so that a journal line without them matches a run at those defaults.
    """
    unrecorded = ["threads"]  # a second run matches with any number of threads
    for name in common.TO_THE_SOLVER:  # --option and --trust-solver
        if not options.get(name):
            unrecorded.append(name)
    if resolution == 1:  # the default
        unrecorded.append("resolution")
    return {name: value for name, value in options.items() if name not in unrecorded}


def _expected_count(files: list[str]) -> int | None:
    """Return the number of graphs for the progress bar, or None if standard input is read.

    A graph6 or sparse6 file has a graph on each line. Any other file counts as one.
    """
    if "-" in files:
        return None
    streams = [p for p in map(Path, files) if p.suffix in (".g6", ".s6") and p.is_file()]
    other_files = len(files) - len(streams)
    return other_files + sum(len(path.read_bytes().split()) for path in streams)


def _graphs(args: argparse.Namespace, files: list[str], bar: "tqdm[Any]") -> Graphs:
    """Yield each graph of the files, or its error, with its name."""

    def warn(message: str) -> None:
        """Show a reader's warnings, but not its other notes."""
        if message.startswith("warning"):
            bar.write(message, sys.stderr)

    for file in files:
        yield from read_many(
            file, **common.chosen(args, *common.READING, "distinct"), signed=args.fit, report=warn
        )
