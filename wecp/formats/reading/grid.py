"""Read a rectangle of cells, with optional row and column labels, as an adjacency matrix.

Cells off the diagonal are edge weights, and cells on it are vertex weights. A tick is a word or
sign for yes or no. A mark is a sign such as `x` or `-` that strikes out the diagonal. A wildcard is
a missing value, such as an empty cell or `NA`. Labels are staggered if the two sides are shifted by
one vertex, as rows b, c, d against columns a, b, c.
"""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Self

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import Column, Listing, Place, numbered
from wecp.formats.reading.numbers import is_weight, is_wildcard, is_zero, reads_as_value
from wecp.formats.reading.options import ReadOptions, counted
from wecp.instance import Array
from wecp.limits import INT64_DIGITS

SETS_HINT = "`wecp generate sets` turns sets into their co-occurrence graph"

#: A mark: `x`, up to three signs such as `--`, or the word `inf` or `self`.
_MARK = re.compile(r"[xX]|[^\w\s]{1,3}|(?i:inf|self)")
#: The ticks for yes, in lower case.
_YES = frozenset({"true", "t", "yes", "y", "present", "wahr", "vrai", "x", "✓", "✔"})
#: The ticks for no, in lower case.
_NO = frozenset({"false", "f", "no", "n", "absent", "falsch", "faux", ".", "·", "–", "—"})
#: A label that a program gives to an unnamed row or column, such as `3`, `V3` or `X3`.
_DEFAULT_LABEL = re.compile(r"[VX]?\d+")

Labels = Sequence[Hashable]


class Grid(NamedTuple):
    """A matrix whose cell in row y and column x is `values[codes[y, x]]`.

    `place(y)` says where row y stands in the input, for messages.
    """

    values: Sequence[object]
    codes: Array
    row_labels: Labels | None
    column_labels: Labels | None
    place: Place

    @property
    def cells(self) -> Column:
        """The cells, whose `where(test)` is a mask of those with a value that passes the test."""
        return Column(self.values, self.codes)

    def part(self, rows: list[int], columns: list[int]) -> Self:
        """Return the grid with only these rows and columns, whose numbers must ascend."""
        if (len(rows), len(columns)) == self.codes.shape:
            return self
        row_labels = self.row_labels and [self.row_labels[y] for y in rows]
        column_labels = self.column_labels and [self.column_labels[x] for x in columns]
        place, codes = self.place, self.codes[np.ix_(rows, columns)]
        return type(self)(self.values, codes, row_labels, column_labels, lambda y: place(rows[y]))

    def with_numbers(self) -> Self:
        """Return the grid with numbers in place of yes and no."""
        return self._replace(values=as_numbers(self.values))


def as_numbers(values: Sequence[object]) -> list[object]:
    """Return the values with "0" for each no, and "1" for each yes.

    A yes becomes "1" only if the values have no weights of their own, apart from 0. So x, no, 0
    gives 1, 0, 0, but in x, no, 5 the x stays.
    """
    words = [value.casefold() if isinstance(value, str) else "" for value in values]
    number_of = dict.fromkeys(_NO, "0")
    # `is_weight` accepts numbers and ranges, among them `?` for any weight.
    if all(is_zero(value) for value in values if is_weight(value) and value != "?"):
        number_of |= dict.fromkeys(_YES, "1")
    return [number_of.get(word, value) for word, value in zip(words, values, strict=True)]


def is_entry(text: str) -> bool:
    """Whether the text could be a matrix entry: a number, a missing value, a tick or a mark."""
    return reads_as_value(text) or is_mark(text) or is_tick(text)


def is_tick(text: str) -> bool:
    """Whether this is a way to write yes or no without a number."""
    return text.casefold() in _YES or text.casefold() in _NO


def is_mark(text: str) -> bool:
    """Whether the text is a sign that people use to strike out a diagonal, such as `x` or `-`."""
    return bool(_MARK.fullmatch(text))


def adjacency(grid: Grid, options: ReadOptions) -> Listing:
    """Return a listing of the cells of the grid that are edges or vertex weights."""
    labels, row_vertex, column_vertex = _vertices(grid, options)
    cells = grid.with_numbers().cells
    listed, has_blank_half = _cells_to_list(grid, cells, row_vertex, column_vertex, options)
    ys, xs = np.nonzero(listed)
    tails, heads = row_vertex[ys], column_vertex[xs]
    height, width = listed.shape

    def place(entry: int) -> str:
        return f"{grid.place(ys[entry])}, column {labels[column_vertex[xs[entry]]]!r}"

    if has_blank_half and is_staggered(grid):
        is_cross_table = False  # it is a triangle, written without its empty row and column
    else:
        is_cross_table = _is_cross_table(tails, heads, height, width, len(labels))
    if is_cross_table:
        options.warn(
            "the rows and the columns have different labels;"
            f" took {counted(len(ys), 'cell')} for edges between them, without direction"
        )
    return Listing(
        format="labelled matrix" if grid.column_labels or grid.row_labels else "matrix",
        labels=labels,
        tails=tails,
        heads=heads,
        weights=Column(cells.values, cells.codes.ravel()).select(ys * width + xs),
        place=place,
        # Only in a full matrix must each cell equal the one across the diagonal.
        mirrored=not (has_blank_half or is_cross_table),
        has_ticks=all(is_tick(str(value)) or is_wildcard(value) for value in grid.values),
    )


