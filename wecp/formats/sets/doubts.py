"""Signs that the cells of a table are not all members, so that reading it would be a guess."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from string import digits

from wecp.errors import InputError
from wecp.formats.reading import names as words
from wecp.formats.reading.grid import is_tick
from wecp.formats.reading.numbers import is_number, is_wildcard
from wecp.formats.reading.options import Options
from wecp.formats.tables.cells import SAMPLE, Row
from wecp.formats.tables.header import form

#: From so many rows on, a column in which nothing recurs is no accident.
_MANY_ROWS = 10

_AS_MEMBERS = "--format lines takes every cell for a member"
_BRACKETED = re.compile(r"(.*[:=] ?|\w*\()?[\[({](.*[\])}]|[^\])}]*)|c\(.*|[\])}]+")
_LIST_MARKS = (";", ",", "|", "/", "\t", " ")


def check_cells(rows: list[Row], columns: Sequence[int] | None) -> None:
    """Refuse brackets, and lists in the cells of these columns. None stands for all."""
    rows = rows[:SAMPLE]
    bracketed = [row for row in rows if any(map(_is_bracketed, row.cells))]
    if bracketed and 2 * len(bracketed) >= len(rows) and not columns:
        raise InputError(
            f"line {bracketed[0].line}: the members stand in brackets; write each set on a line,"
            f" without brackets, quotes or other columns; {_AS_MEMBERS}"
        )
    widths = {len(row.cells) for row in rows[len(rows) > 1 :]}
    columns = columns or range(widths.pop() if len(widths) == 1 else 0)
    lists = [x for x in columns if _are_lists([row.cell(x) for row in rows])]
    if lists and len(lists) < max(len(columns), 2):
        row = max(rows[1:] or rows, key=lambda row: len(row.cell(lists[-1])))
        raise InputError(
            f"line {row.line}: column {lists[-1] + 1} holds a list in one cell,"
            f" {row.cell(lists[-1])[:40]!r}; keep only the column of members, without quotes and"
            " with commas between them, or name the layout with --format"
        )


def check_lines(rows: list[Row], options: Options) -> None:
    """Refuse rows that hold more than the members of one set each."""
    if ticked := [row for row in rows[:SAMPLE] if _repeats_tick(row)]:
        raise InputError(
            f"line {ticked[0].line}: these cells are entries of an incidence table; keep only its"
            f" labels and entries, and use --format incidence; {_AS_MEMBERS}"
        )
    if len(rows) < 2:
        return
    _check_separators(rows)
    if options.header is None and _is_header(rows[0], rows[1:]):
        raise InputError(
            f"line {rows[0].line} could be a header or a set; say which with --header or"
            " --no-header, or use --format memberships for a member and its set in each row"
        )
    if (column := _odd_column(rows)) is not None:
        raise InputError(
            f"line {rows[0].line}: {rows[0].filled[column]!r} and the rest of its column may be"
            " names, descriptions or weights; remove that column, or use --format gmt for GMT or"
            f" --format memberships for a member and its set in each row; {_AS_MEMBERS}"
        )
    if _has_own_firsts(rows) and _has_word(row.cells[0] for row in rows):
        options.warn("the first cells recur nowhere; if they name the sets, remove them")


def counts_up(names: set[str]) -> bool:
    """Whether the names differ only in a final number, as g1 and g2 do."""
    stems = _stems(names)
    return len(stems) == 1 and stems != {""}


def _stems(names: Iterable[str]) -> set[str]:
    return {name.rstrip(digits) for name in names}


def _cells(rows: Iterable[Row]) -> set[str]:
    return {cell for row in rows for cell in row.cells if not is_wildcard(cell)}


def _is_bracketed(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell))


def _repeats_tick(row: Row) -> bool:
    ticks = [cell for cell in row.cells if is_tick(cell) and len(cell) > 1]
    return len(set(ticks)) < len(ticks)


def _split(cell: str, mark: str) -> list[str]:
    return [part.strip() for part in cell.split(mark) if part.strip()]


def _are_lists(column: list[str]) -> bool:
    """Whether the cells have several parts, which differ in number or change places."""
    top = column[0]
    plural = top.casefold().endswith("s") and words.is_role(top)
    for mark in _LIST_MARKS:
        cells = set(column[mark not in top or mark == " " :]) - {""}
        lists = [parts for cell in cells if len(parts := _split(cell, mark)) > 1]
        places = {place for parts in lists for place in enumerate(parts)}
        parts = {part for _, part in places}
        if lists and plural and mark in ";|":
            return True
        if 2 * len(lists) < len(cells) or (mark == " " and not plural and _has_word(parts)):
            continue
        lengths = {len(_split(cell, mark)) for cell in cells}
        moving = len(parts) < len(places) and not any(", " in cell for cell in cells)
        if moving or (len(lengths) > 1 and max(lengths) > 2):
            return True
    return False


def _has_word(cells: Iterable[str]) -> bool:
    return "word" in map(form, cells)


def _check_separators(rows: list[Row]) -> None:
    """Refuse a cell that has not come apart, though its parts are members elsewhere."""
    members = _cells(rows)
    spaced = any(" " in cell for cell in _cells(row for row in rows if row.width > 1))
    for mark in ";,|\t" + " " * (not spaced):
        joined = {cell for cell in members if mark in cell}
        parts = Counter(p for cell in joined if " " not in cell for p in set(_split(cell, mark)))
        known = members | {part for part, count in parts.items() if count > 1 and mark != "|"}
        for line, cells in rows if joined else ():
            for cell in joined.intersection(cells):
                if _is_unsplit(cell, mark, known, alone=not any(cells[1:])):
                    raise InputError(
                        f"line {line}: {cell[:40]!r} has another separator than the rest;"
                        f" use one throughout; {_AS_MEMBERS}"
                    )


def _is_unsplit(cell: str, mark: str, members: set[str], alone: bool) -> bool:
    """A name may have two parts of which one is a member, as `whole milk` and `Lee, A.` have."""
    parts = _split(cell, mark)
    known = sum(part in members for part in parts)
    if len(parts) < 2 or not known:
        return False
    if " " in cell and len(parts) == 2 and _has_word(parts):
        return known == 2
    return alone or not all(map(is_number, parts))


def _is_header(top: Row, below: list[Row]) -> bool:
    """Whether a row's cells occur nowhere else, and are known names or unlike all the others."""
    names, members = _cells([top]), _cells(below)
    if not top.cells[0] and all(row.cells[0] for row in below):
        return True
    if not names or not _stems(names).isdisjoint(_stems(members)):
        return False
    known = 2 * sum(words.is_role(name.rstrip(digits)) for name in names) >= len(names)
    unlike = len(below) > 1 and set(map(form, names)).isdisjoint(map(form, members))
    if top.width < max(row.width for row in below) - 1:
        return known or (unlike and _has_word(names))
    numeric = any(all(is_number(row.cell(x)) for row in below) for x in range(top.width))
    padded = any(row.width < len(row.cells) == top.width for row in below)
    joined = len(members) < sum(len(_cells([row])) for row in below)
    return known or unlike or numeric or (padded and joined) or _numbers_columns(top.filled)


