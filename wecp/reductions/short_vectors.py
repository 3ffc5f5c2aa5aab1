"""Short lattice vectors: cliques that the vertex weights force.

A solution is a 0/1 matrix B with a column for each clique, and A = B·Bᵀ. So among weighted vertices
the weight matrix A is the Gram matrix of B's rows. Take an integer vector x on those vertices with
xᵀAx = 1. Then Bᵀx is an integer vector of length 1, so ±Ax = ±B·Bᵀx is a column of B, in every
solution. More loosely, if xᵀAx = w and ±Ax holds only 0 and w, that suggests a clique of weight w.

Such vectors are found by pairwise lattice reduction. The *norm* of x is xᵀAx, and a *unit vector*
has norm 1. The vectors x are the rows of a basis, which starts as the identity matrix. Rows are
subtracted from each other for as long as that lowers their norms. All rows do so at once, by sparse
products. Each subtracts only shorter ones, so they keep generating the same lattice.

The `diagonal` of A has the vertex weights, with `WILDCARD` for a vertex that has none.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices
from wecp.reductions.folding import fold
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique
from wecp.structures.solutions import without_excess

#: Rounds of reduction, at most.
MOST_ROUNDS = 300
#: Reduction also stops once the matrices hold this many times the entries that they began with.
MOST_GROWTH = 4
#: Entries added to that initial count, so that small matrices have room to grow.
SPARE_ENTRIES = 1000


class Axis(NamedTuple):
    """A clique, and a vector x that *shows* it: Ax is `weight` on the clique, and 0 elsewhere.

    x has the `coefficients` at the `vertices`, and is 0 elsewhere. Its norm xᵀAx is `weight` too.
    """

    clique: Vertices
    weight: int
    vertices: list[int]
    coefficients: list[int]


@technique("short-vectors", otherwise=lambda instance: ([], instance))
def without_forced(instance: Instance, deadline: Deadline = NEVER) -> tuple[list[Axis], Instance]:
    """Return the cliques that unit vectors force, and the instance that they leave.

    If those cliques do not fit under the weights, there is no solution. That is left for a bound to
    prove: no cliques are returned, and the instance is unchanged.
    """
    # With `distinct`, cliques have real weights, so A is not B·Bᵀ. `WILDCARD` is 0, so a diagonal
    # of zeros means that no vertex has a weight.
    if instance.distinct or not instance.diagonal.any():
        return [], instance
    # In `folded.graph`, each block of twins (vertices with equal rows of A) is one vertex.
    folded = fold(instance)
    first = np.unique(folded.block, return_index=True)[1]  # the first twin of each block
    known = np.flatnonzero(instance.diagonal[first] != WILDCARD)
    axes = [axis for axis in short_vectors(folded.graph, known, deadline) if axis.weight == 1]
    forced: Solution = {axis.clique: 1 for axis in axes}
    # `without_excess` drops the cliques that hold a non-edge, or help to exceed a weight.
    if not forced or len(without_excess(folded.graph, forced)) < len(forced):
        return [], instance
    rest = folded.minus(forced)  # a vertex whose weight is used up becomes a wildcard
    spent = (folded.graph.diagonal != WILDCARD) & (rest.graph.diagonal == WILDCARD)
    if rest.graph.degrees[spent].any():  # a vertex has used up its weight, but has edges left
        return [], instance
    # Go back from blocks to the original vertices. In each x, a block becomes its first twin.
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
    # The rows of A at the `known` vertices, so that x @ matrix is Ax.
    matrix = (upper + upper.T + diags_array(instance.diagonal, dtype=np.int64))[known]
    gram = matrix[:, known]
    # Each row of `basis` is a vector x, and `gram` has their products xᵀAy.
    basis = eye_array(len(known), dtype=np.int64, format="csr")
    most_entries = MOST_GROWTH * (matrix.nnz + SPARE_ENTRIES)
    for _ in range(MOST_ROUNDS):
        deadline.check()
        if gram.nnz + basis.nnz > most_entries:
            break
        steps = _steps(gram)
        if not steps.nnz:
            break
        # With S = I - steps, the basis becomes S·basis, and its Gram matrix S·gram·Sᵀ.
        basis = basis - steps @ basis
        gram = gram - steps @ gram
        gram = gram - gram @ steps.T
    rows = np.flatnonzero(gram.diagonal() > 0)
    return _axes(basis[rows], basis[rows] @ matrix, gram.diagonal()[rows], known)


def _steps(gram: Any) -> Any:
    """Return one round of reduction: a sparse matrix whose entry (u, v) = t means u -= t·v.

    A row subtracts every unit vector that it is not orthogonal to. If there is none, it subtracts
    only the row that shortens it most.
    """
    from scipy.sparse import csr_array

    norms = gram.diagonal()
    u, v, products = _shortening_steps(gram, norms)
    times = (2 * products + norms[v]) // (2 * norms[v])  # product / norm, rounded

    # Take every step that subtracts a unit vector. A unit vector that can itself be shortened has
    # the same ±Bᵀx as an earlier one, and is left out. The rest are orthogonal to each other, so
    # their steps do not interfere.
    is_unit = norms == 1
    is_unit[u] = False
    chosen = is_unit[v]
    # Each other row takes its best step. The gain is |u|² - |u - t·v|² = t·(2·u·v - t·|v|²).
    gains = times * (2.0 * products - times * norms[v].astype(float))
    candidates = np.flatnonzero(~np.isin(u, u[chosen]))  # the steps of rows with none chosen yet
    best = _best_of_each_row(u[candidates], gains[candidates], len(norms))
    chosen[candidates[best]] = True
    return csr_array((times[chosen], (u[chosen], v[chosen])), gram.shape)


def _shortening_steps(gram: Any, norms: Array) -> tuple[Array, Array, Array]:
    """Return arrays of all (u, v, their product) where a shorter row v can shorten row u.

    Of two rows with equal norms, the earlier counts as shorter.
    """
    # The row and the column of each stored entry of the CSR matrix.
    u = np.repeat(np.arange(len(norms), dtype=np.int32), np.diff(gram.indptr))
    v = gram.indices
    shorter = (norms[v] < norms[u]) | ((norms[v] == norms[u]) & (v < u))
    shortens = 2 * abs(gram.data) > norms[v]  # |u - v| or |u + v| is below |u|
    useful = shorter & shortens & (norms[v] > 0)
    return u[useful], v[useful], gram.data[useful]


def _best_of_each_row(row_of_step: Array, gains: Array, row_count: int) -> Array:
    """Return the index of each row's step with the largest gain, and of equal ones the first."""
    best = np.zeros(row_count)
    np.maximum.at(best, row_of_step, gains)
    winners = np.flatnonzero(gains == best[row_of_step])
    firsts = np.unique(row_of_step[winners], return_index=True)[1]
    return np.asarray(winners[firsts])


