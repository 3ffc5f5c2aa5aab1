"""Refuse a file of sets in which a cell is not a single member.

There are three signs: brackets, as in `{a, b}`; a column whose cells are whole lists, as in
`a;b;c`; and a cell that uses a different separator from the rest of the file. A mark is a character
that may separate members.
"""

import re
from collections import Counter
from collections.abc import Sequence

from wecp.errors import InputError
from wecp.formats.reading import names as words
from wecp.formats.reading.numbers import is_number
from wecp.formats.sets.doubts import AS_MEMBERS, cells_of, has_word
from wecp.formats.tables.table import SAMPLE, Row

#: A cell that opens or closes a bracketed list.
_BRACKETED = re.compile(
    r"(.*[:=] ?|\w*\()?"  # perhaps a prefix, such as `s1 = ` or `set(`,
    r"[\[({]"  # then an opening bracket,
    r"(.*[\])}]|[^\])}]*)"  # which is closed at the cell's end or not at all: `{a}` or `{a`
    r"|c\(.*"  # or the start of a vector in R: `c(a`
    r"|[\])}]+"  # or only closing brackets
)

#: The marks that may separate the members of a list within one cell.
_LIST_MARKS = (";", ",", "|", "/", "\t", " ")

#: Words between spaces pass for members only if they occur at least this often, on average.
_USES_PER_MEMBER = 1.5


def check_cells(rows: list[Row], named_columns: Sequence[int] | None) -> None:
    """Refuse members in brackets, and a column that holds a list in each cell.

    `named_columns` are the columns of the members and the sets, if a header names them. Only those
    are then checked, and only for lists.
    """
    rows = rows[:SAMPLE]
    if named_columns:
        _check_lists(rows, named_columns)
        return
    _check_brackets(rows)
    widths = {len(row.cells) for row in rows[1:] or rows}
    if len(widths) == 1:  # rows of different lengths form no columns
        _check_lists(rows, range(widths.pop()))


def _check_brackets(rows: list[Row]) -> None:
    """Refuse the rows if at least half of them have a cell that opens or closes a bracket."""
    bracketed = [row for row in rows if any(map(_BRACKETED.fullmatch, row.cells))]
    if bracketed and 2 * len(bracketed) >= len(rows):
        raise InputError(
            f"line {bracketed[0].line}: the members stand in brackets; write each set on a line,"
            f" without brackets, quotes or other columns; {AS_MEMBERS}"
        )


def _check_lists(rows: list[Row], columns: Sequence[int]) -> None:
    """Refuse the rows if the only column, or some but not all of the `columns`, hold lists."""
    cells = {x: [row.cell(x) for row in rows] for x in columns}
    with_lists = [x for x in columns if any(_are_lists(cells[x], mark) for mark in _LIST_MARKS)]
    if not with_lists:
        return
    # If all of several columns look like lists, the marks are taken to be part of the labels.
    if len(columns) > 1 and len(with_lists) == len(columns):
        return
    # A table of lists has one row for each set, so in some column no cell repeats. If cells repeat
    # in both of two columns, each row may instead name one member and one set that holds it.
    if len(columns) == 2 and all(len(set(column)) < len(column) for column in cells.values()):
        return
    culprit = with_lists[-1]
    # Quote the column's longest cell. The first row may be a header, so it is the last resort.
    row = max(rows[1:] or rows, key=lambda row: len(row.cell(culprit)))
    raise InputError(
        f"line {row.line}: column {culprit + 1} holds a list in one cell,"
        f" {row.cell(culprit)[:40]!r}; keep only the column of members, without quotes and"
        " with commas between them, or name the layout with --format"
    )


