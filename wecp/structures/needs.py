"""What the ranges still need and still allow, while cliques are taken one after another.

Each *entry*, a pair or a single vertex, has a range for the total weight of its cliques. The ends
are in `low` and `high`, for the m pairs and then the n vertices. `ANY` stands for no upper end.
"""

import numpy as np

from wecp.instance import Array, Solution, Vertices
from wecp.ranged import ANY, Ranged
from wecp.structures.bitsets import neighbourhoods


class Needs:
    """The ranges that the cliques taken so far leave, as bitsets.

    `needy[v]` has the vertices with which v must share another clique, and `open[v]` those with
    which it may. Each has v itself if that holds of its own range.
    """

    def __init__(self, graph: Ranged) -> None:
        self.n = graph.n
        every = np.arange(graph.n)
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
        """Return for each vertex the set of those with which it has a `chosen` entry."""
        pairs = chosen[: graph.m]
        rows = neighbourhoods(graph.n, graph.tails[pairs], graph.heads[pairs])
        has_itself = chosen[graph.m :].tolist()
        return [row | 1 << v if has_itself[v] else row for v, row in enumerate(rows)]

    def keys(self, clique: Vertices) -> list[int]:
        """Return the keys of a clique's pairs and vertices."""
        return [u * self.n + v for at, u in enumerate(clique) for v in clique[at:]]

    def take(self, clique: Vertices, weight: int) -> None:
        """Add a clique, and take its weight off what its entries lack and allow."""
        self.taken[clique] = self.taken.get(clique, 0) + weight
        self.last = clique
        keys = self.keys(clique)
        for left, rows in (self.lack, self.needy), (self.room, self.open):
            for key in filter(left.__contains__, keys):
                left[key] -= weight
                if left[key] <= 0:  # the entry is no longer needy, or no longer open
                    u, v = divmod(key, self.n)
                    rows[u] &= ~(1 << v)
                    rows[v] &= ~(1 << u)


def _by_key(keys: Array, ends: Array) -> dict[int, int]:
    """Return a dict from each key to the matching one of `ends`, as a Python integer."""
    return dict(zip(keys.tolist(), map(int, ends.tolist()), strict=True))
