"""A few vertices that stand for a large graph. Their induced graph needs no more cliques."""

import numpy as np

from wecp.instance import Array, Cover, Instance


def representatives(instance: Instance, cover: Cover | None, each: int, most: int) -> Array:
    """From each clique, `each` vertices that lie in few others; at most `most` in all, ascending.

    Of vertices in the very same cliques, only two are taken before any other kind.
    """
    if not cover:
        return np.sort(instance.degrees.argsort(kind="stable")[:most])
    lengths = [len(clique) for clique in cover]
    vertex, clique = np.concatenate(list(cover)), np.repeat(np.arange(len(cover)), lengths)
    count = np.bincount(vertex, minlength=instance.n)
    signature = np.bincount(vertex, np.random.default_rng(0).random(len(cover))[clique], instance.n)
    order = signature.argsort(kind="stable")
    spare = np.zeros(instance.n, bool)
    spare[order] = np.arange(instance.n) - signature[order].searchsorted(signature[order]) >= 2

    order = np.lexsort((count[vertex], spare[vertex], clique))
    vertex, place = vertex[order], np.arange(len(order)) - clique.searchsorted(clique)
    best_place = np.full(instance.n, each)
    np.minimum.at(best_place, vertex, place)
    chosen = np.flatnonzero((best_place < each) & ~spare)
    return np.sort(chosen[best_place[chosen].argsort(kind="stable")[:most]])
