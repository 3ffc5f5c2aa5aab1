"""The grid of a matrix in a table, with labels on both sides, on one or on none."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.choice import POSSIBLE, Reading, choose
from wecp.formats.reading.grid import SETS_HINT, Grid, is_entry
from wecp.formats.reading.listing import Column, at_lines
from wecp.formats.reading.numbers import is_cell
from wecp.formats.reading.options import Options, counted
from wecp.formats.reading.totals import without_totals
from wecp.formats.tables import triangles
from wecp.formats.tables.cells import Row

#: The labels of the rows stand in one of so many first columns, after row numbers or ids.
_LEADING_COLUMNS = 3


def read(table: Iterable[Row], options: Options) -> Grid:
    """The cells of a table that holds a matrix and nothing above it."""
    known: dict[str, str] = {}  # one string for all equal cells
    rows = [Row(line, list(map(known.setdefault, cells, cells))) for line, cells in table]
    if not rows:
        raise InputError("there is no matrix")
    if triangles.is_triangle(rows):
        across, rows = triangles.squared(rows, options)
        down = None
    else:
        across, down, rows = _margins(_from_labels_on(rows), options)
    width = len(across or rows)
    cells = Column.of(chain.from_iterable(_entries(rows, width, down is not None)))
    codes, place = cells.codes.reshape(len(rows), width), at_lines([row.line for row in rows])
    grid = _without_notes(Grid(cells.values, codes, down, across, place), options)
    return without_totals(grid, options)


def label_column(top: Row, below: list[Row]) -> int | None:
    """The column in which the most rows have a name from the top row, if most do."""
    names, counts = set(top.cells) - {""}, []
    for column in range(_LEADING_COLUMNS):
        cells = [cell for row in below for cell in row.cells[column : column + 1]]
        named = [cell for cell in cells if cell in names]
        # Entries may be numerals from the top row too, but have no word above them.
        worded = not all(map(is_cell, [*named, *top.cells[column : column + 1]]))
        counts.append(len(named) * (not column or (worded and len(set(named)) == len(named) > 1)))
    return counts.index(max(counts)) if 2 * max(counts) > len(below) else None


def _from_labels_on(rows: list[Row]) -> list[Row]:
    """The rows without the row numbers before their labels."""
    top, body = rows[0], rows[1:]
    if not (column := label_column(top, body)):
        return rows
    unheaded = len(top.cells) < len(body[0].cells)
    head = Row(top.line, top.cells[column - unheaded :])
    return [head, *(Row(line, cells[column:] or [""]) for line, cells in body)]


def _margins(
    rows: list[Row], options: Options
) -> tuple[list[str] | None, list[str] | None, list[Row]]:
    """The labels of the columns and of the rows, where there are any, and the rows of entries."""
    top, body = rows[0].filled, rows[1:]
    firsts = [row.cells[0] for row in body]
    worded = 2 * sum(not is_cell(cell) for cell in firsts) > len(firsts)
    if body and options.header is not False:
        if len(top) == len(body) and all(row.width <= len(top) for row in body) and not worded:
            return top, None, body
        if len(top) == len(body[0].cells) - 1 and body[0].cells[-1] and top[0]:
            return top, firsts, body  # R's write.table has no corner cell
        if options.header or _has_corner(rows, worded):
            return top[1:], firsts, body
    return None, [top[0], *firsts] if worded else None, rows


def _has_corner(rows: list[Row], worded: bool) -> bool:
    """Whether the first row and the first column both hold labels."""
    (corner, *names), firsts = rows[0].filled, [row.cells[0] for row in rows[1:]]
    if 2 * sum(not is_cell(name) for name in names) > len(names):
        return True
    # The first row of a bare matrix equals its first column too, so numerals need a clear corner.
    if set(names) != set(firsts) or len(set(firsts)) < len(firsts):
        if len(names) == len(rows):
            return not corner
        return not is_entry(corner) or (not corner and (worded or len(names) != len(firsts)))
    if any(row.cell(i) for i, row in enumerate(rows)):
        return not (corner and is_entry(corner))
    readings = [
        Reading(True, POSSIBLE, "labels", "--header"),
        Reading(False, POSSIBLE, "weights", "--no-header"),
    ]
    return choose(f"line {rows[0].line}", readings)


def _entries(rows: list[Row], width: int, labelled: bool) -> Iterator[list[str]]:
    for line, cells in rows:
        entries = cells[labelled:]
        if len(entries) < width or any(entries[width:]):
            raise InputError(
                f"line {line}: {len(entries)} entries in a matrix that needs {width};"
                f" for an edge list use --format edgelist, and {SETS_HINT}"
            )
        yield entries[:width]


def _without_notes(grid: Grid, options: Options) -> Grid:
    """The grid without columns of words, or the empty row in which pandas names the index."""
    if grid.down is None or grid.across is None:
        return grid
    worded = np.flatnonzero(~grid.cells.where(is_entry).any(axis=0)).tolist()
    notes = [x for x in worded if grid.across[x] not in grid.down]
    empty = not Column(grid.values, grid.codes[0]).where(bool).any()
    named = empty and grid.down[0] not in grid.across and set(grid.down[1:]) == set(grid.across)
    if notes:
        first = grid.across[notes[0]]
        options.warn(f"left out {counted(len(notes), 'column')} of words, the first {first!r}")
    if not notes and not named:
        return grid
    columns = [x for x in range(len(grid.across)) if x not in notes]
    return grid.part(list(range(named, len(grid.down))), columns)
