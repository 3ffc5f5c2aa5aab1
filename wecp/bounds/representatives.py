"""A few vertices that stand for a large graph. Their induced graph needs no more cliques."""

import numpy as np

from wecp.instance import Array, Solution


def representatives(n: int, solution: Solution | None, each: int, most: int) -> Array:
    """From each clique, `each` vertices that lie in few others; at most `most` in all, ascending.

    Of vertices in the very same cliques, only two are taken before any other kind.
    """
    if not solution:
        return np.arange(min(n, most))  # a piece's first vertices have the lowest degrees
    lengths = [len(clique) for clique in solution]
    vertex = np.concatenate(list(solution))
    clique = np.repeat(np.arange(len(solution)), lengths)
    count = np.bincount(vertex, minlength=n)
    # Vertices in the same cliques have the same signature. From the third on, they are spare.
    signature = np.bincount(vertex, np.random.default_rng(0).random(len(solution))[clique], n)
    order = signature.argsort(kind="stable")
    spare = np.zeros(n, bool)
    spare[order] = np.arange(n) - signature[order].searchsorted(signature[order]) >= 2

    order = np.lexsort((count[vertex], spare[vertex], clique))
    vertex = vertex[order]
    place = np.arange(len(order)) - clique.searchsorted(clique)  # within its clique
    best_place = np.full(n, each)
    np.minimum.at(best_place, vertex, place)
    chosen = np.flatnonzero((best_place < each) & ~spare)
    return np.sort(chosen[best_place[chosen].argsort(kind="stable")[:most]])
