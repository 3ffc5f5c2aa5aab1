"""Find cliques by lattice reduction, where they overlap too densely to be seen one by one.

Let B be the 0/1 matrix with a row for each vertex and a column for each of the k cliques. With its
diagonal filled in, the weight matrix is A = B·Bᵀ, so A gives the rows of B up to a rotation. Those
rows usually generate all of the integer lattice Zᵏ, whose shortest vectors are the k *axes*, one
for each clique. LLL with deep insertions finds the axes. A row's inner product with an axis then
says whether that vertex is in that clique. A clique of weight w only stretches its axis by √w.

A lattice vector is kept as its inner products with all the rows. These are integers, so rounding
errors do not build up. In this form, row v of B is simply row v of A.
"""

from collections.abc import Iterator

import numpy as np

from wecp.auto.heuristics.settings import GAIN, NEGLIGIBLE, SWAPS_AT_ONCE
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner

#: The rounds of LLL that are allowed on top of those that the budget of swaps pays for.
EXTRA_ROUNDS = 40

#: The lattice is generated from a random sample of rows: twice the rank, and this many more.
EXTRA_ROWS = 10

#: The factor by which the tags, the extra coordinates in `random_basis`, shrink before each LLL.
TAG_DIVISOR = 8
#: The most times that they shrink.
MOST_TAG_DIVISIONS = 14

#: The depths of insertion that are used in turn, before a last run at full depth.
DEPTHS = 2, 4, 8, 16

#: Size reduction leaves Gram-Schmidt coefficients up to this: LLL's 1/2, with slack for rounding.
MOST_COEFFICIENT = 0.501

#: Added to a divisor that may be 0.
TINY = 1e-300


def axes(gram: Array, swaps: int, seed: int) -> Iterator[tuple[list[int], int]]:
    """Yield (vertices, weight) for each clique found within about `swaps` swaps of LLL.

    `gram` is A with its diagonal filled in.
    """
    lattice = _Lattice(gram, swaps)
    basis = lattice.random_basis(seed)
    if basis is None:
        return
    for depth in *DEPTHS, lattice.rank:
        no_tags = np.empty((len(basis), 0))
        basis, _ = lattice.reduced(basis, no_tags, depth)

    # The axis of a clique of weight w has the squared length w. Its inner product is ±w with the
    # rows of the clique's vertices, and 0 with all others.
    squared_lengths = np.rint(((basis @ lattice.to_coordinates) ** 2).sum(1))
    for products, weight in zip(abs(basis), squared_lengths, strict=True):
        if weight >= 1 and ((products == 0) | (products == weight)).all():
            yield np.flatnonzero(products).tolist(), int(weight)


class _Lattice:
    """The lattice of a Gram matrix, with one budget of swaps for all reductions in it."""

    def __init__(self, gram: Array, swaps: int) -> None:
        values, eigenvectors = np.linalg.eigh(gram)
        positive = values > NEGLIGIBLE * values[-1]  # the last eigenvalue is the largest
        self.gram = gram
        #: The matrix that takes a vector from its inner products with the rows to its coordinates.
        self.to_coordinates = eigenvectors[:, positive] / np.sqrt(values[positive])
        self.rank = int(positive.sum())
        #: The rounds of LLL that are left, each of about `SWAPS_AT_ONCE` swaps at most.
        #: All calls of `reduced` draw on this one iterator.
        self.rounds_left = iter(range(swaps // SWAPS_AT_ONCE + EXTRA_ROUNDS))

    def random_basis(self, seed: int) -> Array | None:
        """Return a basis made from randomly chosen rows, or None if they stay dependent.

        LLL needs independent vectors, so each row gets a *tag*: an extra coordinate of its own.
        Once the tags are small, a combination of rows that cancels is short, and LLL finds it. The
        zero vectors are dropped, and the others are a basis if only `rank` of them remain.
        """
        shuffled = np.random.default_rng(seed).permutation(len(self.gram))
        vectors = self.gram[shuffled[: 2 * self.rank + EXTRA_ROWS]]
        typical_row_length = np.sqrt(self.gram.diagonal().mean())
        tags = np.eye(len(vectors)) * typical_row_length
        for _ in range(MOST_TAG_DIVISIONS):
            if len(_non_zero(vectors)) <= self.rank:
                break
            vectors, tags = self.reduced(vectors, tags / TAG_DIVISOR, depth=1)
        basis = _non_zero(vectors)
        return basis if len(basis) <= self.rank else None

    def reduced(self, vectors: Array, tags: Array, depth: int) -> tuple[Array, Array]:
        """Return `vectors` and their extra coordinates `tags` after LLL at this depth.

        It stops early when `rounds_left` is exhausted.
        """
        for _ in self.rounds_left:
            # Write the vectors in their Gram-Schmidt basis, afresh so as to shed rounding errors.
            coordinates = np.hstack([vectors @ self.to_coordinates, tags])
            triangle = np.linalg.qr(coordinates.T).R
            change = np.eye(len(vectors))  # will record the row operations
            done = _reduce(np.ascontiguousarray(triangle.T), change, depth)
            vectors, tags = change @ vectors, change @ tags
            if done:
                break
        return vectors, tags


def _non_zero(vectors: Array) -> Array:
    """Return the vectors that are not zero."""
    kept: Array = vectors[vectors.any(1)]
    return kept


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
            if abs(triangle[row, j]) > MOST_COEFFICIENT * abs(triangle[j, j]) > 0:
                times = np.rint(triangle[row, j] / triangle[j, j])
                for t in range(j + 1):
                    triangle[row, t] -= times * triangle[j, t]
                for t in range(len(change)):
                    change[row, t] -= times * change[j, t]
        # Deep insertion: find the earliest place where this row shortens the Gram-Schmidt vector.
        place = row
        squared_length = triangle[row, row] ** 2  # of that vector, if the row stood at place j
        for j in range(row - 1, max(row - depth, 0) - 1, -1):
            squared_length += triangle[row, j] ** 2
            if squared_length < (1 - GAIN) * triangle[j, j] ** 2:  # 1 - GAIN is LLL's δ
                place = j
        for j in range(row, place, -1):
            _swap(triangle, change, j)
        swaps += row - place
        # Go on to the next row or, after an insertion, back to its place. Row 0 needs no work.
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
    length = np.hypot(a, b) + TINY
    cos, sin = a / length, b / length
    for i in range(j - 1, len(triangle)):
        x, y = triangle[i, j - 1], triangle[i, j]
        triangle[i, j - 1], triangle[i, j] = cos * x + sin * y, cos * y - sin * x
