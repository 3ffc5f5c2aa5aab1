"""Find cliques by lattice reduction, where they overlap too densely to be seen one by one.

With its diagonal, the weight matrix A is the Gram matrix of the rows of B, the incidence matrix of
the vertices and the k cliques. Those rows generate the integer lattice in k dimensions, seen here
under an unknown rotation. Its shortest vectors are the k axes, one for each clique. A row's inner
product with an axis says whether that vertex is in that clique, and clique weights only stretch the
axes. LLL with deep insertions finds the axes.

A lattice vector is kept as its inner products with all the rows. These are integers, so rounding
errors do not build up.
"""

from collections.abc import Iterator

import numpy as np

from wecp.auto.heuristics.settings import GAIN, NEGLIGIBLE, SWAPS_AT_ONCE
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner


def axes(gram: Array, swaps: int, seed: int) -> Iterator[tuple[list[int], int]]:
    """Yield (vertices, weight) for each clique found within about `swaps` swaps of LLL.

    `gram` is A with its diagonal filled in.
    """
    values, eigenvectors = np.linalg.eigh(gram)
    positive = values > NEGLIGIBLE * values[-1]
    # `to_space` takes a vector from its inner products with the rows to its coordinates.
    to_space = eigenvectors[:, positive] / np.sqrt(values[positive])
    rank = int(positive.sum())
    rounds = iter(range(swaps // SWAPS_AT_ONCE + 40))

    def reduced(vectors: Array, tags: Array, depth: int) -> tuple[Array, Array]:
        """Return `vectors` and their extra coordinates `tags` after LLL at this depth.

        All calls draw on one budget of `rounds`, and stop early when it is spent.
        """
        for _ in rounds:
            # Write the vectors in their Gram-Schmidt basis, afresh so as to shed rounding errors.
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
        basis, tags = reduced(basis, tags / 8, depth=1)
    basis = basis[basis.any(1)]
    if len(basis) > rank:  # the vectors are still dependent
        return
    # Reduce the basis, now without tags, by ever deeper insertions.
    for depth in 2, 4, 8, 16, rank:
        basis, _ = reduced(basis, np.empty((len(basis), 0)), depth)

    # A vector is an axis if each of its inner products is 0 or its own squared length.
    lengths = np.rint(((basis @ to_space) ** 2).sum(1))
    for products, length in zip(abs(basis), lengths, strict=True):
        if length >= 1 and ((products == 0) | (products == length)).all():
            yield np.flatnonzero(products).tolist(), int(length)


@compiled
def _reduce(triangle: Array, change: Array, depth: int) -> bool:
    """Run LLL on the rows of a lower triangular basis, and return whether it finished.

    A row may be inserted up to `depth` places earlier. Each row operation is applied to `change`
    too. The run stops after about `SWAPS_AT_ONCE` swaps.
    """
    row = 1
    swaps = 0
    while row < len(triangle) and swaps < SWAPS_AT_ONCE:
        # Size reduction: subtract integer multiples of the earlier rows.
        for j in range(row - 1, -1, -1):
            if abs(triangle[row, j]) > 0.501 * abs(triangle[j, j]) > 0:
                times = np.rint(triangle[row, j] / triangle[j, j])
                for t in range(j + 1):
                    triangle[row, t] -= times * triangle[j, t]
                for t in range(len(change)):
                    change[row, t] -= times * change[j, t]
        # Deep insertion: find the earliest place where this row shortens the Gram-Schmidt vector.
        place = row
        length = triangle[row, row] ** 2
        for j in range(row - 1, max(row - depth, 0) - 1, -1):
            length += triangle[row, j] ** 2
            if length < (1 - GAIN) * triangle[j, j] ** 2:  # 1 - GAIN is LLL's δ
                place = j
        for j in range(row, place, -1):
            _swap(triangle, change, j)
        swaps += row - place
        row = row + 1 if place == row else max(place, 1)
    return row >= len(triangle)


@inner
def _swap(triangle: Array, change: Array, j: int) -> None:
    """Swap rows j and j - 1, and restore the triangular form by a Givens rotation."""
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
