"""Read the edges of a table whose layout is known. Nothing here guesses the layout.

The layout is a `Schema`, which `infer` has found: either an edge list or a matrix. The result is a
`Listing`: the edges as the table lists them, not yet checked. A `Column` stores each distinct cell
once, in `values`, and has an index into those for each cell, in `codes`. An edge's *ends* are
its source and target. `place(i)` says where edge i stands in the file, such as "line 7".
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.grid import Grid, adjacency, as_numbers, is_tick
from wecp.formats.reading.listing import Column, Listing, Place
from wecp.formats.reading.numbers import is_wildcard, sheet_fault
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.reading.unweighted import as_listed
from wecp.formats.tables.schema import EdgeRows, MatrixCells, Schema, Triangle
from wecp.formats.tables.table import Margins, Row, Table
from wecp.instance import Array
from wecp.limits import INT64_DIGITS

#: How Cytoscape names an edge, in a table that has no columns for its ends.
INTERACTION = re.compile(r"(.+?) \([^()]+\) (.+)")

#: The message for an end whose cell is empty.
_MISSING = (
    "a vertex is missing; repeat the label in each row where cells were merged,"
    " and remove any rows of totals"
)


def apply(table: Table, schema: Schema, options: ReadOptions) -> Listing:
    """Return the edges that the table lists."""
    if isinstance(schema, MatrixCells):
        # `rows` and `columns` are those that stand for vertices, without totals and notes.
        return adjacency(grid_of(table, schema.layout).part(schema.rows, schema.columns), options)
    if schema.first is None:  # there are no edges, so `place` is never asked about one
        nothing = np.zeros(0, np.int64)
        return Listing("edge list", [], nothing, nothing, weights=None, place=str)
    listing = _edges(table, schema, schema.first, options)
    source, target = (schema.names[end] for end in schema.ends)
    return _without_headers(listing, source, target, options)


def grid_of(table: Table, layout: Margins | Triangle) -> Grid:
    """Return the entries of the matrix with this layout. The table caches the result."""
    if layout not in table.grids:
        grid = table.grid(layout) if isinstance(layout, Margins) else _squared(table, layout)
        table.grids[layout] = grid
    return table.grids[layout]


def _squared(table: Table, triangle: Triangle) -> Grid:
    """Return a triangular table as a square matrix whose other half is blank."""
    margins = triangle.margins  # the rows above the entries, and the columns to their left
    rows = [Row(line, cells[margins.left :]) for line, cells in table.all_rows[margins.above :]]
    # A triangle without a diagonal has no row for one vertex, so add an empty row.
    if triangle.lacks_a_row and triangle.is_upper:
        rows.append(Row(rows[-1].line, []))
    elif triangle.lacks_a_row:
        rows.insert(0, Row(rows[0].line, []))
    square = []
    for line, cells in rows:
        blank = [""] * (len(rows) - len(cells))
        square.append(Row(line, blank + cells if triangle.is_upper else cells + blank))
    return table.grid_of(
        square, Margins(above=0, left=0, column_labels=margins.column_labels, has_row_labels=False)
    )


def _edges(table: Table, schema: EdgeRows, first: Row, options: ReadOptions) -> Listing:
    """Return the edges of an edge list, from the row `first` on."""
    width = len(schema.names)
    end_cells, weights, place = table.columns(first, width, schema.ends, schema.weight)
    if schema.is_joined:  # both ends stand in one column
        end_cells = _split_interactions(end_cells, place)
    _check_labels(end_cells, place)
    # `end_cells` and `vertices` alternate between the source and the target of each edge.
    labels, vertices = (
        _sorted_labels(end_cells) if table.has_text_labels else (end_cells.values, end_cells.codes)
    )
    arcs = _directed_edges(table, schema, first)
    ends_summary = _ends_summary(schema, options)
    weight_name = "" if schema.weight is None else schema.names[schema.weight]
    has_ticks = weights is not None and _are_ticks(weights, weight_name)
    if weights is not None and has_ticks:  # yes becomes 1, and no becomes 0
        weights = Column(as_numbers(weights.values), weights.codes)
    return Listing(
        "edge list",
        labels,
        vertices[0::2],
        vertices[1::2],
        # Under --weight none, even a row with a 0 is an edge.
        as_listed(weights, options),
        place,
        origin="" if schema.weight is None else f"column {schema.name(schema.weight)}",
        arcs=arcs,
        ends=ends_summary,
        has_ticks=has_ticks,
    )


def _directed_edges(table: Table, schema: EdgeRows, first: Row) -> Array | None:
    """Return a mask of the edges that are called directed, or None if no column says so."""
    if schema.direction is None:
        return None
    # `columns` returns the ends and one more column, which it calls the weights.
    kinds = table.columns(first, len(schema.names), schema.ends, schema.direction).weights
    return None if kinds is None else kinds.where(lambda kind: str(kind).casefold() == "directed")


def _ends_summary(schema: EdgeRows, options: ReadOptions) -> str:
    """Return where the ends are read from, such as "columns 1 and 2 (1 column unused)"."""
    source, target = map(schema.name, schema.ends)
    summary = f"column {source}" if schema.is_joined else f"columns {source} and {target}"
    used = set(schema.ends)
    if schema.weight is not None and not options.unweighted:
        used.add(schema.weight)
    unused = len(schema.names) - len(used)
    if unused:
        summary += f" ({counted(unused, 'column')} unused)"
    return summary


def _are_ticks(weights: Column, name: str) -> bool:
    """Whether some weight is a *tick* (a mark for yes or no), and the rest are ticks or missing.

    A cell that repeats the column's `name` is skipped, since concatenated files repeat the header.
    It is not skipped if the name is itself a tick.
    """
    texts = map(str, weights.values)
    stated = (text for text in texts if not is_wildcard(text) and (text != name or is_tick(name)))
    first = next(stated, None)
    return first is not None and is_tick(first) and all(map(is_tick, stated))


def _split_interactions(both: Column, place: Place) -> Column:
    """Split each Cytoscape name `a (pp) b` into its ends, and return them as a, b, a, b, ...

    `both` holds each name twice in a row, since one column was read as source and as target.
    """
    found = [INTERACTION.fullmatch(str(name)) for name in both.values]
    ends: list[str] = []
    for edge, code in enumerate(both.codes[::2].tolist()):
        parts = found[code]
        if parts is None:
            raise InputError(f"{place(edge)}: expected `source (interaction) target` as the name")
        ends += parts.groups()
    return Column.of(ends)


def _check_labels(ends: Column, place: Place) -> None:
    """Refuse an end that is empty, or that a spreadsheet has failed to compute."""
    for code, value in enumerate(ends.values):
        # A failed cell, such as `#N/A`, begins with # or =. Test that first, as it is quick.
        if isinstance(value, str) and (not value or (value[0] in "#=" and sheet_fault(value))):
            # Each edge has two ends, so halving the position of the end gives the edge.
            where = place(int((ends.codes == code).argmax()) // 2)
            cause = f"the vertex {value!r} {sheet_fault(value)}" if value else _MISSING
            raise InputError(f"{where}: {cause}")


def _sorted_labels(ends: Column) -> tuple[list[Any], Array]:
    """Return the sorted labels, and for each end the index of its label among them.

    If all labels are numerals that fit in 64 bits, they are sorted by value.
    """
    values = list(ends.values)
    lengths = np.fromiter(map(len, values), np.int64)
    if "".join(values).isdecimal() and lengths.max() <= INT64_DIGITS:
        # The last key sorts first. The length only breaks ties, to put `7` before `007`.
        order = np.lexsort((lengths, np.fromiter(map(int, values), np.int64)))
    else:
        order = np.array(sorted(range(len(values)), key=values.__getitem__))
    rank = np.empty(len(order), np.min_scalar_type(len(order)))
    rank[order] = np.arange(len(order))
    return [values[code] for code in order.tolist()], rank[ends.codes]


def _without_headers(listing: Listing, source: str, target: str, options: ReadOptions) -> Listing:
    """Return the listing without the rows that repeat the header, as in concatenated files.

    `source` and `target` are the names of the two end columns. If either name also occurs as a
    vertex in another row, the listing is returned unchanged.
    """
    labels = listing.labels
    if not source or source not in labels or target not in labels:
        return listing
    header_vertices = labels.index(source), labels.index(target)
    repeats = (listing.tails == header_vertices[0]) & (listing.heads == header_vertices[1])
    rest = listing.select(np.flatnonzero(~repeats))
    if np.isin(rest.tails, header_vertices).any() or np.isin(rest.heads, header_vertices).any():
        return listing
    first = listing.place(int(repeats.argmax()))
    options.warn(f"left out {counted(int(repeats.sum()), 'repeat')} of the header, at {first}")
    # The header's two names are no vertices, so drop them and renumber the others.
    kept = ~np.isin(np.arange(len(labels)), header_vertices)
    new_number = np.cumsum(kept) - 1
    labels = [label for label in labels if label not in (source, target)]
    return replace(rest, labels=labels, tails=new_number[rest.tails], heads=new_number[rest.heads])
