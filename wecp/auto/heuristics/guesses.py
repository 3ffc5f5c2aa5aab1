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
from wecp.structures.arrays import pair_keys
from wecp.structures.solutions import edge_numbers


def guessed_diagonal(instance: Instance) -> Array:
    """Return the vertex weights, with a guess for each wildcard that is dominated.

    The guess is the weight of the wildcard's heaviest edge. Other wildcards stay as they are. For
    example, a wildcard v with just the edges va = 3 and vb = 2 gets the weight 3 if ab ≥ 2.
    """
    heaviest = _heaviest_edges(instance)
    dominated = _dominated_wildcards(instance, _heaviest_neighbours(instance, heaviest))
    return np.where(dominated, heaviest, instance.diagonal)


def _both_directions(instance: Instance) -> list[tuple[Array, Array]]:
    """Return the edges as parallel arrays (from, to), once in each direction."""
    return [(instance.tails, instance.heads), (instance.heads, instance.tails)]


def _heaviest_neighbours(instance: Instance, heaviest: Array) -> Array:
    """Return each vertex's heaviest neighbour, given the weight of its `heaviest` edge.

    A tie goes to the neighbour of lowest degree, which is the least likely to dominate by accident.
    """
    n = instance.n
    # The least key degree·n + neighbour has the lowest degree, and the neighbour is that key mod n.
    least_key = np.full(n, n * n)  # above every key
    for vertex, neighbour in _both_directions(instance):
        is_heaviest = instance.weights == heaviest[vertex]
        tied = neighbour[is_heaviest]
        np.minimum.at(least_key, vertex[is_heaviest], instance.degrees[tied] * n + tied)
    return np.asarray(least_key % n)


def _dominated_wildcards(instance: Instance, heaviest_neighbour: Array) -> Array:
    """Return the mask of the wildcards that their heaviest neighbour dominates."""
    # A vertex can be dominated only by one that has at least as many edges.
    has_enough_edges = instance.degrees[heaviest_neighbour] >= instance.degrees
    dominated: Array = (instance.diagonal == WILDCARD) & has_enough_edges
    weights = np.append(instance.weights, 0)  # a missing edge has the number -1, and so weighs 0
    for vertex, neighbour in _both_directions(instance):
        # Let h be v's heaviest neighbour. Strike v out if some edge vx, with x ≠ h, outweighs hx.
        vx = np.flatnonzero(dominated[vertex] & (heaviest_neighbour[vertex] != neighbour))
        v, x = vertex[vx], neighbour[vx]
        h = heaviest_neighbour[v]
        hx = edge_numbers(instance, pair_keys(h, x, instance.n))
        dominated[v[weights[vx] > weights[hx]]] = False
    return dominated


def likely_folded(instance: Instance) -> Folded:
    """Return `instance` with each block of twins merged, if the twins likely share all cliques.

    Twins are vertices with the same weights to all others. A merged block gets the weight of its
    inner edges as its vertex weight. It stays merged if its twins all have given weights, if that
    inner weight equals the guessed one, or if it exceeds every edge that leaves the block.
    """
    folded = fold(instance)
    blocks = folded.graph  # has a vertex for each block; `folded.block` maps the original's to them
    inner_weight = blocks.diagonal
    outweighs_its_edges = inner_weight > _heaviest_edges(blocks)
    matches_guess = inner_weight == guessed_diagonal(blocks.without_vertex_weights())
    wildcards_in_block = np.bincount(folded.block, instance.diagonal == WILDCARD, blocks.n)
    stays_merged = (wildcards_in_block == 0) | matches_guess | outweighs_its_edges
    doubtful = ~stays_merged & (folded.sizes > 1)
    if not doubtful.any():
        return folded
    # Fold again, this time leaving the vertices of the doubtful blocks unmerged.
    return fold(instance, apart=doubtful[folded.block])


def _heaviest_edges(instance: Instance) -> Array:
    """Return the weight of each vertex's heaviest edge."""
    heaviest = np.zeros(instance.n, np.int64)
    for ends in instance.tails, instance.heads:
        np.maximum.at(heaviest, ends, instance.weights)
    return heaviest
