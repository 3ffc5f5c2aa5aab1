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
from wecp.formats.solutions.saved import Saved, answer_fields, error_in, weight_of
from wecp.formats.writing.versions import FORMAT, check_format, in_chunks
from wecp.instance import exact_text

#: The characters of the header in one comment. Matrix Market allows 1024 characters a line.
_HEADER_WIDTH = 900

#: Stands in for a missing header. The rows are then the graph's vertices in order.
_NO_HEADER: dict[str, Any] = {"format": FORMAT, "distinct": False, "labels": None, "weights": []}


def _header(result: ResultData | FitData) -> dict[str, Any]:
    """Return the header: `distinct`, the labels, the weights, and the fields from `answer_fields`.

    Those fields are the format version and, for a fit, its error and whether it is unfinished.
    Weights are listed only with `distinct`. Otherwise a clique of weight w has w columns in B.
    """
    weights = []
    if result.distinct:
        weights = [exact_text(clique.weight) for clique in result.cliques or ()]
    labels = [str(label) for label in result.labels]
    return answer_fields(result) | {
        "distinct": result.distinct,
        "labels": labels,
        "weights": weights,
    }


def _saved(matrix: Any, header: Mapping[str, Any]) -> Saved:
    """Return the columns of a matrix as cliques, with the labels and weights of its header."""
    from scipy.sparse import csc_array

    check_format(header["format"])
    columns = csc_array(matrix)
    has_labels = header["labels"] is not None
    labels = list(map(str, header["labels"])) if has_labels else range(columns.shape[0])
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
    claims = {  # what the file states beside its cliques
        "distinct": bool(header["distinct"]),
        "labels": labels,
        "unfinished": "unfinished" in header,
    }
    error = error_in(header, place="the error")
    nonempty = [(vertices, weight) for vertices, weight in cliques if vertices]
    return Saved(nonempty, claims, error)


def write_mtx(result: ResultData | FitData, stream: IO[bytes]) -> None:
    """Write B, with the header as JSON that is cut into comment lines `% wecp CHUNK`."""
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
    """Return the cliques of B, with the header joined from the `% wecp` comments, if any."""
    from scipy.io import mmread

    text = b"".join(re.findall(rb"^% wecp (\S+)", data, re.MULTILINE))
    matrix = mmread(io.BytesIO(data), spmatrix=False)
    header = json.loads(text) if text else _NO_HEADER
    return _saved(matrix, header)


def write_npz(result: ResultData | FitData, stream: IO[bytes]) -> None:
    np.savez_compressed(stream, B=views.matrix(result, sparse=False), **_header(result))


def read_npz(data: bytes) -> Saved:
    with np.load(io.BytesIO(data)) as arrays:
        return _saved(arrays["B"], header=arrays)


def write_npy(result: ResultData | FitData, stream: IO[bytes]) -> None:
    np.save(stream, views.matrix(result, sparse=False))


def read_npy(data: bytes) -> Saved:
    return _saved(np.load(io.BytesIO(data)), _NO_HEADER)
