"""Twins can trade places, so the LP loses nothing if it gives all of them the same prices."""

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
        keys = np.append(np.minimum(a, b) * n + np.maximum(a, b), n * n + leader[weighted])
        #: For each kind, the first of the `targets` and their number; and each target's kind.
        _, self.first, self.kind, self.sizes = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )

        self._blocks: dict[int, list[int]] = {}
        for v in np.flatnonzero(np.bincount(leader, minlength=n)[leader] > 1).tolist():
            self._blocks.setdefault(int(leader[v]), []).append(v)
        self._block_of = {v: block for block in self._blocks.values() for v in block}

    @classmethod
    def none(cls, instance: Instance) -> Self:
        """Each vertex by itself."""
        return cls(instance, np.arange(instance.n))

    @classmethod
    def of_twins(cls, instance: Instance) -> Self:
        """The blocks of twins, with wildcards and weighted vertices apart."""
        keys = 2 * twin_blocks(instance).leader + (instance.diagonal == WILDCARD)
        _, first, block = np.unique(keys, return_index=True, return_inverse=True)
        return cls(instance, first[block])

    @property
    def blocks(self) -> list[list[int]]:
        """Those of two or more, each ascending."""
        return list(self._blocks.values())

    def earliest(self, clique: Vertices) -> Vertices:
        """The clique that has as many of each block, and the first ones."""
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