def _axes(basis: Any, products: Any, norms: Array, known: Array) -> list[Axis]:
    """Return an `Axis` for each clique that a row x of `basis` shows.

    `products` has the rows Ax, and `norms` has xᵀAx. A clique is shown if the nonzero entries of Ax
    all equal xᵀAx, or all equal its negative. `known` gives the vertex of each column of `basis`.
    """
    products.eliminate_zeros()
    products.sort_indices()
    signs = _signs_of_cliques(products, norms)
    shown = np.flatnonzero(signs)
    products, basis = products[shown], basis[shown]
    # Where Ax is negative, x is negated.
    sign_of_entry = np.repeat(signs[shown], np.diff(basis.indptr))
    cliques = map(tuple, _by_row(products, products.indices))
    vertices = _by_row(basis, known[basis.indices])
    coefficients = _by_row(basis, sign_of_entry * basis.data)
    axes: dict[Vertices, Axis] = {}
    for axis in map(Axis, cliques, norms[shown].tolist(), vertices, coefficients):
        axes.setdefault(axis.clique, axis)
    return list(axes.values())


def _signs_of_cliques(products: Any, norms: Array) -> Array:
    """Return for each row Ax of `products` the sign with which x shows a clique, or 0 if none.

    The sign is 1 if the row's stored entries all equal its norm, and -1 if they all equal the
    negative of its norm. An empty row gets 0.
    """
    entry_counts = np.diff(products.indptr)
    row_of_entry = np.repeat(np.arange(len(norms)), entry_counts)
    # An entry votes 1 if it equals the norm, -1 if it equals the negative, and otherwise 0.
    votes = np.where(abs(products.data) == norms[row_of_entry], np.sign(products.data), 0)
    totals = np.bincount(row_of_entry, votes, len(norms))
    unanimous = abs(totals) == entry_counts
    return np.where(unanimous, np.sign(totals), 0).astype(np.int64)


def _by_row(matrix: Any, values: Array) -> list[list[int]]:
    """Split `values`, one for each stored entry of the CSR `matrix`, into a list for each row."""
    flat = values.tolist()
    return [flat[start:end] for start, end in pairwise(matrix.indptr.tolist())]
