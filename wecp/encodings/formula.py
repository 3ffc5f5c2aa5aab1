"""A CNF formula as arrays, with the means to read a solution from a model.

A solution is a 0/1 matrix B, whose *cell* [v, j] says that vertex v lies in clique j. *Pins* are
edges of which no two fit in one clique, and for which the first columns of B are reserved.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from wecp.encodings.pinning import Layout
from wecp.instance import Array, Instance, Solution
from wecp.structures.solutions import columns_as_solution

#: Variable 1 is true in every model, so that a decided cell is a literal like any other.
TRUE, FALSE = 1, -1

#: The slice that selects all tables.
ALL = slice(None)

#: Clauses become lists in batches of this many, since lists take far more memory than an array.
CLAUSES_AT_ONCE = 10_000


@dataclass
class Formula:
    """A list of clauses, and the literal of each cell of B.

    The clauses are kept in *tables*: arrays with a row for each clause, all of one length.
    """

    #: `cell[v, j]` is the literal which says that vertex v lies in clique j.
    cell: Array = field(default_factory=lambda: np.empty((0, 0), np.int32))
    #: The number of variables.
    variables: int = 1
    #: The cells that are fixed in advance. None if the pins alone need too many columns.
    layout: Layout | None = None
    #: The rows of B, in the order in which the symmetry-breaking clauses compare columns.
    order: Array = field(default_factory=lambda: np.empty(0, np.int64))
    #: The total length of all clauses.
    literals: int = 1
    #: The clauses. The first table is the unit clause that makes `TRUE` true.
    tables: list[Array] = field(default_factory=lambda: [np.array([[TRUE]], np.int32)])
    #: For a proof: what rebuilding the formula takes, such as the pins and cardinality encoding.
    key: dict[str, object] = field(default_factory=dict)
    #: For a proof: whether the formula encodes ranges or sizes.
    has_ranges: bool = False
    #: `unused[j]` is a variable which says that column j and all later ones are empty.
    unused: Array = field(default_factory=lambda: np.empty(0, np.int32))
    #: The number of tables at the end of each *stage*. A solver can be given the clauses stage by
    #: stage, and each stage constrains more rows of B.
    stages: list[int] = field(default_factory=list)
    #: The objective, if there is one: each of these variables counts as a clique when it is true.
    costly: Array = field(default_factory=lambda: np.empty(0, np.int32))

    def add_variables(self, *shape: int) -> Array:
        """Return an array of new variables, in this shape."""
        first = self.variables + 1
        self.variables += int(np.prod(shape))
        return np.arange(first, self.variables + 1, dtype=np.int32).reshape(shape)

    def add(self, *literals: Array | int) -> None:
        """Add a clause for each position in the broadcast arguments, with one literal from each.

        For example, `add(np.array([2, 3]), -4)` adds the clauses [2, -4] and [3, -4].
        """
        self.add_table(np.stack(np.broadcast_arrays(*literals), -1).reshape(-1, len(literals)))

    def add_table(self, table: Array) -> None:
        """Add a clause for each row of the table."""
        self.literals += table.size
        self.tables.append(table.astype(np.int32, copy=False))

    def count_clauses(self) -> int:
        return sum(map(len, self.tables))

    @property
    def size(self) -> tuple[int, int]:
        """The number of variables and the number of clauses."""
        return self.variables, self.count_clauses()

    def clauses(self, tables: slice = ALL) -> Iterator[list[int]]:
        """Yield the clauses of these tables as lists of literals."""
        for table in self.tables[tables]:
            for start in range(0, len(table), CLAUSES_AT_ONCE):
                yield from table[start : start + CLAUSES_AT_ONCE].tolist()

    def is_satisfied_by(self, model: Iterable[int]) -> bool:
        """Whether every clause holds when these literals are true, and unnamed variables false."""
        true = np.zeros(self.variables + 1, bool)
        true[[literal for literal in model if 0 < literal <= self.variables]] = True
        return all((true[np.abs(table)] == (table > 0)).any(1).all() for table in self.tables)

    def decode(self, model: Iterable[int]) -> Array:
        """Return B, from the literals that a solver found true."""
        return np.isin(self.cell, [TRUE, *(literal for literal in model if literal > 0)])

    def solution(self, pattern: Instance, model: Iterable[int]) -> Solution:
        """Return the cliques of a model, for the graph `pattern`."""
        return columns_as_solution(pattern, self.decode(model))

    def cube_literals(self, cube: Sequence[bool]) -> list[int]:
        """Return the literals that give the first `open_choices` the truth values in `cube`."""
        # Any values of `cube` beyond the last choice are ignored.
        choices = zip(self.open_choices()[: len(cube)].tolist(), cube, strict=False)
        return [variable if value else -variable for variable, value in choices]

    def open_choices(self) -> Array:
        """Return the variables that decide a solution, in the order in which to split on them."""
        cells = self.cell[self.order].ravel()
        return np.asarray(cells[cells > TRUE])  # without the decided cells, which are TRUE or FALSE

    def flat(self) -> Array:
        """Return the literals of all clauses, with a 0 after each clause."""
        return np.concatenate([np.pad(table, [(0, 0), (0, 1)]).ravel() for table in self.tables])
