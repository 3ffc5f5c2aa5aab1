"""The eigenvalue bound, which sees nested cliques that the edge bound cannot.

Put on the diagonal of A anything that is at most the true one. The result M is B·Bᵀ minus a
non-negative diagonal, so it has at most k positive eigenvalues. Floating point only proposes the
witness; its value is worked out in integers.
"""

from typing import Any, NamedTuple

import numpy as np

from wecp.bounds.bound import Bound
from wecp.bounds.settings import LEAN_FROM, NEGLIGIBLE
from wecp.instance import Array, Instance, Solution
from wecp.reductions.stars import ROWS_AT_ONCE, greedy_stars, searched_star
from wecp.reductions.twins import twin_blocks
from wecp.structures.arrays import exact_product
from wecp.structures.bitsets import MAX_BITSET_VERTICES


class Inertia(NamedTuple):
    """M's diagonal at its rows, and how many positive eigenvalues it is proven to have."""

    diagonal: dict[int, int]
    positive: int
    witness: dict[str, Any]


def eigenvalue_bound(
    instance: Instance, rows: Array, solution: Solution | None = None, flips: int = 0
) -> Bound:
    """The bound from these ascending rows, raised by the cliques that must be repeated."""
    found = inertia(instance, rows, solution, flips)
    blocks = _repeated_blocks(instance, found.diagonal, solution)
    if not blocks:
        return Bound(found.positive, "eigenvalue bound", found.witness)
    value = found.positive + sum(len(block) - 1 for block in blocks)
    return Bound(value, "eigenvalue bound with repeats", found.witness | {"repeats": blocks})


def inertia(instance: Instance, rows: Array, solution: Solution | None, flips: int) -> Inertia:
    """Return the diagonal of M on these ascending rows, and its proven positive eigenvalues.

    Where a vertex's diagonal stays below its count in `solution`, `flips` steps of local search try
    to raise it.
    """
    part = instance if len(rows) == instance.n else instance.induced(rows)
    unit = max(part.heaviest >> 40, 1)  # floats need the size of huge weights only
    known = (part.diagonal / unit).astype(float)
    slack = part.tolerance / unit
    short = part.heaviest * part.n < 2**24 and not slack  # then float32 adds exactly
    matrix = np.zeros((part.n, part.n), np.float32 if short else float)
    matrix[part.tails, part.heads] = matrix[part.heads, part.tails] = part.weights / unit

    diagonal, stars = greedy_stars(matrix, slack)
    if solution and flips:
        counts = np.zeros(instance.n)
        for clique, weight in solution.items():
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
    exact = _exact_matrix(part, stars)
    raised = dict(zip(rows.tolist(), exact.diagonal().tolist(), strict=True))
    return Inertia(raised, _dominant_rows(exact[np.ix_(kept, kept)], directions), witness)


def _exact_matrix(part: Instance, stars: list[list[int]]) -> Array:
    """M in the narrowest integers that hold it, with each weight taken at its worst."""
    slack = part.tolerance
    largest = (part.heaviest + slack) * (part.n + 1)
    wide = np.int64 if largest < 2**50 else object
    matrix = np.zeros((part.n, part.n), np.int32 if largest < 2**31 else wide)
    matrix[part.tails, part.heads] = matrix[part.heads, part.tails] = part.weights
    diagonal = []
    for v, (star, known) in enumerate(zip(stars, part.diagonal.tolist(), strict=True)):
        among = matrix[np.ix_(star, star)]
        value = sum(matrix[v, star].tolist()) - int(among.sum()) // 2
        value -= slack * (len(star) + int(np.count_nonzero(among)) // 2)
        diagonal.append(max(value, known - slack) - slack * int(part.degrees[v]))
    np.fill_diagonal(matrix, diagonal)
    return matrix


def _dominant_rows(matrix: Array, directions: Array) -> int:
    """Return the number of rows in which XᵀMX has more on the diagonal than off it.

    Those rows are a positive definite part, so M has as many positive eigenvalues.
    """
    form = exact_product(directions.T, exact_product(matrix, directions))
    if form.dtype != object and int(abs(form).max(initial=0)) * len(form) >= 2**62:
        form = form.astype(object)
    return int(np.count_nonzero(2 * form.diagonal() > abs(form).sum(1)))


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
    instance: Instance, diagonal: dict[int, int], solution: Solution | None
) -> list[list[int]]:
    """Blocks of twins that have one weight above 1 to all their neighbours.

    Either that neighbourhood is a clique used so many times, which the rank counts once, or all
    the twins lie in more cliques than that, and each but one adds an eigenvalue.
    """
    if (
        instance.distinct
        or instance.n > MAX_BITSET_VERTICES
        or (solution and max(solution.values()) == 1)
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
