"""The witnesses from the theory of designs: the sizes of cliques, and rational congruence."""

import math
from dataclasses import replace
from fractions import Fraction

from wecp.checker.kinds import Congruence, Sizes
from wecp.checker.require import require
from wecp.checker.witnesses import check_witness, row_of
from wecp.instance import WILDCARD, Instance, exact_array


@check_witness.register
def _size_bound(witness: Sizes, instance: Instance) -> int:
    """Return the bound (2·c·total − pairs) / c(c + 1), or one more if so many cliques cannot do.

    Let s count a clique's vertices that are not apart. A clique has at most one that is. Then
    pairs = Σ s(s − 1) over all cliques, and total = Σ s over those with a vertex apart or, if there
    is no such vertex, over all. No s lies strictly between c and c + 1, and that gives the bound.
    """
    require(not instance.distinct, "sizes do not count for distinct cliques")
    apart = set(witness.apart.tolist())
    diagonal = instance.diagonal.tolist()
    rows = [row_of(instance, v) for v in range(instance.n)]
    require(all(apart.isdisjoint(rows[v]) for v in apart), "two vertices apart are adjacent")
    require(bool(apart) or WILDCARD not in diagonal, "sizes need vertex weights, or vertices apart")
    # For each vertex, the weight of its edges to those that are not apart.
    strengths = [sum(weight for u, weight in row.items() if u not in apart) for row in rows]
    total = sum(strengths[v] for v in apart) if apart else sum(diagonal)
    pairs = sum(strengths[v] for v in range(instance.n) if v not in apart)
    require(total > 0, "the vertices apart have no edges")
    c = pairs // total + 1
    bound = math.ceil(Fraction(2 * c * total - pairs, c * (c + 1)))
    if c == 1 or bound * c != total or bound * c * (c - 1) != pairs:
        require(witness.rest is None, "the sizes are not forced")
        return bound

    # Just so many cliques must all have s = c, and that tells how many each vertex lies in.
    forced = [Fraction(strengths[v], c if v in apart else c - 1) for v in range(instance.n)]
    for weight, given in zip(forced, diagonal, strict=True):
        if weight.denominator > 1 or given not in (WILDCARD, weight):
            return bound + 1
    known = replace(instance, diagonal=exact_array([int(weight) for weight in forced]))
    if witness.rest is not None and check_witness(witness.rest, known) > bound:
        return bound + 1
    return bound


@check_witness.register
def _congruence_bound(witness: Congruence, instance: Instance) -> int:
    """Return the number of some independent rows, and one more if no rational square B gives them.

    Such a B would make the determinant a square, and the Hasse invariant 1 at every prime.
    """
    require(not instance.distinct, "congruence does not count for distinct cliques")
    part = instance.induced(witness.rows)
    require(WILDCARD not in part.diagonal.tolist(), "congruence needs vertex weights")
    determinant = 1
    hasse = 1
    for minor in _leading_minors(part.dense().tolist()):
        if witness.prime is not None:
            hasse *= _hilbert(determinant, determinant * minor, witness.prime)
        determinant = minor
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

    Let a = p^alpha·u and b = p^beta·v. The symbol is 1 if (−1)^(alpha·beta) · u^beta · v^alpha is a
    square modulo p, which Euler's criterion decides.
    """
    alpha, u = _split_off(a, p)
    beta, v = _split_off(b, p)
    unit = (-1) ** (alpha * beta) * pow(u, beta, p) * pow(v, alpha, p)
    return 1 if pow(unit, (p - 1) // 2, p) == 1 else -1


def _split_off(number: int, p: int) -> tuple[int, int]:
    """Return how often p divides `number`, which is not 0, and what is left of it then."""
    exponent = 0
    while number % p == 0:
        number //= p
        exponent += 1
    return exponent, number
