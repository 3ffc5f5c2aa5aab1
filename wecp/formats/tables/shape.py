"""Guess from its first rows whether a table is a matrix or an edge list.

Support is the confidence in a reading, from EXCLUDED through POSSIBLE to CERTAIN. An edge list is
always POSSIBLE, so a matrix wins if it is CERTAIN, and a tie makes the user choose.

`top` is the first row, `below` holds the rows under it, and the corner is the top left cell.
`reads_as_value` accepts a number or a missing value, and `is_entry` also accepts ticks such as `x`
and `yes`. A role is a common name for an end of an edge, such as `author`. `named_ends` finds
well-known pairs of names for the two ends, such as `source,target`.

A row's `filled` cells are all but the trailing empty ones, and its `width` counts those. A series
is three or more names that differ only in a final number.
"""

from collections.abc import Iterable
from fractions import Fraction

from wecp.formats.reading.choice import CERTAIN, EXCLUDED, POSSIBLE, Reading, choose
from wecp.formats.reading.grid import are_staggered, is_entry, is_mark
from wecp.formats.reading.names import (
    common_stem,
    go_together,
    is_role,
    is_series,
    is_total_name,
    is_weight_name,
    named_ends,
)
from wecp.formats.reading.numbers import (
    approximate,
    is_number,
    is_wildcard,
    is_zero,
    ratio,
    reads_as_value,
)
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.header import names_columns
from wecp.formats.tables.margins import label_column
from wecp.formats.tables.table import SAMPLE, Row, Table, usual
from wecp.formats.tables.triangles import is_triangle

#: The width of an edge with its weight, `u v weight`.
_EDGE_WIDTH = 3
#: A table of up to this many columns is narrow, and may well be an edge list.
_NARROW_WIDTH = 4
#: The least share of a matrix's cells that must look like entries.
_LEAST_ENTRY_SHARE = 0.75


def is_matrix(table: Table, rows: list[Row], options: ReadOptions) -> bool:
    """Whether the table that begins with `rows` is a matrix, and not an edge list."""
    if options.format == "matrix":
        return True
    if options.wants_edges or not rows:  # the user's flags ask for an edge list, or it is empty
        return False
    # Some sources say themselves that they hold a matrix.
    as_matrix = CERTAIN if table.is_matrix else _support_as_matrix(rows, options)
    readings = [
        Reading(False, POSSIBLE, "an edge list", "--format edgelist"),
        Reading(True, as_matrix, "a matrix", "--format matrix"),
    ]
    return choose("this", readings, options)


def _support_as_matrix(rows: list[Row], options: ReadOptions) -> int:
    """Return the support for a matrix in a table with these first rows."""
    top, below = rows[0], rows[1:]
    if heads_matrix(top, below):
        return CERTAIN
    names_two_ends = top.width == 2 and all(map(is_role, top.filled))
    # `names_columns` recognises a header by well-known names for the ends or the weight.
    has_edge_header = names_two_ends or (names_columns(top, below) and not is_series(top.filled))
    if has_edge_header or options.weight is not None:  # only an edge list has a weight column
        return EXCLUDED
    if is_triangle(rows) or is_incidence(rows):
        return CERTAIN
    width = usual(row.width for row in rows)
    if width > _NARROW_WIDTH:
        return CERTAIN if _is_wide_square(top, below) else EXCLUDED
    return _support_as_narrow_matrix(rows, width, options)


def _support_as_narrow_matrix(rows: list[Row], width: int, options: ReadOptions) -> int:
    """Return the support for a matrix in a narrow table of this usual `width`.

    Such a table may well be an edge list, so its cells are tested more strictly.
    """
    top, below = rows[0], rows[1:]
    has_words_on_top = top.width > 1 and not any(map(reads_as_value, top.filled[1:]))
    headed = options.header or has_words_on_top
    data = below if headed else rows
    # Keep trailing empty cells as far as a square needs them, since they may be blank entries.
    side = max(width, len(data))
    body = [row.cells[:side] for row in data]
    may_have_row_labels = not top.cells[0] or not all(reads_as_value(row.cells[0]) for row in below)
    is_square = _is_like_a_matrix(body) or (
        may_have_row_labels and _is_like_a_matrix([row[1:] for row in body])
    )
    if not is_square:
        return EXCLUDED
    if width > _EDGE_WIDTH:
        return CERTAIN
    # A 3 by 3 square may also be three edges `u v weight`. But under a header, a final 0 is more
    # likely the end of a diagonal than the weight of an edge.
    ends_in_zero = headed and len(body) == _EDGE_WIDTH and is_zero(body[-1][-1])
    return CERTAIN if ends_in_zero else POSSIBLE


