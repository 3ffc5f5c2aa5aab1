"""Check that a file read as one set a line holds only members: no header, names or weights.

Strong signs of such a row or column raise `InputError`, and weak signs cause a warning. The main
sign is that its cells occur nowhere else, whereas real members recur between sets.

The `form` of a cell is its kind: a number, a letter, a code such as TP53, or a word. A *stem* is a
name without its final digits. A row's `filled` cells are all but its trailing empty ones, and its
`width` counts those. `is_wildcard` tells a missing value, such as `NA`.
"""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import filterfalse
from string import digits

from wecp.errors import InputError
from wecp.formats.reading import names as naming
from wecp.formats.reading.grid import is_tick
from wecp.formats.reading.numbers import is_number, is_wildcard
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.header import form
from wecp.formats.tables.table import SAMPLE, Row

#: The fewest rows for which a column without any repeat is taken to be no accident.
_MANY_ROWS = 10

#: The fewest rows for which a pattern in the columns counts as a sign.
_SOME_ROWS = 4

#: The fewest fields of a record, such as `ann,paris,1990`.
_RECORD_FIELDS = 3

#: The most cells in a line of counts, such as `100 25` above 100 sets with 25 members in all.
_MOST_COUNTS = 3

#: A set is lone if it shares no member with another. If at most this fraction of the sets are lone,
#: a lone first row is suspected of being a header.
_FEW_LONE = 0.05

#: A last column of numbers is suspected of being weights if the second column has at least this
#: many times as many different values.
_MEMBERS_PER_WEIGHT = 3

_NEGATIVE = re.compile(r"-\d+")

#: The hint that ends a refusal, on how to skip these checks.
AS_MEMBERS = "--format lines takes every cell for a member"


def check_lines(rows: list[Row], options: ReadOptions) -> None:
    """Refuse rows that seem to hold more than the members of a set, or warn if in doubt."""
    _refuse_other_formats(rows[:SAMPLE])
    if len(rows) < 2:
        return
    if options.header is None and _is_header(rows[0], rows[1:]):
        raise InputError(
            f"line {rows[0].line} could be a header or a set; say which with --header or"
            " --no-header, or use --format memberships for a member and its set in each row"
        )
    column = _column_without_members(rows)
    if column is not None:
        raise InputError(
            f"line {rows[0].line}: {rows[0].filled[column]!r} and the rest of its column may be"
            " names, descriptions or weights; remove that column, or use --format gmt for GMT or"
            f" --format memberships for a member and its set in each row; {AS_MEMBERS}"
        )
    _warn_of_weak_signs(rows, options)


def _refuse_other_formats(rows: list[Row]) -> None:
    """Raise `InputError` if a row is like an incidence table's, or most have a negative number."""
    ticked = [row for row in rows if _repeats_tick(row)]
    if ticked:
        raise InputError(
            f"line {ticked[0].line}: these cells are entries of an incidence table; keep only its"
            f" labels and entries, and use --format incidence; {AS_MEMBERS}"
        )
    signed = [row for row in rows if any(map(_NEGATIVE.fullmatch, row.cells))]
    if 2 * len(signed) > len(rows):
        raise InputError(
            f"line {signed[0].line}: a negative number may end a set, as -1 does in SPMF's files;"
            f" write each set on a line without it; {AS_MEMBERS}"
        )


def _warn_of_weak_signs(rows: list[Row], options: ReadOptions) -> None:
    """Warn if the first row may be no set or, failing that, if a column may hold no members."""
    if options.header is None:
        doubt = _doubt_of_the_top(rows)
        if doubt:
            options.warn(
                f"took line {rows[0].line} for a set, though {doubt}; --no-header confirms that,"
                " and --header skips it"
            )
            return
    doubt = _doubt_of_a_column(rows)
    if doubt:
        options.warn(
            f"took every cell for a member, though {doubt}; --format lines confirms that, and"
            " otherwise remove that column or give --format memberships"
        )


def _doubt_of_the_top(rows: list[Row]) -> str | None:
    """Return why the first row may be a header, a title or a line of counts, or else None."""
    top, below = rows[0], rows[1:]
    members = cells_of(below)
    if _may_hold_counts(top, below, members):
        return "it may count the sets"
    if not members.isdisjoint(top.filled) or all(map(is_number, top.filled)):
        return None
    # The first row is lone: it shares no member with another. That stands out if few others are.
    sets_holding = Counter(cell for row in below for cell in cells_of([row]))
    lone_sets = sum(all(sets_holding[cell] <= 1 for cell in row.cells) for row in below)
    few_are_lone = lone_sets <= _FEW_LONE * len(below)
    some_sets_overlap = lone_sets < len(below)
    may_be_title = top.width == 1
    if few_are_lone or (has_word(top.filled) and (may_be_title or some_sets_overlap)):
        return "its cells occur nowhere else"
    return None


