"""Both integer programs for `distinct`, where a clique has a real weight and counts once.

See `encodings/weighted.md`. Weights are scaled so that the heaviest entry of A is `RANGE`. A solver
only picks the cliques; their exact weights are worked out afterwards.
"""

from collections.abc import Sequence

import numpy as np

from wecp.encodings.assignment import Assignment, cells
from wecp.encodings.cliques import CliqueModel
from wecp.encodings.pinning import Layout
from wecp.encodings.program import Program
from wecp.instance import Array, Vertices
from wecp.ranged import Problem
from wecp.structures.entries import ends_of
from wecp.structures.solutions import incidence

#: The scaled weight of the heaviest entry.
RANGE = 100

#: Each sum may be off by this much more than the tolerance, so that rounding refutes nothing.
PLAY = 1e-7


def _limits(problem: Problem) -> tuple[Array, Array]:
    """The least and the most for each entry, scaled. Without an upper end, the most is infinite."""
    slack = problem.tolerance
    heaviest = max(problem.heaviest, slack, 1)
    play = PLAY if slack else 0
    least, most = ((e.astype(object) * RANGE / heaviest).astype(float) for e in ends_of(problem))
    return least - play, most + play


def _heaviest_clique(least: Array, most: Array) -> float:
    """Return the most that a clique needs to weigh: the largest finite end of any entry."""
    return float(np.where(most < np.inf, most, least).max(initial=0))


def encode_cliques(instance: Problem, cliques: Sequence[Vertices]) -> CliqueModel:
    """Return the clique model with real weights.

    `used[c]` says that clique c counts, and only then may `weight[c]` be positive.
    """
    program = Program()
    least, most = _limits(instance)
    entry, clique = incidence(instance.pattern, cliques)
    top = np.full(len(cliques), _heaviest_clique(least, most))
    np.minimum.at(top, clique, most[entry])
    used = program.fresh(len(cliques), cost=1)
    weight = program.fresh(len(cliques), top=top, integer=False)
    program.add_at_most(0, (1, weight), (-top, used))
    program.add_sums(entry, weight[clique], 1, least, most)
    needy = (ends_of(instance)[0] > 0).astype(float)
    program.add_sums(entry, used[clique], 1, needy, np.full(len(needy), np.inf))
    return CliqueModel(program, cliques)


def encode_assignment(problem: Problem, layout: Layout) -> Assignment:
    """Return the assignment model with real weights.

    Each product has a `share`: the weight of its column if that holds both vertices, and else 0.
    """
    model = cells(problem, layout)
    program = model.program
    instance = problem.pattern
    least, most = _limits(problem)
    top = _heaviest_clique(least, most)
    largest = np.minimum(most, top)
    weight = program.fresh(layout.k, top=top, integer=False)

    entry_at = np.full((instance.n, instance.n), -1)
    entry_at[instance.tails, instance.heads] = np.arange(instance.m)
    weighted = instance.diagonal.nonzero()[0]
    entry_at[weighted, weighted] = instance.m + np.arange(len(weighted))
    products = layout.products(instance, settled=True)
    apart = entry_at[products.u, products.v] < 0
    model.keep_apart(products.where(apart))

    products = products.where(~apart)
    entry = entry_at[products.u, products.v]
    own = weight[products.column]
    a, b = model.factors(products)
    a, b = np.maximum(a, b), np.where(a == b, -1, np.minimum(a, b))  # b is -1 if it adds nothing
    one, two = a >= 0, b >= 0  # the products with at least one undecided factor, and with two
    share = own.copy()
    share[one] = program.fresh(int(one.sum()), top=largest[entry[one]], integer=False)
    # A share is at most its column's weight, 0 if a factor is 0, and all of it if none is.
    program.add_at_most(0, (1, share[one]), (-1, own[one]))
    for factor, there in (a, one), (b, two):
        program.add_at_most(0, (1, share[there]), (-largest[entry[there]], factor[there]))
    program.add_at_most(2 * top, (1, own[two]), (-1, share[two]), (top, a[two]), (top, b[two]))
    one &= ~two
    program.add_at_most(top, (1, own[one]), (-1, share[one]), (top, a[one]))
    program.add_sums(entry, share, 1, least, most)
    return model
