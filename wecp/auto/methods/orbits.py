"""Assume a group of automorphisms, and search on its orbits. A failure proves nothing."""

from collections import defaultdict
from collections.abc import Iterator
from random import Random

from wecp.auto import settings
from wecp.auto.first_pass import first_pass
from wecp.auto.method import Kind, Memory, Method, RangedMethod, RangedTurn, Report, Standing, Turn
from wecp.auto.methods.drafts import repaired
from wecp.bounds.sizes import with_forced_sizes
from wecp.errors import GaveUp
from wecp.heuristics.drafting import peeled
from wecp.heuristics.orbits.regular import regular_part
from wecp.instance import Instance
from wecp.ranged import Problem
from wecp.reductions.interchange import is_symmetric, twin_classes
from wecp.runtime.deadline import NEVER
from wecp.structures.covers import combined, remainder
from wecp.structures.drafts import as_draft
from wecp.tracking.scoreboard import Scoreboard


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
        if k * problem.n <= settings.MOST_ORBIT_CELLS:
            target = Target(sized or problem, k, leader)
            if (cover := races[k].run(target, settings.ORBIT_STEPS, random)) is not None:
                yield cover
                if (upper := problem.size(cover)) <= turn.lower:
                    return
    yield Memory(races)


def on_the_regular_part(turn: Turn) -> Iterator[Report]:
    """What that part leaves gets a first pass, and the other methods go on from there."""
    from wecp.heuristics.orbits.race import Race
    from wecp.heuristics.orbits.trials import Target

    if (part := regular_part(turn.instance)) is None or part.k >= turn.upper:
        raise GaveUp
    race, target = turn.memory or Race(), Target(part.graph, part.k, twin_classes(part.graph))
    if (
        found := race.run(target, turn.budget(2 * settings.ORBIT_STEPS), Random(turn.seed))
    ) is None:
        yield Memory(race)
        return
    cliques = part.lift(found, turn.instance)
    first_pass(board := Scoreboard(rest := remainder(turn.instance, cliques), None, None), NEVER)
    yield repaired(turn, as_draft(combined(cliques, board.cover() or peeled(rest))))
    raise GaveUp


def _claim(problem: Problem, lower: int) -> float:
    if problem.distinct or lower * problem.n > settings.MOST_ORBIT_CELLS:
        return 0
    if not is_symmetric(problem, lower):
        return 0
    return settings.FORCED_CLAIM if with_forced_sizes(problem, lower) else settings.SYMMETRIC_CLAIM


def _claim_for_a_part(piece: Problem, lower: int) -> float:
    if not isinstance(piece, Instance) or piece.distinct or piece.m > settings.MOST_WITH_A_PART:
        return 0
    is_whole = with_forced_sizes(piece, lower) is not None
    return 0 if is_whole or regular_part(piece) is None else settings.PART_CLAIM


ORBITS = Method("orbits", Kind.WIDE, on_orbits, lambda *_: True, _claim)
PART_ORBITS = Method(
    "regular-part", Kind.WIDE, on_the_regular_part, lambda *_: True, _claim_for_a_part
)
RANGED_ORBITS = RangedMethod("orbits", Kind.WIDE, on_orbits_with_ranges, lambda _: True, _claim)
