"""A sample of a large graph's vertices, on which costly lower bounds are worked out.

An induced subgraph needs no more cliques than the whole graph, so its bounds hold for the whole.
"""

import numpy as np

from wecp.instance import Array, Solution


def representatives(n: int, solution: Solution | None, each: int, most: int) -> Array:
    """Return at most `most` of the n vertices, ascending: `each` from every clique of `solution`.

    A clique prefers the vertices that lie in few other cliques. Of vertices that lie in the very
    same cliques, at most two are taken. If that gives too many, every clique's first choice comes
    before any second choice. Without a solution, the first vertices are returned.
    """
    if not solution:
        return np.arange(min(n, most))  # as `pieces.split` sorts them, those of lowest degree
    # Membership i says that `vertex[i]` lies in `clique[i]`. They are sorted by their cliques.
    lengths = [len(clique) for clique in solution]
    vertex = np.concatenate(list(solution))
    clique = np.repeat(np.arange(len(solution)), lengths)
    cliques_at = np.bincount(vertex, minlength=n)
    is_spare = _spare_vertices(n, vertex, clique)

    # Sort each clique's members: the spare ones last, and otherwise those in fewer cliques first.
    by_preference = vertex[np.lexsort((cliques_at[vertex], is_spare[vertex], clique))]
    best_rank = np.full(n, each)  # of each vertex, in any of its cliques
    np.minimum.at(best_rank, by_preference, _rank_among_equals(clique))

    chosen = np.flatnonzero((best_rank < each) & ~is_spare)
    best_first = chosen[best_rank[chosen].argsort(kind="stable")]
    return np.sort(best_first[:most])


def _spare_vertices(n: int, vertex: Array, clique: Array) -> Array:
    """Mark each vertex that lies in the very same cliques as two earlier vertices."""
    # A vertex's hash is the sum of one random number for each of its cliques.
    random_by_clique = np.random.default_rng(0).random(clique[-1] + 1)
    hashes = np.bincount(vertex, weights=random_by_clique[clique], minlength=n)
    by_hash = hashes.argsort(kind="stable")
    is_spare = np.zeros(n, bool)
    is_spare[by_hash] = _rank_among_equals(hashes[by_hash]) >= 2
    return is_spare


def _rank_among_equals(ascending: Array) -> Array:
    """Return for each item how many equal ones come before it: [0, 1, 0] for [4, 4, 7]."""
    first_equal: Array = ascending.searchsorted(ascending)
    return np.arange(len(ascending)) - first_equal
