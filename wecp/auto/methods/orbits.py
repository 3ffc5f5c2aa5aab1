"""Assume a group of automorphisms, and search on its orbits. A failure proves nothing."""

from collections import defaultdict
from collections.abc import Iterator
from random import Random

from wecp.auto.method import Kind, Memory, Method, RangedMethod, RangedTurn, Report, Standing, Turn
from wecp.auto.settings import FORCED_CLAIM, MOST_ORBIT_CELLS, ORBIT_STEPS, SYMMETRIC_CLAIM
from wecp.bounds.sizes import with_forced_sizes
from wecp.ranged import Problem
from wecp.reductions.interchange import is_symmetric, twin_classes


def on_orbits(turn: Turn) -> Iterator[Report]:
    return _searched(turn, turn.instance)


def on_orbits_with_ranges(turn: RangedTurn) -> Iterator[Report]:
    return _searched(turn, turn.graph)


def _searched(turn: Standing, problem: Problem) -> Iterator[Report]:
    """It aims at the lower bound and, unless that forces the sizes, just below the incumbent."""
    from wecp.heuristics.orbits.race import Race
    from wecp.heuristics.orbits.trials import Target

    races: dict[int, Race] = turn.memory or defaultdict(Race)
    random, upper, leader = Random(turn.seed), turn.upper, twin_classes(problem)
    sized = with_forced_sizes(problem, turn.lower)
    for share in range(turn.budget(2)):
        k = turn.lower
        if share % 2 and not sized and turn.cover is not None:
            k = max(random.randrange(k, upper) for _ in range(3))
        if k * problem.n <= MOST_ORBIT_CELLS:
            target = Target(sized or problem, k, leader)
            if (cover := races[k].run(target, ORBIT_STEPS, random)) is not None:
                yield cover
                if (upper := problem.size(cover)) <= turn.lower:
                    return
    yield Memory(races)


def _claim(problem: Problem, lower: int) -> float:
    if problem.distinct or lower * problem.n > MOST_ORBIT_CELLS or not is_symmetric(problem, lower):
        return 0
    return FORCED_CLAIM if with_forced_sizes(problem, lower) else SYMMETRIC_CLAIM


ORBITS = Method("orbits", Kind.WIDE, on_orbits, lambda *_: True, _claim)
RANGED_ORBITS = RangedMethod("orbits", Kind.WIDE, on_orbits_with_ranges, lambda _: True, _claim)
