"""The edge weights that are still to be covered, stored so that subtracting a clique is fast.

Sets of vertices, cliques too, are bitsets: integers in which bit v is set if v is a member. For
sets a and b, `a ^ (a & b)` is a without b, and `a ^ 1 << v` is a without its member v.
"""

from collections import defaultdict

import numpy as np

from wecp.instance import Instance
from wecp.structures.bitsets import closed_neighbourhoods, lowest, members, neighbourhoods

#: A set of at most this many vertices fits in an int64, whose last bit is its sign.
_VERTICES_IN_A_WORD = 63


class Residual:
    """Weights in bit planes: `planes[u][b]` holds the v for which bit b of w(u, v) is set.

    Subtracting a clique then takes a few operations for each vertex, rather than for each edge.

    For example, w(u, 0) = 1 and w(u, 2) = 3 give `planes[u]` = [0b101, 0b100].

    `closed[u]` holds u and its remaining neighbours. Bits of u's planes outside it mean nothing.
    Weights that differ by no more than `noise` count as equal.
    """

    def __init__(self, instance: Instance, noise: int = 0) -> None:
        self.noise = noise
        self.closed = closed_neighbourhoods(instance)
        # Both functions give the same planes.
        fits_in_words = instance.n <= _VERTICES_IN_A_WORD
        self.planes = _in_words(instance) if fits_in_words else _in_planes(instance)
        for planes in self.planes:  # drop each vertex's empty planes of high bits
            while planes and not planes[-1]:
                planes.pop()

    def count_edges(self) -> int:
        """Return the number of edges that are left."""
        return (sum(map(int.bit_count, self.closed)) - len(self.closed)) // 2

    def is_clique(self, vertices: int) -> bool:
        """Whether each two vertices of this set, which is not empty, still have an edge."""
        closed = self.closed
        # Try the first vertex before listing the others. Where the vertices are sorted by degree,
        # as `pieces.split` leaves them, it is the likeliest to fail.
        return closed[lowest(vertices)] & vertices == vertices and all(
            closed[v] & vertices == vertices for v in members(vertices)
        )

    def lightest(self, u: int, within: int) -> tuple[int, int]:
        """Return the least weight from u to the rest of `within`, and the vertices that have it.

        The set `within` holds u, and beside it only neighbours of u. The vertices returned include
        those that are at most `noise` heavier.
        """
        weight = 0
        candidates = others = within ^ 1 << u
        # Find the least weight from its highest bit down. The candidates match it so far.
        for plane in reversed(self.planes[u]):
            weight *= 2
            with_bit = candidates & plane
            if with_bit == candidates:  # the least weight has this bit too
                weight += 1
            else:  # those with the bit are heavier than the rest
                candidates ^= with_bit
        if self.noise:
            candidates = self._at_most(u, others, weight + self.noise)
        return weight, candidates

    def weight_to_subtract(self, clique: int, u: int) -> int:
        """Return the weight with which `clique` can be subtracted: that of its lightest edge.

        With noise it is min(lightest_at_u, lightest_of_all + noise), where u is a member. So the
        weight seen at u is preferred, as long as it exceeds no edge by more than the noise.
        """
        lightest_at_u = self.lightest(u, clique)[0]
        if lightest_at_u == 1:  # no edge is lighter
            return 1
        lightest_of_all = min(self.lightest(v, clique)[0] for v in members(clique))
        return min(lightest_at_u, lightest_of_all + self.noise)

    def uniform_twins(self) -> dict[tuple[int, int], list[int]]:
        """Group the vertices whose edges all have one weight, by (closed neighbourhood, weight).

        The vertices of a group are twins, though a group may have only one. Isolated vertices are
        left out.
        """
        blocks = defaultdict(list)
        for v, around in enumerate(self.closed):
            neighbours = around ^ 1 << v
            if neighbours:
                weight, lightest_neighbours = self.lightest(v, around)
                if lightest_neighbours == neighbours:
                    blocks[around, weight].append(v)
        return blocks

    def subtract(self, clique: int, weight: int) -> None:
        """Take `weight` off each edge of `clique`. Drop the edges with at most `noise` left."""
        for u in members(clique):
            others = clique ^ 1 << u
            planes = self.planes[u]
            if self.noise:
                self.closed[u] ^= self._at_most(u, others, weight + self.noise)
            # Long subtraction in binary, on all of u's edges at once.
            borrow = 0  # the neighbours whose weight borrows from the next bit
            nonzero = 0  # those whose weight has a bit set afterwards
            for bit, old in enumerate(planes):
                if weight >> bit & 1:
                    # old - 1 - borrow is negative where there is a borrow, or the old bit is 0.
                    planes[bit] = old ^ others ^ borrow
                    borrow |= others ^ (others & old)
                elif borrow:
                    # old - borrow is negative where there is a borrow, and the old bit is 0.
                    planes[bit] = old ^ borrow
                    borrow ^= borrow & old
                nonzero |= planes[bit]
            self.closed[u] &= nonzero | 1 << u  # drop the neighbours whose weight is now 0

    def _at_most(self, u: int, others: int, limit: int) -> int:
        """Return the set of those `others` whose weight to u is at most `limit`."""
        planes = self.planes[u]
        if limit >> len(planes):  # the limit has more bits than any weight
            return others
        # Compare from the highest bit down: the weights already below the limit, and those tied.
        below, equal = 0, others
        for bit in reversed(range(len(planes))):
            without_bit = equal ^ (equal & planes[bit])
            if limit >> bit & 1:
                below |= without_bit
                equal ^= without_bit
            else:
                equal = without_bit
        return below | equal


def _in_planes(instance: Instance) -> list[list[int]]:
    """Return the bit planes of each vertex, which are made one bit at a time."""
    found: list[list[int]] = [[] for _ in range(instance.n)]
    for bit in range(int(instance.weights.max(initial=0)).bit_length()):
        edges = np.flatnonzero((instance.weights >> bit & 1).astype(bool))
        plane = neighbourhoods(instance.n, instance.tails[edges], instance.heads[edges])
        for planes, bits in zip(found, plane, strict=True):
            planes.append(bits)
    return found


def _in_words(instance: Instance) -> list[list[int]]:
    """Return the bit planes of each vertex, for a graph whose bitsets fit in an int64."""
    bits = np.arange(int(instance.weights.max(initial=0)).bit_length())
    digits = (instance.weights[:, None] >> bits & 1).astype(np.int64)
    found = np.zeros((instance.n, len(bits)), np.int64)
    for u, v in (instance.tails, instance.heads), (instance.heads, instance.tails):
        # For each edge e and bit b: found[u[e], b] += digits[e, b] << v[e].
        np.add.at(found, u, digits << v[:, None])
    return list(found.tolist())
