"""Data frames, by the rules for tables. Labels stay the objects that they are."""

import sys
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.choice import LIKELY, POSSIBLE, UNLIKELY, Reading, choose
from wecp.formats.reading.grid import Grid, adjacency
from wecp.formats.reading.labels import warn_of_labels
from wecp.formats.reading.listing import Column, Listing
from wecp.formats.reading.names import is_weight_name, named_ends
from wecp.formats.reading.options import Options
from wecp.formats.reading.totals import check_subtotals, without_totals
from wecp.formats.reading.unweighted import as_listed
from wecp.formats.tables.cells import EVIDENCE_ROWS
from wecp.formats.tables.ends import Field
from wecp.formats.tables.layout import headed_layout
from wecp.instance import Array

#: The column in which Arrow and Polars keep the index of a pandas frame.
_STORED_INDEX = "__index_level_0__"

_REMEDY = "name the edges' columns with source= and target=, or pass frame.to_numpy()"


def is_foreign(frame: Any, options: Options) -> bool:
    """Whether it is a frame of Polars, Arrow or the like, and not just a symmetric matrix."""
    if not hasattr(frame, "to_pandas") or not (names := _names(frame)):
        return False
    if options.wants_edges or named_ends(names) or frame.shape[0] != len(names):
        return True
    matrix = np.asarray(frame)
    return matrix.dtype.kind not in "biuf" or not np.array_equal(matrix, matrix.T, equal_nan=True)


def as_pandas(frame: Any) -> Any:
    """By way of Python's own values, since `to_pandas` may need more libraries."""
    import pandas as pd

    converted = pd.DataFrame({name: _values(frame[name]) for name in _names(frame)})
    if _STORED_INDEX in converted:
        return converted.set_index(_STORED_INDEX).rename_axis(None)
    return converted


def column_labels(matrix: Any) -> list[str] | None:
    """The names of a square frame's columns, unless its library has made them up."""
    names = _names(matrix) if hasattr(matrix, "to_pandas") else []
    made_up = [[f"{stem}{i}" for i in range(len(names))] for stem in ("column_", "f", "")]
    return None if names in made_up else names


def _values(column: Any) -> Any:
    if (array := np.asarray(column)).dtype == np.float32:  # it keeps its type, and so its repr
        return array
    return column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()


def _names(frame: Any) -> list[str]:
    return list(getattr(frame, "column_names", None) or getattr(frame, "columns", ()))


def read(frame: Any, options: Options) -> Listing:
    """The edge list or the matrix in a frame, or in a series of counts by pairs."""
    if frame.ndim == 1 or (frame.index.nlevels == 2 and frame.shape[1] == 1):
        if frame.index.nlevels != 2:
            raise InputError("a pandas series needs an index of pairs, as groupby gives it")
        frame = frame.reset_index(allow_duplicates=True)
        if not options.names_ends:
            own = frame.columns[2] if str(frame.columns[2]) == options.weight else "weight"
            frame = frame.set_axis(["source", "target", own], axis=1)
    if options.wants_edges or not (options.weight is None or options.unweighted):
        return _edges(_with_pairs_apart(frame), options)
    frame = _with_row_labels(_with_pairs_apart(frame))
    readings = [
        Reading(_edges, POSSIBLE, "an edge list", ""),
        Reading(
            _matrix, LIKELY if options.format == "matrix" else _as_matrix(frame), "a matrix", ""
        ),
    ]
    listing = choose("the frame", readings, _REMEDY)(frame, options)
    warn_of_labels(listing.labels, options)
    return listing


def _with_pairs_apart(frame: Any) -> Any:
    """The frame with two columns for the pairs in its first, if the other holds their numbers."""
    if frame.shape[1] not in (1, 2) or not len(frame) or frame.dtypes.iloc[0].kind != "O":
        return frame
    pairs, rest = frame.iloc[:, 0], frame.iloc[:, 1:]
    numeric = all(dtype.kind in "iuf" for dtype in rest.dtypes)
    if not (
        numeric and all(isinstance(p, tuple | frozenset | list) and len(p) == 2 for p in pairs)
    ):
        return frame
    ends = sys.modules["pandas"].DataFrame(map(tuple, pairs), frame.index, ["source", "target"])
    return ends.assign(weight=rest.iloc[:, 0].array) if rest.shape[1] else ends


