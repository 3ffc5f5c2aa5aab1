"""Tiny random graphs of the kinds that trip solvers."""

from collections.abc import Callable
from random import Random

import numpy as np

from wecp.generate import planted
from wecp.instance import Array, Instance
from wecp.ranged import ANY, Problem, Ranged
from wecp.structures.terms import Terms


def _planted(random: Random, diagonal: bool = False) -> Array:
    """Return the matrix of a sum of a few random cliques."""
    n, k = random.randint(3, 7), random.randint(1, 4)
    return planted(n, k, random, random.uniform(0.3, 0.7), random.randint(1, 2), diagonal).dense()


def _perturbed(random: Random) -> Array:
    """Return such a sum with one or two weights off by one."""
    matrix = _planted(random)
    for _ in range(random.randint(1, 2)):
        u, v = random.sample(range(len(matrix)), 2)
        matrix[u, v] = matrix[v, u] = abs(matrix[u, v] + random.choice([-1, 1]))
    return matrix


def _annotated(random: Random) -> Array:
    """Return such a sum with vertex weights that are right, wrong or absent."""
    matrix = _planted(random, diagonal=True)
    for v in range(len(matrix)):
        matrix[v, v] = random.choice([0, 0, matrix[v, v], matrix[v, v], matrix[v, v] + 1, 1])
    return matrix


def _twin_heavy(random: Random) -> Array:
    """Return such a sum with each vertex repeated up to six times."""
    matrix = planted(random.randint(2, 4), random.randint(1, 4), random, 0.6, 1, True).dense()
    copies = np.repeat(np.arange(len(matrix)), [random.choice([1, 1, 2, 3, 6]) for _ in matrix])
    matrix = matrix[np.ix_(copies, copies)]
    np.fill_diagonal(matrix, matrix.diagonal() * [random.random() < 0.15 for _ in copies])
    return matrix


FAMILIES: dict[str, Callable[[Random], Array]] = {
    "planted": _planted,
    "perturbed": _perturbed,
    "annotated": _annotated,
    "twin-heavy": _twin_heavy,
}


def with_ranges(instance: Instance, random: Random) -> Problem:
    """Return the graph with some entries widened or unknown, perhaps as a cover or with sizes."""
    matrix = instance.dense()
    tails, heads = np.triu_indices(len(matrix), 1)
    low = np.append(matrix[tails, heads], matrix.diagonal())
    high = low.astype(float)
    share = random.choice([0, 0.1, 0.3, 0.6])
    high[len(tails) :][low[len(tails) :] == 0] = ANY
    for e in (e for e in range(len(low)) if random.random() < share):
        low[e] = max(low[e] - random.choice([0, 1, low[e]]), 0)
        high[e] += random.choice([0, 1, ANY])
    graph = Ranged(range(len(matrix)), tails, heads, low, high, distinct=instance.distinct).tidied()
    least = random.choice([None, None, None, 2, 3])
    most = random.choice([None, None, least or 2, (least or 2) + 1])
    threshold = None if instance.distinct or random.random() > 0.1 else 2
    return Terms(random.random() < 0.3, threshold, least, most).applied(graph)
