"""A text file as a table: separators, quotes and comments."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from wecp.errors import InputError
from wecp.formats.tables import bulk
from wecp.formats.tables.table import SAMPLE, Columns, Row, Table

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "white space"}

#: The file size in bytes from which NumPy splits the rows. Below it, row by row is as fast.
BULK_BYTES = 10_000

#: Matches a quoted cell, a trailing comment or a bare cell, each in its own group.
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(#(?!\S).*)|(\S+)')
#: The start of a row: a line whose first visible character begins no comment and no empty cell.
_ROW_START = re.compile(rb"\n[ \t]*[^\s#%,;]")


@dataclass(frozen=True)
class Text(Table):
    """A table in plain text. The separator " " stands for any run of white space."""

    data: bytes
    separator: str = " "
    #: What a comment line starts with.
    comments: tuple[str, ...] = ("#", "%")
    has_names: bool = False

    def __iter__(self) -> Iterator[Row]:
        """Yield the rows that are neither empty nor comments."""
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
        """Return the cells of a line. A quoted cell may run on into the `following` lines."""
        if self.separator == " ":
            return words(line)
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.separator)]

        def lines() -> Iterator[str]:
            yield line
            yield from following
            raise csv.Error  # the reader asks past the last line only if a quote is still open

        reader = csv.reader(lines(), delimiter=self.separator, skipinitialspace=True)
        return [cell.strip() for cell in next(reader)]

    def offset(self, line: int) -> int:
        """Return the byte offset at which this line begins. Lines count from 1."""
        begin = 0
        for _ in range(line - 1):
            line_break = self.data.find(b"\n", begin)
            begin = len(self.data) if line_break == -1 else line_break + 1
        return begin

    def sample(self) -> list[Row]:
        """Return the first `SAMPLE` rows, or fewer if one cannot be read."""
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(self, SAMPLE))
        return rows

    def comment_above(self, row: Row) -> Row | None:
        """Return the comment just above `row` as cells, or None. It may be the table's header."""
        if row.line == 1:
            return None
        line = self.data[self.offset(row.line - 1) : self.offset(row.line)].decode()
        if not line.lstrip().startswith(self.comments):
            return None
        return Row(row.line - 1, self.split(line.lstrip("#% ").replace('"', "")))

    def count_rows(self) -> int:
        """Return the number of rows, assuming that no cell holds a line break."""
        return len(_ROW_START.findall(b"\n" + self.data))

    def recurs(self, row: Row, cell: str) -> bool:
        """Whether the text `cell` occurs as a cell below `row`.

        It searches the raw bytes, and splits no rows.
        """
        boundaries = f'\n\t"{self.separator}'.encode()
        boundary = re.escape(boundaries)
        text = re.escape(cell.encode())
        # The pattern finds the text first, and then looks back over it for a space or a boundary.
        starts_cell = rb"(?<=[ %b]%b)" % (boundary, text)
        # After any spaces comes a boundary or the end of the data.
        ends_cell = rb" *(?![^%b])" % boundary
        ending_a_cell = re.compile(text + starts_cell + ends_cell)
        # A match may be only the last words of a cell, so look back past any spaces.
        for found in ending_a_cell.finditer(self.data, self.offset(row.line + 1)):
            before = found.start() - 1
            while self.data[before] == ord(" ") and self.separator != " ":
                before -= 1
            if self.data[before] in boundaries:  # so the words are the whole cell
                return True
        return False

    def columns(self, first: Row, width: int, ends: tuple[int, int], weight: int | None) -> Columns:
        """Return the ends and the weights of an edge list, from the row `first` on.

        `ends` and `weight` are column numbers, and each row must have `width` cells. A long and
        regular file is split with NumPy.
        """
        if len(self.data) >= BULK_BYTES:
            with suppress(bulk.Irregular):
                return Columns(*bulk.read(self, first, width, ends, weight))
        return super().columns(first, width, ends, weight)


def words(line: str) -> list[str]:
    """Split at white space outside quotes. A `#` that stands alone begins a comment."""
    if '"' not in line and "#" not in line:
        return line.split()
    found = _WORD.findall(line)
    return [bare or quoted.replace('""', '"').strip() for quoted, note, bare in found if not note]
