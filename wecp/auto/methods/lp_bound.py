"""The LP bound. If few cliques are cheap enough to meet it, the clique model on those."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from wecp.auto.heuristics.greedy import greedy_solution
from wecp.auto.method import (
    Memory,
    Method,
    MethodKind,
    Report,
    Turn,
    can_unfold,
    is_listed,
)
from wecp.auto.methods.clique_ilp import best_of
from wecp.auto.settings import (
    AFFORDABLE,
    LP_WORK,
    LP_WORK_AN_EDGE,
    MOST_CLIQUES,
    RANGED_CLIQUES,
    WIDE_GAP,
)
from wecp.bounds.bound import Bound
from wecp.bounds.linear import solvers
from wecp.bounds.representatives import representatives
from wecp.bounds.settings import MOST_ROWS
from wecp.encodings.cliques import useful_cliques
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.ranged import Ranged
from wecp.reductions.folding import Folded
from wecp.reductions.ranges import reduced
from wecp.runtime import switches
from wecp.structures.subproblem import Subproblem


def by_prices(turn: Turn) -> Iterator[Report]:
    return _on_ranges(turn) if isinstance(turn.piece, Ranged) else _on_exact_weights(turn)


def _on_exact_weights(turn: Turn) -> Iterator[Report]:
    from wecp.bounds.lp import Stages, affordable

    instance, lower, work = turn.instance, turn.lower, turn.budget(LP_WORK)
    if not can_afford(turn, LP_WORK_AN_EDGE):
        yield from _on_few_rows(turn)
        return
    stages: Stages = turn.memory or Stages(
        instance, np.arange(instance.n), turn.solution or turn.draft
    )
    for bound, _ in stages.bounds(lower, turn.upper, work):
        yield bound
        lower = max(lower, bound.value)
    yield Memory(stages)
    best = stages.best
    if not best or lower >= turn.upper or lower > math.ceil(best.value) + 1:
        return
    listed = None
    if switches.is_on("clique-ilp") and solvers.can_be_trusted(instance):
        listed = affordable(instance, best, lower, min(turn.budget(AFFORDABLE), 10 * MOST_CLIQUES))
    if listed is not None:
        yield from best_of(Subproblem.whole(instance), listed, lower, turn)
    elif best.final and turn.solution and turn.level > 1 and lower + WIDE_GAP < turn.upper:
        raise GaveUp


def _on_few_rows(turn: Turn) -> Iterator[Report]:
    """A few vertices from each clique. What they induce needs no more cliques than the piece."""
    from wecp.bounds.lp import lp_bounds

    if turn.solution:
        rows = representatives(turn.instance.n, turn.solution, 2 + turn.level % 3, MOST_ROWS)
        found = lp_bounds(turn.instance, rows, turn.solution, turn.lower, turn.budget(LP_WORK))
        with suppress(GaveUp):  # other rows may do better
            yield from (bound for bound, _ in found)


def _on_ranges(turn: Turn) -> Iterator[Report]:
    from wecp.bounds.ranged_lp import ranged_lp

    graph, spent, start = turn.ranged, 0, turn.solution or {}
    if turn.claimed is None and (kernel := reduced(graph, graph.ceiling())).problem.n < graph.n:
        graph, spent, start = kernel.ranged, kernel.spent, {}  # faster, but it has no witness
    cliques = (
        turn.memory or useful_cliques(graph, RANGED_CLIQUES) or [*(greedy_solution(graph) or ())]
    )
    cliques = list(dict.fromkeys([*cliques, *start]))
    for bound in ranged_lp(graph, cliques, turn.budget(LP_WORK)):
        yield bound if graph is turn.ranged else Bound(bound.value + spent, bound.source)
    yield Memory(cliques)


def can_afford(turn: Turn, work_an_edge: int) -> bool:
    """Whether the budget has so much for each edge. A sparse piece is easy to price."""
    piece = turn.instance
    edges, sparse = max(turn.folded.graph.m, piece.m // 3), piece.m < min(150_000, 8 * piece.n)
    return sparse or work_an_edge * edges <= turn.budget(LP_WORK)


def _applies(piece: Instance, folded: Folded) -> bool:
    return not piece.distinct and piece.m > 0 and can_unfold(folded)


def _applies_to_ranges(graph: Ranged) -> bool:
    return is_listed(graph) and not graph.distinct


LP_BOUND = Method("lp-bound", MethodKind.BOUND, by_prices, _applies, _applies_to_ranges)
