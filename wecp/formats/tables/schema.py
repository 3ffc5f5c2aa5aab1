"""The schema of a table: its layout, as `infer` guesses it and `apply` reads the edges by it."""

from typing import NamedTuple

from wecp.formats.tables.table import Margins, Row


class EdgeRows(NamedTuple):
    """An edge list, with an edge in each row. Columns count from 0."""

    #: The row of the first edge, or None if there are no edges.
    first: Row | None
    #: The name of each column, which is empty where it has none.
    names: list[str]
    #: The columns of the source and the target.
    ends: tuple[int, int] = (0, 1)
    #: The column of the weights, if there is one.
    weight: int | None = None
    #: Whether both ends stand in one column, as Cytoscape's `a (pp) b`.
    is_joined: bool = False
    #: The column in which Gephi calls an edge directed.
    direction: int | None = None

    def name(self, column: int) -> str:
        """Return a column's name or else its number, as messages show it."""
        return repr(self.names[column]) if self.names[column] else str(column + 1)


class Triangle(NamedTuple):
    """Half a matrix, in rows that grow or shrink by one cell."""

    #: Where the entries begin. `margins.across` has the labels of all the vertices, if any.
    margins: Margins
    is_upper: bool
    #: Whether one vertex has no row, because the diagonal is left out and its row would be empty.
    lacks_a_row: bool


class MatrixCells(NamedTuple):
    """A matrix, with a cell for each pair."""

    layout: Margins | Triangle
    #: The rows and the columns of the entries that stand for vertices, and not for totals or notes.
    rows: list[int]
    columns: list[int]


Schema = EdgeRows | MatrixCells
