"""Present a data frame as a `Table`, so that it is read in the same way as a file.

The code that guesses the layout sees the cells as text, as in the frame's CSV file. The labels and
weights that are finally read keep their Python values. A foreign frame, from Polars or Arrow, is
first converted to pandas. A `Column` stores each distinct value once, in `values`, and has an index
into those for each cell, in `codes`.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.grid import Grid
from wecp.formats.reading.listing import Column
from wecp.formats.reading.names import named_ends
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.table import EVIDENCE_ROWS, SAMPLE, Columns, Margins, Row, Table
from wecp.instance import Array

#: The column in which Arrow and Polars keep the index of a pandas frame.
_STORED_INDEX = "__index_level_0__"

#: The column names are a row of the table, but not of the frame. They are line 1, as in a CSV file.
_HEADER_ROWS = 1

#: The line number of the frame's row 0.
_FIRST_LINE = _HEADER_ROWS + 1


class Frame(Table):
    """A pandas frame as a table.

    The frame's index becomes the table's first column if it holds labels: that is, if the frame is
    a matrix or the index is not of integers. If the options ask for an edge list, it never does.
    """

    has_names = True  # the first row is always a header
    has_text_labels = False  # labels keep their Python values and their order

    def __init__(self, frame: Any, options: ReadOptions) -> None:
        frame = _split_index_of_pairs(frame, options)
        frame = _split_column_of_pairs(frame, options)
        if frame.columns.nlevels == 2 and len(frame.columns.levels[0]) == 1:
            frame = frame.droplevel(0, axis=1)  # pivot_table puts the name of the values on top
        if _asks_for_edges(options):
            self.is_matrix = uses_index = False
        else:
            self.is_matrix = _is_crosstab(frame) or _has_same_labels_on_both_axes(frame)
            has_integer_index = frame.index.dtype.kind in "iu"
            uses_index = self.is_matrix or not has_integer_index
        # Drop the empty rows, as the reader of a file does. They stay if they have a label, or if
        # the frame is square and so may yet be read as a matrix.
        is_square = len(frame) == len(frame.columns)
        if not (uses_index or is_square):
            frame = frame.dropna(how="all")
        self.index = frame.index
        # The name and the cells of each column.
        self.names: list[Hashable] = frame.columns.tolist()
        self.series: list[Any] = [series for _, series in frame.items()]
        if uses_index:
            # The corner cell of a matrix is empty.
            self.names.insert(0, "" if self.is_matrix else (frame.index.name or ""))
            self.series.insert(0, frame.index.to_flat_index().to_series())

    def __iter__(self) -> Iterator[Row]:
        """Yield the header and then the rows, which are turned into text `SAMPLE` at a time."""
        if self.names:
            yield Row(1, [str(name).strip() for name in self.names])
        for start in range(0, len(self.index), SAMPLE):
            texts = [_texts(series.iloc[start : start + SAMPLE]) for series in self.series]
            for line, cells in enumerate(zip(*texts, strict=True), start + _FIRST_LINE):
                yield Row(line, list(cells))

    def place(self, line: int) -> str:
        """Return how a message refers to this line: as the header, or by the row's index label."""
        if line < _FIRST_LINE:
            return "the header"
        row = line - _FIRST_LINE
        label = self.index[row : row + 1].tolist()[0]  # a Python value, and not a NumPy scalar
        return f"row {label!r}"

    def evidence(self, first: Row, column: int) -> Sequence[str]:
        """Return the cells of a column as text, from the row `first` up to `EVIDENCE_ROWS`."""
        start, stop = first.line - _FIRST_LINE, EVIDENCE_ROWS - _HEADER_ROWS
        return _texts(self.series[column].iloc[start:stop])

    def whole_column(self, above: int, column: int) -> list[str]:
        """Return the cells of a column as text, below the first `above` rows (header included)."""
        return _texts(self.series[column].iloc[above - _HEADER_ROWS :])

    def columns(self, first: Row, width: int, ends: tuple[int, int], weight: int | None) -> Columns:
        """Return the ends and the weights of all rows, from the columns with these numbers.

        `first` and `width` are ignored, since a frame's data start right below the header and its
        rows are equally wide.
        """
        import pandas as pd

        tails, heads = (self.series[end] for end in ends)
        if tails.dtype != heads.dtype:  # `concat` would turn integers beside floats into floats
            tails, heads = tails.astype(object), heads.astype(object)
        labels = _column(
            pd.concat([tails, heads]), "a cell cannot be a label", keep_narrow_floats=False
        )
        # Reorder from all tails and then all heads to tail, head, tail, head, ...
        interleaved = labels.codes.reshape(2, -1).T.ravel()
        weights = None if weight is None else self._values(weight)
        place = self.places(range(_FIRST_LINE, _FIRST_LINE + len(tails)))
        return Columns(Column(labels.values, interleaved), weights, place)

    def grid(self, margins: Margins) -> Grid:
        """Return the frame as a matrix, without its first `margins.left` columns."""
        values, codes = self._entries(range(margins.left, len(self.series)))
        column_labels, row_labels = self.names[margins.left :], None
        if margins.has_row_labels:
            row_labels = self.series[margins.left - 1].tolist()
            # Column names are often text, so match the column "1" to the row labelled 1.
            by_text = {str(label): label for label in row_labels}
            if len(by_text) == len(row_labels):
                column_labels = [
                    by_text.get(name, name) if isinstance(name, str) else name
                    for name in column_labels
                ]
        place = self.places(range(_FIRST_LINE, _FIRST_LINE + len(self.index)))
        return Grid(values, codes, row_labels, column_labels, place)

    def _entries(self, columns: range) -> Column:
        """Return the cells of these columns, with their codes as a matrix."""
        import pandas as pd

        # Numeric columns of one type are encoded together, so that each value is stored once.
        if len({self.series[column].dtype for column in columns}) == 1:
            whole = pd.concat([self.series[column] for column in columns], ignore_index=True)
            if whole.dtype.kind in "iuf":
                cells = _column(whole, fault="")  # numbers can always be hashed
                return Column(cells.values, cells.codes.reshape(len(columns), -1).T)
        # Otherwise join the columns' lists of values, and shift each column's codes to match.
        values: list[Any] = []
        codes: Array = np.empty((len(self.index), len(columns)), np.int32, order="F")
        for matrix_column, column in enumerate(columns):
            cells = self._values(column)
            codes[:, matrix_column] = cells.codes + len(values)
            values += cells.values
        return Column(values, codes)

    def _values(self, column: int) -> Column:
        """Return the cells of the column with this number."""
        return _column(self.series[column], f"column {self.names[column]!r} holds no plain values")


