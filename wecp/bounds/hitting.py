"""A search tree that refutes k for `distinct`, where each clique counts once whatever its weight.

The usual LP bounds nothing there. Instead, each node of the tree has a set of *used* cliques. An
*entry* is an edge or a weighted vertex, and A is the entries' weights. Give each entry a price, so
that a clique *costs* the sum of its entries' prices, and A costs Σ weight·price.

If no weights make the used cliques add up to A, then by Farkas's lemma there are prices at which
A's cost is positive and no used clique's is. So one of the *costly* cliques, those of positive
cost, must be used too, and the node has a child for each. A *case* is a node's prices. The tree
grows fast with k, and so reaches only small graphs.

In this file `matrix` has a 0/1 row of entries for each clique, `wanted` is A, and `allowed` marks
the cliques that a node has not excluded. The `tolerance` is how far a solution may miss a weight.
"""

from typing import Any

import numpy as np

from wecp.bounds.settings import (
    FARKAS_SCALE,
    MARGIN,
    MOST_DISTINCT_CLIQUES,
    PLAIN_CASES_PER_PROGRAM,
)
from wecp.errors import GaveUp
from wecp.instance import Array, Instance, Vertices
from wecp.structures.solutions import incidence, targets


def hitting_cases(
    instance: Instance, cliques: list[Vertices], k: int, programs: float
) -> list[dict[str, Any]] | None:
    """Return the cases that refute k, depth first, or None if that takes over `programs` LPs.

    Raises `GaveUp` if the cliques are too many, or if no refuting prices are found for some node.
    """
    if len(cliques) > MOST_DISTINCT_CLIQUES:
        raise GaveUp
    wanted = targets(instance)
    cases = []
    matrix = np.zeros((len(cliques), len(wanted)), np.int64)
    entry, clique = incidence(instance, cliques)
    matrix[clique, entry] = 1
    # The nodes to visit, each as its used cliques and its mask `allowed`.
    waiting: list[tuple[list[int], Array]] = [([], np.ones(len(cliques), bool))]
    programs_left = programs
    while waiting:
        used, allowed = waiting.pop()
        prices = _prices_without_lp(matrix, wanted, instance.tolerance, used, allowed)
        # A case without an LP is charged as a fraction of one.
        programs_left -= 1 if prices is None else 1 / PLAIN_CASES_PER_PROGRAM
        if programs_left < 0:
            return None
        if prices is None:
            prices = _farkas_prices(matrix, wanted, instance.tolerance, used, allowed)
        cases.append({"prices": prices})
        if len(used) >= k:  # one more clique would be too many
            continue
        costly = np.flatnonzero(allowed & (matrix @ prices > 0)).tolist()
        # Each child uses one costly clique, and excludes those before it. The children are pushed
        # in reverse, so that the first is visited first.
        for at in reversed(range(len(costly))):
            left = allowed.copy()
            left[costly[:at]] = False
            waiting.append(([*used, costly[at]], left))
    return cases


def _prices_without_lp(
    matrix: Array, wanted: Array, tolerance: int, used: list[int], allowed: Array
) -> Array | None:
    """Return prices that refute this choice of cliques without solving an LP, or None.

    It looks for a heavy entry and a lighter one such that each used clique with the heavy entry has
    the light one too. The heavy entry gets the price 1 and the light one -1. The light one may be a
    dummy that no clique holds. Of all such pairs, it takes the one that makes the fewest cliques
    costly.

    For example, let edge ab weigh 3 and edge ac 1, and let abc be the only used clique. With the
    price 1 on ab and -1 on ac, abc costs 0 but A costs 2. So a clique with ab and without ac is
    needed.
    """
    # A solution may miss both weights by the tolerance, so they must differ by more than twice
    # that. The dummy, appended last, is exactly 0 in every solution, so there one tolerance is
    # enough. Giving it the weight -tolerance lets the same test serve for both.
    weights = np.append(wanted, -tolerance)
    # These tables have a row for each heavy entry, and a column for each light one.
    is_heavier = weights[:, None] - weights > 2 * tolerance
    no_used_is_costly = _count_costly(matrix[used]) == 0
    refuting = is_heavier & no_used_is_costly
    if not refuting.any():
        return None
    too_many = len(matrix) + 1
    costly_counts = np.where(refuting, _count_costly(matrix[allowed]), too_many)
    heavy, light = np.unravel_index(costly_counts.argmin(), costly_counts.shape)
    prices = np.zeros(len(weights), np.int64)
    prices[heavy], prices[light] = 1, -1
    return prices[:-1]  # without the dummy


def _count_costly(rows: Array) -> Array:
    """Return a table whose [e, f] counts the cliques of `rows` that hold entry e but not entry f.

    It has a last row and column for the dummy entry, which no clique holds.
    """
    holds = np.hstack([rows, np.zeros((len(rows), 1), np.int64)])
    counts: Array = holds.T @ (1 - holds)
    return counts


def _farkas_prices(
    matrix: Array, wanted: Array, tolerance: int, used: list[int], allowed: Array
) -> Array:
    """Return integer prices at which A's cost is positive and no used clique's is.

    Raises `GaveUp` if the LP finds none, or if rounding spoils them.
    """
    real = _real_prices(matrix, wanted, tolerance, used, allowed)
    # Scale to integers of at most `FARKAS_SCALE`, and check the claim again in exact arithmetic.
    prices = np.rint(real * FARKAS_SCALE / abs(real).max()).astype(np.int64)
    exact = prices.astype(object)
    # A's cost, if each weight is off by the tolerance in the direction that lowers it.
    least_cost = exact @ wanted - tolerance * abs(exact).sum()
    if (matrix[used] @ prices > 0).any() or least_cost <= 0:
        raise GaveUp
    return np.asarray(prices)


def _real_prices(
    matrix: Array, wanted: Array, tolerance: int, used: list[int], allowed: Array
) -> Array:
    """Return the prices for `_farkas_prices` in floating point, from an LP, or raise `GaveUp`.

    Each price is `plus` - `minus`. The variables, all ≥ 0, are each entry's `plus`, then each
    entry's `minus`, and then each allowed clique's `excess`: how far its cost may be positive.
    Minimising the excesses tends to leave few cliques costly, and so the node few children.
    """
    from scipy.optimize import linprog

    entries = len(wanted)
    cliques = matrix[allowed]

    # For each clique: its cost - its excess ≤ -MARGIN. A used clique's row has no excess, and the
    # margin keeps its cost from turning positive when it is rounded.
    has_excess = [c not in used for c in np.flatnonzero(allowed)]
    clique_rows = np.hstack([cliques, -cliques, -np.diag(has_excess).astype(float)])
    clique_limits = np.full(len(cliques), -MARGIN)

    # A's cost must be positive: slack·Σ(plus + minus) - Σ weight·price ≤ -1. The weights and the
    # tolerance (`slack`) are scaled so that the heaviest weight is 1.
    weights = (wanted / wanted.max()).astype(float)
    slack = tolerance / wanted.max()
    total_row = np.concatenate([slack - weights, slack + weights, np.zeros(len(cliques))])

    # Minimise Σ excess + MARGIN·Σ(plus + minus).
    objective = np.append(np.full(2 * entries, MARGIN), np.ones(len(cliques)))
    rows = np.vstack([clique_rows, total_row])
    found = linprog(objective, rows, np.append(clique_limits, -1)).x
    if found is None:
        raise GaveUp
    plus, minus = found[:entries], found[entries : 2 * entries]
    return np.asarray(plus - minus)
