"""Guess whether a matrix has row labels, column labels, both or neither, and where they stand.

The margins are the rows above the entries and the columns to their left. The corner is the top left
cell, where the row of labels meets the column of labels. `is_cell` accepts a number or a missing
value, and `is_entry` also accepts marks such as `x` and `yes`.

`Margins` takes the number of rows above the entries, the number of columns to their left, and the
column labels. A grid's `down` and `across` are its row and column labels.
"""

from itertools import islice

from wecp.formats.reading.choice import POSSIBLE, Reading, choose
from wecp.formats.reading.grid import Grid, is_entry
from wecp.formats.reading.numbers import is_cell
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.tables.table import SAMPLE, Margins, Row, Rows, Table

#: Row labels are sought in this many first columns, since row numbers or ids may precede them.
_LEADING_COLUMNS = 3


def margins_of(table: Table, above: int, rows: list[Row], options: ReadOptions) -> Margins:
    """Return the margins of the matrix that begins with `rows`, after `above` rows of preamble."""
    skipped = label_column(rows[0], rows[1:]) or 0  # the columns of row numbers
    if skipped:
        rows = _without_first_columns(rows, skipped)
    top, body = tuple(rows[0].filled), rows[1:]
    first_column = table.whole_column(above + 1, skipped)
    has_word_labels = 2 * sum(not is_cell(cell) for cell in first_column) > len(first_column)
    if body and options.header is not False:
        # The top row has labels in three layouts. First, above a square without row labels.
        if (
            len(top) == len(first_column)
            and all(row.width <= len(top) for row in body)
            and not has_word_labels
        ):
            return Margins(above + 1, skipped, top, has_row_labels=False)
        # Second, with row labels but without a corner, as from R's write.table.
        if len(top) == len(body[0].cells) - 1 and body[0].cells[-1] and top[0]:
            return Margins(above + 1, skipped + 1, top, has_row_labels=True)
        # Third, with row labels and a corner.
        if options.header or _has_corner(table, rows, first_column, has_word_labels, options):
            return Margins(above + 1, skipped + 1, top[1:], has_row_labels=True)
    left = skipped + 1 if has_word_labels else skipped
    return Margins(above, left, None, has_row_labels=has_word_labels)


def _without_first_columns(rows: list[Row], count: int) -> list[Row]:
    """Return the rows without `count` columns. A top row that has no corner loses one fewer."""
    top, *below = rows
    has_no_corner = len(top.cells) < len(below[0].cells)
    start = count - 1 if has_no_corner else count
    shortened = [Row(line, cells[count:] or [""]) for line, cells in below]
    return [Row(top.line, top.cells[start:]), *shortened]


def with_labels_first(table: Table) -> Table:
    """Return the table with its last column moved to the front, if that holds the row labels.

    The last column holds the row labels if its cells are the names of the other columns.
    """
    top, *below = list(islice(table, SAMPLE)) or [Row(0, [])]
    names = set(top.cells[:-1])
    if len(below) < 2 or len(names) < len(below) or any(map(is_cell, names)):
        return table
    if not all(row.cells[-1] in names and is_entry(row.cells[0]) for row in below):
        return table
    return Rows([Row(line, [cells[-1], *cells[:-1]]) for line, cells in table.all_rows])


def label_column(top: Row, below: list[Row]) -> int | None:
    """Return the column of the row labels, which repeat the names in the top row, or None.

    The column with the most such names wins, provided that more than half of its cells match.
    """
    names = set(top.cells) - {""}
    counts = []
    for column in range(_LEADING_COLUMNS):
        cells = [cell for row in below for cell in row.cells[column : column + 1]]
        named = [cell for cell in cells if cell in names]
        # Numeric entries may match numerals in the top row by chance, so a later column needs a
        # word.
        worded = not all(map(is_cell, [*named, *top.cells[column : column + 1]]))
        may_be_labels = column == 0 or (worded and len(set(named)) == len(named) > 1)
        counts.append(len(named) if may_be_labels else 0)
    return counts.index(max(counts)) if 2 * max(counts) > len(below) else None


def _has_corner(
    table: Table, rows: list[Row], firsts: list[str], has_word_labels: bool, options: ReadOptions
) -> bool:
    """Whether the first row and the first column both hold labels.

    `firsts` is the first column below the top row. `has_word_labels` says that it is mostly words.
    """
    corner, *names = rows[0].filled
    if 2 * sum(not is_cell(name) for name in names) > len(names):
        return True
    sides_agree = set(names) == set(firsts) and len(set(firsts)) == len(firsts)
    if not sides_agree:
        if len(names) == len(firsts) + 1:  # a square, but for its first column
            return not corner
        if not corner:  # in a square of numbers, an empty corner may be a blank diagonal
            return has_word_labels or len(names) != len(firsts)
        return not is_entry(corner)
    # In a symmetric matrix without labels, the first row equals the first column too. So with
    # numerals as labels, the corner has to decide. It cannot if the whole diagonal is blank.
    if any(row.cell(i) for i, row in enumerate(rows)):
        return not corner or not is_entry(corner)
    # Both readings have equal support, so `choose` raises an error that asks the user.
    readings = [
        Reading(True, POSSIBLE, "labels", "--header"),
        Reading(False, POSSIBLE, "weights", "--no-header"),
    ]
    return choose(table.place(rows[0].line), readings, options)


def without_notes(grid: Grid, options: ReadOptions) -> tuple[list[int], list[int]]:
    """Return the numbers of the rows and of the columns that belong to the matrix.

    Left out are extra columns that hold only words, and the empty first row in which pandas writes
    the name of the index.
    """
    rows, columns = (list(range(count)) for count in grid.codes.shape)
    if grid.down is None or grid.across is None:
        return rows, columns
    column_labels, row_labels = grid.across, set(grid.down)
    unmatched = [x for x in columns if column_labels[x] not in row_labels]

    def has_entry(column: int) -> bool:
        return any(is_entry(str(grid.values[code])) for code in grid.codes[:, column].tolist())

    if notes := [x for x in unmatched if not has_entry(x)]:
        first = column_labels[notes[0]]
        options.warn(f"left out {counted(len(notes), 'column')} of words, the first {first!r}")
    is_empty = all(grid.values[code] == "" for code in grid.codes[0].tolist())
    if is_empty and grid.down[0] not in column_labels and set(grid.down[1:]) == set(column_labels):
        rows = rows[1:]
    return rows, [x for x in columns if x not in notes]
