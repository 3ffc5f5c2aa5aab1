"""A draft that is changed a clique at a time, with what each vertex has to spare."""

from collections.abc import Collection

import numpy as np

from wecp.instance import WILDCARD, Array, Cover, Instance, Vertices
from wecp.limits import MAX_WEIGHT

#: A vertex is tight if it has less to spare than this share of a typical edge.
TIGHT = 0.1


class Ledger:
    """Between changes, `draft` adds up to the instance's edges."""

    def __init__(self, instance: Instance, draft: Cover) -> None:
        self.instance = instance
        self.draft: dict[Vertices, int] = {}
        self.little = TIGHT * float(np.median(instance.weights))
        self._degrees: list[int] = instance.degrees.tolist()
        #: Each vertex's weight less its cliques'. A wildcard never runs out.
        self.spare: list[int] = [
            MAX_WEIGHT * degree if weight == WILDCARD else weight
            for weight, degree in zip(instance.diagonal.tolist(), self._degrees, strict=True)
        ]
        #: For each vertex, all its cliques, and those in which it has the lowest degree.
        self.through: list[set[Vertices]] = [set() for _ in range(instance.n)]
        self._led: list[set[Vertices]] = [set() for _ in range(instance.n)]
        for clique, weight in draft.items():
            self.add(clique, int(weight))

    def add(self, members: Collection[int], weight: int) -> None:
        """Add to a clique's weight, or take from it. A single vertex is no clique."""
        if len(members) < 2 or not weight:
            return
        clique = tuple(sorted(members))
        before = self.draft.pop(clique, 0)
        for v in clique:
            self.spare[v] -= weight
        if before + weight:
            self.draft[clique] = before + weight
        if not before or not before + weight:
            change = set.remove if before else set.add
            change(self._led[min(clique, key=self._degrees.__getitem__)], clique)
            for v in clique:
                change(self.through[v], clique)

    def eject(self, v: int, clique: Vertices, weight: int) -> Vertices:
        """Take v out of so much of a clique. Returns the others, whose edges to v lose as much."""
        others = tuple([u for u in clique if u != v])
        self.add(clique, -weight)
        self.add(others, weight)
        return others

    def row(self, v: int) -> tuple[Array, Array]:
        """The neighbours of v, ascending, and its weights to them."""
        starts, neighbours, edges = self.instance.rows
        own = slice(starts[v], starts[v + 1])
        return neighbours[own], self.instance.weights[edges[own]]

    def among(self, vertices: set[int]) -> list[Vertices]:
        """The cliques that have no other vertices."""
        return [clique for v in vertices for clique in self._led[v] if vertices.issuperset(clique)]

    def overloaded(self) -> list[int]:
        return [v for v, spare in enumerate(self.spare) if spare < 0]

    def is_tight(self, v: int) -> bool:
        """Whether v has little to spare, but is not overloaded."""
        return 0 <= self.spare[v] < self.little
