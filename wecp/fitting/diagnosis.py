"""What kind of noise a fit has met."""

from typing import Any

import numpy as np

from wecp.fitting.layers import Layers
from wecp.fitting.noise import NOTHING

#: The background is what lies under no strong clique. It counts as clustered if it is this share of
#: the edges and has this many times the triangles of a random graph, and cliques fit this loosely.
BACKGROUND, TRIANGLES, LOOSENESS = 0.2, 4, 0.1

#: Triangles are counted from at most about so many paths of two edges.
MOST_PATHS = 20_000_000


def has_clustered_noise(layers: Layers) -> bool:
    """Whether the graph has structure that is no sum of cliques, as measured affinities do.

    Independent noise would not form it, so the description length takes it for countless cliques.
    """
    from scipy.sparse import csr_array

    graph = layers.graph
    if not layers.laid or not layers.scores:
        return False
    under_strong = np.zeros(len(graph.observed), bool)
    for layer in layers.laid:
        under_strong[layer.edges] |= layers.worth(layer) > layers.fee(layer)
    misses = abs(graph.observed - graph.fitted)[graph.fitted > NOTHING].sum() + layers.on_gaps()
    if misses < LOOSENESS * graph.fitted.sum() or under_strong.mean() > 1 - BACKGROUND:
        return False

    kept = (~under_strong[graph.edges]).astype(float)
    background = csr_array((kept, graph.neighbours, graph.starts), (layers.n,) * 2, copy=True)
    background.eliminate_zeros()
    degrees = np.diff(background.indptr).astype(float)
    stride = int(degrees @ degrees) // MOST_PATHS + 1
    rows = background[::stride]
    triangles = (rows @ background).multiply(rows).sum() * stride / 6
    by_chance = (degrees @ (degrees - 1) / degrees.sum()) ** 3 / 6
    return bool(triangles > TRIANGLES * (by_chance + 1))


def noise_found(layers: Layers) -> dict[str, Any]:
    """The fields of `Fit.noise`."""
    graph, terms = layers.graph, layers.terms
    covered = graph.fitted > NOTHING
    misses = (graph.observed - graph.fitted)[covered]
    # Counts that are mostly right have no scatter to speak of, only miscounts.
    off = abs(misses) >= 0.5
    scatters = terms.seen < 1 or off.sum() > 0.4 * len(off)
    unit = layers.grain / layers.instance.scale
    return {
        "strays": int(np.count_nonzero(~covered)),
        "miscounts": 0 if scatters else int(off.sum()),
        "scatter": float(f"{np.sqrt(np.mean(misses**2)) * unit:.3g}") if scatters else 0.0,
        "seen": round(terms.seen, 2),
        "clustered": terms.cohesion > 0,
    }
