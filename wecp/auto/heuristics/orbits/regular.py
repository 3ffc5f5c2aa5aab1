"""A regular graph that holds a symmetric one, or the symmetric part of one.

More cliques on a few vertices of a design make those no twins, and the loss of some leaves the
sizes unforced. Seen from the twins that remain, both can be undone. A solution of the regular
graph is then cut down to the original's vertices.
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
from wecp.ranged import Problem, Ranged
from wecp.reductions.interchange import MOST_VERTICES, is_symmetric, twin_classes
from wecp.structures.solutions import gather


class Regular(NamedTuple):
    """A graph whose k cliques all have one size."""

    graph: Ranged
    k: int
    #: The class of each of its vertices. The first ones stand for the original's `names`.
    kinds: list[int]
    names: list[int]

    @property
    def hope(self) -> int:
        """About how many cliques will be left, since any two that are emptied share a vertex."""
        spare = len(self.kinds) - len(self.names)
        emptied = 0
        while True:
            spare -= max(self.graph.min_size - 1 - emptied, 1)
            if spare < 0:
                break
            emptied += 1
        return self.k - emptied

    def lift(self, solution: Solution, original: Instance, random: Random) -> Solution:
        """Return cliques that fit under the original: the fewest of several cuts."""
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
        """Return spare vertices whose loss leaves many cliques with just one, chosen greedily."""
        spare = Counter(self.kinds[len(self.names) :])
        dropped: set[int] = set()
        while True:
            rests = ([v for v in clique if v not in dropped] for clique in solution)
            losses = (random.sample(rest, len(rest) - 1) for rest in rests if len(rest) > 1)
            possible = [loss for loss in losses if Counter(self.kinds[v] for v in loss) <= spare]
            if not possible:
                return dropped
            least = min(possible, key=lambda loss: len(loss) + random.random())
            dropped.update(least)
            spare -= Counter(self.kinds[v] for v in least)


@lru_cache(maxsize=1)
def regular_parts(problem: Problem) -> list[Regular]:
    """Return the most promising ones around the largest class of twins, the best first.

    With ranges, each pair gets its lower end.
    """
    instance = problem if isinstance(problem, Instance) else _lower_ends(problem)
    leader = twin_classes(instance)
    first = int(np.bincount(leader).argmax())
    starts, neighbours, _ = instance.rows
    near = np.union1d(
        neighbours[starts[first] : starts[first + 1]], np.flatnonzero(leader == first)
    )
    if len(near) > MOST_VERTICES or np.count_nonzero(leader == first) < LEAST_CLASS:
        return []
    matrix = instance.induced(near).dense()
    weights, own, kind = _classes(matrix, leader[near])
    kept = np.flatnonzero(kind >= 0)
    kind = kind[kept]
    regular = weights[np.ix_(kind, kind)]
    np.fill_diagonal(regular, own[kind])
    same_wildcards = ((own[kind] == WILDCARD) == (matrix[kept, kept] == WILDCARD)).all()
    if not same_wildcards or (regular > matrix[np.ix_(kept, kept)]).any():
        return []
    if not own.any() and problem.sizes[1] >= len(kept) and _is_one_clique(regular):
        return []

    counts = np.bincount(kind)
    names = near[kept].tolist()
    parts = []
    for k, size, added in sorted(_divisible(weights, own, counts, problem.sizes)):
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


def _lower_ends(graph: Ranged) -> Instance:
    """Return the graph whose weights are the lower ends of the ranges."""
    pairs = np.flatnonzero(graph.low[: graph.m])
    ends = graph.tails[pairs], graph.heads[pairs]
    return Instance(graph.labels, *ends, graph.low[pairs], graph.low[graph.m :])


def _classes(matrix: Array, leader: Array) -> tuple[Array, Array, Array]:
    """Return the weights between the large classes, their vertex weights, and each vertex's class.

    A vertex belongs to a class if it has that class's weights to all the large ones, and else has
    -1.
    """
    twins = np.flatnonzero(np.bincount(leader)[leader] >= LEAST_CLASS)
    _, first, kinds = np.unique(leader[twins], return_index=True, return_inverse=True)
    last = [twins[kinds == kind][-1] for kind in range(len(first))]
    weights = matrix[np.ix_(twins[first], last)]
    alike = (matrix[:, None, twins] == weights[:, kinds]).all(2)
    kind = np.where(alike.any(1), alike.argmax(1), -1)
    kind[twins] = kinds
    return weights, matrix[last, last], kind


def _divisible(
    weights: Array, own: Array, counts: Array, sizes: tuple[int, float]
) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """Yield k, a size, and additions to the classes, so that k cliques of that size may do.

    A vertex then lies in its strength over size − 1 cliques, and k is at least the largest class.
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
    """Return ways to add at most so many vertices: with three classes or more, to one or to all."""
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
    values = np.linalg.eigvalsh(matrix.astype(float))
    if values.min() < -1e-6 or np.count_nonzero(values > 1e-6) > k:
        return None
    graph = Instance.from_dense(matrix)
    if not is_symmetric(graph, k) or congruence_bound(graph, k).value > k:
        return None
    return replace(Ranged.of(graph), min_size=size, max_size=size)
