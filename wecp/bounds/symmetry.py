"""The symmetry of twins, by which the LP of the clique model is made smaller.

Permuting a *block* of twins leaves the graph as it is. Entries (edges and weighted vertices) that
such permutations map to each other are of one *kind*. The LP loses nothing if it gives all entries
of a kind the same price.

*Twins* are adjacent vertices with the same weights to all others. A *wildcard* is a vertex without
a weight. Entries are numbered with the edges first.
"""

from typing import Self

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Vertices
from wecp.reductions.twins import twin_blocks


class Symmetry:
    """Blocks of vertices that can trade places, and the *kinds* of entries that then do."""

    def __init__(self, instance: Instance, leader: Array) -> None:
        #: For each vertex, the first of its block.
        self.leader = leader
        n = instance.n
        weighted = np.flatnonzero(instance.diagonal != WILDCARD)
        a, b = leader[instance.tails], leader[instance.heads]
        # An edge's kind is given by the leaders of its ends, and a vertex's by its own leader.
        keys = np.append(np.minimum(a, b) * n + np.maximum(a, b), n * n + leader[weighted])
        #: `first` and `sizes`: each kind's first entry and number of entries. `kind`: each entry's.
        _, self.first, self.kind, self.sizes = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )

        self._blocks: dict[int, list[int]] = {}
        for v in np.flatnonzero(np.bincount(leader, minlength=n)[leader] > 1).tolist():
            self._blocks.setdefault(int(leader[v]), []).append(v)
        self._block_of = {v: block for block in self._blocks.values() for v in block}

    @classmethod
    def none(cls, instance: Instance) -> Self:
        """Return the trivial symmetry, in which each vertex is a block of its own."""
        return cls(instance, np.arange(instance.n))

    @classmethod
    def of_twins(cls, instance: Instance) -> Self:
        """Return the symmetry of the twins. Wildcards and weighted vertices never share a block."""
        keys = 2 * twin_blocks(instance).leader + (instance.diagonal == WILDCARD)
        _, first, block = np.unique(keys, return_index=True, return_inverse=True)
        return cls(instance, first[block])

    @property
    def blocks(self) -> list[list[int]]:
        """The blocks of two or more vertices, each ascending."""
        return list(self._blocks.values())

    def earliest(self, clique: Vertices) -> Vertices:
        """Return the canonical image of `clique`: as many vertices of each block, but the first
        ones.
        """
        if self._block_of.keys().isdisjoint(clique):
            return clique
        taken: dict[int, int] = {}
        vertices = []
        for v in clique:
            block = self._block_of.get(v, [v])
            place = taken.get(block[0], 0)
            vertices.append(block[place])
            taken[block[0]] = place + 1
        return tuple(sorted(vertices))
