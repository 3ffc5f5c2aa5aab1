"""The methods that only look for better covers."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random

import numpy as np

from wecp.auto.turn import Draft, Turn
from wecp.errors import GaveUp
from wecp.heuristics import moving_prices, regions
from wecp.heuristics.cores import Core
from wecp.heuristics.crossover import crossover
from wecp.heuristics.decoding import SWEEPS as DECODING_SWEEPS
from wecp.heuristics.decoding import decoded
from wecp.heuristics.decoding import suits as decodable
from wecp.heuristics.drafting import completed, peeled
from wecp.heuristics.edge_covers import as_draft, as_solution, in_integers, overloaded
from wecp.heuristics.effort import Effort
from wecp.heuristics.exchanging import ROUNDS, exchanged, within_reach
from wecp.heuristics.low_rank import gram_matrix
from wecp.heuristics.peeling import peel
from wecp.heuristics.relieving import PATIENCE, can_be_relieved, relieved
from wecp.heuristics.repair import rebuilt, repair
from wecp.heuristics.schedules import FADING, LASTING, PATIENT, SPARING, Schedule, has_large_cliques
from wecp.instance import Cover, Instance
from wecp.linear.weights import corrected
from wecp.reductions.folding import fold
from wecp.structures.covers import gather, targets

Found = Iterator[Cover | Draft]

#: The local search's work in a first turn: at most so much, and so much for each edge.
WORK, WORK_AN_EDGE = 250_000_000, 500_000

#: With so much work for each edge, a later search can afford slow prices.
PATIENT_FROM = 150_000

#: Until a piece has a cover, a long search gets this many times the work.
URGENCY = 4

#: The fewest sweeps of a first long search.
SWEEPS = 40

#: A piece with more edges, even when folded, has only its doubtful cliques sought anew.
MOST_REBUILT = 120_000

#: A search that the deadline would cut short hurries to end within this share of the time left.
SHARE_OF_TIME = 0.9


def denoising(turn: Turn) -> Iterator[Cover]:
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


def lattice(turn: Turn) -> Iterator[Cover]:
    """Lattice reduction, if a low rank fixes the diagonal."""
    if (gram := gram_matrix(turn.instance.dense(), tries=3 + 3 * turn.level)) is None:
        if turn.level or turn.instance.n > 500:
            raise GaveUp
        return

    from wecp.heuristics.lattice import axes

    found = list(axes(gram, turn.budget(1_000_000), turn.seed))
    if found and (cover := as_solution(turn.instance, completed(turn.instance, found))) is not None:
        yield cover


def common_unit(turn: Turn) -> Iterator[Cover]:
    """Search as if the weights' common factor were 1, and use each clique that many times."""
    instance = turn.instance
    unit = int(np.gcd.reduce(targets(instance)))
    coarse = replace(instance, weights=instance.weights // unit, diagonal=instance.diagonal // unit)
    coarse = replace(coarse, distinct=False)
    if unit == 1 or not moving_prices.suits(coarse):
        raise GaveUp
    best: Cover | None = None
    if turn.cover is not None and not any(weight % unit for weight in turn.cover.values()):
        best = {clique: weight // unit for clique, weight in turn.cover.items()}
    for method in annealing, sparing, repairing:
        with suppress(GaveUp):
            for found in method(Turn(fold(coarse), best, 0, turn.level, turn.options)):
                if not isinstance(found, Draft):
                    best = found
                    yield {clique: weight * unit for clique, weight in best.items()}


def decoding(turn: Turn) -> Found:
    """Tell the cliques by their weights. A fresh draft has the span that says most."""
    start, core = _start(turn), Core.of(turn.folded)
    draft = decoded(core.graph, _effort(turn, 1, DECODING_SWEEPS), Random(turn.seed))
    if within_reach(core.graph, draft):
        draft = _exchanged(turn, core, draft)
    promising = turn.cover is None or len(core.sure) + len(draft) < len(start)
    if promising and turn.outline.diagonal.any() and can_be_relieved(core.graph, draft):
        deadline = turn.options.deadline.part(SHARE_OF_TIME**2)
        draft = relieved(core.graph, draft, turn.budget(PATIENCE), deadline, Random(turn.seed))
    return _if_better(turn, start, core.lift(draft))


def exchanging(turn: Turn) -> Found:
    """Look for fewer cliques in the span of the present ones."""
    core = Core.of(turn.folded, start := _start(turn))
    if within_reach(core.graph, draft := core.lower(start)):
        yield from _if_better(turn, start, core.lift(_exchanged(turn, core, draft)))


def _exchanged(turn: Turn, core: Core, draft: Cover) -> Cover:
    new = exchanged(core.graph, draft, _effort(turn, 16, ROUNDS), Random(turn.seed))
    return crossover(core.graph, draft, new)


def rounding(turn: Turn) -> Found:
    """Round the LP of the whole piece."""
    from wecp.heuristics.rounding import MOST_SOLVED, rounded

    if turn.folded.graph.m > (MOST_SOLVED if turn.outline.diagonal.any() else MOST_REBUILT):
        raise GaveUp
    start, effort = _start(turn), _effort(turn, 2, SWEEPS)
    return _if_better(turn, start, rounded(turn.instance, start, effort, Random(turn.seed)))


def annealing(turn: Turn) -> Found:
    """A long search for few cliques."""
    start = _start(turn)
    if has_large_cliques(start):
        return _long_search(turn, start, FADING)
    patient = turn.level and _work(turn) > PATIENT_FROM * turn.folded.graph.m
    return _long_search(turn, start, PATIENT if patient else LASTING)


def sparing(turn: Turn) -> Found:
    """A long search for few memberships, where cliques nest or vertex weights are hard to meet."""
    start = _start(turn)
    if turn.cover is not None and not has_large_cliques(start):
        raise GaveUp
    return _long_search(turn, start, SPARING)


def _long_search(turn: Turn, start: Cover, schedule: Schedule) -> Found:
    outline, random = turn.outline, Random(f"{turn.seed} {schedule}")
    effort = _effort(turn, URGENCY if turn.cover is None else 1, turn.budget(SWEEPS))
    relied_on = turn.cover is None and not decodable(turn.folded.graph)
    if relied_on or turn.folded.graph.m <= MOST_REBUILT:
        region = regions.whole(turn.instance, start)
    else:
        region = regions.region_of(outline, start, regions.doubtful(start, random))
    draft = region.exchanged(start, rebuilt(region, schedule, effort, random))
    return _if_better(turn, start, draft)


def _if_better(turn: Turn, start: Cover, draft: Cover) -> Found:
    """The best of two drafts, after repairs to any vertex that the new one overloads."""
    outline, deadline = turn.outline, turn.options.deadline.part(SHARE_OF_TIME)
    repairs = repair(outline, draft, _work(turn), Random(turn.seed), deadline)
    while len(overloaded(outline, draft)) and (repaired := next(repairs, None)) is not None:
        draft = repaired
    yield _step(outline, crossover(outline, start, draft))


def _step(outline: Instance, draft: Cover) -> Cover | Draft:
    cover = as_solution(outline, draft)
    return Draft(draft) if cover is None else cover


def repairing(turn: Turn) -> Found:
    """Short searches in small regions."""
    outline, upper, draft = turn.outline, turn.upper, _start(turn)
    repairs = repair(outline, draft, _work(turn), Random(turn.seed))
    for draft in repairs:
        cover = as_solution(outline, draft)
        if cover is not None and outline.size(cover) < upper:
            upper = outline.size(cover)
            yield cover
            if upper == turn.lower:
                return
    yield _step(outline, draft)  # perhaps no better, but a new place to go on from


def _start(turn: Turn) -> Cover:
    if turn.cover is None:
        return turn.draft or peeled(turn.instance)
    if (draft := in_integers(as_draft(turn.cover))) is None:
        raise GaveUp
    return draft


def _effort(turn: Turn, factor: int, sweeps: int) -> Effort:
    return Effort(factor * _work(turn), sweeps, turn.options.deadline.part(SHARE_OF_TIME**2))


def _work(turn: Turn) -> int:
    """Twins may be searched apart, so the edges count as they are unfolded."""
    graph, sizes = turn.folded.graph, turn.folded.sizes
    edges = int(sizes[graph.tails] @ sizes[graph.heads] + sizes @ (sizes - 1) // 2)
    return turn.budget(min(WORK, WORK_AN_EDGE * edges + WORK // 100))
