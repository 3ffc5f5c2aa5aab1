"""Find a regular design close to the graph, so that the search for symmetric solutions applies.

A graph is *regular* here if k cliques of one size could solve it, as for a block design. A *class*
is a set of twins: vertices with the same weights to all others. The input may be a regular graph
that was disturbed in two ways, and both are undone:

- Extra cliques on a few vertices stop those being twins. They are put back in their classes.
- Deleted vertices make the clique sizes uneven. *Spare* vertices are added in their place, and are
  dropped again from the solution. For example, K₆ and one spare vertex give K₇, which 7 triangles
  solve.

For a clique cover, a regular graph may instead *omit* a few vertices of a class. Further cliques
then cover their edges. Each holds all the omitted vertices and some of their neighbours.

A `WILDCARD` is a vertex without a weight, and is stored as 0. A problem's `sizes` are the fewest
and the most vertices of a clique.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product
from random import Random
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.orbits.settings import (
    CUTS_TRIED,
    LEAST_CLASS,
    MOST_ADDED,
    MOST_REGULAR_GRAPHS,
)
from wecp.bounds.congruence import congruence_bound
from wecp.bounds.sizes import size_bound
from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.ranged import ANY, Problem, Ranged, lower_ends
from wecp.reductions.interchange import MOST_VERTICES, has_many_twins, twin_classes
from wecp.structures.solutions import gather

#: The cliques of a regular graph are larger than an edge.
LEAST_CLIQUE_SIZE = 3

#: An eigenvalue within this distance of 0 counts as 0, to allow for rounding.
_EIGENVALUE_TOLERANCE = 1e-6


class Regular(NamedTuple):
    """A regular graph, to be solved by k cliques of one size, and its link to the original."""

    graph: Ranged
    k: int
    #: The class of each vertex of `graph`.
    class_of: list[int]
    #: The original's number for each of the first vertices of `graph`. The others are spare.
    originals: list[int]
    #: About how many more cliques the omitted vertices need.
    cliques_for_omitted: int = 0

    @property
    def estimated_size(self) -> int:
        """The estimated number of cliques in the original: k − emptied + `cliques_for_omitted`.

        A clique is *emptied* if dropping the spare vertices leaves it at most one vertex. Emptying
        the first costs size − 1 spare vertices. Any two emptied cliques are assumed to share a
        dropped vertex, so each further one costs one fewer, but at least one. For example, with
        cliques of size 4, six spare vertices empty three cliques: 6 = 3 + 2 + 1.
        """
        spare = len(self.class_of) - len(self.originals)
        clique_size = self.graph.min_size
        emptied = 0
        cost = max(clique_size - 1, 1)
        while spare >= cost:
            spare -= cost
            emptied += 1
            cost = max(cost - 1, 1)
        return self.k - emptied + self.cliques_for_omitted

    def lift(self, solution: Solution, original: Instance, random: Random) -> Solution:
        """Return a solution of `graph` cut down to the original's vertices, the best of some tries.

        The result may cover only part of the original. The caller must cover the rest: the edges of
        vertices that are not in `originals`, and any weight beyond that of `graph`.
        """
        cuts = (self._without_spare(solution, original, random) for _ in range(CUTS_TRIED))
        return min(cuts, key=lambda cut: sum(cut.values()))

    def _without_spare(self, solution: Solution, original: Instance, random: Random) -> Solution:
        """Return the solution with each class cut to its original size, in the original's numbers.

        Twins are interchangeable, so the members that are dropped need not be the spare ones.
        """
        dropped = self._vertices_to_drop(solution, random)
        to_original: dict[int, int] = {}
        for c in set(self.class_of):
            members = [v for v in range(len(self.class_of)) if self.class_of[v] == c]
            remaining = [v for v in members if v not in dropped]
            numbers = [self.originals[v] for v in members if v < len(self.originals)]
            # More vertices may remain than the class has in the original. The surplus ones get no
            # number, and so are dropped as well.
            kept = remaining[: len(numbers)]
            to_original.update(zip(kept, numbers, strict=True))
        cliques = (
            ([to_original[v] for v in clique if v in to_original], uses)
            for clique, uses in solution.items()
        )
        return gather(original, cliques)

    def _vertices_to_drop(self, solution: Solution, random: Random) -> set[int]:
        """Return vertices to drop, chosen greedily so that many cliques keep only one vertex.

        No class loses more vertices than it has spare.
        """
        class_of = self.class_of
        spare = Counter(class_of[len(self.originals) :])  # how many more each class may lose
        dropped: set[int] = set()
        while True:
            # A way to empty a clique is to drop all the vertices that it still has, but one.
            ways = []
            for clique in solution:
                remaining = [v for v in clique if v not in dropped]
                if len(remaining) > 1:
                    way = random.sample(remaining, len(remaining) - 1)
                    if Counter(class_of[v] for v in way) <= spare:
                        ways.append(way)
            if not ways:
                return dropped
            cheapest = min(ways, key=lambda way: len(way) + random.random())  # ties at random
            dropped.update(cheapest)
            spare -= Counter(class_of[v] for v in cheapest)


class _Classes(NamedTuple):
    """Some vertices of a graph, sorted into classes that are taken to be twins."""

    vertices: Array
    #: The class of each of `vertices`.
    class_of: Array
    #: The edge weight between each two classes, and on the diagonal that within a class.
    edge_weights: Array
    #: The vertex weight of each class.
    vertex_weights: Array


@lru_cache(maxsize=1)
def regular_parts(problem: Problem) -> list[Regular]:
    """Return regular graphs built around the largest class of twins, the most promising first.

    In a problem with ranges, each pair is given the lower end of its range as its weight.
    """
    classes = _classes_to_extend(problem)
    if classes is None:
        return []
    parts = list(islice(_enlarged(classes, problem.sizes), MOST_REGULAR_GRAPHS))
    if isinstance(problem, Ranged) and problem.is_cover:
        parts += islice(_shrunk(classes, problem.sizes), 1)
    return sorted(parts, key=lambda part: part.estimated_size)


def _enlarged(classes: _Classes, size_limits: tuple[int, float]) -> Iterator[Regular]:
    """Yield the regular graphs that add spare vertices, those of the fewest cliques first."""
    counts = np.bincount(classes.class_of)
    additions = _additions(len(counts), int(MOST_ADDED * counts.sum()))
    for k, size, added in sorted(_divisible(classes, additions, size_limits)):
        class_of_spare = np.repeat(np.arange(len(counts)), added)
        class_of = np.append(classes.class_of, class_of_spare)
        graph = _with_size(classes.edge_weights[np.ix_(class_of, class_of)], size, k)
        if graph is not None:
            yield Regular(graph, k, class_of.tolist(), classes.vertices.tolist())


def _shrunk(classes: _Classes, size_limits: tuple[int, float]) -> Iterator[Regular]:
    """Yield the regular graphs that omit 1, 2, ... vertices of the largest class.

    Their cliques have the largest size allowed, and the omitted vertices fill at most half of one.
    """
    if size_limits[1] == ANY:
        return
    size = int(size_limits[1])
    counts = np.bincount(classes.class_of)
    largest = int(counts.argmax())
    members = np.flatnonzero(classes.class_of == largest)
    for omitted in range(1, min(size // 2, len(members) - LEAST_CLASS) + 1):
        change = tuple(-omitted if c == largest else 0 for c in range(len(counts)))
        for k, _, _ in _divisible(classes, {change}, (size, size)):
            class_of = np.delete(classes.class_of, members[:omitted])
            originals = np.delete(classes.vertices, members[:omitted])
            graph = _with_size(classes.edge_weights[np.ix_(class_of, class_of)], size, k)
            # Each further clique holds the omitted vertices, and is filled with their neighbours.
            weight_to_others = classes.edge_weights[largest, class_of].sum()
            further = math.ceil(weight_to_others / (size - omitted))
            if graph is not None:
                yield Regular(graph, k, class_of.tolist(), originals.tolist(), further)


def _classes_to_extend(problem: Problem) -> _Classes | None:
    """Return the classes to build a regular graph from, or None if there are no suitable ones.

    They are the `_large_classes` of the subgraph on the largest class and its neighbours.
    """
    instance = lower_ends(problem)
    leader = twin_classes(instance)  # for each vertex, the first vertex of its class
    v = int(np.bincount(leader).argmax())  # the leader of the largest class
    largest_class = np.flatnonzero(leader == v)
    starts, neighbours, _ = instance.rows
    near = np.union1d(neighbours[starts[v] : starts[v + 1]], largest_class)
    if len(near) > MOST_VERTICES or len(largest_class) < LEAST_CLASS:
        return None
    matrix = instance.induced(near).dense()
    classes = _large_classes(matrix, leader[near])  # its vertices are positions in `near`

    described = _matrix_of(classes)
    if not _fits_under(described, matrix[np.ix_(classes.vertices, classes.vertices)]):
        return None
    all_wildcards = (classes.vertex_weights == WILDCARD).all()
    allows_clique_of_all = all_wildcards and len(described) <= problem.sizes[1]
    if allows_clique_of_all and _has_one_edge_weight(described):
        return None  # copies of that one clique solve it, so there is no design to seek
    return classes._replace(vertices=near[classes.vertices])


def _matrix_of(classes: _Classes) -> Array:
    """Return the weight matrix that the vertices would have if each class were true twins."""
    matrix: Array = classes.edge_weights[np.ix_(classes.class_of, classes.class_of)]
    np.fill_diagonal(matrix, classes.vertex_weights[classes.class_of])
    return matrix


def _fits_under(described: Array, actual: Array) -> bool:
    """Return whether a solution of the `described` matrix can be subtracted from the `actual` one.

    No weight may be larger, and the two must agree on which vertices are wildcards.
    """
    same_wildcards = ((described.diagonal() == WILDCARD) == (actual.diagonal() == WILDCARD)).all()
    return bool(same_wildcards and (described <= actual).all())


def _has_one_edge_weight(matrix: Array) -> bool:
    """Return whether all pairs have one weight."""
    pairs = matrix[np.triu_indices(len(matrix), 1)]
    return bool((pairs == pairs[0]).all())


def _large_classes(matrix: Array, leader: Array) -> _Classes:
    """Return the *large* classes, of at least `LEAST_CLASS` twins, and the vertices that fit them.

    `leader` gives the first twin of each vertex. A vertex of a smaller class joins the first large
    class that it is *alike* to: both have the same weight to every twin in a large class. A vertex
    that is alike to none is left out.
    """
    twins = np.flatnonzero(np.bincount(leader)[leader] >= LEAST_CLASS)
    _, first_at, class_of_twin = np.unique(leader[twins], return_index=True, return_inverse=True)
    first_members = twins[first_at]
    last_members = [twins[class_of_twin == c][-1] for c in range(len(first_members))]
    # Pairing first with last members puts the weight within each class on the diagonal.
    edge_weights = matrix[np.ix_(first_members, last_members)]
    vertex_weights = matrix[last_members, last_members]

    vertex_to_twins = matrix[:, twins]
    class_to_twins = edge_weights[:, class_of_twin]
    alike = (vertex_to_twins[:, None] == class_to_twins).all(2)  # indexed by [vertex, class]
    class_of = np.where(alike.any(1), alike.argmax(1), -1)  # -1 for a vertex that is left out
    class_of[twins] = class_of_twin
    placed = np.flatnonzero(class_of >= 0)
    return _Classes(placed, class_of[placed], edge_weights, vertex_weights)


def _divisible(
    classes: _Classes, additions: set[tuple[int, ...]], size_limits: tuple[int, float]
) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """Yield (k, clique size, vertices added to each class) that pass the divisibility tests.

    Each of `additions` has a count for every class, which is negative for omitted vertices. A
    vertex's *strength* is the sum of its edge weights. The vertex must lie in strength / (size − 1)
    cliques, and all those memberships must add up to k·size. Also k must be at least the number of
    vertices in the largest class.
    """
    edge_weights, vertex_weights = classes.edge_weights, classes.vertex_weights
    counts = np.bincount(classes.class_of)
    smallest = max(size_limits[0], LEAST_CLIQUE_SIZE)
    for added in additions:
        new_counts = counts + added
        # A vertex has an edge to every member of every class, except to itself.
        strengths = edge_weights @ new_counts - edge_weights.diagonal()
        common_divisor = int(np.gcd.reduce(strengths))
        if not common_divisor:  # there are no edges
            continue
        all_but_one = new_counts.sum() - 1
        largest = int(min(size_limits[1], all_but_one))
        for size in range(smallest, largest + 1):
            if common_divisor % (size - 1):
                continue
            cliques_at = strengths // (size - 1)  # through a vertex of each class
            memberships = int(cliques_at @ new_counts)
            k, rest = divmod(memberships, size)
            if rest or k < new_counts.max():
                continue
            if ((vertex_weights == WILDCARD) | (vertex_weights == cliques_at)).all():
                yield k, size, added


def _additions(classes: int, most: int) -> set[tuple[int, ...]]:
    """Return ways to add at most `most` vertices, each as a count for every class.

    With three or more classes, the vertices go either to one class, as in (0, 2, 0), or equally to
    all, as in (1, 1, 1).
    """
    if classes <= 2:
        return {added for added in product(range(most + 1), repeat=classes) if sum(added) <= most}
    to_one = {
        tuple(count if c == chosen else 0 for c in range(classes))
        for chosen in range(classes)
        for count in range(most + 1)
    }
    to_all = {(count,) * classes for count in range(most // classes + 1)}
    return to_one | to_all


def _with_size(matrix: Array, size: int, k: int) -> Ranged | None:
    """Return the problem of k cliques of this size, or None if it is refuted or unsuitable.

    `matrix` holds the edge weights, and its diagonal is overwritten. A graph is unsuitable if it is
    too large, or has too few twins for the search for symmetric solutions.
    """
    np.fill_diagonal(matrix, 0)
    # `size_bound` and `congruence_bound` are lower bounds on the number of cliques.
    if len(matrix) > MOST_VERTICES or size_bound(Instance.from_dense(matrix)).value > k:
        return None
    # The size forces the number of cliques through each vertex. With those on its diagonal, the
    # matrix is B·Bᵀ for the incidence matrix B, so it is positive semidefinite, of rank at most k.
    np.fill_diagonal(matrix, matrix.sum(1) // (size - 1))
    values = np.linalg.eigvalsh(matrix.astype(float))
    rank = np.count_nonzero(values > _EIGENVALUE_TOLERANCE)
    if values.min() < -_EIGENVALUE_TOLERANCE or rank > k:
        return None
    graph = Instance.from_dense(matrix)
    if not has_many_twins(graph, k) or congruence_bound(graph, k).value > k:
        return None
    return replace(Ranged.of(graph), min_size=size, max_size=size)
