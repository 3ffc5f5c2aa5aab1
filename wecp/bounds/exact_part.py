"""Many vertices among which every weight is exact. Every exact bound holds on those."""

from dataclasses import replace

import numpy as np

from wecp.instance import Array, Instance
from wecp.ranged import ANY, Ranged


def exact_part(graph: Ranged, seed: int) -> tuple[Array, Instance]:
    """The vertices, and the graph among them, with cliques of any size.

    They are chosen greedily, those first that have the fewest pairs with a range.
    """
    m = graph.m
    ranged = graph.low != graph.high
    loose = graph.pattern.part(np.arange(graph.n), np.flatnonzero(ranged[:m]))
    wildcards = (graph.low[m:] == 0) & (graph.high[m:] == ANY)
    kept = wildcards | (~ranged[m:] & (graph.low[m:] > 0))
    starts, neighbours, _ = loose.rows
    for v in np.argsort(loose.degrees * np.random.default_rng(seed).uniform(1, 1.2, graph.n)):
        if kept[v]:
            kept[neighbours[starts[v] : starts[v + 1]]] = False
    rows = np.flatnonzero(kept)
    part = replace(graph.induced(rows), min_size=1, max_size=ANY).exact()
    assert part is not None
    return rows, part
