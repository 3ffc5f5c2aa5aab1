"""wecp solve"""

import argparse
from pathlib import Path

from wecp.cli import answers, common
from wecp.cli.progress import LiveLine
from wecp.formats.solutions import record
from wecp.formats.writing.atomic import check_writable, replacing
from wecp.solve import solve


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph, or - for standard input")
    common.add_searching(parser)
    add = answers.add_answering(parser).add_argument
    add("--certain", action="store_true", help="say which cliques are in every solution as small")
    add("--certificate", type=Path, metavar="FILE", help="save it with its bound's witnesses")
    add("--proof", type=Path, metavar="DIR", help="save a CNF and a DRAT proof for each refuted k")
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    instance = common.load(args, args.file)
    answers.check_outputs(args, instance)
    if args.certificate:
        common.refuse_overwriting(args.certificate, args.file)
        check_writable(args.certificate)
    with (
        common.cluster(args.scheduler, args.time_limit) as (executor, threads),
        LiveLine(args.start) as live,
    ):
        options = common.chosen(args, *common.SEARCHING, "proof", "certain")
        if args.threads is None:
            options["threads"] = threads
        options["time_limit"] = common.time_left(args)
        result = solve(
            instance,
            args.k,
            certificate=bool(args.certificate),
            executor=executor,
            progress=live,
            **options,
        )
    if args.certificate:
        with replacing(args.certificate) as stream:
            record.write(result, stream)
    return answers.answer(args, instance, result)
