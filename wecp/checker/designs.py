"""The witnesses from the theory of designs: the sizes of cliques, and rational congruence."""

import math
from dataclasses import replace
from fractions import Fraction

from wecp.checker.kinds import Congruence, Sizes
from wecp.checker.require import require
from wecp.checker.witnesses import check_witness, row_of
from wecp.instance import WILDCARD, Instance, exact_array


@check_witness.register
def _sizes(witness: Sizes, instance: Instance) -> int:
    """Let s count a clique's vertices that are not apart. A clique has at most one that is.

    Σ s(s − 1) is known over all cliques, and Σ s over those with a vertex apart or, if there is no
    such vertex, over all. No s lies strictly between c and c + 1, and that bounds their number.
    """
    require(not instance.distinct, "sizes do not count for distinct cliques")
    apart, own = set(witness.apart.tolist()), instance.diagonal.tolist()
    rows = [row_of(instance, v) for v in range(instance.n)]
    require(all(apart.isdisjoint(rows[v]) for v in apart), "two vertices apart are adjacent")
    require(bool(apart) or WILDCARD not in own, "sizes need vertex weights, or vertices apart")
    met = [sum(weight for u, weight in row.items() if u not in apart) for row in rows]
    total = sum(met[v] for v in apart) if apart else sum(own)
    pairs = sum(met[v] for v in range(instance.n) if v not in apart)
    require(total > 0, "the vertices apart have no edges")
    c = pairs // total + 1
    bound = math.ceil(Fraction(2 * c * total - pairs, c * (c + 1)))
    if c == 1 or bound * c != total or bound * c * (c - 1) != pairs:
        require(witness.rest is None, "the sizes are not forced")
        return bound
    # Just so many cliques must all have s = c, and that tells how many each vertex lies in.
    forced = [Fraction(met[v], c if v in apart else c - 1) for v in range(instance.n)]
    if any(f.denominator > 1 or w not in (WILDCARD, f) for f, w in zip(forced, own, strict=True)):
        return bound + 1
    known = replace(instance, diagonal=exact_array([int(weight) for weight in forced]))
    return bound + (witness.rest is not None and check_witness(witness.rest, known) > bound)


@check_witness.register
def _congruence(witness: Congruence, instance: Instance) -> int:
    """Independent rows need as many cliques, and one more if no rational square B gives them.

    Such a B would make the determinant a square, and the Hasse invariant 1 at every prime.
    """
    require(not instance.distinct, "congruence does not count for distinct cliques")
    part, prime = instance.induced(witness.rows), witness.prime
    require(WILDCARD not in part.diagonal.tolist(), "congruence needs vertex weights")
    determinant, hasse = 1, 1
    for minor in _leading_minors(part.dense().tolist()):
        if prime is not None:
            hasse *= _hilbert(determinant, determinant * minor, prime)
        determinant = minor
    return part.n + (math.isqrt(determinant) ** 2 != determinant or hasse < 0)


def _leading_minors(matrix: list[list[int]]) -> list[int]:
    minors = [1]
    while matrix:
        (pivot, *top), *others = matrix
        require(pivot > 0, "the rows are not positive definite")
        matrix = [
            [(pivot * x - first * y) // minors[-1] for x, y in zip(row, top, strict=True)]
            for first, *row in others
        ]
        minors.append(pivot)
    return minors[1:]


def _hilbert(a: int, b: int, p: int) -> int:
    """The Hilbert symbol at an odd prime: whether (−1)^αβ · a^β / b^α is a square modulo p."""
    alpha = beta = 0
    while a % p == 0:
        a, alpha = a // p, alpha + 1
    while b % p == 0:
        b, beta = b // p, beta + 1
    unit = (-1) ** (alpha * beta) * pow(a, beta, p) * pow(b, alpha, p)
    return 1 if pow(unit, (p - 1) // 2, p) == 1 else -1
