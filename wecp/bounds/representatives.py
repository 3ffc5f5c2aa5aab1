"""A sample of a large graph's vertices, on which costly lower bounds are worked out.

An induced subgraph needs no more cliques than the whole graph, so its bounds hold for the whole.
"""

import numpy as np

from wecp.instance import Array, Solution


def representatives(n: int, solution: Solution | None, each: int, most: int) -> Array:
    """Return at most `most` of the n vertices, ascending: `each` from every clique of `solution`.

    A clique prefers the vertices that lie in few other cliques. Of vertices that lie in the very
    same cliques, at most two are taken. Without a solution, the first vertices are returned.
    """
    if not solution:
        return np.arange(min(n, most))  # as `pieces.split` sorts them, those of lowest degree
    lengths = [len(clique) for clique in solution]
    vertex = np.concatenate(list(solution))
    clique = np.repeat(np.arange(len(solution)), lengths)
    count = np.bincount(vertex, minlength=n)
    # Vertices in the same cliques have the same signature. From the third on, they are spare.
    signature = np.bincount(vertex, np.random.default_rng(0).random(len(solution))[clique], n)
    order = signature.argsort(kind="stable")
    spare = np.zeros(n, bool)
    place_among_equals = np.arange(n) - signature[order].searchsorted(signature[order])
    spare[order] = place_among_equals >= 2

    # Rank the vertices within each clique, and choose by the best place that a vertex gets.
    order = np.lexsort((count[vertex], spare[vertex], clique))
    vertex = vertex[order]
    place = np.arange(len(order)) - clique.searchsorted(clique)  # within its clique
    best_place = np.full(n, each)
    np.minimum.at(best_place, vertex, place)
    chosen = np.flatnonzero((best_place < each) & ~spare)
    return np.sort(chosen[best_place[chosen].argsort(kind="stable")[:most]])