def check_separators(rows: list[Row]) -> None:
    """Refuse a cell that holds another separator, if its parts occur as members elsewhere.

    An example is a line `a;b` in a file that also has the line `a,c`.
    """
    members = cells_of(rows)
    # If a row of several cells has a space in one, then members may hold spaces.
    members_hold_spaces = any(" " in "".join(cells) for _, cells in rows if any(cells[1:]))
    marks = ";,|\t" if members_hold_spaces else ";,|\t "
    for mark in marks:
        joined = {cell for cell in members if mark in cell}
        if not joined:
            continue
        known_members = members | _recurring_parts(joined, mark)
        for line, cells in rows:
            for cell in joined.intersection(cells):
                if _is_unsplit(cell, mark, known_members, alone=not any(cells[1:])):
                    raise InputError(
                        f"line {line}: {cell[:40]!r} has another separator than the rest;"
                        f" use one throughout; {AS_MEMBERS}"
                    )


def _recurring_parts(joined: set[str], mark: str) -> set[str]:
    """Return the parts that occur in several of the cells, as `a` does in `a;b` and `a;c`.

    Cells with a space do not count, and neither do parts between bars, such as `sp` in `sp|P04637`.
    """
    if mark == "|":
        return set()
    uses = Counter(part for cell in joined if " " not in cell for part in set(_split(cell, mark)))
    return {part for part, count in uses.items() if count > 1}


def _split(cell: str, mark: str) -> list[str]:
    return [part.strip() for part in cell.split(mark) if part.strip()]


def _are_lists(column: list[str], mark: str) -> bool:
    """Whether the cells of a column are lists of members separated by `mark`.

    A cell's *parts* are what lies between its marks. There are three signs of lists: a plural
    heading such as `authors`; cells of different lengths, as in `a;b` and `a;b;c`; and a part that
    occurs at different positions, as `b` does in `a;b` and `b;c`.
    """
    heading = column[0]
    is_plural_heading = heading.casefold().endswith("s") and words.is_role(heading)
    # Leave out the first cell if it may be a heading.
    may_be_heading = is_plural_heading or mark not in heading
    body = [cell for cell in (column[1:] if may_be_heading else column) if cell]
    parts_by_cell = {cell: _split(cell, mark) for cell in set(body)}
    lists = [parts for parts in parts_by_cell.values() if len(parts) > 1]
    if lists and is_plural_heading and mark in ";|":  # such as `ann;bob` under `authors`
        return True

    lengths = set(map(len, parts_by_cell.values()))
    lengths_vary = len(lengths) > 1 and max(lengths) > 2
    listed_parts = {part for parts in lists for part in parts}
    if mark == " " and not is_plural_heading and has_word(listed_parts):
        # The cells may be names of several words, such as `Ann Lee`, so stronger signs are needed.
        cells_are_unique = len(parts_by_cell) == len(body)
        uses_per_part = sum(map(len, lists)) / len(listed_parts)
        return lengths_vary and cells_are_unique and uses_per_part >= _USES_PER_MEMBER

    # The position of a part is no evidence if a cell could be a name such as `Lee, A.`.
    may_be_names = any(", " in cell for cell in body)
    half_are_lists = 2 * len(lists) >= len(parts_by_cell)
    return half_are_lists and (lengths_vary or (_a_part_moves(lists) and not may_be_names))


def _a_part_moves(lists: list[list[str]]) -> bool:
    """Whether some part occurs at two positions, as `b` does in `a;b` and `b;c`."""
    placements = {(position, part) for parts in lists for position, part in enumerate(parts)}
    return len(placements) > len({part for _, part in placements})


def _is_unsplit(cell: str, mark: str, members: set[str], alone: bool) -> bool:
    """Whether the cell is several members, and not one name such as `whole milk` or `Lee, A.`.

    `members` are the known members, and `alone` says whether the row has no cell after its first.
    """
    parts = _split(cell, mark)
    known_parts = sum(part in members for part in parts)
    if len(parts) < 2 or not known_parts:
        return False
    if " " in cell and len(parts) == 2 and has_word(parts):
        # It may be a name of two words, so both parts must be known members.
        return known_parts == 2
    # A cell such as `1,5` may be one number with a decimal comma, if its row has other cells.
    return alone or not all(map(is_number, parts))