def is_foreign(frame: Any) -> bool:
    """Whether this is a frame of Polars, Arrow or the like, and is to be read as a table.

    A symmetric matrix with default column names, such as `column_0`, does not count as one.
    """
    names = _names(frame) if hasattr(frame, "to_pandas") else []
    if not names:
        return False
    # The default names run column_0, column_1, ..., or f0, f1, ..., or 0, 1, ...
    default_names = [[f"{stem}{i}" for i in range(len(names))] for stem in ("column_", "f", "")]
    return names not in default_names or not _is_symmetric(frame)


def as_pandas(frame: Any, options: ReadOptions) -> Any:
    """Convert a foreign frame to pandas. This avoids `to_pandas`, which may need more libraries."""
    import pandas as pd

    names = _names(frame)
    converted = pd.DataFrame({name: _foreign_values(frame[name]) for name in names})
    if _STORED_INDEX in converted:
        return converted.set_index(_STORED_INDEX).rename_axis(None)
    # `named_ends` looks for column names such as source and target, which mark an edge list.
    if not options.wants_edges and not named_ends(names) and _is_symmetric(frame):
        return converted.set_axis(names)  # a foreign matrix has no row labels, so reuse the names
    return converted


def _is_symmetric(frame: Any) -> bool:
    """Whether the frame is a square, numeric and symmetric matrix."""
    if frame.shape[0] != frame.shape[1]:
        return False
    matrix = np.asarray(frame)
    return matrix.dtype.kind in "biuf" and np.array_equal(matrix, matrix.T, equal_nan=True)


def _foreign_values(column: Any) -> Any:
    """Return the cells of a Polars or Arrow column."""
    array = np.asarray(column)
    if array.dtype == np.float32:  # as a Python float, 0.1 would print as 0.10000000149...
        return array
    return column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()


