"""The schema of a table says where its edges stand: in an edge list, or in a matrix.

The module `infer` guesses the schema, and the module `apply` then reads the edges by it.
"""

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
    #: Whether both ends stand in one column, as in Cytoscape's `source (interaction) target`.
    is_joined: bool = False
    #: The column that says whether an edge is directed, as in Gephi's tables, if there is one.
    direction: int | None = None

    def name(self, column: int) -> str:
        """Return a column's name or else its number, as messages show it."""
        return repr(self.names[column]) if self.names[column] else str(column + 1)


class Triangle(NamedTuple):
    """Half a matrix, in rows that grow or shrink by one cell."""

    #: The rows above the entries and the columns to their left, such as those of labels.
    #: `margins.column_labels` has the labels of all the vertices, if any.
    margins: Margins
    #: Whether it is the upper half, whose rows shrink.
    is_upper: bool
    #: Whether one vertex has no row, because the diagonal is left out and its row would be empty.
    lacks_a_row: bool


class MatrixCells(NamedTuple):
    """A matrix, with a cell for each pair."""

    #: For a full matrix, the `Margins` above and left of its entries. For a half, a `Triangle`.
    layout: Margins | Triangle
    #: The rows of entries that stand for vertices, and not for totals or notes.
    rows: list[int]
    #: The columns of entries that stand for vertices.
    columns: list[int]


Schema = EdgeRows | MatrixCells
