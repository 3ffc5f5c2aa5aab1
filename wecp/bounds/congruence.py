"""The test of Bruck, Ryser and Chowla, for any matrix.

A solution is a 0/1 matrix B, with a column for each clique, such that the weight matrix A is B·Bᵀ.
The diagonal of A has the vertex weights, and is 0 where they are unknown.

Take k vertices with known weights whose submatrix of A is nonsingular. With only k cliques, their
rows of B form a square matrix, so the submatrix is congruent to the identity over the rationals.
Then its determinant is a square, and at each prime p it has the identity's *p-signature*, an
invariant of quadratic forms (Conway and Sloane, Sphere Packings, chapter 15). If the signatures
differ at any prime, they differ at an odd prime that divides the determinant, so only those are
tried. A *witness* is the data from which a checker can repeat the argument.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wecp.bounds.bound import NO_BOUND, Bound
from wecp.bounds.settings import LARGEST_PRIME
from wecp.bounds.sizes import sums_of
from wecp.instance import Array, Instance

SOURCE = "rational congruence"


def congruence_bound(instance: Instance, k: int) -> Bound:
    """Return the bound k + 1 if the test refutes k cliques, or else `NO_BOUND`.

    It uses the vertex weights that are given, or those that counting forces on a solution of k
    cliques.
    """
    witness = _witness(instance, k)
    return NO_BOUND if witness is None else Bound(k + 1, SOURCE, witness)


def _witness(instance: Instance, k: int) -> dict[str, object] | None:
    """Return a witness against k cliques, or None. Prefer forced vertex weights to given ones."""
    # The total weights of the vertices and of the edges give a lower bound, `sums.bound`. A
    # solution that meets it may need all cliques to have `sums.size`, which fixes vertex weights.
    sums = sums_of(instance)
    if sums and sums.size and sums.bound == k:
        with_forced_weights = sums.forced(instance)
        if with_forced_weights:
            rest = _refutation(with_forced_weights, k, rank_may_refute=True)
            # The witness first shows that the vertex weights are forced.
            return None if rest is None else sums.witness() | {"rest": rest}
    # With the given vertex weights, the eigenvalue bound already detects a rank above k.
    return _refutation(instance, k, rank_may_refute=False)


def _refutation(graph: Instance, k: int, rank_may_refute: bool) -> dict[str, object] | None:
    """Return a witness that the graph's weighted vertices need more than k cliques, or None.

    It rests on a rank above k (only if `rank_may_refute`), or on k rows whose determinant is no
    square, or on a prime at which k rows have the wrong signature.
    """
    weighted = np.flatnonzero(graph.diagonal)
    matrix = graph.induced(weighted).dense()
    # The test needs k independent rows. Look in floating point first, and then exactly.
    if len(matrix) < max(k, 1) or np.linalg.matrix_rank(matrix.astype(float)) < k:
        return None
    rows, minors = _independent_rows(matrix)
    if len(rows) < k:
        return None

    witness: dict[str, object] = {"kind": "congruence", "rows": weighted[rows]}
    if len(rows) > k:
        return witness if rank_may_refute else None
    determinant = minors[-1]
    if math.isqrt(determinant) ** 2 != determinant:
        return witness
    # The submatrix is congruent to the diagonal matrix of the ratios b / a of consecutive minors.
    # Multiplying each by the square a² keeps it congruent, and makes it an integer.
    diagonal = [a * b for a, b in pairwise(minors)]
    identity_signature = k % 8  # by `_signature`, each of its k ones counts as 1
    for p in _odd_primes(determinant):
        if _signature(diagonal, p) != identity_signature:
            return witness | {"prime": p}
    return None


def _independent_rows(matrix: Array) -> tuple[list[int], list[int]]:
    """Return greedily chosen rows whose submatrix is positive definite, and its leading minors.

    The minors begin with 1, for no rows, and end with the determinant. For example, [[2, 1],
    [1, 2]] gives the rows [0, 1] and the minors [1, 2, 3].
    """
    rest = matrix.astype(object)
    rows = []
    minors = [1]
    for row in range(len(matrix)):
        # The pivot is the determinant of the rows chosen so far together with this one.
        pivot, column = rest[0, 0], rest[1:, 0]
        rest = rest[1:, 1:]
        if pivot > 0:  # a step of Bareiss's elimination
            rest = (pivot * rest - np.outer(column, column)) // minors[-1]
            rows.append(row)
            minors.append(pivot)
    return rows, minors


def _odd_primes(number: int) -> Iterator[int]:
    """Yield the odd prime factors of a number that lie below `LARGEST_PRIME`."""
    for p in range(3, LARGEST_PRIME, 2):
        if number % p == 0:
            yield p
        while number % p == 0:
            number //= p


def _signature(diagonal: list[int], p: int) -> int:
    """Return the p-signature of a diagonal form, modulo 8.

    Write each entry as pᵉ·u, where p does not divide u. The entry adds 1 if e is even. If e is odd,
    it adds p if u is a square modulo p, and otherwise p + 4.
    """
    total = 0
    for entry in diagonal:
        while entry % p**2 == 0:
            entry //= p**2
        if entry % p:
            total += 1
        else:
            is_square = pow(entry // p, p // 2, p) == 1  # by Euler's criterion
            total += p if is_square else p + 4
    return total % 8
