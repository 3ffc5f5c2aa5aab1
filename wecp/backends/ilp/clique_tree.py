"""Depth-first branch and bound on the clique model, through all its solutions.

The LP chooses the branches, and integers alone cut them off, so no solver need be believed. The
first branch is always a dive, which finds solutions where a symmetric model stalls a MIP solver.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wecp.bounds.linear.clique_lp import UNIT, CliqueLp
from wecp.errors import Spent
from wecp.instance import Array, Instance, Solution, Vertices
from wecp.runtime import questions

#: The LP's uses are right to within this.
PRECISION = 1e-6


class _Node(NamedTuple):
    """Each clique's least and most uses, and the LP's uses at the parent."""

    low: Array
    high: Array
    uses: Array | None


def solutions_among(
    instance: Instance, cliques: Sequence[Vertices], k: int, programs: float = float("inf")
) -> Iterator[Solution]:
    """Each solution of at most k of these cliques. Raises `Spent` after so many LPs."""
    if not cliques:
        if k >= 0 and instance.ceiling() == 0:
            yield {}
        return
    lp, k = CliqueLp(instance, cliques), min(k, instance.ceiling())
    stack = [_Node(np.zeros(lp.count, np.int64), np.full(lp.count, instance.heaviest), None)]
    questions.note_size(lp.count, len(lp.wanted))
    by_entry = lp.entries.T.tocsr()
    while stack:
        low, high, uses = stack.pop()
        left = lp.wanted - by_entry @ low
        if not left.any():
            if low.sum() <= k:
                yield {cliques[c]: int(low[c]) for c in low.nonzero()[0].tolist()}
            continue
        room = np.minimum.reduceat(left[lp.entries.indices], lp.entries.indptr[:-1])
        high = np.minimum(high, low + room)
        if low.sum() >= k or (by_entry @ (high - low) < left).any():
            continue
        if uses is None or (uses < low - PRECISION).any() or (uses > high + PRECISION).any():
            if (programs := programs - 1) < 0:
                raise Spent("the search of the clique model stopped without an answer")
            questions.note_work("nodes", 1)
            lp.confine(low, high)
            uses, prices, _ = lp.solve()
            if (affordable := _affordable(lp, prices, low, high, k)) is None:
                continue
            high = affordable
        if (low < high).any():
            stack += _branches(_Node(low, high, uses), uses)


def _affordable(lp: CliqueLp, prices: Array, low: Array, high: Array, k: int) -> Array | None:
    """The most uses that these prices leave each clique, or None if they show k to be too few."""
    reduced = UNIT - lp.entries @ prices
    spare = k * UNIT - _dot(prices, lp.wanted) - _dot(reduced, np.where(reduced > 0, low, high))
    if spare < 0:
        return None
    more = np.where(reduced > 0, min(spare, 2**62) // reduced.clip(1), high)
    return high if spare > 2**62 else np.minimum(high, low + more)


def _dot(a: Array, b: Array) -> int:
    both = (a != 0) & (b != 0)
    return int(a[both].astype(object) @ b[both].astype(object))


def _branches(node: _Node, uses: Array) -> list[_Node]:
    """The clique that the LP wants most is used that often or, failing that, less."""
    c = int(np.where(node.low < node.high, uses - node.low, -1).argmax())
    times = np.clip(round(uses[c]), node.low[c] + 1, node.high[c])
    low, high = node.low.copy(), node.high.copy()
    low[c], high[c] = times, times - 1
    return [node._replace(high=high), node._replace(low=low)]
