"""Guesses at what a best solution does with a vertex, from its heaviest neighbour.

If a vertex lies in no more cliques than its heaviest edge, that neighbour is in all of them, and so
has at least its weight to every other vertex. In real data the converse mostly holds too.
"""

import numpy as np

from wecp.instance import WILDCARD, Array, Instance
from wecp.reductions.folding import Folded, fold
from wecp.structures.solutions import edge_numbers


def guessed_diagonal(instance: Instance) -> Array:
    """The vertex weights, and for a wildcard under its heaviest neighbour the weight between."""
    n = instance.n
    sides = [(instance.tails, instance.heads), (instance.heads, instance.tails)]
    heaviest = _heaviest_edges(instance)
    # Of equally heavy neighbours, the one of lowest degree is the sharpest test.
    rank = np.full(n, n * n)
    for ends, others in sides:
        top = instance.weights == heaviest[ends]
        np.minimum.at(rank, ends[top], instance.degrees[others[top]] * n + others[top])
    above = rank % n

    hopeful = (instance.diagonal == WILDCARD) & (instance.degrees[above] >= instance.degrees)
    weights = np.append(instance.weights, 0)
    for ends, others in sides:
        tested = np.flatnonzero(hopeful[ends] & (above[ends] != others))
        a, b = above[ends[tested]], others[tested]
        beside = edge_numbers(instance, np.minimum(a, b) * n + np.maximum(a, b))
        hopeful[ends[tested[weights[beside] < weights[tested]]]] = False
    return np.where(hopeful, heaviest, instance.diagonal)


def likely_folded(instance: Instance) -> Folded:
    """`instance` with those twins folded that are likely to share all their cliques."""
    folded = fold(instance)
    graph = folded.graph
    heaviest = _heaviest_edges(graph)
    fits = guessed_diagonal(graph.without_vertex_weights()) == graph.diagonal
    known = np.bincount(folded.block, instance.diagonal == WILDCARD, graph.n) == 0
    apart = ~(known | fits | (heaviest < graph.diagonal)) & (folded.sizes > 1)
    return fold(instance, apart[folded.block]) if apart.any() else folded


def _heaviest_edges(instance: Instance) -> Array:
    """Return the weight of each vertex's heaviest edge."""
    heaviest = np.zeros(instance.n, np.int64)
    for ends in instance.tails, instance.heads:
        np.maximum.at(heaviest, ends, instance.weights)
    return heaviest
