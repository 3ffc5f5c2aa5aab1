"""Check the cliques that vertex weights force into every solution, and subtract them.

A is the weight matrix, and a solution B has a 0/1 column for each clique. A *weighted* vertex must
lie in a given number of cliques, which stands on A's diagonal. A *wildcard* may lie in any number,
and has 0 there.

Take an integer vector x that is 0 at all wildcards. Then Ax = B·Bᵀx, since A and B·Bᵀ differ only
on the diagonal at wildcards. If xᵀAx = 1, then Bᵀx is an integer vector of length 1, whose only
nonzero entry is ±1. So ±Ax is a column of every solution B, and x is a *forcing vector*. The sign
of x must be chosen so that Ax itself is that column.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wecp.checker.kinds import Vector
from wecp.checker.require import require
from wecp.checker.values import FITS_INT64
from wecp.instance import WILDCARD, Instance


def without_forced(instance: Instance, vectors: Sequence[Vector]) -> Instance:
    """Return `instance` less the clique Ax of each vector x.

    A vertex whose weight drops to 0 becomes a wildcard. Raises `VerificationError` unless the
    vectors force different cliques, which together exceed no weight.
    """
    if not vectors:
        return instance

    from scipy.sparse import csr_array, diags_array, triu

    # With `distinct`, cliques have real weights, so A is not B·Bᵀ.
    require(not instance.distinct, "short vectors force no distinct cliques")
    weighted = instance.diagonal != WILDCARD
    for vertices, coefficients in vectors:
        require(weighted[vertices].all(), "a forcing vector has a vertex without a weight")
        absolute_sum = sum(map(abs, coefficients.tolist()))
        # This limit keeps Ax within int64.
        require(
            absolute_sum * max(instance.heaviest, 1) < FITS_INT64, "a forcing vector is too long"
        )
    x = _as_rows(vectors, instance.n)

    # Each row of `cliques` is Ax for one vector, with A = upper + upperᵀ + diagonal.
    upper = csr_array((instance.weights, (instance.tails, instance.heads)), (instance.n,) * 2)
    cliques = x @ upper + x @ upper.T + x @ diags_array(instance.diagonal, dtype=np.int64)
    cliques.eliminate_zeros()
    cliques.sort_indices()
    require((cliques.data == 1).all(), "a forcing vector gives no column of 0 and 1")
    squared_lengths = x.multiply(cliques).sum(1)  # xᵀAx for each vector
    require((squared_lengths == 1).all(), "a forcing vector is not of length 1")
    members = np.split(cliques.indices, cliques.indptr[1:-1])  # the vertices of each clique
    different = {vertices.tobytes() for vertices in members}
    require(len(different) == len(vectors), "two forcing vectors give one clique")

    # cliquesᵀ·cliques counts the forced cliques on each pair.
    remaining = csr_array(upper - triu(cliques.T @ cliques, 1))
    remaining.eliminate_zeros()
    remaining.sort_indices()
    diagonal = np.where(weighted, instance.diagonal - cliques.sum(0), WILDCARD)
    require((remaining.data > 0).all() and (diagonal >= 0).all(), "the forced cliques do not fit")
    tails = np.repeat(np.arange(instance.n), np.diff(remaining.indptr))  # each entry's row
    heads = remaining.indices.astype(np.int64)  # and its column
    return instance.like(tails, heads, remaining.data, diagonal)


def _as_rows(vectors: Sequence[Vector], n: int) -> Any:
    """Return the vectors as the rows of a sparse matrix with n columns."""
    from scipy.sparse import csr_array

    starts = np.cumsum([0, *(len(vector.vertices) for vector in vectors)])
    vertices = np.concatenate([vector.vertices for vector in vectors])
    coefficients = np.concatenate([vector.coefficients for vector in vectors])
    return csr_array((coefficients, vertices, starts), (len(vectors), n))
