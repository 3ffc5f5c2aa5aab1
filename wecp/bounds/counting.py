"""Schönheim's bound, for a limit s = `max_size` on the size of cliques.

Each pair and each vertex has a range, from `low` to `high`, for the number of cliques that hold it.
A clique covers at most s − 1 of the pairs at a vertex v. So the cliques through v number at least

    r(v) = max(low(v), ⌈Σ low(v, u) / (s − 1)⌉), with the sum over the other vertices u.

A clique holds at most s vertices, so there are at least ⌈Σ r(v) / s⌉ cliques.

The arrays `low` and `high` list first the m pairs, which join `tails` to `heads`, and then the n
vertices. `ANY` is infinity, for no limit. With `distinct`, cliques have real weights and count once
each, and a range bounds their total weight instead of their number.
"""

from dataclasses import replace

import numpy as np

from wecp.bounds.bound import NO_BOUND, Bound
from wecp.instance import Array
from wecp.ranged import ANY, Ranged
from wecp.runtime.switches import technique


@technique("counting", otherwise=lambda _: NO_BOUND)
def counting_bound(graph: Ranged) -> Bound:
    """Return Schönheim's bound ⌈Σ r(v) / s⌉, or no bound if the size is not limited."""
    if graph.max_size == ANY:
        return NO_BOUND
    memberships = int(least_cliques(graph).sum(dtype=object))  # Σ r(v), without overflow
    value = -(-memberships // int(graph.max_size))  # rounded up
    if graph.max_size == 1 and graph.low[: graph.m].any():
        # A single vertex covers no pair, so there is no solution. Any solvable problem has one
        # with at most `ceiling` cliques, so a higher bound means "infeasible".
        value = graph.ceiling() + 1
    return Bound(value, "counting bound", {"kind": "counting"})


@technique("counting", otherwise=lambda graph: graph)
def tightened(graph: Ranged) -> Ranged:
    """Return `graph` with each vertex's lower end raised to r(v), but not past its upper end."""
    if graph.distinct:  # r(v) is a number of cliques, and says nothing of their total weight
        return graph
    least = np.minimum(least_cliques(graph), graph.high[graph.m :]).astype(np.int64)
    return replace(graph, low=np.append(graph.low[: graph.m], least))


@technique("counting", otherwise=lambda _: None)
def all_largest(graph: Ranged, k: int) -> Ranged | None:
    """Return the problem with all cliques of size s, or None if k cliques do not force that.

    It is forced if Σ r(v) = k·s. Then each vertex v lies in exactly r(v) cliques, which cover its
    pairs r(v)·(s − 1) times in all. So the ranges narrow too: with

        surplus(v) = r(v)·(s − 1) − Σ low(v, u),

    a pair (v, u) lies in at most low(v, u) + min(surplus(v), surplus(u)) cliques.
    """
    if graph.distinct or graph.unlisted:  # `unlisted` lets cliques hold pairs besides the m listed
        return None
    if not max(graph.min_size, 2) <= graph.max_size < ANY:
        return None
    size = int(graph.max_size)
    least = least_cliques(graph).astype(object)  # Python's integers, which cannot overflow
    if k <= 0 or least.sum() != k * size:
        return None
    surplus = least * (size - 1) - _sums_over_pairs(graph, graph.low)
    pair_limits = graph.low[: graph.m] + np.minimum(surplus[graph.tails], surplus[graph.heads])
    high = np.minimum(graph.high, np.append(pair_limits, least)).astype(graph.high.dtype)
    return replace(tightened(graph), high=high, min_size=size).tidied()  # drops pairs fixed at 0


def least_cliques(graph: Ranged) -> Array:
    """Return r(v) for each vertex v: a lower bound on the number of cliques that hold v."""
    # The cliques that each pair and vertex needs. With `distinct`, one can carry any weight.
    needs = (graph.low > 0 if graph.distinct else graph.low).astype(np.int64)
    if not 1 < graph.max_size < ANY:  # the pairs give a bound only for a finite s above 1
        return needs[graph.m :]
    for_pairs = -(-_sums_over_pairs(graph, needs) // (int(graph.max_size) - 1))  # rounded up
    return np.asarray(np.maximum(needs[graph.m :], for_pairs))


def _sums_over_pairs(graph: Ranged, needs: Array) -> Array:
    """Return for each vertex the sum of `needs` over its pairs."""
    sums = np.zeros(graph.n, np.int64)
    for ends in graph.tails, graph.heads:
        np.add.at(sums, ends, needs[: graph.m])
    return sums
