"""wecp fit"""

import argparse
from contextlib import ExitStack
from pathlib import Path

from wecp.checker.error import residual
from wecp.cli import answers, common
from wecp.cli.progress import LiveLine
from wecp.fit import fit
from wecp.formats.solutions.residuals import write_residual
from wecp.formats.writing.atomic import check_writable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph, or - for standard input")
    parser.add_argument("-k", type=common.count, help="use at most K cliques")
    group = parser.add_argument_group("searching")
    common.add_penalty(group)
    common.add_time_and_seed(group)
    add = answers.add_answering(parser).add_argument
    add("--residual", type=Path, metavar="OUT", help="save the entries that it misses, as a table")
    common.add_reading(parser, tolerance=False)


def run(args: argparse.Namespace) -> int:
    instance = common.load(args, args.file)
    answers.check_outputs(args, instance)
    if args.residual:
        common.refuse_overwriting(args.residual, args.file)
        check_writable(args.residual)
    with LiveLine(args.start) as live:
        options = common.chosen(args, "penalty", "seed")
        found = fit(instance, args.k, time_limit=common.time_left(args), progress=live, **options)
    with ExitStack() as afterwards:  # even if the pipe has closed
        if args.residual:
            missed = residual(instance, found.cliques)
            afterwards.callback(write_residual, missed, instance.labels, args.residual)
        return answers.answer(args, instance, found)
