"""Detect the rows above a table's data: a title, or counts of the vertices and edges.

A row's `numbers` says for each cell whether it is a number, so equal `numbers` mean that two rows
have the same shape. A *reading* is one way to understand a line, and its *support* is the
confidence in it, from EXCLUDED to CERTAIN. `choose` takes the best reading, warns if it is a guess,
and refuses a tie.

A row's `width` is its number of cells, without trailing empty ones. A triangle is half a matrix, in
rows that grow or shrink by one cell.
"""

from itertools import islice

from wecp.formats.reading.choice import CERTAIN, EXCLUDED, POSSIBLE, UNLIKELY, Reading, choose
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.tables.header import names_columns
from wecp.formats.tables.shape import heads_matrix
from wecp.formats.tables.table import Row, Table, usual
from wecp.formats.tables.triangles import is_triangle
from wecp.limits import INT64_DIGITS

#: How many rows a title and export details may take.
_TITLE_ROWS = 10
#: The most lines that counts may take: `n` and `m` on a line each.
_COUNT_LINES = 2
#: The most counts: `n n m`.
_MOST_COUNTS = 3
#: The least m for which `n m` looks like counts just because no edge below has vertex n or m.
_LEAST_M_IF_ISOLATED = 4


def title_rows(rows: list[Row], options: ReadOptions) -> int:
    """Return how many of a table's first rows are a title, and warn if there are any."""
    # The short first rows of a triangle are no title, and neither is a single number above it.
    has_number_on_top = len(rows) > 1 and rows[0].numbers == [True]
    if is_triangle(rows) or (has_number_on_top and is_triangle(rows[1:])):
        return 0
    start = _single_cell_title_rows(rows)
    # The title ends at the first header, if there is one. False means --no-header, None no flag.
    if options.header is not False:
        starts = range(min(len(rows), _TITLE_ROWS))
        start = next((i for i in starts if _is_header_below_title(rows, i)), start)
    if start:
        options.warn(f"took {counted(start, 'row')} above line {rows[start].line} for a title")
    return start


def _is_header_below_title(rows: list[Row], start: int) -> bool:
    """Whether `rows[start]` is a header with no data above it."""
    above, top, below = rows[:start], rows[start], rows[start + 1 :]
    if not (heads_matrix(top, below) or names_columns(top, below)):
        # It has neither a matrix's labels nor well-known column names, so only shapes can tell.
        return _heads_numbers(top, below) and all(_is_prose(row, top) for row in above)
    if not below:
        return not above
    return not _is_first_data_row(above, top, below[0]) and not _has_data(above, top, below[0])


def _is_first_data_row(above: list[Row], row: Row, next_row: Row) -> bool:
    """Whether `row` has numbers where the next has them, and stands below a row of as many words.

    That row of words is then the header, as in `x,y,z` above `a,b,1` and `b,c,2`.
    """
    is_like_next = any(row.numbers) and row.numbers == next_row.numbers
    return is_like_next and bool(above) and above[-1].numbers == [False] * row.width


def _has_data(above: list[Row], header: Row, first_data_row: Row) -> bool:
    """Whether some of the rows `above` the header are data, since they have the shape of data.

    If the data has no numbers, a title can have its shape. One such row is then allowed if the
    header has the name `source`, as in `My network` above `source target` and `ann bob`.
    """
    like_data = [row for row in above if row.numbers == first_data_row.numbers]
    may_be_title = not any(first_data_row.numbers) and "source" in map(str.casefold, header.cells)
    allowed_rows = 1 if may_be_title else 0
    return len(like_data) > allowed_rows


def _heads_numbers(top: Row, below: list[Row]) -> bool:
    """Whether `top` has only words, and all rows below are as wide and have several numbers."""
    if any(top.numbers) or not all(top.cells) or not below:
        return False
    return all(row.width == top.width and sum(row.numbers) > 1 for row in below)


def _is_prose(row: Row, header: Row) -> bool:
    """Whether the row has no number, and fills less than half of the header's columns."""
    return not any(row.numbers) and 2 * row.width < header.width


def _single_cell_title_rows(rows: list[Row]) -> int:
    """Return 1 if the first row is a single cell of text with an empty line below, or else 0."""
    set_apart = len(rows) > 1 and rows[1].line > rows[0].line + 1
    return 1 if set_apart and rows[0].numbers == [False] else 0


