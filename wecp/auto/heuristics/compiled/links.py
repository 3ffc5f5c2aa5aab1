"""Which vertices lie in which cliques, as a bipartite graph that compiled code can change.

A clique is called a *column*, as in the vertex-by-clique incidence matrix. Vertices and columns are
both *nodes*. Each vertex lists its columns, and each column lists its vertices.
"""

from typing import NamedTuple

import numpy as np

from wecp.instance import Array, Vertices
from wecp.runtime.jit import inner, view

#: A full list moves to a place with twice its room, and so much more.
EXTRA_ROOM = 4

#: The space that `has_space` keeps in hand. It must cover the `EXTRA_ROOM` of two lists.
RESERVE = 16


class Links(NamedTuple):
    """A list for each node, all in one array. The n vertices are the first nodes, then columns."""

    start: Array  # [nodes] where the node's list begins in `space`
    size: Array  # [nodes] the length of the list
    room: Array  # [nodes] the capacity of the list, beyond which it must move
    space: Array  # the storage of all lists
    top: Array  # [1] how much of `space` has been handed out


def links_of(nodes: int, vertices: Array, columns: Array, spare: int) -> Links:
    """Return the links between each vertices[i] and columns[i], with `spare` free places."""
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
    return {c: tuple(sorted(links.space[at : at + size].tolist())) for c, at, size in spans}


@view
def linked(links: Links, node: int) -> Array:
    """Return a view of a vertex's columns, or of a column's vertices."""
    return links.space[links.start[node] : links.start[node] + links.size[node]]


@inner
def has_space(links: Links, entries: int) -> bool:
    """Whether two lists, whose lengths add up to `entries`, can both move to twice the room."""
    return bool(links.top[0] + 2 * entries + RESERVE <= len(links.space))


@inner
def link(links: Links, a: int, b: int) -> None:
    """Add each node to the other's list. A full list moves to the top, with twice the room."""
    for node, other in (a, b), (b, a):
        size = links.size[node]
        if size == links.room[node]:
            for at in range(size):
                links.space[links.top[0] + at] = links.space[links.start[node] + at]
            links.start[node] = links.top[0]
            links.room[node] = 2 * size + EXTRA_ROOM
            links.top[0] += links.room[node]
        links.space[links.start[node] + size] = other
        links.size[node] += 1


@inner
def unlink(links: Links, a: int, b: int) -> None:
    """Take each node out of the other's list."""
    for node, other in (a, b), (b, a):
        at = int(links.start[node])
        while links.space[at] != other:
            at += 1
        links.size[node] -= 1
        links.space[at] = links.space[links.start[node] + links.size[node]]
