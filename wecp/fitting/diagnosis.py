"""Statistics of the errors that a fit leaves, which tell whether flat cliques suit the graph.

A *flat* clique puts one weight on all its pairs. Noise is *even* if it treats all vertices alike. A
*stray* is an edge in no clique, and a *gap* is a pair in a clique without an edge.

A `Layers` holds the fit. Its cliques are `laid`, each with ascending `members`, and its `graph` has
each edge's `observed` weight and its `fitted` one, the sum of its cliques. Counts are *incomplete*
if a clique adds only the share `pricing.seen` < 1 of its weight to a pair. An edge that has a range
of weights shows no noise, and a weight below `NOTHING` is a rounding error. A pair's *residual* is
its observed weight less its fitted one.
"""

from typing import Any

import numpy as np

from wecp.fitting.layers import Layers
from wecp.fitting.noise import NOTHING
from wecp.instance import Array

#: An edge is miscounted if its residual is at least this far from 0, in the fit's unit of weight.
MISCOUNT = 0.5
#: Miscounts are common if over this share of the covered edges have one.
COMMON = 0.4


def unevenness(layers: Layers) -> float:
    """Return the typical relative error in a vertex's total weight, beyond what even noise gives.

    Let y be the observed weight of all of a vertex's pairs, and x their fitted weight. Even noise
    gives y ≈ a·x + b, with a and b found by least squares, each vertex weighted by 1/y. It also
    gives y a `variance`: the sum of (observed − a·fitted)² over the vertex's pairs. The result is

        √( Σ [((y − a·x − b)² − variance) / y] / Σ y ), summed over the vertices.

    Popular vertices, members of unequal strength and clusters of strays all make it large.
    """
    instance, graph = layers.instance, layers.graph

    def at_vertices(values: Array) -> Array:
        """Return each vertex's sum of `values` over its edges, but for those with a range."""
        counted = np.where(layers.without_range, values, 0)
        ends = np.append(instance.tails, instance.heads)
        return np.bincount(ends, weights=np.append(counted, counted), minlength=layers.n)

    on_gaps, squares_on_gaps = _on_gaps(layers)
    y = at_vertices(graph.observed)
    x = at_vertices(graph.fitted) + on_gaps
    has_weight = y > 0
    a, b = _weighted_line(x[has_weight], y[has_weight])
    # A gap is observed as 0, so it adds (a·fitted)².
    variance = at_vertices((graph.observed - a * graph.fitted) ** 2) + a**2 * squares_on_gaps
    beyond_noise = (y - a * x - b) ** 2 - variance
    excess = np.sum(beyond_noise[has_weight] / y[has_weight])
    return float(np.sqrt(max(excess, 0) / max(y.sum(), NOTHING)))


def _weighted_line(x: Array, y: Array) -> tuple[float, float]:
    """Return the a and b that minimise Σ (y − a·x − b)² / y, for positive y."""
    # That is plain least squares for y ≈ a·x + b divided by √y, which is √y ≈ a·x/√y + b/√y.
    root = np.sqrt(y)
    a, b = np.linalg.lstsq(np.stack([x / root, 1 / root], 1), root)[0]
    return a, b


def _on_gaps(layers: Layers) -> tuple[Array, Array]:
    """Return for each vertex the sum of the cliques' weights on its gaps, and of their squares."""
    instance = layers.instance
    total, squares = np.zeros((2, layers.n))
    for layer in layers.laid:
        ends = np.append(instance.tails[layer.edges], instance.heads[layer.edges])
        place_of_end = layer.members.searchsorted(ends)  # its index among the members
        degree_inside = np.bincount(place_of_end, minlength=len(layer.members))
        other_members = len(layer.members) - 1
        gaps_by_member = other_members - degree_inside
        weight = layer.weight * layers.pricing.seen
        total[layer.members] += weight * gaps_by_member
        squares[layer.members] += weight**2 * gaps_by_member
    return total, squares


def looseness(layers: Layers) -> float:
    """Return the absolute error on the pairs in cliques, as a share of their fitted weight."""
    graph = layers.graph
    covered = (graph.fitted > NOTHING) & layers.without_range
    weight_on_gaps = layers.on_gaps()  # all of it is error, since a gap is observed as 0
    error = abs(graph.observed - graph.fitted)[covered].sum() + weight_on_gaps
    fitted = graph.fitted[covered].sum() + weight_on_gaps
    return float(error / max(fitted, NOTHING))


def noise_found(layers: Layers) -> dict[str, Any]:
    """Return the fields of `Fit.noise`, which describe the errors to the user.

    Errors on covered edges are reported either as a number of `miscounts` or, if they are common or
    counts are incomplete, as `scatter`: their root mean square.
    """
    graph, pricing = layers.graph, layers.pricing
    covered = graph.fitted > NOTHING
    residuals = (graph.observed - graph.fitted)[covered & layers.without_range]
    # Counts that are mostly right have no scatter to speak of, only miscounts.
    is_wrong = abs(residuals) >= MISCOUNT
    are_incomplete = pricing.seen < 1 and len(residuals) > 0
    are_often_wrong = is_wrong.sum() > COMMON * len(residuals)
    has_scatter = are_incomplete or are_often_wrong
    unit = layers.grain / layers.instance.scale  # converts the fit's weights to the user's
    scatter = np.sqrt(np.mean(residuals**2)) * unit if has_scatter else 0.0
    return {
        "strays": int(np.count_nonzero(~covered & (graph.observed > 0))),
        "miscounts": 0 if has_scatter else int(is_wrong.sum()),
        "scatter": float(f"{scatter:.3g}"),  # three significant digits
        "seen": round(pricing.seen, 2),
        "clustered": False,  # this field and the next are not part of the flat model
        "background": 0.0,
    }
