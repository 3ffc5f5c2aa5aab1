"""The method that bounds the number of cliques by the LP relaxation, using column generation.

The LP has a variable for each clique. Its dual values, the *prices*, show which cliques are
*affordable*: could be part of a solution at the lower bound. If those are few, the ILP on them (the
*clique model*) finds such a solution or raises the bound by one.

A *turn* is one run of the method, within a budget, on one piece of the graph. Its *level* is the
number of turns before it.

`turn.lower` is the piece's lower bound, and `turn.upper` the number of cliques to beat.
`turn.budget(x)` is x in the first turn, and doubles with each later one. A yielded `Memory` comes
back as the next `turn.memory`. Raising `GaveUp` ends the method's turns on the piece. *Folding* a
piece leaves one vertex for each block of twins, which are adjacent vertices with equal weights to
all others.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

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
from wecp.auto.methods.clique_ilp import solve_over_cliques
from wecp.auto.settings import (
    AFFORDABLE,
    GIVING_UP_GAP,
    LP_WORK,
    LP_WORK_PER_EDGE,
    MOST_AFFORDABLE,
    MOST_FOLDING_GAIN,
    RANGED_CLIQUES,
    SPARSE_EDGES,
    SPARSE_EDGES_PER_VERTEX,
)
from wecp.bounds.bound import Bound
from wecp.bounds.linear import solvers
from wecp.bounds.representatives import representatives
from wecp.bounds.settings import MOST_ROWS
from wecp.encodings.cliques import useful_cliques
from wecp.errors import GaveUp
from wecp.instance import Instance, Solution, Vertices
from wecp.ranged import Ranged
from wecp.reductions.folding import Folded
from wecp.reductions.ranges import reduced
from wecp.runtime import switches
from wecp.structures.subproblem import Subproblem

if TYPE_CHECKING:
    from wecp.bounds.lp import Prices

#: The level of the first turn that may give up because of a wide gap.
_GIVING_UP_LEVEL = 2


def by_prices(turn: Turn) -> Iterator[Report]:
    """Return the reports of one turn of column generation."""
    return _on_ranges(turn) if isinstance(turn.piece, Ranged) else _on_exact_weights(turn)


def _on_exact_weights(turn: Turn) -> Iterator[Report]:
    """Yield the LP's bounds, and save its state for the next turn to resume.

    If a gap remains, the clique model is tried, unless the lower bound is more than one above the
    LP's. The further it is above, the more cliques are affordable.
    """
    from wecp.bounds.lp import Stages

    if not lp_fits_budget(turn, LP_WORK_PER_EDGE):
        yield from _on_small_subgraph(turn)
        return
    instance = turn.instance
    # Without a solution, a draft will do: it meets the edge weights, if not the vertex weights.
    first_columns = turn.solution or turn.draft
    # `Stages` is the resumable LP, here on all vertices.
    stages: Stages = turn.memory or Stages(instance, np.arange(instance.n), first_columns)
    lower = turn.lower
    for bound, _ in stages.bounds(turn.lower, turn.upper, turn.budget(LP_WORK)):
        yield bound
        lower = max(lower, bound.value)
    yield Memory(stages)
    prices = stages.best  # their `value` is the LP's bound, before rounding up
    if prices is not None and lower < turn.upper and lower <= math.ceil(prices.value) + 1:
        yield from _on_affordable_cliques(turn, prices, lower)


def _on_affordable_cliques(turn: Turn, prices: "Prices", lower: int) -> Iterator[Report]:
    """Yield the clique model's results on the cliques that a solution of size `lower` could use.

    If those cannot be listed, a third or later turn gives up once the LP has converged with a wide
    gap to the best solution. The clique model could then narrow that gap only by one.
    """
    from wecp.bounds.lp import affordable

    instance = turn.instance
    listed = None
    if switches.is_on("clique-ilp") and solvers.can_be_trusted(instance):
        listed = affordable(instance, prices, lower, min(turn.budget(AFFORDABLE), MOST_AFFORDABLE))
    if listed is not None:
        yield from solve_over_cliques(Subproblem.whole(instance), listed, lower, turn)
        return
    has_converged = prices.final
    has_wide_gap = bool(turn.solution) and turn.upper - lower > GIVING_UP_GAP
    if has_converged and has_wide_gap and turn.level >= _GIVING_UP_LEVEL:
        raise GaveUp


def _on_small_subgraph(turn: Turn) -> Iterator[Report]:
    """Yield LP bounds on the subgraph induced by a few vertices from each clique of the solution.

    An induced subgraph needs no more cliques than the piece. Without a solution, nothing is done.
    """
    from wecp.bounds.lp import lp_bounds

    if not turn.solution:
        return
    vertices_a_clique = 2 + turn.level % 3  # two, three and four by turns
    vertices = representatives(turn.instance.n, turn.solution, vertices_a_clique, MOST_ROWS)
    found = lp_bounds(turn.instance, vertices, turn.solution, turn.lower, turn.budget(LP_WORK))
    with suppress(GaveUp):  # a later turn's vertices may do better
        yield from (bound for bound, _ in found)


def _on_ranges(turn: Turn) -> Iterator[Report]:
    """Yield the LP bounds of a piece with ranges, and remember the cliques that were generated."""
    from wecp.bounds.ranged_lp import ranged_lp

    kernel = _smaller_kernel(turn)
    if kernel is None:
        cliques = _first_columns(turn, turn.ranged, turn.solution or {})
        yield from ranged_lp(turn.ranged, cliques, turn.budget(LP_WORK))
    else:
        graph = kernel.ranged
        cliques = _first_columns(turn, graph, {})
        for bound in ranged_lp(graph, cliques, turn.budget(LP_WORK)):
            # `spent` counts the cliques that the reduction has fixed.
            yield Bound(bound.value + kernel.spent, bound.source)
    yield Memory(cliques)  # `ranged_lp` has appended the cliques that it generated


def _smaller_kernel(turn: Turn) -> Subproblem | None:
    """Return the reduced piece, or None if it has no fewer vertices or a checkable bound is wanted.

    The reduced piece has a faster LP, but that LP's bound cannot be checked against the piece.
    """
    wants_witness = turn.claimed is not None  # it is set only if bounds are to be checked
    if wants_witness:
        return None
    # The ceiling is the most cliques that a smallest solution can have.
    kernel = reduced(turn.ranged, turn.ranged.ceiling())
    return kernel if kernel.problem.n < turn.ranged.n else None


def _first_columns(turn: Turn, graph: Ranged, solution: Solution) -> list[Vertices]:
    """Return the cliques that the LP of `graph` starts from, followed by those of `solution`.

    They are the last turn's. In the first turn, they are all the cliques that a solution may need
    if those are few, and otherwise the cliques of a greedy solution.
    """
    cliques = (
        turn.memory or useful_cliques(graph, RANGED_CLIQUES) or list(greedy_solution(graph) or ())
    )
    return list(dict.fromkeys([*cliques, *solution]))


def lp_fits_budget(turn: Turn, work_an_edge: int) -> bool:
    """Whether the turn's LP budget has `work_an_edge` for each edge, or the piece is sparse.

    In a sparse piece, new columns are cheap to find. The edges are counted after folding, but as no
    fewer than the piece's own divided by `MOST_FOLDING_GAIN`.
    """
    piece = turn.instance
    edges = max(turn.folded.graph.m, piece.m // MOST_FOLDING_GAIN)
    sparse = piece.m < min(SPARSE_EDGES, SPARSE_EDGES_PER_VERTEX * piece.n)
    return sparse or work_an_edge * edges <= turn.budget(LP_WORK)


def _applies(piece: Instance, folded: Folded) -> bool:
    """Whether the piece has edges, is small enough to unfold, and has the LP's objective.

    The LP minimises the cliques' total weight. With `distinct`, each counts once, however heavy.
    """
    return not piece.distinct and piece.m > 0 and can_unfold(folded)


def _applies_to_ranges(graph: Ranged) -> bool:
    """Whether all pairs that a clique may hold are listed, and the piece has the LP's objective."""
    return is_listed(graph) and not graph.distinct


LP_BOUND = Method("lp-bound", MethodKind.BOUND, by_prices, _applies, _applies_to_ranges)
