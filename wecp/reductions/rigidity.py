"""Rigidity: a test that a solution with far more vertices than cliques is the only one.

A solution is a 0/1 matrix B, with a row for each vertex and k columns, such that the weight matrix
A is B·Bᵀ but for unknown diagonal entries. B is the only solution of at most k cliques if it has
three disjoint sets of k independent rows, and its rows generate all integer vectors. Proof:

1. Each vertex v lies outside two of the sets, S and T. Take the minor of A with the rows S + v and
   the columns T + v. Its only unknown is A[v, v], whose cofactor det(B[S])·det(B[T]) is not 0.
2. The minor has order k + 1, so it is 0 for any solution C of at most k cliques. That fixes
   A[v, v]. Hence C·Cᵀ = B·Bᵀ, and C = B·Q for an orthogonal Q.
3. Each unit vector is an integer combination of B's rows, so Q is integral. An integral orthogonal
   Q only reorders the columns, since a change of sign would make C negative.
"""

import math

import numpy as np

from wecp.instance import Array, Instance, Solution
from wecp.structures.solutions import memberships

#: The disjoint sets of independent rows that the proof needs.
ROW_SETS = 3

#: Exact determinants are affordable up to this many columns.
MOST_COLUMNS = 150

#: The modulus for finding independent rows. Rows that are independent modulo a prime are also
#: independent over the rationals.
PRIME = 2**31 - 1

#: Trial division of the determinants' greatest common divisor tries the factors below this.
LARGEST_FACTOR = 10_000


def is_only_solution(instance: Instance, solution: Solution) -> bool:
    """Return True if rigidity shows that no other solution has as few cliques."""
    k = len(solution)
    if (
        instance.distinct  # cliques have real weights there, so A is not B·Bᵀ
        or instance.size(solution) != k  # a clique is repeated, so B has equal columns
        or not 0 < k <= min(MOST_COLUMNS, instance.n // ROW_SETS)
    ):
        return False
    matrix = np.zeros((instance.n, k), np.int64)
    matrix[memberships(solution)] = 1  # B: a 1 at each (vertex, clique) of the solution
    unused = matrix  # the rows that are in none of the sets so far
    divisor = 0  # the greatest common divisor of the three determinants
    for _ in range(ROW_SETS):
        basis = _independent_rows(unused, PRIME)
        if len(basis) < k:
            return False
        divisor = math.gcd(divisor, _determinant(unused[basis]))
        unused = np.delete(unused, basis, 0)
    return _generates_all_vectors(matrix, divisor)


def _generates_all_vectors(matrix: Array, multiple: int) -> bool:
    """Return True if the rows are shown to generate all integer vectors.

    That means that their lattice has index 1 among the integer vectors. The index divides the
    determinant of each square set of rows, and `multiple` is a greatest common divisor of some of
    those. So the index is 1 if the matrix has full rank modulo each prime factor of `multiple`.
    """
    for factor in range(2, LARGEST_FACTOR):
        if multiple % factor == 0:  # `factor` is prime, since all smaller ones are divided out
            if len(_independent_rows(matrix, factor)) < matrix.shape[1]:
                return False
            while multiple % factor == 0:
                multiple //= factor
    return multiple == 1  # otherwise a large prime factor is untested


def _independent_rows(matrix: Array, prime: int) -> list[int]:
    """Return the indices of a basis of the rows modulo `prime`, by Gaussian elimination."""
    reduced = matrix % prime
    chosen = []
    for j in range(reduced.shape[1]):
        nonzero = np.flatnonzero(reduced[:, j])
        if len(nonzero):
            row = int(nonzero[0])
            inverse = pow(int(reduced[row, j]), -1, prime)
            pivot = reduced[row] * inverse % prime
            reduced = (reduced - np.outer(reduced[:, j], pivot)) % prime
            chosen.append(row)
    return chosen


def _determinant(matrix: Array) -> int:
    """Return the determinant of a nonsingular matrix, up to its sign, by Bareiss's method."""
    minors = matrix.astype(object)
    last_pivot = 1
    while len(minors):
        row = int(np.flatnonzero(minors[:, 0])[0])
        top, others = minors[row], np.delete(minors, row, 0)
        minors = (top[0] * others[:, 1:] - np.outer(others[:, 0], top[1:])) // last_pivot
        last_pivot = top[0]
    return int(last_pivot)
