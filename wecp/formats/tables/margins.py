"""Guess whether a matrix has row labels, column labels, both or neither, and where they stand.

The margins are the rows above the entries and the columns to their left. The corner is the top left
cell, where the row of labels meets the column of labels. `reads_as_value` accepts a number or a
missing value, and `is_entry` also accepts marks such as `x` and `yes`.

`Margins` takes the number of rows above the entries, the number of columns to their left, and the
column labels. A grid's `down` and `across` are its row and column labels.
"""

from itertools import islice

from wecp.formats.reading.choice import POSSIBLE, Reading, choose
from wecp.formats.reading.grid import Grid, Labels, is_entry
from wecp.formats.reading.numbers import reads_as_value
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
    has_word_labels = _are_mostly_words(first_column)
    if body and options.header is not False:
        # The top row has labels in three layouts. In the examples, a slash ends a row.
        # First, above a square without row labels: `a,b / 0,1 / 1,0`.
        if (
            len(top) == len(first_column)
            and all(row.width <= len(top) for row in body)
            and not has_word_labels
        ):
            return Margins(above + 1, skipped, top, has_row_labels=False)
        # Second, with row labels but without a corner, as from R: `a,b / a,0,1 / b,1,0`.
        if len(top) == len(body[0].cells) - 1 and body[0].cells[-1] and top[0]:
            return Margins(above + 1, skipped + 1, top, has_row_labels=True)
        # Third, with row labels and a corner: `,a,b / a,0,1 / b,1,0`.
        if options.header or _has_corner(table, rows, first_column, has_word_labels, options):
            return Margins(above + 1, skipped + 1, top[1:], has_row_labels=True)
    left = skipped + 1 if has_word_labels else skipped
    return Margins(above, left, None, has_row_labels=has_word_labels)


def _are_mostly_words(cells: list[str]) -> bool:
    """Whether more than half of the cells are neither numbers nor missing values."""
    return 2 * sum(not reads_as_value(cell) for cell in cells) > len(cells)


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
    has_a_word_for_each_row = len(names) >= len(below) and not any(map(reads_as_value, names))
    if len(below) < 2 or not has_a_word_for_each_row:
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
        matches = [cell for cell in cells if cell in names]
        may_be_labels = column == 0 or _are_no_chance_matches(matches, top.cell(column))
        counts.append(len(matches) if may_be_labels else 0)
    return counts.index(max(counts)) if 2 * max(counts) > len(below) else None


def _are_no_chance_matches(matches: list[str], heading: str) -> bool:
    """Whether the cells of a column that recur in the top row are labels, and not entries.

    Entries such as `1` may match numerals in the top row by chance. So there must be several
    matches, all different, and one of them or the column's `heading` must be a word.
    """
    has_word = not all(map(reads_as_value, [*matches, heading]))
    return has_word and len(matches) > 1 and len(set(matches)) == len(matches)


def _has_corner(
    table: Table, rows: list[Row], firsts: list[str], has_word_labels: bool, options: ReadOptions
) -> bool:
    """Whether the first row and the first column both hold labels.

    `firsts` is the first column below the top row. `has_word_labels` says that it is mostly words.
    """
    corner, *names = rows[0].filled
    if _are_mostly_words(names):
        return True
    # From here on the names would be numerals, so the top row may also be a row of entries.
    corner_is_empty = not corner
    corner_is_word = not corner_is_empty and not is_entry(corner)  # as in `id,1,2,3`
    sides_agree = set(names) == set(firsts) and len(set(firsts)) == len(firsts)
    if not sides_agree:
        # With the top row there are as many rows as names, so it may be entries: `a,0,1 / b,1,0`.
        if len(names) == len(firsts) + 1:
            return corner_is_empty
        # In a square of numbers, an empty corner may begin a blank diagonal: `,1,2 / 3,,4 / 5,6,`.
        if not has_word_labels and len(names) == len(firsts):
            return corner_is_word
        return corner_is_empty or corner_is_word
    # In a symmetric matrix without labels, the first row equals the first column too. So with
    # numerals as labels, the corner has to decide. It cannot if the whole diagonal is blank.
    if any(row.cell(i) for i, row in enumerate(rows)):
        return corner_is_empty or corner_is_word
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
    notes = _note_columns(grid, grid.down, grid.across)
    if notes:
        first = grid.across[notes[0]]
        options.warn(f"left out {counted(len(notes), 'column')} of words, the first {first!r}")
    if _begins_with_index_name(grid, grid.down, grid.across):
        rows = rows[1:]
    return rows, [column for column in columns if column not in notes]


def _note_columns(grid: Grid, row_labels: Labels, column_labels: Labels) -> list[int]:
    """Return the numbers of the columns that have no row of the same label, and hold only words."""

    def has_entry(column: int) -> bool:
        return any(is_entry(str(grid.values[code])) for code in grid.codes[:, column].tolist())

    with_a_row = set(row_labels)
    columns = range(grid.codes.shape[1])
    return [x for x in columns if column_labels[x] not in with_a_row and not has_entry(x)]


def _begins_with_index_name(grid: Grid, row_labels: Labels, column_labels: Labels) -> bool:
    """Whether the first row only names the index, as `id` does in `,a,b / id,, / a,0,1 / b,1,0`."""
    is_empty = all(grid.values[code] == "" for code in grid.codes[0].tolist())
    if not is_empty or row_labels[0] in column_labels:
        return False
    return set(row_labels[1:]) == set(column_labels)
