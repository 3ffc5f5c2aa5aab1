"""What the ranges still need and still allow, while cliques are taken one after another.

Each *entry*, a pair or a single vertex, has a range for the total weight of its cliques. The ends
are in `graph.low` and `graph.high`, for the m pairs and then the n vertices. `ANY` stands for no
upper end. An entry is *needy* while it is below its lower end, and *open* while below its upper.
"""

import numpy as np

from wecp.instance import Array, Solution, Vertices
from wecp.ranged import ANY, Ranged
from wecp.structures.bitsets import neighbourhoods


class Needs:
    """The ranges that the cliques taken so far leave, as bitsets.

    `needy[v]` has the vertices with which v must share another clique, and `open[v]` those with
    which it may. Bit v of each stands for v's own entry: v must, or may, lie in another clique.
    """

    def __init__(self, graph: Ranged) -> None:
        self.n = graph.n
        every = np.arange(graph.n)
        # The two vertices of each entry: the pairs (tail, head), and then each vertex as (v, v).
        us, vs = np.append(graph.tails, every), np.append(graph.heads, every)
        keys = us * graph.n + vs
        needy = graph.low > 0
        bounded = graph.high != ANY
        self.needy = self._bitsets(graph, needy)
        self.open = self._bitsets(graph, graph.high > 0)
        #: What an entry lacks, by its key u·n + v with u ≤ v. A surplus is negative.
        self.lack: dict[int, int] = _by_key(keys[needy], graph.low[needy])
        #: How much more an entry may get, by the same key. One without an upper end is left out.
        self.room: dict[int, int] = _by_key(keys[bounded], graph.high[bounded])
        #: The cliques so far.
        self.taken: Solution = {}
        #: The latest of them.
        self.last: Vertices = ()

    @staticmethod
    def _bitsets(graph: Ranged, chosen: Array) -> list[int]:
        """Return for each vertex v the bitset of all u whose entry with v is set in `chosen`."""
        pairs = chosen[: graph.m]
        rows = neighbourhoods(graph.n, graph.tails[pairs], graph.heads[pairs])
        has_itself = chosen[graph.m :].tolist()
        return [row | 1 << v if has_itself[v] else row for v, row in enumerate(rows)]

    def keys(self, clique: Vertices) -> list[int]:
        """Return the keys of the pairs and vertices of a clique, whose vertices must ascend."""
        return [u * self.n + v for at, u in enumerate(clique) for v in clique[at:]]

    def take(self, clique: Vertices, weight: int) -> None:
        """Add a clique, and take its weight off what its entries lack and allow."""
        self.taken[clique] = self.taken.get(clique, 0) + weight
        self.last = clique
        keys = self.keys(clique)
        self._subtract(weight, keys, self.lack, self.needy)
        self._subtract(weight, keys, self.room, self.open)

    def _subtract(
        self, weight: int, keys: list[int], amounts: dict[int, int], bitsets: list[int]
    ) -> None:
        """Lower the `amounts` of those keys that have one, and clear the bits of any used up."""
        for key in filter(amounts.__contains__, keys):
            amounts[key] -= weight
            if amounts[key] <= 0:
                u, v = divmod(key, self.n)
                bitsets[u] &= ~(1 << v)
                bitsets[v] &= ~(1 << u)


def _by_key(keys: Array, ends: Array) -> dict[int, int]:
    """Return a dict from each key to the matching one of `ends`, as a Python integer."""
    return dict(zip(keys.tolist(), map(int, ends.tolist()), strict=True))
