"""Algorithm 1 of the paper, line by line and with none of our pruning. Compiled with Numba.

The paper is by Feldmann, Issac and Rai. The algorithm seeks a 0/1 matrix B of k columns with B·Bᵀ =
A, where a *wildcard* on A's diagonal matches any value. It tries each k×k matrix P as a basis of
B's rows, and fills in the other rows greedily. P is *w-limited*: no two of its rows share more than
w ones, where w is the largest weight in A.

A row is an integer whose bits are its k entries. Rows count from 0 here, and from 1 in the paper.
"""

from wecp.instance import WILDCARD, Array
from wecp.runtime.jit import compiled, inner

#: How the algorithm ends: with a solution, with none possible, or out of fuel.
SOLVED, REFUTED, STOPPED = 0, 1, 2

#: A row that has no vector yet.
NULL = -1


@compiled
def algorithm_1(A: Array, w: int, P: Array, basis: Array, B: Array, fuel: Array) -> int:
    """Try each w-limited k×k matrix P (Loop 1). Return `SOLVED`, `REFUTED` or `STOPPED`.

    `P` starts as the zero matrix, `basis` is scratch space, and a solution is left in `B`.
    `fuel[0]` is the budget, and each test of a vector takes one from it.
    """
    while fuel[0] > 0:
        if _try_basis(A, P, basis, B, fuel):
            return SOLVED
        if fuel[0] > 0 and not _next_limited(P, w, fuel):
            return REFUTED if fuel[0] > 0 else STOPPED
    return STOPPED


@inner
def _next_limited(P: Array, w: int, fuel: Array) -> bool:
    """Advance P to the next w-limited matrix. Return False if there is none, or no fuel is left.

    P counts up like an odometer: its rows are the digits, and the last row turns fastest.
    """
    k = len(P)
    b = k - 1
    while b >= 0 and fuel[0] > 0:
        fuel[0] -= 1
        P[b] += 1
        if P[b] == 1 << k:
            P[b] = 0
            b -= 1
        elif _is_limited(P, b, w):
            return True
    return False


@inner
def _is_limited(P: Array, b: int, w: int) -> bool:
    """Whether row b of P shares at most w ones with each earlier row. The later rows are all 0."""
    above = 0
    while above < b and _dot(P[above], P[b]) <= w:
        above += 1
    return above == b


@inner
def _try_basis(A: Array, P: Array, basis: Array, B: Array, fuel: Array) -> bool:
    """Return whether the rows of P extend to a solution, which is then in B (Loop 2).

    The next row of P goes into the basis at each row where `_extend_basis` fails.
    """
    n, k = len(A), len(P)
    for row in range(n):
        basis[row] = NULL
    b, i = 0, 0
    while b < k and _is_compatible(A, P[b], i, basis, fuel):
        basis[i] = P[b]
        i = _extend_basis(A, k, basis, B, fuel)
        if i == n:
            return True
        b += 1
    return False


@inner
def _extend_basis(A: Array, k: int, basis: Array, B: Array, fuel: Array) -> int:
    """Copy `basis` to B, and give each null row its first compatible vector (Loop 3).

    Return the first row that has no compatible vector, or n if all rows are filled.
    """
    for row in range(len(A)):
        B[row] = basis[row]
    for i in range(len(A)):
        if B[i] != NULL:
            continue
        v = 0
        while v < 1 << k and fuel[0] > 0 and not _is_compatible(A, v, i, B, fuel):
            v += 1
        if v == 1 << k or fuel[0] <= 0:
            return i
        B[i] = v
    return len(A)


@inner
def _is_compatible(A: Array, v: int, i: int, B: Array, fuel: Array) -> bool:
    """Whether v, as row i, has the right product with itself and with each row that is not null."""
    fuel[0] -= 1
    if A[i, i] != WILDCARD and _dot(v, v) != A[i, i]:
        return False
    j = 0
    while j < len(A) and (j == i or B[j] == NULL or _dot(v, B[j]) == A[i, j]):
        j += 1
    return j == len(A)


@inner
def _dot(u: int, v: int) -> int:
    """Return the number of ones that two rows share."""
    both, ones = u & v, 0
    while both:
        both &= both - 1
        ones += 1
    return ones
