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
from wecp.formats.tables.table import Columns, Row
from wecp.formats.tables.text import Text

#: What each of the five words of the first line may be, in lower case.
_BANNER = (
    ("%%matrixmarket", "%matrixmarket"),
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric"),
)

#: How many bytes at the start of the file are searched for that line.
_BANNER_BYTES = 200

#: The most digits in a number on the line of sizes.
_SIZE_DIGITS = 29


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the entries of the square matrix in a Matrix Market file."""
    _, _, layout, field, symmetry = _banner(data)
    is_sparse = layout == "coordinate"
    is_general = symmetry == "general"  # both halves are listed, and must mirror each other
    table = Text(data)  # its rows leave out comments, and so the banner too
    first_rows = list(islice(table, 2))  # the sizes, and the first entry
    n, promised = _sizes(first_rows[0] if first_rows else Row(1, []), is_sparse, is_general)
    check_size(n, promised)
    if not is_sparse:
        return _dense(table, n, is_general, promised)

    if len(first_rows) < 2:  # there are no entries, so `place` (an entry's line) is never used
        columns = Columns(ends=Column.of([]), weights=None, place=str)
    elif field == "pattern":  # the entries have no values
        columns = table.columns(first_rows[1], width=2, ends=(0, 1), weight=None)
    else:
        columns = table.columns(first_rows[1], width=3, ends=(0, 1), weight=2)
    _check_count(len(columns.ends.codes) // 2, promised)  # each entry has two ends
    return _sparse(columns, n, is_general, options)


def _banner(data: bytes) -> list[str]:
    """Return the five words of the first line in lower case, if such a matrix can be read."""
    line = data[:_BANNER_BYTES].lstrip().partition(b"\n")[0]
    words = line.decode(errors="replace").lower().split()
    is_known = len(words) == len(_BANNER) and all(
        word in allowed for word, allowed in zip(words, _BANNER, strict=True)
    )
    if not is_known:
        raise InputError("line 1: expected `%%MatrixMarket matrix`, real and general or symmetric")
    return words


def _sizes(row: Row, is_sparse: bool, is_general: bool) -> tuple[int, int]:
    """Return the order of the matrix and how many entries must follow, from the line of sizes."""
    line, sizes = row
    expected = 3 if is_sparse else 2
    are_numbers = all(size.isdecimal() and len(size) <= _SIZE_DIGITS for size in sizes)
    if len(sizes) != expected or not are_numbers:
        raise InputError(f"line {line}: expected the size of the matrix")
    n, across = int(sizes[0]), int(sizes[1])
    if n != across:
        raise InputError(f"line {line}: the matrix is {n} by {across}, not square")
    if is_sparse:
        return n, int(sizes[2])
    if is_general:
        return n, n * n
    return n, n * (n + 1) // 2


def _sparse(columns: Columns, n: int, is_general: bool, options: ReadOptions) -> Listing:
    """Return the entries of the layout `coordinate`, whose vertices may be numbered from 0."""
    # `ends` runs row, column, row, column, ..., and `ends.values` has its distinct texts.
    # `place(i)` says for a message where entry i stands in the file.
    ends, weights, place = columns
    first = 0 if "0" in ends.values and str(n) not in ends.values else 1
    if first == 0:
        options.warn("the vertices are numbered from 0, though Matrix Market numbers from 1")
    both = vertex_numbers(ends, n, first, lambda end: place(end // 2))
    tails, heads = both[::2], both[1::2]
    labels = numbered(n, first)
    return Listing("Matrix Market", labels, tails, heads, weights, place, mirrored=is_general)


def _dense(table: Text, n: int, is_general: bool, promised: int) -> Listing:
    """Return the entries of the layout `array`.

    They run down the columns, and in a symmetric matrix from the diagonal down.
    """
    entries = [(line, cell) for line, cells in islice(table, 1, None) for cell in cells]
    _check_count(len(entries), promised)
    # Each entry's column is its head, and its row is its tail.
    if is_general:
        heads, tails = np.divmod(np.arange(n * n), n)
    else:
        heads, tails = np.triu_indices(n)  # all pairs with head ≤ tail, sorted by head
    weights = Column.of(cell for _, cell in entries)
    place = at_lines([line for line, _ in entries])
    labels = numbered(n, 1)
    return Listing("Matrix Market", labels, tails, heads, weights, place, mirrored=is_general)


def _check_count(found: int, promised: int) -> None:
    """Refuse a file with more or fewer entries than its header promises."""
    if found != promised:
        raise InputError(f"the header promises {promised:,} entries, but there are {found:,}")


FORMATS = [Format("mtx", read, opening=rb"(?i)\s*%%?MatrixMarket\b")]
