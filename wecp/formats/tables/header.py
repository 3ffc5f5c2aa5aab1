"""Guess whether the first row of an edge list is a header or an edge.

Several functions return the support for a header, on the scale EXCLUDED, UNLIKELY, POSSIBLE,
LIKELY, CERTAIN. The rival reading, an edge, is always POSSIBLE. `choose` takes the better reading,
warns if it is a guess, and refuses a tie.

Throughout, `top` is the first row and `below` is a sample of the rows under it. A row's `numbers`
says for each cell whether it is a number. Its `filled` cells are all but the trailing empty ones,
and its `width` counts those. `is_cell` accepts a number, a truth value or a missing value. A role
is a common name for an end of an edge, such as `author` or `buyer`. A stem is what two names such
as `gene1` and `gene2` share.
"""

from collections import Counter
from itertools import pairwise
from string import digits

from wecp.errors import InputError
from wecp.formats.reading.choice import (
    CERTAIN,
    EXCLUDED,
    LIKELY,
    POSSIBLE,
    UNLIKELY,
    Reading,
    choose,
)
from wecp.formats.reading.names import (
    PLAIN_ENDS,
    common_stem,
    fold,
    is_role,
    is_weight_name,
    named_ends,
)
from wecp.formats.reading.numbers import is_cell, is_number, is_truth, is_weight, rough
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.table import Row, Table, usual
from wecp.formats.tables.text import Text

#: The fewest rows below a line of counts. With fewer rows, a first edge may well have the highest
#: vertex numbers by chance.
_FEW_ROWS = 5


def read_header(
    table: Table, rows: list[Row], options: ReadOptions
) -> tuple[list[str] | None, list[Row]]:
    """Return the column names, or None if there are none, and those `rows` that are edges."""
    if not rows:
        return None, rows
    top, below = rows[0], rows[1:]
    if len(below) > 2 and options.header is None and _spans_columns(top, below):
        raise _two_headers_error(table, top, below[0])
    if not _is_header(table, top, below, options):
        commented = _commented_header(table, rows) if options.header is None else None
        return commented, rows
    if len(below) > 2 and _continues_header(table, below[0], below[1:]):
        raise _two_headers_error(table, top, below[0])
    names = top.filled
    # Every row fills a column whose cell in the header is empty.
    if below and all(len(names) < row.width <= len(top.cells) for row in below):
        raise InputError(
            f"{table.place(top.line)}: column {len(names) + 1} has no name; give it one, and if"
            " there are several header rows, keep only this"
        )
    if _has_row_names(top, below):
        names = ["", *names]
    return names, below


def _two_headers_error(table: Table, top: Row, second: Row) -> InputError:
    """Return the error for a header of two rows."""
    return InputError(
        f"{table.place(top.line)} and {table.place(second.line)} look like two header rows; keep"
        " one, with a name for each column, or correct the second if it is an edge"
    )


def _spans_columns(top: Row, below: list[Row]) -> bool:
    """Whether the top row groups the columns, with a second row of names and then numbers below.

    A name that spans several columns shows as repeated or empty cells in the top row.
    """
    names = top.cells[: below[-1].width]
    spanning = len(set(names) - {""}) < len(names) - 1 and not named_ends(names)
    return spanning and not any(top.numbers + below[0].numbers) and any(below[-1].numbers)


def _continues_header(table: Table, row: Row, below: list[Row]) -> bool:
    """Whether a row under a header is a second header row, of names, units or types."""
    if any(row.numbers):
        return False
    # Units and types stand in brackets, as `(kg)` or `<int>`.
    like_headings = all(is_role(cell) or not cell or cell[0] in "<([" for cell in row.cells)
    numbers_follow = all(any(other.numbers) for other in below)
    is_suspect = like_headings or numbers_follow or bool(named_ends(row.cells))
    return is_suspect and _never_recurs(table, row, below)


def names_columns(top: Row, below: list[Row]) -> bool:
    """Whether the row is a header, judging by well-known names for the ends or the weight."""
    names = top.filled
    if any(top.numbers) or len(names) < 2:
        return False
    if len(names) > 2 and len(set(names) - {""}) < 2:  # one name that spans the columns
        return False
    if below and len(names) < usual(row.width for row in below) - 1:  # too few for the columns
        return False
    if named_ends(names):
        return len(names) > 2 or _cells(below).isdisjoint(names)
    # A name for the weight is enough, unless the true header seems to be the next row.
    if below:
        spans_columns = not all(names[1:]) and not any(below[0].numbers)
        if spans_columns or named_ends(below[0].cells):
            return False
    return any(map(is_weight_name, names[2:]))


