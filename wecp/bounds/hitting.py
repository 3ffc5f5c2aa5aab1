"""A search tree that refutes k for `distinct`, where each clique counts once whatever its weight.

The LP bounds nothing there. Instead, a node has a set of *used* cliques. If no weights make them
add up to A, then by Farkas's lemma the entries (edges and weighted vertices) have prices at which
A's total is positive and no used clique's is. So one of the *costly* cliques, those of positive
price, must be used too, and the node has a child for each. A *case* is a node's prices. The tree
grows fast with k, and so reaches only small pieces.

In this file `matrix` has a 0/1 row of entries for each clique, `wanted` has the entries' weights,
and `allowed` marks the cliques that a node has not excluded.

A is the weight matrix, and the `tolerance` is how far a solution may miss each weight.
"""

from typing import Any

import numpy as np

from wecp.bounds.settings import LARGEST, MARGIN, MOST_DISTINCT_CLIQUES, PLAIN_CASES_A_PROGRAM
from wecp.errors import GaveUp
from wecp.instance import Array, Instance, Vertices
from wecp.structures.solutions import incidence, targets


def hitting_cases(
    instance: Instance, cliques: list[Vertices], k: int, programs: float
) -> list[dict[str, Any]] | None:
    """Return the cases that refute k, depth first, or None if `programs` LPs are too few.

    Raises `GaveUp` if the cliques are too many, or if some node has no such prices.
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
    while waiting:
        used, allowed = waiting.pop()
        prices = _prices_without_lp(matrix, wanted, instance.tolerance, used, allowed)
        # A case without an LP is charged as a fraction of one.
        programs -= 1 if prices is None else 1 / PLAIN_CASES_A_PROGRAM
        if programs < 0:
            return None
        if prices is None:
            prices = _farkas_prices(matrix, wanted, instance.tolerance, used, allowed)
        cases.append({"prices": prices})
        if len(used) >= k:  # one more clique would be too many
            continue
        costly = np.flatnonzero(allowed & (matrix @ prices > 0)).tolist()
        # Each child uses one costly clique, and excludes those before it.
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
    """
    inside = np.hstack([matrix[used], np.zeros((len(used), 1), np.int64)])  # add the dummy
    others = np.hstack([matrix[allowed], np.zeros((allowed.sum(), 1), np.int64)])
    # Two weights must differ by over twice the tolerance. The dummy's 0 is exact, so it gets a head
    # start of one tolerance.
    amounts = np.append(wanted, -tolerance)
    # For 0/1 rows X, (X.T @ (1 - X))[e, f] counts the cliques that hold entry e but not entry f.
    refuting = (inside.T @ (1 - inside) == 0) & (amounts[:, None] - amounts > 2 * tolerance)
    if not refuting.any():
        return None
    too_many = len(matrix) + 1
    costly_counts = np.where(refuting, others.T @ (1 - others), too_many)
    heavy, light = np.unravel_index(costly_counts.argmin(), costly_counts.shape)
    prices = np.zeros(len(amounts), np.int64)
    prices[heavy], prices[light] = 1, -1
    return prices[:-1]  # without the dummy


def _farkas_prices(
    matrix: Array, wanted: Array, tolerance: int, used: list[int], allowed: Array
) -> Array:
    """Return integer prices at which A's total is positive and no used clique's is, or raise
    `GaveUp`.

    An LP finds them. Its variables are the prices' positive parts, their negative parts, and for
    each allowed clique an excess, which bounds its price and is minimised. A used clique gets no
    excess.
    """
    from scipy.optimize import linprog

    scaled = (wanted / wanted.max()).astype(float)
    slack = tolerance / wanted.max()
    rows = matrix[allowed]
    excesses = -np.diag([c not in used for c in np.flatnonzero(allowed)]).astype(float)
    # With ≤ -1, this row says: prices·scaled - slack·Σ|prices| ≥ 1.
    need = np.concatenate([slack - scaled, slack + scaled, np.zeros(len(rows))])
    limits = np.vstack([np.hstack([rows, -rows, excesses]), need])
    # The small `MARGIN` is the cost of a price's size, and also how far each clique's price must
    # stay below its excess, so that rounding does not turn it positive.
    costs = np.append(np.full(2 * len(wanted), MARGIN), np.ones(len(rows)))
    found = linprog(costs, limits, np.append(np.full(len(rows), -MARGIN), -1)).x
    if found is None:
        raise GaveUp
    real = found[: len(wanted)] - found[len(wanted) : 2 * len(wanted)]
    # Scale to integers of at most `LARGEST`, and check the claim again in exact arithmetic.
    prices = np.rint(real * LARGEST / abs(real).max()).astype(np.int64)
    exact = prices.astype(object)
    if (matrix[used] @ prices > 0).any() or exact @ wanted <= tolerance * abs(exact).sum():
        raise GaveUp
    return np.asarray(prices)
