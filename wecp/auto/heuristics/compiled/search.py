"""The Python interface to the compiled annealing search, whose objective is in `state`.

The search changes *columns* (cliques) so that they add up to the *entries*, which are the weights
of the edges and the vertices. An entry that the columns do not add up to is *missed*. In a *sweep*,
the search visits the vertices in turn, and each chooses anew which columns it is in.
"""

from collections.abc import Sequence

import numpy as np

from wecp.auto.heuristics.compiled.links import columns_of, links_of
from wecp.auto.heuristics.compiled.state import (
    COUNTERS,
    ENTRY_FIELDS,
    RANDOM,
    STIFFNESS,
    UNUSED,
    WANTED,
    WORK,
    ColumnData,
    Entries,
    Settings,
    VisitScratch,
)
from wecp.auto.heuristics.compiled.sweeps import sweep
from wecp.auto.heuristics.settings import MOST_CHAIN_FLIPS, SPACE_PER_LINK
from wecp.instance import Array, Instance, Vertices
from wecp.structures.solutions import memberships


def entries_of(instance: Instance, stiffness: Array, unit: float = 1) -> Entries:
    """Return the search's table of entries, with the instance's weights divided by `unit`.

    `stiffness` is the penalty factor of each entry: first the edges, and then the vertices.
    """
    starts, neighbours, edges = instance.rows
    table = np.zeros((instance.m + instance.n, ENTRY_FIELDS), np.float32)
    table[:, WANTED] = np.append(instance.weights, instance.diagonal) / unit
    table[:, STIFFNESS] = stiffness
    # Each vertex starts out as missing one entry, so that the first sweep skips none of them.
    misses = np.ones(instance.n, np.int64)
    return Entries(starts, neighbours.astype(np.uint32), edges.astype(np.uint32), table, misses)


class LocalSearch:
    """An annealing search over columns of two or more vertices.

    It starts from `cliques` with these `weights`, and has slots for `more` further columns.
    """

    def __init__(
        self,
        entries: Entries,
        cliques: Sequence[Sequence[int]],
        weights: Array | float,
        more: int,
        seed: int,
    ) -> None:
        n = self._n = len(entries.misses)
        # Membership is a bipartite graph of vertices and columns. Its *nodes* are numbered: the
        # vertices, then the columns in use, then the empty columns.
        first_empty = n + len(cliques)
        nodes = first_empty + more
        self.entries = entries

        # One item for each vertex of each clique: the vertex, and the node of its column.
        vertices, clique_numbers = memberships(cliques)
        columns = n + clique_numbers
        link_count = 2 * len(vertices)  # each item is listed at its vertex and at its column
        room_to_grow = SPACE_PER_LINK * (link_count + nodes) + len(entries.edges)
        self._links = links_of(nodes, vertices, columns, room_to_grow)

        # `weight` has each column's weight, and for a vertex its *load*: the total of its columns.
        weight = np.zeros(nodes)
        weight[n:first_empty] = weights
        weight[:n] = np.bincount(vertices, weight[columns], n)
        unused = np.zeros(nodes, np.int64)  # a stack of the empty columns, the lowest on top
        unused[:more] = np.arange(first_empty, nodes)[::-1]
        self._columns = ColumnData(weight, unused, shared=np.zeros(nodes, np.uint32))

        self._row = _empty_row(n, nodes, len(self._links.space))
        self._count = np.zeros(COUNTERS, np.int64)  # indexed by `WORK`, `UNUSED` and so on
        self._count[UNUSED] = more
        self._count[RANDOM] = seed
        self.sweeps = 0

    @property
    def work(self) -> int:
        """The elementary steps taken so far."""
        return int(self._count[WORK])

    @property
    def misses(self) -> int:
        """The misses last seen at each vertex, summed, plus the number of overloaded vertices.

        This is about twice the number of missed entries, since an edge counts at both its ends.
        """
        vertex_weights = self.entries.table[-self._n :, WANTED]  # 0 for a vertex without a weight
        loads = self._columns.weight[: self._n]
        is_overloaded = (vertex_weights > 0) & (loads > vertex_weights)
        return int(self.entries.misses.sum() + np.count_nonzero(is_overloaded))

    def sweep(self, settings: Settings) -> None:
        """Visit the vertices once, with these settings."""
        sweep(self.entries, self._links, self._columns, self._row, self._count, settings)
        self.sweeps += 1

    def columns(self) -> list[tuple[Vertices, float]]:
        """Return each column's vertices and weight."""
        members_by_node = columns_of(self._links, self._n)
        weights = self._columns.weight[list(members_by_node)]
        return list(zip(members_by_node.values(), weights.tolist(), strict=True))


def _empty_row(n: int, options: int, space: int) -> VisitScratch:
    """Return the scratch space in which one vertex chooses its columns.

    It has room for `options` columns to choose from, for n *partners* (the other vertices of those
    columns), and for `space` memberships of partners in options.
    """
    # One more place each, for the end of the last list in `holder_starts` and `member_starts`.
    per_partner, per_option = n + 1, options + 1
    return VisitScratch(
        partner_of=np.full(n, -1, np.int32),
        vertex=np.zeros(per_partner, np.int64),
        residual=np.zeros(per_partner),
        stiffness=np.zeros(per_partner),
        pull=np.zeros(per_partner),
        holder_starts=np.zeros(per_partner, np.uint32),
        holders=np.zeros(space, np.uint32),
        column=np.zeros(per_option, np.int64),
        weight=np.zeros(per_option),
        change=np.zeros(per_option),
        was_taken=np.zeros(per_option, bool),
        fee=np.zeros(per_option),
        inertia=np.zeros(per_option),
        chain_of=np.zeros(per_option, np.int64),
        member_starts=np.zeros(per_option, np.uint32),
        members=np.zeros(space, np.uint32),
        chain=np.zeros(MOST_CHAIN_FLIPS, np.int64),
    )
