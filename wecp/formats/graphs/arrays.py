"""Matrices of NumPy and SciPy."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import Column, Listing, check_size
from wecp.formats.reading.options import ReadOptions


def order(matrix: Any) -> int:
    """The number of rows of a matrix that has to be square."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"expected a square matrix, not one of shape {matrix.shape}")
    check_size(matrix.shape[0])
    return int(matrix.shape[0])


def from_matrix(matrix: Any, labels: Sequence[Hashable]) -> Listing:
    """The entries of a square array or sparse matrix that are not 0."""
    if matrix.dtype.kind not in "biufO":
        raise InputError(f"expected a matrix of real numbers, not of {matrix.dtype}")
    if isinstance(matrix, np.ndarray):
        # An object such as None or pandas.NA is listed too, to be a wildcard or to be refused.
        stated = np.vectorize(lambda x: (x == 0) is not True, [bool])
        tails, heads = np.nonzero(stated(matrix) if matrix.dtype == object else matrix)
        entries = matrix[tails, heads]
    else:
        cells = matrix.tocoo(copy=True)
        if cells.dtype.kind in "iu" and cells.dtype.itemsize < 8:  # or repeats would overflow
            cells.data = cells.data.astype(np.int64)
        cells.sum_duplicates()
        tails, heads, entries = cells.row, cells.col, cells.data

    def place(entry: int) -> str:
        return f"row {labels[tails[entry]]!r}, column {labels[heads[entry]]!r}"

    weights = Column.of_any(entries)
    listing = Listing("NumPy matrix", labels, tails, heads, weights, place, mirrored=True)
    return replace(listing, has_truths=matrix.dtype.kind == "b", omits_zeros=True)


def warn_of_products(matrix: Any, options: ReadOptions) -> None:
    """Warn if the matrix may be a product B @ B.T of truth values, or of bytes that wrapped
    round.
    """
    own = matrix.diagonal()
    if not own.any() or options.ignore_diagonal:
        return
    remedy = "use B.astype(int), or wecp.read(graph, ignore_diagonal=True) to drop the diagonal"
    if matrix.dtype.kind == "b":
        options.warn(f"a product B @ B.T of truth values does not count the sets; {remedy}")
    elif matrix.dtype.itemsize == 1 and own.all():
        entries = matrix if isinstance(matrix, np.ndarray) else matrix.tocoo().data
        if entries.max() > own.max():
            options.warn(f"a product B @ B.T in {matrix.dtype} may have overflowed; {remedy}")
