"""The test of Bruck, Ryser and Chowla, for any matrix.

A solution is a 0/1 matrix B, with a column for each clique, such that the weight matrix A is B·Bᵀ.
The diagonal of A has the vertex weights, and is 0 where they are unknown.

Take r independent rows with known diagonal. With only r cliques, their B is square, and so their A
is congruent to the identity over the rationals. Then its determinant is a square, and at each prime
it has the identity's signature (Conway and Sloane, Sphere Packings, chapter 15). If the
signatures differ at any prime, they differ at an odd prime that divides the determinant, so only
those are tried.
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
    sums = sums_of(instance)
    # If k is the counting bound `sums.bound`, all cliques may have to be of one `size`. That fixes
    # the vertex weights, and `forced` is the graph with them.
    forced = sums.forced(instance) if sums and sums.size and sums.bound == k else None
    # On the given vertex weights, a rank above k is left to the eigenvalue bound, which shows it.
    witness = _refutation(forced or instance, k, rank_may_refute=bool(forced))
    if witness is None:
        return NO_BOUND
    if sums and forced:  # the witness must first show that the vertex weights are forced
        witness = sums.witness() | {"rest": witness}
    return Bound(k + 1, SOURCE, witness)


def _refutation(graph: Instance, k: int, rank_may_refute: bool) -> dict[str, object] | None:
    """Return a witness that the graph's weighted vertices need more than k cliques, or None.

    It rests on a rank above k, or on k rows whose determinant is no square, or on a prime at which
    k rows have the wrong signature.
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
    diagonal = [a * b for a, b in pairwise(minors)]  # of a congruent diagonal form
    identity_signature = k % 8  # by `_signature`, each of its k ones counts as 1
    for p in _odd_primes(determinant):
        if _signature(diagonal, p) != identity_signature:
            return witness | {"prime": p}
    return None


def _independent_rows(matrix: Array) -> tuple[list[int], list[int]]:
    """Return greedily chosen rows whose leading principal minors are all positive, and those
    minors.

    The minors begin with 1, for no rows, and end with the determinant.
    """
    rest = matrix.astype(object)
    rows = []
    minors = [1]
    for row in range(len(matrix)):
        pivot, column, rest = rest[0, 0], rest[1:, 0], rest[1:, 1:]
        if pivot > 0:  # a step of Bareiss's elimination
            rest = (pivot * rest - np.outer(column, column)) // minors[-1]
            rows.append(row)
            minors.append(pivot)
    return rows, minors


def _odd_primes(number: int) -> Iterator[int]:
    """Yield the odd primes of a number, up to `LARGEST_PRIME`."""
    for p in range(3, LARGEST_PRIME, 2):
        if number % p == 0:
            yield p
        while number % p == 0:
            number //= p


def _signature(diagonal: list[int], p: int) -> int:
    """Return the p-signature of a diagonal form, modulo 8.

    An entry with an odd power of p counts as p, and as 4 more if the rest is no square modulo p.
    Any other counts as 1.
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
