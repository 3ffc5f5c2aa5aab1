"""Build a draft by rounding down the LP relaxation. With large weights, that loses little.

The LP has a variable for each clique, its *uses*, and an equation for each edge and each vertex
weight. A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex
weights. What rounding leaves of the edges is covered by small cliques, which can *overload* a
vertex: exceed its weight. A second attempt then keeps a *margin* of each vertex's weight unused.

The LP is solved on the *folded* graph, in which twins (vertices with the same weights to all
others) that likely share their cliques are merged. `folded.lower` takes cliques to that graph, and
`lift` takes them back. The `diagonal` has the vertex weights, or `WILDCARD` where there is none.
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
    OVERLOAD_PENALTY,
    ROUNDING_SLACK,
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
    """Return a new draft from the LP on the cliques of `draft` and those that pricing adds.

    Return `draft` itself if there is no LP to solve, or no solution of it is found.
    """
    folded = likely_folded(instance)
    graph = folded.graph
    start = as_draft(folded.lower(draft))
    if not graph.m:
        return draft

    def unfolded_draft(cliques: Solution) -> Solution:
        """Return these cliques of the folded graph, unfolded and completed to a draft."""
        return completed(instance, folded.blocks.lift(cliques).items())

    approximate = _column_generation(graph, start, effort)
    if graph.m > MOST_SOLVED:  # too large to solve exactly, so the approximate uses are rounded
        return unfolded_draft(_rounded_down(graph, approximate.cliques, approximate.uses))
    pool = list(dict.fromkeys([*start, *approximate.cliques]))

    # The first attempt keeps no margin.
    uses = _basic_solution(graph, pool, margin=0)
    if uses is None:
        return draft
    first_attempt = unfolded_draft(_rounded_down(graph, pool, uses))
    if not len(overloaded(instance, first_attempt)):
        return first_attempt

    uses = _basic_solution(graph, pool, MARGIN)
    if uses is None:
        return first_attempt
    cliques = _rounded_down(graph, pool, uses)
    second_attempt = unfolded_draft(cliques)
    if not len(overloaded(instance, second_attempt)):
        return second_attempt

    # As a last resort, anneal what the second rounding leaves, before completing it.
    rest = _annealed_rest(remainder(graph, cliques), effort, random)
    return unfolded_draft(combined(cliques, rest))


def _column_generation(instance: Instance, draft: Solution, effort: Effort) -> Relaxation:
    """Return the LP, solved approximately by column generation from the cliques of `draft`.

    It runs until it converges or `effort` is spent. Each round updates the uses and the dual
    *prices* of the equations, and adds cliques of high price: the sum of their equations' prices.
    """
    # `SPARSITY` is an L1 penalty that keeps most dual prices at zero.
    relaxation = Relaxation(instance, draft, SPARSITY)
    for _ in effort.progress(lambda: relaxation.work):
        work_limit = relaxation.work + effort.work  # one round's pricing may take the whole budget
        highest_price = relaxation.improve(work_limit).costliest
        primal_value = relaxation.uses.sum()
        nearly_dual_feasible = highest_price < (1 + GAP) * UNIT  # `UNIT` is the cost of a clique
        # The relaxation's `value` is that of the dual.
        if nearly_dual_feasible and abs(relaxation.value - primal_value) < GAP * primal_value:
            break
    return relaxation


def _rounded_down(instance: Instance, pool: list[Vertices], uses: Array) -> Solution:
    """Return the cliques of two or more vertices, with their uses rounded down.

    Uses within `ROUNDING_SLACK` below an integer are rounded up. Where the result would exceed the
    weight of an edge or a vertex, the smaller cliques lose uses first.
    """
    floors = np.floor(uses + ROUNDING_SLACK).astype(np.int64).tolist()
    whole_uses = dict(zip(pool, floors, strict=True))
    largest_first = sorted(pool, key=len, reverse=True)
    used = {clique: whole_uses[clique] for clique in largest_first if whole_uses[clique]}
    return as_far_as_they_fit(instance, as_draft(used))  # `as_draft` drops one-vertex cliques


def _annealed_rest(rest: Instance, effort: Effort, random: Random) -> Solution:
    """Return annealed cliques for what rounding leaves, or none if its weights are too large.

    Annealing takes weights of up to `HEAVIEST`, so a vertex with more than that left is treated as
    having no weight. It also needs each use of a clique to count, which is `distinct=False`. The
    schedule `SPARING` uses little of the vertex weights.
    """
    diagonal = np.where(rest.diagonal > HEAVIEST, WILDCARD, rest.diagonal)
    rest = replace(rest, diagonal=diagonal, distinct=False)
    if not annealing.suits(rest):
        return {}
    return annealing.annealed(rest, {}, SPARING, effort, random)


def _basic_solution(instance: Instance, pool: list[Vertices], margin: int) -> Array | None:
    """Return each clique's uses in an optimal basic solution of the LP on `pool`, or None.

    Each vertex with a weight keeps `margin` units free for each of its edges. It may give up that
    margin at a penalty, and exceed its weight at a much higher one.
    """
    # The LP is stated in units of the median edge weight, and its solution is scaled back.
    scale = float(np.median(instance.weights))
    # One row for each edge, and then one for each vertex that has a weight.
    wanted = targets(instance) / scale
    vertex_rows = np.arange(instance.m, len(wanted))
    margins = margin * instance.degrees[instance.diagonal != WILDCARD] / scale
    wanted[vertex_rows] -= margins
    program = Program()
    uses = program.add_variables(len(pool), upper_bounds=np.inf, cost=1, integer=False)
    given_up = program.add_variables(
        len(vertex_rows), upper_bounds=margins, cost=MARGIN_PENALTY, integer=False
    )
    overloads = program.add_variables(
        len(vertex_rows), upper_bounds=np.inf, cost=OVERLOAD_PENALTY, integer=False
    )
    # An edge's row is Σ uses = wanted. A vertex's row is Σ uses − given_up − overload = wanted.
    # Clique number `clique_numbers[i]` adds to row `clique_rows[i]`.
    clique_rows, clique_numbers = incidence(instance, pool)
    # Term i adds `signs[i]` times `variables[i]` to row `rows[i]`.
    rows = np.concatenate([clique_rows, vertex_rows, vertex_rows])
    variables = np.concatenate([uses[clique_numbers], given_up, overloads])
    signs = np.append(np.ones(len(clique_rows)), -np.ones(len(given_up) + len(overloads)))
    program.add_sums(rows, variables, signs, wanted, wanted)
    values = solvers.optimal_vertex(program)
    return None if values is None else values[uses] * scale
