"""Signs that a cell is not one member: brackets, a whole list, or a second separator."""

import re
from collections import Counter
from collections.abc import Sequence

from wecp.errors import InputError
from wecp.formats.reading import names as words
from wecp.formats.reading.numbers import is_number
from wecp.formats.sets.doubts import AS_MEMBERS, cells_of, has_word
from wecp.formats.tables.table import SAMPLE, Row

_BRACKETED = re.compile(r"(.*[:=] ?|\w*\()?[\[({](.*[\])}]|[^\])}]*)|c\(.*|[\])}]+")
_LIST_MARKS = (";", ",", "|", "/", "\t", " ")


def check_cells(rows: list[Row], columns: Sequence[int] | None) -> None:
    """Refuse brackets, and lists in the cells of these columns. None stands for all."""
    rows = rows[:SAMPLE]
    bracketed = [row for row in rows if any(map(_BRACKETED.fullmatch, row.cells))]
    if bracketed and 2 * len(bracketed) >= len(rows) and not columns:
        raise InputError(
            f"line {bracketed[0].line}: the members stand in brackets; write each set on a line,"
            f" without brackets, quotes or other columns; {AS_MEMBERS}"
        )
    widths = {len(row.cells) for row in rows[1:] or rows}
    columns = columns or range(widths.pop() if len(widths) == 1 else 0)
    cells = {x: [row.cell(x) for row in rows] for x in columns}
    lists = [x for x in columns if any(_are_lists(cells[x], mark) for mark in _LIST_MARKS)]
    # A table of lists has one row for each set, so in some column nothing repeats.
    keyed = any(len(set(column)) == len(column) for column in cells.values())
    if lists and len(lists) < max(len(columns), 2) and (keyed or len(columns) != 2):
        row = max(rows[1:] or rows, key=lambda row: len(row.cell(lists[-1])))
        raise InputError(
            f"line {row.line}: column {lists[-1] + 1} holds a list in one cell,"
            f" {row.cell(lists[-1])[:40]!r}; keep only the column of members, without quotes and"
            " with commas between them, or name the layout with --format"
        )


def check_separators(rows: list[Row]) -> None:
    """Refuse a cell that has not come apart, though its parts are members elsewhere."""
    members = cells_of(rows)
    spaced = any(" " in "".join(cells) for _, cells in rows if any(cells[1:]))
    for mark in ";,|\t" if spaced else ";,|\t ":
        joined = {cell for cell in members if mark in cell}
        uses = Counter(p for cell in joined if " " not in cell for p in set(_split(cell, mark)))
        known = members | {part for part, count in uses.items() if count > 1 and mark != "|"}
        for line, cells in rows if joined else ():
            for cell in joined.intersection(cells):
                if _is_unsplit(cell, mark, known, alone=not any(cells[1:])):
                    raise InputError(
                        f"line {line}: {cell[:40]!r} has another separator than the rest;"
                        f" use one throughout; {AS_MEMBERS}"
                    )


def _split(cell: str, mark: str) -> list[str]:
    return [part.strip() for part in cell.split(mark) if part.strip()]


def _are_lists(column: list[str], mark: str) -> bool:
    """Whether the mark cuts the cells into parts that differ in number or change places."""
    top = column[0]
    plural = top.casefold().endswith("s") and words.is_role(top)
    is_headed = plural or mark not in top
    body = [cell for cell in (column[1:] if is_headed else column) if cell]
    split = [_split(cell, mark) for cell in set(body)]
    lists = [parts for parts in split if len(parts) > 1]
    if lists and plural and mark in ";|":
        return True
    places = {place for parts in lists for place in enumerate(parts)}
    members = {part for _, part in places}
    moving = len(members) < len(places) and not any(", " in cell for cell in body)
    uneven = len(set(map(len, split))) > 1 and max(map(len, split)) > 2
    if mark == " " and not plural and has_word(members):  # they may be names of several words
        recurring = len(split) == len(body) and 3 * len(members) <= 2 * sum(map(len, lists))
        return uneven and recurring
    return 2 * len(lists) >= len(split) and (moving or uneven)


def _is_unsplit(cell: str, mark: str, members: set[str], alone: bool) -> bool:
    """Whether the cell is several members, and not one name such as `whole milk` or `Lee, A.`."""
    parts = _split(cell, mark)
    known = sum(part in members for part in parts)
    if len(parts) < 2 or not known:
        return False
    if " " in cell and len(parts) == 2 and has_word(parts):
        return known == 2
    return alone or not all(map(is_number, parts))
