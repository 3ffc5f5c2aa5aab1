"""Where the labels of a matrix stand: on both sides, on one or on none."""

from itertools import islice

from wecp.formats.reading.choice import POSSIBLE, Reading, choose
from wecp.formats.reading.grid import Grid, is_entry
from wecp.formats.reading.numbers import is_cell
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.tables.table import SAMPLE, Margins, Row, Rows, Table

#: The labels of the rows stand in one of so many first columns, after row numbers or ids.
_LEADING_COLUMNS = 3


def margins_of(table: Table, above: int, rows: list[Row], options: ReadOptions) -> Margins:
    """Return the margins of the matrix whose first `rows` stand below so many others."""
    skipped = label_column(rows[0], rows[1:]) or 0  # the columns of row numbers
    if skipped:
        has_no_corner = len(rows[0].cells) < len(rows[1].cells)
        start = skipped - 1 if has_no_corner else skipped
        head = Row(rows[0].line, rows[0].cells[start:])
        rows = [head, *(Row(line, cells[skipped:] or [""]) for line, cells in rows[1:])]
    top, body = tuple(rows[0].filled), rows[1:]
    firsts = table.whole_column(above + 1, skipped)
    worded = 2 * sum(not is_cell(cell) for cell in firsts) > len(firsts)
    if body and options.header is not False:
        if len(top) == len(firsts) and all(row.width <= len(top) for row in body) and not worded:
            return Margins(above + 1, skipped, top, has_row_labels=False)
        if len(top) == len(body[0].cells) - 1 and body[0].cells[-1] and top[0]:
            return Margins(above + 1, skipped + 1, top, True)  # R's write.table has no corner cell
        if options.header or _has_corner(table, rows, firsts, worded, options):
            return Margins(above + 1, skipped + 1, top[1:], has_row_labels=True)
    return Margins(above, skipped + 1 if worded else skipped, None, has_row_labels=worded)


def with_labels_first(table: Table) -> Table:
    """Return the table, but with its last column first if that has just the names of the others."""
    top, *below = list(islice(table, SAMPLE)) or [Row(0, [])]
    names = set(top.cells[:-1])
    if len(below) < 2 or len(names) < len(below) or any(map(is_cell, names)):
        return table
    if not all(row.cells[-1] in names and is_entry(row.cells[0]) for row in below):
        return table
    return Rows([Row(line, [cells[-1], *cells[:-1]]) for line, cells in table.all_rows])


def label_column(top: Row, below: list[Row]) -> int | None:
    """The column in which the most rows have a name from the top row, if most do."""
    names = set(top.cells) - {""}
    counts = []
    for column in range(_LEADING_COLUMNS):
        cells = [cell for row in below for cell in row.cells[column : column + 1]]
        named = [cell for cell in cells if cell in names]
        # Entries may be numerals from the top row too, but have no word above them.
        worded = not all(map(is_cell, [*named, *top.cells[column : column + 1]]))
        may_be_labels = column == 0 or (worded and len(set(named)) == len(named) > 1)
        counts.append(len(named) if may_be_labels else 0)
    return counts.index(max(counts)) if 2 * max(counts) > len(below) else None


def _has_corner(
    table: Table, rows: list[Row], firsts: list[str], worded: bool, options: ReadOptions
) -> bool:
    """Whether the first row and the first column both hold labels."""
    corner, *names = rows[0].filled
    if 2 * sum(not is_cell(name) for name in names) > len(names):
        return True
    # The first row of a bare matrix equals its first column too, so numerals need a clear corner.
    if set(names) != set(firsts) or len(set(firsts)) < len(firsts):
        if len(names) == len(firsts) + 1:
            return not corner
        return not is_entry(corner) or (not corner and (worded or len(names) != len(firsts)))
    if any(row.cell(i) for i, row in enumerate(rows)):
        return not (corner and is_entry(corner))
    readings = [
        Reading(True, POSSIBLE, "labels", "--header"),
        Reading(False, POSSIBLE, "weights", "--no-header"),
    ]
    return choose(table.place(rows[0].line), readings, options)


def without_notes(grid: Grid, options: ReadOptions) -> tuple[list[int], list[int]]:
    """Return the rows and the columns, but for columns of words and pandas' row for an index."""
    rows, columns = (list(range(count)) for count in grid.codes.shape)
    if grid.down is None or grid.across is None:
        return rows, columns
    across, down = grid.across, set(grid.down)
    others = [x for x in columns if across[x] not in down]

    def has_entry(column: int) -> bool:
        return any(is_entry(str(grid.values[code])) for code in grid.codes[:, column].tolist())

    if notes := [x for x in others if not has_entry(x)]:
        first = across[notes[0]]
        options.warn(f"left out {counted(len(notes), 'column')} of words, the first {first!r}")
    is_empty = all(grid.values[code] == "" for code in grid.codes[0].tolist())
    if is_empty and grid.down[0] not in across and set(grid.down[1:]) == set(across):
        rows = rows[1:]
    return rows, [x for x in columns if x not in notes]
