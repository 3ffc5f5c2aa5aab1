"""The symmetry of twins, which shrinks the LP that has a variable for each clique.

*Twins* are adjacent vertices with the same weights to all others, so permuting a *block* of twins
leaves the graph as it is. The LP has a row for each *entry*: first the edges, and then the weighted
vertices. A vertex without a weight, a *wildcard*, has no row.

A *kind* is an orbit of entries under those permutations. The dual LP loses nothing if all entries
of a kind share one variable.
"""

from typing import Self

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Vertices
from wecp.reductions.twins import twin_blocks
from wecp.structures.arrays import pair_keys


class Symmetry:
    """Blocks of vertices that can trade places, and the *kinds* of entries that then do."""

    def __init__(self, instance: Instance, leader: Array) -> None:
        #: For each vertex, the first of its block.
        self.leader = leader
        n = instance.n
        weighted = np.flatnonzero(instance.diagonal != WILDCARD)
        a, b = leader[instance.tails], leader[instance.heads]
        # Entries are of one kind if they have the same key. An edge's key is a·n + b, for the
        # leaders a ≤ b of its ends. A vertex's key is n² + its leader, which no edge's key reaches.
        edge_keys = pair_keys(a, b, n)
        keys = np.append(edge_keys, n * n + leader[weighted])
        _, first, kind, sizes = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )
        #: For each entry, its kind.
        self.kind = kind
        #: For each kind, its first entry.
        self.first = first
        #: For each kind, its number of entries.
        self.sizes = sizes

        #: The blocks of two or more vertices, by their leaders.
        self._blocks: dict[int, list[int]] = {}
        block_size = np.bincount(leader, minlength=n)[leader]  # for each vertex
        for v in np.flatnonzero(block_size > 1).tolist():
            self._blocks.setdefault(int(leader[v]), []).append(v)
        self._block_of = {v: block for block in self._blocks.values() for v in block}

    @classmethod
    def none(cls, instance: Instance) -> Self:
        """Return the trivial symmetry, in which each vertex is a block of its own."""
        return cls(instance, np.arange(instance.n))

    @classmethod
    def of_twins(cls, instance: Instance) -> Self:
        """Return the symmetry of the twins. Wildcards and weighted vertices never share a block."""
        # Split each set of twins in two: an even key for its weighted vertices, and an odd one for
        # its wildcards. The first vertex with a key leads all those with that key.
        is_wildcard = instance.diagonal == WILDCARD
        keys = 2 * twin_blocks(instance).leader + np.where(is_wildcard, 1, 0)
        _, first, block = np.unique(keys, return_index=True, return_inverse=True)
        return cls(instance, first[block])

    @property
    def blocks(self) -> list[list[int]]:
        """The blocks of two or more vertices, each ascending."""
        return list(self._blocks.values())

    def earliest(self, clique: Vertices) -> Vertices:
        """Return the canonical image of `clique`, which uses the first vertices of each block.

        With the block [1, 2, 3], the clique (0, 2, 3) becomes (0, 1, 2).
        """
        if self._block_of.keys().isdisjoint(clique):
            return clique
        taken: dict[int, int] = {}  # for each leader, how many of its block are taken so far
        vertices = []
        for v in clique:
            block = self._block_of.get(v, [v])
            place = taken.get(block[0], 0)
            vertices.append(block[place])
            taken[block[0]] = place + 1
        return tuple(sorted(vertices))
