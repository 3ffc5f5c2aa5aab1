"""Split a long table with NumPy, so that Python sees each distinct cell only once.

Cells are compared as bytes, eight at a time, and never as numbers. Whatever might be read
differently row by row raises `Irregular`, which leaves the table to that slower way.
"""

import csv
import re
from collections.abc import Iterator

import numpy as np

from wecp.formats.graphs.listing import Column, Place
from wecp.formats.graphs.source import line_at
from wecp.formats.graphs.table import Row, Text
from wecp.instance import Array

#: Bytes split at a time: few enough for the work to stay in the processor's cache.
BLOCK = 2**18

_LONGEST_CELL = 1000
_NEWLINE, _QUOTE, _TAB = b'\n"\t'
_PLAIN = bytes(sorted(set(range(33, 127)) - set(b'"#%')))
_SHIFTS = np.arange(64, -1, -8).astype(np.uint64)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Irregular(Exception):
    """The table has to be read row by row."""


def read(
    table: Text, first: Row, width: int, ends: tuple[int, int], weight: int | None
) -> tuple[Column, Column | None, Place]:
    """What `read_columns` returns."""
    data, begin = table.data, 0
    for _ in range(first.line - 1):
        begin = data.index(b"\n", begin) + 1
    data, cells = _without_comments(table, begin), len(first.cells)
    if cells < width or len(data) < 8:
        raise Irregular

    labels, weights = _Cells(data), _Cells(data)
    for starts, lengths in _blocks(data, begin, table.separator, cells):
        if lengths[:, width:].any():
            raise Irregular
        labels.add(starts.take(ends, axis=1).ravel(), lengths.take(ends, axis=1).ravel())
        if weight is not None:
            weights.add(starts[:, weight], lengths[:, weight])

    def place(row: int) -> str:
        for starts, _ in _blocks(data, begin, table.separator, cells):
            if row < len(starts):
                break
            row -= len(starts)
        return f"line {line_at(data, starts[row, 0])}"

    both = labels.column(table)
    if "" in both.values:  # perhaps a row of bare separators
        raise Irregular
    return both, None if weight is None else weights.column(table), place


def _without_comments(table: Text, begin: int) -> bytes:
    """The data, with the comment lines after `begin` left empty."""
    data = table.data
    if all(data.find(mark[0].encode(), begin) < 0 for mark in table.comments):
        return data
    marks = b"|".join(re.escape(mark.encode()) for mark in table.comments)
    return data[:begin] + re.sub(rb"\n[^\S\n]*(?=%b).*" % marks, b"\n", data[begin:])


def _blocks(data: bytes, begin: int, separator: str, width: int) -> Iterator[tuple[Array, Array]]:
    """The start and the length of every cell, as matrices with a row for each row of a block."""
    while begin < len(data):
        end = data.find(b"\n", begin + BLOCK) + 1 or len(data)
        block = data[begin:end]
        starts, lengths = _cut(block if block.endswith(b"\n") else block + b"\n", separator, width)
        starts += begin
        yield starts, lengths
        begin = end


def _cut(block: bytes, separator: str, width: int) -> tuple[Array, Array]:
    text = np.frombuffer(block, np.uint8)
    breaks = (text == _NEWLINE) | (text == ord(separator))
    if separator == " " and _TAB in block:
        breaks |= text == _TAB
    if _QUOTE in block:
        quoted = np.logical_xor.accumulate(text == _QUOTE)
        if (quoted & (text == _NEWLINE)).any():
            raise Irregular
        breaks &= ~quoted
    stops = np.flatnonzero(breaks)
    starts = np.empty_like(stops)
    starts[0], starts[1:] = 0, stops[:-1] + 1
    lengths = stops - starts
    last = text.take(stops) == _NEWLINE
    if not lengths.all():  # empty lines, and between words runs of spaces, hold no cell
        alone = last & np.append(True, last[:-1])
        kept = np.flatnonzero((lengths > 0) | (~alone & (separator != " ")))
        lines = (np.cumsum(last) - last)[kept]
        starts, lengths, last = starts[kept], lengths[kept], np.diff(lines, append=-1) != 0
    if np.count_nonzero(last) * width != len(last) or not last[width - 1 :: width].all():
        raise Irregular
    return starts.reshape(-1, width), lengths.reshape(-1, width)


