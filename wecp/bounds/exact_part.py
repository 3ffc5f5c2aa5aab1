"""An induced subgraph without ranges, of a problem that has ranges.

Each solution restricts to one of the subgraph, so any lower bound for exact weights applies.

A graph's `low` and `high` hold the ends of the ranges, for its m pairs and then its n vertices.
`ANY` stands for no upper end.
"""

from dataclasses import replace

import numpy as np

from wecp.instance import Array, Instance
from wecp.ranged import ANY, Ranged


def exact_part(graph: Ranged, seed: int) -> tuple[Array, Instance]:
    """Return many vertices among which every weight is exact, and the graph that they induce.

    That graph has no limits on the sizes of cliques. The vertices are a greedy independent set
    among the pairs with a range, by low degree there. `seed` perturbs that order.
    """
    m = graph.m
    ranged = graph.low != graph.high
    # The graph of the pairs whose weight is not exact.
    conflicts = graph.pattern.part(np.arange(graph.n), np.flatnonzero(ranged[:m]))
    wildcards = (graph.low[m:] == 0) & (graph.high[m:] == ANY)
    # A vertex qualifies if it is unconstrained, or has an exact positive weight.
    kept = wildcards | (~ranged[m:] & (graph.low[m:] > 0))
    starts, neighbours, _ = conflicts.rows
    for v in np.argsort(conflicts.degrees * np.random.default_rng(seed).uniform(1, 1.2, graph.n)):
        if kept[v]:
            kept[neighbours[starts[v] : starts[v + 1]]] = False
    rows = np.flatnonzero(kept)
    part = replace(graph.induced(rows), min_size=1, max_size=ANY).exact()
    assert part is not None
    return rows, part
