"""wecp encode"""

import argparse
from pathlib import Path

from wecp.cli import common
from wecp.exchange.encoded import SUFFIXES, encoded_lines
from wecp.formats.writing.atomic import check_writable
from wecp.runtime.options import Options


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the graph")
    add("-k", type=common.count, required=True, help="ask for at most K cliques")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=", ".join(SUFFIXES))
    common.add_encoding(parser)
    common.add_reducing(parser)
    common.add_reading(parser, objective=False)


def run(args: argparse.Namespace) -> int:
    common.refuse_overwriting(args.output, args.file)
    check_writable(args.output)
    options = Options(**common.chosen(args, *common.ENCODING, *common.REDUCING))
    instance, suffix = common.load(args, args.file), args.output.suffix.lower()
    common.write_out(args.output, encoded_lines(instance, args.k, suffix, args.file, options))
    return common.Exit.OK
