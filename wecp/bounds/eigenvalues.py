"""The eigenvalue bound, which sees nested cliques that the edge bound cannot.

Put on the diagonal of A anything that is at most the true one. The result M is B·Bᵀ minus a
non-negative diagonal, so it has at most k positive eigenvalues. Floating point only proposes the
witness; the value is what `witnesses.proven` makes of it.
"""

from typing import Any, NamedTuple

import numpy as np

from wecp.bounds.bound import Bound
from wecp.checker.witnesses import proven, proven_repeats
from wecp.instance import Array, Cover, Instance
from wecp.reductions.stars import ROWS_AT_ONCE, greedy_stars, searched_star
from wecp.reductions.twins import twin_blocks
from wecp.structures.bitsets import MAX_BITSET_VERTICES

#: Eigenvalues below this share of the largest are taken for zero.
NEGLIGIBLE = 1e-11

#: From so many rows on, eigenvalues come from a method that takes a third of the memory.
LEAN_FROM = 3000


class Inertia(NamedTuple):
    """M's diagonal at its rows, and how many positive eigenvalues it is proven to have."""

    diagonal: dict[int, float]
    positive: int
    witness: dict[str, Any]


def eigenvalue_bound(
    instance: Instance, rows: Array, cover: Cover | None = None, flips: int = 0
) -> Bound:
    """The bound from these ascending rows, raised by the cliques that must be repeated."""
    found = inertia(instance, rows, cover, flips)
    if not (blocks := _repeated_blocks(instance, found.diagonal, cover)):
        return Bound(found.positive, "eigenvalue bound", found.witness)
    value = found.positive + proven_repeats(instance, blocks, found.diagonal)
    return Bound(value, "eigenvalue bound with repeats", found.witness | {"repeats": blocks})


def inertia(instance: Instance, rows: Array, cover: Cover | None, flips: int) -> Inertia:
    """M on these ascending rows.

    Where a vertex's diagonal stays below its count in `cover`, `flips` steps of local search try
    to raise it.
    """
    part = instance if len(rows) == instance.n else instance.induced(rows)
    unit = max(part.heaviest >> 40, 1)  # floats need the size of huge weights only
    known, slack = (part.diagonal / unit).astype(float), part.tolerance / unit
    short = part.heaviest * part.n < 2**24 and not slack  # then float32 adds exactly
    matrix = np.zeros((part.n, part.n), np.float32 if short else float)
    matrix[part.tails, part.heads] = matrix[part.heads, part.tails] = part.weights / unit

    diagonal, stars = greedy_stars(matrix, slack)
    if cover and flips:
        counts = np.zeros(instance.n)
        for clique, weight in cover.items():
            counts[list(clique)] += float(weight / unit)
        random = np.random.default_rng(flips)
        for v in np.flatnonzero(np.maximum(diagonal, known) < counts[rows] * (1 - 1e-9)).tolist():
            value, star = searched_star(matrix, v, counts[rows[v]], flips, random)
            if value > diagonal[v] and not slack:
                diagonal[v], stars[v] = value, star
    diagonal = np.maximum(diagonal, known - slack)
    np.fill_diagonal(matrix, diagonal - slack * np.count_nonzero(matrix, axis=1))

    witness = {"kind": "eigenvalues", "rows": rows, "stars": stars, "repeats": []}
    kept = _different_rows(matrix)
    matrix = matrix[np.ix_(kept, kept)].astype(float, copy=False)
    directions = _positive_directions(matrix)
    del matrix
    vectors = np.zeros((part.n, directions.shape[1]), directions.dtype)
    vectors[kept] = directions
    witness["vectors"] = vectors
    raised = dict(zip(rows.tolist(), diagonal.tolist(), strict=True))
    return Inertia(raised, proven(instance, witness), witness)


def _different_rows(matrix: Array) -> Array:
    """One of each kind of row. Equal rows, as of twins, add only zero eigenvalues."""
    salt = np.random.default_rng(0).integers(2**20, size=len(matrix)).astype(float)
    blocks = np.split(matrix, range(ROWS_AT_ONCE, len(matrix), ROWS_AT_ONCE))
    return np.unique(np.concatenate([block @ salt for block in blocks]), return_index=True)[1]


def _positive_directions(matrix: Array) -> Array:
    """Integer columns X for which XᵀMX is close to a large multiple of the identity."""
    if len(matrix) < LEAN_FROM:
        values, vectors = np.linalg.eigh(matrix)
    else:
        from scipy.linalg import eigh

        values, vectors = eigh(matrix.T, overwrite_a=True, check_finite=False, driver="evr")
    largest = abs(values).max(initial=0)
    positive = values > NEGLIGIBLE * largest
    roots = np.sqrt(values[positive])
    # Rounding X moves entry (i, j) by about scale·(√λi + √λj), against scale² on the diagonal.
    scale = 4 * (len(roots) + len(matrix) ** 0.5) * largest**0.5
    vectors = vectors[:, positive]
    vectors *= scale / roots
    short = abs(vectors).max(initial=0) < 2**31 - 1
    return np.asarray(np.rint(vectors, out=vectors), np.int32 if short else np.int64)


def _repeated_blocks(
    instance: Instance, diagonal: dict[int, float], cover: Cover | None
) -> list[list[int]]:
    """Blocks of twins that have one weight above 1 to all their neighbours.

    Either that neighbourhood is a clique used so many times, which the rank counts once, or all
    the twins lie in more cliques than that, and each but one adds an eigenvalue.
    """
    if (
        instance.distinct
        or instance.n > MAX_BITSET_VERTICES
        or (cover and max(cover.values()) == 1)
    ):
        return []
    blocks = twin_blocks(instance)
    fit = blocks.weight > 1
    for ends in instance.tails, instance.heads:
        fit[ends[instance.weights != blocks.weight[ends]]] = False
    fit[[v for v, raised in diagonal.items() if raised > blocks.weight[v]]] = False
    found: dict[int, list[int]] = {}
    for v in np.flatnonzero(fit).tolist():
        found.setdefault(blocks.leader[v], []).append(v)
    return [block[: blocks.weight[block[0]]] for block in found.values() if len(block) > 1]
