"""Write and read an answer as its membership matrix B, in Matrix Market, .npz or .npy.

B is a 0/1 matrix with a row for each vertex and a column for each clique. The *header* holds what B
does not, such as the labels. It stands in comments in Matrix Market and in further arrays in .npz,
and .npy has none.

With `distinct`, cliques have real weights and each counts once, however heavy. A *fit* is an answer
that only approximates the graph, and leaves an *error*.
"""

import io
import json
import re
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from wecp.answers import FitData, ResultData
from wecp.errors import InputError
from wecp.formats import views
from wecp.formats.solutions.saved import Saved, error_in, marks, weight_of
from wecp.formats.writing.versions import FORMAT, check_format, in_chunks
from wecp.instance import exact_text

_HEADER_WIDTH = 900  # Matrix Market allows 1024 characters a line

#: Stands in for a missing header. The rows are then the graph's vertices in order.
_BARE: dict[str, Any] = {"format": FORMAT, "distinct": False, "labels": None, "weights": []}


def _header(result: ResultData | FitData) -> dict[str, Any]:
    """Return the header: the format version, a fit's error, the objective, labels and weights.

    Weights are listed only with `distinct`. Otherwise a clique of weight w has w columns in B.
    """
    weights = [exact_text(clique.weight) for clique in result.cliques or () if result.distinct]
    labels = [str(label) for label in result.labels]
    return marks(result) | {"distinct": result.distinct, "labels": labels, "weights": weights}


def _saved(matrix: Any, header: Mapping[str, Any]) -> Saved:
    """Return the columns of a matrix as cliques, with the labels and weights of its header."""
    from scipy.sparse import csc_array

    check_format(header["format"])
    columns = csc_array(matrix)
    bare = header["labels"] is None
    labels = range(columns.shape[0]) if bare else list(map(str, header["labels"]))
    columns.eliminate_zeros()
    if columns.shape[0] != len(labels) or (columns.data != 1).any():
        raise InputError(f"expected a 0/1 matrix with {len(labels)} rows")
    weights = list(header["weights"]) or [1] * columns.shape[1]
    # The rows of the ones in each column. The split leaves an empty piece at the end.
    members = np.split(columns.indices, columns.indptr[1:])[:-1]
    cliques = [
        ([labels[v] for v in rows], weight_of(weight, place="a column"))
        for rows, weight in zip(members, weights, strict=True)
    ]
    claims = {"distinct": bool(header["distinct"]), "labels": labels}
    claims["unfinished"] = "unfinished" in header
    error = error_in(header, place="the error")
    nonempty = [(vertices, weight) for vertices, weight in cliques if vertices]
    return Saved(nonempty, claims, error)


def write_mtx(result: ResultData | FitData, stream: IO[bytes]) -> None:
    from scipy.io import mmwrite

    lines = (f" wecp {chunk}" for chunk in in_chunks(_header(result), _HEADER_WIDTH))
    mmwrite(
        stream,
        views.matrix(result, sparse=True),
        "\n".join(lines),
        field="integer",
        symmetry="general",
    )


def read_mtx(data: bytes) -> Saved:
    from scipy.io import mmread

    text = b"".join(re.findall(rb"^% wecp (\S+)", data, re.MULTILINE))
    return _saved(mmread(io.BytesIO(data), spmatrix=False), json.loads(text) if text else _BARE)


def write_npz(result: ResultData | FitData, stream: IO[bytes]) -> None:
    np.savez_compressed(stream, B=views.matrix(result, sparse=False), **_header(result))


def read_npz(data: bytes) -> Saved:
    with np.load(io.BytesIO(data)) as arrays:
        return _saved(arrays["B"], arrays)


def write_npy(result: ResultData | FitData, stream: IO[bytes]) -> None:
    np.save(stream, views.matrix(result, sparse=False))


def read_npy(data: bytes) -> Saved:
    return _saved(np.load(io.BytesIO(data)), _BARE)
