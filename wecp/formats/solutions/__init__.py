"""Save and load solutions and fits, in the format that the file's extension names.

`docs/files.md` describes each format.
"""

import os
import re
from collections.abc import Hashable, Iterable
from pathlib import Path

from wecp.answers import FitData, ResultData
from wecp.errors import InputError
from wecp.formats.reading.source import Source, damaged, name_of, opened
from wecp.formats.solutions import hif, matrices, record, tables, viewers
from wecp.formats.solutions.saved import Saved
from wecp.formats.writing.atomic import check_suffix, replacing
from wecp.ranged import Problem

#: The writer and the reader for each extension.
_FORMATS = {
    ".json": (record.write, record.read),
    ".csv": (tables.write_csv, tables.read_csv),
    ".gmt": (tables.write_gmt, tables.read_gmt),
    ".hif": (hif.write, hif.read),
    ".mtx": (matrices.write_mtx, matrices.read_mtx),
    ".npz": (matrices.write_npz, matrices.read_npz),
    ".npy": (matrices.write_npy, matrices.read_npy),
    ".graphml": (viewers.write_graphml, viewers.read_graphml),
    ".gexf": (viewers.write_gexf, viewers.read_gexf),
}
SUFFIXES = tuple(_FORMATS)


def _has_nul(labels: Iterable[Hashable]) -> bool:
    return any("\0" in label for label in labels if isinstance(label, str))


def check_target(path: Path, instance: Problem | ResultData | FitData) -> None:
    """Raise `InputError` if the format of `path` could not hold an answer for this graph.

    It needs only the labels and the objective, so it can be called before the solve.
    """
    check_suffix(path, SUFFIXES)
    if path.suffix.lower() in (".csv", ".gmt", ".npz") and _has_nul(instance.labels):
        raise InputError(f"cannot write {path}: a label holds a NUL character; write .json")
    if path.suffix.lower() == ".gmt":
        tables.check_gmt_labels(instance.labels)
    if path.suffix.lower() in (".graphml", ".gexf"):
        viewers.check_labels(instance.labels)
    # With `distinct`, cliques have real weights, which repeating a column cannot express.
    if path.suffix.lower() == ".npy" and instance.distinct:
        raise InputError(f"cannot write {path}: .npy has no room for the weights; use .npz")


def save(result: ResultData | FitData, path: Path) -> bool:
    """Write `result`, and return whether it was written.

    A result without cliques is written only as JSON.
    """
    suffix = ".hif" if path.name.lower().endswith(".hif.json") else path.suffix.lower()
    if result.cliques is None and suffix != ".json":
        return False
    with replacing(path) as stream:
        write, _ = _FORMATS[suffix]
        write(result, stream)
    return True


def save_checked(result: ResultData | FitData, path: str | os.PathLike[str]) -> None:
    """Write `result`, or raise `InputError` if the format cannot hold it."""
    path = Path(path)
    check_target(path, result)
    if not save(result, path):
        raise InputError(f"there are no cliques to write to {path}; only .json can do without")


def load(source: Source) -> Saved:
    """Return what a saved solution's file holds, not yet verified.

    A file with an unknown extension is read as JSON. That may be wecp's own, or the Hypergraph
    Interchange Format (HIF), which is told by its key "incidences".
    """
    suffix = Path(name_of(source)).suffix.lower()
    suffix = suffix if suffix in _FORMATS else ".json"
    with opened(source) as stream, damaged(f"{suffix[1:]} solution"):
        data = stream.read()
        is_hif = suffix == ".json" and b'"incidences"' in data and not _has_cliques(data)
        _, read = _FORMATS[".hif" if is_hif else suffix]
        return read(data)


def _has_cliques(data: bytes) -> bool:
    """Whether the JSON has the key "cliques", as wecp's own has. A label of that name is no key."""
    return re.search(rb'"cliques"\s*:', data) is not None
