#!/usr/bin/env python3
"""What each technique of `auto` is worth: how the bounds and the time change without it.

scripts/ablate.py GRAPH... --distinct GRAPH... --cover GRAPH... --max-size 4 GRAPH... --jobs 2

Each graph is first solved with a few seeds. A technique is then switched off on each graph where
it gained something or, if it only serves others, where it ran. A change counts if it lies outside
the range of the seeds by more than that range is wide. Each run has one thread and warm workers.
"""

import argparse
import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

import wecp
from wecp.auto.names import techniques

#: These gain nothing in their own name.
SERVING = ("folding", "kernel", "stripping", "recreating", "crossover")

#: A run that closes its graph is slower only if it takes so many times as long, and so much longer.
SLOWER, NOTICEABLE_SECONDS = 2, 0.3


class Case(NamedTuple):
    path: Path
    limit: float
    distinct: bool = False
    cover: bool = False
    max_size: int | None = None


class Outcome(NamedTuple):
    lower: int
    upper: float
    seconds: float
    involved: set[str]


def solved(case: Case, seed: int, without: str = "") -> Outcome:
    graph = wecp.read(case.path, distinct=case.distinct, report=lambda _: None)
    settings = {"time_limit": case.limit, "threads": 1, "seed": seed, "without": without}
    result = wecp.solve(graph, cover=case.cover, max_size=case.max_size, stats=True, **settings)
    involved = {
        name
        for name, row in result.stats.items()
        if row["lower"] or row["upper"] or name in SERVING
    }
    upper = math.inf if result.size is None else result.size
    return Outcome(result.lower_bound, upper, result.seconds, involved)


def changes(seeds: list[Outcome], off: Outcome) -> Iterator[tuple[float, str]]:
    """What is beyond the spread between seeds: how much worse it is, as a share, and in words."""
    for side, sign in ("lower", -1), ("upper", 1):
        values, now = [getattr(each, side) for each in seeds], getattr(off, side)
        least, most, usual = min(values), max(values), median(values)
        if now == math.inf > most:
            yield math.inf, "no solution"
        elif most < math.inf and not 2 * least - most <= now <= 2 * most - least:
            share = (now - usual) / max(usual, 1)
            yield sign * share, f"{side} {share:+.1%}"
    if all(each.lower == each.upper for each in [*seeds, off]):
        slowest = max(each.seconds for each in seeds)
        if off.seconds > max(SLOWER * slowest, slowest + NOTICEABLE_SECONDS):
            yield math.log(off.seconds / slowest) / 100, f"time ×{off.seconds / slowest:.1f}"


def row(name: str, found: dict[Case, list[tuple[float, str]]]) -> str:
    worst = {case: max(own) for case, own in found.items() if own and max(own)[0] > 0}
    better = sum(bool(own) and case not in worst for case, own in found.items())
    most = sorted(worst, key=worst.__getitem__, reverse=True)[:3]
    examples = "; ".join(f"{case.path.stem}: {worst[case][1]}" for case in most)
    return f"| `{name}` | {len(found)} | {len(worst)} | {better} | {examples} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("graphs", nargs="*", type=Path, metavar="GRAPH")
    add("--distinct", nargs="+", type=Path, default=[], metavar="GRAPH", help="more graphs")
    add("--cover", nargs="+", type=Path, default=[], metavar="GRAPH", help="more graphs")
    add("--max-size", nargs="+", action="append", default=[], help="a size, and graphs to cover")
    add("--time-limit", type=float, default=5, metavar="S")
    add("--seeds", type=int, default=3, metavar="N")
    add("--jobs", type=int, default=1, metavar="N", help="runs at once")
    add("--most", type=int, default=1000, metavar="N", help="graphs for each technique")
    add("--techniques", nargs="+", default=techniques(), choices=techniques(), metavar="NAME")
    args = parser.parse_args()
    cases = [Case(path, args.time_limit) for path in args.graphs]
    cases += [Case(path, args.time_limit, distinct=True) for path in args.distinct]
    cases += [Case(path, args.time_limit, cover=True) for path in args.cover]
    for size, *paths in args.max_size:
        cases += [Case(Path(p), args.time_limit, cover=True, max_size=int(size)) for p in paths]

    with ProcessPoolExecutor(args.jobs) as pool:
        runs = {case: [pool.submit(solved, case, s) for s in range(args.seeds)] for case in cases}
        seeds = {case: [run.result() for run in own] for case, own in runs.items()}
        trials = {}
        for name in args.techniques:
            involved = [c for c in cases if any(name in each.involved for each in seeds[c])]
            chosen = involved[:: math.ceil(len(involved) / args.most) or 1]
            trials[name] = {case: pool.submit(solved, case, 0, name) for case in chosen}
        print("| without | tried on | worse on | better on | the largest losses |")
        print("| --- | --- | --- | --- | --- |")
        for name, own in trials.items():
            found = {case: list(changes(seeds[case], run.result())) for case, run in own.items()}
            print(row(name, found), flush=True)


if __name__ == "__main__":
    main()
