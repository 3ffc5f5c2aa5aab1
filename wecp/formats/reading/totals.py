"""The totals and subtotals of a pivot table, which are no vertices."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.grid import Grid
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.names import fold, is_subtotal_name, is_total_name
from wecp.formats.reading.numbers import rough
from wecp.formats.reading.options import ReadOptions
from wecp.instance import Array

#: An edge list with subtotals has one within so many rows of its top or its bottom.
_OUTER_ROWS = 100

#: How SQL and R label the rows that ROLLUP adds.
_NULLS = ("NULL", "null", "NA", "\\N")


def without_totals(grid: Grid, options: ReadOptions) -> Grid:
    """Return the grid without a last or a first row and column that add up the others."""
    rows, columns = (list(range(count)) for count in grid.codes.shape)
    return grid.part(*vertex_lines(grid, rows, columns, options))


def vertex_lines(
    whole: Grid, rows: list[int], columns: list[int], options: ReadOptions
) -> tuple[list[int], list[int]]:
    """Return those of these rows and columns that hold no totals. Subtotals are refused."""
    grid = whole.part(rows, columns)
    down, across = grid.down or grid.across, grid.across or grid.down
    if not down or not across or (len(down), len(across)) != grid.codes.shape:
        return rows, columns
    if min(grid.codes.shape) < 2:
        return rows, columns
    numbers = np.array([rough(value) for value in grid.values])[grid.codes]
    for at in (-1, 0):
        row = _is_total(numbers, down, across, at)
        column = _is_total(numbers.T, across, down, at)
        if row or column:
            which = "row and the column" if row and column else "row" if row else "column"
            options.warn(f"left out the {which} {(down if row else across)[at]!r} as totals")
            rows = _without(rows, at) if row else rows
            return vertex_lines(whole, rows, _without(columns, at) if column else columns, options)
    for y in range(2, len(down)):
        if is_subtotal_name(str(down[y])) and numbers[y].any():
            sums = numbers[y - 1 :: -1].cumsum(axis=0)[1:]
            if np.isclose(sums, numbers[y]).all(axis=1).any():
                raise _subtotal(grid.place(y), down[y])
    last = str(down[-1])
    if is_total_name(last) and not last.islower() and numbers[-1, -1]:
        raise InputError(
            f"{grid.place(len(down) - 1)}: {last!r} may be a total, but is not the sum of the other"
            " rows; remove it, or rename it if it is a vertex"
        )
    return rows, columns


def check_subtotals(listing: Listing, headed: bool) -> None:
    """Refuse an edge list in which rows with an end such as `Total` or `NULL` add up others."""
    labels = listing.labels
    sides = listing.tails, listing.heads
    outer = {v for side in sides for v in (*side[:_OUTER_ROWS], *side[-_OUTER_ROWS:])}
    names = {v: str(labels[v]) for v in outer}
    totals = [v for v, name in names.items() if is_subtotal_name(name) or name in _NULLS]
    if not totals or not listing.weights:
        return
    weights = np.array(list(map(rough, listing.weights.values)))[listing.weights.codes]
    marked = np.isin(listing.tails, totals) | np.isin(listing.heads, totals)
    agreeing, several = np.zeros((2, len(weights)), bool)
    for groups in (*sides, np.zeros_like(listing.tails)):
        sums = np.bincount(groups, np.where(marked, 0, weights))[groups]
        agree = marked & np.isclose(sums, weights)
        agreeing |= agree
        several |= agree & (np.bincount(groups, ~marked)[groups] > 1)
    # `all` or `NA` is more often a vertex than `Total` is, so it takes both signs and a header.
    plain = any(not re.fullmatch("[a-z ]+", names[v]) and names[v] not in _NULLS for v in totals)
    signs = [several.any(), agreeing.sum() > 1 and weights[agreeing].max() > 1]
    if (any(signs) if plain else headed and all(signs)) and 2 * agreeing.sum() > marked.sum():
        row = int(agreeing.argmax())
        raise _subtotal(listing.place(row), next(labels[s[row]] for s in sides if s[row] in totals))


def _subtotal(place: str, label: Hashable) -> InputError:
    return InputError(
        f"{place}: {label!r} adds up other rows; remove the totals and subtotals,"
        " or rename it if it is a vertex"
    )


def _without(lines: list[int], at: int) -> list[int]:
    return [line for line in lines if line != lines[at]]


def _is_total(
    numbers: Array, own: Sequence[Hashable], opposite: Sequence[Hashable], at: int
) -> bool:
    """Whether the row `at` holds totals. `own` labels the rows and `opposite` the columns."""
    name = str(own[at])
    paired = own[at] == opposite[at]
    sums = numbers.sum(axis=0) - numbers[at]
    if not is_total_name(name):
        # The row of a real vertex is the sum of the others only if no edge joins two of those.
        inner = np.delete(np.delete(numbers, at, 0), at, 1) if paired else np.zeros((0, 0))
        joined = np.count_nonzero(inner) > np.count_nonzero(inner.diagonal())
        return bool(joined and len(numbers) > 2 and np.allclose(sums, numbers[at], rtol=1e-9))
    if own[at] not in opposite or fold(name) == "grandtotal":
        return True
    diagonal = numbers.diagonal() if len(own) == len(opposite) else 0
    agreeing = (np.isclose(total, numbers[at]) for total in (sums, sums - diagonal))
    return paired and any(np.delete(agree, at).all() for agree in agreeing)
