"""Small random instances of the kinds that trip solvers, asked on both sides of the optimum."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

import numpy as np

from wecp.generate import planted
from wecp.instance import Array, Instance
from wecp.solve import solve


def _planted(random: Random, diagonal: bool = False) -> Array:
    n, k = random.randint(3, 7), random.randint(1, 4)
    return planted(n, k, random, random.uniform(0.3, 0.7), random.randint(1, 2), diagonal).dense()


def _perturbed(random: Random) -> Array:
    matrix = _planted(random)
    for _ in range(random.randint(1, 2)):
        u, v = random.sample(range(len(matrix)), 2)
        matrix[u, v] = matrix[v, u] = abs(matrix[u, v] + random.choice([-1, 1]))
    return matrix


def _annotated(random: Random) -> Array:
    matrix = _planted(random, diagonal=True)
    for v in range(len(matrix)):
        matrix[v, v] = random.choice([0, 0, matrix[v, v], matrix[v, v], matrix[v, v] + 1, 1])
    return matrix


def _twin_heavy(random: Random) -> Array:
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

#: Solutions of one clique more than the optimum are listed too, up to this optimum.
SMALL = 5


def random_cases(
    count: int, seed: int, distinct: bool, listing: bool = False
) -> Iterator[tuple[str, Instance, int]]:
    """For each of `count` instances a name, the instance and k: the optimum, then one fewer.

    For `listing`, the second k is one more.
    """
    for number in range(count):
        family = list(FAMILIES)[number % len(FAMILIES)]
        matrix = FAMILIES[family](Random(f"{seed} {number}"))
        instance = replace(Instance.from_dense(matrix), distinct=distinct)
        size = solve(instance, threads=1, time_limit=60).size
        if size is None:
            questions = [instance.heaviest + 2]
        elif listing:
            questions = [size, size + 1] if size <= SMALL else [size]
        else:
            questions = [size, size - 1] if size else [size]
        yield from ((f"{family}-{seed}-{number}", instance, k) for k in questions)
