"""Half a matrix in rows that grow or shrink by one cell."""

from itertools import pairwise

from wecp.errors import InputError
from wecp.formats.reading.grid import is_entry
from wecp.formats.reading.numbers import is_cell, is_weight, rough
from wecp.formats.reading.options import Options
from wecp.formats.tables.cells import Row


def is_triangle(rows: list[Row]) -> bool:
    """Whether these first rows are a lower or an upper triangle, below any header."""
    body = rows[_is_headed(rows) :] if rows else []
    steps = {len(two.cells) - len(one.cells) for one, two in pairwise(body)}
    if len(body) < 3 or steps not in ({1}, {-1}):
        return False
    cells = [cell for row in body for cell in row.cells[1:]]
    return all(map(is_entry, cells)) and any(map(is_weight, cells))


def _is_headed(rows: list[Row]) -> bool:
    cells = rows[0].cells
    return len(cells) > 1 and (not cells[0] or not any(map(is_cell, cells)))


def squared(rows: list[Row], options: Options) -> tuple[list[str] | None, list[Row]]:
    """The labels of a triangle if it has any, and its whole matrix with the other half blank."""
    names = rows[0].filled if _is_headed(rows) else []
    body = rows[bool(names) :]
    firsts = [row.cells[0] for row in body]
    as_named = sum(first in names for first in set(firsts)) >= len(firsts) - 1
    labelled = as_named or 2 * sum(map(is_entry, firsts)) < len(firsts)
    firsts, body = firsts * labelled, [Row(line, cells[labelled:]) for line, cells in body]
    if len(body[0].cells) < len(body[-1].cells):
        return _lower(body, firsts, names, options)
    if firsts and names and names[-1] not in firsts:  # the last row would be empty
        firsts, body = [*firsts, names[-1]], [*body, Row(body[-1].line, [])]
    labels, square = _lower(_turned(body), firsts[::-1], names[::-1], options)
    return labels and labels[::-1], _turned(square)


def _turned(rows: list[Row]) -> list[Row]:
    """Seen from its end, an upper triangle is a lower one."""
    return [Row(line, cells[::-1]) for line, cells in reversed(rows)]


def _lower(
    rows: list[Row], firsts: list[str], names: list[str], options: Options
) -> tuple[list[str] | None, list[Row]]:
    names = list(filter(None, names))
    if len(rows[0].cells) > 1:
        raise InputError(f"line {rows[0].line}: the triangle lacks its shortest row")
    if rows[0].cells and not _has_diagonal(rows, firsts, names):
        rows = [Row(rows[0].line, []), *rows]
        firsts = [name for name in names if name not in firsts][:1] + firsts if firsts else []
    if not firsts and not names:
        options.warn(f"took the rows for one triangle of a matrix of {len(rows):,} vertices")
    labels = firsts or names
    if labels and len(labels) != len(rows):
        raise InputError(f"there are {len(labels)} labels for a triangle of {len(rows)} vertices")
    square = [Row(line, cells + [""] * (len(rows) - len(cells))) for line, cells in rows]
    return labels or None, square


def _has_diagonal(rows: list[Row], firsts: list[str], names: list[str]) -> bool:
    """Whether the rows end on the diagonal, and not beside it."""
    if firsts and len(names) <= len(rows):
        return not names or firsts[-1] in names
    if names and not firsts:
        return len(names) == len(rows)
    numbers = [list(map(rough, row.cells)) for row in rows]
    diagonal = [row[-1] for row in numbers]
    # No edge is heavier than a vertex at its end.
    return not any(diagonal) or all(
        weight <= min(diagonal[u], diagonal[v])
        for u, row in enumerate(numbers)
        for v, weight in enumerate(row)
    )
