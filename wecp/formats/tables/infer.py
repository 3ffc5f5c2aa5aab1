"""Guess the schema of a table: its layout, and where the vertices and the weights stand.

All guesses start here. They answer these questions in this order, each in the module named.

1. Where does the table begin, below a title or a line of counts? (`preamble`)
2. Is it a matrix or an edge list? (`shape`)
3. Of a matrix: where are its labels, and which rows are totals? (`margins`, `triangles`)
4. Of an edge list: is its first row a header? (`header`)
5. Which columns hold the ends? (`ends`, `rivals`)
6. Which column holds the weight? (`weight`)
"""

from dataclasses import replace
from functools import partial
from itertools import islice

from wecp.errors import InputError
from wecp.formats.reading.names import named_ends, normalised
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.totals import indices_without_totals
from wecp.formats.tables import preamble, triangles
from wecp.formats.tables.apply import INTERACTION, grid_of
from wecp.formats.tables.ends import Field, bare_ends, named_columns_ends
from wecp.formats.tables.header import read_header
from wecp.formats.tables.margins import margins_of, without_notes
from wecp.formats.tables.rivals import check_ends
from wecp.formats.tables.schema import EdgeRows, MatrixCells, Schema, Triangle
from wecp.formats.tables.shape import is_matrix
from wecp.formats.tables.table import SAMPLE, Margins, Row, Table, usual
from wecp.formats.tables.weight import bare_weight, named_weight


def infer(table: Table, options: ReadOptions) -> Schema:
    """Return the schema of the table. A guess warns, and a tie raises `InputError`."""
    rows = list(islice(table, SAMPLE))
    above = 0  # the number of rows of preamble
    if table.has_names:  # the source itself names its columns, as a data frame does
        options = replace(options, header=True)
    else:
        above = preamble.title_rows(rows, options)
        # Lines of counts, such as `5 7` for 5 vertices and 7 edges, may follow the title.
        lines_of_counts = preamble.rows_of_counts(table, rows[above:], options)
        if lines_of_counts:
            above += lines_of_counts
            options = replace(options, header=None)  # --header referred to the line of counts
    if is_matrix(table, rows[above:], options):
        return _matrix(table, above, rows[above:], options)
    return _edge_list(table, rows[above:], options)


def _matrix(table: Table, above: int, rows: list[Row], options: ReadOptions) -> MatrixCells:
    """Return the schema of a matrix that begins with `rows`, after `above` rows of preamble."""
    if not rows:
        raise InputError("there is no matrix")
    layout: Margins | Triangle
    # The first rows are tested before all rows, as that is cheaper.
    if triangles.is_triangle(rows) and triangles.is_triangle(table.all_rows[above:]):
        layout = triangles.triangle_of(table.all_rows, above, options)
    else:
        layout = margins_of(table, above, rows, options)
    grid = grid_of(table, layout)
    # Keep the indices of the rows and columns that are vertices: drop notes, and then totals.
    kept_rows, kept_columns = without_notes(grid, options)
    kept_rows, kept_columns = indices_without_totals(grid, kept_rows, kept_columns, options)
    if isinstance(layout, Triangle) and len(kept_rows) != len(kept_columns):
        last = table.all_rows[-1].line
        raise InputError(
            f"lines {rows[0].line} to {last}: the triangle has totals or notes among its entries;"
            " remove them"
        )
    return MatrixCells(layout, kept_rows, kept_columns)


def _edge_list(table: Table, rows: list[Row], options: ReadOptions) -> EdgeRows:
    """Return the schema of an edge list with these first rows."""
    header, rows = read_header(table, rows, options)
    if not rows:
        if not options.format:
            options.warn("there are no edges")
        return EdgeRows(first=None, names=[])
    names = header or []
    stated_or_usual_width = len(names) if names else usual(row.width for row in rows)
    width = max(2, stated_or_usual_width)  # an edge has two ends
    names = names + [""] * (width - len(names))
    # A `Field` is a column, with a function that fetches its first cells when they are needed.
    fields = [Field(i, name, partial(table.evidence, rows[0], i)) for i, name in enumerate(names)]

    joined = _joined_ends(fields, rows, options)
    if joined is not None:
        ends = joined, joined  # one column holds both ends
    elif header:
        ends = named_columns_ends(fields, options)
    else:
        ends = bare_ends(fields, rows, options)
    weight = named_weight(fields, ends, options) if header else bare_weight(fields, ends, options)
    if joined is None and not options.wants_edges:
        # Unless the user vouches for an edge list, see if other columns could be the ends.
        check_ends(table, ends, fields, rows, options)
    return EdgeRows(
        rows[0],
        names,
        (ends[0].number, ends[1].number),
        None if weight is None else weight.number,
        is_joined=joined is not None,
        direction=_direction(fields, rows),
    )


def _joined_ends(fields: list[Field], rows: list[Row], options: ReadOptions) -> Field | None:
    """Return the column that holds both ends as Cytoscape's `a (pp) b`, or None.

    The answer is None also if the header or the options name other columns as the ends.
    """
    if named_ends([field.name for field in fields]) or options.names_ends:
        return None
    for field in fields:
        cells = (row.cell(field.number) for row in rows)
        if normalised(field.name) in ("name", "sharedname") and all(
            map(INTERACTION.fullmatch, cells)
        ):
            return field
    return None


def _direction(fields: list[Field], rows: list[Row]) -> int | None:
    """Return the number of Gephi's column `Type` if it calls any edge directed, or else None."""
    for field in fields:
        cells = (row.cell(field.number).casefold() for row in rows)
        if normalised(field.name) == "type" and "directed" in cells:
            return field.number
    return None
