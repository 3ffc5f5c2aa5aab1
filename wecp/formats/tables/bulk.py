"""Split a long text table into cells with NumPy, so that Python sees each distinct cell once.

This is a fast path for reading an edge list. The text is cut into blocks of whole lines, and a
`Vocabulary` gives each distinct cell an integer code. Cells are compared as bytes and never as
numbers. Input that the row-by-row reader might read differently raises `Irregular`, and the caller
then falls back on that slower reader.
"""

import csv
import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, compress
from typing import Protocol

import numpy as np

from wecp.formats.reading.listing import Column, Place
from wecp.formats.reading.source import line_at
from wecp.formats.tables.table import Row
from wecp.formats.tables.vocabulary import Vocabulary
from wecp.instance import Array

#: Bytes split at a time: few enough for the work to stay in the processor's cache.
BLOCK = 2**18

#: The most bytes in a cell. A table with a longer cell is read row by row.
_LONGEST_CELL = 1000

#: The values of these three bytes, as integers.
_NEWLINE, _QUOTE, _TAB = b'\n"\t'

#: The bytes that need no unquoting or stripping: visible ASCII, without quotes and comment marks.
_PLAIN = bytes(sorted(set(range(33, 127)) - set(b'"#%')))


class TextTable(Protocol):
    """The parts of `text.Text`, a text file as a table, that this module uses."""

    @property
    def data(self) -> bytes: ...

    @property
    def separator(self) -> str: ...

    @property
    def comments(self) -> tuple[str, ...]: ...

    def offset(self, line: int) -> int:
        """Return the position in `data` at which the line of this number begins."""

    def split(self, line: str) -> list[str]:
        """Return the cells of a line, unquoted and stripped."""


class Irregular(Exception):
    """The table has to be read row by row."""


