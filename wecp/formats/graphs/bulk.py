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
BLOCK = 2**19

_NEWLINE, _QUOTE, _TAB = b'\n"\t'
_PLAIN = bytes(sorted(set(range(33, 127)) - set(b'"#%')))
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
    data = _without_comments(table, begin)
    cells = len(first.cells)
    if cells < width:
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
    body, found = re.subn(rb"\n[^\S\n]*(?=%b).*" % marks, lambda _: b"\n", data[begin:])
    if found and b'"' in body:  # the line may be part of a quoted cell
        raise Irregular
    return data[:begin] + body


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
        breaks &= ~np.logical_xor.accumulate(text == _QUOTE)
        if not breaks[-1]:
            raise Irregular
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
        self.words: Array = np.ndarray(len(data) - 7, np.uint64, data, strides=1)
        self.blocks: list[tuple[Array, Array, Array]] = []

    def add(self, starts: Array, lengths: Array) -> None:
        """Take in the cells of a block."""
        codes, examples = self._classes(starts, lengths)
        narrow = np.min_scalar_type(len(examples))
        self.blocks.append((codes.astype(narrow), starts[examples], lengths[examples]))

    def column(self, table: Text) -> Column:
        """All the cells taken in, as `table` reads them."""
        local, starts, lengths = zip(*self.blocks, strict=True)
        start, length = np.concatenate(starts), np.concatenate(lengths)
        codes, examples = self._classes(start, length)
        values, renumber = _texts(table, self.data, start[examples], length[examples])
        parts = np.split(renumber[codes], np.cumsum([len(part) for part in starts]))
        return Column(
            values, np.concatenate([p.take(c) for p, c in zip(parts, local, strict=False)])
        )

    def _classes(self, starts: Array, lengths: Array) -> tuple[Array, Array]:
        """A number for each cell that equal cells share, and for each number a cell that has it."""
        codes, count = _ranks(self._word(starts, lengths))
        longer = np.flatnonzero(lengths > 8)
        for offset in range(8, lengths.max(initial=0), 8):
            longer = longer[lengths[longer] > offset]
            tail, _ = _ranks(self._word(starts[longer] + offset, lengths[longer] - offset))
            refined, added = _ranks((codes[longer] << 32 | tail).view(np.uint64))
            codes[longer], count = refined + count, count + added
        examples = np.full(count, -1)
        examples[codes] = np.arange(len(codes))
        if (used := examples >= 0).all():
            return codes, examples
        return (np.cumsum(used) - 1)[codes], examples[used]

    def _word(self, starts: Array, lengths: Array) -> Array:
        """The first eight bytes of each cell as one number, which orders numerals by value."""
        if starts.max(initial=0) < len(self.words):
            words = self.words[starts].view(">u8").astype(np.uint64)
        else:  # within eight bytes of the end of the data
            inside = np.minimum(starts, len(self.words) - 1)
            words = self.words[inside].view(">u8") << (8 * (starts - inside)).view(np.uint64)
        words >>= (64 - 8 * np.minimum(lengths, 8)).view(np.uint64)
        return words


def _ranks(keys: Array) -> tuple[Array, int]:
    """The rank of each key among the distinct keys, and their number."""
    ordered = np.sort(keys)
    distinct = np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])
    # A hash table answers most look-ups, and a binary search those whose slot was taken.
    bits = len(distinct).bit_length() + 3
    table = np.zeros(1 << bits, np.int32)
    table[(distinct * _GOLDEN) >> (64 - bits)] = np.arange(len(distinct))
    ranks = table.take(((keys * _GOLDEN) >> (64 - bits)).view(np.int64)).astype(np.int64)
    missed = np.flatnonzero(distinct.take(ranks) != keys)
    ranks[missed] = np.searchsorted(distinct, keys[missed])
    return ranks, len(distinct)


def _texts(table: Text, data: bytes, starts: Array, lengths: Array) -> Column:
    """These distinct runs of bytes as cells, of which some may be equal once unquoted."""
    spans = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
    raw = [data[start:stop] for start, stop in spans]
    if not b"".join(raw).translate(None, _PLAIN):
        return Column(list(map(bytes.decode, raw)), np.arange(len(raw), dtype=np.int32))
    try:
        cells = [table.split(cell.decode()) for cell in raw]
    except csv.Error:
        raise Irregular from None
    if any(len(cell) != 1 for cell in cells):
        raise Irregular
    return Column.of(cell for (cell,) in cells)
