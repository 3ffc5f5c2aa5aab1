"""Rigidity: a test that a solution with far more vertices than cliques is the only one.

A solution is a 0/1 matrix B, with a row for each vertex and k columns, such that the weight matrix
A is B·Bᵀ but for unknown diagonal entries. Let B have three disjoint sets of k independent rows.
Each vertex lies outside two of the sets. With them it gives a minor of A of order k + 1, whose only
unknown is its own diagonal entry, and which must vanish in any solution of k cliques. That fixes
the diagonal, and any such solution is B·Q for an orthogonal Q. If B's rows generate all integer
vectors, Q is integral, and so only reorders the columns.
"""

import math

import numpy as np

from wecp.instance import Array, Instance, Solution
from wecp.structures.solutions import memberships

#: Exact determinants are affordable up to so many columns.
MOST_COLUMNS = 150

#: Rows that are independent modulo a prime are independent.
PRIME = 2**31 - 1

#: A common factor of the determinants is searched for primes up to here.
LARGEST_FACTOR = 10_000


def is_only_solution(instance: Instance, solution: Solution) -> bool:
    """Return True if rigidity shows that no other solution has as few cliques."""
    k = len(solution)
    if (
        instance.distinct  # cliques have real weights there, so A is not B·Bᵀ
        or instance.size(solution) != k  # a clique is repeated, so B has equal columns
        or not 0 < k <= min(MOST_COLUMNS, instance.n // 3)
    ):
        return False
    matrix = np.zeros((instance.n, k), np.int64)
    matrix[memberships(solution)] = 1  # this is B
    left = matrix  # the rows that are in none of the sets so far
    common = 0  # the greatest common divisor of the three determinants
    for _ in range(3):
        basis = _independent_rows(left, PRIME)
        if len(basis) < k:
            return False
        common = math.gcd(common, _determinant(left[basis]))
        left = np.delete(left, basis, 0)
    # The index of the rows' lattice divides `common`. It is 1 if B has full rank modulo each
    # prime factor of `common`.
    for factor in range(2, LARGEST_FACTOR):
        if not common % factor and len(_independent_rows(matrix, factor)) < k:
            return False
        while not common % factor:
            common //= factor
    return common == 1


def _independent_rows(matrix: Array, prime: int) -> list[int]:
    """Return the indices of a basis of the rows modulo `prime`, by Gaussian elimination."""
    left = matrix % prime
    chosen = []
    for j in range(left.shape[1]):
        for row in np.flatnonzero(left[:, j])[:1].tolist():
            pivot = left[row] * pow(int(left[row, j]), -1, prime) % prime
            left = (left - np.outer(left[:, j], pivot)) % prime
            chosen.append(row)
    return chosen


def _determinant(matrix: Array) -> int:
    """Return the determinant of a nonsingular matrix, up to its sign, by Bareiss's method."""
    left = matrix.astype(object)
    last = 1
    while len(left):
        row = int(np.flatnonzero(left[:, 0])[0])
        pivot, others = left[row], np.delete(left, row, 0)
        left = (pivot[0] * others[:, 1:] - np.outer(others[:, 0], pivot[1:])) // last
        last = pivot[0]
    return int(last)
