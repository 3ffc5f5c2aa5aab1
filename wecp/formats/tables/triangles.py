"""Half a matrix in rows that grow or shrink by one cell."""

from itertools import pairwise

from wecp.errors import InputError
from wecp.formats.reading.grid import is_entry
from wecp.formats.reading.numbers import is_cell, is_weight, rough
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.schema import Triangle
from wecp.formats.tables.table import Margins, Row


def is_triangle(rows: list[Row]) -> bool:
    """Whether these first rows are a lower or an upper triangle, below any header."""
    body = rows[1:] if rows and _is_headed(rows[0]) else rows
    steps = {len(two.cells) - len(one.cells) for one, two in pairwise(body)}
    if len(body) < 3 or steps not in ({1}, {-1}):
        return False
    cells = [cell for row in body for cell in row.cells[1:]]
    return all(map(is_entry, cells)) and any(map(is_weight, cells))


def _is_headed(top: Row) -> bool:
    """Whether the top row of a triangle names its columns."""
    cells = top.cells
    return len(cells) > 1 and (not cells[0] or not any(map(is_cell, cells)))


def triangle_of(all_rows: list[Row], above: int, options: ReadOptions) -> Triangle:
    """Return the layout of the triangle that stands below so many of these rows."""
    top = all_rows[above]
    names = top.filled if _is_headed(top) else []
    if names:
        above += 1
    firsts = [row.cells[0] for row in all_rows[above:]]
    as_named = sum(first in names for first in set(firsts)) >= len(firsts) - 1
    left = 1 if as_named or 2 * sum(map(is_entry, firsts)) < len(firsts) else 0
    if not left:
        firsts = []
    names = [name for name in names if name]
    rows = [Row(line, cells[left:]) for line, cells in all_rows[above:]]
    is_upper = len(rows[0].cells) > len(rows[-1].cells)
    if is_upper:  # seen from its end, it is a lower one
        rows = [Row(line, cells[::-1]) for line, cells in reversed(rows)]
        firsts, names = firsts[::-1], names[::-1]
    if len(rows[0].cells) > 1:
        raise InputError(f"line {rows[0].line}: the triangle lacks its shortest row")

    ends_early = is_upper and bool(firsts and names) and names[0] not in firsts
    lacks_a_row = bool(rows[0].cells) and (ends_early or not _has_diagonal(rows, firsts, names))
    if lacks_a_row and firsts:
        firsts = [name for name in names if name not in firsts][:1] + firsts
    labels = firsts or names
    count = len(rows) + 1 if lacks_a_row else len(rows)
    if not labels:
        options.warn(f"took the rows for one triangle of a matrix of {count:,} vertices")
    elif len(labels) != count:
        raise InputError(f"there are {len(labels)} labels for a triangle of {count} vertices")
    across = tuple(labels[::-1] if is_upper else labels) or None
    return Triangle(Margins(above, left, across, bool(left)), is_upper, lacks_a_row)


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
