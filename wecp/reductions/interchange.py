"""Classes of vertices that can trade places, and whether a graph has enough of them to exploit.

*Twins*, adjacent or not, have the same weight or range to every other vertex. A *class* is a set of
twins whose own weights or ranges agree too. Any permutation within classes is an automorphism, and
maps solutions to solutions.
"""

from collections.abc import Hashable

import numpy as np

from wecp.instance import Array, Instance
from wecp.ranged import Problem
from wecp.reductions.pins import find_pins
from wecp.reductions.twins import twin_blocks

#: A graph is dense with this share of the pairs as edges.
DENSE = 0.25

#: The most vertices of a graph that counts as symmetric.
MOST_VERTICES = 500
#: In a symmetric graph, at least this share of the vertices are not the first of their class.
TWIN_SHARE = 1 / 3
#: The largest n·k, since the methods for symmetric graphs work on the whole n × k matrix B.
MOST_CELLS = 200_000


def twin_classes(problem: Problem) -> Array:
    """Return for each vertex the first vertex of its class."""
    graph = problem.pattern  # with ranges, its weights are equal just where the ranges are
    blocks = twin_blocks(graph.without_vertex_weights())
    starts, neighbours, edges = graph.rows  # the adjacency lists, laid end to end
    _, weight_ranks = np.unique(graph.weights, return_inverse=True)
    # For each vertex, an array of (neighbour, rank of the edge's weight).
    rows = np.split(np.stack([neighbours, weight_ranks[edges]], 1), starts[1:-1])[: graph.n]
    # Twins get equal keys. Adjacent twins form a block with a weight inside, and their key is its
    # first vertex. Twins that are not adjacent have equal rows, and their key is that row.
    vertices = zip(blocks.weight.tolist(), blocks.leader.tolist(), rows, strict=True)
    keys = (leader if inner_weight else row.tobytes() for inner_weight, leader, row in vertices)
    return first_equal_indices(*zip(keys, graph.diagonal.tolist(), strict=True))


def first_equal_indices(*keys: Hashable) -> Array:
    """Return for each key the index of the first key that equals it."""
    first: dict[Hashable, int] = {}
    return np.array([first.setdefault(key, at) for at, key in enumerate(keys)], np.int64)


def has_many_twins(problem: Problem, k: int) -> bool:
    """Return whether the graph is small and dense, with many twins and fewer classes than cliques.

    Then twins lie in different cliques, and permuting them turns one solution into many. The test
    on the classes rules out a graph that is just a sum of random cliques. Its twins mostly share
    all their cliques, and its classes outnumber its different cliques.
    """
    n = problem.n
    if n > MOST_VERTICES or n * k > MOST_CELLS or 2 * problem.pattern.m < DENSE * n**2:
        return False
    leader = twin_classes(problem)
    if isinstance(problem, Instance):
        # Twins whose vertex weight equals their edge's share all their cliques. Count them singly.
        inside = twin_blocks(problem).weight  # between a vertex and its adjacent twins, or 0
        leader = np.where((inside > 0) & (inside == problem.diagonal), np.arange(n), leader)
    sizes = np.unique(leader, return_counts=True)[1]
    classes = len(sizes)
    if classes >= k or classes > (1 - TWIN_SHARE) * n:
        return False
    if isinstance(problem, Instance) and sizes.max() > k:
        return False  # the reductions collapse a class of more than k twins
    # Estimate how many of the k cliques differ. *Pins* are edges of which no two fit in one clique,
    # and the `cliques` that one pin needs are taken for repeats of a single clique.
    repeats = sum(pin.cliques - 1 for pin in find_pins(problem, enough=k))
    return classes < k - repeats
