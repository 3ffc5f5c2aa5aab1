"""Check two lower bounds from design theory: counting clique sizes, and Bruck–Ryser–Chowla.

A solution is a 0/1 matrix B with a column for each clique, such that B·Bᵀ is the weight matrix A. A
vertex weight, on A's diagonal, is the number of cliques that the vertex lies in. A *wildcard* is a
vertex without such a weight. With `distinct`, a clique has a real weight and counts once, so
neither bound holds. A *witness* is the data from which a bound follows.
"""

import math
from dataclasses import replace
from fractions import Fraction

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

    For any integer c, (s − c)(s − c − 1) ≥ 0. So the number of cliques is at least

        (2·c·total − pairs) / (c(c + 1)).

    If meeting that bound forces s = c in every clique, it also forces the vertex weights. The bound
    then rises by one if those weights are impossible, or if the witness `rest` refutes them.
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
    c = pairs // total + 1  # the c that gives the highest bound
    bound = math.ceil(Fraction(2 * c * total - pairs, c * (c + 1)))
    # The sizes are forced if `bound` cliques with s = c give both sums. At c = 1 they would not
    # tell the vertex weights, which are divided by c − 1 below.
    sizes_are_forced = c != 1 and bound * c == total and bound * c * (c - 1) == pairs
    if not sizes_are_forced:
        require(witness.rest is None, "the sizes are not forced")
        return bound

    # With exactly `bound` cliques, all have s = c. That fixes how many each vertex lies in.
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
    """Return r, the number of the witness's rows, or r + 1 if r cliques are shown to be too few.

    The submatrix of A on those rows must be positive definite, so it needs at least r cliques. With
    exactly r, B is square. The determinant of A is then a square number, and its Hasse invariant is
    1 at every prime.
    """
    require(not instance.distinct, "congruence does not count for distinct cliques")
    part = instance.induced(witness.rows)
    require(WILDCARD not in part.diagonal.tolist(), "congruence needs vertex weights")
    determinant = 1
    hasse = 1
    for minor in _leading_minors(part.dense().tolist()):
        if witness.prime is not None:
            # The invariant has a factor for each leading minor, with the minor before it.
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
    residue = (-1) ** (alpha * beta) * pow(u, beta, p) * pow(v, alpha, p)
    return 1 if pow(residue, (p - 1) // 2, p) == 1 else -1


def _split_off(number: int, p: int) -> tuple[int, int]:
    """Return (e, rest), where `number` = p^e · rest is not 0, and p does not divide rest."""
    exponent = 0
    while number % p == 0:
        number //= p
        exponent += 1
    return exponent, number
