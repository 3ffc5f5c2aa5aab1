"""The command `wecp fit`: find few cliques whose sum is close to a noisy graph."""

import argparse
from pathlib import Path

from wecp.checker.error import residual
from wecp.cli import answers, common
from wecp.cli.progress import LiveLine
from wecp.fit import fit
from wecp.formats.solutions.residuals import write_residual
from wecp.runtime import ctrl_c


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph, or - for standard input")
    parser.add_argument("-k", type=common.count, help="use at most K cliques")
    group = parser.add_argument_group("searching")
    common.add_fitting(group)
    common.add_time_and_seed(group)
    common.add_start(group)
    add = answers.add_answering(parser).add_argument
    add("--residual", type=Path, metavar="OUT", help="save the entries that it misses, as a table")
    common.add_reading(parser, tolerance=False, sizes=False)


def run(args: argparse.Namespace) -> int:
    """Read the graph, fit it, write the answer, and return the exit code."""
    instance = answers.load_for_answer(args, {"--residual": args.residual})
    with ctrl_c.shielded():  # a first Ctrl-C stops the search, but not the writing of its answer
        with LiveLine(args.began) as live:
            found = fit(
                instance,
                args.k,
                time_limit=common.time_left(args),
                progress=live,
                checkpoint=answers.refresher(args.output),  # keeps saving the best so far
                **common.chosen(args, "resolution", "penalty", "seed", "start"),
            )

        def save_residual() -> None:
            if args.residual:
                write_residual(residual(instance, found.cliques), instance.labels, args.residual)

        return answers.answer(args, instance, found, save_residual)
