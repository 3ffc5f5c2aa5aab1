"""Blocks of twins, found in time near-linear in the edges.

Twins are adjacent vertices whose rows of the weight matrix A agree. A *wildcard*, the diagonal
entry of a vertex without a weight, agrees with anything. By the paper's Lemma 6 the relation is
transitive, and its classes are the *blocks*. By Lemma 7 all entries inside a block are equal.
"""

from dataclasses import dataclass

import numpy as np

from wecp.instance import WILDCARD, Array, Instance
from wecp.structures.arrays import pair_keys
from wecp.structures.solutions import edge_numbers


@dataclass(frozen=True)
class Blocks:
    """For each vertex: its block's first vertex, and the weight inside it (0 if it is alone)."""

    leader: Array
    weight: Array

    @property
    def sizes(self) -> Array:
        """For each vertex, the size of its block."""
        return np.bincount(self.leader)[self.leader]


def twin_blocks(instance: Instance) -> Blocks:
    """Return the blocks of twins. Hashes propose them, and an exact check confirms them."""
    random = np.random.default_rng(0)
    while True:  # until a salt has no clash of hashes
        salt = random.integers(2**64, size=instance.n, dtype=np.uint64)
        blocks = _proposed(instance, salt)
        if _confirmed(instance, blocks):
            return blocks


def _proposed(instance: Instance, salt: Array) -> Blocks:
    """Return the blocks that hashes of the rows suggest.

    With h(u) = Σ w(u,x)·salt(x), twins have h(u) + w(u,v)·salt(u) = h(v) + w(u,v)·salt(v).
    """
    tails, heads, weights = instance.tails, instance.heads, instance.weights
    if weights.dtype == object:  # huge weights are hashed by their ranks
        codes = np.unique(weights, return_inverse=True)[1].astype(np.uint64) + np.uint64(1)
    else:
        codes = weights.astype(np.uint64)
    at_tail, at_head = codes * salt[tails], codes * salt[heads]
    hashes = np.zeros(instance.n, np.uint64)
    np.add.at(hashes, tails, at_head)
    np.add.at(hashes, heads, at_tail)
    alike = np.flatnonzero(hashes[tails] + at_tail == hashes[heads] + at_head)
    # A twin's own weight, if it has one, must equal that of the edge between the twins.
    for ends in tails, heads:
        vertex_weight = instance.diagonal[ends[alike]]
        alike = alike[(vertex_weight == WILDCARD) | (vertex_weight == weights[alike])]

    leader = np.arange(instance.n)
    weight = np.zeros(instance.n, weights.dtype)
    # An edge's tail is its smaller end, so a vertex's leader is the least tail among its twins.
    np.minimum.at(leader, heads[alike], tails[alike])
    weight[tails[alike]] = weight[heads[alike]] = weights[alike]
    return Blocks(leader, weight)


def _confirmed(instance: Instance, blocks: Blocks) -> bool:
    """Return whether the vertices of each proposed block really have the same edges and weights."""
    leader, n = blocks.leader, instance.n
    leaders_lead_themselves = (leader[leader] == leader).all()
    if not leaders_lead_themselves or (instance.degrees[leader] != instance.degrees).any():
        return False
    leaders = np.flatnonzero(leader == np.arange(n))
    if len(leaders) == n:  # no twins are proposed
        return True
    # From here on the blocks are numbered from 0, in the order of their leaders.
    block = leaders.searchsorted(leader)
    sizes, block_weights = blocks.sizes[leaders], blocks.weight[leaders]
    tail_block, head_block = block[instance.tails], block[instance.heads]
    inside = tail_block == head_block

    # Inside a block, each edge must have the block's weight, and there must be one for each pair.
    if (instance.weights[inside] != block_weights[tail_block[inside]]).any():
        return False
    pairs_inside = sizes @ (sizes - 1) // 2
    if np.count_nonzero(inside) != pairs_inside:
        return False

    # Between two blocks, each edge must match the edge between their leaders.
    graph = instance.induced(leaders)
    keys = pair_keys(tail_block, head_block, graph.n)
    keys = keys[~inside]
    leaders_edge = edge_numbers(graph, keys)  # its number in `graph`, or -1 if there is none
    if (leaders_edge < 0).any() or (graph.weights[leaders_edge] != instance.weights[~inside]).any():
        return False
    # And where the leaders are adjacent, there must be an edge for each pair.
    pairs_between = int(sizes[graph.tails] @ sizes[graph.heads])
    return len(leaders_edge) == pairs_between
