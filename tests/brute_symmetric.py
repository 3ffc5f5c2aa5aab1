"""Small graphs made of classes of twins, and their automorphisms by trying them all."""

from functools import cache
from itertools import combinations_with_replacement, permutations
from math import inf
from random import Random

import numpy as np
from brute import fewest, instance_of
from brute_ranges import Case


def blown_up(seed, most=6):
    """One to three classes, adjacent within or not, with the vertices shuffled."""
    random = Random(f"twins {seed}")
    classes = random.choice([1, 1, 2, 2, 3])
    kind = [random.randrange(classes) for _ in range(random.randint(3, most))]
    weights = np.triu(np.reshape(random.choices([0, 1, 1, 1, 2], k=9), (3, 3)))
    weights[0, -1 if classes > 2 else classes - 1] = random.choice([1, 1, 2])
    matrix = (weights + np.triu(weights, 1).T)[np.ix_(kind, kind)]
    known = random.choice([0, 0.5, 1])
    own = [random.randint(2, 4) * (random.random() < known) for _ in range(3)]
    np.fill_diagonal(matrix, np.take(own, kind))
    return matrix


@cache
def solved(seeds, most=6):
    """Seeded matrices, as instances too, with their optima."""
    matrices = [blown_up(seed, most) for seed in range(seeds)]
    return [(matrix, instance_of(matrix), fewest(matrix)) for matrix in matrices]


def ranged_case(seed):
    """The same with ranges and sizes, on up to five vertices."""
    random, weights = Random(f"twin ranges {seed}"), blown_up(seed, 5).tolist()
    n, more = len(weights), {w: random.choice([0, 0, 1, inf]) for w in range(1, 5)}
    smallest, largest = random.choice([1, 2, 2, 3]), random.choice([2, 3, 3, n])
    sizes = range(min(smallest, largest), largest + 1)
    matrix, ranges = [["0"] * n for _ in range(n)], {}
    for u, v in combinations_with_replacement(range(n), 2):
        w = weights[u][v]
        ranges[u, v] = (w, w + more[w]) if w else (0, inf if u == v else 0)
        if w:
            matrix[u][v] = matrix[v][u] = f">={w}" if more[w] == inf else f"{w}..{w + more[w]}"
    return Case(matrix, {"min_size": sizes[0], "max_size": largest}, ranges, sizes)


def automorphisms(matrix):
    matrix = np.array(matrix)
    every = permutations(range(len(matrix)))
    return [p for p in every if (matrix[np.ix_(p, p)] == matrix).all()]


def images(solution, group):
    return {tuple(sorted(tuple(sorted(p[v] for v in c)) for c in solution)) for p in group}
