"""Which vertices lie in which cliques, as a bipartite graph that compiled code can change.

A clique is called a *column*, as in the vertex-by-clique incidence matrix. Vertices and columns are
both *nodes*. Each vertex lists its columns, and each column lists its vertices.

All lists share one array. A list that outgrows its capacity is copied to the unused end of that
array, and its old place is abandoned. `@inner` and `@view` compile a function with Numba.
"""

from typing import NamedTuple

import numpy as np

from wecp.instance import Array, Vertices
from wecp.runtime.jit import inner, view

#: The new capacity of a full list is twice its length, plus this many cells.
EXTRA_ROOM = 4

#: The cells that `has_space` requires beyond the doubled lists: at least twice `EXTRA_ROOM`.
RESERVE = 16


class Links(NamedTuple):
    """A list for each node, all in one array. The n vertices are the first nodes, then columns."""

    start: Array  # [nodes] where the node's list begins in `space`
    size: Array  # [nodes] the length of the list
    room: Array  # [nodes] the capacity of the list, beyond which it must move
    space: Array  # the storage of all lists
    top: Array  # [1] the index at which the unused end of `space` begins


def links_of(nodes: int, vertices: Array, columns: Array, spare: int) -> Links:
    """Return the links between each vertices[i] and columns[i], with `spare` unused cells.

    Both arrays hold node numbers, and `nodes` is the number of all nodes.
    """
    # Each link is stored twice: others[j] goes into the list of owners[j].
    owners, others = np.append(vertices, columns), np.append(columns, vertices)
    size = np.bincount(owners, minlength=nodes).astype(np.uint32)
    space = np.zeros(len(others) + spare, np.uint32)
    space[: len(others)] = others[owners.argsort(kind="stable")]
    start = np.cumsum(size, dtype=np.uint32) - size
    return Links(start, size, size.copy(), space, np.array([len(others)]))


def columns_of(links: Links, n: int) -> dict[int, Vertices]:
    """Return the sorted vertices of each column that is not empty, by the column's node number."""
    used = n + np.flatnonzero(links.size[n:])
    spans = zip(used.tolist(), links.start[used].tolist(), links.size[used].tolist(), strict=True)
    return {
        column: tuple(sorted(links.space[start : start + size].tolist()))
        for column, start, size in spans
    }


@view
def linked(links: Links, node: int) -> Array:
    """Return a view of a vertex's columns, or of a column's vertices."""
    return links.space[links.start[node] : links.start[node] + links.size[node]]


@inner
def has_space(links: Links, entries: int) -> bool:
    """Whether two lists, whose lengths add up to `entries`, can both double their capacity."""
    return bool(links.top[0] + 2 * entries + RESERVE <= len(links.space))


@inner
def link(links: Links, a: int, b: int) -> None:
    """Add each node to the other's list. The caller must ensure that `space` suffices."""
    for node, other in (a, b), (b, a):
        size = links.size[node]
        if size == links.room[node]:  # the list is full, so move it to the unused end
            for at in range(size):
                links.space[links.top[0] + at] = links.space[links.start[node] + at]
            links.start[node] = links.top[0]
            links.room[node] = 2 * size + EXTRA_ROOM
            links.top[0] += links.room[node]
        links.space[links.start[node] + size] = other
        links.size[node] += 1


@inner
def unlink(links: Links, a: int, b: int) -> None:
    """Take two linked nodes out of each other's lists. A list's last item fills the gap."""
    for node, other in (a, b), (b, a):
        at = int(links.start[node])
        while links.space[at] != other:
            at += 1
        links.size[node] -= 1
        links.space[at] = links.space[links.start[node] + links.size[node]]
