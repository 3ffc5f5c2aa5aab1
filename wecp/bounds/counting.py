"""Schönheim's bound, for a limit on the size of cliques.

A clique of at most s vertices gives each of them at most s − 1 pairs, so a vertex lies in at least
its pairs' needs over s − 1, rounded up. All those places together fill cliques of s.
"""

from dataclasses import replace

import numpy as np

from wecp.bounds.bound import NO_BOUND, Bound
from wecp.instance import Array
from wecp.ranged import ANY, Ranged
from wecp.runtime.switches import technique


@technique("counting", otherwise=lambda _: NO_BOUND)
def counting_bound(graph: Ranged) -> Bound:
    """Return Schönheim's bound: the places that the vertices need, over the largest size."""
    if graph.max_size == ANY:
        return NO_BOUND
    value = -(-int(least_cliques(graph).sum(dtype=object)) // int(graph.max_size))
    if graph.max_size == 1 and graph.low[: graph.m].any():
        value = graph.ceiling() + 1
    return Bound(value, "counting bound", {"kind": "counting"})


@technique("counting", otherwise=lambda graph: graph)
def tightened(graph: Ranged) -> Ranged:
    """`graph` with the lower ends that the limit on size implies for its vertices."""
    if graph.distinct:
        return graph
    least = np.minimum(least_cliques(graph), graph.high[graph.m :]).astype(np.int64)
    return replace(graph, low=np.append(graph.low[: graph.m], least))


def least_cliques(graph: Ranged) -> Array:
    """Return for each vertex how many cliques it lies in at least."""
    needs = (graph.low > 0 if graph.distinct else graph.low).astype(np.int64)
    if not 1 < graph.max_size < ANY:
        return needs[graph.m :]
    pairs = np.zeros(graph.n, np.int64)
    for ends in graph.tails, graph.heads:
        np.add.at(pairs, ends, needs[: graph.m])
    return np.asarray(np.maximum(needs[graph.m :], -(-pairs // (int(graph.max_size) - 1))))
