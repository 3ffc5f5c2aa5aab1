"""Find the totals and subtotals of a pivot table, so that they are not read as vertices.

A first or last row or column of totals in a matrix is dropped with a warning. Subtotals, and totals
in an edge list, are refused.

A matrix comes as a `Grid`. An edge list comes as a `Listing`, whose row i is an edge from vertex
`tails[i]` to vertex `heads[i]`.
"""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.grid import Grid
from wecp.formats.reading.listing import Listing, Place
from wecp.formats.reading.names import is_subtotal_name, is_total_name, normalised
from wecp.formats.reading.numbers import approximate
from wecp.formats.reading.options import ReadOptions
from wecp.instance import Array

#: Labels of totals are sought in this many rows at the top and at the bottom of an edge list.
_OUTER_ROWS = 100

#: How SQL and R label the rows that ROLLUP adds.
_NULLS = ("NULL", "null", "NA", "\\N")


def without_totals(grid: Grid, options: ReadOptions) -> Grid:
    """Return the grid without a last or a first row and column that add up the others."""
    rows, columns = (list(range(count)) for count in grid.codes.shape)
    return grid.part(*indices_without_totals(grid, rows, columns, options))


def indices_without_totals(
    whole: Grid, rows: list[int], columns: list[int], options: ReadOptions
) -> tuple[list[int], list[int]]:
    """Return the indices in `rows` and in `columns` without those of totals.

    Both lists index the grid `whole`. A subtotal raises `InputError`.
    """
    grid = whole.part(rows, columns)
    # If only the rows or only the columns have labels, those labels serve for both.
    row_labels, column_labels = (
        grid.row_labels or grid.column_labels,
        grid.column_labels or grid.row_labels,
    )
    if (
        not row_labels
        or not column_labels
        or (len(row_labels), len(column_labels)) != grid.codes.shape
    ):
        return rows, columns
    if min(grid.codes.shape) < 2:
        return rows, columns
    numbers = _as_numbers(grid.values, grid.codes)
    for at in (-1, 0):  # the last row and column, and then the first
        row_is_total = _is_total(numbers, row_labels, column_labels, at)
        column_is_total = _is_total(numbers.T, column_labels, row_labels, at)
        if not row_is_total and not column_is_total:
            continue
        sides = []
        if row_is_total:
            sides.append("row")
            rows = _without(rows, at)
        if column_is_total:
            sides.append("column")
            columns = _without(columns, at)
        label = row_labels[at] if row_is_total else column_labels[at]
        options.warn(f"left out the {' and the '.join(sides)} {label!r} as totals")
        return indices_without_totals(whole, rows, columns, options)  # there may be more totals
    _check_remaining_rows(numbers, row_labels, grid.place)
    return rows, columns


def _as_numbers(values: Iterable[Any], codes: Array) -> Array:
    """Return the cells `values[codes]` as floats, with 0 for a cell that is no number."""
    numbers: Array = np.array([approximate(value) for value in values])[codes]
    return numbers


def _check_remaining_rows(numbers: Array, labels: Sequence[Hashable], place: Place) -> None:
    """Refuse a matrix with a row of subtotals, or whose last row is named as a total but is none.

    The true totals have been removed by now. `place(y)` names row y for an error message.
    """
    for y in range(2, len(labels)):  # a subtotal has at least two rows above it
        if is_subtotal_name(str(labels[y])) and numbers[y].any():
            # The sums of the 2, 3, ... rows directly above row y.
            sums = numbers[y - 1 :: -1].cumsum(axis=0)[1:]
            if np.isclose(sums, numbers[y]).all(axis=1).any():
                raise _subtotal(place(y), labels[y])
    last = str(labels[-1])
    # A name in lower case, such as `all`, passes for a vertex. So does a row whose last cell, where
    # the grand total would stand, is 0.
    if is_total_name(last) and not last.islower() and numbers[-1, -1] != 0:
        raise InputError(
            f"{place(len(labels) - 1)}: {last!r} may be a total, but is not the sum of the other"
            " rows; remove it, or rename it if it is a vertex"
        )