def read(
    table: TextTable, first: Row, width: int, ends: tuple[int, int], weight: int | None
) -> tuple[Column, Column | None, Place]:
    """Return the ends, the weights and the places of the edges, from the row `first` on.

    `ends` and `weight` are column numbers, and only the first `width` cells of a row may be filled.
    A `Column` holds its distinct cells as `values`, and an index into those for each cell. The
    column of ends runs source, target, source, and so on. The `Place` is a function that turns the
    number of a row into text such as "line 7", for messages.
    """
    begin = table.offset(first.line)
    data = _without_comments(table, begin)
    cells_per_row = len(first.cells)
    if cells_per_row < width:
        raise Irregular

    labels, weights = Vocabulary(), Vocabulary()
    label_codes, weight_codes, offsets = [], [], []
    for offset, block in _blocks(data, begin):
        starts, lengths = _cut(block, table.separator, cells_per_row)
        if lengths[:, width:].any() or lengths.max(initial=0) > _LONGEST_CELL:
            raise Irregular
        offsets.append(offset)
        end_starts = starts.take(ends, axis=1).ravel()
        end_lengths = lengths.take(ends, axis=1).ravel()
        label_codes.append(labels.encode(block, end_starts, end_lengths))
        if weight is not None:
            weight_codes.append(weights.encode(block, starts[:, weight], lengths[:, weight]))
    # The number of the first row of each block. A row has two label codes.
    first_rows = [0, *accumulate(len(codes) // 2 for codes in label_codes)]

    def place(row: int) -> str:
        """Return the line of this row, found by splitting the row's block again."""
        index = bisect_right(first_rows, row) - 1
        offset, block = next(_blocks(data, offsets[index]))
        starts, _ = _cut(block, table.separator, cells_per_row)
        return f"line {line_at(data, offset + starts[row - first_rows[index], 0])}"

    end_cells = _column(table, labels, label_codes)
    if "" in end_cells.values:  # perhaps a row of bare separators
        raise Irregular
    weight_cells = None if weight is None else _column(table, weights, weight_codes)
    return end_cells, weight_cells, place


def _without_comments(table: TextTable, begin: int) -> bytes:
    """Return the table's bytes, with each comment line after the offset `begin` made empty."""
    data = table.data
    first_characters = [mark[0].encode() for mark in table.comments]
    if all(data.find(character, begin) < 0 for character in first_characters):
        return data
    any_mark = b"|".join(re.escape(mark.encode()) for mark in table.comments)
    # A newline, perhaps an indent, and the rest of the line if that begins with a mark.
    comment_line = rb"\n[^\S\n]*(?=%b).*" % any_mark
    return data[:begin] + re.sub(comment_line, b"\n", data[begin:])


def _blocks(data: bytes, begin: int) -> Iterator[tuple[int, bytes]]:
    """Yield (offset, block) for blocks of about `BLOCK` bytes, each ending in a newline."""
    while begin < len(data):
        newline = data.find(b"\n", begin + BLOCK)
        end = newline + 1 if newline >= 0 else len(data)
        block = data[begin:end]
        yield begin, block if block.endswith(b"\n") else block + b"\n"
        begin = end


def _cut(block: bytes, separator: str, cells_per_row: int) -> tuple[Array, Array]:
    """Return the offset and the length of every cell, as matrices of `cells_per_row` columns.

    Raise `Irregular` if a row has another number of cells, or a quoted cell spans lines.
    """
    text = np.frombuffer(block, np.uint8)
    stops = _cell_stops(block, separator)
    starts = np.empty_like(stops)
    starts[0] = 0
    starts[1:] = stops[:-1] + 1
    lengths = stops - starts
    ends_line = text.take(stops) == _NEWLINE
    if not lengths.all():  # some cell is empty
        kept = _real_cells(lengths, ends_line, separator)
        starts, lengths = starts[kept], lengths[kept]
        ends_line = _last_on_their_lines(kept, ends_line)
    # The last cell of each row must end a line, and no other cell may.
    line_count = np.count_nonzero(ends_line)
    last_cells = slice(cells_per_row - 1, None, cells_per_row)
    if line_count * cells_per_row != len(ends_line) or not ends_line[last_cells].all():
        raise Irregular
    return starts.reshape(-1, cells_per_row), lengths.reshape(-1, cells_per_row)


def _cell_stops(block: bytes, separator: str) -> Array:
    """Return the offset of the byte after each cell: a newline, or a separator outside quotes.

    Raise `Irregular` if a quoted cell spans lines.
    """
    text = np.frombuffer(block, np.uint8)
    breaks = (text == _NEWLINE) | (text == ord(separator))
    if separator == " " and _TAB in block:
        breaks |= text == _TAB
    if _QUOTE in block:
        # A byte is inside quotes if the number of quotes up to it is odd.
        quoted = np.logical_xor.accumulate(text == _QUOTE)
        if (quoted & (text == _NEWLINE)).any():
            raise Irregular
        breaks &= ~quoted
    return np.flatnonzero(breaks)


def _real_cells(lengths: Array, ends_line: Array, separator: str) -> Array:
    """Return the indices of all cells but those that come from blank lines or runs of spaces.

    So the empty cell in `a,,b` stays. `ends_line` says for each cell whether a newline follows it.
    """
    if separator == " ":
        return np.flatnonzero(lengths > 0)
    begins_line = np.append(True, ends_line[:-1])
    is_blank_line = (lengths == 0) & begins_line & ends_line
    return np.flatnonzero(~is_blank_line)


def _last_on_their_lines(kept: Array, ends_line: Array) -> Array:
    """Return for each of the cells `kept` whether it is the last of them on its line."""
    newlines_before = np.cumsum(ends_line) - ends_line
    line_numbers = newlines_before[kept]
    # Compare each line number with the next. The final cell meets -1, which is no line's number.
    is_last: Array = np.diff(line_numbers, append=-1) != 0
    return is_last


def _column(table: TextTable, vocabulary: Vocabulary, blocks: list[Array]) -> Column:
    """Return one `Column` of all cells, given an array of vocabulary codes for each block.

    Each distinct cell is unquoted and stripped as `table` does it, which may make two cells equal.
    """
    # The vocabulary also has codes for the parts of long cells. Keep only those of whole cells.
    is_cell = np.zeros(vocabulary.size, bool)
    for codes in blocks:
        is_cell[codes.astype(np.intp)] = True
    raw_cells = list(map(bytes.decode, compress(vocabulary.decode(), is_cell.tolist())))
    code_to_raw = np.cumsum(is_cell) - 1  # a code's index in `raw_cells`

    values, raw_to_value = _cleaned(table, raw_cells)  # a raw cell's index in `values`
    # Compose the two maps, in the narrowest integer type that can index `values`.
    code_to_value = raw_to_value.astype(np.min_scalar_type(len(values)))[code_to_raw]
    return Column(values, np.concatenate([code_to_value.take(codes) for codes in blocks]))


def _cleaned(table: TextTable, raw_cells: list[str]) -> Column:
    """Return these distinct cells unquoted and stripped, so that `"a"` and `a` are one value."""
    special_bytes = "".join(raw_cells).encode().translate(None, _PLAIN)
    if not special_bytes:
        return Column(raw_cells, np.arange(len(raw_cells)))
    try:
        return Column.of(cell for (cell,) in map(table.split, raw_cells))
    except (csv.Error, ValueError):  # not exactly one cell
        raise Irregular from None
