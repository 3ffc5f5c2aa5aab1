"""The members of a clique in the order of how firmly they belong."""

from collections.abc import Hashable, Sequence

import numpy as np

from wecp.answers import Clique
from wecp.instance import Array
from wecp.ranged import Problem, Ranged


def ranked(problem: Problem, cliques: Sequence[Clique]) -> list[tuple[Hashable, ...]]:
    """Return the vertices of each clique, the firmest first.

    A member's firmness is its mean weight to the other members, less its mean weight to the
    vertices outside the clique. A range counts as its lower end.
    """
    if not cliques:
        return []
    graph = Ranged.of(problem)
    # `low` begins with the lower ends of the m listed pairs, in units of 1/`scale`.
    weights = (graph.low[: graph.m] / graph.scale).astype(float)
    strengths = np.bincount(graph.tails, weights, graph.n)
    strengths += np.bincount(graph.heads, weights, graph.n)
    # The key of a pair u < v is u·n + v. The graph lists its pairs by ascending key.
    edge_keys = graph.tails.astype(np.int64) * graph.n + graph.heads
    number = {label: v for v, label in enumerate(graph.labels)}

    def weight_inside(members: Array) -> Array:
        """Return each member's total weight to the other members."""
        i, j = np.nonzero(members[:, None] < members)  # each pair, as two positions in `members`
        pair_keys = members[i] * graph.n + members[j]
        # Look the pairs up among the edges. A key is present if its two insertion points differ.
        edges = edge_keys.searchsorted(pair_keys)
        is_edge = edges < edge_keys.searchsorted(pair_keys, side="right")
        edge_weights = weights[edges[is_edge]]
        # Add each edge's weight at both of its ends.
        ends = np.append(i[is_edge], j[is_edge])
        return np.bincount(ends, np.append(edge_weights, edge_weights), len(members))

    orders = []
    for vertices, _ in cliques:
        members = np.array([number[label] for label in vertices], np.int64)
        inside = weight_inside(members)
        outside = strengths[members] - inside
        firmness = inside / max(len(members) - 1, 1) - outside / max(graph.n - len(members), 1)
        orders.append(tuple(vertices[at] for at in np.argsort(-firmness, kind="stable")))
    return orders