def _is_wide_square(top: Row, below: list[Row]) -> bool:
    """Whether a wide table is a matrix, and not a short edge list with many numeric columns."""
    firsts = [row.cells[0] for row in below]
    has_words_in_first_column = not all(map(is_entry, firsts))
    has_header = not any(map(reads_as_value, top.filled))
    # Under a header, a matrix without row labels would have one row for each name.
    first_column_is_labels = has_words_in_first_column or (has_header and len(below) != top.width)
    if first_column_is_labels:
        # It is an edge list if the top row begins as `node1 node2`, or if a label repeats.
        names_two_ends = common_stem(top.cell(0), top.cell(1)) and not is_series(top.cells[:3])
        if names_two_ends or len(set(firsts)) < len(firsts):
            return False
    rows_fit_a_square = len(below) <= max(len(row.cells) for row in [top, *below])
    return rows_fit_a_square and _mostly_entries(row.cells[1:] for row in below)


def heads_matrix(top: Row, below: list[Row]) -> bool:
    """Whether `top` is the header of a matrix: its names recur as the labels of the rows below."""
    if not below:
        return False
    has_corner = len(top.cells) == len(below[0].cells)  # a header may leave the corner out
    if has_corner and _may_be_an_edge(top, below):
        return False
    first_column = [row.cells[0] for row in below]
    names = top.filled[1:] if has_corner else top.filled
    if not any(map(reads_as_value, names)) and _are_named_alike(first_column, names, below):
        return True
    # Failing an exact match, it is enough that most labels in some column occur in the top row.
    column = label_column(top, below)  # that column, or None
    # The table must still be roughly square.
    has_too_many_rows = len(below) > 2 * top.width
    has_too_few_names = top.width < below[0].width - 1  # the corner may be missing
    if column is None or has_too_many_rows or has_too_few_names:
        return False
    return _mostly_entries(row.cells[column + 1 :] for row in below)


def _may_be_an_edge(top: Row, below: list[Row]) -> bool:
    """Whether the top row begins with a number, or reads as `u v weight`."""
    if is_number(top.cells[0]):  # `1,2,3`
        return True
    if not top.cells[0] or not any(top.numbers):  # `,1,2` or `id,a,b`
        return False
    if top.width <= _EDGE_WIDTH:  # `a,b,1`
        return True
    # A wider row is an edge if it begins as `a,b,1,5` does, and the second column is all labels.
    second_column_is_labels = not any(is_entry(row.cell(1)) for row in [top, *below])
    return second_column_is_labels and top.numbers[2] and not is_role(top.cells[1])


def _are_named_alike(row_labels: list[str], column_labels: list[str], below: list[Row]) -> bool:
    """Whether the row labels match the column labels, and the rows `below` hold some entries.

    The labels may also be staggered (shifted by one), as rows b, c, d are to columns a, b, c.
    """
    if not any(is_entry(row.cell(1)) for row in below):
        return False
    if len(row_labels) > 2 and sorted(row_labels) == sorted(column_labels):
        return True
    rows_are_full = all(len(row.cells) == len(column_labels) + 1 for row in below)
    return rows_are_full and (
        are_staggered(row_labels, column_labels) or are_staggered(column_labels, row_labels)
    )


