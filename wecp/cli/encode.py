"""The command `wecp encode`: write the problem as a file for a SAT, MaxSAT, PB or ILP solver."""

import argparse
from pathlib import Path

from wecp.cli import common
from wecp.exchange.encoding import SUFFIXES, encoded_lines
from wecp.formats.writing.atomic import check_writable
from wecp.runtime.options import Options


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the graph")
    add("-k", type=common.count, help="ask for at most K cliques, not for the fewest")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=", ".join(SUFFIXES))
    add("--tuned", action="store_true", help="the formula that --backend sat solves")
    common.add_model_flags(parser, with_paper=False)
    common.add_reducing(parser)
    common.add_reading(parser, objective=False)


def run(args: argparse.Namespace) -> int:
    """Write the graph's encoding, and return the exit code."""
    common.refuse_overwriting(args.output, args.file)
    check_writable(args.output)
    options = Options(**common.chosen(args, *common.ENCODING, *common.REDUCING))
    instance = common.load(args, args.file)
    lines = encoded_lines(
        instance, args.k, path=args.output, name=args.file, options=options, tuned=args.tuned
    )
    common.write_out(args.output, lines)
    return common.Exit.OK
