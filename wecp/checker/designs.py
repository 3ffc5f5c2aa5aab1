"""Check two lower bounds from design theory: counting clique sizes, and Bruck–Ryser–Chowla.

A solution is a 0/1 matrix B with a column for each clique, such that B·Bᵀ is the weight matrix A. A
vertex weight, on A's diagonal, is the number of cliques that the vertex lies in. A *wildcard* is a
vertex without such a weight. With `distinct`, a clique has a real weight and counts once, so
neither bound holds. A *witness* is the data from which a bound follows.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from wecp.checker.kinds import Congruence, Sizes
from wecp.checker.require import require
from wecp.checker.witnesses import check_witness, row_of
from wecp.instance import WILDCARD, Instance, exact_array


@check_witness.register
def _size_bound(witness: Sizes, instance: Instance) -> int:
    """Return a lower bound from counting the sizes of cliques.

    The witness sets *apart* some vertices, of which no two are adjacent. Let s be the number of
    other vertices in a clique. The weights give two sums:

        pairs = Σ s(s − 1), over all cliques;
        total = Σ s, over the cliques with a vertex apart or, if no vertex is apart, over all.

    For any integer c > 0, (s − c)(s − c − 1) = s(s − 1) − 2·c·s + c(c + 1) ≥ 0. Sum this over all
    cliques, whose Σ s is at least `total`. So the number of cliques is at least

        (2·c·total − pairs) / (c(c + 1)).

    If meeting that bound forces s = c in every clique, the bound may rise by one.
    """
    require(not instance.distinct, "sizes do not count for distinct cliques")
    apart = set(witness.apart.tolist())
    diagonal = instance.diagonal.tolist()
    rows = [row_of(instance, v) for v in range(instance.n)]  # each {neighbour: weight}
    require(all(apart.isdisjoint(rows[v]) for v in apart), "two vertices apart are adjacent")
    require(bool(apart) or WILDCARD not in diagonal, "sizes need vertex weights, or vertices apart")
    # For each vertex, the weight of its edges to those that are not apart.
    strengths = [sum(weight for u, weight in row.items() if u not in apart) for row in rows]
    total = sum(strengths[v] for v in apart) if apart else sum(diagonal)
    pairs = sum(strengths[v] for v in range(instance.n) if v not in apart)
    require(total > 0, "the vertices apart have no edges")
    c = pairs // total + 1  # the c that gives the highest bound
    bound = math.ceil(Fraction(2 * c * total - pairs, c * (c + 1)))
    # If `bound` cliques with s = c give both sums, then any `bound` cliques that give them have a
    # mean s of c and no variance. At c = 1, that would not fix the vertex weights.
    sizes_are_forced = c != 1 and bound * c == total and bound * c * (c - 1) == pairs
    if not sizes_are_forced:
        require(witness.rest is None, "the sizes are not forced")
        return bound

    # Suppose that `bound` cliques are enough, so that all have s = c. Each adds c to the strength
    # of its vertex apart, and c − 1 to that of its other vertices. That fixes the vertex weights.
    forced = [Fraction(strengths[v], c if v in apart else c - 1) for v in range(instance.n)]
    return bound + 1 if _refutes_weights(witness, instance, forced, bound) else bound


def _refutes_weights(witness: Sizes, instance: Instance, weights: list[Fraction], k: int) -> bool:
    """Whether it is shown that no solution of k cliques has these vertex weights.

    It is if a weight is fractional, or differs from the instance's own. It also is if the nested
    witness `witness.rest` proves a bound above k for the instance with these weights.
    """
    for weight, given in zip(weights, instance.diagonal.tolist(), strict=True):
        if weight.denominator > 1 or given not in (WILDCARD, weight):
            return True
    weighted = replace(instance, diagonal=exact_array([int(weight) for weight in weights]))
    return witness.rest is not None and check_witness(witness.rest, weighted) > k


@check_witness.register
def _congruence_bound(witness: Congruence, instance: Instance) -> int:
    """Return r, the number of the witness's rows, or r + 1 if r cliques are shown to be too few.

    The submatrix of A on those rows must be positive definite, so it needs at least r cliques. With
    exactly r, B is square on those rows, so the submatrix is rationally congruent to the identity.
    Its determinant is then a square number, and its Hasse invariant is 1 at every prime.

    With the leading minors D(0) = 1, D(1), …, D(r), the invariant is the product of the Hilbert
    symbols (D(i − 1), D(i − 1)·D(i)). It is checked at the witness's prime, if there is one.
    """
    require(not instance.distinct, "congruence does not count for distinct cliques")
    part = instance.induced(witness.rows)
    require(WILDCARD not in part.diagonal.tolist(), "congruence needs vertex weights")
    minors = [1, *_leading_minors(part.dense().tolist())]
    hasse = 1
    if witness.prime is not None:
        for previous, minor in pairwise(minors):
            hasse *= _hilbert(previous, previous * minor, witness.prime)
    determinant = minors[-1]
    is_square = math.isqrt(determinant) ** 2 == determinant
    return part.n if is_square and hasse > 0 else part.n + 1


def _leading_minors(matrix: list[list[int]]) -> list[int]:
    """Return the leading principal minors, by Bareiss's elimination. All must be positive."""
    minors = [1]
    while matrix:
        pivot, *top = matrix[0]
        require(pivot > 0, "the rows are not positive definite")
        matrix = [
            [(pivot * x - first * y) // minors[-1] for x, y in zip(row, top, strict=True)]
            for first, *row in matrix[1:]
        ]
        minors.append(pivot)
    return minors[1:]


def _hilbert(a: int, b: int, p: int) -> int:
    """Return the Hilbert symbol of a and b at an odd prime p, which is 1 or −1.

    Let a = p^alpha·u and b = p^beta·v, where p divides neither u nor v. The symbol is 1 if
    (−1)^(alpha·beta) · u^beta · v^alpha is a square modulo p, which Euler's criterion decides.
    """
    alpha, u = _split_off(a, p)
    beta, v = _split_off(b, p)
    residue = (-1) ** (alpha * beta) * pow(u, beta, p) * pow(v, alpha, p)
    return 1 if pow(residue, (p - 1) // 2, p) == 1 else -1


def _split_off(number: int, p: int) -> tuple[int, int]:
    """Return (e, rest), where `number` = p^e · rest is not 0, and p does not divide rest."""
    exponent = 0
    while number % p == 0:
        number //= p
        exponent += 1
    return exponent, number