def _is_header(table: Table, top: Row, below: list[Row], options: ReadOptions) -> bool:
    """Whether the top row is a header. A guess warns, and a tie raises `InputError`."""
    if options.header is not None:
        return options.header
    # A row that holds a name that the user has given to a flag is the header.
    asked = {options.source_column, options.target_column, options.weight}
    if any(name in asked and not is_number(name) for name in top.filled):
        return True
    if any(top.numbers):
        support = _support_with_numbers(table, top, below)
    else:
        support = _support_without_numbers(table, top, below)
    if support == POSSIBLE and options.format:  # with --format, break the tie and only warn
        support = LIKELY if named_ends(top.filled) else UNLIKELY
    readings = [
        Reading(True, support, "a header", "--header"),
        Reading(False, POSSIBLE, "an edge", "--no-header"),
    ]
    return choose(table.place(top.line), readings, options)


def _cells(rows: list[Row]) -> set[str]:
    return {cell for row in rows for cell in row.cells}


def _is_numeric(rows: list[Row]) -> bool:
    """Whether there are several rows, and all their cells are numbers."""
    return len(rows) > 1 and all(all(row.numbers) for row in rows)


def _support_with_numbers(table: Table, top: Row, below: list[Row]) -> int:
    """Return the support for a header in a top row that contains a number.

    Such headers occur because pandas names columns 0, 1, 2, ... by default. A line that counts the
    vertices and edges is treated as a header too.
    """
    names = top.filled
    indexed = not names[0]
    past_index = names[1:] if indexed else names
    if past_index == list(map(str, range(len(past_index)))) and len(names) > 1:
        # These are the default names of pandas. Without an index they also read as an edge `0 1`.
        if indexed:
            return CERTAIN
        ends = ([cell for row in below for cell in row.cells[i : i + 1]] for i in (0, 1))
        has_column_of_words = any(not any(map(is_cell, column)) for column in ends)
        return LIKELY if below and has_column_of_words else EXCLUDED
    words = [name for name in names if name and not is_number(name)]
    if words and {"vertices", "nodes", "edges"}.issuperset(words) and _is_numeric(below):
        return CERTAIN  # a line of counts, such as `5 vertices`
    if all(top.numbers):
        return UNLIKELY if _may_count(table, top, below) else EXCLUDED
    # The names of the ends are no numbers, and no name occurs twice or as a label.
    if any(top.numbers[:2]) or len(set(words)) < len(words) or _cells(below).intersection(words):
        return EXCLUDED
    # The names include `source` and `target`, or `from` and `to`.
    if len(names) > 3 and any(ends <= set(map(fold, words)) for ends in PLAIN_ENDS):
        return CERTAIN
    # What remains is a header such as `a,b,0`, where pandas calls an unnamed last column 0.
    if names[-1] != "0":
        return EXCLUDED
    if named_ends(words):
        return CERTAIN
    if all(map(is_role, words)) or common_stem(*names[-3:-1]):
        return LIKELY
    never_recurs = below and _never_recurs(table, top._replace(cells=words), below)
    return UNLIKELY if never_recurs else EXCLUDED


def _may_count(table: Table, top: Row, below: list[Row]) -> bool:
    """Whether the top row could be the counts `n m`, and not an edge between numbered vertices.

    Both numbers must be at least as large as every label below, and one must not occur again.
    """
    labels = {cell for row in below for cell in row.cells[:2]}
    if (
        len(below) < _FEW_ROWS
        or top.width != 2
        or not all(map(str.isdecimal, [*labels, *top.filled]))
    ):
        return False
    if min(map(rough, top.filled)) < max(map(rough, labels)):
        return False
    return not all(table.recurs(top, cell) for cell in top.filled)


