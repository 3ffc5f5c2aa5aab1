"""Guess whether a matrix has row labels, column labels, both or neither, and where they stand.

The *margins* are the rows above the entries and the columns to their left. The *corner* is the top
left cell, where the row of labels meets the column of labels. A *word* is a cell that fails
`reads_as_value`: it is no number, range, truth value or missing value. `is_entry` accepts all of
those, and also marks such as `x`.

In the examples, a slash ends a row: `,a,b / a,0,1 / b,1,0` has both labels and an empty corner.
"""

from itertools import islice

from wecp.formats.reading.choice import POSSIBLE, Reading, choose
from wecp.formats.reading.grid import Grid, Labels, is_entry
from wecp.formats.reading.numbers import reads_as_value
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.tables.table import SAMPLE, Margins, Row, Rows, Table

#: Row labels are sought in this many first columns, since row numbers or ids may precede them.
_LEADING_COLUMNS = 3

#: Row labels are sought in the last column only with this many rows: the top row and two more.
_FEWEST_ROWS_TO_MOVE_LABELS = 3


def margins_of(table: Table, above: int, rows: list[Row], options: ReadOptions) -> Margins:
    """Return the margins of the matrix that begins with `rows`, after `above` rows of preamble.

    `options.header` is True or False if the user has said whether the top row holds labels.
    """
    # Any columns to the left of the row labels hold row numbers or ids, and are skipped.
    skipped = label_column(rows[0], rows[1:]) or 0
    if skipped:
        rows = _without_first_columns(rows, skipped)
    top = tuple(rows[0].filled)  # without the empty cells at its end
    body = rows[1:]
    first_column = table.whole_column(above + 1, skipped)  # from below the top row to the end
    has_word_labels = _are_mostly_words(first_column)
    if body and options.header is not False:
        # The top row holds the column labels in three layouts.
        # First, above a square without row labels: `a,b / 0,1 / 1,0`.
        body_is_square = len(top) == len(first_column) and all(
            row.width <= len(top) for row in body
        )
        if body_is_square and not has_word_labels:
            return Margins(above + 1, left=skipped, column_labels=top, has_row_labels=False)
        # Second, with row labels but without a corner, as from R: `a,b / a,0,1 / b,1,0`. The extra
        # cell below must be no trailing separator, and the top row must have no empty corner.
        second_row = body[0].cells
        if len(second_row) == len(top) + 1 and second_row[-1] and top[0]:
            return Margins(above + 1, left=skipped + 1, column_labels=top, has_row_labels=True)
        # Third, with row labels and a corner: `,a,b / a,0,1 / b,1,0`.
        if options.header or _has_corner(table, rows, first_column, has_word_labels, options):
            return Margins(above + 1, left=skipped + 1, column_labels=top[1:], has_row_labels=True)
    # There are no column labels, so the top row holds entries.
    left = skipped + 1 if has_word_labels else skipped
    return Margins(above, left, column_labels=None, has_row_labels=has_word_labels)


def _are_mostly_words(cells: list[str]) -> bool:
    """Whether more than half of the cells are neither numbers nor missing values."""
    return 2 * sum(not reads_as_value(cell) for cell in cells) > len(cells)


def _without_first_columns(rows: list[Row], count: int) -> list[Row]:
    """Return the rows without their first `count` columns.

    A top row that is shorter than the next row lacks the corner, so it loses one cell fewer.
    """
    top, *below = rows
    has_no_corner = len(top.cells) < len(below[0].cells)
    start = count - 1 if has_no_corner else count
    shortened = [Row(line, cells[count:] or [""]) for line, cells in below]
    return [Row(top.line, top.cells[start:]), *shortened]


def with_labels_first(table: Table) -> Table:
    """Return the table with its last column moved to the front, if that holds the row labels.

    The last column holds the row labels if its cells are the names of the other columns.
    """
    sample = list(islice(table, SAMPLE))
    if len(sample) < _FEWEST_ROWS_TO_MOVE_LABELS:
        return table
    top, *below = sample
    names = set(top.cells[:-1])
    if len(names) < len(below) or any(map(reads_as_value, names)):
        return table  # each row needs a name, and the names must be words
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
        cells = [row.cells[column] for row in below if column < len(row.cells)]
        matches = [cell for cell in cells if cell in names]
        may_be_labels = column == 0 or _are_no_chance_matches(matches, top.cell(column))
        counts.append(len(matches) if may_be_labels else 0)
    most = max(counts)
    return counts.index(most) if 2 * most > len(below) else None


def _are_no_chance_matches(matches: list[str], heading: str) -> bool:
    """Whether the cells of a column that recur in the top row are labels, and not entries.

    Entries such as `1` may match numerals in the top row by chance. So there must be several
    matches, all different, and one of them or the column's `heading` must be a word.
    """
    has_word = not all(map(reads_as_value, [*matches, heading]))
    return has_word and len(matches) > 1 and len(set(matches)) == len(matches)


def _has_corner(
    table: Table,
    rows: list[Row],
    first_column: list[str],
    has_word_labels: bool,
    options: ReadOptions,
) -> bool:
    """Whether the top row and the first column both hold labels.

    `first_column` begins below the top row. `has_word_labels` says that it is mostly words.
    """
    corner, *names = rows[0].filled
    if _are_mostly_words(names):
        return True

    # The names are mostly numerals, so they may as well be entries. The corner has to decide.
    corner_is_empty = not corner
    corner_is_heading = not corner_is_empty and not is_entry(corner)  # as in `id,1,2,3`
    has_no_repeats = len(set(first_column)) == len(first_column)
    column_repeats_names = has_no_repeats and set(first_column) == set(names)
    if not column_repeats_names:
        # If the top row is needed to make a square, a word in the corner is just that row's label:
        # `a,0,1 / b,1,0`. So only an empty corner counts.
        if len(names) == len(first_column) + 1:
            return corner_is_empty
        # In a square of numbers, an empty corner may begin a blank diagonal: `,1,2 / 3,,4 / 5,6,`.
        # So only a heading counts.
        if not has_word_labels and len(names) == len(first_column):
            return corner_is_heading
        return corner_is_empty or corner_is_heading

    # The first column repeats the top row, as labels do, but so does that of a symmetric matrix
    # without labels. An empty corner tells these apart only if the diagonal is not all blank.
    diagonal_is_blank = not any(row.cell(i) for i, row in enumerate(rows))
    if not diagonal_is_blank:
        return corner_is_empty or corner_is_heading
    # Both readings have equal support, so `choose` raises an error that asks the user.
    readings = [
        Reading(True, POSSIBLE, "labels", "--header"),
        Reading(False, POSSIBLE, "weights", "--no-header"),
    ]
    return choose(table.place(rows[0].line), readings, options)


def without_notes(grid: Grid, options: ReadOptions) -> tuple[list[int], list[int]]:
    """Return the numbers of the rows and of the columns that belong to the matrix.

    Left out are extra columns that hold only words, and the empty first row in which pandas writes
    the name of the index. The cell in row i and column j is `grid.values[grid.codes[i, j]]`.
    """
    rows, columns = (list(range(count)) for count in grid.codes.shape)
    if grid.row_labels is None or grid.column_labels is None:
        return rows, columns
    notes = _note_columns(grid, grid.row_labels, grid.column_labels)
    if notes:
        first = grid.column_labels[notes[0]]
        options.warn(f"left out {counted(len(notes), 'column')} of words, the first {first!r}")
    if _begins_with_index_name(grid, grid.row_labels, grid.column_labels):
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
