"""The methods that only look for better covers."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from wecp.auto.turn import Turn
from wecp.bounds.bound import Step
from wecp.errors import GaveUp
from wecp.heuristics import regions
from wecp.heuristics.crossover import crossover
from wecp.heuristics.edge_covers import (
    as_draft,
    as_solution,
    completed,
    in_integers,
    overloaded,
    peeled,
)
from wecp.heuristics.low_rank import gram_matrix
from wecp.heuristics.moving_prices import Effort
from wecp.heuristics.peeling import peel
from wecp.heuristics.repair import rebuilt, repair
from wecp.heuristics.schedules import FADING, LASTING, SPARING, Schedule, has_large_cliques
from wecp.instance import Cover
from wecp.linear.weights import corrected
from wecp.structures.covers import gather

#: The local search's work in a first turn: at most so much, and so much for each edge.
WORK, WORK_AN_EDGE = 250_000_000, 500_000

#: The fewest sweeps of a first long search.
SWEEPS = 40

#: A piece with more edges, even when folded, has only its doubtful cliques sought anew.
MOST_REBUILT = 120_000

#: A search that the deadline would cut short hurries to end within this share of the time left.
SHARE_OF_TIME = 0.9


def denoising(turn: Turn) -> Iterator[Step]:
    """Peel with small differences taken for noise, then fit the weights to the tolerance."""
    instance = turn.instance
    for factor in 2, 4, 8, 32, 256:
        noise = factor * instance.tolerance
        rough = as_solution(
            replace(instance, tolerance=noise), gather(instance, peel(instance, noise=noise))
        )
        if rough and len(rough) < turn.upper and (cover := corrected(instance, rough)) is not None:
            yield cover
            if len(cover) <= turn.lower:
                break
    raise GaveUp


def lattice(turn: Turn) -> Iterator[Step]:
    """Lattice reduction, if a low rank fixes the diagonal."""
    if (gram := gram_matrix(turn.instance.dense(), tries=3 + 3 * turn.level)) is None:
        if turn.level or turn.instance.n > 500:
            raise GaveUp
        return

    from wecp.heuristics.lattice import axes

    found = list(axes(gram, turn.budget(1_000_000), turn.seed))
    if found and (cover := as_solution(turn.instance, completed(turn.instance, found))) is not None:
        yield cover


def annealing(turn: Turn) -> Iterator[Step]:
    """A long search for few cliques."""
    start = _start(turn)
    return _long_search(turn, start, FADING if has_large_cliques(start) else LASTING)


def sparing(turn: Turn) -> Iterator[Step]:
    """A long search for few memberships, where cliques nest or vertex weights are hard to meet."""
    start = _start(turn)
    if turn.cover is not None and not has_large_cliques(start):
        raise GaveUp
    return _long_search(turn, start, SPARING)


def _long_search(turn: Turn, start: Cover, schedule: Schedule) -> Iterator[Step]:
    """One long search, and repairs to any vertex that it overloads."""
    outline, random = turn.outline, Random(f"{turn.seed} {schedule}")
    work, deadline = _work(turn), turn.options.deadline.part(SHARE_OF_TIME)
    effort = Effort(work, turn.budget(SWEEPS), deadline.part(SHARE_OF_TIME))
    if turn.cover is None or turn.folded.graph.m <= MOST_REBUILT:
        region = regions.whole(turn.instance, start)
    else:
        region = regions.region_of(outline, start, regions.doubtful(start, random))
    draft = region.exchanged(start, rebuilt(region, schedule, effort, random))
    repairs = repair(outline, draft, work, random, deadline)
    while len(overloaded(outline, draft)) and (repaired := next(repairs, None)) is not None:
        draft = repaired
    if (cover := as_solution(outline, crossover(outline, start, draft))) is not None:
        yield cover


def repairing(turn: Turn) -> Iterator[Step]:
    """Short searches in small regions."""
    outline, upper, cover = turn.outline, turn.upper, None
    for draft in repair(outline, _start(turn), _work(turn), Random(turn.seed)):
        cover = as_solution(outline, draft)
        if cover is not None and outline.size(cover) < upper:
            upper = outline.size(cover)
            yield cover
            if upper == turn.lower:
                return
    if cover is not None:  # no smaller, but a new place to go on from
        yield cover


def _start(turn: Turn) -> Cover:
    draft = peeled(turn.instance) if turn.cover is None else in_integers(as_draft(turn.cover))
    if draft is None:
        raise GaveUp
    return draft


def _work(turn: Turn) -> int:
    return turn.budget(min(WORK, WORK_AN_EDGE * turn.folded.graph.m + WORK // 100))
