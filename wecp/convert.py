"""Python objects in."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from wecp.instance import Array, Instance


def from_edges(
    labels: Sequence[Hashable], ends: Array, weights: Array, scale: int, distinct: bool
) -> Instance:
    """The instance of edges that are each listed once."""
    tails, heads = ends.min(axis=1), ends.max(axis=1)
    diagonal = np.zeros(len(labels), np.int64)
    diagonal[tails[tails == heads]] = weights[tails == heads]
    order = np.argsort(tails * len(labels) + heads)
    order = order[(tails != heads)[order]]
    return Instance(labels, tails[order], heads[order], weights[order], diagonal, scale, distinct)


def as_instance(graph: Any, *, distinct: bool = False) -> Instance:
    """The instance of a networkx graph or a symmetric matrix."""
    if isinstance(graph, Instance):
        return graph
    if hasattr(graph, "adj"):
        number = {label: v for v, label in enumerate(graph)}
        edges = [(number[u], number[v], w) for u, v, w in graph.edges(data="weight", default=1)]
        table = np.array(edges, np.int64).reshape(-1, 3)
        return from_edges(list(graph), table[:, :2], table[:, 2], 1, distinct)
    return Instance.from_dense(np.asarray(graph)).with_objective(distinct)
