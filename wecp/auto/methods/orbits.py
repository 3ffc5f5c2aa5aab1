"""Assume a group of automorphisms, and search on its orbits. A failure proves nothing."""

from collections.abc import Iterator
from random import Random

from wecp.auto import settings
from wecp.auto.first_pass import first_pass
from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.orbits.regular import regular_part
from wecp.auto.method import Kind, Memory, Method, Report, Turn, always
from wecp.auto.methods.drafts import repaired
from wecp.bounds.sizes import with_forced_sizes
from wecp.errors import GaveUp
from wecp.instance import Cover, Instance
from wecp.ranged import Problem
from wecp.reductions.interchange import is_symmetric, twin_classes
from wecp.runtime.deadline import NEVER
from wecp.structures.covers import combined, remainder
from wecp.structures.drafts import as_draft
from wecp.tracking.scoreboard import Scoreboard


def at_the_bound(turn: Turn) -> Iterator[Report]:
    """Far above the bound, the other heuristics do better. So it ends if a tight one is refuted."""
    problem = turn.problem
    if with_forced_sizes(problem, turn.lower - 1) or not _claim(problem, turn.lower):
        raise GaveUp
    yield _raced(turn, with_forced_sizes(problem, turn.lower) or problem, turn.lower)


def on_the_regular_part(turn: Turn) -> Iterator[Report]:
    """What that part leaves gets a first pass, and the other methods go on from there."""
    if (part := regular_part(turn.instance)) is None or part.k >= turn.upper:
        raise GaveUp
    if isinstance(found := _raced(turn, part.graph, part.k), Memory):
        yield found
        return
    cliques = part.lift(found, turn.instance)
    first_pass(board := Scoreboard(rest := remainder(turn.instance, cliques), None, None), NEVER)
    yield repaired(turn, as_draft(combined(cliques, board.cover() or peeled(rest))))
    raise GaveUp


def _raced(turn: Turn, problem: Problem, k: int) -> Cover | Memory:
    from wecp.auto.heuristics.orbits.race import Race
    from wecp.auto.heuristics.orbits.trials import Target

    race = (turn.memory or {}).get(k) or Race()
    target, steps = Target(problem, k, twin_classes(problem)), turn.budget(settings.ORBIT_STEPS)
    return race.run(target, steps, Random(turn.seed)) or Memory({k: race})


def _claim(problem: Problem, lower: int) -> float:
    if problem.distinct or not is_symmetric(problem, lower):
        return 0
    return settings.STRONG_CLAIM if with_forced_sizes(problem, lower) else settings.SLIGHT_CLAIM


def _claim_for_a_part(piece: Problem, lower: int) -> float:
    if not isinstance(piece, Instance) or piece.distinct or piece.m > settings.MOST_WITH_A_PART:
        return 0
    is_whole = with_forced_sizes(piece, lower) is not None
    return 0 if is_whole or regular_part(piece) is None else settings.FAIR_CLAIM


ORBITS = Method("orbits", Kind.WIDE, at_the_bound, always, always, _claim)
PART_ORBITS = Method(
    "regular-part", Kind.WIDE, on_the_regular_part, always, claim=_claim_for_a_part
)