def _may_hold_counts(top: Row, below: list[Row], members: set[str]) -> bool:
    """Whether the row `top` may state how many sets are `below`, and perhaps how many `members`."""
    is_a_few_integers = top.width <= _MOST_COUNTS and all(map(str.isdecimal, top.filled))
    states_set_count = len(below) > 2 and str(len(below)) in top.filled
    if not (is_a_few_integers and states_set_count):
        return False
    states_both_counts = set(top.filled) == {str(len(below)), str(len(members))}
    is_like_a_set = top.width in {row.width for row in below} and cells_of([top]) <= members
    return states_both_counts or not is_like_a_set


def _doubt_of_a_column(rows: list[Row]) -> str | None:
    """Return why one column may hold names, row numbers or weights, or else None."""
    if _begin_with_unique_cells(rows) and has_word(row.cells[0] for row in rows):
        return "the first cells recur nowhere"
    if len(rows) < _SOME_ROWS:
        return None
    if are_row_numbers([row.cells[0] for row in rows]):
        return "the first column counts the rows"
    lasts = {row.filled[-1] for row in rows}
    if len(lasts) == 1 and all(map(is_number, lasts)):
        return f"each line ends in {lasts.pop()}"
    if len({row.width for row in rows}) == 1 and rows[0].width >= _RECORD_FIELDS:
        repeating = [row for row in rows if _has_a_cell_twice(row)]
        if repeating:
            return f"line {repeating[0].line} has a cell twice, as a table of records may"
        seconds = {row.cells[1] for row in rows}
        if all(map(is_number, lasts)) and _MEMBERS_PER_WEIGHT * len(lasts) <= len(seconds):
            return "the last column has few values, as weights have"
    return None


def _has_a_cell_twice(row: Row) -> bool:
    """Whether a cell, other than a missing value, occurs twice in the row."""
    present = [cell for cell in row.cells if not is_wildcard(cell)]
    return len(set(present)) < len(present)


def are_row_numbers(cells: list[str]) -> bool:
    """Whether the cells are row numbers: exactly 0, 1, 2, ... or 1, 2, 3, ... in this order."""
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def share_a_stem(names: set[str]) -> bool:
    """Whether the names all have the same non-empty stem, as g7 and g2 do, but 1 and 2 do not."""
    stems = _stems(names)
    return len(stems) == 1 and stems != {""}


def _stems(names: Iterable[str]) -> set[str]:
    """Return the names without their final digits."""
    return {name.rstrip(digits) for name in names}


def cells_of(rows: Iterable[Row]) -> set[str]:
    """Return the distinct cells of the rows, without the missing values."""
    return set(filterfalse(is_wildcard, {cell for row in rows for cell in row.cells}))


def _repeats_tick(row: Row) -> bool:
    """Whether the row repeats a tick (a mark for yes or no) that is longer than one character."""
    ticks = [cell for cell in row.cells if is_tick(cell) and len(cell) > 1]
    return len(set(ticks)) < len(ticks)


def has_word(cells: Iterable[str]) -> bool:
    """Whether any cell is a word, rather than a number, a letter or a code such as TP53."""
    return "word" in map(form, cells)


def _is_header(top: Row, below: list[Row]) -> bool:
    """Whether the row `top` may be a header.

    An empty first cell above a filled column is sign enough. Otherwise no stem of `top` may occur
    below, and one more sign is needed: well-known column names, forms unlike those below, a body
    that looks like a table, or numbered names. A row too short to head all the columns needs
    well-known names, or else both a word and forms unlike those below.
    """
    names, members = cells_of([top]), cells_of(below)
    if not top.cells[0] and all(row.cells[0] for row in below):
        return True
    if not names or _stems(names) & _stems(members):
        return False
    if _are_known_names(names):
        return True
    # Such as words above numbers.
    differ_in_form = len(below) > 1 and set(map(form, names)).isdisjoint(map(form, members))
    # A header may lack one name, that of a column of row labels.
    is_too_short = top.width < max(row.width for row in below) - 1
    if is_too_short:
        return differ_in_form and has_word(names)
    return (
        differ_in_form
        or _look_like_columns(below, top.width)
        or _ends_in_numbered_names(top.filled)
    )


def _are_known_names(names: set[str]) -> bool:
    """Whether at least half are common names of columns, such as `author` or `item2`."""
    known = sum(naming.is_role(name.rstrip(digits)) for name in names)
    return 2 * known >= len(names)


def _look_like_columns(rows: list[Row], width: int) -> bool:
    """Whether the rows look like the body of a table with `width` columns.

    Either a column is all numbers, or members recur and a row is padded to that width, as `a,b,,`.
    """
    if any(all(is_number(row.cell(x)) for row in rows) for x in range(width)):
        return True
    is_padded = any(row.width < width and len(row.cells) == width for row in rows)
    if not is_padded:
        return False
    memberships = sum(len(cells_of([row])) for row in rows)
    return len(cells_of(rows)) < memberships  # so some member is in two rows


