"""The command `wecp solutions`: list or count all optimal solutions, or all within k cliques."""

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
    """List or count the solutions, and return the exit code."""
    sys.set_int_max_str_digits(0)  # the count may have more digits than Python prints by default
    instance = common.load(args, args.file)
    args.backend = entry_of(args.backend)
    options = checked_options(
        time_limit=common.time_left(args), **common.chosen(args, *common.SEARCHING)
    )
    count = 0
    why_incomplete = ""  # stays empty if all solutions are found
    code_if_incomplete = Exit.UNKNOWN
    try:
        with ctrl_c.heeded():
            for count in _counts(args, instance, options):
                if args.limit is not None and count > args.limit:
                    count = args.limit
                    why_incomplete = "there are more than --limit"
                    break
    except GaveUp as gave_up:
        why_incomplete = str(gave_up) or "the backend gave up"
    except KeyboardInterrupt:
        why_incomplete = "interrupted"
        code_if_incomplete = Exit.INTERRUPTED

    if args.count:
        print(f"at least {count}" if why_incomplete else count)
    if why_incomplete:
        tell(f"incomplete: {_in_words(count, args)} so far; {why_incomplete}")
        return code_if_incomplete
    tell(f"complete: {_in_words(count, args)}")
    return Exit.OK if count else Exit.INFEASIBLE


def _in_words(count: int, args: argparse.Namespace) -> str:
    """Return `count` with the kind of solution asked for, such as "3 optimal solutions"."""
    noun = "solution" if count == 1 else "solutions"
    text = f"{count:,} optimal {noun}" if args.k is None else f"{count:,} {noun} with k ≤ {args.k}"
    return f"{text} up to isomorphism" if args.up_to_isomorphism else text


def _counts(args: argparse.Namespace, instance: Problem, options: Options) -> Iterator[int]:
    """Yield the number of solutions found so far, as it grows.

    Without --count, each solution within --limit is also printed as a line of JSON.
    """
    if args.count and not args.up_to_isomorphism:
        # Count without listing. Each number is a lower bound, and the last is exact.
        yield from rising_counts(instance, args.k, args.backend, options)
        return
    lister = representatives if args.up_to_isomorphism else listed
    for number, cliques in enumerate(lister(instance, args.k, args.backend, options), 1):
        if not args.count and (args.limit is None or number <= args.limit):
            print(as_json(listed_record(cliques, instance.distinct)), flush=True)
        yield number  # one past --limit tells the caller that there are more
