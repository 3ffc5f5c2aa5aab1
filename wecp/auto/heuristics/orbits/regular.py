"""A regular graph that is hidden in a partly symmetric one.

More cliques on a few vertices of a design make those no twins, and the loss of a few leaves the
sizes unforced. Seen from the twins that remain, both can be undone.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.orbits.settings import LEAST_CLASS, MOST_ADDED
from wecp.bounds.sizes import size_bound, with_forced_sizes
from wecp.instance import WILDCARD, Array, Cover, Instance
from wecp.ranged import Ranged
from wecp.reductions.interchange import MOST_VERTICES, is_symmetric, twin_classes
from wecp.structures.covers import gather


class Regular(NamedTuple):
    """A graph whose k cliques have a forced size. Its first vertices are the original's `names`."""

    graph: Ranged
    k: int
    names: list[int]

    def lift(self, cover: Cover, original: Instance) -> Cover:
        """Cliques that fit under the original."""
        own = range(len(self.names))
        return gather(
            original, (([self.names[v] for v in c if v in own], w) for c, w in cover.items())
        )


def regular_part(instance: Instance) -> Regular | None:
    """The one around the largest class of twins, with as few vertices added as will do."""
    leader = twin_classes(instance)
    first, (starts, neighbours, _) = int(np.bincount(leader).argmax()), instance.rows
    near = np.union1d(
        neighbours[starts[first] : starts[first + 1]], np.flatnonzero(leader == first)
    )
    if len(near) > MOST_VERTICES or np.count_nonzero(leader == first) < LEAST_CLASS:
        return None
    matrix = instance.induced(near).dense()
    weights, own, kind = _classes(matrix, leader[near])
    kept, kind = np.flatnonzero(kind >= 0), kind[kind >= 0]
    for added in _additions(len(own)):
        every = np.append(kind, added)
        np.fill_diagonal(regular := weights[np.ix_(every, every)], own[every])
        fits = regular[: len(kind), : len(kind)] <= matrix[np.ix_(kept, kept)]
        if not fits.all() or ((own[kind] == WILDCARD) != (matrix[kept, kept] == WILDCARD)).any():
            return None
        k = size_bound(graph := Instance.from_dense(regular)).value
        if not is_symmetric(graph, k):
            return None
        if sized := with_forced_sizes(graph, k):
            return Regular(sized, k, near[kept].tolist())
    return None


def _classes(matrix: Array, leader: Array) -> tuple[Array, Array, Array]:
    """The large classes' weights between and on vertices; and the one that each vertex has the
    edges of, as far as those classes see, or -1.
    """
    twins = np.flatnonzero(np.bincount(leader)[leader] >= LEAST_CLASS)
    _, first, kinds = np.unique(leader[twins], return_index=True, return_inverse=True)
    last = [twins[kinds == kind][-1] for kind in range(len(first))]
    weights = matrix[np.ix_(twins[first], last)]
    alike = (matrix[:, None, twins] == weights[:, kinds]).all(2)
    kind = np.where(alike.any(1), alike.argmax(1), -1)
    kind[twins] = kinds
    return weights, matrix[last, last], kind


def _additions(classes: int) -> Iterator[Array]:
    yield np.empty(0, np.int64)
    for count in range(1, MOST_ADDED + 1):
        yield from (np.full(count, kind) for kind in range(classes))