def _cells_to_list(
    grid: Grid, cells: Column, row_vertex: Array, column_vertex: Array, options: ReadOptions
) -> tuple[Array, bool]:
    """Return a mask of the cells to list, and whether one half of the matrix is wholly blank.

    `cells` are those of the grid with numbers for ticks. Left out are a diagonal that is struck
    out, and the zeros and blanks that mean no edge.
    """
    # The halves below and above the diagonal compare vertex numbers and not positions, because the
    # rows and the columns may list the vertices in different orders.
    below, above = row_vertex[:, None] > column_vertex, row_vertex[:, None] < column_vertex
    off_diagonal = below | above
    zero = _zeros_for_no_edge(cells, below, above, options)
    skipped = zero | _struck_out(grid, ~off_diagonal, options)

    # If one half is wholly blank, the matrix is a triangle, and that half says nothing.
    blank = cells.where(is_wildcard) & off_diagonal
    blank_half = next((half for half in (below, above) if half.any() and blank[half].all()), None)
    if blank_half is not None:
        skipped |= blank_half
        blank &= ~blank_half

    # Other blanks are missing values with --missing, or if the matrix writes 0 for a non-edge.
    blanks_are_missing_values = options.missing or (zero & off_diagonal).any()
    if blank.any() and not blanks_are_missing_values:
        skipped |= _blanks_for_no_edge(cells, blank, options)
    return ~skipped, blank_half is not None


def _zeros_for_no_edge(cells: Column, below: Array, above: Array, options: ReadOptions) -> Array:
    """Return a mask of the cells whose 0 means no edge. `below` and `above` mask the two halves."""
    zero = cells.where(is_zero)
    if options.alpha is None:
        return zero
    # With --alpha the cells are p-values, and 0 is a valid one. Zeros then mean no edge only as the
    # padding of a triangle: they fill one half, of several cells, and not the other.
    zero_halves = [half for half in (below, above) if half.sum() > 1 and zero[half].all()]
    return zero_halves[0] if len(zero_halves) == 1 else np.zeros_like(zero)


def _blanks_for_no_edge(cells: Column, blank: Array, options: ReadOptions) -> Array:
    """Return a mask of the `blank` cells that are taken for no edge: all of them but NaN.

    An empty cell or `-` is taken so silently, and any other, such as `NA`, with a warning.
    """
    no_edge: Array = blank & cells.where(lambda value: str(value).casefold() != "nan")
    doubtful = no_edge & cells.where(lambda value: str(value) not in ("", "-"))
    if doubtful.any():
        values = counted(int(doubtful.sum()), "missing value")
        options.warn(f"took {values} for no edge; --missing unknown allows any weight there")
    return no_edge


def is_staggered(grid: Grid) -> bool:
    """Whether the row and column labels are shifted by one vertex, as in R's pairwise tests."""
    if grid.row_labels is None or grid.column_labels is None:
        return False
    rows, columns = grid.row_labels, grid.column_labels
    return are_staggered(rows, columns) or are_staggered(columns, rows)


def are_staggered(later: Labels, earlier: Labels) -> bool:
    """Whether `later` is `earlier` shifted on by one label, as b, c, d is to a, b, c."""
    return len(later) > 1 and list(later[:-1]) == list(earlier[1:]) and earlier[0] not in later


def _struck_out(grid: Grid, diagonal: Array, options: ReadOptions) -> Array:
    """Return the mask `diagonal` if it is struck out, and otherwise an empty mask.

    It is struck out if all its cells hold the same mark or, with a warning, the same yes.
    """
    marks = {str(grid.values[code]) for code in grid.codes[diagonal].tolist()}
    mark = marks.pop() if len(marks) == 1 else ""
    if mark.casefold() in _YES and not is_mark(mark):
        options.warn(f"took {mark} on the diagonal for a mark, not for vertex weights of 1")
        return diagonal
    return diagonal if is_mark(mark) else np.zeros_like(diagonal)


def _is_cross_table(tails: Array, heads: Array, height: int, width: int, n: int) -> bool:
    """Whether a matrix on n vertices is an edge list that was cross-tabulated.

    The edges a–b, a–c and b–d give the rows a, b and the columns b, c, d. So a side lacks some
    vertices, and no pair has both of its cells filled. `tails` and `heads` are the filled cells.
    """
    lacking_on_short_side = n - min(height, width)
    if lacking_on_short_side <= 0:
        return False
    # Rows a, b against columns a, b, c, d are taken for a full matrix that has lost its last rows.
    long_side_is_complete = max(height, width) == n
    if long_side_is_complete and lacking_on_short_side >= 2:
        return False
    # The cell (u, v) has the key u·n + v.
    filled = tails.astype(np.int64) * n + heads
    mirror_images = heads.astype(np.int64) * n + tails
    return not np.isin(mirror_images, filled).any()


