"""What kind of noise a flat fit has met, and whether that noise is even."""

from typing import Any

import numpy as np

from wecp.fitting.layers import Layers
from wecp.fitting.noise import NOTHING
from wecp.instance import Array


def unevenness(layers: Layers) -> float:
    """By what share of its weight a typical vertex is missed, beyond what even noise would do.

    Popular vertices, members of unequal strength and clusters of strays all make it large.
    """
    instance, graph = layers.instance, layers.graph

    def at_vertices(values: Array) -> Array:
        ends = np.append(instance.tails, instance.heads)
        return np.bincount(ends, np.tile(values * layers.exact, 2), layers.n)

    fitted, on_gaps = at_vertices(graph.fitted), np.zeros((2, layers.n))
    for layer in layers.laid:
        ends = np.append(instance.tails[layer.edges], instance.heads[layer.edges])
        edges = np.bincount(layer.members.searchsorted(ends), minlength=len(layer.members))
        weight = layer.weight * layers.terms.seen
        on_gaps[:, layer.members] += np.outer([weight, weight**2], len(layer.members) - 1 - edges)
    kept = (strengths := at_vertices(graph.observed)) > 0
    care = strengths[kept] ** -0.5
    terms = np.stack([(fitted + on_gaps[0])[kept], np.ones(len(care))], 1) * care[:, None]
    line = np.linalg.lstsq(terms, 1 / care)[0]
    squares = (
        at_vertices((graph.observed - line[0] * graph.fitted) ** 2) + line[0] ** 2 * on_gaps[1]
    )
    excess = np.sum((1 / care - terms @ line) ** 2) - squares[kept] @ care**2
    return float(np.sqrt(max(excess, 0) / max(strengths.sum(), NOTHING)))


def looseness(layers: Layers) -> float:
    """The error under the cliques, as a share of their weight."""
    graph = layers.graph
    covered = (graph.fitted > NOTHING) & layers.exact
    misses = abs(graph.observed - graph.fitted)[covered].sum() + layers.on_gaps()
    return float(misses / max(graph.fitted[covered].sum() + layers.on_gaps(), NOTHING))


def noise_found(layers: Layers) -> dict[str, Any]:
    """The fields of `Fit.noise`."""
    graph, terms = layers.graph, layers.terms
    covered = graph.fitted > NOTHING
    misses = (graph.observed - graph.fitted)[covered & layers.exact]
    # Counts that are mostly right have no scatter to speak of, only miscounts.
    off = abs(misses) >= 0.5
    scatters = (terms.seen < 1 and len(off)) or off.sum() > 0.4 * len(off)
    unit = layers.grain / layers.instance.scale
    return {
        "strays": int(np.count_nonzero(~covered & (graph.observed > 0))),
        "miscounts": 0 if scatters else int(off.sum()),
        "scatter": float(f"{np.sqrt(np.mean(misses**2)) * unit:.3g}") if scatters else 0.0,
        "seen": round(terms.seen, 2),
        "clustered": False,
        "background": 0.0,
    }
