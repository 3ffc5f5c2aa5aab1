"""Find a regular design close to the graph, so that the search for symmetric solutions applies.

A *class* is a set of twins: vertices with the same weights to all others. A graph may be a design
that was disturbed. Extra cliques on a few vertices stop those vertices being twins, and deleted
vertices make the clique sizes uneven.

Both changes can be undone from the twins that remain. Vertices that look like twins to the large
classes are put back in them, and *spare* vertices are added until k cliques of one size could solve
the graph. A solution of that *regular* graph is then cut down to the original's vertices.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.orbits.settings import CUTS_TRIED, LEAST_CLASS, MOST_ADDED, MOST_PARTS
from wecp.bounds.congruence import congruence_bound
from wecp.bounds.sizes import size_bound
from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.ranged import Problem, Ranged, lower_ends
from wecp.reductions.interchange import MOST_VERTICES, is_symmetric, twin_classes
from wecp.structures.solutions import gather


class Regular(NamedTuple):
    """A regular graph, to be solved by k cliques of one size, and its link to the original."""

    graph: Ranged
    k: int
    #: The class of each vertex of `graph`.
    kinds: list[int]
    #: The original's number for each of the first vertices of `graph`. The others are spare.
    names: list[int]

    @property
    def hope(self) -> int:
        """An estimate of the cliques that are left once the spare vertices are dropped.

        A clique is *emptied* when at most one vertex remains. Any two emptied cliques are taken to
        share a vertex, so each costs one spare vertex fewer than the one before.
        """
        spare = len(self.kinds) - len(self.names)
        emptied = 0
        while True:
            spare -= max(self.graph.min_size - 1 - emptied, 1)
            if spare < 0:
                break
            emptied += 1
        return self.k - emptied

    def lift(self, solution: Solution, original: Instance, random: Random) -> Solution:
        """Return the solution cut down to the original's vertices: the best of several tries."""
        cuts = (self._cut(solution, original, random) for _ in range(CUTS_TRIED))
        return min(cuts, key=lambda cut: sum(cut.values()))

    def _cut(self, solution: Solution, original: Instance, random: Random) -> Solution:
        """Return the solution without its spare vertices, in the original's numbers."""
        dropped = self._emptying(solution, random)
        name: dict[int, int] = {}
        for kind in set(self.kinds):
            kept = (v for v, own in enumerate(self.kinds) if own == kind and v not in dropped)
            names = (v for v, own in zip(self.names, self.kinds, strict=False) if own == kind)
            name.update(zip(kept, names, strict=False))
        cliques = (
            ([name[v] for v in clique if v in name], uses) for clique, uses in solution.items()
        )
        return gather(original, cliques)

    def _emptying(self, solution: Solution, random: Random) -> set[int]:
        """Return vertices to drop, chosen greedily so that many cliques keep only one vertex.

        No class loses more vertices than it has spare.
        """
        spare = Counter(self.kinds[len(self.names) :])
        dropped: set[int] = set()
        while True:
            rests = ([v for v in clique if v not in dropped] for clique in solution)
            # Each loss is all but one of the vertices that a clique still has.
            losses = (random.sample(rest, len(rest) - 1) for rest in rests if len(rest) > 1)
            possible = [loss for loss in losses if Counter(self.kinds[v] for v in loss) <= spare]
            if not possible:
                return dropped
            least = min(possible, key=lambda loss: len(loss) + random.random())
            dropped.update(least)
            spare -= Counter(self.kinds[v] for v in least)


@lru_cache(maxsize=1)
def regular_parts(problem: Problem) -> list[Regular]:
    """Return regular graphs built around the largest class of twins, the most promising first.

    In a problem with ranges, each pair is given the lower end of its range as its weight.
    """
    instance = lower_ends(problem)
    leader = twin_classes(instance)  # for each vertex, the first vertex of its class
    largest_class = int(np.bincount(leader).argmax())
    starts, neighbours, _ = instance.rows
    near = np.union1d(
        neighbours[starts[largest_class] : starts[largest_class + 1]],
        np.flatnonzero(leader == largest_class),
    )
    if len(near) > MOST_VERTICES or np.count_nonzero(leader == largest_class) < LEAST_CLASS:
        return []
    matrix = instance.induced(near).dense()
    weights, vertex_weights, kind = _classes(matrix, leader[near])
    kept = np.flatnonzero(kind >= 0)
    kind = kind[kept]
    regular = weights[np.ix_(kind, kind)]
    np.fill_diagonal(regular, vertex_weights[kind])
    # The regular graph must fit under the original, and agree on which vertices have no weight.
    same_wildcards = ((vertex_weights[kind] == WILDCARD) == (matrix[kept, kept] == WILDCARD)).all()
    if not same_wildcards or (regular > matrix[np.ix_(kept, kept)]).any():
        return []
    if not vertex_weights.any() and problem.sizes[1] >= len(kept) and _is_one_clique(regular):
        return []

    counts = np.bincount(kind)
    names = near[kept].tolist()
    parts = []
    for k, size, added in sorted(_divisible(weights, vertex_weights, counts, problem.sizes)):
        kinds = np.append(kind, np.repeat(np.arange(len(counts)), added))
        graph = _with_size(weights[np.ix_(kinds, kinds)], size, k)
        if graph is not None:
            parts.append(Regular(graph, k, kinds.tolist(), names))
        if len(parts) == MOST_PARTS:
            break
    return sorted(parts, key=lambda part: part.hope)