def check_labels(grid: Grid) -> None:
    """Refuse a row or a column whose label is empty or repeated."""
    for side, labels in (("column", grid.column_labels or []), ("row", grid.row_labels or [])):
        seen: set[Hashable] = set()
        for number, label in enumerate(labels, 1):
            if label == "":
                raise InputError(
                    f"a {side} has no label ({side} {number} of the matrix); give it one, or remove"
                    " extra header rows"
                )
            if label in seen:
                raise InputError(f"two {side}s are labelled {label!r}")
            seen.add(label)


def _vertices(grid: Grid, options: ReadOptions) -> tuple[Labels, Array, Array]:
    """Return the vertex labels, the vertex number of each row, and that of each column."""
    check_labels(grid)
    row_labels, column_labels = grid.row_labels, grid.column_labels
    in_order = np.arange(len(grid.codes))
    if column_labels is None or row_labels is None:
        return column_labels or row_labels or numbered(len(in_order)), in_order, in_order
    if set(column_labels) != set(row_labels) and _one_side_is_renamed(
        grid, row_labels, column_labels
    ):
        only_columns_have_names = _is_default_numbering(row_labels) and not _is_default_numbering(
            column_labels
        )
        return (column_labels if only_columns_have_names else row_labels), in_order, in_order
    if set(column_labels).isdisjoint(row_labels):
        raise InputError(
            "the rows and the columns name different things, so this is no adjacency matrix;"
            f" {SETS_HINT}, and --format edgelist reads an edge list"
        )
    if are_staggered(row_labels, column_labels):
        return [column_labels[0], *row_labels], in_order + 1, in_order
    # Match rows and columns by label. `values` has each label once, and `codes` their indices.
    both = Column.of([*row_labels, *column_labels])
    return both.values, both.codes[: len(row_labels)], both.codes[len(row_labels) :]


def _one_side_is_renamed(grid: Grid, row_labels: Labels, column_labels: Labels) -> bool:
    """Whether row i and column i are the same vertex, although their labels differ.

    Such rows and columns may be:

    - `x-1`, `x-2` and `x.1`, `x.2`, where R has respelled the names of the columns;
    - `0`, `1`, `2` and `a`, `b`, `c`, where one side is only numbered;
    - `0`, `1`, `2` and `1`, `2`, `3`, where the sides count from different numbers.

    The cells must bear this out: they are symmetric or, in the first two cases, they may instead be
    a triangle of three or more rows with an empty diagonal.
    """
    if len(row_labels) != len(column_labels):
        return False
    has_three_rows = len(row_labels) >= 3
    shared = set(row_labels) & set(column_labels)
    # Whether some label stands at different positions on the two sides.
    a_shared_label_moves = any(
        row != column
        for row, column in zip(row_labels, column_labels, strict=True)
        if row in shared
    )
    if a_shared_label_moves:  # only the third case allows that
        return has_three_rows and _are_shifted_numberings(grid, row_labels, column_labels)
    if _is_symmetric(grid):
        return True
    filled = _filled(grid)
    return has_three_rows and _is_triangle(filled) and not filled.diagonal().any()


def _are_shifted_numberings(grid: Grid, row_labels: Labels, column_labels: Labels) -> bool:
    """Whether the two sides number the same vertices, one from 0 and the other from 1."""
    if not (_is_default_numbering(row_labels) and _is_default_numbering(column_labels)):
        return False
    # The edges 0–1, 1–2 and 2–3, cross-tabulated, also give rows 0, 1, 2 and columns 1, 2, 3. They
    # fill only the diagonal, which is symmetric. The test for a triangle rules that case out.
    return _is_symmetric(grid) and not _is_triangle(_filled(grid))


def _is_symmetric(grid: Grid) -> bool:
    """Whether the cells at (y, x) and at (x, y) always have the same text."""
    text_codes = Column.of(map(str, grid.values)).codes[grid.codes]
    return np.array_equal(text_codes, text_codes.T)


def _filled(grid: Grid) -> Array:
    """Return a mask of the cells that are neither 0 nor a wildcard."""
    return ~grid.cells.where(lambda value: is_zero(value) or is_wildcard(value))


def _is_triangle(filled: Array) -> bool:
    """Whether nothing is `filled` below the diagonal, or nothing above it."""
    return not np.tril(filled, -1).any() or not np.triu(filled, 1).any()


def _is_default_numbering(labels: Labels) -> bool:
    """Whether the labels are a default numbering, such as 0, 1, 2 or V1, V2, V3."""
    texts = list(map(str, labels))
    if not all(_DEFAULT_LABEL.fullmatch(text) and len(text) <= INT64_DIGITS for text in texts):
        return False
    numbers = [int(text.lstrip("VX")) for text in texts]
    return numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
