"""The eigenvalue bound: a lower bound on the cliques, from the spectrum of the weight matrix.

A solution is a 0/1 matrix B with a column for each of its k cliques, and A is the weight matrix.
Then A = B·Bᵀ, whose diagonal counts the cliques through each vertex. Let M be A with lower bounds
on that diagonal. M is B·Bᵀ minus a non-negative diagonal, so it has at most k positive eigenvalues.
The lower bound for v comes from a *star*: a set S of its neighbours, with the value
Σ w(v, a) - Σ w(a, b) over the members and the pairs of S. A clique adds at most 1 to that value.

Floating point only proposes the witness, an integer matrix X of near-eigenvectors. The bound is
read off XᵀMX in exact integers. A checker can do the same, given X and the stars.

`rows` are the vertices that M is built on. *Twins* are adjacent vertices with the same weights to
all others. The `tolerance` is how far a solution may miss each weight.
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

#: float32 holds every integer below this exactly.
EXACT_IN_FLOAT32 = 2**24

#: Huge weights are scaled down to about this many bits before they become floats.
WEIGHT_BITS = 40

#: Floats that differ by less than this share are taken for equal.
ROUNDING_SHARE = 1e-9

#: M is kept in int64 while its row sums are below this. That leaves 13 bits for the sum over the
#: pairs of a star, which may be n times as large.
MOST_ROW_SUM_IN_INT64 = 2**50


class Inertia(NamedTuple):
    """M's diagonal by vertex, the number of its proven positive eigenvalues, and their witness."""

    diagonal: dict[int, int]
    positive: int
    witness: dict[str, Any]


def eigenvalue_bound(
    instance: Instance, rows: Array, solution: Solution | None = None, flips: int = 0
) -> Bound:
    """Return the bound of `inertia`, plus what the blocks of `_repeated_blocks` add to it."""
    found = inertia(instance, rows, solution, flips)
    blocks = _repeated_blocks(instance, found.diagonal, solution)
    if not blocks:
        return Bound(found.positive, "eigenvalue bound", found.witness)
    value = found.positive + sum(len(block) - 1 for block in blocks)
    return Bound(value, "eigenvalue bound with repeats", found.witness | {"repeats": blocks})


def inertia(instance: Instance, rows: Array, solution: Solution | None, flips: int) -> Inertia:
    """Return the diagonal of M on these ascending rows, and its proven positive eigenvalues.

    Where a vertex's diagonal is below the number of cliques of `solution` through that vertex,
    `flips` steps of local search try to find a better star.
    """
    part = instance if len(rows) == instance.n else instance.induced(rows)
    matrix, stars = _float_matrix(instance, part, rows, solution, flips)

    # Floating point proposes X, which is 0 on the rows that repeat another.
    kept = _different_rows(matrix)
    matrix = matrix[np.ix_(kept, kept)].astype(float, copy=False)
    directions = _positive_directions(matrix)
    del matrix  # free its memory before the exact matrix is built
    vectors = np.zeros((part.n, directions.shape[1]), directions.dtype)
    vectors[kept] = directions
    witness = {
        "kind": "eigenvalues",
        "rows": rows,
        "stars": stars,
        "repeats": [],
        "vectors": vectors,
    }

    # Exact integers tell what X proves.
    exact = _exact_matrix(part, stars)
    diagonal = dict(zip(rows.tolist(), exact.diagonal().tolist(), strict=True))
    return Inertia(diagonal, _dominant_rows(exact[np.ix_(kept, kept)], directions), witness)


