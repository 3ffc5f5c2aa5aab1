"""The members of a group in the order of how firmly they belong."""

from collections.abc import Hashable, Sequence

import numpy as np

from wecp.answers import Clique
from wecp.instance import Array
from wecp.ranged import Problem, Ranged


def ranked(problem: Problem, cliques: Sequence[Clique]) -> list[tuple[Hashable, ...]]:
    """Return the vertices of each clique, the firmest first.

    A member's firmness is its mean weight to the other members, less its mean weight to all other
    vertices. A range counts as its lower end.
    """
    if not cliques:
        return []
    graph = Ranged.of(problem)
    # `low` begins with the lower ends of the m listed pairs, in units of 1/`scale`.
    weights = (graph.low[: graph.m] / graph.scale).astype(float)
    strengths = np.bincount(graph.tails, weights, graph.n)
    strengths += np.bincount(graph.heads, weights, graph.n)
    keys = graph.tails.astype(np.int64) * graph.n + graph.heads  # u·n + v for u < v, ascending
    number = {label: v for v, label in enumerate(graph.labels)}

    def weight_inside(members: Array) -> Array:
        """Return each member's weight to the other members."""
        i, j = np.nonzero(members[:, None] < members)
        pairs = members[i] * graph.n + members[j]
        places = keys.searchsorted(pairs)
        is_edge = places < keys.searchsorted(pairs, side="right")
        ends = np.append(i[is_edge], j[is_edge])
        found = weights[places[is_edge]]
        return np.bincount(ends, np.append(found, found), len(members))

    orders = []
    for vertices, _ in cliques:
        members = np.array([number[label] for label in vertices], np.int64)
        inside = weight_inside(members)
        outside = strengths[members] - inside
        firmness = inside / max(len(members) - 1, 1) - outside / max(graph.n - len(members), 1)
        orders.append(tuple(vertices[at] for at in np.argsort(-firmness, kind="stable")))
    return orders
