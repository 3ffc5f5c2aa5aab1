"""Text as rows of cells: separators, quotes and comments."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Self

from wecp.errors import InputError
from wecp.formats.reading.numbers import is_weight

#: How many rows are looked at to tell a table's layout.
SAMPLE = 100

#: How many are looked at for evidence of which labels there are.
EVIDENCE_ROWS = 20_000

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "white space"}

_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(#(?!\S).*)|(\S+)')
_EXCEL_HINT = re.compile(rb'"?sep=([\t;, ])"?\n')


class Row(NamedTuple):
    """The cells of a row, without quotes or outer spaces, and the line on which it begins."""

    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not empty."""
        return max((i + 1 for i, cell in enumerate(self.cells) if cell), default=0)

    def cell(self, column: int) -> str:
        """The cell in this column, which is empty past the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        """The cells up to the last that is not empty."""
        return self.cells[: self.width]

    @property
    def numbers(self) -> list[bool]:
        """Which of the filled cells are numbers."""
        return [is_weight(cell) for cell in self.filled]


#: Rows that can be gone through more than once: a `Text` or a list.
Table = Iterable[Row]


@dataclass(frozen=True)
class Text:
    """A table in plain text. The separator " " stands for any run of white space."""

    data: bytes
    separator: str = " "
    #: What a comment line starts with.
    comments: tuple[str, ...] = ("#", "%")

    @classmethod
    def sniff(cls, data: bytes) -> Self:
        """The table with the separator that fits its first rows."""
        if hint := _EXCEL_HINT.match(data):
            return cls(data[hint.end() - 1 :], hint[1].decode())
        return cls(data, _separator(data))

    def __iter__(self) -> Iterator[Row]:
        """The rows that are neither empty nor comments."""
        stream = io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline="\n")
        lines = enumerate(stream, 1)
        for number, line in lines:
            if line != "\n" and not line.lstrip().startswith(self.comments):
                try:
                    cells = self.split(line, (more for _, more in lines))
                except csv.Error:
                    raise InputError(f"line {number}: a quote is never closed") from None
                if any(cells):
                    yield Row(number, cells)

    def split(self, line: str, following: Iterable[str] = ()) -> list[str]:
        """The cells of a line. A quoted cell may run on into the following lines."""
        if self.separator == " ":
            return words(line)
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.separator)]

        def lines() -> Iterator[str]:
            yield line
            yield from following
            raise csv.Error

        reader = csv.reader(lines(), delimiter=self.separator, skipinitialspace=True)
        return [cell.strip() for cell in next(reader)]

    def offset(self, line: int) -> int:
        """Where the line with this number begins."""
        begin = 0
        for _ in range(line - 1):
            begin = self.data.find(b"\n", begin) + 1 or len(self.data)
        return begin

    def sample(self) -> list[Row]:
        """The first rows, as far as they can be read."""
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(self, SAMPLE))
        return rows


def words(line: str) -> list[str]:
    """Split at white space outside quotes. A `#` that stands alone begins a comment."""
    if '"' not in line and "#" not in line:
        return line.split()
    found = _WORD.findall(line)
    return [bare or quoted.replace('""', '"').strip() for quoted, note, bare in found if not note]


def usual(widths: Iterable[int]) -> int:
    """The most common width, and the larger of two that are as common."""
    counts = Counter(widths)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def count_rows(table: Table) -> int:
    """The number of rows of a table without line breaks in its cells."""
    if isinstance(table, Text):
        return len(re.findall(rb"\n[ \t]*[^\s#%,;]", b"\n" + table.data))
    return sum(1 for _ in table)


def recurs(table: Table, row: Row, cell: str) -> bool:
    """Whether this cell of a row near the top stands again further down."""
    if not isinstance(table, Text):
        return any(cell in cells for line, cells in table if line > row.line)
    edge = re.escape(f'\n\t"{table.separator}'.encode())
    text = re.escape(cell.encode())
    whole = re.compile(rb"%b(?<=[ %b]%b) *(?![^%b])" % (text, edge, text, edge))
    return whole.search(table.data, table.offset(row.line + 1)) is not None


def _has_bars(barred: list[list[str]], spaced: list[list[str]]) -> bool:
    """Whether bars split the rows evenly and spaces do not, for a label may hold a bar."""
    widths = set(map(len, spaced))
    by_spaces = len(widths) == 1 and widths != {1} and not any("|" in cells for cells in spaced)
    return len(set(map(len, barred))) == 1 and len(barred[0]) > 1 and not by_spaces


def _separator(data: bytes) -> str:
    comments = Text.comments if next(iter(Text(data)), None) else ("# ", "% ")
    tables = {mark: Text(data, mark, comments) for mark in SEPARATORS}
    samples = {mark: [row.cells for row in table.sample()] for mark, table in tables.items()}
    spaced, barred, fits = samples.pop(" "), samples.pop("|"), {}
    for separator, sample in samples.items():
        widths = list(map(len, sample))
        split = [width for width in widths if width > 1]
        if split and 2 * len(split) >= len(widths):
            fits[separator] = split.count(usual(split))
    if not fits:
        return "|" if _has_bars(barred, spaced) else " "
    best = max(fits, key=fits.__getitem__)
    if best == "\t" and spaced == samples[best]:
        numeric = all(is_weight(cell) for cells in spaced[1:] for cell in cells)
        return " " if numeric else best  # numbers hold no spaces, so a stray one is a separator
    # `a b 1,5` and `a<tab>b 2` are weighted edges, not pairs of labels with spaces in them.
    weighted = all(
        len(cells) == 3 and is_weight(cells[2]) and best not in cells[0] + cells[1]
        for cells in spaced[len(spaced) > 1 :]
    )
    mixed = any(len(cells) < 3 for cells in samples[best][len(spaced) > 1 :])
    return " " if weighted and mixed else best