def _float_matrix(
    instance: Instance, part: Instance, rows: Array, solution: Solution | None, flips: int
) -> tuple[Array, list[list[int]]]:
    """Return M in floating point, up to a factor, and the star of each of its vertices.

    `part` is the subgraph of `instance` on `rows`. `solution` and `flips` are as for `inertia`.
    """
    unit = max(part.heaviest >> WEIGHT_BITS, 1)
    vertex_weights = (part.diagonal / unit).astype(float)
    tolerance = part.tolerance / unit
    exact_in_float32 = part.heaviest * part.n < EXACT_IN_FLOAT32 and not tolerance
    matrix = np.zeros((part.n, part.n), np.float32 if exact_in_float32 else float)
    matrix[part.tails, part.heads] = matrix[part.heads, part.tails] = part.weights / unit

    diagonal, stars = greedy_stars(matrix, tolerance)
    if solution and flips and not tolerance:  # the search takes no account of a tolerance
        # Seek better stars. None can exceed the number of the solution's cliques at its vertex.
        ceilings = _cliques_through(instance.n, solution, unit)[rows]
        may_rise = np.maximum(diagonal, vertex_weights) < ceilings * (1 - ROUNDING_SHARE)
        random = np.random.default_rng(flips)
        for v in np.flatnonzero(may_rise).tolist():
            value, star = searched_star(matrix, v, ceilings[v], flips, random)
            if value > diagonal[v]:
                diagonal[v], stars[v] = value, star

    diagonal = np.maximum(diagonal, vertex_weights - tolerance)  # the least that a vertex may weigh
    # B·Bᵀ may differ from M by the tolerance on each edge. Taking tolerance · degree off M's
    # diagonal makes B·Bᵀ - M diagonally dominant, and so positive semidefinite. Then M still has no
    # more positive eigenvalues than B·Bᵀ.
    degrees = np.count_nonzero(matrix, axis=1)
    np.fill_diagonal(matrix, diagonal - tolerance * degrees)
    return matrix, stars


def _cliques_through(n: int, solution: Solution, unit: int) -> Array:
    """Return the total weight of the cliques through each of the n vertices, divided by `unit`."""
    totals = np.zeros(n)
    for clique, weight in solution.items():
        totals[list(clique)] += float(weight / unit)
    return totals


def _exact_matrix(part: Instance, stars: list[list[int]]) -> Array:
    """Return M for these stars, in the narrowest type of integer that holds it.

    With a tolerance, the diagonal is lowered as in `_float_matrix`.
    """
    tolerance = part.tolerance
    row_sum = (part.heaviest + tolerance) * (part.n + 1)  # no row's edges add up to more
    dtype: type
    if row_sum < 2**31:
        dtype = np.int32
    elif row_sum < MOST_ROW_SUM_IN_INT64:
        dtype = np.int64
    else:
        dtype = object
    matrix = np.zeros((part.n, part.n), dtype)
    matrix[part.tails, part.heads] = matrix[part.heads, part.tails] = part.weights
    diagonal = []
    for v, (star, vertex_weight) in enumerate(zip(stars, part.diagonal.tolist(), strict=True)):
        fewest_cliques = max(_star_value(matrix, v, star, tolerance), vertex_weight - tolerance)
        diagonal.append(fewest_cliques - tolerance * int(part.degrees[v]))
    np.fill_diagonal(matrix, diagonal)
    return matrix


def _star_value(matrix: Array, v: int, star: list[int], tolerance: int) -> int:
    """Return Σ w(v, a) - Σ w(a, b) for a star of v, less the `tolerance` for each edge in it."""
    among = matrix[np.ix_(star, star)]  # it has each pair twice
    weight_to_members = sum(matrix[v, star].tolist())
    weight_of_pairs = int(among.sum()) // 2
    edges = len(star) + int(np.count_nonzero(among)) // 2
    return weight_to_members - weight_of_pairs - tolerance * edges


def _dominant_rows(matrix: Array, directions: Array) -> int:
    """Return the number of strictly diagonally dominant rows of XᵀMX, where X is `directions`.

    Those rows form a positive definite submatrix, so M has at least as many positive eigenvalues.
    """
    form = exact_product(directions.T, exact_product(matrix, directions))
    if form.dtype != object and int(abs(form).max(initial=0)) * len(form) >= 2**62:
        form = form.astype(object)  # the sum of a row might overflow int64
    # A diagonal entry exceeds the rest of its row just if it is over half of the whole row.
    is_dominant = 2 * form.diagonal() > abs(form).sum(1)
    return int(np.count_nonzero(is_dominant))