class _Cells:
    """Gathers a column: equal cells are found within each block, and at the end across blocks."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.words: Array = np.ndarray(len(data) - 7, "<u8", data, strides=1)
        self.blocks: list[tuple[Array, Array, Array]] = []

    def add(self, starts: Array, lengths: Array) -> None:
        """Take in the cells of a block."""
        if lengths.max(initial=0) > _LONGEST_CELL:
            raise Irregular
        peers, examples = self._peers(starts, lengths)
        self.blocks.append((_codes(peers, examples), starts[examples], lengths[examples]))

    def column(self, table: Text) -> Column:
        """All the cells taken in, as `table` reads them."""
        local, block_starts, block_lengths = zip(*self.blocks, strict=True)
        starts, lengths = np.concatenate(block_starts), np.concatenate(block_lengths)
        peers, examples = self._peers(starts, lengths)
        # Short numerals come out in ascending order, which spares Python a real sort later.
        examples = examples[self._word(starts[examples], lengths[examples]).byteswap().argsort()]
        values, renumber = _texts(table, self.data, starts[examples], lengths[examples])
        parts = np.split(renumber[_codes(peers, examples)], np.cumsum(list(map(len, block_starts))))
        return Column(values, np.concatenate(list(map(np.take, parts, local))))

    def _peers(self, starts: Array, lengths: Array) -> tuple[Array, Array]:
        """For each cell the one that stands for all that equal it, and the list of those."""
        peers = _equal(self._word(starts, lengths))
        for offset in range(8, lengths.max(initial=0), 8):
            long = np.flatnonzero(lengths >= offset)
            rest = _equal(self._word(starts[long] + offset, lengths[long] - offset))
            peers[long] = long[_equal((peers[long] << 32 | rest).view(np.uint64))]
        return peers, np.flatnonzero(peers == np.arange(len(peers)))

    def _word(self, starts: Array, lengths: Array) -> Array:
        """The first eight bytes of each cell as one number."""
        if starts.max(initial=0) < len(self.words):
            words: Array = self.words[starts]
        else:  # within eight bytes of the end of the data
            inside = np.minimum(starts, len(self.words) - 1)
            words = self.words[inside] >> (8 * (starts - inside)).view(np.uint64)
        words <<= _SHIFTS.take(lengths, mode="clip")
        return words


def _equal(keys: Array) -> Array:
    """For each key, a position that all equal keys share. Keys that lose their slot try again."""
    bits = len(keys).bit_length() + 1
    slots = (keys * _GOLDEN >> (64 - bits)).view(np.int64)
    owners = np.empty(1 << bits, np.int64)
    owners[slots] = np.arange(len(keys))
    peers = owners.take(slots)
    if len(lost := np.flatnonzero(keys.take(peers) != keys)):
        peers[lost] = lost[_equal(keys[lost] * _GOLDEN)]  # an odd factor keeps keys distinct
    return peers


def _codes(peers: Array, examples: Array) -> Array:
    """For each cell, the position of its peer among the examples."""
    codes = np.empty(len(peers), np.min_scalar_type(len(examples)))
    codes[examples] = np.arange(len(examples))
    return codes.take(peers)


def _texts(table: Text, data: bytes, starts: Array, lengths: Array) -> Column:
    """These distinct runs of bytes as cells, of which some may be equal once unquoted."""
    spans = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
    raw = [data[start:stop].decode() for start, stop in spans]
    if not "".join(raw).encode().translate(None, _PLAIN):
        return Column(raw, np.arange(len(raw), dtype=np.min_scalar_type(len(raw))))
    try:
        cells = [table.split(cell) for cell in raw]
    except csv.Error:
        raise Irregular from None
    if any(len(cell) != 1 for cell in cells):
        raise Irregular
    return Column.of(cell for (cell,) in cells)
