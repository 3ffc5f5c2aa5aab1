"""A mixed-integer program as plain arrays, which PuLP, HiGHS and the file writers all take."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wecp.instance import Array
from wecp.limits import MAX_COEFFICIENTS, PastLimit


class Constraint(NamedTuple):
    """lower ≤ Σ coefficient·variable ≤ upper. A side that does not bind is infinite."""

    variables: list[int]
    coefficients: list[float]
    lower: float
    upper: float


class ProgramResult(NamedTuple):
    """A solver's best values, if any, and its bound on the objective (infinite if infeasible)."""

    values: Array | None
    bound: float
    #: The number of search nodes, if the solver reports it.
    nodes: int | None = None


def _no_floats() -> Array:
    return np.empty(0)


def _no_integers() -> Array:
    return np.empty(0, np.int64)


@dataclass
class Program:
    """Minimise cost·x over 0 ≤ x ≤ upper_bounds, subject to lower ≤ row·x ≤ upper for each row.

    The rows are in compressed sparse form: the terms of row r are the slice
    `starts[r] : starts[r + 1]` of `variables` and `coefficients`.
    """

    cost: Array = field(default_factory=_no_floats)
    upper_bounds: Array = field(default_factory=_no_floats)
    integer: Array = field(default_factory=lambda: np.empty(0, bool))
    starts: Array = field(default_factory=lambda: np.zeros(1, np.int64))
    variables: Array = field(default_factory=_no_integers)
    coefficients: Array = field(default_factory=_no_floats)
    lower: Array = field(default_factory=_no_floats)
    upper: Array = field(default_factory=_no_floats)
    #: Set when a row without terms is false. Such rows are not kept.
    contradictory: bool = False

    @property
    def size(self) -> tuple[int, int]:
        """The number of variables and the number of rows."""
        return len(self.cost), len(self.lower)

    def add_variables(
        self,
        count: int,
        upper_bounds: Array | float = 1,
        cost: Array | float = 0,
        integer: bool = True,
    ) -> Array:
        """Add `count` variables with these upper bounds, and return their numbers."""
        first = len(self.cost)
        self.cost = np.append(self.cost, np.full(count, cost))
        self.upper_bounds = np.append(self.upper_bounds, np.broadcast_to(upper_bounds, count))
        self.integer = np.append(self.integer, np.full(count, integer))
        return np.arange(first, first + count)

    def add_sums(
        self, row: Array, variables: Array, coefficients: Array | float, lower: Array, upper: Array
    ) -> None:
        """Add one row for each element of the limits `lower` and `upper`.

        Term t is `coefficients[t]` times `variables[t]`, and belongs to the new row `row[t]`.
        """
        refuse_past_limit(len(self.variables) + len(row))
        order = row.argsort(kind="stable")
        lengths = np.bincount(row, minlength=len(lower))
        has_terms = lengths > 0
        excludes_zero = (lower > 0) | (upper < 0)
        self.contradictory |= bool(excludes_zero[~has_terms].any())
        self.starts = np.append(self.starts, self.starts[-1] + np.cumsum(lengths[has_terms]))
        self.variables = np.append(self.variables, variables[order])
        coefficients = np.broadcast_to(coefficients, len(row))[order]
        self.coefficients = np.append(self.coefficients, coefficients)
        self.lower = np.append(self.lower, lower[has_terms])
        self.upper = np.append(self.upper, upper[has_terms])

    def add_at_most(self, limit: Array | float, *terms: tuple[Array | float, Array]) -> None:
        """Add rows Σ coefficient·variable ≤ limit.

        Each term is a pair (coefficients, variables), and row i takes element i of every term. A
        single number stands for the same coefficient or limit in all rows.
        """
        count = len(terms[0][1])
        self.add_sums(
            np.tile(np.arange(count), len(terms)),
            np.concatenate([variables for _, variables in terms]),
            np.concatenate([np.broadcast_to(factor, count) for factor, _ in terms]),
            np.full(count, -np.inf),
            np.broadcast_to(limit, count),
        )

    def add_total(self, variables: Array, limit: float) -> None:
        """Add the row Σ variables ≤ limit."""
        self.add_sums(
            np.zeros_like(variables), variables, 1, np.array([-np.inf]), np.array([limit])
        )

    def rows(self) -> Iterator[Constraint]:
        """Yield each row as a `Constraint`."""
        variables, coefficients = self.variables.tolist(), self.coefficients.tolist()
        starts = self.starts.tolist()
        for r, limits in enumerate(zip(self.lower.tolist(), self.upper.tolist(), strict=True)):
            terms = slice(starts[r], starts[r + 1])
            yield Constraint(variables[terms], coefficients[terms], *limits)


def refuse_past_limit(coefficients: int) -> None:
    """Raise `PastLimit` for a program that would not fit in memory."""
    if coefficients > MAX_COEFFICIENTS:
        raise PastLimit(
            f"the program would have over {coefficients:,} coefficients, and the limit is "
            f"{MAX_COEFFICIENTS:,}; --backend auto and --backend fpt need no program"
        )