def _with_row_labels(frame: Any) -> Any:
    """The frame indexed by its first column, if that holds the names of the others."""
    rows, columns = frame.shape
    if rows == columns - 1 > 1:
        firsts = frame.iloc[:, 0].tolist()
        by_text = dict(zip(map(str, firsts), firsts, strict=True))
        names = list(map(str, frame.columns[1:]))
        if by_text.keys() == set(names) and not all(isinstance(n, int) for n in frame.columns):
            labels = [by_text[name] for name in names]
            return frame.iloc[:, 1:].set_axis(firsts, axis=0).set_axis(labels, axis=1)
    return frame


def _as_matrix(frame: Any) -> int:
    rows, columns = frame.axes
    names = list(map(str, columns))
    if rows.is_unique and len(rows) == len(columns) and set(rows) == set(columns):
        ranges = all(isinstance(axis, sys.modules["pandas"].RangeIndex) for axis in frame.axes)
        if not (ranges and len(rows) in (2, 3)):
            return LIKELY
    numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    if columns.name is not None and numeric:  # pandas names the sides of a cross table
        return LIKELY
    if named_ends(names) or any(map(is_weight_name, names[2:])):
        return UNLIKELY
    if numeric and rows.dtype.kind == "O" and len(rows):
        return LIKELY
    if len(rows) == len(columns) > 1:
        grid = _grid(frame)
        texts = Column.of(str(value or 0).removesuffix(".0") for value in grid.values).codes
        if np.array_equal(texts[grid.codes], texts[grid.codes.T]):
            return POSSIBLE if len(rows) < 4 else LIKELY
    return UNLIKELY


def _column(series: Any) -> Column:
    """The cells, with "" for a missing one. A narrow float keeps its type, and so its repr."""
    try:
        codes, uniques = series.factorize()
    except TypeError as error:
        raise InputError(f"column {series.name!r} holds no plain values: {error}") from None
    dtype = getattr(series.dtype, "categories", series).dtype
    dtype = getattr(dtype, "numpy_dtype", dtype)
    narrow = dtype.kind == "f" and isinstance(dtype, np.dtype)
    values = list(np.asarray(uniques, dtype)) if narrow else uniques.tolist()
    if (codes < 0).any():
        return Column([*values, ""], np.where(codes < 0, len(values), codes))
    return Column(values, codes)


def _grid(frame: Any) -> Grid:
    values: list[Any] = []
    codes: Array = np.empty(frame.shape, np.int32, order="F")
    for x, (_, series) in enumerate(frame.items()):
        column = _column(series)
        codes[:, x] = column.codes + len(values)
        values += column.values
    down: list[Hashable] = frame.index.tolist()
    return Grid(values, codes, down, frame.columns.tolist(), lambda y: f"row {down[y]!r}")


def _matrix(frame: Any, options: Options) -> Listing:
    if frame.columns.nlevels == 2 and len(frame.columns.levels[0]) == 1:
        frame = frame.droplevel(0, axis=1)  # pivot_table puts the name of the values on top
    return adjacency(without_totals(_grid(frame), options), options)


def _edges(frame: Any, options: Options) -> Listing:
    def cells(i: int) -> list[str]:
        column = _column(frame.iloc[:EVIDENCE_ROWS, i].astype(object).map(str, na_action="ignore"))
        return [column.values[code] for code in column.codes.tolist()]

    def place(entry: int) -> str:
        return f"row {frame.index[entry]}"

    names = list(map(str, frame.columns))
    fields = [Field(i, name, partial(cells, i)) for i, name in enumerate(names)]
    known = named_ends(names) or any(map(is_weight_name, names[2:]))
    if (
        not (known or options.wants_edges)
        and len(fields) not in (2, 3)
        and sum(bool(f.words) for f in fields) < 2
    ):
        raise InputError(
            "expected a frame with the columns source and target,"
            " or with the same labels on its rows and its columns"
        )
    layout = headed_layout(fields, options)
    weights = _column(frame.iloc[:, layout.weight.number]) if layout.weight else None
    weights = as_listed(weights, options)
    tails, heads = (frame.iloc[:, end] for end in layout.ends)
    if tails.dtype != heads.dtype:  # or integers beside floats would come back as floats
        tails, heads = tails.astype(object), heads.astype(object)
    try:
        codes, labels = sys.modules["pandas"].concat([tails, heads]).factorize()
    except TypeError as error:
        raise InputError(f"a vertex cannot be a label: {error}") from None
    if (codes < 0).any():
        raise InputError(f"{place(int((codes < 0).argmax()) % len(frame))}: a vertex is missing")
    listing = Listing(
        "pandas", labels.tolist(), codes[: len(frame)], codes[len(frame) :], weights, place
    )
    if not options.wants_edges:
        check_subtotals(listing, headed=True)
    return listing
