"""Small random instances, and their optima by exhaustive search that owes nothing to wecp."""

from fractions import Fraction
from functools import cache
from itertools import combinations, count
from math import inf
from random import Random

import numpy as np
from scipy.optimize import linprog

from wecp import Instance
from wecp.auto.method import Turn
from wecp.reductions.folding import fold
from wecp.runtime.options import Options
from wecp.structures.solutions import graph_of_sets


def instance_of(matrix, distinct=False, tolerance=0):
    plain = Instance.from_dense(np.array(matrix, int).reshape(len(matrix), len(matrix)))
    return plain.with_objective(distinct, Fraction(tolerance))


def random_matrix(seed, most=6):
    """Sums of cliques with twins, isolated vertices, vertex weights and damage, or plain noise."""
    random = Random(seed)
    n, k = random.randint(1, most), random.randint(0, 4)
    rows = [[random.random() < 0.55 for _ in range(k)] for _ in range(n)]
    if random.random() < 0.4:
        rows = [random.choice(rows[: random.randint(1, 3)]) for _ in rows]
    members = np.array(rows, int).reshape(n, k)
    matrix = members @ members.T
    for _ in range(random.choice([0, 0, 1, 2, 8])):
        u, v = random.randrange(n), random.randrange(n)
        matrix[u, v] = matrix[v, u] = abs(matrix[u, v] + random.choice([-1, 1]))
    known = random.choice([0, 0, 0.3, 1])
    np.fill_diagonal(matrix, matrix.diagonal() * [random.random() < known for _ in range(n)])
    return matrix


def with_twins(seed):
    """A few sets on at most seven vertices, of which several are twins."""
    random = Random(seed)
    sets = [random.sample(range(4), random.randint(1, 3)) for _ in range(random.randint(1, 4))]
    block = [0, 1, 2, 3, *random.choices(range(2), k=3)]
    members = [[v for v in range(7) if block[v] in chosen] for chosen in sets]
    return graph_of_sets(range(7), members, diagonal=seed % 4 == 0)


def _cliques(matrix):
    """The positive entries, and each clique with the places among them that it adds to."""
    n = len(matrix)
    entries = [(u, v) for u in range(n) for v in range(u, n) if matrix[u][v]]
    cliques = {
        clique: tuple(i for i, (u, v) in enumerate(entries) if u in clique and v in clique)
        for size in range(1, n + 1)
        for clique in combinations(range(n), size)
        if all(matrix[u][v] for u, v in combinations(clique, 2))
    }
    return tuple(int(matrix[u][v]) for u, v in entries), {c: at for c, at in cliques.items() if at}


def _equations(matrix):
    targets, cliques = _cliques(matrix)
    return targets, list(cliques.values())


def all_solutions(matrix, k):
    """The solutions of at most k cliques, each as a sorted tuple with repeats."""
    targets, cliques = _cliques(matrix)

    @cache
    def within(left, k):
        if not any(left):
            return {()}
        first = next(i for i, weight in enumerate(left) if weight)
        return {
            tuple(sorted([clique, *rest]))
            for clique, at in cliques.items()
            if max(left) <= k and first in at and all(left[i] for i in at)
            for rest in within(tuple(w - (i in at) for i, w in enumerate(left)), k - 1)
        }

    return within(targets, k)


def all_distinct_solutions(matrix, k):
    """The sets of at most k cliques that have fitting positive weights, each as a sorted tuple."""
    targets, cliques = _cliques(matrix)

    def fit(chosen):
        part = np.array([[i in cliques[c] for c in chosen] for i in range(len(targets))], float)
        weights, _, rank, _ = np.linalg.lstsq(part, np.array(targets, float))
        if abs(part @ weights - targets).max() > 1e-9:
            return False
        if rank == len(chosen):
            return weights.min() > 1e-9
        return linprog(np.zeros(len(chosen)), A_eq=part, b_eq=targets, bounds=(1e-4, None)).success

    sets = (chosen for size in range(1, k + 1) for chosen in combinations(sorted(cliques), size))
    return set(filter(fit, sets)) if targets else {()}


def as_tuple(cliques, distinct=False):
    """A solution of wecp's, in the form of `all_solutions`."""
    return tuple(sorted(c for c, weight in cliques for _ in range(1 if distinct else weight)))


def fewest(matrix):
    """The optimum, or None if there is no solution."""
    targets, cliques = _equations(matrix)

    @cache
    def enough(left, k):
        if not any(left):
            return True
        if max(left) > k:
            return False
        first = next(i for i, weight in enumerate(left) if weight)
        usable = (c for c in through[first] if all(left[i] for i in c))
        rests = (tuple(weight - (i in c) for i, weight in enumerate(left)) for c in usable)
        return any(enough(rest, k - 1) for rest in rests)

    through = [[c for c in reversed(cliques) if i in c] for i in range(len(targets))]
    return next(k for k in count() if enough(targets, k)) if enough(targets, inf) else None


def fewest_distinct(matrix, tolerance=0):
    """The fewest cliques that have fitting real weights, or None."""
    targets, cliques = _equations(matrix)
    wanted = np.array(targets, float)
    columns = np.array([[i in c for c in cliques] for i in range(len(targets))], float)

    def fit(chosen):
        part = columns[:, list(chosen)]
        if (wanted[~part.any(1)] > tolerance).any():
            return False
        if not tolerance and len(chosen) < len(cliques):  # a least solution is independent
            weights = np.linalg.lstsq(part, wanted)[0]
            return weights.min() > -1e-9 and abs(part @ weights - wanted).max() < 1e-9
        limits = np.append(wanted, -wanted) + tolerance
        return linprog(np.zeros(len(chosen)), np.vstack([part, -part]), limits).status == 0

    if (wanted <= tolerance).all():
        return 0
    if not fit(range(len(cliques))):
        return None
    sizes = range(1, len(cliques) + 1)
    return next(k for k in sizes if any(map(fit, combinations(range(len(cliques)), k))))


@cache
def solved(seeds, most=6, distinct=False, tolerance=0):
    """Seeded instances with their optima."""
    matrices = [random_matrix(seed, most) for seed in range(seeds)]
    return [
        (
            instance_of(matrix, distinct, tolerance),
            fewest_distinct(matrix, tolerance) if distinct else fewest(matrix),
        )
        for matrix in matrices
    ]


def turn_on(instance, cover, level=0, claimed=None):
    upper = instance.ceiling() + 1 if cover is None else instance.size(cover)
    state = {"solution": cover, "lower": 0, "upper": upper, "level": level, "claimed": claimed}
    return Turn(piece=fold(instance), options=Options(threads=1), **state)
