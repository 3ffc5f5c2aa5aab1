"""Lattice reduction, for cliques that overlap so densely that none shows plainly.

With its diagonal, A is the Gram matrix of the rows of B. Those generate the integer lattice in k
dimensions, seen here under an unknown rotation, and its shortest vectors are the k axes. A row's
inner product with an axis says whether that vertex is in that clique. Weights only stretch the
axes. LLL with deep insertions finds them.

A lattice vector is kept as its inner products with all the rows. These are integers, so rounding
errors do not build up.
"""

from collections.abc import Iterator

import numpy as np

from wecp.auto.heuristics.settings import GAIN, NEGLIGIBLE, SWAPS_AT_ONCE
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner


def axes(gram: Array, swaps: int, seed: int) -> Iterator[tuple[list[int], int]]:
    """The cliques, with weights, that about so many swaps bring to light."""
    values, vectors = np.linalg.eigh(gram)
    positive = values > NEGLIGIBLE * values[-1]
    to_space = vectors[:, positive] / np.sqrt(values[positive])  # from products to coordinates
    rank = int(positive.sum())
    rounds = iter(range(swaps // SWAPS_AT_ONCE + 40))

    def reduced(vectors: Array, tags: Array, depth: int) -> tuple[Array, Array]:
        """Return both after LLL with insertions this deep, as far as the shared rounds go."""
        for _ in rounds:
            triangle = np.linalg.qr(np.hstack([vectors @ to_space, tags]).T).R
            change = np.eye(len(vectors))
            done = _reduce(np.ascontiguousarray(triangle.T), change, depth)
            vectors, tags = change @ vectors, change @ tags
            if done:
                break
        return vectors, tags

    # Rows beyond the rank are dependent. Tagging each with a coordinate of its own makes them a
    # basis, and as the tags shrink, reduction turns the surplus into zero vectors.
    basis = gram[np.random.default_rng(seed).permutation(len(gram))[: 2 * rank + 10]]
    tags = np.eye(len(basis)) * np.sqrt(gram.diagonal().mean())
    for _ in range(14):
        if basis.any(1).sum() <= rank:
            break
        basis, tags = reduced(basis, tags / 8, 1)
    basis = basis[basis.any(1)]
    if len(basis) > rank:
        return
    for depth in 2, 4, 8, 16, rank:
        basis, _ = reduced(basis, np.empty((len(basis), 0)), depth)

    lengths = np.rint(((basis @ to_space) ** 2).sum(1))
    for products, length in zip(abs(basis), lengths, strict=True):
        if length >= 1 and ((products == 0) | (products == length)).all():
            yield np.flatnonzero(products).tolist(), int(length)


@compiled
def _reduce(triangle: Array, change: Array, depth: int) -> bool:
    """Reduce the rows of a lower triangle, doing the same to `change`. Says whether it finished."""
    row = 1
    swaps = 0
    while row < len(triangle) and swaps < SWAPS_AT_ONCE:
        for j in range(row - 1, -1, -1):
            if abs(triangle[row, j]) > 0.501 * abs(triangle[j, j]) > 0:
                times = np.rint(triangle[row, j] / triangle[j, j])
                for t in range(j + 1):
                    triangle[row, t] -= times * triangle[j, t]
                for t in range(len(change)):
                    change[row, t] -= times * change[j, t]
        place = row
        length = triangle[row, row] ** 2
        for j in range(row - 1, max(row - depth, 0) - 1, -1):
            length += triangle[row, j] ** 2
            if length < (1 - GAIN) * triangle[j, j] ** 2:
                place = j
        for j in range(row, place, -1):
            _swap(triangle, change, j)
        swaps += row - place
        row = row + 1 if place == row else max(place, 1)
    return row >= len(triangle)


@inner
def _swap(triangle: Array, change: Array, j: int) -> None:
    """Swap row j with the one above, and rotate two columns to make a triangle again."""
    for t in range(j + 1):
        triangle[j - 1, t], triangle[j, t] = triangle[j, t], triangle[j - 1, t]
    for t in range(len(change)):
        change[j - 1, t], change[j, t] = change[j, t], change[j - 1, t]
    a, b = triangle[j - 1, j - 1], triangle[j - 1, j]
    length = np.hypot(a, b) + 1e-300
    cos, sin = a / length, b / length
    for i in range(j - 1, len(triangle)):
        x, y = triangle[i, j - 1], triangle[i, j]
        triangle[i, j - 1], triangle[i, j] = cos * x + sin * y, cos * y - sin * x
