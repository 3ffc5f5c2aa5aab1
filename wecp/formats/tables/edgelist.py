"""Edge lists: one edge a row, with or without a header, weights and further columns."""

import re
from dataclasses import replace
from functools import cache, partial
from itertools import dropwhile, islice

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.grid import SETS_HINT
from wecp.formats.reading.listing import Column, Listing, Place
from wecp.formats.reading.names import fold, named_ends
from wecp.formats.reading.numbers import is_weight, sheet_fault
from wecp.formats.reading.options import Options, counted
from wecp.formats.reading.totals import check_subtotals
from wecp.formats.reading.unweighted import as_listed
from wecp.formats.tables.cells import EVIDENCE_ROWS, Row, Table, usual
from wecp.formats.tables.columns import read_columns
from wecp.formats.tables.ends import Field
from wecp.formats.tables.layout import bare_layout, headed_layout
from wecp.formats.tables.rivals import check_ends
from wecp.instance import Array

#: How Cytoscape names an edge, in a table that has no columns for its ends.
_INTERACTION = re.compile(r"(.+?) \([^()]+\) (.+)")

#: From so many rows on, columns that share no label are worth a word.
_MANY_ROWS = 4

_MISSING = (
    "a vertex is missing; repeat the label in each row where cells were merged,"
    " and remove any rows of totals"
)


def read(table: Table, header: list[str] | None, rows: list[Row], options: Options) -> Listing:
    """The edges of a table. `rows` are the first of them."""
    if not rows:
        if not options.format:
            options.warn("there are no edges")
        nothing = np.zeros(0, np.int64)
        return Listing("edge list", [], nothing, nothing, None, str)
    if header and (column := _interactions(header, rows, options)) is not None:
        rows = [_with_ends(row, column) for row in table if row.line >= rows[0].line]
        table, header = rows, ["source", "target", *header]

    width = max(2, len(header) if header else usual(row.width for row in rows))
    fields = _fields(table, rows[0], (header or []) + [""] * (width - len(header or [])))
    layout = (
        headed_layout(fields, options) if header else bare_layout(fields, _is_usual(rows), options)
    )
    if not options.wants_edges:
        check_ends((layout.source, layout.target), fields, rows)
    weight = layout.weight.number if layout.weight else None
    both, weights, place = read_columns(table, rows[0], width, layout.ends, weight)
    labels, numbers = _vertices(both, place)
    weights = as_listed(weights, options)
    ends = f"columns {layout.source} and {layout.target}"
    if unused := width - 2 - (weight is not None and not options.unweighted):
        ends += f" ({counted(unused, 'column')} unused)"
    tails, heads, origin = numbers[0::2], numbers[1::2], f"column {layout.weight}"
    listing = Listing("edge list", labels, tails, heads, weights, place, origin, ends=ends)
    if not options.wants_edges:
        check_subtotals(listing, bool(header))
    if not options.wants_edges and not named_ends(header or []):
        _warn_of_two_modes(listing, options)
    if header:
        listing = replace(listing, arcs=_arcs(table, rows, header, layout.source.number))
        listing = _without_headers(listing, layout.source.name, layout.target.name, options)
    return listing


def _fields(table: Table, first: Row, names: list[str]) -> list[Field]:
    @cache
    def rows() -> list[Row]:
        return list(islice(dropwhile(lambda row: row.line < first.line, table), EVIDENCE_ROWS))

    def cells(i: int) -> list[str]:
        return [row.cell(i) for row in rows()]

    return [Field(i, name, partial(cells, i)) for i, name in enumerate(names)]


def _is_usual(rows: list[Row]) -> bool:
    """Whether the rows are pairs, or mostly have a number after the pair."""
    thirds = [cell for row in rows for cell in row.filled[2:3]]
    return 2 * sum(map(is_weight, thirds)) >= len(thirds) or 2 * len(thirds) < len(rows)


def _interactions(header: list[str], rows: list[Row], options: Options) -> int | None:
    """The column that holds both ends, as `a (pp) b`."""
    if named_ends(header) or options.names_ends:
        return None
    for column, name in enumerate(header):
        cells = (row.cell(column) for row in rows)
        if fold(name) in ("name", "sharedname") and all(map(_INTERACTION.fullmatch, cells)):
            return column
    return None


def _with_ends(row: Row, column: int) -> Row:
    if not (found := _INTERACTION.fullmatch(row.cell(column))):
        raise InputError(f"line {row.line}: expected `source (interaction) target` as the name")
    return Row(row.line, [*found.groups(), *row.cells])


def _arcs(table: Table, rows: list[Row], header: list[str], end: int) -> Array | None:
    """The edges that a column of Gephi's calls directed."""
    for column, name in enumerate(header):
        cells = {row.cell(column).casefold() for row in rows}
        if fold(name) == "type" and "directed" in cells:
            kinds = read_columns(table, rows[0], len(header), (end, end), column).weights
            return kinds and kinds.where(lambda kind: kind.casefold() == "directed")
    return None


def _vertices(ends: Column, place: Place) -> tuple[list[str], Array]:
    """The labels in sorted order, numerals by value, and the number of each end among them."""
    values = list(ends.values)
    numerals = "".join(values).isdecimal()
    for code, value in enumerate(values if not numerals or "" in values else ()):
        if not value or (value[0] in "#=" and sheet_fault(value)):
            where = place(int((ends.codes == code).argmax()) // 2)
            cause = f"the vertex {value!r} {sheet_fault(value)}" if value else _MISSING
            raise InputError(f"{where}: {cause}")
    lengths = np.fromiter(map(len, values), np.int64)
    if numerals and lengths.max() < 19:
        order = np.lexsort((lengths, np.fromiter(map(int, values), np.int64)))
    else:
        order = np.array(sorted(range(len(values)), key=values.__getitem__))
    numbers = np.empty(len(order), np.min_scalar_type(len(order)))
    numbers[order] = np.arange(len(order))
    return [values[code] for code in order.tolist()], numbers[ends.codes]


def _without_headers(listing: Listing, source: str, target: str, options: Options) -> Listing:
    """The listing without the rows that repeat the header, as in files that were joined."""
    labels = listing.labels
    if source not in labels or target not in labels:
        return listing
    names = labels.index(source), labels.index(target)
    repeats = (listing.tails == names[0]) & (listing.heads == names[1])
    rest = listing.select(np.flatnonzero(~repeats))
    if np.isin(rest.tails, names).any() or np.isin(rest.heads, names).any():
        return listing
    first = listing.place(int(repeats.argmax()))
    options.warn(f"left out {counted(int(repeats.sum()), 'repeat')} of the header, at {first}")
    kept = ~np.isin(np.arange(len(labels)), names)
    number = np.cumsum(kept) - 1
    labels = [label for label in labels if label not in (source, target)]
    return replace(rest, labels=labels, tails=number[rest.tails], heads=number[rest.heads])


def _warn_of_two_modes(listing: Listing, options: Options) -> None:
    """Warn where no label stands in both columns, and labels repeat in each."""
    sides = np.zeros((2, len(listing.labels)), bool)
    sides[0, listing.tails] = sides[1, listing.heads] = True
    rows, sizes = len(listing.tails), sides.sum(axis=1)
    if rows >= _MANY_ROWS and not sides.all(axis=0).any() and 1 < sizes.min() < rows:
        options.warn(f"the two columns share no label, so there is no triangle; {SETS_HINT}")
