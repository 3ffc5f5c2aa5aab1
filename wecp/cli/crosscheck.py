"""The command `wecp crosscheck`: check that several backends give the same answers."""

import argparse
from functools import partial
from pathlib import Path

from wecp.cli import common, inputs
from wecp.cli.outputs import write_all
from wecp.comparing.cases import SIZES
from wecp.comparing.comparison import Agreement
from wecp.comparing.crosscheck import crosscheck
from wecp.errors import InputError
from wecp.formats.solutions.record import as_json
from wecp.formats.writing.atomic import check_writable, write_lines

EXIT_CODES = {
    Agreement.AGREE: common.Exit.OK,
    Agreement.DISAGREE: common.Exit.FAILURE,
    Agreement.INCONCLUSIVE: common.Exit.UNKNOWN,
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="graphs, or graph6 streams")
    add("-k", type=common.count, help="ask for at most K cliques, not for the fewest")
    add("--count", action="store_true", help="compare the lists of all solutions")
    add("--random", type=common.count, default=0, metavar="N", help="also N random graphs")
    add(
        "--ranges",
        type=float,
        metavar="SHARE",
        help="of those, with ranges or sizes (default: 0.5)",
    )
    add("--seed", type=common.count, default=0, metavar="S", help="the seed of --random")
    add("--sizes", choices=SIZES, default="mixed", help="mixed adds hard and large ones (default)")
    inputs.add_configurations(parser, "fpt,sat,ilp")
    add("--require", action="store_true", help="fail unless each answers every question")
    add(
        "--time-limit",
        type=common.seconds,
        metavar="S",
        help="for each answer (default: 60, and 8 for a hard or large random question)",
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
    """Ask the questions, print the report, and return the exit code."""
    if not args.files and not args.random:
        raise InputError("give a FILE, or --random N")
    if args.junit:
        check_writable(args.junit)
    report = crosscheck(
        inputs.read_graphs(args, args.files, common.tell),
        run=inputs.parsed_runs(args),
        progress=None if args.json else partial(print, flush=True),
        **common.chosen(args, "k", "backends", "random", "seed", "sizes", "ranges", "count"),
        **common.chosen(args, "require", "time_limit", "threads", "save", *common.REDUCING),
        **vars(common.terms_of(args)),
    )

    def save() -> None:
        if args.junit:
            write_lines(args.junit, [report.to_junit()])

    def show() -> None:
        print(as_json(report.to_dict()) if args.json else report)

    for warning in report.warnings:
        common.tell(f"warning: {warning}")
    # Each failure that was cut down to a smaller graph and saved.
    for description, command in report.shrunk:
        common.tell(f"{description}; to repeat it:\n  {command}")
    write_all([save, show])
    return EXIT_CODES[Agreement(report.verdict)]
