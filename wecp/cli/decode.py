"""The command `wecp decode`: turn a solver's output for an encoded graph into verified cliques."""

import argparse
from pathlib import Path

from wecp.cli import answers, common
from wecp.exchange.decoding import decoded


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the original graph")
    parser.add_argument("encoded", metavar="ENCODED", help="the file from wecp encode")
    parser.add_argument(
        "model", nargs="?", metavar="MODEL", help="the solver's output or solution file"
    )
    parser.add_argument(
        "--proof", type=Path, metavar="FILE", help="check this DRAT proof, in text or binary"
    )
    common.add_trust(parser)
    answers.add_answering(parser)
    common.add_reading(parser, objective=False)


def run(args: argparse.Namespace) -> int:
    """Verify a solver's output or proof, write the answer, and return the exit code."""
    instance = answers.load_for_answer(args, others={})
    result = decoded(
        instance,
        name=args.file,
        encoded=args.encoded,
        output=args.model,
        proof=args.proof,
        trust_solver=args.trust_solver,
    )
    return answers.answer(args, instance, result)
