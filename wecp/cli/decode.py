"""wecp decode"""

import argparse

from wecp.cli import answers, common
from wecp.exchange.encoded import decoded


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the original graph")
    parser.add_argument("encoded", metavar="ENCODED", help="the file from wecp encode")
    parser.add_argument("model", metavar="MODEL", help="the solver's output or solution file")
    answers.add_answering(parser)
    common.add_reading(parser, objective=False)


def run(args: argparse.Namespace) -> int:
    instance = answers.load_for_answer(args, {})
    return answers.answer(args, instance, decoded(instance, args.file, args.encoded, args.model))