def _numbers_columns(names: list[str]) -> bool:
    """Whether the row ends as `V2 V3` or `Item 2, Item 3` do, and not as two genes may."""
    stem = names[-1].rstrip(digits)
    generic = stem in ("", "V", "X") or (len(stem) > 1 and not stem.isupper())
    ends = ([f"{stem}{len(names) - i - 1}", f"{stem}{len(names) - i}"] for i in range(3))
    return generic and names[-2:] in ends


def _odd_column(rows: list[Row]) -> int | None:
    """The first, the second or the last column, if it is set apart from all other cells."""
    if min(row.width for row in rows) < 2:
        return None
    for x in (0, -1, 1):
        own = {row.filled[x] for row in rows}
        rest = [cell for row in rows for cell in row.filled[x + 1 or row.width :] or row.filled[:x]]
        if not own.isdisjoint(rest):
            continue
        unlike = set(map(_form, own)).isdisjoint(map(_form, set(rest)))
        counting = _is_numbering(own) and _stems(own).isdisjoint(_stems(rest))
        unique = len(own) == len(rows) >= _MANY_ROWS and 2 * len(set(rest)) < len(rest)
        if unlike or counting or unique:
            return x
    later = [Row(line, cells[1:]) for line, cells in rows]
    described = _has_own_firsts(rows) and _stands_apart(later) and min(r.width for r in rows) > 2
    return 0 if described or _are_records(rows) else None


def _stands_apart(rows: list[Row]) -> bool:
    """Whether members recur, but none that begins a row does so further right."""
    rest = [cell for row in rows for cell in row.filled[1:]]
    return len(set(rest)) < len(rest) and {row.cell(0) for row in rows}.isdisjoint(rest)


def _has_own_firsts(rows: list[Row]) -> bool:
    """Whether rows of different lengths each begin with a cell that occurs nowhere else."""
    unique = len({row.cells[0] for row in rows}) == len(rows) > 2
    return unique and len({row.width for row in rows}) > 1 and _stands_apart(rows)


def _is_numbering(names: set[str]) -> bool:
    """Whether the names count as s1 and s2 do. Two in capitals may be genes."""
    stem = min(_stems(names))
    enough = len(names) > 2 or (len(names) == 2 and (len(stem) == 1 or not stem.isupper()))
    return enough and counts_up(names) and stem[0].isalpha()


def _form(cell: str) -> str:
    return "id" if "_" in cell or ":" in cell else form(cell)


def _are_records(rows: list[Row]) -> bool:
    """Whether each of three columns or more has its own few values, as in a table of facts."""
    if len(rows) < 4 or len({row.width for row in rows}) > 1 or rows[0].width < 3:
        return False
    columns = [{row.cells[x] for row in rows} for x in range(rows[0].width)]
    apart = sum(map(len, columns)) == len(cells := _cells(rows))
    return apart and sum(len(c) < len(rows) for c in columns) > 1 and _has_word(cells)
