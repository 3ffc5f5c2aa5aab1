"""What the ranges still need and still allow, while cliques are taken one after another."""

import numpy as np

from wecp.instance import Array, Solution, Vertices
from wecp.ranged import ANY, Ranged
from wecp.structures.bitsets import neighbourhoods


class Needs:
    """As bitsets: `needy[v]` has the vertices with which v must share another clique, and
    `open[v]` those with which it may. Each has v itself if that holds of its own range.
    """

    def __init__(self, graph: Ranged) -> None:
        every, self.n = np.arange(graph.n), graph.n
        us, vs = np.append(graph.tails, every), np.append(graph.heads, every)
        keys, needy, bounded = us * graph.n + vs, graph.low > 0, graph.high != ANY
        self.needy, self.open = (self._rows(graph, chosen) for chosen in (needy, graph.high > 0))
        #: By u·n + v with u ≤ v: what an entry lacks, and the room that it has unless endless.
        self.lack: dict[int, int] = _by_key(keys[needy], graph.low[needy])
        self.room: dict[int, int] = _by_key(keys[bounded], graph.high[bounded])
        self.taken: Solution = {}
        self.last: Vertices = ()

    @staticmethod
    def _rows(graph: Ranged, chosen: Array) -> list[int]:
        pairs, own = chosen[: graph.m], chosen[graph.m :].tolist()
        rows = neighbourhoods(graph.n, graph.tails[pairs], graph.heads[pairs])
        return [row | own[v] << v for v, row in enumerate(rows)]

    def keys(self, clique: Vertices) -> list[int]:
        """The entries of a clique."""
        return [u * self.n + v for at, u in enumerate(clique) for v in clique[at:]]

    def take(self, clique: Vertices, weight: int) -> None:
        self.taken[clique] = self.taken.get(clique, 0) + weight
        keys, self.last = self.keys(clique), clique
        for left, rows in (self.lack, self.needy), (self.room, self.open):
            for key in filter(left.__contains__, keys):
                left[key] -= weight
                if left[key] <= 0:
                    u, v = divmod(key, self.n)
                    rows[u] &= ~(1 << v)
                    rows[v] &= ~(1 << u)


def _by_key(keys: Array, ends: Array) -> dict[int, int]:
    return dict(zip(keys.tolist(), map(int, ends.tolist()), strict=True))
