"""Find an induced subgraph with exact weights, in a problem whose weights may be ranges.

A solution of the problem, restricted to the subgraph's vertices, solves the subgraph. So a lower
bound on the subgraph, by any method for exact weights, holds for the whole problem.

A graph's `low` and `high` hold the ends of the ranges, for its m pairs and then its n vertices.
`ANY` stands for no upper end.
"""

from dataclasses import replace

import numpy as np

from wecp.instance import Array, Instance
from wecp.ranged import ANY, Ranged

#: Each degree is multiplied by a random factor from 1 to this, so that seeds give different orders.
MOST_JITTER = 1.2


def exact_part(graph: Ranged, seed: int) -> tuple[Array, Instance]:
    """Return many vertices among which every weight is exact, and the graph that they induce.

    Two vertices *conflict* if their pair has a range. The result is an independent set in the graph
    of conflicts, chosen greedily from the lowest degree up. `seed` perturbs that order. The induced
    graph has no limits on the sizes of cliques.
    """
    m = graph.m
    has_range = graph.low != graph.high
    # `pattern` has the m pairs as its edges. Keep all its vertices, and the edges with a range.
    conflicts = graph.pattern.part(np.arange(graph.n), np.flatnonzero(has_range[:m]))
    is_unconstrained = (graph.low[m:] == 0) & (graph.high[m:] == ANY)
    # An `Instance` can express only two kinds of vertex: unconstrained, or of one positive weight.
    kept = is_unconstrained | (~has_range[m:] & (graph.low[m:] > 0))
    starts, neighbours, _ = conflicts.rows
    jitter = np.random.default_rng(seed).uniform(1, MOST_JITTER, graph.n)
    for v in np.argsort(conflicts.degrees * jitter):
        if kept[v]:
            kept[neighbours[starts[v] : starts[v + 1]]] = False
    vertices = np.flatnonzero(kept)
    part = replace(graph.induced(vertices), min_size=1, max_size=ANY).exact()
    assert part is not None  # no range and no limit on size is left
    return vertices, part
