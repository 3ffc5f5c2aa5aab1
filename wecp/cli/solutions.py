"""wecp solutions"""

import argparse
import sys
from collections.abc import Iterator

from wecp.backends.registry import entry_of
from wecp.cli import common
from wecp.cli.common import Exit, tell
from wecp.errors import GaveUp
from wecp.formats.solutions.record import as_json, listed_record
from wecp.ranged import Problem
from wecp.runtime import ctrl_c
from wecp.runtime.options import Options
from wecp.solutions import listed, representatives, rising_counts
from wecp.solve import checked_options


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the graph, or - for standard input")
    add("--limit", type=common.count, metavar="N", help="stop after N solutions")
    add("--count", action="store_true", help="print only their number")
    add(
        "--up-to-isomorphism", action="store_true", help="one of each class, with its group's order"
    )
    common.add_searching(parser, cluster=False)
    common.add_reading(parser, tolerance=False)


def run(args: argparse.Namespace) -> int:
    sys.set_int_max_str_digits(0)  # a product over many pieces may be that long
    instance = common.load(args, args.file)
    args.backend = entry_of(args.backend)
    options = checked_options(
        time_limit=common.time_left(args), **common.chosen(args, *common.SEARCHING)
    )
    count, why, code = 0, "", Exit.UNKNOWN
    try:
        with ctrl_c.heeded():
            for count in _counts(args, instance, options):
                if args.limit is not None and count > args.limit:
                    count, why = args.limit, "there are more than --limit"
                    break
    except GaveUp as gave_up:
        why = str(gave_up) or "the backend gave up"
    except KeyboardInterrupt:
        why, code = "interrupted", Exit.INTERRUPTED

    if args.count:
        print(f"at least {count}" if why else count)
    kind = "optimal " * (args.k is None) + "solution" + "s" * (count != 1)
    found = f"{count:,} {kind}" + f" with k ≤ {args.k}" * (args.k is not None)
    found += " up to isomorphism" * args.up_to_isomorphism
    tell(f"incomplete: {found} so far; {why}" if why else f"complete: {found}")
    return code if why else Exit.OK if count else Exit.INFEASIBLE


def _counts(args: argparse.Namespace, instance: Problem, options: Options) -> Iterator[int]:
    """How many solutions are known so far. Those within the limit are printed on the way."""
    if args.count and not args.up_to_isomorphism:
        yield from rising_counts(instance, args.k, args.backend, options)
        return
    lister = representatives if args.up_to_isomorphism else listed
    for number, cliques in enumerate(lister(instance, args.k, args.backend, options), 1):
        if not args.count and (args.limit is None or number <= args.limit):
            print(as_json(listed_record(cliques, instance.distinct)), flush=True)
        yield number
