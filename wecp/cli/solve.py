"""The command `wecp solve`: find the fewest cliques, or at most k, that add up to a graph."""

import argparse
import csv
from functools import partial
from pathlib import Path

from wecp.cli import answers, common
from wecp.cli.progress import LiveLine
from wecp.errors import InputError
from wecp.formats.solutions import record
from wecp.formats.writing.atomic import replacing
from wecp.ranged import Problem
from wecp.result import Result
from wecp.runtime import ctrl_c
from wecp.runtime.system import PROCESS
from wecp.solve import solve


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph, or - for standard input")
    common.add_start(common.add_searching(parser))
    common.add_switches(parser)
    add = answers.add_answering(parser).add_argument
    add("--letters", action="store_true", help="show each vertex with a letter for each clique")
    add(
        "--order",
        type=_labels,
        metavar="A,B,C",
        help="the order of those rows, and so of the letters",
    )
    add("--certain", action="store_true", help="say which cliques are in every solution as small")
    add("--certificate", type=Path, metavar="FILE", help="save it with its bound's witnesses")
    add("--proof", type=Path, metavar="DIR", help="save a CNF and a DRAT proof for each refuted k")
    common.add_reading(parser)


def _labels(text: str) -> list[str]:
    """Parse labels that are separated by commas. A label with a comma in it must be quoted."""
    return next(csv.reader([text], skipinitialspace=True), [])


def run(args: argparse.Namespace) -> int:
    """Read the graph, solve it, write the answer, and return the exit code."""
    # The `wecp` command solves just one problem, so it need not keep its workers alive afterwards.
    PROCESS.asks_once = PROCESS.is_command
    if args.order is not None and not args.letters:
        raise InputError("--order is for the rows of --letters")
    extra_outputs = {"--certificate": args.certificate, "--proof": args.proof}
    instance = answers.load_for_answer(args, extra_outputs)  # first checks that they are writable
    with ctrl_c.shielded():  # a first Ctrl-C stops the search, but not the writing of its answer
        result = _solved(args, instance)
        write_certificate = partial(_write_certificate, args.certificate, result)
        return answers.answer(args, instance, result, write_certificate)


def _solved(args: argparse.Namespace, instance: Problem) -> Result:
    """Solve as the flags ask. On a terminal, one line shows the progress meanwhile."""
    with (
        common.cluster(args.scheduler, args.time_limit) as (executor, threads),
        LiveLine(args.began) as live,
    ):
        options = common.chosen(
            args, *common.SEARCHING, *common.SWITCHES, "proof", "certain", "start", "order"
        )
        if args.threads is None:
            options["threads"] = threads  # the cluster's, or None without one
        return solve(
            instance,
            args.k,
            time_limit=common.time_left(args),
            certificate=bool(args.certificate),
            executor=executor,
            progress=live,
            checkpoint=answers.refresher(args.output),  # keeps saving the best so far
            **options,
        )


def _write_certificate(path: Path | None, result: Result) -> None:
    """Write the result with its certificate, if a file is named."""
    if path:
        with replacing(path) as stream:
            record.write(result, stream)
