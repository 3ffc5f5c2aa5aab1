"""Matrices of NumPy and SciPy, saved as .npy and .npz."""

import io
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.graphs.arrays import checked_size, from_matrix
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing, check_size, numbered
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.source import damaged, zip_members


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the entries of the one matrix in a .npy or .npz file. No pickle is ever loaded."""
    with damaged("NumPy"):
        matrix = np.load(io.BytesIO(data), allow_pickle=False)
        if not isinstance(matrix, np.ndarray):  # a .npz file, which is an archive of named arrays
            archive = matrix
            is_sparse = "format" in archive  # SciPy saves the sparse format under that name
            matrix = _sparse(data, archive) if is_sparse else _only_array(archive, options)
    n = checked_size(matrix)
    return from_matrix(matrix, labels=numbered(n))


def _sparse(data: bytes, archive: Any) -> Any:
    """Return the SciPy sparse matrix in `data`, once its size and its indices are checked.

    `archive` is what NumPy has opened of the same data.
    """
    from scipy.sparse import load_npz

    check_size(int(archive["shape"].max()))
    matrix: Any = load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):  # only the compressed formats have it
        matrix.check_format(full_check=True)
    return matrix.tocoo()


def _only_array(archive: Any, options: ReadOptions) -> Any:
    """Return the archive's array that `--weight` names, or else its only one."""
    names = [options.weight] if options.weight in archive.files else archive.files
    if len(names) != 1:
        raise InputError(f"it holds the arrays {names}; choose one with --weight NAME")
    return np.asarray(archive[names[0]])


def _is_archive(data: bytes, _: str) -> bool:
    """Whether the data are a zip archive of nothing but .npy files."""
    members = zip_members(data)
    return bool(members) and all(name.endswith(".npy") for name in members)


FORMATS = [
    Format("npy", read, opening=rb"\x93NUMPY", is_binary=True),
    Format("npz", read, fits=_is_archive, is_binary=True),
]
