"""The projection method, for cliques that overlap so densely that none shows plainly.

With n well above 2k, the rank of A fixes its diagonal, and the columns of B are the 0/1 vectors in
the k-dimensional range of A. Elser's relaxed-reflect-reflect iteration between that subspace and
the 0/1 vectors finds them. Each one found is subtracted, which makes the next one easier.
"""

import numpy as np

from wecp.errors import GaveUp
from wecp.instance import WILDCARD, Array, Instance

#: Columns that are sought side by side, and the step of the iteration.
WALKERS, STEP = 64, 0.5

#: Singular values below this share of the largest are taken for zero.
NEGLIGIBLE = 1e-9


def project(instance: Instance, work: int, seed: int) -> list[tuple[list[int], int]]:
    """Cliques with weights that fit under the edges: all of them, unless `work` runs out.

    Raises `GaveUp` if A does not have a low rank.
    """
    random = np.random.default_rng(seed)
    left = instance.dense()
    factor = _factor(left, random)
    found: list[tuple[list[int], int]] = []
    walkers = random.random((instance.n, WALKERS), np.float32)
    basis, triangle = np.linalg.qr(factor)
    while factor.shape[1] and work > 0:
        work -= (factor.size + 40 * instance.n + 3000) * WALKERS
        for walker, column in _iterate(walkers, basis.astype(np.float32)):
            walkers[:, walker] = random.random(instance.n)
            along = basis.T @ column
            if column.sum() < 2 or abs(basis @ along - column).max() > 1e-4:
                continue
            # A clique c of weight w has cᵀ·pinv(A)·c = 1/w.
            direction = np.linalg.solve(triangle, along)
            weight, clique = round(1 / (direction @ direction)), np.flatnonzero(column)
            block = np.ix_(clique, clique)
            if weight < 1 or (left[block] < weight)[~np.eye(len(clique), dtype=bool)].any():
                continue
            left[block] -= weight
            found.append((clique.tolist(), weight))
            factor = factor @ np.linalg.svd(direction[None, :])[2][1:].T
            basis, triangle = np.linalg.qr(factor)
    return found


def _iterate(walkers: Array, basis: Array) -> list[tuple[int, Array]]:
    """Ten steps. Returns the walkers that have come to rest, with their 0/1 vectors."""
    for _ in range(10):
        rounded = (walkers > 0.5).astype(np.float32)
        move = basis @ (basis.T @ (2 * rounded - walkers)) - rounded
        walkers += STEP * move
    resting = np.flatnonzero((move**2).mean(0) < 0.002)
    return [(walker, rounded[:, walker].astype(float)) for walker in resting.tolist()]


def _factor(matrix: Array, random: np.random.Generator) -> Array:
    """F with F·Fᵀ = A."""
    full = matrix.astype(float)
    if (matrix.diagonal() == WILDCARD).any():
        np.fill_diagonal(full, 0)
        halves = np.array_split(random.permutation(len(full)), 2)
        diagonals = [_diagonal(full, *pair) for pair in (halves, halves[::-1])]
        full[np.concatenate(halves), np.concatenate(halves)] = np.concatenate(diagonals)
    values, vectors = np.linalg.eigh(full)
    positive = values > NEGLIGIBLE * values[-1]
    if values[0] < -NEGLIGIBLE * values[-1] or positive.mean() > 0.7:
        raise GaveUp("the matrix has no low rank")
    return np.asarray(vectors[:, positive] * np.sqrt(values[positive]))


def _diagonal(matrix: Array, rows: Array, others: Array) -> Array:
    """The diagonal at `rows`: a dependence among them that holds on `others` holds there too."""
    vectors, values, _ = np.linalg.svd(matrix[np.ix_(rows, others)])
    dependences = vectors[:, np.count_nonzero(values > NEGLIGIBLE * values.max(initial=0)) :]
    projector = dependences @ dependences.T
    if (projector.diagonal() < 1e-9).any():
        raise GaveUp("the rank does not fix the diagonal")
    return np.asarray(
        np.rint(-(projector * matrix[np.ix_(rows, rows)]).sum(1) / projector.diagonal())
    )
