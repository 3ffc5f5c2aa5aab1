"""Short lattice vectors: cliques that the vertex weights force.

A solution is a 0/1 matrix B with a column for each clique, and A = B·Bᵀ. So among weighted vertices
the weight matrix A is the Gram matrix of B's rows. Take an integer vector x on those vertices with
xᵀAx = 1. Then Bᵀx is an integer vector of length 1, so ±Ax = ±B·Bᵀx is a column of B, in every
solution. More loosely, if xᵀAx = w and ±Ax holds only 0 and w, that suggests a clique of weight w.

Such vectors are found by pairwise lattice reduction: rows are subtracted from each other for as
long as that shortens them. All rows do so at once, by sparse products. Each subtracts only shorter
ones, so they keep generating the same lattice.

The `diagonal` of A has the vertex weights, with `WILDCARD` for a vertex that has none.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices
from wecp.reductions.folding import fold
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique
from wecp.structures.solutions import fitting

#: Rounds of reduction, at most.
MOST_ROUNDS = 300
#: Reduction also stops once the matrices hold so many times the entries that they began with.
MOST_GROWTH = 4


class Axis(NamedTuple):
    """A clique with its weight, and the x that shows it: `coefficients` at `vertices`, else 0."""

    clique: Vertices
    weight: int
    vertices: list[int]
    coefficients: list[int]


@technique("short-vectors", otherwise=lambda instance: ([], instance))
def without_forced(instance: Instance, deadline: Deadline = NEVER) -> tuple[list[Axis], Instance]:
    """Return the cliques that vectors of length 1 force, and the instance that they leave.

    If those cliques do not fit under the weights, there is no solution. That is left for a bound to
    prove: no cliques are returned, and the instance is unchanged.
    """
    # With `distinct`, cliques have real weights, so A is not B·Bᵀ.
    if instance.distinct or not instance.diagonal.any():
        return [], instance
    # In `folded.graph`, each block of twins (vertices with equal rows of A) is one vertex.
    folded = fold(instance)
    first = np.unique(folded.block, return_index=True)[1]  # the first twin of each block
    known = np.flatnonzero(instance.diagonal[first] != WILDCARD)
    axes = [axis for axis in short_vectors(folded.graph, known, deadline) if axis.weight == 1]
    forced: Solution = {axis.clique: 1 for axis in axes}
    if not forced or len(fitting(folded.graph, forced)) < len(forced):
        return [], instance
    rest = folded.less(forced)  # a vertex whose weight is used up becomes a wildcard
    spent = (folded.graph.diagonal != WILDCARD) & (rest.graph.diagonal == WILDCARD)
    if rest.graph.degrees[spent].any():  # a vertex has used up its weight, but has edges left
        return [], instance
    # Go back from blocks to the original vertices. Each x rests on the first twins.
    lifted = zip(folded.blocks.lift(forced), axes, strict=True)
    unfolded = [
        Axis(clique, 1, first[axis.vertices].tolist(), axis.coefficients) for clique, axis in lifted
    ]
    return unfolded, rest.unfolded()


def short_vectors(instance: Instance, known: Array, deadline: Deadline = NEVER) -> list[Axis]:
    """Return the different cliques that short vectors show. Those of weight 1 are forced.

    The vectors x are nonzero only at `known`, the vertices whose weights may be used.
    """
    from scipy.sparse import csr_array, diags_array, eye_array

    ends = instance.tails.astype(np.int32), instance.heads.astype(np.int32)
    upper = csr_array((instance.weights, ends), (instance.n, instance.n))
    matrix = (upper + upper.T + diags_array(instance.diagonal, dtype=np.int64))[known]
    gram = matrix[:, known]
    # Each row of `basis` is a vector x, and `gram` has their products xᵀAy.
    basis = eye_array(len(known), dtype=np.int64, format="csr")
    most = MOST_GROWTH * (matrix.nnz + 1000)
    for _ in range(MOST_ROUNDS):
        deadline.check()
        if gram.nnz + basis.nnz > most:
            break
        steps = _steps(gram)
        if not steps.nnz:
            break
        basis = basis - steps @ basis
        gram = gram - steps @ gram
        gram = gram - gram @ steps.T
    rows = np.flatnonzero(gram.diagonal() > 0)
    return _axes(basis[rows], basis[rows] @ matrix, gram.diagonal()[rows], known)


def _steps(gram: Any) -> Any:
    """Return how often each row is to subtract each other row, as a sparse matrix.

    A row subtracts every unit vector that it is not orthogonal to. If there is none, it subtracts
    only the row that shortens it most.
    """
    from scipy.sparse import csr_array

    norms = gram.diagonal()
    u, v = np.repeat(np.arange(len(norms), dtype=np.int32), np.diff(gram.indptr)), gram.indices
    # Of the stored pairs (u, v), keep those where v is shorter, and subtracting it shortens u.
    shorter = (norms[v] < norms[u]) | ((norms[v] == norms[u]) & (v < u))
    useful = (2 * abs(gram.data) > norms[v]) & shorter & (norms[v] > 0)
    u, v, products = u[useful], v[useful], gram.data[useful]
    times = (2 * products + norms[v]) // (2 * norms[v])  # product / norm, rounded

    # Take every step that subtracts a unit vector.
    is_unit = norms == 1
    is_unit[u] = False  # a unit vector that can be shortened repeats an earlier one
    chosen = is_unit[v]
    # Each row without a unit vector takes the first step that lowers its norm most.
    gains = times * (2.0 * products - times * norms[v].astype(float))
    gains[np.isin(u, u[chosen])] = -1  # below any `best`, so the other rows get no winner
    best = np.zeros(len(norms))
    np.maximum.at(best, u, gains)
    winners = np.flatnonzero(gains == best[u])
    chosen[winners[np.unique(u[winners], return_index=True)[1]]] = True
    return csr_array((times[chosen], (u[chosen], v[chosen])), gram.shape)


def _axes(basis: Any, products: Any, norms: Array, known: Array) -> list[Axis]:
    """Return an `Axis` for each clique that a row x of `basis` shows.

    `products` has the rows Ax, and `norms` has xᵀAx. A clique is shown if the nonzero entries of Ax
    all equal xᵀAx, or all equal its negative. `known` gives the vertex of each column of `basis`.
    """
    products.eliminate_zeros()
    products.sort_indices()
    lengths = np.diff(products.indptr)
    row = np.repeat(np.arange(len(norms)), lengths)
    # For each x: the entries of Ax that equal its norm, less those that equal the negative.
    signed_matches = np.bincount(
        row, np.sign(products.data) * (abs(products.data) == norms[row]), len(norms)
    )
    rows = np.flatnonzero((abs(signed_matches) == lengths) & (lengths > 0))
    products, basis = products[rows], basis[rows]
    # Where Ax is negative, x is negated.
    signs = np.repeat(np.sign(signed_matches[rows]).astype(np.int64), np.diff(basis.indptr))
    cliques = map(tuple, _by_row(products, products.indices))
    vectors = _by_row(basis, known[basis.indices]), _by_row(basis, signs * basis.data)
    axes: dict[Vertices, Axis] = {}
    for axis in map(Axis, cliques, norms[rows].tolist(), *vectors):
        axes.setdefault(axis.clique, axis)
    return list(axes.values())


def _by_row(matrix: Any, values: Array) -> list[list[int]]:
    """Split `values`, one for each stored entry of the CSR `matrix`, into a list for each row."""
    flat = values.tolist()
    return [flat[start:end] for start, end in pairwise(matrix.indptr.tolist())]
