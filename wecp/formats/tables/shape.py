"""Tell an edge list from a matrix, and find where each begins below any title."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import islice

from wecp.errors import InputError
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.names import find_ends, is_weight_name
from wecp.formats.reading.numbers import is_cell, is_number, is_wildcard, is_zero, ratio
from wecp.formats.reading.options import Options
from wecp.formats.tables import edgelist, matrix
from wecp.formats.tables.cells import SAMPLE, Row, usual

#: How many rows a title and export details may take.
_TITLE_ROWS = 10


def read(table: Iterable[Row], options: Options) -> Listing:
    """The graph of a table that can be iterated more than once."""
    rows = list(islice(table, SAMPLE))
    starts = range(len(rows))[:_TITLE_ROWS]
    start = next((i for i in starts if _is_top(rows, i)), _lone_title(rows))
    if start:
        options.warn(f"took what is above line {rows[start].line} for a title")
    rows = rows[start:]
    if options.format == "matrix" or (options.format != "edgelist" and _is_matrix(rows, options)):
        return matrix.read(islice(table, start, None))
    return edgelist.read(table, rows, options)


def _is_top(rows: list[Row], start: int) -> bool:
    """Whether this row is a header with no data above it."""
    above, top, below = rows[:start], rows[start], rows[start + 1 :]
    if not (_heads_matrix(top, below) or _heads_edges(top, below)):
        return False
    if not below:
        return not above
    # Rows above with the shape of those below are data, unless one is a title of two words.
    alike = [row for row in above if edgelist.shape(row) == edgelist.shape(below[0])]
    worded = not _has_number(below[0]) and "source" in map(str.casefold, top.cells)
    return not alike or (worded and len(alike) == 1)


def _lone_title(rows: list[Row]) -> int:
    """1 if a single cell of text and an empty line stand above a table without a header."""
    set_apart = len(rows) > 1 and rows[1].line > rows[0].line + 1
    return int(set_apart and rows[0].width == 1 and not _has_number(rows[0]))


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _heads_edges(top: Row, below: list[Row]) -> bool:
    if _has_number(top) or top.width < 2:
        return False
    grouping = below and find_ends(below[0].cells)  # the real header is yet to come
    named = find_ends(top.cells) or (any(map(is_weight_name, top.cells[2:])) and not grouping)
    fits = not below or top.width >= usual(row.width for row in below) - 1
    return bool(named) and fits and edgelist.is_header(top, below)


def _heads_matrix(top: Row, below: list[Row]) -> bool:
    """Whether the row names the columns as the rows below name themselves."""
    if not below or (is_number(top.cells[0]) and len(top.cells) == len(below[0].cells)):
        return False
    if (
        top.width <= 3
        and top.cells[0]
        and len(top.cells) == len(below[0].cells)
        and _has_number(top)
    ):
        return False  # u v weight
    names = set(top.cells)
    named = sum(row.cells[0] in names for row in below if row.cells[0])
    fits = len(below) <= 2 * top.width and top.width >= below[0].width - 1
    return 2 * named > len(below) and fits and _mostly_cells(row.cells[1:] for row in below)


def _mostly_cells(rows: Iterable[list[str]]) -> bool:
    """Whether, but for a slip, these could be the entries of a matrix."""
    cells = [cell for row in rows for cell in row[:SAMPLE]]
    return bool(cells) and 5 * sum(map(is_cell, cells)) > 4 * len(cells)


def _is_matrix(rows: list[Row], options: Options) -> bool:
    if not rows:
        return False
    top, below = rows[0], rows[1:]
    if _heads_matrix(top, below):
        return True
    if options.weight is not None or _heads_edges(top, below):
        return False
    width = usual(row.width for row in rows)
    if width > 4:
        square = len(rows) <= max(len(row.cells) for row in rows) + 1
        return square and _mostly_cells(row.cells[1:] for row in below)
    headed = not any(map(is_cell, top.cells[1 : top.width]))
    body = [row.cells[: max(width, len(rows) - headed)] for row in rows[headed:]]
    square = _like_matrix(body) or (_has_labels(rows) and _like_matrix([row[1:] for row in body]))
    if square and width < 4:
        raise InputError(
            "this could be an edge list or a matrix; say which with --format edgelist"
            " or --format matrix"
        )
    return square


def _has_labels(rows: list[Row]) -> bool:
    """Whether the first column holds something other than entries."""
    return not rows[0].cells[0] or not all(is_cell(row.cells[0]) for row in rows[1:])


def _like_matrix(rows: list[list[str]]) -> bool:
    """Whether these cells are a square that is symmetric or has nothing on its diagonal."""
    n = len(rows)
    if n < 2 or any(len(row) != n or not all(map(is_cell, row)) for row in rows):
        return False
    if n > 2 and all(is_zero(rows[v][v]) or is_wildcard(rows[v][v]) for v in range(n)):
        return True
    pairs = [(rows[u][v], rows[v][u]) for u in range(n) for v in range(u)]
    try:
        return all(
            one == other or Fraction(*ratio(one)) == Fraction(*ratio(other)) for one, other in pairs
        )
    except ValueError:
        return False
