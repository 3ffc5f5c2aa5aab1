"""The reduction for covers, after Gramm, Guo, Hüffner and Niedermeier (2008).

The cliques through an edge lie among its ends' common neighbours. Of those, only the ones with a
needy entry inside matter. If these form a clique, it does all that any of the others could.
"""

from wecp.instance import Cover
from wecp.ranged import Ranged
from wecp.runtime.switches import technique
from wecp.structures.bitsets import MAX_BITSET_VERTICES, each, members
from wecp.structures.needs import Needs


@technique("covering", otherwise=lambda _: {})
def sure_cliques(graph: Ranged) -> Cover:
    """Cliques that some smallest solution has."""
    if not graph.is_cover or graph.distinct or graph.n > MAX_BITSET_VERTICES:
        return {}
    needs, size = Needs(graph), -1
    while size < len(needs.taken):
        size = len(needs.taken)
        for u in range(graph.n):
            for v in each(needs.needy[u] >> u << u):
                bits = needs.needy[u] >> v & 1 and _only_clique(needs, u, v)
                if graph.min_size <= bits.bit_count() <= graph.max_size:
                    needs.take(tuple(members(bits)), needs.lack[u * graph.n + v])
    return needs.taken


def _only_clique(needs: Needs, u: int, v: int) -> int:
    """The vertices that matter around an entry, or 0 if they are no clique."""
    around, clique = needs.open[u] & needs.open[v], 0
    for x in each(around):
        if needs.needy[x] & around:
            if clique & needs.open[x] != clique:
                return 0
            clique |= 1 << x
    return clique
