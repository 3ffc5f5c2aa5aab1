"""Two integer programs for `distinct`, where a clique has a real weight and counts once.

An *entry* is an edge or a weighted vertex, and the weights of its cliques must add up to its own.
The clique model chooses among listed cliques. The assignment model has k columns, and a 0/1
variable for each vertex in each column.

Weights are scaled so that the heaviest entry is `SCALED_HEAVIEST`. A solver only picks the cliques,
and their exact weights are worked out afterwards. See `encodings/weighted.md`.

`program.add_variables` returns an array of new variables, which are 0/1, or else range from 0 to
`upper_bounds`.
"""

from collections.abc import Sequence

import numpy as np

from wecp.encodings.assignment import Assignment, cells
from wecp.encodings.cliques import CliqueModel
from wecp.encodings.pinning import Layout, Products
from wecp.encodings.program import Program
from wecp.instance import Array, Instance, Vertices
from wecp.ranged import Problem
from wecp.structures.entries import ends_of
from wecp.structures.solutions import incidence

#: The scaled weight of the heaviest entry.
SCALED_HEAVIEST = 100

#: If there is a tolerance, each sum may be off by this much more, so that rounding refutes nothing.
MARGIN = 1e-7


def _limits(problem: Problem) -> tuple[Array, Array]:
    """Return the scaled lower and upper limit of each entry's sum. The upper may be infinite.

    The two differ if the problem has ranges of weights, or a `tolerance` by which a sum may miss.
    """
    tolerance = problem.tolerance
    heaviest = max(problem.heaviest, tolerance, 1)
    margin = MARGIN if tolerance else 0

    def scaled(limits: Array) -> Array:
        """Scale as Python's integers, which cannot overflow, and return floats."""
        return np.asarray((limits.astype(object) * SCALED_HEAVIEST / heaviest).astype(float))

    least, most = ends_of(problem)
    return scaled(least) - margin, scaled(most) + margin


def _heaviest_clique(least: Array, most: Array) -> float:
    """Return the most that a clique needs to weigh: the largest finite limit of any entry."""
    return float(np.where(most < np.inf, most, least).max(initial=0))


def encode_cliques(instance: Problem, cliques: Sequence[Vertices]) -> CliqueModel:
    """Return the clique model with real weights.

    `used[c]` says that clique c counts, and only then may `weight[c]` be positive.
    """
    program = Program()
    least, most = _limits(instance)
    entry, clique = incidence(instance.pattern, cliques)  # `clique[i]` holds `entry[i]`
    # A clique weighs no more than the upper limit of any entry that it holds.
    top = np.full(len(cliques), _heaviest_clique(least, most))
    np.minimum.at(top, clique, most[entry])
    used = program.add_variables(len(cliques), cost=1)
    weight = program.add_variables(len(cliques), upper_bounds=top, integer=False)
    program.add_at_most(0, (1, weight), (-top, used))  # weight ≤ top·used
    # For each entry: least ≤ Σ weight ≤ most, summed over the cliques that hold it.
    program.add_sums(entry, weight[clique], 1, least, most)
    # An entry with a positive lower limit needs a used clique. This tightens the relaxation.
    exact_least, _ = ends_of(instance)  # unscaled, and without the margin
    fewest_used = np.where(exact_least > 0, 1.0, 0.0)
    program.add_sums(entry, used[clique], 1, fewest_used, np.full(len(fewest_used), np.inf))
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

    `layout` has the number k of columns, and fixes some 0/1 variables to break their symmetry.
    """
    model = cells(problem, layout)  # the 0/1 variables, but for those that `layout` fixes
    program = model.program
    instance = problem.pattern  # the graph of the pairs that a clique may hold
    least, most = _limits(problem)
    top = _heaviest_clique(least, most)
    top_share = np.minimum(most, top)  # for each entry
    weight = program.add_variables(layout.k, upper_bounds=top, integer=False)

    entry_at = _entry_numbers(instance)
    products = layout.products(instance, include_forced=True)
    is_non_edge = entry_at[products.u, products.v] < 0
    model.keep_apart(products.where(is_non_edge))  # not both factors may be 1

    products = products.where(~is_non_edge)
    entry = entry_at[products.u, products.v]
    a, b = _variable_factors(model, products)
    share = _add_shares(program, weight[products.column], a, b, top_share[entry], big_m=top)
    program.add_sums(entry, share, 1, least, most)  # for each entry: least ≤ Σ share ≤ most
    return model


def _variable_factors(model: Assignment, products: Products) -> tuple[Array, Array]:
    """Return the different variables (a, b) among each product's factors, padded with -1.

    A factor that is fixed at 1 has no variable. So the factors (fixed, 7) and (7, 7) both give
    (7, -1), and two fixed factors give (-1, -1).
    """
    first, second = model.factors(products)  # -1 for a fixed factor, which is below any variable
    a = np.maximum(first, second)
    b = np.where(first == second, -1, np.minimum(first, second))
    return a, b


def _add_shares(
    program: Program, weight: Array, a: Array, b: Array, top: Array, big_m: float
) -> Array:
    """Return for each product a variable that is constrained to share = weight·a·b.

    The arrays have an element for each product: the variable of its column's weight, its
    `_variable_factors`, and the most that its share may be. No weight exceeds `big_m`.
    """
    has_a, has_b = a >= 0, b >= 0  # a product that has b also has a
    share = weight.copy()  # where both factors are fixed, the share is the weight itself
    share[has_a] = program.add_variables(int(has_a.sum()), upper_bounds=top[has_a], integer=False)

    # share ≤ weight
    program.add_at_most(0, (1, share[has_a]), (-1, weight[has_a]))
    # share ≤ top·factor, so it is 0 if a factor is 0
    for factor, present in (a, has_a), (b, has_b):
        program.add_at_most(0, (1, share[present]), (-top[present], factor[present]))
    # share ≥ weight − big_m·(2 − a − b), so it is the whole weight if both factors are 1
    program.add_at_most(
        2 * big_m, (1, weight[has_b]), (-1, share[has_b]), (big_m, a[has_b]), (big_m, b[has_b])
    )
    # share ≥ weight − big_m·(1 − a), which is the same for a single factor
    only_a = has_a & ~has_b
    program.add_at_most(big_m, (1, weight[only_a]), (-1, share[only_a]), (big_m, a[only_a]))
    return share
