"""Adjacency matrices in a table, with labels on both sides, on one or on none."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import Column, Listing, numbered
from wecp.formats.reading.numbers import is_cell, is_wildcard, is_zero
from wecp.formats.tables.cells import Row
from wecp.instance import Array


def read(table: Iterable[Row]) -> Listing:
    """The entries of a table that holds a matrix and nothing above it."""
    known: dict[str, str] = {}  # one string for all equal cells
    rows = [Row(line, list(map(known.setdefault, cells, cells))) for line, cells in table]
    if not rows:
        raise InputError("there is no matrix")
    across, down, rows = _margins(rows)
    width = len(across or rows)
    cells = Column.of(chain.from_iterable(_entries(rows, width, down is not None)))
    grid = cells.codes.reshape(len(rows), width)
    labels, row_vertex, column_vertex = _vertices(across, down, grid)

    zero = cells.where(is_zero).reshape(grid.shape)
    blank = cells.where(_is_blank).reshape(grid.shape) & (row_vertex[:, None] != column_vertex)
    below, above = row_vertex[:, None] > column_vertex, row_vertex[:, None] < column_vertex
    half = next((half for half in (below, above) if half.any() and blank[half].all()), None)
    if (zero & (below | above)).any():  # no edge is written 0, so a blank is a missing value
        blank = np.zeros_like(blank) if half is None else half
    ys, xs = np.nonzero(~zero & ~blank)

    def place(entry: int) -> str:
        return f"line {rows[ys[entry]].line}, column {labels[column_vertex[xs[entry]]]!r}"

    return Listing(
        "labelled matrix" if across or down else "matrix",
        labels,
        row_vertex[ys],
        column_vertex[xs],
        cells.select(ys * width + xs),
        place,
        mirrored=half is None,
    )


def _is_blank(cell: str) -> bool:
    return is_wildcard(cell) and cell.casefold() != "nan"


def _margins(rows: list[Row]) -> tuple[list[str] | None, list[str] | None, list[Row]]:
    """The labels of the columns and of the rows, where there are any, and the rows of entries."""
    top, body = rows[0].cells[: rows[0].width], rows[1:]
    firsts = [row.cells[0] for row in body]
    worded = 2 * sum(not is_cell(cell) for cell in firsts) > len(firsts)
    if body and len(top) == len(body) and all(row.width <= len(top) for row in body) and not worded:
        return top, None, body
    if body and len(top) == len(body[0].cells) - 1 and body[0].cells[-1] and top[0]:
        return top, firsts, body  # R's write.table has no corner cell
    named = 2 * sum(not is_cell(cell) for cell in top[1:]) > len(top[1:])
    # The first row of a bare matrix equals its first column too, so numerals need a clear corner.
    repeated = set(top[1:]) == set(firsts) and len(set(firsts)) == len(firsts)
    if repeated and not named and not any("".join(r.cells[i : i + 1]) for i, r in enumerate(rows)):
        raise InputError(
            f"line {rows[0].line} could hold labels or weights;"
            " in its first cell write a word if they are labels, or 0 if they are weights"
        )
    if body and (named or (repeated and not (top[0] and is_cell(top[0])))):
        return top[1:], firsts, body
    return None, [top[0], *firsts] if worded else None, rows


def _entries(rows: list[Row], width: int, labelled: bool) -> Iterator[list[str]]:
    for line, cells in rows:
        entries = cells[labelled:]
        if len(entries) < width or any(entries[width:]):
            raise InputError(
                f"line {line}: {len(entries)} entries in a matrix that needs {width};"
                " for an edge list use --format edgelist"
            )
        yield entries[:width]


def _vertices(
    across: list[str] | None, down: list[str] | None, grid: Array
) -> tuple[Sequence[str], Array, Array]:
    """The labels, and the vertex of each row and of each column."""
    for side, labels in (("column", across or []), ("row", down or [])):
        seen: set[str] = set()
        for label in labels:
            if not label or label in seen:
                cause = f"two {side}s are labelled {label!r}" if label else f"a {side} has no label"
                raise InputError(cause)
            seen.add(label)
    in_order = np.arange(len(grid))
    if across is None or down is None:
        return across or down or numbered(len(grid)), in_order, in_order
    if set(across) != set(down) and np.array_equal(grid, grid.T):
        return down, in_order, in_order  # R respells column names, or makes them up
    if set(across).isdisjoint(down):
        raise InputError(
            "the rows and the columns name different things, so this is no adjacency matrix;"
            " for an edge list use --format edgelist"
        )
    both = Column.of(down + across)
    return both.values, both.codes[: len(down)], both.codes[len(down) :]
