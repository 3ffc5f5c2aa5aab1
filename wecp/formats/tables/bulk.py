"""Split a long table with NumPy, so that Python sees each distinct cell only once.

Cells are compared as bytes and never as numbers. Whatever might be read
differently row by row raises `Irregular`, which leaves the table to that slower way.
"""

import csv
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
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

_LONGEST_CELL = 1000
_NEWLINE, _QUOTE, _TAB = b'\n"\t'
_PLAIN = bytes(sorted(set(range(33, 127)) - set(b'"#%')))


class Text(Protocol):
    """What it needs of a `text.Text`."""

    @property
    def data(self) -> bytes: ...

    @property
    def separator(self) -> str: ...

    @property
    def comments(self) -> tuple[str, ...]: ...

    def offset(self, line: int) -> int: ...

    def split(self, line: str) -> list[str]: ...


class Irregular(Exception):
    """The table has to be read row by row."""


def read(
    table: Text, first: Row, width: int, ends: tuple[int, int], weight: int | None
) -> tuple[Column, Column | None, Place]:
    """Return the ends, the weights and the places of the rows, as `Table.columns` does."""
    begin = table.offset(first.line)
    data = _without_comments(table, begin)
    cells = len(first.cells)
    if cells < width:
        raise Irregular

    labels, weights = Vocabulary(), Vocabulary()
    label_codes, weight_codes, offsets = [], [], []
    for offset, block in _blocks(data, begin):
        starts, lengths = _cut(block, table.separator, cells)
        if lengths[:, width:].any() or lengths.max(initial=0) > _LONGEST_CELL:
            raise Irregular
        offsets.append(offset)
        pairs = starts.take(ends, axis=1).ravel(), lengths.take(ends, axis=1).ravel()
        label_codes.append(labels.encode(block, *pairs))
        if weight is not None:
            weight_codes.append(weights.encode(block, starts[:, weight], lengths[:, weight]))
    firsts = [0, *accumulate(len(codes) // 2 for codes in label_codes)]

    def place(row: int) -> str:
        index = bisect_right(firsts, row) - 1
        offset, block = next(_blocks(data, offsets[index]))
        starts, _ = _cut(block, table.separator, cells)
        return f"line {line_at(data, offset + starts[row - firsts[index], 0])}"

    both = _column(table, labels, label_codes)
    if "" in both.values:  # perhaps a row of bare separators
        raise Irregular
    return both, None if weight is None else _column(table, weights, weight_codes), place


def _without_comments(table: Text, begin: int) -> bytes:
    """The data, with the comment lines after `begin` left empty."""
    data = table.data
    if all(data.find(mark[0].encode(), begin) < 0 for mark in table.comments):
        return data
    marks = b"|".join(re.escape(mark.encode()) for mark in table.comments)
    return data[:begin] + re.sub(rb"\n[^\S\n]*(?=%b).*" % marks, b"\n", data[begin:])


def _blocks(data: bytes, begin: int) -> Iterator[tuple[int, bytes]]:
    """Runs of whole lines, each with its offset."""
    while begin < len(data):
        end = data.find(b"\n", begin + BLOCK) + 1 or len(data)
        block = data[begin:end]
        yield begin, block if block.endswith(b"\n") else block + b"\n"
        begin = end


def _cut(block: bytes, separator: str, width: int) -> tuple[Array, Array]:
    """The start and the length of every cell, as matrices with a row for each row."""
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


def _column(table: Text, vocabulary: Vocabulary, blocks: list[Array]) -> Column:
    """The cells with these codes as `table` reads them: some may be equal once unquoted."""
    used = np.zeros(vocabulary.size, bool)
    for codes in blocks:
        used[codes.astype(np.intp)] = True
    raw = list(map(bytes.decode, compress(vocabulary.decode(), used.tolist())))
    values: Sequence[str] = raw
    renumber: Array = np.arange(len(raw))
    if "".join(raw).encode().translate(None, _PLAIN):
        try:
            values, renumber = Column.of(cell for (cell,) in map(table.split, raw))
        except (csv.Error, ValueError):  # not exactly one cell
            raise Irregular from None
    final = renumber.astype(np.min_scalar_type(len(values)))[np.cumsum(used) - 1]
    return Column(values, np.concatenate([final.take(codes) for codes in blocks]))
