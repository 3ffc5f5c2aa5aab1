"""Guess how many cliques a vertex lies in, and which twins stay together, in a best solution.

A *wildcard* is a vertex with no given weight (number of cliques). Its *heaviest neighbour* is the
other end of its heaviest edge. If the vertex lies in no more cliques than that edge, the neighbour
is in all of them. The neighbour then *dominates* the vertex: its edge to every other vertex is at
least as heavy. In real data the converse mostly holds too, and the guesses rest on that.

`instance.diagonal` holds the vertex weights. Edge i joins `tails[i]` to `heads[i]`.
"""

import numpy as np

from wecp.instance import WILDCARD, Array, Instance
from wecp.reductions.folding import Folded, fold
from wecp.structures.solutions import edge_numbers


def guessed_diagonal(instance: Instance) -> Array:
    """Return the vertex weights, with a guess for each wildcard that is dominated.

    The guess is the weight of the wildcard's heaviest edge. Other wildcards stay as they are.
    """
    n = instance.n
    sides = [(instance.tails, instance.heads), (instance.heads, instance.tails)]
    heaviest = _heaviest_edges(instance)
    # Of equally heavy neighbours, the one of lowest degree is the sharpest test.
    # The key degree·n + neighbour finds that neighbour with a single minimum.
    best_key = np.full(n, n * n)
    for ends, others in sides:
        top = instance.weights == heaviest[ends]
        np.minimum.at(best_key, ends[top], instance.degrees[others[top]] * n + others[top])
    heaviest_neighbour = best_key % n

    # Start with the wildcards that pass a test of degrees, and strike out those that fail below.
    dominated = (instance.diagonal == WILDCARD) & (
        instance.degrees[heaviest_neighbour] >= instance.degrees
    )
    weights = np.append(instance.weights, 0)  # a missing edge has the number -1, and so weighs 0
    for ends, others in sides:
        # Compare each edge (v, x) with the edge from v's heaviest neighbour to x.
        tested = np.flatnonzero(dominated[ends] & (heaviest_neighbour[ends] != others))
        a, b = heaviest_neighbour[ends[tested]], others[tested]
        neighbours_edge = edge_numbers(instance, np.minimum(a, b) * n + np.maximum(a, b))
        failed = tested[weights[neighbours_edge] < weights[tested]]
        dominated[ends[failed]] = False
    return np.where(dominated, heaviest, instance.diagonal)


def likely_folded(instance: Instance) -> Folded:
    """Return `instance` with each block of twins merged, if the twins likely share all cliques.

    Twins are vertices with the same weights to all others. A merged block gets the weight of its
    inner edges as its vertex weight. It stays merged if its twins all have given weights, if that
    inner weight equals the guessed one, or if it exceeds every edge that leaves the block.
    """
    folded = fold(instance)
    graph = folded.graph
    heaviest = _heaviest_edges(graph)
    matches_guess = guessed_diagonal(graph.without_vertex_weights()) == graph.diagonal
    # `folded.block` gives each original vertex's block, which is a vertex of `graph`.
    has_no_wildcard = np.bincount(folded.block, instance.diagonal == WILDCARD, graph.n) == 0
    stays_merged = has_no_wildcard | matches_guess | (heaviest < graph.diagonal)
    apart = ~stays_merged & (folded.sizes > 1)
    # Fold again, this time leaving the vertices of the doubtful blocks unmerged.
    return fold(instance, apart=apart[folded.block]) if apart.any() else folded


def _heaviest_edges(instance: Instance) -> Array:
    """Return the weight of each vertex's heaviest edge."""
    heaviest = np.zeros(instance.n, np.int64)
    for ends in instance.tails, instance.heads:
        np.maximum.at(heaviest, ends, instance.weights)
    return heaviest