def _names(frame: Any) -> list[str]:
    """Return the column names of an Arrow or Polars frame."""
    return list(getattr(frame, "column_names", None) or getattr(frame, "columns", ()))


def _asks_for_edges(options: ReadOptions) -> bool:
    """Whether the options imply an edge list. Naming a column for the weight does so too."""
    names_weight_column = options.names_weight
    return options.wants_edges or names_weight_column


def _is_crosstab(frame: Any) -> bool:
    """Whether the frame is numeric and names its axis of columns, as `crosstab` and `pivot` do."""
    is_numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    return frame.columns.name is not None and is_numeric


def _has_same_labels_on_both_axes(frame: Any) -> bool:
    """Whether the rows and the columns have the same labels, as in an adjacency matrix.

    A 2×2 or 3×3 frame with default numbering does not count, since it may be a short edge list.
    """
    import pandas as pd

    rows, columns = frame.axes
    if not rows.is_unique or len(rows) != len(columns) or set(rows) != set(columns):
        return False
    are_numbered = all(isinstance(axis, pd.RangeIndex) for axis in frame.axes)
    return len(rows) > 0 and not (are_numbered and len(rows) in (2, 3))


def _split_index_of_pairs(frame: Any, options: ReadOptions) -> Any:
    """Turn values indexed by pairs, as groupby gives them, into source, target and weight columns.

    The input is a series or a frame of one column. Any other frame is returned unchanged.
    """
    if frame.ndim == 2 and (frame.index.nlevels != 2 or frame.shape[1] != 1):
        return frame
    if frame.index.nlevels != 2:
        raise InputError("a pandas series needs an index of pairs, as groupby gives it")
    frame = frame.reset_index(allow_duplicates=True)
    if options.names_ends:  # the user refers to the columns by name, so the names must stay
        return frame
    return frame.set_axis(["source", "target", _weight_name(frame.columns[2], options)], axis=1)


def _split_column_of_pairs(frame: Any, options: ReadOptions) -> Any:
    """Split a first column of pairs, such as `("a", "b")`, into source and target columns.

    One further numeric column is allowed, and becomes the weight. A frame of any other form is
    returned unchanged.
    """
    import pandas as pd

    if frame.shape[1] not in (1, 2) or not len(frame) or frame.dtypes.iloc[0].kind != "O":
        return frame
    pairs, rest = frame.iloc[:, 0], frame.iloc[:, 1:]
    are_pairs = all(isinstance(pair, tuple | frozenset | list) and len(pair) == 2 for pair in pairs)
    if not are_pairs or any(dtype.kind not in "iuf" for dtype in rest.dtypes):
        return frame
    ends = pd.DataFrame(list(map(tuple, pairs)), frame.index, ["source", "target"])
    if rest.shape[1]:
        ends[_weight_name(rest.columns[0], options)] = rest.iloc[:, 0].array
    return ends


def _weight_name(column: Hashable, options: ReadOptions) -> Hashable:
    """Return the name to give a column of weights: "weight", unless --weight names it."""
    return column if str(column) == options.weight else "weight"


def _texts(series: Any) -> list[str]:
    """Return the cells as stripped text, with "" for a missing value."""
    cells = zip(series.tolist(), series.isna().tolist(), strict=True)
    return ["" if is_missing else str(cell).strip() for cell, is_missing in cells]


def _column(series: Any, fault: str, keep_narrow_floats: bool = True) -> Column:
    """Return the series as a `Column`, with "" for a missing value.

    `fault` begins the error message for cells that cannot be hashed. With `keep_narrow_floats`,
    floats of fewer than 64 bits keep their NumPy type, so that 0.1 still prints as 0.1.
    """
    try:
        codes, uniques = series.factorize()
    except TypeError as error:
        raise InputError(f"{fault}: {error}") from None
    # Find the NumPy type beneath a categorical or nullable pandas type.
    dtype = getattr(series.dtype, "categories", series).dtype
    dtype = getattr(dtype, "numpy_dtype", dtype)
    is_narrow_float = isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize < 8
    if keep_narrow_floats and is_narrow_float:
        values = list(np.asarray(uniques, dtype))
    else:
        values = uniques.tolist()
    if (codes < 0).any():  # pandas gives a missing value the code -1
        return Column([*values, ""], np.where(codes < 0, len(values), codes))
    return Column(values, codes)
