"""Recognise half of a symmetric matrix, written in rows that grow or shrink by one cell.

A lower triangle has growing rows, and an upper triangle shrinking ones. The diagonal, the column
labels and the row labels may each be present or not. Without a diagonal, a lower triangle of the
vertices a, b, c, d may look like this:

      a b c
    b 1
    c 0 2
    d 1 0 3

`reads_as_value` accepts a number or a missing value, and `is_entry` also accepts marks such as `x`.
`is_weight` accepts only a number or a range. A row's `filled` cells omit trailing empty ones.
"""

from itertools import pairwise

from wecp.errors import InputError
from wecp.formats.reading.grid import is_entry
from wecp.formats.reading.numbers import approximate, is_weight, reads_as_value
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.schema import Triangle
from wecp.formats.tables.table import Margins, Row

#: The fewest rows, apart from a header, in which a triangle is recognised.
_LEAST_ROWS = 3


def is_triangle(rows: list[Row]) -> bool:
    """Whether these first rows are a lower or an upper triangle, below any header."""
    body = rows[1:] if rows and _is_headed(rows[0]) else rows
    length_changes = {len(lower.cells) - len(upper.cells) for upper, lower in pairwise(body)}
    if len(body) < _LEAST_ROWS or length_changes not in ({1}, {-1}):
        return False
    cells = [cell for row in body for cell in row.cells[1:]]  # the first column may hold labels
    return all(map(is_entry, cells)) and any(map(is_weight, cells))


def _is_headed(top: Row) -> bool:
    """Whether the top row names the columns: it has an empty first cell, or no values at all."""
    cells = top.cells
    return len(cells) > 1 and (not cells[0] or not any(map(reads_as_value, cells)))


def triangle_of(all_rows: list[Row], above: int, options: ReadOptions) -> Triangle:
    """Return the layout of the triangle that begins after the first `above` of `all_rows`."""
    top = all_rows[above]
    column_labels = top.filled if _is_headed(top) else []
    if column_labels:
        above += 1
    row_labels = _row_labels(all_rows[above:], column_labels)
    left = 1 if row_labels else 0  # the number of columns to the left of the entries
    column_labels = [name for name in column_labels if name]
    rows = [Row(line, cells[left:]) for line, cells in all_rows[above:]]
    is_upper = len(rows[0].cells) > len(rows[-1].cells)
    if is_upper:  # reverse the rows and the cells, which gives a lower triangle
        rows = [Row(line, cells[::-1]) for line, cells in reversed(rows)]
        row_labels, column_labels = row_labels[::-1], column_labels[::-1]
    if len(rows[0].cells) > 1:
        raise InputError(f"line {rows[0].line}: the triangle lacks its shortest row")

    # From here on the triangle is a lower one. Its first vertex may have no row, as `a` above.
    # The header's first name may be that of the corner, unless the corner is an empty cell. In an
    # upper triangle, the first name is now the file's last.
    first_is_a_vertex = is_upper or not top.cells[0]
    lacks_a_row = _lacks_a_row(rows, row_labels, column_labels, first_is_a_vertex)
    labels = _vertex_labels(row_labels, column_labels, lacks_a_row)
    has_spare_name = bool(row_labels) and len(column_labels) > len(labels)
    has_diagonal = bool(rows[0].cells) and not lacks_a_row
    has_vertex_weights = has_diagonal and any(approximate(row.cells[-1]) for row in rows)
    if has_spare_name and has_vertex_weights and not first_is_a_vertex:
        options.warn(
            f"took {column_labels[0]!r} for the name of the labels' column, and each row's last"
            " cell for a vertex weight; if it is a vertex, give it a row with just its label"
        )
    count = len(rows) + 1 if lacks_a_row else len(rows)
    if not labels:
        options.warn(f"took the rows for one triangle of a matrix of {count:,} vertices")
    elif len(labels) != count:
        raise InputError(f"there are {len(labels)} labels for a triangle of {count} vertices")
    labels_in_file_order = tuple(labels[::-1] if is_upper else labels)
    margins = Margins(above, left, labels_in_file_order or None, has_row_labels=bool(row_labels))
    return Triangle(margins, is_upper, lacks_a_row)


def _row_labels(rows: list[Row], column_labels: list[str]) -> list[str]:
    """Return the first column if it repeats the header or is mostly words, or else no labels."""
    firsts = [row.cells[0] for row in rows]
    # One row may have no column, as `d` in the example above.
    repeats_header = len(set(firsts) & set(column_labels)) >= len(firsts) - 1
    is_mostly_words = 2 * sum(map(is_entry, firsts)) < len(firsts)
    return firsts if repeats_header or is_mostly_words else []


def _vertex_labels(row_labels: list[str], column_labels: list[str], lacks_a_row: bool) -> list[str]:
    """Return the labels of all the vertices of a lower triangle, if it has labels."""
    if not row_labels:
        return column_labels
    if not lacks_a_row:
        return row_labels
    # The first vertex has no row and is named only in the header, as `a` in the example above.
    only_in_header = [name for name in column_labels if name not in row_labels]
    return only_in_header[:1] + row_labels


def _lacks_a_row(
    rows: list[Row], row_labels: list[str], column_labels: list[str], first_is_a_vertex: bool
) -> bool:
    """Whether the triangle has no diagonal, and leaves out the row that would then be empty.

    The triangle is a lower one. `first_is_a_vertex` says that the first of `column_labels` cannot
    be the name of the corner.
    """
    if not rows[0].cells:  # the first vertex has a row, which holds just its label
        return False
    if first_is_a_vertex and row_labels and column_labels and column_labels[0] not in row_labels:
        return True  # that vertex has a column but no row
    return not _has_diagonal(rows, row_labels, column_labels)


def _has_diagonal(rows: list[Row], row_labels: list[str], column_labels: list[str]) -> bool:
    """Whether the rows of a lower triangle end on the diagonal, and not just before it.

    Either list of labels may be empty. Where the labels do not tell, the entries do.
    """
    if row_labels and not column_labels:  # a vertex without a row would have no name
        return True
    if column_labels and not row_labels:  # with a diagonal, each vertex has a row
        return len(column_labels) == len(rows)
    if row_labels and len(column_labels) <= len(rows):
        # Without a diagonal, the last row's vertex needs no column.
        return row_labels[-1] in column_labels
    # There are no labels at all, or the header's first name may be a corner's or a vertex's.
    return _ends_like_a_diagonal(rows)


def _ends_like_a_diagonal(rows: list[Row]) -> bool:
    """Whether the last cells of a lower triangle's rows are all 0, or could be vertex weights.

    A vertex weighs at least as much as each of its edges, since it is in all the edge's cliques.
    """
    numbers = [list(map(approximate, row.cells)) for row in rows]  # 0 for a cell that is no number
    diagonal = [row[-1] for row in numbers]
    return not any(diagonal) or all(
        weight <= min(diagonal[u], diagonal[v])
        for u, row in enumerate(numbers)
        for v, weight in enumerate(row)
    )
