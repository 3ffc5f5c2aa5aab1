"""Stars: lower bounds on the number of cliques that a vertex lies in.

A *star* of v is a set S of its neighbours. Its *value* is Σ w(v,a) - Σ w(a,b), over the members a
and the pairs a, b of S. A clique through v with s members in S adds s - s(s-1)/2 ≤ 1 to that, and
any other clique nothing positive. So v lies in at least as many cliques as the value.
"""

import numpy as np

from wecp.instance import Array

#: Vertices whose stars grow together, which bounds the memory.
ROWS_AT_ONCE = 512


def greedy_stars(matrix: Array, slack: float) -> tuple[Array, list[list[int]]]:
    """Return the value of a greedy star for each vertex, and those stars.

    `matrix` has the edge weights, with a diagonal of zeros. Each weight may be off by `slack`, and
    is taken at its worst. Two orders are tried: the largest gain first, and the first vertex that
    gains, which has the lowest degree if `pieces.split` has sorted them.
    """
    n = len(matrix)
    best = np.zeros(n)
    stars: list[list[int]] = [[] for _ in range(n)]
    cost = matrix + slack * (matrix > 0) if slack else matrix
    for start in range(0, n, ROWS_AT_ONCE):
        for by_gain in True, False:
            rows = np.arange(start, min(start + ROWS_AT_ONCE, n))
            # `rows` are the vertices whose stars still grow. Taking a adds gains[i, a] to star i.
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
    gains = matrix[v, around]  # what each neighbour adds to the value, or would add
    outside = np.ones(len(around))  # 1 outside the star, and -1 inside
    tabu_until = np.zeros(len(around))
    # Noise breaks ties, rather in favour of an early neighbour. It is at most `grain`, half of the
    # lightest edge at v, so it can also reorder gains that are nearly equal.
    bias = -np.arange(len(around)) / len(around)
    grain = gains.min() / 2
    value = best = 0.0
    star = []
    for step in range(flips):
        scores = gains * outside + grain * (bias + random.random(len(around)))
        a = np.where(tabu_until > step, -np.inf, scores).argmax()
        value += gains[a] * outside[a]
        gains -= outside[a] * matrix[around[a], around]
        outside[a] = -outside[a]
        tabu_until[a] = step + random.integers(2, 7)
        if value > best:
            best, star = value, around[outside < 0].tolist()
        if best >= enough:
            break
    return best, star
