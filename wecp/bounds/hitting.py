"""The cases of a tree for distinct cliques, where the LP bounds nothing.

If the cliques in use cannot add up to A, then by Farkas's lemma there are prices at which A costs
something and none of them does. One of the costly cliques must be used too. The tree grows fast
with k, and so reaches only small pieces.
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
    """The cases, depth first, or None if they take more linear programs than these."""
    if len(cliques) > MOST_DISTINCT_CLIQUES:
        raise GaveUp
    wanted = targets(instance)
    cases = []
    matrix = np.zeros((len(cliques), len(wanted)), np.int64)
    matrix[incidence(instance, cliques)[::-1]] = 1
    waiting: list[tuple[list[int], Array]] = [([], np.ones(len(cliques), bool))]
    while waiting:
        used, allowed = waiting.pop()
        prices = _plain_prices(matrix, wanted, instance.tolerance, used, allowed)
        programs -= 1 if prices is None else 1 / PLAIN_CASES_A_PROGRAM
        if programs < 0:
            return None
        if prices is None:
            prices = _farkas_prices(matrix, wanted, instance.tolerance, used, allowed)
        cases.append({"prices": prices})
        costly = np.flatnonzero(allowed & (matrix @ prices > 0)).tolist() if len(used) < k else []
        for at in reversed(range(len(costly))):
            left = allowed.copy()
            left[costly[:at]] = False
            waiting.append(([*used, costly[at]], left))
    return cases


def _plain_prices(
    matrix: Array, wanted: Array, tolerance: int, used: list[int], allowed: Array
) -> Array | None:
    """Return prices that refute this choice of cliques without solving an LP, or None.

    They come from an entry that no used clique holds, or that outweighs another entry which all its
    used cliques hold too. That entry costs 1, and the other -1.
    """
    inside = np.hstack([matrix[used], np.zeros((len(used), 1), np.int64)])  # the last is no entry
    others = np.hstack([matrix[allowed], np.zeros((allowed.sum(), 1), np.int64)])
    amounts = np.append(wanted, -tolerance)
    telling = (inside.T @ (1 - inside) == 0) & (amounts[:, None] - amounts > 2 * tolerance)
    if not telling.any():
        return None
    costly = np.where(telling, others.T @ (1 - others), len(matrix) + 1)
    heavy, light = np.unravel_index(costly.argmin(), costly.shape)
    prices = np.zeros(len(amounts), np.int64)
    prices[heavy], prices[light] = 1, -1
    return prices[:-1]


def _farkas_prices(
    matrix: Array, wanted: Array, tolerance: int, used: list[int], allowed: Array
) -> Array:
    """Return integer prices at which A costs something and no used clique does, or give up.

    An LP finds them, as a difference of two vectors, and makes the other cliques as cheap as can
    be.
    """
    from scipy.optimize import linprog

    scaled = (wanted / wanted.max()).astype(float)
    slack = tolerance / wanted.max()
    rows = matrix[allowed]
    excesses = -np.diag([c not in used for c in np.flatnonzero(allowed)]).astype(float)
    need = np.concatenate([slack - scaled, slack + scaled, np.zeros(len(rows))])
    limits = np.vstack([np.hstack([rows, -rows, excesses]), need])
    costs = np.append(np.full(2 * len(wanted), MARGIN), np.ones(len(rows)))
    found = linprog(costs, limits, np.append(np.full(len(rows), -MARGIN), -1)).x
    if found is None:
        raise GaveUp
    real = found[: len(wanted)] - found[len(wanted) : 2 * len(wanted)]
    prices = np.rint(real * LARGEST / abs(real).max()).astype(np.int64)
    exact = prices.astype(object)
    if (matrix[used] @ prices > 0).any() or exact @ wanted <= tolerance * abs(exact).sum():
        raise GaveUp
    return np.asarray(prices)
