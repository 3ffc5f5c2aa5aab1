"""The Python interface to the compiled annealing search, whose objective is in `state`.

The search changes *columns* (cliques) so that they add up to the *entries*, which are the weights
of the edges and the vertices. An entry that they do not add up to is *missed*.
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
    Columns,
    Entries,
    Row,
    Settings,
)
from wecp.auto.heuristics.compiled.sweeps import sweep
from wecp.auto.heuristics.settings import MOST_CHAIN_FLIPS, SPACE_A_LINK
from wecp.instance import Array, Instance, Vertices
from wecp.structures.solutions import memberships


def entries_of(instance: Instance, stiffness: Array, unit: float = 1) -> Entries:
    """Return the instance's weights in multiples of `unit`, as the search needs them.

    `stiffness` is the penalty factor of each entry: first the edges, and then the vertices.
    """
    starts, neighbours, edges = instance.rows
    table = np.zeros((instance.m + instance.n, ENTRY_FIELDS), np.float32)
    table[:, WANTED] = np.append(instance.weights, instance.diagonal) / unit
    table[:, STIFFNESS] = stiffness
    misses = np.ones(instance.n, np.int64)  # so that the first sweep visits every vertex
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
        # Nodes are numbered: the vertices, then the columns in use, then the empty columns.
        first_empty = n + len(cliques)
        nodes = first_empty + more
        self.entries = entries

        # One item for each vertex of each clique: the vertex, and the node of its column.
        vertices, clique_numbers = memberships(cliques)
        columns = n + clique_numbers
        links = 2 * len(vertices)  # each item is listed at its vertex and at its column
        room_to_grow = SPACE_A_LINK * (links + nodes) + len(entries.edges)
        self._links = links_of(nodes, vertices, columns, room_to_grow)

        # A column's weight is its own, and a vertex's is the total of its columns.
        weight = np.zeros(nodes)
        weight[n:first_empty] = weights
        weight[:n] = np.bincount(vertices, weight[columns], n)
        unused = np.zeros(nodes, np.int64)  # a stack of the empty columns, the lowest on top
        unused[:more] = np.arange(first_empty, nodes)[::-1]
        self._columns = Columns(weight, unused, shared=np.zeros(nodes, np.uint32))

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
        """About twice the number of missed entries, since an edge counts at both its ends."""
        # Overloaded vertices are counted too. A `wanted` of 0 means that a vertex has no weight.
        wanted, loads = self.entries.table[-self._n :, WANTED], self._columns.weight[: self._n]
        return int(self.entries.misses.sum() + np.count_nonzero((wanted > 0) & (loads > wanted)))

    def sweep(self, settings: Settings) -> None:
        """Visit the vertices once, with these settings."""
        sweep(self.entries, self._links, self._columns, self._row, self._count, settings)
        self.sweeps += 1

    def columns(self) -> list[tuple[Vertices, float]]:
        """Return each column's vertices and weight."""
        found, weights = columns_of(self._links, self._n), self._columns.weight
        return list(zip(found.values(), weights[list(found)].tolist(), strict=True))


def _empty_row(n: int, options: int, space: int) -> Row:
    """Return scratch space for a *visit*, in which one vertex chooses its columns anew.

    It has room for `options` columns to choose from, for n *partners* (the other vertices of those
    columns), and for `space` memberships of partners in options.
    """
    # One more place each, for the end of the last list in `holder_starts` and `member_starts`.
    per_partner, per_option = n + 1, options + 1
    return Row(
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