def _is_one_clique(matrix: Array) -> bool:
    """Return whether all pairs have one weight."""
    pairs = matrix[np.triu_indices(len(matrix), 1)]
    return bool((pairs == pairs[0]).all())


def _classes(matrix: Array, leader: Array) -> tuple[Array, Array, Array]:
    """Return the weights between the large classes, their vertex weights, and each vertex's class.

    `leader` gives the first twin of each vertex. Any vertex is put in a large class if it has the
    same weights as that class to all members of large classes. Otherwise its class is -1.
    """
    twins = np.flatnonzero(np.bincount(leader)[leader] >= LEAST_CLASS)
    _, first, kinds = np.unique(leader[twins], return_index=True, return_inverse=True)
    last = [twins[kinds == kind][-1] for kind in range(len(first))]
    # Pairing first with last members puts the weight within each class on the diagonal.
    weights = matrix[np.ix_(twins[first], last)]
    # `alike[v, c]` says whether vertex v has the weights of class c.
    alike = (matrix[:, None, twins] == weights[:, kinds]).all(2)
    kind = np.where(alike.any(1), alike.argmax(1), -1)
    kind[twins] = kinds
    return weights, matrix[last, last], kind


def _divisible(
    weights: Array, own: Array, counts: Array, sizes: tuple[int, float]
) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """Yield (k, clique size, vertices added to each class) that pass the divisibility tests.

    `weights` holds the weights between the classes, `own` their vertex weights, and `counts` their
    sizes. `sizes` bounds the clique size. A vertex's *strength* is the sum of its edge weights, and
    the vertex must lie in strength / (size − 1) cliques. Also k must be at least the size of the
    largest class.
    """
    for added in _additions(len(counts), int(MOST_ADDED * counts.sum())):
        members = counts + added
        strengths = weights @ members - weights.diagonal()
        common = int(np.gcd.reduce(strengths))
        for size in range(max(sizes[0], 3), int(min(sizes[1], members.sum() - 1)) + 1):
            if not common or common % (size - 1):
                continue
            cliques = strengths // (size - 1)
            k, rest = divmod(int(cliques @ members), size)
            if not rest and ((own == WILDCARD) | (own == cliques)).all() and k >= members.max():
                yield k, size, added


def _additions(classes: int, most: int) -> set[tuple[int, ...]]:
    """Return ways to add at most `most` vertices, each as a count for every class.

    With three or more classes, the vertices go either to one class or equally to all.
    """
    if classes <= 2:
        return {added for added in product(range(most + 1), repeat=classes) if sum(added) <= most}
    to_one = {
        tuple(row) for count in range(most + 1) for row in np.diag([count] * classes).tolist()
    }
    return to_one | {(count,) * classes for count in range(most // classes + 1)}


def _with_size(matrix: Array, size: int, k: int) -> Ranged | None:
    """Return the problem of k cliques of this size, unless a quick bound refutes it."""
    np.fill_diagonal(matrix, 0)
    if len(matrix) > MOST_VERTICES or size_bound(Instance.from_dense(matrix)).value > k:
        return None
    np.fill_diagonal(matrix, matrix.sum(1) // (size - 1))
    # With its forced diagonal, the matrix must be positive semidefinite and of rank at most k.
    values = np.linalg.eigvalsh(matrix.astype(float))
    if values.min() < -1e-6 or np.count_nonzero(values > 1e-6) > k:
        return None
    graph = Instance.from_dense(matrix)
    if not is_symmetric(graph, k) or congruence_bound(graph, k).value > k:
        return None
    return replace(Ranged.of(graph), min_size=size, max_size=size)