def rows_of_counts(table: Table, rows: list[Row], options: ReadOptions) -> int:
    """Return how many of the first rows (0, 1 or 2) hold counts of vertices or edges, as `n m`."""
    if len(rows) < 2 or options.header is False or is_triangle(rows):
        return 0
    # The counts share one line, or stand on two lines of one number each.
    begins_with_single_cells = len(rows) > 2 and rows[0].width == rows[1].width == 1
    lines = _COUNT_LINES if begins_with_single_cells and _is_count(rows[1].cells[0]) else 1
    cells = [cell for row in rows[:lines] for cell in row.filled]
    if not 0 < len(cells) <= _MOST_COUNTS or not all(map(_is_count, cells)):
        return 0
    counts = list(map(int, cells))
    below = rows[lines:]
    if not _could_count(table, counts, below):
        return 0
    as_edge = EXCLUDED if options.header else _support_as_edge(counts, below, options)
    if lines > 1:  # a single number on a line is hardly an edge
        as_edge = min(as_edge, UNLIKELY)
    readings = [
        Reading(lines, POSSIBLE, "a header that counts the vertices and edges", "--header"),
        Reading(0, as_edge, "an edge", "--no-header"),
    ]
    return choose(f"line {rows[0].line}", readings, options)


def _is_count(cell: str) -> bool:
    """Whether the cell is a whole number that is not too long and has no leading zeros."""
    return cell.isdecimal() and len(cell) <= INT64_DIGITS and cell == str(int(cell))


def _labels(rows: list[Row]) -> set[str]:
    """Return the cells of the first two columns, which in an edge list are the vertex labels."""
    return {cell for row in rows for cell in row.cells[:2]}


def _could_count(table: Table, counts: list[int], below: list[Row]) -> bool:
    """Whether `counts` could be `n`, `m`, `n m` or `n n m` for the table, or a matrix's size.

    Here n is the number of vertices and m that of the edges, which may be listed in both
    directions. `below` holds the first rows under the counts.
    """
    n, m = counts[0], counts[-1]
    labels_fit = _fit_n_vertices(_labels(below), n)
    may_be_matrix = below[0].width > len(counts) or is_triangle(below)
    if not (labels_fit or may_be_matrix):
        return False
    if len(counts) == 3 and counts[1] != n:  # three counts must be `n n m`
        return False
    data_rows = _count_rows_from(table, below[0])
    if len(counts) == 1:  # it counts the vertices, or the rows with or without a header
        return labels_fit or n in (data_rows, data_rows - 1)
    is_size_of_matrix = n == m and below[0].width >= n
    return data_rows in (m, 2 * m) and (labels_fit or is_size_of_matrix)


def _fit_n_vertices(labels: set[str], n: int) -> bool:
    """Whether there are at most n labels, and none is a whole number above n."""
    return len(labels) <= n and all(int(label) <= n for label in labels if _is_count(label))


def _count_rows_from(table: Table, first_data_row: Row) -> int:
    """Return the number of the table's rows without the title and counts above `first_data_row`."""
    top_rows = islice(table, _TITLE_ROWS + _COUNT_LINES)
    above = [row for row in top_rows if row.line < first_data_row.line]
    return table.count_rows() - len(above)


def _support_as_edge(counts: list[int], below: list[Row], options: ReadOptions) -> int:
    """Return the support for reading a line as an edge, though its numbers could be counts."""
    # An edge has two cells or more, and as many as most rows below have.
    if len(counts) == 1 or len(counts) != usual(row.width for row in below):
        return UNLIKELY
    # `n n m` reads as a vertex weight, which is no surprise if the table has others.
    has_vertex_weights = any(row.cells[0] == row.cells[1] for row in below if row.width == 3)
    if options.format or has_vertex_weights:  # with --format, the line is taken at face value
        return CERTAIN
    if len(counts) == 3:  # `n n m`
        return POSSIBLE
    n, m = counts
    # Three signs that `n m` would be an odd edge.
    is_loop = n == m
    ends_far_past_n = m > n + 1  # `5 9`, but not `5 6`
    # For example `4 5`, above edges that have neither vertex.
    is_isolated = m >= _LEAST_M_IF_ISOLATED and _labels(below).isdisjoint(map(str, counts))
    return UNLIKELY if is_loop or ends_far_past_n or is_isolated else POSSIBLE
