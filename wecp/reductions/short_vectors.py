"""Short lattice vectors: cliques that the vertex weights give away.

Among weighted vertices A is the Gram matrix of B's rows. Take an integer vector x on those with
xᵀAx = 1. Then Bᵀx is an integer vector of length 1, so ±Ax = ±B·Bᵀx is a column of B, in every
solution. More loosely, if Ax holds only 0 and xᵀAx = w, that suggests a clique of weight w.

Such vectors show when rows are subtracted from each other for as long as that shortens them. All
rows do so at once, by sparse products. Each subtracts only shorter ones, so none is lost.
"""

from typing import Any, NamedTuple

import numpy as np

from wecp.instance import WILDCARD, Array, Cover, Instance, Vertices
from wecp.reductions.folding import fold
from wecp.runtime.deadline import NEVER, Deadline
from wecp.structures.covers import fitting

#: Reduction stops after so many rounds, or when the matrices have grown by this factor.
MOST_ROUNDS, MOST_GROWTH = 300, 4


class Axis(NamedTuple):
    """A clique with its weight, and the vector x that shows it."""

    clique: Vertices
    weight: int
    vertices: list[int]
    coefficients: list[int]


def without_forced(instance: Instance, deadline: Deadline = NEVER) -> tuple[list[Axis], Instance]:
    """The cliques that vectors of length 1 force, and what they leave.

    If they do not fit there is no solution. That is left for a bound to prove, and none is forced.
    """
    if instance.distinct or not instance.diagonal.any():
        return [], instance
    folded = fold(instance)
    first = np.unique(folded.block, return_index=True)[1]
    known = np.flatnonzero(instance.diagonal[first] != WILDCARD)
    axes = [axis for axis in short_vectors(folded.graph, known, deadline) if axis.weight == 1]
    forced: Cover = {axis.clique: 1 for axis in axes}
    if not forced or len(fitting(folded.graph, forced)) < len(forced):
        return [], instance
    rest = folded.less(forced)
    spent = (folded.graph.diagonal != WILDCARD) & (rest.graph.diagonal == WILDCARD)
    if rest.graph.degrees[spent].any():
        return [], instance
    lifted = zip(folded.lift(forced), axes, strict=True)
    return [
        Axis(c, 1, first[a.vertices].tolist(), a.coefficients) for c, a in lifted
    ], rest.unfolded()


def short_vectors(instance: Instance, known: Array, deadline: Deadline = NEVER) -> list[Axis]:
    """The different cliques that vectors on the `known` rows show. Those of weight 1 are forced."""
    from scipy.sparse import csr_array, diags_array, eye_array

    ends = instance.tails.astype(np.int32), instance.heads.astype(np.int32)
    upper = csr_array((instance.weights, ends), (instance.n, instance.n))
    matrix = (upper + upper.T + diags_array(instance.diagonal, dtype=np.int64))[known]
    gram, basis = matrix[:, known], eye_array(len(known), dtype=np.int64, format="csr")
    most = MOST_GROWTH * (matrix.nnz + 1000)
    for _ in range(MOST_ROUNDS):
        deadline.check()
        if gram.nnz + basis.nnz > most or not (steps := _steps(gram)).nnz:
            break
        basis = basis - steps @ basis
        gram = gram - steps @ gram
        gram = gram - gram @ steps.T
    rows = np.flatnonzero(gram.diagonal() > 0)
    return _axes(basis[rows], basis[rows] @ matrix, gram.diagonal()[rows], known)


def _steps(gram: Any) -> Any:
    """How often each row subtracts each other: every unit vector in it, or else the best one."""
    from scipy.sparse import csr_array

    norms = gram.diagonal()
    rank = norms.argsort(kind="stable").argsort()
    u, v = np.repeat(np.arange(len(norms), dtype=np.int32), np.diff(gram.indptr)), gram.indices
    useful = (2 * abs(gram.data) > norms[v]) & (rank[v] < rank[u]) & (norms[v] > 0)
    u, v, products = u[useful], v[useful], gram.data[useful]
    times = (2 * products + norms[v]) // (2 * norms[v])

    is_axis = norms == 1
    is_axis[u] = False  # it repeats an earlier one
    chosen = is_axis[v]
    gains = times * (2.0 * products - times * norms[v].astype(float))
    gains[np.isin(u, u[chosen])] = -1
    best = np.zeros(len(norms))
    np.maximum.at(best, u, gains)
    winners = np.flatnonzero(gains == best[u])
    chosen[winners[np.unique(u[winners], return_index=True)[1]]] = True
    return csr_array((times[chosen], (u[chosen], v[chosen])), gram.shape)


def _axes(basis: Any, products: Any, norms: Array, known: Array) -> list[Axis]:
    axes: dict[Vertices, Axis] = {}
    products.eliminate_zeros()
    for row, norm in enumerate(norms.tolist()):
        span = slice(products.indptr[row], products.indptr[row + 1])
        sign = 1 if products.data[span][:1].sum() > 0 else -1
        if span.stop > span.start and (sign * products.data[span] == norm).all():
            clique = tuple(sorted(products.indices[span].tolist()))
            terms = slice(basis.indptr[row], basis.indptr[row + 1])
            vector = known[basis.indices[terms]].tolist(), (sign * basis.data[terms]).tolist()
            axes.setdefault(clique, Axis(clique, norm, *vector))
    return list(axes.values())