def _different_rows(matrix: Array) -> Array:
    """Return the index of one row of each set of equal rows, which are told by a hash.

    Equal rows, as of twins, add only zero eigenvalues. If hashes clash, the bound stays sound, as a
    principal submatrix has no more positive eigenvalues than M.
    """
    salt = np.random.default_rng(0).integers(2**20, size=len(matrix)).astype(float)
    chunks = np.split(matrix, range(ROWS_AT_ONCE, len(matrix), ROWS_AT_ONCE))  # to save memory
    hashes = np.concatenate([chunk @ salt for chunk in chunks])
    _, first_with_each_hash = np.unique(hashes, return_index=True)
    return first_with_each_hash


def _positive_directions(matrix: Array) -> Array:
    """Return the eigenvectors of the positive eigenvalues, scaled and rounded to integer columns X.

    XᵀMX is then close to a large multiple of the identity. `matrix` may be overwritten.
    """
    if len(matrix) < LEAN_FROM:
        values, vectors = np.linalg.eigh(matrix)
    else:  # this method takes less memory
        from scipy.linalg import eigh

        values, vectors = eigh(matrix.T, overwrite_a=True, check_finite=False, driver="evr")
    largest = abs(values).max(initial=0)
    positive = values > NEGLIGIBLE * largest
    roots = np.sqrt(values[positive])
    # Column i of X is its eigenvector times scale / √λi, so the diagonal of XᵀMX is scale².
    # Rounding X moves entry (i, j) by about scale·(√λi + √λj), and a row has len(roots) entries.
    # For dominance, scale must exceed 2·len(roots)·√largest; the rest is a margin of safety.
    scale = 4 * (len(roots) + len(matrix) ** 0.5) * largest**0.5
    vectors = vectors[:, positive]
    vectors *= scale / roots
    fits_int32 = abs(vectors).max(initial=0) < 2**31 - 1
    return np.asarray(np.rint(vectors, out=vectors), np.int32 if fits_int32 else np.int64)


def _repeated_blocks(
    instance: Instance, diagonal: dict[int, int], solution: Solution | None
) -> list[list[int]]:
    """Return blocks of twins, of which each raises the eigenvalue bound by its length less one.

    Take t twins whose edges all have one weight w > 1, and whose `diagonal` is at most w. In any
    solution, one of two things holds:

    - Some twin lies in just w cliques. Each of those must then hold all its neighbours, so they are
      w copies of one clique. Equal columns of B give at most one positive eigenvalue together, so
      the count of eigenvalues misses w - 1 cliques.
    - Every twin lies in more than w cliques. The solution's matrix then has a larger diagonal on
      the twins than M has, which adds t - 1 positive eigenvalues.

    Either way the bound rises by min(t, w) - 1. So a block is cut to w twins.
    """
    if (
        instance.distinct  # a clique counts once there, however often it is used
        or instance.n > MAX_BITSET_VERTICES
        or (solution and max(solution.values()) == 1)  # the known solution repeats no clique
    ):
        return []
    twins = twin_blocks(instance)
    # For each vertex: the first of its twins, and the weight w of the edges among them.
    leader, w = twins.leader, twins.weight
    eligible = w > 1
    for ends in instance.tails, instance.heads:
        with_other_weight = ends[instance.weights != w[ends]]
        eligible[with_other_weight] = False
    with_diagonal_above_w = [v for v, entry in diagonal.items() if entry > w[v]]
    eligible[with_diagonal_above_w] = False

    by_leader: dict[int, list[int]] = {}
    for v in np.flatnonzero(eligible).tolist():
        by_leader.setdefault(leader[v], []).append(v)
    blocks = [block for block in by_leader.values() if len(block) > 1]
    return [block[: w[block[0]]] for block in blocks]
