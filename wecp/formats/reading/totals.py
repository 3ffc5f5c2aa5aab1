"""The margins of a pivot table, which are no vertices."""

from collections.abc import Hashable, Sequence

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.grid import Grid
from wecp.formats.reading.names import fold, is_total_name
from wecp.formats.reading.numbers import rough
from wecp.formats.reading.options import Options
from wecp.instance import Array


def without_totals(grid: Grid, options: Options) -> Grid:
    """The grid without a last or a first row and column that add up the others."""
    down, across = grid.down or grid.across, grid.across or grid.down
    if (
        not down
        or not across
        or (len(down), len(across)) != grid.codes.shape
        or min(grid.codes.shape) < 2
    ):
        return grid
    numbers = np.array([rough(value) for value in grid.values])[grid.codes]
    for at in (-1, 0):
        row = _is_total(numbers, down, across, at)
        column = _is_total(numbers.T, across, down, at)
        if row or column:
            which = " and the ".join(["row"] * row + ["column"] * column)
            options.warn(f"left out the {which} {(down if row else across)[at]!r} as totals")
            rest = grid.part(_others(len(down), at, row), _others(len(across), at, column))
            return without_totals(rest, options)
    last = str(down[-1])
    if is_total_name(last) and not last.islower() and numbers[-1, -1]:
        raise InputError(
            f"{grid.place(len(down) - 1)}: {last!r} may be a total, but is not the sum of the other"
            " rows; remove it, or rename it if it is a vertex"
        )
    return grid


def _others(count: int, at: int, dropped: bool) -> list[int]:
    return [i for i in range(count) if not dropped or i != at % count]


def _is_total(
    numbers: Array, own: Sequence[Hashable], opposite: Sequence[Hashable], at: int
) -> bool:
    """Whether the row `at` holds totals. `own` labels the rows and `opposite` the columns."""
    name, paired = str(own[at]), own[at] == opposite[at]
    sums = numbers.sum(axis=0) - numbers[at]
    if not is_total_name(name):
        # The row of a real vertex is the sum of the others only if no edge joins two of those.
        inner = np.delete(np.delete(numbers, at, 0), at, 1) if paired else np.zeros((0, 0))
        joined = np.count_nonzero(inner) > np.count_nonzero(inner.diagonal())
        return bool(joined and np.allclose(sums, numbers[at], rtol=1e-9))
    if own[at] not in opposite or fold(name) == "grandtotal":
        return True
    diagonal = numbers.diagonal() if len(own) == len(opposite) else 0
    agreeing = (np.isclose(total, numbers[at]) for total in (sums, sums - diagonal))
    return paired and any(np.delete(agree, at).all() for agree in agreeing)
