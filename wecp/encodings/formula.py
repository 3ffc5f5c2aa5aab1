"""A CNF formula as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from wecp.encodings.pinning import Layout
from wecp.instance import Array, Instance, Solution
from wecp.structures.solutions import columns_as_solution

#: Variable 1 is true in every model, so that a decided cell is a literal like any other.
TRUE, FALSE = 1, -1

ALL = slice(None)


@dataclass
class Formula:
    """Clauses in tables of equal length, a clause a row, and the literal of each cell of B."""

    cell: Array = field(default_factory=lambda: np.empty((0, 0), np.int32))
    variables: int = 1
    #: What the cells were laid out by; None if the pins alone refute it.
    layout: Layout | None = None
    #: The rows, in the order in which the symmetry break reads them.
    order: Array = field(default_factory=lambda: np.empty(0, np.int64))
    literals: int = 1
    tables: list[Array] = field(default_factory=lambda: [np.array([[TRUE]], np.int32)])
    #: For a proof: the pins and the cardinality encoding that it was made with.
    key: dict[str, object] = field(default_factory=dict)
    #: For a proof too: whether it encodes ranges or sizes.
    has_ranges: bool = False
    #: `unused[j]` says that column j and all later ones are empty.
    unused: Array = field(default_factory=lambda: np.empty(0, np.int32))
    #: Numbers of tables. The first so many are the formula of some of the rows.
    stages: list[int] = field(default_factory=list)
    #: The objective, if it has one: each of these variables counts as a clique when it is true.
    costly: Array = field(default_factory=lambda: np.empty(0, np.int32))

    def fresh(self, *shape: int) -> Array:
        """An array of new variables."""
        first = self.variables + 1
        self.variables += int(np.prod(shape))
        return np.arange(first, self.variables + 1, dtype=np.int32).reshape(shape)

    def add(self, *literals: Array | int) -> None:
        """A clause for each place in these arrays, which broadcast."""
        self.add_table(np.stack(np.broadcast_arrays(*literals), -1).reshape(-1, len(literals)))

    def add_table(self, table: Array) -> None:
        """Add a clause for each row of the table."""
        self.literals += table.size
        self.tables.append(table.astype(np.int32, copy=False))

    def count_clauses(self) -> int:
        return sum(map(len, self.tables))

    @property
    def size(self) -> tuple[int, int]:
        """The numbers of its variables and of its clauses."""
        return self.variables, self.count_clauses()

    def clauses(self, tables: slice = ALL) -> Iterator[list[int]]:
        """Yield the clauses of these tables as lists of literals."""
        for table in self.tables[tables]:
            for start in range(0, len(table), 10_000):
                yield from table[start : start + 10_000].tolist()

    def is_satisfied_by(self, model: Iterable[int]) -> bool:
        """Whether every clause holds when these literals are true, and unnamed variables false."""
        true = np.zeros(self.variables + 1, bool)
        true[[literal for literal in model if 0 < literal <= self.variables]] = True
        return all((true[np.abs(table)] == (table > 0)).any(1).all() for table in self.tables)

    def decode(self, model: Iterable[int]) -> Array:
        """B, from the literals that a solver found true."""
        return np.isin(self.cell, [TRUE, *(literal for literal in model if literal > 0)])

    def solution(self, pattern: Instance, model: Iterable[int]) -> Solution:
        """Return the cliques of a model."""
        return columns_as_solution(pattern, self.decode(model))

    def cube_literals(self, cube: Sequence[bool]) -> list[int]:
        """Return the literals that give its first open choices these truth values."""
        choices = zip(self.open_choices()[: len(cube)].tolist(), cube, strict=False)
        return [variable if value else -variable for variable, value in choices]

    def open_choices(self) -> Array:
        """Return the variables that decide a solution, in the order in which to split on them."""
        cells = self.cell[self.order].ravel()
        return np.asarray(cells[cells > TRUE])

    def flat(self) -> Array:
        """Return the literals of all clauses, with a 0 after each clause."""
        return np.concatenate([np.pad(table, [(0, 0), (0, 1)]).ravel() for table in self.tables])
