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
from wecp.formats.reading.numbers import is_cell, is_weight, is_wildcard, is_zero
from wecp.formats.reading.options import ReadOptions, counted
from wecp.instance import Array

SETS_HINT = "`wecp generate sets` turns sets into their co-occurrence graph"

_MARK = re.compile(r"[xX]|[^\w\s]{1,3}|(?i:inf|self)")
_YES = frozenset({"true", "t", "yes", "y", "present", "wahr", "vrai", "x", "✓", "✔"})
_NO = frozenset({"false", "f", "no", "n", "absent", "falsch", "faux", ".", "·", "–", "—"})
_DEFAULT_LABEL = re.compile(r"[VX]?\d+")

Labels = Sequence[Hashable]


class Grid(NamedTuple):
    """A matrix whose cell in row y and column x is `values[codes[y, x]]`.

    `down` has the row labels and `across` the column labels, if there are any. `place(y)` says
    where row y stands in the input, for messages.
    """

    values: Sequence[object]
    codes: Array
    down: Labels | None
    across: Labels | None
    place: Place

    @property
    def cells(self) -> Column:
        return Column(self.values, self.codes)

    def part(self, rows: list[int], columns: list[int]) -> Self:
        """Return the grid with only these rows and columns, whose numbers must ascend."""
        if (len(rows), len(columns)) == self.codes.shape:
            return self
        down = self.down and [self.down[y] for y in rows]
        across = self.across and [self.across[x] for x in columns]
        place, codes = self.place, self.codes[np.ix_(rows, columns)]
        return type(self)(self.values, codes, down, across, lambda y: place(rows[y]))

    def with_numbers(self) -> Self:
        """Return the grid with numbers in place of yes and no."""
        return self._replace(values=as_numbers(self.values))


def as_numbers(values: Sequence[object]) -> list[object]:
    """Return the values with "0" for each no, and "1" for each yes.

    A yes is left as it is if any value is a number other than 0.
    """
    words = [value.casefold() if isinstance(value, str) else "" for value in values]
    numbers = dict.fromkeys(_NO, "0")
    # `is_weight` accepts numbers and ranges, among them `?` for any weight.
    if all(is_zero(value) for value in values if is_weight(value) and value != "?"):
        numbers |= dict.fromkeys(_YES, "1")
    return [numbers.get(word, value) for word, value in zip(words, values, strict=True)]


def is_entry(text: str) -> bool:
    """Whether the text could be a matrix entry: a number, a missing value, a tick or a mark."""
    return is_cell(text) or is_mark(text) or is_tick(text)


def is_tick(text: str) -> bool:
    """Whether this is a way to write yes or no without a number."""
    return text.casefold() in _YES or text.casefold() in _NO


def is_mark(text: str) -> bool:
    """Whether the text is a sign that people use to strike out a diagonal, such as `x` or `-`."""
    return bool(_MARK.fullmatch(text))


def adjacency(grid: Grid, options: ReadOptions) -> Listing:
    """Return a listing of the cells of the grid that are edges or vertex weights."""
    labels, row_vertex, column_vertex = _vertices(grid, options)
    # Masks of the cells below and above the diagonal, by vertex and not by position.
    below, above = row_vertex[:, None] > column_vertex, row_vertex[:, None] < column_vertex
    struck = _struck_out(grid, ~below & ~above, options)
    cells = grid.with_numbers().cells
    zero = _zeros_for_no_edge(cells, below, above, options)
    blank = cells.where(is_wildcard) & (below | above)
    # If one half is wholly blank, the matrix is a triangle.
    blank_half = next((half for half in (below, above) if half.any() and blank[half].all()), None)
    writes_zeros = bool((zero & (below | above)).any())
    skipped = _blanks_to_skip(cells, blank, blank_half, writes_zeros, options)
    ys, xs = np.nonzero(~zero & ~skipped & ~struck)

    def place(entry: int) -> str:
        return f"{grid.place(ys[entry])}, column {labels[column_vertex[xs[entry]]]!r}"

    tails, heads = row_vertex[ys], column_vertex[xs]
    # If the rows or the columns lack some vertices, this may be an edge list that was
    # cross-tabulated. Its cells then have no mirror images.
    is_staggered_half = blank_half is not None and is_staggered(grid)
    a_side_lacks_vertices = len(labels) > min(zero.shape) and not is_staggered_half
    is_cross_table = a_side_lacks_vertices and _is_cross_table(tails, heads, zero.shape, labels)
    if is_cross_table:
        options.warn(
            "the rows and the columns have different labels;"
            f" took {counted(len(ys), 'cell')} for edges between them, without direction"
        )
    name = "labelled matrix" if grid.across or grid.down else "matrix"
    weights = Column(cells.values, cells.codes.ravel()).select(ys * zero.shape[1] + xs)
    has_truths = all(is_tick(str(value)) or is_wildcard(value) for value in grid.values)
    # Whether each cell must equal the one across the diagonal.
    mirrored = blank_half is None and not is_cross_table
    return Listing(
        name, labels, tails, heads, weights, place, mirrored=mirrored, has_truths=has_truths
    )


def _zeros_for_no_edge(cells: Column, below: Array, above: Array, options: ReadOptions) -> Array:
    """Return a mask of the cells whose 0 means no edge. `below` and `above` mask the two halves."""
    zero = cells.where(is_zero)
    if options.alpha is None:
        return zero
    # With --alpha the cells are p-values. 0 is one too, unless it fills exactly one half.
    zero_halves = [half for half in (below, above) if half.sum() > 1 and zero[half].all()]
    return zero_halves[0] if len(zero_halves) == 1 else np.zeros_like(zero)


