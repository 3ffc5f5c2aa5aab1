"""Schönheim's bound, for a limit s = `max_size` on the size of cliques.

A clique covers at most s − 1 of the pairs at a vertex v. So v lies in at least r(v) = ⌈Σ low(v, u)
/ (s − 1)⌉ cliques, where low(v, u) is the lower end of the pair's range. A clique holds at most s
vertices, so there are at least ⌈Σ r(v) / s⌉ cliques.

A graph's `low` and `high` hold the ends of the ranges: first of its m pairs, which join `tails` to
`heads`, and then of its n vertices. `ANY` is infinity, for no limit. A range bounds the number of
cliques that hold the pair or vertex. With `distinct` it bounds their total weight instead: cliques
have real weights, and each counts once, however heavy.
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
    value = -(-int(least_cliques(graph).sum(dtype=object)) // int(graph.max_size))
    if graph.max_size == 1 and graph.low[: graph.m].any():
        # A single vertex covers no pair, so there is no solution. A bound says that by exceeding
        # the `ceiling`, which no optimum does.
        value = graph.ceiling() + 1
    return Bound(value, "counting bound", {"kind": "counting"})


@technique("counting", otherwise=lambda graph: graph)
def tightened(graph: Ranged) -> Ranged:
    """Return `graph` with each vertex's lower end raised to r(v), but not past its upper end."""
    if graph.distinct:  # r(v) is a number of cliques, and says nothing of their total weight
        return graph
    least = np.minimum(least_cliques(graph), graph.high[graph.m :]).astype(np.int64)
    return replace(graph, low=np.append(graph.low[: graph.m], least))


def least_cliques(graph: Ranged) -> Array:
    """Return for each vertex v the fewest cliques that hold it: r(v), or its lower end if more."""
    # The cliques that each pair and vertex needs. With `distinct`, one can carry any weight.
    needs = (graph.low > 0 if graph.distinct else graph.low).astype(np.int64)
    if not 1 < graph.max_size < ANY:  # r(v) is defined only for a finite s above 1
        return needs[graph.m :]
    pair_needs = np.zeros(graph.n, np.int64)  # for each vertex, the sum over its pairs
    for ends in graph.tails, graph.heads:
        np.add.at(pair_needs, ends, needs[: graph.m])
    return np.asarray(np.maximum(needs[graph.m :], -(-pair_needs // (int(graph.max_size) - 1))))
