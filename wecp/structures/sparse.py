"""Substitutes for bitsets on a large sparse graph, where a bitset per vertex takes too much memory.

Either neighbourhoods are kept as Python sets, or the graph is cut into *runs*: stretches of a
vertex order that keeps neighbours close, each small enough for bitsets.
"""

from itertools import pairwise

import numpy as np

from wecp.instance import Array, Instance
from wecp.structures.bitsets import MAX_BITSET_VERTICES, closed_neighbourhoods

#: The bitsets of this many vertices take 8 MB, which is always affordable.
FEW_VERTICES = 8192

#: With more vertices, bitsets suit a graph if they take at most this many bits for each edge.
BITS_PER_EDGE = 2000

#: A graph is cut into runs by choice only if at most this share of its edges joins two runs.
MOST_CUT = 0.05

#: The vertices of a run. Short ones are faster, so the first length that cuts little is taken.
RUN_LENGTHS = (512, 2048, FEW_VERTICES)


def suits_bitsets(graph: Instance) -> bool:
    """Return whether a bitset for each vertex takes about as much memory as the graph."""
    if graph.n <= FEW_VERTICES:
        return True
    return graph.n <= MAX_BITSET_VERTICES and graph.n**2 <= BITS_PER_EDGE * graph.m


def neighbour_sets(n: int, tails: Array, heads: Array) -> list[set[int]]:
    """Return the neighbours of each of n vertices along these edges, which may be loops."""
    owners, others = np.append(tails, heads), np.append(heads, tails)
    listed = others[owners.argsort(kind="stable")].tolist()
    starts = np.append(0, np.bincount(owners, minlength=n).cumsum()).tolist()
    return [set(listed[start:end]) for start, end in pairwise(starts)]


def closed_sets(n: int, tails: Array, heads: Array) -> list[set[int]]:
    """Return for each vertex the set of itself and its neighbours."""
    sets = neighbour_sets(n, tails, heads)
    for v, around in enumerate(sets):
        around.add(v)
    return sets


def count_common(graph: Instance, pairs: list[tuple[int, int]]) -> list[int]:
    """Return for each pair (u, v) the number of vertices in both closed neighbourhoods.

    No clique through the pair has more. A pair may be (v, v).
    """
    if suits_bitsets(graph):
        bits = closed_neighbourhoods(graph)
        return [(bits[u] & bits[v]).bit_count() for u, v in pairs]
    sets = closed_sets(graph.n, graph.tails, graph.heads)
    return [len(sets[u] & sets[v]) for u, v in pairs]


def runs_of(graph: Instance) -> list[Array] | None:
    """Split the vertices into runs, or return None if bitsets should be used on the whole graph.

    The order is reverse Cuthill-McKee. If every run length cuts over `MOST_CUT` of the edges, as in
    a graph with short paths between all vertices, it is split only if it is too large for bitsets.
    """
    if suits_bitsets(graph):
        return None
    from scipy.sparse import csgraph, csr_array

    matrix = csr_array((np.ones(graph.m), (graph.tails, graph.heads)), (graph.n, graph.n))
    order = csgraph.reverse_cuthill_mckee(matrix)
    place = order.argsort()
    for length in RUN_LENGTHS:
        cut = np.count_nonzero(place[graph.tails] // length != place[graph.heads] // length)
        is_last_resort = length == FEW_VERTICES and graph.n > MAX_BITSET_VERTICES
        if cut <= MOST_CUT * graph.m or is_last_resort:
            return [np.sort(order[at : at + length]) for at in range(0, graph.n, length)]
    return None
