"""An exact simplex method for small systems: weights ≥ 0 whose sums lie in given ranges."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

#: Maps a set of unknowns, as a bitset, to the lower and the upper limit of their sum.
#: For example, {0b101: (2, 3)} says 2 ≤ x0 + x2 ≤ 3.
Sums = Mapping[int, tuple[int, int]]

#: The lower and the upper limit of each variable. None stands for no upper limit.
Limits = list[tuple[int, int | None]]


def weights_for(sums: Sums, count: int) -> list[Fraction] | None:
    """Return `count` weights ≥ 0 that satisfy `sums`, or None if there are none.

    This is the simplex method on bounded variables. Variables 0 to count - 1 are the weights, and
    each sum is one more variable. The tableau holds integers over one denominator:

        variable basic[r] = Σ table[r][c]·(variable nonbasic[c]) / denominator.

    Each step swaps a basic variable that breaks a limit with a nonbasic one. Both are those of
    lowest number that qualify, which prevents cycling (Bland's rule).
    """
    limits: Limits = [(0, None)] * count + list(sums.values())
    table = [[bits >> j & 1 for j in range(count)] for bits in sums]
    basic = list(range(count, len(limits)))
    nonbasic = list(range(count))
    values = [0] * count  # of the nonbasic variables, each of which rests at one of its limits
    denominator = 1
    while True:
        numerators = [sum(a * x for a, x in zip(row, values, strict=True)) for row in table]
        violation = _first_violation(basic, numerators, denominator, limits)
        if violation is None:
            found = dict(zip(nonbasic, map(Fraction, values), strict=True))
            found |= {v: Fraction(t, denominator) for v, t in zip(basic, numerators, strict=True)}
            return [found[j] for j in range(count)]
        r, broken_limit = violation
        is_too_low = numerators[r] < broken_limit * denominator
        c = _entering_column(table[r], is_too_low, nonbasic, values, limits)
        if c is None:
            return None
        table, denominator = _pivot(table, r, c, denominator)
        basic[r], nonbasic[c] = nonbasic[c], basic[r]
        values[c] = broken_limit  # the variable that left the basis rests at the limit it broke


def _first_violation(
    basic: list[int], numerators: list[int], denominator: int, limits: Limits
) -> tuple[int, int] | None:
    """Return the row of the lowest basic variable that breaks a limit, and that limit, or None."""
    violations = []
    for r, variable in enumerate(basic):
        least, most = limits[variable]
        if numerators[r] < least * denominator:
            violations.append((variable, r, least))
        elif most is not None and numerators[r] > most * denominator:
            violations.append((variable, r, most))
    if not violations:
        return None
    _, r, limit = min(violations)
    return r, limit


def _entering_column(
    row: list[int], is_too_low: bool, nonbasic: list[int], values: list[int], limits: Limits
) -> int | None:
    """Return the column of the lowest nonbasic variable that can move `row` towards its range.

    A variable can, unless it is already at its limit in the direction needed. If none can, the
    system has no solution, and the result is None.
    """
    movable = []
    for c, coefficient in enumerate(row):
        if coefficient:
            least, most = limits[nonbasic[c]]
            must_rise = (coefficient > 0) == is_too_low
            if values[c] != (most if must_rise else least):
                movable.append((nonbasic[c], c))
    if not movable:
        return None
    _, c = min(movable)
    return c


def positive_weights(sums: Sums, wanted: Sequence[bool]) -> list[Fraction] | None:
    """Return weights that satisfy `sums` and are positive wherever `wanted` is true, or None.

    An LP has no strict inequalities, so it asks for wanted weights of at least 1 / `scale`, for
    ever larger `scale`. By Hadamard's bound, count^(count + 1) is large enough if any scale is.
    That is tried last, as its weights have many digits.
    """
    count = len(wanted)
    heaviest = max([1, *(most for _, most in sums.values())])  # no weight need be larger
    for scale in 1, 10, 1000, count ** (count + 1):
        # Work in units of 1 / scale, in which each wanted weight must be at least 1. The bitset
        # 1 << j is the sum of weight j alone.
        scaled = {bits: (scale * least, scale * most) for bits, (least, most) in sums.items()}
        for j in range(count):
            if wanted[j]:
                least, most = scaled.get(1 << j, (0, scale * heaviest))
                scaled[1 << j] = max(least, 1), most
        if any(least > most for least, most in scaled.values()):
            continue
        found = weights_for(scaled, count)
        if found:
            return [weight / scale for weight in found]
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
