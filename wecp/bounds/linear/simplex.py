"""An exact simplex method for small systems: weights ≥ 0 whose sums lie in given ranges."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

#: For sets of unknowns, as bits: the least and the most that each may add up to.
#: For example, {0b101: (2, 3)} says 2 ≤ x0 + x2 ≤ 3.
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

    def broken_limit(variable: int, numerator: int) -> int | None:
        """Return the limit that a variable at numerator / denominator lies beyond, or None."""
        least, most = limits[variable]
        if numerator < least * denominator:
            return least
        return most if most is not None and numerator > most * denominator else None

    while True:
        totals = [sum(a * x for a, x in zip(row, values, strict=True)) for row in table]
        violated = [
            (basic[r], r, limit)
            for r, total in enumerate(totals)
            if (limit := broken_limit(basic[r], total)) is not None
        ]
        if not violated:
            found = dict(zip(nonbasic, map(Fraction, values), strict=True))
            found |= {v: Fraction(t, denominator) for v, t in zip(basic, totals, strict=True)}
            return [found[j] for j in range(count)]
        # The violated variable of lowest number leaves the basis, and rests at the limit it broke.
        _, r, resting_value = min(violated)
        is_too_low = totals[r] < resting_value * denominator
        # A nonbasic variable can mend row r unless it is at its limit in the direction needed.
        movable = []
        for c, coefficient in enumerate(table[r]):
            if coefficient:
                least, most = limits[nonbasic[c]]
                must_rise = (coefficient > 0) == is_too_low
                if values[c] != (most if must_rise else least):
                    movable.append((nonbasic[c], c))
        if not movable:
            return None
        _, c = min(movable)  # the one of lowest number enters the basis
        table, denominator = _pivot(table, r, c, denominator)
        basic[r], nonbasic[c] = nonbasic[c], basic[r]
        values[c] = resting_value


def positive_weights(sums: Sums, wanted: Sequence[bool]) -> list[Fraction] | None:
    """Return weights that satisfy `sums` and are positive wherever `wanted` is true, or None.

    It asks for wanted weights of at least 1 / `finer`, for ever larger `finer`. By Hadamard's
    bound, count^(count + 1) is large enough if any is. That is tried last, as its weights have many
    digits.
    """
    count = len(wanted)
    heaviest = max([1, *(most for _, most in sums.values())])  # no weight need be larger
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
    return None if count else []  # without unknowns, the empty list is the answer


def _pivot(table: list[list[int]], r: int, c: int, denominator: int) -> tuple[list[list[int]], int]:
    """Swap row r's variable with column c's, and return the new tableau and its denominator.

    With the pivot p = table[r][c], an entry a outside row r and column c becomes
    (a·p - b·d) / denominator, where b is in a's row and column c, and d in row r and a's column.
    The division is exact (Bareiss). The new denominator is |p|, so all entries take the sign of p
    as a factor.
    """
    pivot_row = table[r]
    pivot = pivot_row[c]
    sign = 1 if pivot > 0 else -1
    new = []
    for row in table:
        b = row[c]
        pairs = zip(row, pivot_row, strict=True)
        new_row = [sign * (a * pivot - b * d) // denominator for a, d in pairs]
        new_row[c] = sign * b
        new.append(new_row)
    # Row r is solved for the variable that enters the basis.
    new[r] = [-sign * d for d in pivot_row]
    new[r][c] = sign * denominator
    return new, abs(pivot)
