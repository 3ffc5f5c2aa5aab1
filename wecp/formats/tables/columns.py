"""Chosen columns of a table, row by row or, for a long regular text, all at once."""

from array import array
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wecp.errors import InputError
from wecp.formats.reading.listing import Column, Place, at_lines
from wecp.formats.tables import bulk
from wecp.formats.tables.cells import Row, Text

#: Below this size, row by row is as fast.
BULK_BYTES = 10_000

_SEPARATOR_HINT = (
    "; each end of a pair needs its own column, with one separator throughout:"
    " a tab, a comma, a semicolon, a bar or a space"
)


class Columns(NamedTuple):
    """The two ends of each edge, in turn, and the weights."""

    ends: Column
    weights: Column | None
    place: Place


def read_columns(
    table: Iterable[Row], first: Row, width: int, ends: tuple[int, int], weight: int | None
) -> Columns:
    """These columns of the rows from `first` on. Every row has to have `width` cells."""
    if isinstance(table, Text) and len(table.data) >= BULK_BYTES:
        try:
            return Columns(*bulk.read(table, first, width, ends, weight))
        except bulk.Irregular:
            pass

    lines, weights = array("q"), []
    known: dict[str, str] = {}  # one string for all equal weights

    def labels() -> Iterator[str]:
        for line, cells in table:
            if line < first.line:
                continue
            if len(cells) < width:
                hint = _SEPARATOR_HINT * (len(cells) == 1)
                raise InputError(f"line {line}: a field is missing ({len(cells)} of {width}){hint}")
            if any(cells[width:]):
                raise InputError(
                    f"line {line}: {len(cells)} fields where {width} are expected;"
                    " put quotes around a label or a number that holds the separator"
                )
            lines.append(line)
            if weight is not None:
                weights.append(known.setdefault(cells[weight], cells[weight]))
            yield cells[ends[0]]
            yield cells[ends[1]]

    both = Column.of(labels())
    return Columns(both, None if weight is None else Column.of(weights), at_lines(lines))
