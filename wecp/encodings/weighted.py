"""Two integer programs for `distinct`, where a clique has a real weight and counts once.

An *entry* is an edge or a weighted vertex, and the weights of its cliques must add up to its own.
The clique model chooses among listed cliques. The assignment model has k columns, and a 0/1
variable for each vertex in each column.

Weights are scaled so that the heaviest entry is `SCALED_HEAVIEST`. A solver only picks the cliques,
and their exact weights are worked out afterwards. See `encodings/weighted.md`.

An entry's *ends* are the least and the most that its sum may be. They differ if the problem has
ranges of weights, or a `tolerance` by which a sum may miss. `program.fresh` adds variables from 0
to `top`. `add_at_most(limit, (c, x), (d, y))` adds c·x[i] + d·y[i] ≤ limit for each i.
`add_sums(row, x, 1, lower, upper)` adds rows with these limits, and puts x[t] in the new row
`row[t]`.
"""

from collections.abc import Sequence

import numpy as np

from wecp.encodings.assignment import Assignment, cells
from wecp.encodings.cliques import CliqueModel
from wecp.encodings.pinning import Layout
from wecp.encodings.program import Program
from wecp.instance import Array, Instance, Vertices
from wecp.ranged import Problem
from wecp.structures.entries import ends_of
from wecp.structures.solutions import incidence

#: The scaled weight of the heaviest entry.
SCALED_HEAVIEST = 100

#: Each sum may be off by this much more than the tolerance, so that rounding refutes nothing.
MARGIN = 1e-7


def _limits(problem: Problem) -> tuple[Array, Array]:
    """Return the scaled lower and upper limit of each entry. An upper limit may be infinite."""
    tolerance = problem.tolerance
    heaviest = max(problem.heaviest, tolerance, 1)
    margin = MARGIN if tolerance else 0
    least, most = (
        (e.astype(object) * SCALED_HEAVIEST / heaviest).astype(float) for e in ends_of(problem)
    )
    return least - margin, most + margin


def _heaviest_clique(least: Array, most: Array) -> float:
    """Return the most that a clique needs to weigh: the largest finite end of any entry."""
    return float(np.where(most < np.inf, most, least).max(initial=0))


def encode_cliques(instance: Problem, cliques: Sequence[Vertices]) -> CliqueModel:
    """Return the clique model with real weights.

    `used[c]` says that clique c counts, and only then may `weight[c]` be positive.
    """
    program = Program()
    least, most = _limits(instance)
    entry, clique = incidence(instance.pattern, cliques)  # `clique[i]` holds `entry[i]`
    top = np.full(len(cliques), _heaviest_clique(least, most))
    np.minimum.at(top, clique, most[entry])
    used = program.fresh(len(cliques), cost=1)
    weight = program.fresh(len(cliques), top=top, integer=False)
    program.add_at_most(0, (1, weight), (-top, used))
    program.add_sums(entry, weight[clique], 1, least, most)
    # An entry with a positive lower limit needs a used clique. This tightens the relaxation.
    needy = (ends_of(instance)[0] > 0).astype(float)
    program.add_sums(entry, used[clique], 1, needy, np.full(len(needy), np.inf))
    return CliqueModel(program, cliques)


def _entry_numbers(instance: Instance) -> Array:
    """Return at [u, v], for u ≤ v, the number of that entry, or -1. The edges come first."""
    entry_at = np.full((instance.n, instance.n), -1)
    entry_at[instance.tails, instance.heads] = np.arange(instance.m)
    weighted_vertices = instance.diagonal.nonzero()[0]
    entry_at[weighted_vertices, weighted_vertices] = instance.m + np.arange(len(weighted_vertices))
    return entry_at


def encode_assignment(problem: Problem, layout: Layout) -> Assignment:
    """Return the assignment model with real weights.

    A *product* is a pair of vertices in one column, and its *factors* are their two 0/1 variables.
    Each product has a `share`, which is the column's weight if both factors are 1, and otherwise 0.
    An entry's shares must add up to its weight.
    """
    model = cells(problem, layout)  # the 0/1 variables, but for those that `layout` fixes
    program = model.program
    instance = problem.pattern
    least, most = _limits(problem)
    top = _heaviest_clique(least, most)
    top_share = np.minimum(most, top)  # for each entry
    weight = program.fresh(layout.k, top=top, integer=False)

    entry_at = _entry_numbers(instance)
    products = layout.products(instance, include_forced=True)
    is_non_edge = entry_at[products.u, products.v] < 0
    model.keep_apart(products.where(is_non_edge))

    products = products.where(~is_non_edge)
    entry = entry_at[products.u, products.v]
    column_weight = weight[products.column]
    a, b = model.factors(products)
    # A factor that is fixed at 1 has the number -1. Put a variable first, and drop a repeated one.
    a, b = np.maximum(a, b), np.where(a == b, -1, np.minimum(a, b))
    has_a, has_b = a >= 0, b >= 0
    share = column_weight.copy()  # where both factors are fixed, the share is that weight itself
    share[has_a] = program.fresh(int(has_a.sum()), top=top_share[entry[has_a]], integer=False)
    # A share is at most its column's weight, and is 0 if a factor is 0.
    program.add_at_most(0, (1, share[has_a]), (-1, column_weight[has_a]))
    for factor, is_variable in (a, has_a), (b, has_b):
        program.add_at_most(
            0, (1, share[is_variable]), (-top_share[entry[is_variable]], factor[is_variable])
        )
    # A share is at least its column's weight if all factors are 1. `top` serves as the big M.
    program.add_at_most(
        2 * top, (1, column_weight[has_b]), (-1, share[has_b]), (top, a[has_b]), (top, b[has_b])
    )
    only_a = has_a & ~has_b
    program.add_at_most(top, (1, column_weight[only_a]), (-1, share[only_a]), (top, a[only_a]))
    program.add_sums(entry, share, 1, least, most)
    return model
