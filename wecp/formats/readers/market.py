"""Matrix Market. SciPy's reader would round weights, and refuses files numbered from 0."""

from itertools import islice

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import (
    Column,
    Listing,
    at_lines,
    check_size,
    numbered,
    vertex_numbers,
)
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.table import Columns
from wecp.formats.tables.text import Text

_BANNER = (
    ("%%matrixmarket", "%matrixmarket"),
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric"),
)


def read(data: bytes, options: ReadOptions) -> Listing:
    """The square matrix in a Matrix Market file."""
    banner = data[:200].lstrip().partition(b"\n")[0].decode(errors="replace").lower().split()
    if len(banner) != 5 or any(word not in ok for word, ok in zip(banner, _BANNER, strict=True)):
        raise InputError("line 1: expected `%%MatrixMarket matrix`, real and general or symmetric")
    sparse, general = banner[2] == "coordinate", banner[4] == "general"
    table = Text(data)
    rows = list(islice(table, 2))
    line, sizes = rows[0] if rows else (1, [])
    if len(sizes) != 2 + sparse or not all(size.isdecimal() and len(size) < 30 for size in sizes):
        raise InputError(f"line {line}: expected the size of the matrix")
    n, across = int(sizes[0]), int(sizes[1])
    if n != across:
        raise InputError(f"line {line}: the matrix is {n} by {across}, not square")
    promised = int(sizes[2]) if sparse else n * n if general else n * (n + 1) // 2
    check_size(n, promised)
    if not sparse:
        return _dense(table, n, general, promised)

    ends, weights, place = Columns(Column.of([]), None, str)
    if rows[1:]:
        weight = None if banner[3] == "pattern" else 2
        ends, weights, place = table.columns(rows[1], 3 if weight else 2, (0, 1), weight)
    _check_count(len(ends.codes) // 2, promised)
    first = 0 if "0" in ends.values and str(n) not in ends.values else 1
    if first == 0:
        options.warn("the vertices are numbered from 0, though Matrix Market numbers from 1")
    both = vertex_numbers(ends, n, first, lambda end: place(end // 2))
    labels = numbered(n, first)
    return Listing("Matrix Market", labels, both[::2], both[1::2], weights, place, mirrored=general)


def _dense(table: Text, n: int, general: bool, promised: int) -> Listing:
    """Entries run down the columns, and in a symmetric matrix from the diagonal down."""
    entries = [(line, cell) for line, cells in islice(table, 1, None) for cell in cells]
    _check_count(len(entries), promised)
    heads, tails = np.divmod(np.arange(n * n), n) if general else np.triu_indices(n)
    weights, place = Column.of(cell for _, cell in entries), at_lines([line for line, _ in entries])
    return Listing("Matrix Market", numbered(n, 1), tails, heads, weights, place, mirrored=general)


def _check_count(found: int, promised: int) -> None:
    if found != promised:
        raise InputError(f"the header promises {promised:,} entries, but there are {found:,}")


FORMATS = [Format("mtx", read, opening=rb"(?i)\s*%%?MatrixMarket\b")]
