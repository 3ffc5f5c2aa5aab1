"""Turn a NumPy array or a SciPy sparse matrix into a `Listing`, the unchecked list of edges."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import Column, Listing, check_size
from wecp.formats.reading.options import ReadOptions


def checked_size(matrix: Any) -> int:
    """Return the number of rows. Raise `InputError` if the matrix is not square, or is too big."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"expected a square matrix, not one of shape {matrix.shape}")
    check_size(matrix.shape[0])
    return int(matrix.shape[0])


def from_matrix(matrix: Any, labels: Sequence[Hashable]) -> Listing:
    """Return the listing of a dense matrix's nonzero entries, or of a sparse one's stored ones."""
    if matrix.dtype.kind not in "biufO":  # booleans, integers, floats or Python objects
        raise InputError(f"expected a matrix of real numbers, not of {matrix.dtype}")
    if isinstance(matrix, np.ndarray):
        # An object such as None or pandas.NA is listed too. A later step takes it for an unknown
        # weight, or refuses it. `pandas.NA == 0` has no truth value, hence `is not True`.
        is_not_zero = np.vectorize(lambda x: (x == 0) is not True, [bool])
        tails, heads = np.nonzero(is_not_zero(matrix) if matrix.dtype == object else matrix)
        entries = matrix[tails, heads]
    else:
        cells = matrix.tocoo(copy=True)
        # A cell may be stored several times. Widen small integers, so that the sums do not wrap.
        if cells.dtype.kind in "iu" and cells.dtype.itemsize < np.dtype(np.int64).itemsize:
            cells.data = cells.data.astype(np.int64)
        cells.sum_duplicates()
        tails, heads, entries = cells.row, cells.col, cells.data

    def place(entry: int) -> str:
        """Return where an entry stands, for an error message."""
        return f"row {labels[tails[entry]]!r}, column {labels[heads[entry]]!r}"

    weights = Column.of_any(entries)
    listing = Listing("NumPy matrix", labels, tails, heads, weights, place, mirrored=True)
    return replace(listing, has_ticks=matrix.dtype.kind == "b", omits_zeros=True)


def warn_of_products(matrix: Any, options: ReadOptions) -> None:
    """Warn if the matrix seems to be a product B @ B.T that was computed in too small a type.

    B is a 0/1 matrix of vertices by sets, so the product should count the sets that two vertices
    share. A product of booleans loses the counts, and one of bytes may overflow. An overflow shows
    as an entry larger than any on the diagonal, which a true product cannot have.
    """
    diagonal = matrix.diagonal()
    if not diagonal.any() or options.ignore_diagonal:
        return
    remedy = "use B.astype(int), or wecp.read(graph, ignore_diagonal=True) to drop the diagonal"
    if matrix.dtype.kind == "b":
        options.warn(f"a product B @ B.T of truth values does not count the sets; {remedy}")
    elif matrix.dtype.itemsize == 1 and diagonal.all():
        entries = matrix if isinstance(matrix, np.ndarray) else matrix.tocoo().data
        if entries.max() > diagonal.max():
            options.warn(f"a product B @ B.T in {matrix.dtype} may have overflowed; {remedy}")