def _ends_in_numbered_names(names: list[str]) -> bool:
    """Whether the row ends in numbered column names, such as `V1 V2 V3` or `id, Item 1, Item 2`.

    Stems in capitals other than V and X do not count, since such names may be genes.
    """
    stem = names[-1].rstrip(digits)
    is_column_stem = stem in ("", "V", "X") or (len(stem) > 1 and not stem.isupper())
    # Three columns may end in 3 (`V1 V2 V3`), in 2 (`V0 V1 V2`, `id V1 V2`) or in 1 (`id V0 V1`).
    last_numbers = (len(names), len(names) - 1, len(names) - 2)
    endings = [[f"{stem}{last - 1}", f"{stem}{last}"] for last in last_numbers]
    return is_column_stem and names[-2:] in endings


def _column_without_members(rows: list[Row]) -> int | None:
    """Return the index (0, 1 or -1) of a column that seems to hold no members, or None.

    The result is also 0 if the rows begin with a name and a description, or look like records.
    """
    if min(row.width for row in rows) < 2:
        return None
    for column in (0, -1, 1):
        if _is_unlike_the_rest(rows, column):
            return column
    return 0 if _are_described(rows) or _are_records(rows) else None


def _is_unlike_the_rest(rows: list[Row], column: int) -> bool:
    """Whether a column shares no cell with the cells `_beside` it, and differs in one more way."""
    cells = {row.filled[column] for row in rows}
    rest = [cell for row in rows for cell in _beside(row, column)]
    if not cells.isdisjoint(rest):
        return False
    if set(map(_form_or_id, cells)).isdisjoint(map(_form_or_id, set(rest))):
        return True  # such as the weight in `ann bob 0.5`
    if _is_numbering(cells) and _stems(cells).isdisjoint(_stems(rest)):
        return True  # such as the name in `s1 g4 g7`
    never_repeats = len(rows) >= _MANY_ROWS and len(cells) == len(rows)
    rest_repeats_often = 2 * len(set(rest)) < len(rest)
    if never_repeats and rest_repeats_often:
        return True  # such as the name of a team before its players
    # The last column is set apart by a gap, as in `ann,bob,,red`.
    is_aligned_last = column == -1 and len({row.width for row in rows}) == 1
    return is_aligned_last and any(row.filled[-2] == "" for row in rows)


def _beside(row: Row, column: int) -> list[str]:
    """Return the cells right of this column or, if there are none, those left of it."""
    right = [] if column == -1 else row.filled[column + 1 :]
    return right or row.filled[:column]


def _are_described(rows: list[Row]) -> bool:
    """Whether each row begins with a name and a description, neither of which is a member."""
    without_names = [Row(line, cells[1:]) for line, cells in rows]
    # A description is no number, and has at least one member after it.
    if any(row.width <= 1 or is_number(row.cells[0]) for row in without_names):
        return False
    return _begin_with_unique_cells(rows) and _only_later_cells_recur(without_names)


def _only_later_cells_recur(rows: list[Row]) -> bool:
    """Whether cells repeat beyond the first column, but no first cell occurs there."""
    rest = [cell for row in rows for cell in row.filled[1:]]
    return len(set(rest)) < len(rest) and {row.cell(0) for row in rows}.isdisjoint(rest)


def _begin_with_unique_cells(rows: list[Row]) -> bool:
    """Whether each row begins with a cell that occurs nowhere else, while later cells do recur.

    This counts only for three or more rows that are not all of one width.
    """
    firsts_differ = len({row.cells[0] for row in rows}) == len(rows)
    widths_vary = len({row.width for row in rows}) > 1
    return len(rows) > 2 and firsts_differ and widths_vary and _only_later_cells_recur(rows)


def _is_numbering(names: set[str]) -> bool:
    """Whether the names are numbered, as s1 and s2 are. Just two, in capitals, may be genes."""
    if len(names) < 2 or not share_a_stem(names):
        return False
    (stem,) = _stems(names)
    may_be_genes = len(names) == 2 and len(stem) > 1 and stem.isupper()  # as BRCA1 and BRCA2
    return stem[0].isalpha() and not may_be_genes


def _form_or_id(cell: str) -> str:
    """Return the `form` of a cell, or "id" for one such as GO:0005737."""
    return "id" if "_" in cell or ":" in cell else form(cell)


def _are_records(rows: list[Row]) -> bool:
    """Whether the rows look like records with three or more fields, and not like sets.

    The signs are equal lengths, no value in two columns, repeats in several columns, and a word.
    """
    if len(rows) < _SOME_ROWS or len({row.width for row in rows}) > 1:
        return False
    if rows[0].width < _RECORD_FIELDS:
        return False
    column_values = [{row.cells[x] for row in rows} for x in range(rows[0].width)]
    cells = cells_of(rows)
    columns_are_disjoint = sum(map(len, column_values)) == len(cells)
    columns_with_repeats = sum(len(values) < len(rows) for values in column_values)
    return columns_are_disjoint and columns_with_repeats > 1 and has_word(cells)
