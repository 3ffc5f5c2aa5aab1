"""wecp batch"""

import argparse
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from wecp.batch import solve_many
from wecp.cli import common
from wecp.errors import InputError, WecpError
from wecp.formats import read_many
from wecp.formats.graphs.source import read_text
from wecp.formats.journal import Journal, as_line
from wecp.formats.solutions.record import as_record
from wecp.formats.versions import fingerprint
from wecp.instance import Instance
from wecp.result import Result
from wecp.solve import solve

_SOLVING = ("k", "time_limit", "distinct", "tolerance", *common.SEARCHING)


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
    common.add_searching(parser)
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    options = common.chosen(args, *_SOLVING)
    _check(options)
    files = _files(args)
    # What a result depends on. How a file is read shows in its fingerprint.
    recorded = {name: value for name, value in options.items() if name != "threads"}
    tally, fingerprints = Counter[str](), dict[str, str]()
    with ExitStack() as stack:
        journal = stack.enter_context(Journal(args.output, recorded)) if args.output else None
        if journal and journal.foreign:
            common.tell(
                f"{args.output} has {journal.foreign:,} lines made with other options; they stay"
            )
        executor, threads = stack.enter_context(common.cluster(args.scheduler))
        bar = stack.enter_context(
            tqdm(total=_expected(files), unit="graph", disable=None, leave=False)
        )

        def finish(name: str, outcome: Result | WecpError) -> None:
            fields = (
                as_record(outcome)
                if isinstance(outcome, Result)
                else {"status": "error", "error": str(outcome)}
            )
            if journal:
                journal.add(name, fingerprints.pop(name, None), fields)
            else:
                print(
                    as_line(name, fingerprints.pop(name, None), recorded, fields),
                    end="",
                    flush=True,
                )
            if "error" in fields:
                bar.write(f"error: {name}: {str(outcome).removeprefix(f'{name}: ')}", sys.stderr)
            tally[fields["status"]] += 1
            bar.update()

        def to_do() -> Iterator[tuple[str, Instance]]:
            for name, graph in _graphs(args, files, bar):
                if isinstance(graph, InputError):
                    finish(name, graph)
                    continue
                mark = fingerprint(graph)
                if line := journal and journal.done(name, mark):
                    tally.update([line["status"], "kept"])
                    bar.update()
                else:
                    fingerprints[name] = mark
                    yield name, graph

        jobs = threads if args.jobs is None else args.jobs
        results = solve_many(to_do(), jobs=jobs, executor=executor, **options)
        for name, outcome in stack.enter_context(closing(results)):
            finish(name, outcome)

    kept = tally.pop("kept", 0)
    statuses = ", ".join(f"{number:,} {status}" for status, number in tally.most_common())
    common.tell(
        f"{tally.total():,} in all: {statuses or 'none found'}"
        + f" ({kept:,} done before)" * bool(kept)
    )
    if tally["error"]:
        return common.Exit.FAILURE
    return common.Exit.UNKNOWN if tally["unknown"] else common.Exit.OK


def _check(options: dict[str, Any]) -> None:
    """Refuse bad options once, and not for each graph, by trying them on the empty graph."""
    trial: dict[str, Any] = {"k": 0, "time_limit": None}
    solve(Instance.from_dense(np.zeros((0, 0), int)), **options | trial)


def _files(args: argparse.Namespace) -> list[str]:
    names: list[str] = []
    for given in args.inputs:
        if given.startswith("@") and not Path(given).exists():
            with read_text(given[1:]) as text:
                names += filter(None, map(str.strip, text.splitlines()))
        elif Path(given).is_dir():
            found = (path for path in Path(given).rglob("*") if path.is_file())
            visible = (
                p for p in found if not any(x.startswith(".") for x in p.relative_to(given).parts)
            )
            names += sorted(
                str(p)
                for p in visible
                if not (args.output and p.resolve() == args.output.resolve())
            )
        else:
            common.refuse_overwriting(args.output, given)
            names.append(given)
    return list(dict.fromkeys(map(os.path.normpath, names)))


def _expected(files: list[str]) -> int | None:
    """The number of graphs, if the files' names and lines tell."""
    if "-" in files:
        return None
    streams = [p for p in map(Path, files) if p.suffix in (".g6", ".s6") and p.is_file()]
    return len(files) + sum(len(path.read_bytes().split()) - 1 for path in streams)


def _graphs(
    args: argparse.Namespace, files: list[str], bar: "tqdm[Any]"
) -> Iterator[tuple[str, Instance | InputError]]:
    def warn(message: str) -> None:
        if message.startswith("warning"):
            bar.write(message, sys.stderr)

    for file in files:
        yield from read_many(file, **common.chosen(args, *common.READING, "distinct"), report=warn)
