"""Non-negative weights with given sums, in exact arithmetic. For small systems."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

#: For sets of unknowns, as bits: the least and the most that each may add up to.
Sums = Mapping[int, tuple[int, int]]


def weights_for(sums: Sums, count: int) -> list[Fraction] | None:
    """`count` weights ≥ 0 that keep to `sums`, or None if there are none.

    This is the simplex method on bounded variables, with Bland's rule against cycling and a
    tableau of integers over one denominator. The sums are the variables from `count` on.
    """
    limits: list[tuple[int, int | None]] = [(0, None)] * count + list(sums.values())
    table = [[bits >> j & 1 for j in range(count)] for bits in sums]
    basic, free = list(range(count, len(limits))), list(range(count))
    values = [0] * count  # of the free variables, which rest at a limit
    denominator = 1

    def limit_passed(variable: int, numerator: int) -> int | None:
        """Return the limit that a variable of this value lies beyond, or None."""
        least, most = limits[variable]
        if numerator < least * denominator:
            return least
        return most if most is not None and numerator > most * denominator else None

    while True:
        totals = [sum(a * x for a, x in zip(row, values, strict=True)) for row in table]
        passed = [(basic[r], r, limit_passed(basic[r], total)) for r, total in enumerate(totals)]
        off = [(variable, r, limit) for variable, r, limit in passed if limit is not None]
        if not off:
            found = dict(zip(free, map(Fraction, values), strict=True))
            found |= {v: Fraction(t, denominator) for v, t in zip(basic, totals, strict=True)}
            return [found[j] for j in range(count)]
        _, r, limit = min(off)
        rising = totals[r] < limit * denominator
        # A free variable helps if it is not yet at its limit in the direction that is needed.
        movable = [
            (free[c], c)
            for c, a in enumerate(table[r])
            if a and values[c] != limits[free[c]][1 if (a > 0) == rising else 0]
        ]
        if not movable:
            return None
        c = min(movable)[1]
        table, denominator = _pivot(table, r, c, denominator)
        basic[r], free[c] = free[c], basic[r]
        values[c] = limit


def positive_weights(sums: Sums, wanted: Sequence[bool]) -> list[Fraction] | None:
    """Weights that keep to `sums` and are above 0 wherever that is `wanted`, or None.

    By Hadamard's bound, if there are any then some are all 1/count^(count + 1) or more. Those are
    sought last, as their digits are many.
    """
    count = len(wanted)
    most = max((most for _, most in sums.values()), default=1)
    for finer in 1, 10, 1000, count ** (count + 1):
        scaled = {bits: (finer * a, finer * b) for bits, (a, b) in sums.items()}
        for j in (j for j in range(count) if wanted[j]):
            least, top = scaled.get(1 << j, (0, finer * most))
            scaled[1 << j] = max(least, 1), top
        if all(a <= b for a, b in scaled.values()) and (found := weights_for(scaled, count)):
            return [weight / finer for weight in found]
    return None if count else []


def _pivot(table: list[list[int]], r: int, c: int, denominator: int) -> tuple[list[list[int]], int]:
    """Swap row r's variable with column c's. The divisions are exact (Bareiss)."""
    top = table[r]
    sign = 1 if top[c] > 0 else -1
    new = []
    for row in table:
        pairs = zip(row, top, strict=True)
        new.append([sign * (a * top[c] - row[c] * b) // denominator for a, b in pairs])
        new[-1][c] = sign * row[c]
    new[r] = [-sign * b for b in top]
    new[r][c] = sign * denominator
    return new, abs(top[c])
