"""The common view of a text file, a workbook or a data frame: rows of cells as text.

A `Table` serves samples of its rows to the code that guesses the layout. It then returns its data
either as the `Columns` of an edge list or as the `Grid` of a matrix. A `Place` is a function that
says where an entry stands, such as "line 7", for messages.
"""

from abc import ABC, abstractmethod
from array import array
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from wecp.errors import InputError
from wecp.formats.reading.grid import SETS_HINT, Grid
from wecp.formats.reading.listing import Column, Place
from wecp.formats.reading.numbers import is_weight

#: How many rows are looked at to identify a table's layout.
SAMPLE = 100

#: How many rows `Table.evidence` looks at, to show which labels occur in a column.
EVIDENCE_ROWS = 20_000

_SEPARATOR_HINT = (
    "; each end of a pair needs its own column, with one separator throughout:"
    " a tab, a comma, a semicolon, a bar or a space"
)


class Row(NamedTuple):
    """The cells of a row, without quotes or outer spaces, and the line on which it begins."""

    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not empty."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    def cell(self, column: int) -> str:
        """The cell in this column, which is empty past the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        """The cells up to the last that is not empty."""
        return self.cells[: self.width]

    @property
    def numbers(self) -> list[bool]:
        """For each cell of `filled`, whether it is a number or a range."""
        return [is_weight(cell) for cell in self.filled]


class Columns(NamedTuple):
    """The data of an edge list."""

    #: The labels of all edges in turn: source, target, source, ... A missing label is "".
    ends: Column
    weights: Column | None
    place: Place


class Margins(NamedTuple):
    """Where the entries of a matrix stand, and the labels beside them."""

    #: How many rows stand above the entries, and how many columns to their left.
    above: int
    left: int
    #: The labels of the columns, if there are any.
    column_labels: tuple[str, ...] | None
    #: Whether the rows have labels, which are then just left of the entries.
    has_row_labels: bool


class Table(ABC):
    """A table. A subclass yields the rows, and may override other methods with faster ones."""

    #: Whether the source itself says that the first row names the columns.
    has_names = False

    #: Whether the source itself says that the table is a matrix.
    is_matrix = False

    #: Whether the vertex labels are text. Such labels get sorted, and others keep their order.
    has_text_labels = True

    @abstractmethod
    def __iter__(self) -> Iterator[Row]:
        """Yield the rows that are not empty. Each call starts again from the top."""

    def place(self, line: int) -> str:
        """Return where the row of this line stands, in the words of a message."""
        return f"line {line}"

    def comment_above(self, row: Row) -> Row | None:
        """Return the comment just above a row, split into cells, if there is one."""
        return None

    def count_rows(self) -> int:
        return sum(1 for _ in self)

    def recurs(self, row: Row, cell: str) -> bool:
        """Whether the text `cell` occurs in any row below `row`."""
        return any(cell in cells for line, cells in self if line > row.line)

    def evidence(self, first: Row, column: int) -> Sequence[str]:
        """Return a column's cells from the row `first` on, within the first `EVIDENCE_ROWS`."""
        return [row.cell(column) for row in self._evidence_rows if row.line >= first.line]

    def whole_column(self, above: int, column: int) -> list[str]:
        """Return the cells of a column in all rows but the first `above`."""
        return [row.cell(column) for row in self.all_rows[above:]]

    def columns(self, first: Row, width: int, ends: tuple[int, int], weight: int | None) -> Columns:
        """Return the ends and the weights of an edge list, from the row `first` on.

        `ends` and `weight` are column numbers. Each row must have `width` cells.
        """
        lines = array("q")  # the line of each edge, as compact 64-bit integers
        weights: list[str] = []
        interned: dict[str, str] = {}  # equal weights share one string, to save memory

        def labels() -> Iterator[str]:
            """Yield both ends of each edge, and fill `lines` and `weights` in the same pass."""
            for line, cells in self:
                if line < first.line:
                    continue
                self._check_width(Row(line, cells), width)
                lines.append(line)
                if weight is not None:
                    weights.append(interned.setdefault(cells[weight], cells[weight]))
                yield cells[ends[0]]
                yield cells[ends[1]]

        end_labels = Column.of(labels())
        weight_column = None if weight is None else Column.of(weights)
        return Columns(end_labels, weight_column, self.places(lines))

    def grid(self, margins: Margins) -> Grid:
        """Return the entries within these margins."""
        return self.grid_of(self.all_rows[margins.above :], margins)

    def grid_of(self, rows: list[Row], margins: Margins) -> Grid:
        """Return the entries of these rows, each of which must be as long as the matrix is wide."""
        left = margins.left
        # A matrix without column labels is taken to be square.
        width = len(margins.column_labels) if margins.column_labels else len(rows)
        for line, cells in rows:
            if len(cells) - left < width or any(cells[left + width :]):
                raise InputError(
                    f"{self.place(line)}: {max(len(cells) - left, 0)} entries in a matrix that"
                    f" needs {width}; for an edge list use --format edgelist, and {SETS_HINT}"
                )
        entries = Column.of(chain.from_iterable(row.cells[left : left + width] for row in rows))
        row_labels: list[Hashable] | None = None
        if margins.has_row_labels:
            row_labels = [row.cell(left - 1) for row in rows]
        column_labels = None if margins.column_labels is None else list(margins.column_labels)
        codes = entries.codes.reshape(len(rows), width)  # each cell's index in `entries.values`
        place = self.places([row.line for row in rows])
        return Grid(entries.values, codes, row_labels, column_labels, place)

    def places(self, lines: Sequence[int]) -> Place:
        """Return a function that says where entry i stands, given that it is on `lines[i]`."""
        return lambda entry: self.place(lines[entry])

    @cached_property
    def grids(self) -> dict[Hashable, Grid]:
        """A cache of the matrices that have been read from this table, by layout."""
        return {}

    @cached_property
    def all_rows(self) -> list[Row]:
        interned: dict[str, str] = {}  # equal cells share one string, to save memory
        return [Row(line, list(map(interned.setdefault, cells, cells))) for line, cells in self]

    @cached_property
    def _evidence_rows(self) -> list[Row]:
        return list(islice(self, EVIDENCE_ROWS))

    def _check_width(self, row: Row, width: int) -> None:
        """Raise `InputError` if the row has fewer than `width` cells, or a filled cell beyond."""
        count = len(row.cells)
        if count < width:
            hint = _SEPARATOR_HINT if count == 1 else ""
            raise InputError(
                f"{self.place(row.line)}: a field is missing ({count} of {width}){hint}"
            )
        if count > width and any(row.cells[width:]):
            raise InputError(
                f"{self.place(row.line)}: {count} fields where {width} are expected;"
                " put quotes around a label or a number that holds the separator"
            )


class Rows(Table):
    """A table whose rows are all at hand, as those of a workbook are."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)


def usual(widths: Iterable[int]) -> int:
    """Return the most common width. A tie goes to the larger width."""
    counts = Counter(widths)
    return max(counts, key=lambda width: (counts[width], width), default=0)
