"""Cliques that vertex weights force, and the graph that they leave.

Among weighted vertices A = B·Bᵀ holds on the diagonal too. So an integer vector x on those with
xᵀAx = 1 makes Bᵀx a unit vector, and ±Ax a column of every solution B.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wecp.checker.kinds import Vector
from wecp.checker.require import require
from wecp.instance import WILDCARD, Instance


def without_forced(instance: Instance, vectors: Sequence[Vector]) -> Instance:
    """Return `instance` less the clique Ax of each vector x. A spent vertex becomes a wildcard.

    Raises `VerificationError` unless the vectors force different cliques, which fit together.
    """
    if not vectors:
        return instance

    from scipy.sparse import csr_array, diags_array, triu

    require(not instance.distinct, "short vectors force no distinct cliques")
    weighted = instance.diagonal != WILDCARD
    for vertices, coefficients in vectors:
        require(weighted[vertices].all(), "a forcing vector has a vertex without a weight")
        length = sum(map(abs, coefficients.tolist()))
        require(length * max(instance.heaviest, 1) < 2**62, "a forcing vector is too long")
    x = _as_rows(vectors, instance.n)

    # A is its upper triangle, the transpose of that, and its diagonal.
    upper = csr_array((instance.weights, (instance.tails, instance.heads)), (instance.n,) * 2)
    cliques = x @ upper + x @ upper.T + x @ diags_array(instance.diagonal, dtype=np.int64)
    cliques.eliminate_zeros()
    cliques.sort_indices()
    require((cliques.data == 1).all(), "a forcing vector gives no column of 0 and 1")
    require((x.multiply(cliques).sum(1) == 1).all(), "a forcing vector is not of length 1")
    different = {row.tobytes() for row in np.split(cliques.indices, cliques.indptr[1:-1])}
    require(len(different) == len(vectors), "two forcing vectors give one clique")

    left = csr_array(upper - triu(cliques.T @ cliques, 1))
    left.eliminate_zeros()
    left.sort_indices()
    diagonal = np.where(weighted, instance.diagonal - cliques.sum(0), WILDCARD)
    require((left.data > 0).all() and (diagonal >= 0).all(), "the forced cliques do not fit")
    tails = np.repeat(np.arange(instance.n), np.diff(left.indptr))
    return instance.like(tails, left.indices.astype(np.int64), left.data, diagonal)


def _as_rows(vectors: Sequence[Vector], n: int) -> Any:
    """Return the vectors as the rows of a sparse matrix with n columns."""
    from scipy.sparse import csr_array

    starts = np.cumsum([0, *(len(vector.vertices) for vector in vectors)])
    vertices = np.concatenate([vector.vertices for vector in vectors])
    coefficients = np.concatenate([vector.coefficients for vector in vectors])
    return csr_array((coefficients, vertices, starts), (len(vectors), n))
