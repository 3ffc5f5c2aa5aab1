"""An exact simplex method for small systems: weights ≥ 0 whose sums lie in given ranges."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

#: For sets of unknowns, as bits: the least and the most that each may add up to.
Sums = Mapping[int, tuple[int, int]]


def weights_for(sums: Sums, count: int) -> list[Fraction] | None:
    """Return `count` weights ≥ 0 that satisfy `sums`, or None if there are none.

    This is the simplex method on bounded variables, with Bland's rule against cycling and a
    tableau of integers over one denominator. The sums are the variables from `count` on.
    """
    limits: list[tuple[int, int | None]] = [(0, None)] * count + list(sums.values())
    table = [[bits >> j & 1 for j in range(count)] for bits in sums]
    # Variable basic[r] equals Σ table[r][c]·(variable nonbasic[c]) / denominator.
    basic, nonbasic = list(range(count, len(limits))), list(range(count))
    values = [0] * count  # of the nonbasic variables, which rest at a limit
    denominator = 1

    def limit_passed(variable: int, numerator: int) -> int | None:
        """Return the limit that a variable at numerator / denominator lies beyond, or None."""
        least, most = limits[variable]
        if numerator < least * denominator:
            return least
        return most if most is not None and numerator > most * denominator else None

    while True:
        totals = [sum(a * x for a, x in zip(row, values, strict=True)) for row in table]
        passed = [(basic[r], r, limit_passed(basic[r], total)) for r, total in enumerate(totals)]
        violated = [(variable, r, limit) for variable, r, limit in passed if limit is not None]
        if not violated:
            found = dict(zip(nonbasic, map(Fraction, values), strict=True))
            found |= {v: Fraction(t, denominator) for v, t in zip(basic, totals, strict=True)}
            return [found[j] for j in range(count)]
        # The first violated variable leaves the basis, and comes to rest at the limit it passed.
        _, r, limit = min(violated)
        rising = totals[r] < limit * denominator
        # A nonbasic variable helps if it is not yet at its limit in the direction that is needed:
        # the upper one (index 1) if it must rise, and else the lower one.
        movable = [
            (nonbasic[c], c)
            for c, a in enumerate(table[r])
            if a and values[c] != limits[nonbasic[c]][1 if (a > 0) == rising else 0]
        ]
        if not movable:
            return None
        c = min(movable)[1]
        table, denominator = _pivot(table, r, c, denominator)
        basic[r], nonbasic[c] = nonbasic[c], basic[r]
        values[c] = limit


def positive_weights(sums: Sums, wanted: Sequence[bool]) -> list[Fraction] | None:
    """Return weights that satisfy `sums` and are positive wherever `wanted` is true, or None.

    It asks for wanted weights of at least 1 / `finer`, for ever larger `finer`. By Hadamard's
    bound, count^(count + 1) is large enough if any is. That is tried last, as its weights have many
    digits.
    """
    count = len(wanted)
    heaviest = max((most for _, most in sums.values()), default=1)  # no weight need be larger
    for finer in 1, 10, 1000, count ** (count + 1):
        # Work in units of 1 / finer, and give each wanted weight a sum of its own, of at least 1.
        scaled = {bits: (finer * least, finer * most) for bits, (least, most) in sums.items()}
        for j in range(count):
            if wanted[j]:
                least, most = scaled.get(1 << j, (0, finer * heaviest))
                scaled[1 << j] = max(least, 1), most
        if any(least > most for least, most in scaled.values()):
            continue
        if found := weights_for(scaled, count):
            return [weight / finer for weight in found]
    return None if count else []


def _pivot(table: list[list[int]], r: int, c: int, denominator: int) -> tuple[list[list[int]], int]:
    """Swap row r's variable with column c's, and return the new tableau and its denominator.

    The divisions are exact (Bareiss).
    """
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