def _blanks_to_skip(
    cells: Column, blank: Array, blank_half: Array | None, writes_zeros: bool, options: ReadOptions
) -> Array:
    """Return a mask of the `blank` cells that mean no edge, and warn if some are like `NA`.

    The `blank_half` of a triangle is always skipped. Other blanks stay, as missing values, if they
    are NaN, if --missing is given, or if the matrix `writes_zeros` for no edge.
    """
    if options.missing or writes_zeros or not blank.any():
        return np.zeros_like(blank) if blank_half is None else blank_half
    skipped: Array = blank & cells.where(lambda value: str(value).casefold() != "nan")
    doubtful = skipped & cells.where(lambda value: str(value) not in ("", "-"))
    if blank_half is not None:
        skipped |= blank_half
        doubtful &= ~blank_half
    if doubtful.any():
        values = counted(int(doubtful.sum()), "missing value")
        options.warn(f"took {values} for no edge; --missing unknown allows any weight there")
    return skipped


def is_staggered(grid: Grid) -> bool:
    """Whether the row and column labels are shifted by one vertex, as in R's pairwise tests."""
    if grid.down is None or grid.across is None:
        return False
    return are_staggered(grid.down, grid.across) or are_staggered(grid.across, grid.down)


def are_staggered(later: Labels, earlier: Labels) -> bool:
    """Whether `later` is `earlier` shifted on by one label, as b, c, d is to a, b, c."""
    return len(later) > 1 and list(later[:-1]) == list(earlier[1:]) and earlier[0] not in later


def _struck_out(grid: Grid, diagonal: Array, options: ReadOptions) -> Array:
    """Return a mask of the cells to skip: the diagonal if it holds one mark throughout, or none."""
    marks = {str(grid.values[code]) for code in grid.codes[diagonal].tolist()}
    mark = marks.pop() if len(marks) == 1 else ""
    if mark.casefold() in _YES and not is_mark(mark):
        options.warn(f"took {mark} on the diagonal for a mark, not for vertex weights of 1")
        return diagonal
    return diagonal if is_mark(mark) else np.zeros_like(diagonal)


def _is_cross_table(tails: Array, heads: Array, shape: tuple[int, ...], labels: Labels) -> bool:
    """Whether the matrix is a cross-tabulation of an edge list, with each pair in only one cell.

    A symmetric matrix that has lost rows or columns also has unequal sides, and must not pass.
    """
    n = len(labels)
    cut_short = max(shape) == n and min(shape) < n - 1
    # A key stands for one filled cell, and no cell's mirror image may be among them.
    keys = tails.astype(np.int64) * n + heads
    return not cut_short and not np.isin(heads.astype(np.int64) * n + tails, keys).any()


def check_labels(grid: Grid) -> None:
    """Refuse a row or a column whose label is empty or repeated."""
    for side, labels in (("column", grid.across or []), ("row", grid.down or [])):
        seen: set[Hashable] = set()
        for label in labels:
            if label == "":
                raise InputError(f"a {side} has no label; give it one, or remove extra header rows")
            if label in seen:
                raise InputError(f"two {side}s are labelled {label!r}")
            seen.add(label)


def _vertices(grid: Grid, options: ReadOptions) -> tuple[Labels, Array, Array]:
    """Return the vertex labels, the vertex number of each row, and that of each column."""
    check_labels(grid)
    down, across = grid.down, grid.across
    in_order = np.arange(len(grid.codes))
    if across is None or down is None:
        return across or down or numbered(len(in_order)), in_order, in_order
    if set(across) != set(down) and _one_side_is_renamed(grid, down, across):
        labels = (
            across if _is_default_numbering(down) and not _is_default_numbering(across) else down
        )
        return labels, in_order, in_order
    if set(across).isdisjoint(down):
        raise InputError(
            "the rows and the columns name different things, so this is no adjacency matrix;"
            f" {SETS_HINT}, and --format edgelist reads an edge list"
        )
    if are_staggered(down, across):
        return [across[0], *down], in_order + 1, in_order
    # Match rows and columns by label. `values` has each label once, and `codes` their indices.
    both = Column.of([*down, *across])
    return both.values, both.codes[: len(down)], both.codes[len(down) :]


def _one_side_is_renamed(grid: Grid, down: Labels, across: Labels) -> bool:
    """Whether row i and column i are the same vertex, although their labels differ.

    This happens when R respells the column names, or when one side is only numbered. The evidence
    is that the matrix is symmetric, or is a triangle with an empty diagonal.
    """
    if len(down) != len(across):
        return False
    shared = set(down) & set(across)
    # Whether a label that is on both sides stands at different positions.
    moved = any(row != column for row, column in zip(down, across, strict=True) if row in shared)
    renumbered = _is_default_numbering(down) and _is_default_numbering(across) and len(down) > 2
    if moved and not renumbered:
        return False
    text_codes = Column.of(map(str, grid.values)).codes[grid.codes]
    empty = grid.cells.where(lambda value: is_zero(value) or is_wildcard(value))
    is_triangle = not np.tril(~empty, -1).any() or not np.triu(~empty, 1).any()
    is_symmetric = np.array_equal(text_codes, text_codes.T)
    if moved:
        # One side counts from 0 and the other from 1. A triangle may instead tabulate a path.
        return is_symmetric and not is_triangle
    return is_symmetric or (is_triangle and bool(empty.diagonal().all()) and len(down) > 2)


def _is_default_numbering(labels: Labels) -> bool:
    """Whether the labels are a default numbering, such as 0, 1, 2 or V1, V2, V3."""
    texts = list(map(str, labels))
    if not all(_DEFAULT_LABEL.fullmatch(text) and len(text) < 19 for text in texts):
        return False
    numbers = [int(text.lstrip("VX")) for text in texts]
    return numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
