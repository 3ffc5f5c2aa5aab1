"""Build a draft by rounding down the LP relaxation. With large weights, that loses little.

The LP has a variable for each clique, its *uses*, and an equation for each edge and each vertex
weight. A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex
weights. What rounding leaves of the edges is covered by small cliques, which can *overload* a
vertex: exceed its weight. A second attempt then keeps a *margin* of each vertex's weight unused.
"""

from dataclasses import replace
from random import Random

import numpy as np

from wecp.auto.heuristics import annealing
from wecp.auto.heuristics.drafting import completed
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.guesses import likely_folded
from wecp.auto.heuristics.schedules import SPARING
from wecp.auto.heuristics.settings import (
    GAP,
    HEAVIEST,
    MARGIN,
    MARGIN_PENALTY,
    MOST_SOLVED,
    NEARLY,
    OVERLOAD_PENALTY,
    SPARSITY,
)
from wecp.bounds.linear import solvers
from wecp.bounds.relaxation import Relaxation
from wecp.bounds.settings import UNIT
from wecp.encodings.program import Program
from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices
from wecp.structures.drafts import as_draft, overloaded
from wecp.structures.solutions import as_far_as_they_fit, combined, incidence, remainder, targets


def rounded(instance: Instance, draft: Solution, effort: Effort, random: Random) -> Solution:
    """Return a new draft from the LP on the cliques of `draft` and those that pricing adds."""
    folded = likely_folded(instance)
    graph = folded.graph
    start = as_draft(folded.lower(draft))
    if not graph.m:
        return draft
    rough = _relaxed(graph, start, effort)
    if graph.m > MOST_SOLVED:
        whole = _rounded_down(graph, rough.cliques, rough.uses)
        return completed(instance, folded.blocks.lift(whole).items())
    pool = list(dict.fromkeys([*start, *rough.cliques]))
    for margin in 0, MARGIN:
        uses = _basic_solution(graph, pool, margin)
        if uses is None:
            break
        whole = _rounded_down(graph, pool, uses)
        draft = completed(instance, folded.blocks.lift(whole).items())
        if margin and len(overloaded(instance, draft)):
            whole = combined(whole, _annealed_rest(remainder(graph, whole), effort, random))
            draft = completed(instance, folded.blocks.lift(whole).items())
        if not len(overloaded(instance, draft)):
            break
    return draft


def _relaxed(instance: Instance, draft: Solution, effort: Effort) -> Relaxation:
    """Return the LP after column generation from `draft`, to convergence or the end of `effort`."""
    relaxation = Relaxation(instance, draft, SPARSITY)
    for _ in effort.progress(lambda: relaxation.work):
        costliest = relaxation.improve(relaxation.work + effort.work).costliest
        total = relaxation.uses.sum()
        # Converged: no clique's price is much above 1 (`UNIT`), and dual and primal values agree.
        if costliest < (1 + GAP) * UNIT and abs(relaxation.value - total) < GAP * total:
            break
    return relaxation


def _rounded_down(instance: Instance, pool: list[Vertices], uses: Array) -> Solution:
    """Return the cliques of two or more vertices, with their uses rounded down.

    Where an entry would still be exceeded, the smaller cliques lose weight first.
    """
    whole = dict(zip(pool, np.floor(uses + NEARLY).astype(np.int64).tolist(), strict=True))
    largest_first = sorted(pool, key=len, reverse=True)
    return as_far_as_they_fit(instance, as_draft({c: whole[c] for c in largest_first if whole[c]}))


def _annealed_rest(rest: Instance, effort: Effort, random: Random) -> Solution:
    """Return annealed cliques for what rounding leaves, or none if its weights are too large.

    A vertex with more than `HEAVIEST` of its weight to spare is treated as having no weight.
    """
    diagonal = np.where(rest.diagonal > HEAVIEST, WILDCARD, rest.diagonal)
    rest = replace(rest, diagonal=diagonal, distinct=False)
    light = annealing.suits(rest)
    return annealing.annealed(rest, {}, SPARING, effort, random) if light else {}


def _basic_solution(instance: Instance, pool: list[Vertices], margin: int) -> Array | None:
    """Return each clique's uses in an optimal basic solution of the LP on `pool`, or None.

    Each vertex with a weight keeps `margin` units free for each of its edges. It may give up that
    margin at a penalty, and exceed its weight at a much higher one.
    """
    scale = float(np.median(instance.weights))
    wanted = targets(instance) / scale
    vertex_rows = np.arange(instance.m, len(wanted))
    margins = margin * instance.degrees[instance.diagonal != WILDCARD] / scale
    wanted[vertex_rows] -= margins
    program = Program()
    uses = program.fresh(len(pool), top=np.inf, cost=1, integer=False)
    given_up = program.fresh(len(vertex_rows), top=margins, cost=MARGIN_PENALTY, integer=False)
    overloads = program.fresh(len(vertex_rows), top=np.inf, cost=OVERLOAD_PENALTY, integer=False)
    # An edge's row is Σ uses = wanted. A vertex's row is Σ uses − given_up − overload = wanted.
    entry, clique = incidence(instance, pool)
    signs = np.append(np.ones(len(entry)), -np.ones(2 * len(vertex_rows)))
    variables = np.concatenate([uses[clique], given_up, overloads])
    program.add_sums(
        np.concatenate([entry, vertex_rows, vertex_rows]), variables, signs, wanted, wanted
    )
    values = solvers.corner(program)
    return None if values is None else values[uses] * scale
