"""Depth-first branch and bound that enumerates all solutions of the clique model.

The clique model has a variable for the number of *uses* of each clique, and an equation for each
*entry*, which is the weight of an edge or of a vertex. The LP's duals are the *prices* of the
entries, as integers in which `UNIT` is the cost of one clique.

The floating-point LP only guides the branching. Branches are pruned in exact integers, so no solver
need be trusted. At each node the search first follows the LP's solution. Such diving succeeds
even where the model's symmetry stalls a MIP solver.

`lp.entries` is a sparse 0/1 matrix with a row for each clique and a column for each entry, and
`lp.wanted` has the entries' weights.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wecp.bounds.linear.clique_lp import UNIT, CliqueLp
from wecp.errors import Spent
from wecp.instance import Array, Instance, Solution, Vertices
from wecp.runtime import questions

#: The tolerance on the LP's values, in uses of a clique.
PRECISION = 1e-6

#: The largest `slack` in `_tightened_high` that may enter NumPy, so that sums fit 64 bits.
MOST_SLACK = 2**62


class _Node(NamedTuple):
    """The lower and the upper limit on each clique's uses, and the parent's LP solution, if any."""

    low: Array
    high: Array
    uses: Array | None


def solutions_among(
    instance: Instance, cliques: Sequence[Vertices], k: int, most_lps: float = float("inf")
) -> Iterator[Solution]:
    """Yield each solution of at most k of these cliques. Raise `Spent` after `most_lps` LPs."""
    # `instance.ceiling()` is an upper bound on the number of cliques of a solution.
    if not cliques:
        if k >= 0 and instance.ceiling() == 0:
            yield {}  # the graph has no weight at all, so the empty set of cliques solves it
        return
    lp = CliqueLp(instance, cliques)
    k = min(k, instance.ceiling())
    # At the root, a clique may be used from 0 times up to the largest weight.
    stack = [_Node(np.zeros(lp.count, np.int64), np.full(lp.count, instance.heaviest), None)]
    lps_left = most_lps
    questions.note_size(lp.count, len(lp.wanted))  # for the statistics: variables and equations
    by_entry = lp.entries.T.tocsr()  # `by_entry @ uses` is what these uses add to each entry
    # The entries of all cliques in one array, and where each clique's entries start in it.
    entries_of_cliques, clique_starts = lp.entries.indices, lp.entries.indptr[:-1]
    while stack:
        low, high, uses = stack.pop()

        # The uses in `low` are already decided. If no entry lacks anything more, this is a leaf.
        lacking = lp.wanted - by_entry @ low
        if not lacking.any():
            if low.sum() <= k:
                yield {cliques[c]: int(low[c]) for c in low.nonzero()[0].tolist()}
            continue

        # room[c], the most further uses of clique c, is the least that any of its entries lacks.
        room = np.minimum.reduceat(lacking[entries_of_cliques], clique_starts)
        high = np.minimum(high, low + room)
        # Prune if no clique may be added, or if all allowed uses cannot fill some entry.
        if low.sum() >= k or (by_entry @ (high - low) < lacking).any():
            continue

        # Solve the LP and prune by its prices, unless the parent's solution is within the limits.
        if uses is None or (uses < low - PRECISION).any() or (uses > high + PRECISION).any():
            lps_left -= 1
            if lps_left < 0:
                raise Spent("the search of the clique model stopped without an answer")
            questions.note_work("nodes", 1)
            lp.confine(low, high)  # sets the bounds of the LP's variables
            uses, prices, _ = lp.solve()
            tightened = _tightened_high(lp, prices, low, high, k)
            if tightened is None:
                continue
            high = tightened

        if (low < high).any():
            stack += _branches(_Node(low, high, uses), uses)


def _tightened_high(lp: CliqueLp, prices: Array, low: Array, high: Array, k: int) -> Array | None:
    """Return `high` tightened by reduced-cost fixing, or None if the prices show that k is too few.

    A clique's `reduced` cost is UNIT minus the prices of its entries. Whatever the prices are, a
    solution of at most k cliques has

        k·UNIT ≥ UNIT·Σ uses = prices·wanted + reduced·uses.

    Between `low` and `high`, the uses `cheapest` minimise the right side, and leave it `slack`
    below k·UNIT. If reduced > 0, each use beyond `low` spends `reduced` of that slack, so the
    clique has at most low + slack // reduced uses.
    """
    reduced = UNIT - lp.entries @ prices
    is_costly = reduced > 0
    cheapest = np.where(is_costly, low, high)
    slack = k * UNIT - _dot(prices, lp.wanted) - _dot(reduced, cheapest)
    if slack < 0:
        return None
    if slack > MOST_SLACK:
        return high  # tightening is optional, and could overflow here
    more_uses = slack // reduced.clip(1)  # the clip avoids dividing by 0 for the other cliques
    most: Array = np.where(is_costly, np.minimum(high, low + more_uses), high)
    return most


def _dot(a: Array, b: Array) -> int:
    """Return the dot product in Python's integers, which cannot overflow."""
    both = (a != 0) & (b != 0)
    return int(a[both].astype(object) @ b[both].astype(object))


def _branches(node: _Node, uses: Array) -> list[_Node]:
    """Return a node's two children, with the one to search first at the end.

    The branching clique is the unfixed one whose LP value is furthest above its lower limit. The
    child searched first uses that clique at least `times` times, which is the rounded LP value kept
    within the limits. The other child uses it fewer times.
    """
    is_unfixed = node.low < node.high
    clique = int(np.where(is_unfixed, uses - node.low, -1).argmax())
    times = np.clip(round(uses[clique]), node.low[clique] + 1, node.high[clique])
    low, high = node.low.copy(), node.high.copy()
    low[clique] = times
    high[clique] = times - 1
    fewer_times = node._replace(high=high)
    at_least_times = node._replace(low=low)
    return [fewer_times, at_least_times]
