"""Stars: lower bounds on the number of cliques that a vertex lies in.

A *star* of v is a set S of its neighbours. Its *value* is Σ w(v,a) - Σ w(a,b), over the members a
and the pairs a, b of S. Each weight w is a count of cliques. A clique through v with s members in S
adds s - s(s-1)/2 ≤ 1 to the value, and any other clique adds nothing positive. So v lies in at
least as many cliques as the value.
"""

import numpy as np

from wecp.instance import Array

#: The most vertices whose stars grow together. It bounds the memory.
ROWS_AT_ONCE = 512

#: A flipped neighbour may flip again after a random number of steps in this half-open range.
TABU_STEPS = 2, 7


def greedy_stars(matrix: Array, slack: float) -> tuple[Array, list[list[int]]]:
    """Return the value of a greedy star for each vertex, and those stars.

    `matrix` has the edge weights, with a diagonal of zeros. Each weight may be off by `slack`, so
    an edge at the centre counts `slack` less, and an edge between members `slack` more.

    Each vertex gets the better of two stars. One always takes the neighbour that adds most. The
    other takes the first that adds anything, which favours low degrees if the vertices are sorted
    by degree.
    """
    n = len(matrix)
    best = np.zeros(n)
    stars: list[list[int]] = [[] for _ in range(n)]
    # What each pair of members takes off the value. A missing edge gets no slack.
    cost = matrix + slack * (matrix > 0) if slack else matrix
    for start in range(0, n, ROWS_AT_ONCE):
        centres = np.arange(start, min(start + ROWS_AT_ONCE, n))
        for by_gain in True, False:
            values, found = _grown_stars(centres, matrix, cost, slack, by_gain)
            for v in np.flatnonzero(values > best).tolist():
                best[v], stars[v] = values[v], found[v]
    return best, stars


def _grown_stars(
    centres: Array, matrix: Array, cost: Array, slack: float, by_gain: bool
) -> tuple[Array, dict[int, list[int]]]:
    """Grow a star at each of `centres`, all in step. Return their values and members, by vertex.

    Each takes the neighbour that gains most or, without `by_gain`, the first that gains at all.
    Two members a and b take `cost[a, b]` off the value.
    """
    values = np.zeros(len(matrix))
    stars: dict[int, list[int]] = {v: [] for v in centres.tolist()}
    gains = matrix[centres] - slack  # taking a adds gains[i, a] to the star of centres[i]
    while len(centres):
        # Among truth values, `argmax` finds the first True.
        taken = gains.argmax(1) if by_gain else (gains > 0).argmax(1)
        added = gains[np.arange(len(centres)), taken]
        grows = added > 0  # the other stars are finished
        centres, taken, gains = centres[grows], taken[grows], gains[grows]
        values[centres] += added[grows]
        gains -= cost[taken]
        gains[np.arange(len(centres)), taken] = 0  # a member is not taken again
        for v, a in zip(centres.tolist(), taken.tolist(), strict=True):
            stars[v].append(a)
    return values, stars


def searched_star(
    matrix: Array, v: int, enough: float, flips: int, random: "np.random.Generator"
) -> tuple[float, list[int]]:
    """Return the value and the members of a good star at v, found by tabu search.

    A *flip* puts in or takes out one neighbour. The search stops after `flips` of them, or once the
    value reaches `enough`.
    """
    neighbours = np.flatnonzero(matrix[v])
    if not len(neighbours):
        return 0, []
    gains = matrix[v, neighbours]  # what each neighbour adds to the value, or would add
    direction = np.ones(len(neighbours))  # 1 if a flip puts the neighbour in, -1 if it takes it out
    tabu_until = np.zeros(len(neighbours))
    # Noise breaks ties, with a `bias` for early neighbours. The noise is within ±`amplitude`,
    # half of the lightest edge at v, so it can also reorder gains that are nearly equal.
    bias = -np.arange(len(neighbours)) / len(neighbours)
    amplitude = gains.min() / 2
    value = best = 0.0
    star = []
    for step in range(flips):
        scores = gains * direction + amplitude * (bias + random.random(len(neighbours)))
        a = np.where(tabu_until > step, -np.inf, scores).argmax()
        value += gains[a] * direction[a]
        gains -= direction[a] * matrix[neighbours[a], neighbours]
        direction[a] = -direction[a]
        tabu_until[a] = step + random.integers(*TABU_STEPS)
        if value > best:
            best, star = value, neighbours[direction < 0].tolist()
        if best >= enough:
            break
    return best, star