def _support_without_numbers(table: Table, top: Row, below: list[Row]) -> int:
    """Return the support for a header in a top row that contains no number.

    An edge with a malformed weight must not be mistaken for a header.
    """
    names = top.filled
    if len(names) < 2:
        return EXCLUDED
    if any(map(is_weight_name, names[2:])) or (len(names) > 2 and named_ends(names)):
        return CERTAIN
    labels = _cells([row for row in below if row.cells != top.cells]) - {""}
    stem = common_stem(*names[-2:])
    if named_ends(names) and not stem and labels.isdisjoint(names):
        return CERTAIN
    if not _never_recurs(table, top, below):
        return EXCLUDED
    if stem and stem in {fold(label).rstrip(digits) for label in labels}:
        return POSSIBLE if named_ends(names) else UNLIKELY  # gene1 gene2, above gene3 gene4
    if named_ends(names):
        return CERTAIN
    return _support_by_rows_below(top, below, stem)


def _support_by_rows_below(top: Row, below: list[Row], stem: str | None) -> int:
    """Return the support for a header of words that never recur, and are no known names of ends.

    `stem` is what its last two names share, if anything.
    """
    names = top.filled
    if not below or any(map(is_cell, names[2:])):  # such as `a b NA`, an edge without its weight
        return EXCLUDED
    if len(names) > 2 and any(map(_is_value, below[0].filled[2:])):
        return CERTAIN  # a word above numbers or truth values is no weight
    if _has_row_names(top, below):
        return CERTAIN
    is_above_numbers = len(names) > 2 and any(below[0].numbers)
    if is_above_numbers and any(map(is_weight_name, names)):
        return CERTAIN
    second_is_weight = is_weight_name(names[1]) and all(any(row.numbers) for row in below)
    has_role_pair = any(is_role(one) and is_role(other) for one, other in pairwise(names))
    if is_above_numbers or second_is_weight or has_role_pair:
        return LIKELY
    return _support_by_looks(names, below, stem)


def _is_value(cell: str) -> bool:
    """Whether the cell is a number, a range or a truth value."""
    return is_weight(cell) or is_truth(cell)


def _support_by_looks(names: list[str], below: list[Row], stem: str | None) -> int:
    """Return the support for a header whose names are unknown and occur nowhere below.

    The evidence is whether the names differ in `form` from the cells below.
    """
    if len(below) < 2:
        return UNLIKELY
    top_forms, lower_forms = set(map(form, names)), set(map(form, _cells(below) - {""}))
    # Codes such as TP53 may be labels whatever stands below, unless they share a stem.
    may_be_labels = "code" in top_forms and not stem
    if lower_forms == {"number"} or (top_forms.isdisjoint(lower_forms) and not may_be_labels):
        return LIKELY
    if len(names) > 2:
        return POSSIBLE if "code" in top_forms else LIKELY
    # Two labels that occur nowhere else would be an isolated edge. That is suspect only if the
    # graph has no other such edge.
    uses = Counter(cell for row in below for cell in row.cells[:2])
    has_isolated_edge = any(all(uses[cell] == 1 for cell in row.cells[:2]) for row in below)
    like_names = top_forms == {"word"} or stem or names in (["u", "v"], ["i", "j"])
    return POSSIBLE if like_names and not has_isolated_edge else UNLIKELY


def form(cell: str) -> str:
    """Return the kind of a label: "number", "capital", "letter", "code" (as TP53) or "word"."""
    if is_weight(cell):
        return "number"
    if len(cell) == 1 and cell.isascii():
        return "capital" if cell.isupper() else "letter"
    return "code" if cell.isupper() or any(map(str.isdigit, cell)) else "word"


def _never_recurs(table: Table, top: Row, below: list[Row]) -> bool:
    """Whether no cell of the row `top` occurs anywhere below it in the table."""
    names = list(filter(None, top.cells))
    return _cells(below).isdisjoint(names) and not any(table.recurs(top, name) for name in names)


def _has_row_names(top: Row, below: list[Row]) -> bool:
    """Whether each row begins with a row number that has no heading, as R's write.table writes."""
    firsts = [row.cells[0] for row in below]
    longer = len(top.cells) == usual(row.width for row in below) - 1
    return longer and all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)


def _commented_header(table: Table, rows: list[Row]) -> list[str] | None:
    """Return the names in a comment like `# source target` just above the first edge, or None."""
    if (comment := table.comment_above(rows[0])) is None:
        return None
    names = comment.cells
    if len(names) != max(2, usual(row.width for row in rows)) or any(map(is_number, names)):
        return None
    is_separated = isinstance(table, Text) and table.separator != " "
    # Unknown names count only if they are many, and set apart by more than spaces, unlike prose.
    return names if named_ends(names) or (len(names) > 3 and is_separated) else None