def check_subtotals(listing: Listing, headed: bool) -> None:
    """Refuse an edge list in which rows with an end such as `Total` or `NULL` add up other rows.

    `headed` says whether the table has a header.
    """
    labels = listing.labels
    sides = listing.tails, listing.heads
    outer_vertices = {v for side in sides for v in (*side[:_OUTER_ROWS], *side[-_OUTER_ROWS:])}
    names = {v: str(labels[v]) for v in outer_vertices}
    # The vertices whose labels suggest a total.
    totals = [v for v, name in names.items() if is_subtotal_name(name) or name in _NULLS]
    if not totals or not listing.weights:
        return
    weights = _as_numbers(listing.weights.values, listing.weights.codes)
    has_total_label = np.isin(listing.tails, totals) | np.isin(listing.heads, totals)
    equals_sum, sums_several = _compare_with_sums(listing, weights, has_total_label)
    most_are_sums = 2 * equals_sum.sum() > has_total_label.sum()
    # A row may equal a sum by chance. There are two signs that it does not: the sum has several
    # terms, or several rows equal their sums and some of them weigh more than 1.
    one_adds_several = sums_several.any()
    match_is_repeated = equals_sum.sum() > 1 and weights[equals_sum].max() > 1
    if all(_is_plausible_vertex(names[v]) for v in totals):  # then more evidence is needed
        has_enough_signs = headed and one_adds_several and match_is_repeated
    else:
        has_enough_signs = one_adds_several or match_is_repeated
    if most_are_sums and has_enough_signs:
        row = int(equals_sum.argmax())  # the first row that equals its sum
        label = next(labels[side[row]] for side in sides if side[row] in totals)
        raise _subtotal(listing.place(row), label)


def _is_plausible_vertex(name: str) -> bool:
    """Whether the name is like `all` or `NA`, which are real vertices more often than `Total`."""
    return name in _NULLS or bool(re.fullmatch("[a-z ]+", name))


def _compare_with_sums(
    listing: Listing, weights: Array, has_total_label: Array
) -> tuple[Array, Array]:
    """Return two masks of rows: those that equal a sum, and those whose sum has several terms.

    Each row with the label of a total is compared with three sums of the other, *ordinary* rows:
    over those with the same source, over those with the same target, and over all of them.
    """
    equals_sum, sums_several = np.zeros((2, len(weights)), bool)
    is_ordinary = ~has_total_label
    ordinary_weights = np.where(is_ordinary, weights, 0)
    # `groups` has the group of each row: its source, its target, or 0 for all alike.
    for groups in (listing.tails, listing.heads, np.zeros_like(listing.tails)):
        # For each row, the total weight and the count of the ordinary rows in its group.
        group_sum = np.bincount(groups, ordinary_weights)[groups]
        group_size = np.bincount(groups, is_ordinary)[groups]
        agree = has_total_label & np.isclose(group_sum, weights)
        equals_sum |= agree
        sums_several |= agree & (group_size > 1)
    return equals_sum, sums_several


def _subtotal(place: str, label: Hashable) -> InputError:
    """Return the error for a row that adds up other rows."""
    return InputError(
        f"{place}: {label!r} adds up other rows; remove the totals and subtotals,"
        " or rename it if it is a vertex"
    )


def _without(indices: list[int], at: int) -> list[int]:
    """Return the list without its item at position `at`."""
    return [index for index in indices if index != indices[at]]


def _is_total(
    numbers: Array, row_labels: Sequence[Hashable], column_labels: Sequence[Hashable], at: int
) -> bool:
    """Whether the row `at` holds totals, judging by its label and by the sums of the other rows.

    `at` is 0 or -1. To test a column, pass the transpose and swap `row_labels` and `column_labels`.
    """
    name = str(row_labels[at])
    has_matching_column = row_labels[at] == column_labels[at]
    sums = numbers.sum(axis=0) - numbers[at]  # of the other rows
    if not is_total_name(name):
        return has_matching_column and _is_unnamed_total(numbers, sums, at)
    if row_labels[at] not in column_labels or normalised(name) == "grandtotal":
        return True  # a vertex would have a column too, and would not be called "Grand Total"
    # A column has the same label, so this may be a vertex, and the sums decide. A total may or may
    # not include the diagonal.
    diagonal = numbers.diagonal() if len(row_labels) == len(column_labels) else 0
    return has_matching_column and (
        _row_equals(numbers, sums, at) or _row_equals(numbers, sums - diagonal, at)
    )


def _is_unnamed_total(numbers: Array, sums: Array, at: int) -> bool:
    """Whether the row `at` equals `sums`, those of the other rows, and cannot be a vertex.

    The row of a real vertex is the sum of the other rows only if no edge joins two other vertices.
    """
    if len(numbers) <= 2:  # there are no two others
        return False
    others = np.delete(np.delete(numbers, at, axis=0), at, axis=1)
    edge_joins_others = np.count_nonzero(others) > np.count_nonzero(others.diagonal())
    return bool(edge_joins_others and np.allclose(sums, numbers[at], rtol=1e-9))


def _row_equals(numbers: Array, sums: Array, at: int) -> bool:
    """Whether the row `at` equals `sums`, except in column `at`, where the two totals meet."""
    agrees = np.isclose(sums, numbers[at])
    return bool(np.delete(agrees, at).all())
