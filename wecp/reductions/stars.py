"""Stars: a vertex lies in at least so many cliques.

A *star* of v is a set S of its neighbours, and has the value Σ w(v,a) - Σ w(a,b) over S. A clique
through v with s members in S adds s - s(s-1)/2 ≤ 1 to that, and any other clique nothing positive,
so the value is at most v's diagonal.
"""

import numpy as np

from wecp.instance import Array

#: Vertices whose stars grow together, which bounds the memory.
ROWS_AT_ONCE = 512


def greedy_stars(matrix: Array, slack: float) -> tuple[Array, list[list[int]]]:
    """Each vertex's value and star, in A with a diagonal of zeros and weights off by `slack`.

    Two greedy orders are tried: the best gain first, and the first vertex, which in a piece has the
    lowest degree.
    """
    n = len(matrix)
    best = np.zeros(n)
    stars: list[list[int]] = [[] for _ in range(n)]
    cost = matrix + slack * (matrix > 0) if slack else matrix
    for start in range(0, n, ROWS_AT_ONCE):
        for by_gain in True, False:
            rows = np.arange(start, min(start + ROWS_AT_ONCE, n))
            gains = matrix[rows] - slack
            values = np.zeros(n)
            found: dict[int, list[int]] = {v: [] for v in rows.tolist()}
            while len(rows):
                taken = (gains if by_gain else gains > 0).argmax(1)
                gain = gains[np.arange(len(rows)), taken]
                rows, taken, gains = rows[gain > 0], taken[gain > 0], gains[gain > 0]
                values[rows] += gain[gain > 0]
                gains -= cost[taken]
                gains[np.arange(len(rows)), taken] = 0
                for v, a in zip(rows.tolist(), taken.tolist(), strict=True):
                    found[v].append(a)
            for v in np.flatnonzero(values > best).tolist():
                best[v], stars[v] = values[v], found[v]
    return best, stars


def searched_star(
    matrix: Array, v: int, enough: float, flips: int, random: "np.random.Generator"
) -> tuple[float, list[int]]:
    """Return the value and the members of a good star at v, found by tabu search.

    Each of the `flips` puts in or takes out one neighbour. It stops at a value of `enough`.
    """
    around = np.flatnonzero(matrix[v])
    if not len(around):
        return 0, []
    gains = matrix[v, around]
    outside = np.ones(len(around))  # 1 outside the star, and -1 inside
    barred_until = np.zeros(len(around))
    # Ties go by chance, and rather to an early neighbour. `grain` keeps that below any real gain.
    liking = -np.arange(len(around)) / len(around)
    grain = gains.min() / 2
    value = best = 0.0
    star = []
    for step in range(flips):
        scores = gains * outside + grain * (liking + random.random(len(around)))
        a = np.where(barred_until > step, -np.inf, scores).argmax()
        value += gains[a] * outside[a]
        gains -= outside[a] * matrix[around[a], around]
        outside[a] = -outside[a]
        barred_until[a] = step + random.integers(2, 7)
        if value > best:
            best, star = value, around[outside < 0].tolist()
        if best >= enough:
            break
    return best, star
