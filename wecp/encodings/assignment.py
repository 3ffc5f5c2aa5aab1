"""The assignment model: an integer program with a 0/1 variable for each vertex and clique.

The model suits few, large cliques. It seeks a 0/1 matrix B with B·Bᵀ = A, the weight matrix. The
*cell* B[v, j] says that vertex v lies in clique j, and a *product* says that two vertices both do.
A `Layout` fixes some cells in advance, and groups the columns that are interchangeable. A
*wildcard* is a vertex that may lie in any number of cliques. See `encodings/assignment.md`.
"""

from dataclasses import dataclass

import numpy as np

from wecp.encodings.pinning import Layout, Products
from wecp.encodings.program import Program, refuse_past_limit
from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.ranged import ANY, Problem
from wecp.structures.solutions import columns_as_solution

#: How many rows the symmetry break reads. More would need coefficients that invite rounding.
ORDERED_ROWS = 10


@dataclass(frozen=True)
class Assignment:
    """A program, and the variable of each undecided cell of B (-1 for the others)."""

    program: Program
    layout: Layout
    cell: Array
    #: The rows, in the order in which the symmetry break reads them.
    order: Array

    def matrix(self, values: Array) -> Array:
        """Return B, from the values that a solver found."""
        matrix = self.layout.forced.copy()
        undecided = self.layout.undecided
        matrix[undecided] = values[self.cell[undecided]] > 0.5
        return matrix

    def decode(self, instance: Instance, values: Array) -> Solution:
        """Return the solution that a solver's values stand for."""
        return columns_as_solution(instance, self.matrix(values))

    def factors(self, products: Products) -> tuple[Array, Array]:
        """Return the variables of the two cells of each product, with -1 for a forced cell."""
        return self.cell[products.u, products.column], self.cell[products.v, products.column]

    def keep_apart(self, products: Products) -> None:
        """Constrain these products to be 0, so that their two vertices do not share that column."""
        a, b = self.factors(products)
        # Two forced cells are a contradiction, two variables exclude each other, and one is 0.
        self.program.contradictory |= bool(((a < 0) & (b < 0)).any())
        two_variables = (a >= 0) & (b >= 0) & (a != b)
        self.program.add_at_most(1, (1, a[two_variables]), (1, b[two_variables]))
        only_variable = np.maximum(a, b)[~two_variables]
        self.program.top[only_variable[only_variable >= 0]] = 0


def cells(problem: Problem, layout: Layout) -> Assignment:
    """Return a model with the variables of B, but no constraints for the weights yet.

    The model sorts interchangeable columns to break symmetry, and keeps to any limits on clique
    size.
    """
    refuse_past_limit(2 * layout.count_products())
    program = Program()
    undecided = layout.undecided
    cell = np.full(undecided.shape, -1)
    cell[undecided] = program.fresh(int(undecided.sum()))

    order = np.argsort(-problem.pattern.degrees, kind="stable")
    for group in layout.groups:
        if len(group) < 2:
            continue
        rows = order[undecided[order, group[0]]][:ORDERED_ROWS]
        # Read as a binary number on these rows, a column is no larger than the one to its left.
        digits = [(2.0**-place, cell[v, group]) for place, v in enumerate(rows, 1 - len(rows))]
        if digits:
            right = [(value, variables[1:]) for value, variables in digits]
            left = [(-value, variables[:-1]) for value, variables in digits]
            program.add_at_most(0, *right, *left)
    if problem.sizes != (1, ANY):
        least, most = problem.sizes
        _limit_sizes(program, layout, cell, least, min(most, problem.n))
    return Assignment(program, layout, cell, order)


def _limit_sizes(program: Program, layout: Layout, cell: Array, least: int, most: float) -> None:
    """Require that a column is empty, or is `used` and has from `least` to `most` ones."""
    used = program.fresh(layout.k)
    _, column = (cell >= 0).nonzero()
    forced = layout.forced.sum(0)
    terms = np.append(column, np.arange(layout.k)), np.append(cell[cell >= 0], used)
    # The row of each column has that column's undecided cells, and then its `used` variable.
    for sign, size in (1, most), (-1, least):  # sign · (ones - size · used) ≤ 0
        factors = sign * np.append(np.ones(len(column)), np.full(layout.k, -size))
        program.add_sums(*terms, factors, np.full(layout.k, -np.inf), -sign * forced)


def encode(problem: Problem, layout: Layout) -> Assignment:
    """Return a program that is feasible exactly when a solution fits `layout`."""
    model = cells(problem, layout)
    instance = problem.pattern
    program = model.program
    least, most = layout.remainders(problem)  # what the forced cells leave of each entry of A
    products = layout.products(instance)
    model.keep_apart(products.where(most[products.u, products.v] == 0))

    products = products.binding(least, most)
    a, b = model.factors(products)
    # A product with only one variable is that variable. Any other gets a new, linearised variable.
    both = np.maximum(a, b)
    new = (a >= 0) & (b >= 0) & (a != b)
    both[new] = program.fresh(int(new.sum()))
    program.add_at_most(0, (1, both[new]), (-1, a[new]))
    program.add_at_most(0, (1, both[new]), (-1, b[new]))
    program.add_at_most(1, (1, a[new]), (1, b[new]), (-1, both[new]))

    # Each entry of A gets a row that bounds the sum of its products.
    entries = np.flatnonzero(np.triu(most) | np.triu(least))
    row = entries.searchsorted(products.u * instance.n + products.v)
    program.add_sums(row, both, 1, least.ravel()[entries], most.ravel()[entries])
    return model


def forbid_lone_wildcards(model: Assignment, instance: Instance) -> None:
    """Let no column hold just one wildcard, so that different values are different solutions."""
    for column, forced in zip(model.cell.T, model.layout.forced.T, strict=True):
        rows = np.flatnonzero(column >= 0)
        forced_count = int(forced.sum())
        for v in np.flatnonzero((instance.diagonal == WILDCARD) & (forced | (column >= 0))):
            # Require Σ other cells ≥ v's cell, with the forced cells moved to the right-hand side.
            least = np.array([2 * int(forced[v]) - forced_count])
            signs = np.where(rows == v, -1, 1)
            model.program.add_sums(0 * rows, column[rows], signs, least, np.array([np.inf]))


def add_objective(model: Assignment) -> None:
    """Give each column a variable that costs 1, and that is 1 if the column holds any vertex."""
    program, layout = model.program, model.layout
    used = program.fresh(layout.k, cost=1)
    _, column = layout.undecided.nonzero()
    program.add_at_most(0, (1, model.cell[layout.undecided]), (-1, used[column]))
    program.add_at_most(-1, (-1, used[layout.forced.any(0)]))
