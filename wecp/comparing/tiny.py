"""Tiny random graphs for testing solvers, from four families that tend to expose bugs.

Each family returns a symmetric matrix. Off the diagonal are the edge weights. On it are the vertex
weights: the number of cliques that a vertex must lie in, or 0 if that is free.
"""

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
    density = random.uniform(0.3, 0.7)
    max_weight = random.randint(1, 2)
    return planted(n, k, random, density=density, max_weight=max_weight, diagonal=diagonal).dense()


def _perturbed(random: Random) -> Array:
    """Return a sum of random cliques with one or two edge weights changed by one."""
    matrix = _planted(random)
    for _ in range(random.randint(1, 2)):
        u, v = random.sample(range(len(matrix)), 2)
        matrix[u, v] = matrix[v, u] = abs(matrix[u, v] + random.choice([-1, 1]))
    return matrix


def _annotated(random: Random) -> Array:
    """Return a sum of random cliques whose vertex weights are right, wrong or absent at random."""
    matrix = _planted(random, diagonal=True)
    for v in range(len(matrix)):
        absent, right = 0, matrix[v, v]
        matrix[v, v] = random.choice([absent, absent, right, right, right + 1, 1])
    return matrix


def _twin_heavy(random: Random) -> Array:
    """Return a sum of random cliques in which each vertex is replaced by up to six twins."""
    n, k = random.randint(2, 4), random.randint(1, 4)
    matrix = planted(n, k, random, density=0.6, max_weight=1, diagonal=True).dense()
    # For each new vertex, the old one whose row and column it copies.
    copies = np.repeat(np.arange(len(matrix)), [random.choice([1, 1, 2, 3, 6]) for _ in matrix])
    matrix = matrix[np.ix_(copies, copies)]
    keeps_vertex_weight = [random.random() < 0.15 for _ in copies]
    np.fill_diagonal(matrix, matrix.diagonal() * keeps_vertex_weight)
    return matrix


FAMILIES: dict[str, Callable[[Random], Array]] = {
    "planted": _planted,
    "perturbed": _perturbed,
    "annotated": _annotated,
    "twin-heavy": _twin_heavy,
}


def with_ranges(instance: Instance, random: Random) -> Problem:
    """Return the graph with a random share of its weights widened to ranges `low..high`.

    At random it also gets limits on the size of a clique, a threshold below which a pair without an
    edge may weigh anything, or `cover`, which lets an edge lie in more cliques than its weight.
    """
    graph = _widened(instance, random)
    return _random_terms(random, instance.distinct).applied(graph)


def _widened(instance: Instance, random: Random) -> Problem:
    """Return the graph with some weights widened: a 3 may become 2..3, 0..4 or 3..ANY."""
    matrix = instance.dense()
    tails, heads = np.triu_indices(len(matrix), 1)
    # The entries are all pairs of vertices, and then the vertices themselves.
    low = np.append(matrix[tails, heads], matrix.diagonal())
    high = low.astype(float)
    is_vertex = np.arange(len(low)) >= len(tails)
    high[is_vertex & (low == 0)] = ANY  # a vertex without a weight has no upper limit
    chance_to_widen = random.choice([0, 0.1, 0.3, 0.6])
    for entry in range(len(low)):
        if random.random() < chance_to_widen:
            lowered_by = random.choice([0, 1, low[entry]])
            low[entry] = max(low[entry] - lowered_by, 0)
            high[entry] += random.choice([0, 1, ANY])
    return Ranged(range(len(matrix)), tails, heads, low, high, distinct=instance.distinct).tidied()


def _random_terms(random: Random, distinct: bool) -> Terms:
    """Return random limits on the size of a clique, and perhaps a threshold or `cover`."""
    min_size = random.choice([None, None, None, 2, 3])
    smallest_max_size = min_size or 2  # without a `min_size`, a clique may still hold an edge
    max_size = random.choice([None, None, smallest_max_size, smallest_max_size + 1])
    takes_threshold = not distinct  # with real weights, an exact solver takes none
    threshold = 2 if takes_threshold and random.random() <= 0.1 else None
    cover = random.random() < 0.3
    return Terms(cover, threshold, min_size, max_size)