def is_incidence(rows: list[Row]) -> bool:
    """Whether the rows form an incidence table, such as one of people against events.

    Each row has a unique name, and then a tick or a count for each column. Totals are ignored.
    """
    top = rows[0]
    below = [row for row in rows[1:] if not is_total_name(row.cells[0])]
    row_names = [row.cells[0] for row in below]
    if len(below) < 2 or len(set(row_names)) < len(row_names) or not all(row_names):
        return False
    has_corner = len(top.cells) >= len(below[0].cells)
    column_names = top.filled[1:] if has_corner else top.filled
    has_total_column = is_total_name(top.cells[-1])
    entry_columns = slice(1, -1) if has_total_column else slice(1, None)
    entries = {cell for row in below for cell in row.cells[entry_columns]}
    if len(column_names) < 2 or not _are_ticks_or_counts(entries):
        return False
    if not entries.isdisjoint(column_names) or not _may_head_incidence(top, column_names):
        return False
    # Ticks, 0 and 1 need no further evidence. `approximate` gives a cell's number, or 0 if it has
    # none.
    if all(approximate(entry) in (0, 1) for entry in entries):
        return True
    # Other counts need rows named by words, and a header that is unlike that of an edge list.
    return not any(map(is_number, row_names)) and _is_unlike_edge_header(top.cells[0], column_names)


def _are_ticks_or_counts(cells: set[str]) -> bool:
    """Whether all these are entries, with at most two words among them: one for yes, one for no."""
    return all(map(is_entry, cells)) and sum(cell.isalpha() for cell in cells) <= 2


def _may_head_incidence(top: Row, column_names: list[str]) -> bool:
    """Whether the top row, with these names in it, may be the header of an incidence table."""
    if named_ends(top.cells) or any(map(is_weight_name, column_names)):  # it heads an edge list
        return False
    if not any(map(reads_as_value, column_names)):
        return True
    # Numbers pass for names only after an empty corner, as in `,2020,2021`, or in a wide row after
    # a word, as in `name,2020,2021,2022,2023`.
    corner = top.cells[0]
    return not corner or (_is_wide(column_names) and not reads_as_value(corner))


def _is_unlike_edge_header(corner: str, column_names: list[str]) -> bool:
    """Whether a header is wide, or like `,x,y` or `name,day1,day2,day3` or `author,x,y`."""
    # `go_together` accepts a pair such as `winner,loser`, which would be the ends of an edge.
    corner_names_rows = is_role(corner) and not go_together(column_names[0], column_names[1])
    return not corner or _is_wide(column_names) or is_series(column_names) or corner_names_rows


def _is_wide(column_names: list[str]) -> bool:
    """Whether a table of these columns, plus one for the row names, is wider than a narrow one."""
    return 1 + len(column_names) > _NARROW_WIDTH


def _mostly_entries(rows: Iterable[list[str]]) -> bool:
    """Whether enough of the first `SAMPLE` cells of these rows could be entries of a matrix."""
    cells = [cell for row in rows for cell in row[:SAMPLE]]
    return bool(cells) and sum(map(is_entry, cells)) >= _LEAST_ENTRY_SHARE * len(cells)


def _is_like_a_matrix(rows: list[list[str]]) -> bool:
    """Whether these cells are a square that is symmetric or has nothing on its diagonal."""
    n = len(rows)
    if n < 2 or any(len(row) != n for row in rows):
        return False
    pairs = [(rows[u][v], rows[v][u]) for u in range(n) for v in range(u)]
    diagonal = [rows[v][v] for v in range(n)]
    if not all(reads_as_value(cell) for pair in pairs for cell in pair):
        return False
    # "Nothing" is a zero, a missing value (wildcard), or a mark that strikes the cell out, as `-`.
    if n > 2 and all(is_zero(cell) or is_wildcard(cell) or is_mark(cell) for cell in diagonal):
        return True
    is_symmetric = all(_are_equal(one, other) for one, other in pairs)
    return is_symmetric and all(map(reads_as_value, diagonal))


def _are_equal(one: str, other: str) -> bool:
    """Whether two cells have the same text or the same number, as `1` and `1.0` do."""
    try:
        return one == other or Fraction(*ratio(one)) == Fraction(*ratio(other))
    except ValueError:  # one of them is no number, such as a range or a missing value
        return False
