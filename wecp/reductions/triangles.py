"""Partition the edges into classes, so that the three edges of any triangle are in one class.

The classes are as small as that allows. No clique has edges in two of them. For example, two
triangles that share an edge form one class, and two that share only a vertex form two.

The *root* of an edge is the first edge of its class. A *wedge* is a pair of edges at one vertex.

A graph's edges are sorted by (tail, head), with tail < head. `component_roots` gives each node the
smallest node that the given links join it to.
"""

from collections import Counter

import numpy as np

from wecp.instance import Array, Instance
from wecp.runtime.deadline import Deadline
from wecp.structures.arrays import pair_keys, ragged_range, sort_in_place
from wecp.structures.bitsets import MAX_BITSET_VERTICES, closed_neighbourhoods, lowest, members
from wecp.structures.components import component_roots

#: A component is dense if its mean degree exceeds this and it has few enough vertices for bitsets.
DENSE_DEGREE = 24

#: Pairs of edges at a vertex that are tested in one batch, which bounds the memory.
WEDGES_AT_ONCE = 2_000_000


def triangle_roots(instance: Instance, deadline: Deadline) -> Array:
    """Return the root of each edge.

    Sparse components have their triangles listed, and dense ones are handled on bitsets.
    """
    component = component_roots(instance.n, instance.tails, instance.heads)
    # `sizes` and `dense` are indexed by a component's label, which is its smallest vertex.
    sizes = np.bincount(component)
    dense = np.bincount(component, instance.degrees) > DENSE_DEGREE * sizes
    dense &= sizes <= MAX_BITSET_VERTICES

    roots = np.empty(instance.m, np.int64)
    component_of_edge = component[instance.tails]
    edges = np.flatnonzero(~dense[component_of_edge])
    roots[edges] = edges[_by_wedges(instance, edges, deadline)]
    for label in np.flatnonzero(dense):
        edges = np.flatnonzero(component_of_edge == label)
        whole = sizes[label] == instance.n
        part = instance if whole else instance.part(np.flatnonzero(component == label), edges)
        roots[edges] = edges[_by_neighbourhoods(part, deadline)]
    return roots


def _by_wedges(instance: Instance, edges: Array, deadline: Deadline) -> Array:
    """Return the roots of these edges, as indices into `edges`, by listing their triangles.

    Each triangle is listed from its corner of lowest degree, which takes O(m^1.5) steps.
    """
    n = instance.n
    # Renumber the vertices by ascending degree. An edge's key is its lower end · n + its other end.
    rank = instance.degrees.argsort(kind="stable").argsort()
    a, b = rank[instance.tails[edges]], rank[instance.heads[edges]]
    keys = pair_keys(a, b, n)
    place_in_edges = sort_in_place(keys)  # where each of the sorted keys came from
    # From here on an edge goes by its place in the sorted `keys`, where the edges from one corner
    # stand together. Each makes a wedge with each later edge from the same corner.
    corner, far_end = np.divmod(keys, n)
    wedge_counts = corner.searchsorted(corner, "right") - np.arange(len(corner)) - 1

    roots = np.arange(len(edges))
    for batch in _batches(wedge_counts):
        deadline.check()
        # List the wedges: edge batch[i] with each of the next wedge_counts[batch[i]] edges. The
        # counts [2, 1] give the owners [0, 0, 1] and the offsets [0, 1, 0].
        owner, offset = ragged_range(wedge_counts[batch])
        first = batch[owner]
        second = first + 1 + offset
        # The wedge of the edges `first` and `second` is a triangle if its far ends are adjacent.
        closing = far_end[first] * n + far_end[second]
        third = np.minimum(keys.searchsorted(closing), len(keys) - 1)
        is_triangle = keys[third] == closing
        # Back among `edges`, link each triangle's first edge to its second and to its third.
        first, second, third = (place_in_edges[e[is_triangle]] for e in (first, second, third))
        roots = component_roots(len(edges), np.tile(first, 2), np.append(second, third), roots)
    return roots


def _batches(wedge_counts: Array) -> list[Array]:
    """Cut the edges 0, 1, 2, ... into stretches with about `WEDGES_AT_ONCE` wedges each."""
    multiples = np.arange(WEDGES_AT_ONCE, wedge_counts.sum(), WEDGES_AT_ONCE)
    cuts = np.cumsum(wedge_counts).searchsorted(multiples)
    return np.split(np.arange(len(wedge_counts)), cuts)


def _by_neighbourhoods(instance: Instance, deadline: Deadline) -> Array:
    """Return the root of each edge of a connected graph, without listing triangles.

    A chain of triangles at v joins the edges va and vb exactly if a and b are connected within v's
    neighbourhood. So each vertex is split into one copy for each component of its neighbourhood.
    The components of the split graph are then the classes.
    """
    n = instance.n
    closed = closed_neighbourhoods(instance)  # closed[v] is the bitset of v and its neighbours
    keys = instance.tails * n + instance.heads  # ascending, so an edge is found by bisection
    tails, heads = instance.tails.copy(), instance.heads.copy()  # the edges of the split graph
    split_n = n  # its number of vertices, which is also the number of the next copy
    times_seen = Counter(closed)
    for v in range(n):
        # A neighbour with the same closed neighbourhood as v connects all of v's other neighbours.
        if times_seen[closed[v]] > 1:
            continue
        deadline.check()
        # The largest component keeps v itself. The edges to each other one move to a new copy.
        neighbours = closed[v] ^ (1 << v)
        for component in sorted(_components(neighbours, closed), key=int.bit_count)[:-1]:
            others = np.array(members(component))
            tails[keys.searchsorted(v * n + others[others > v])] = split_n
            heads[keys.searchsorted(others[others < v] * n + v)] = split_n
            split_n += 1
    if split_n == n:  # nothing was split, so all edges are in one class
        return np.zeros(instance.m, np.int64)
    class_of_edge = component_roots(split_n, tails, heads)[tails]
    first_edge = np.full(split_n, instance.m)  # of each class
    np.minimum.at(first_edge, class_of_edge, np.arange(instance.m))
    return np.asarray(first_edge[class_of_edge])


def _components(vertices: int, closed: list[int]) -> list[int]:
    """Return the components of the graph on these vertices. All sets are the bits of integers."""
    found = []
    unseen = vertices
    while unseen:
        unseen_before = unseen
        frontier = 1 << lowest(unseen)
        while frontier and unseen:
            v = lowest(frontier)
            reached = closed[v] & unseen
            unseen ^= reached
            frontier = (frontier | reached) ^ (1 << v)  # add what v reaches, and take v out
        found.append(unseen_before ^ unseen)
    return found
