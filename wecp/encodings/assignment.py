"""The assignment model: an integer program with a 0/1 variable for each vertex and clique.

The model suits few, large cliques. It seeks a 0/1 matrix B with B·Bᵀ = A, the weight matrix. The
*cell* B[v, j] says that vertex v lies in clique j, and a *product* says that two vertices both do.
Each *entry* A[u, v] is thus a sum of products. It has a least and a most value, which are equal for
exact weights. See `encodings/assignment.md`.

A `Layout` says which cells are *forced* to 1, fixed at 0, or *undecided*, and groups the columns
that are interchangeable. Only undecided cells get variables. A `Program` is built from arrays:

- `add_variables(count)` adds 0/1 variables, and returns their numbers.
- `add_at_most(limit, (c, x), (d, y))` adds c·x[i] + d·y[i] ≤ limit for each i.
- `add_sums(constraint, x, c, lower, upper)` adds lower[i] ≤ Σ c[t]·x[t] ≤ upper[i] for each i, with
  the sum over those t for which constraint[t] = i.
"""

from dataclasses import dataclass

import numpy as np

from wecp.encodings.pinning import Layout, Products
from wecp.encodings.program import Program, refuse_past_limit
from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.ranged import ANY, Problem
from wecp.structures.solutions import columns_as_solution

#: Interchangeable columns are sorted by this many rows of B. Each further row doubles the largest
#: coefficient, and large coefficients invite rounding errors.
ORDERED_ROWS = 10


@dataclass(frozen=True)
class Assignment:
    """A program, and the variable of each undecided cell of B (-1 for the others)."""

    program: Program
    layout: Layout
    cell: Array
    #: The rows of B by falling degree, which is their priority when columns are sorted.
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
        is_forced_a, is_forced_b = a < 0, b < 0
        # If both cells are forced, the product cannot be 0.
        self.program.contradictory |= bool((is_forced_a & is_forced_b).any())
        # Of two different variables, at most one may be 1.
        two_variables = _are_two_variables(a, b)
        self.program.add_at_most(1, (1, a[two_variables]), (1, b[two_variables]))
        # A product with just one variable makes that variable 0.
        only_variable = _only_variable(a, b)[~two_variables]
        self.program.upper_bounds[only_variable[only_variable >= 0]] = 0


def _are_two_variables(a: Array, b: Array) -> Array:
    """Return for each product whether its factors are two different variables."""
    return np.asarray((a >= 0) & (b >= 0) & (a != b))


def _only_variable(a: Array, b: Array) -> Array:
    """Return the variable of each product that has just one, and -1 if both cells are forced.

    The factors (7, -1), (-1, 7) and (7, 7) all give 7. For two variables the value means nothing.
    """
    return np.asarray(np.maximum(a, b))


def cells(problem: Problem, layout: Layout) -> Assignment:
    """Return a model with the variables of B, but no constraints for the weights yet.

    The model sorts interchangeable columns to break symmetry, and keeps to any limits on clique
    size.
    """
    refuse_past_limit(coefficients=2 * layout.count_products())
    program = Program()
    undecided = layout.undecided
    cell = np.full(undecided.shape, -1)
    cell[undecided] = program.add_variables(int(undecided.sum()))

    order = np.argsort(-problem.pattern.degrees, kind="stable")
    for group in layout.groups:
        if len(group) > 1:
            # The columns of a group are undecided in the same rows, so the first speaks for all.
            undecided_rows = order[undecided[order, group[0]]]
            _sort_columns(program, [cell[v, group] for v in undecided_rows[:ORDERED_ROWS]])
    if problem.sizes != (1, ANY):  # the number of vertices in a clique is limited
        least, most = problem.sizes
        _limit_sizes(program, layout, cell, least, min(most, problem.n))
    return Assignment(program, layout, cell, order)


def _sort_columns(program: Program, rows: list[Array]) -> None:
    """Require that each column, read as a binary number, is no larger than the one to its left.

    Each of `rows` has a variable for each column. The first row is the most significant digit.
    """
    if not rows:
        return
    digits = [(2.0 ** (len(rows) - 1 - place), row) for place, row in enumerate(rows)]
    right = [(value, variables[1:]) for value, variables in digits]
    left = [(-value, variables[:-1]) for value, variables in digits]
    program.add_at_most(0, *right, *left)


def _limit_sizes(program: Program, layout: Layout, cell: Array, least: int, most: float) -> None:
    """Require that a column is empty, or is `used` and has from `least` to `most` ones."""
    used = program.add_variables(layout.k)
    _, column = (cell >= 0).nonzero()
    forced_ones = layout.forced.sum(0)
    # Each column gets a constraint on its undecided cells and its `used` variable.
    constraint = np.append(column, np.arange(layout.k))
    variables = np.append(cell[cell >= 0], used)
    no_lower_limit = np.full(layout.k, -np.inf)

    def excess_over(size: float) -> Array:
        """Return the coefficients of `variables` in Σ undecided cells - size · used."""
        return np.append(np.ones(len(column)), np.full(layout.k, -size))

    # Σ undecided cells + forced ones ≤ most · used
    program.add_sums(constraint, variables, excess_over(most), no_lower_limit, -forced_ones)
    # Σ undecided cells + forced ones ≥ least · used, with both sides negated
    program.add_sums(constraint, variables, -excess_over(least), no_lower_limit, forced_ones)


def encode(problem: Problem, layout: Layout) -> Assignment:
    """Return a program that is feasible exactly when a solution fits `layout`."""
    model = cells(problem, layout)
    instance = problem.pattern  # the graph of the pairs that may share a clique
    program = model.program
    least, most = layout.remainders(problem)  # what the forced cells leave of each entry of A
    products = layout.products(instance)
    model.keep_apart(products.where(most[products.u, products.v] == 0))

    # Drop the products that are now 0, and those of entries whose limits every sum would meet.
    products = products.binding(least, most)
    variables = _product_variables(program, *model.factors(products))

    # Each entry of A with a limit other than 0 gets a constraint on the sum of its products.
    # The entry (u, v) with u ≤ v goes by its index u·n + v in the flattened matrix.
    entries = np.flatnonzero(np.triu(most) | np.triu(least))
    entry_of_product = products.u * instance.n + products.v
    constraint = entries.searchsorted(entry_of_product)
    program.add_sums(constraint, variables, 1, least.ravel()[entries], most.ravel()[entries])
    return model


def _product_variables(program: Program, a: Array, b: Array) -> Array:
    """Return a variable that equals each product a[i]·b[i], where -1 stands for a forced cell.

    A product of two different variables gets a new variable. Any other equals its only variable.
    """
    both = _only_variable(a, b)
    new = _are_two_variables(a, b)
    both[new] = program.add_variables(int(new.sum()))
    program.add_at_most(0, (1, both[new]), (-1, a[new]))  # both ≤ a
    program.add_at_most(0, (1, both[new]), (-1, b[new]))  # both ≤ b
    program.add_at_most(1, (1, a[new]), (1, b[new]), (-1, both[new]))  # both ≥ a + b - 1
    return both


def forbid_lone_wildcards(model: Assignment, instance: Instance) -> None:
    """Forbid columns that hold nothing but one wildcard, a vertex without a weight of its own.

    Such a column counts towards no weight, so it would only repeat the solution that has it empty.
    """
    for column, forced in zip(model.cell.T, model.layout.forced.T, strict=True):
        rows = np.flatnonzero(column >= 0)
        forced_count = int(forced.sum())
        may_join = forced | (column >= 0)
        for v in np.flatnonzero((instance.diagonal == WILDCARD) & may_join):
            # Require Σ other cells ≥ v's cell, with the forced cells moved to the right-hand side.
            v_is_forced = int(forced[v])
            others_forced = forced_count - v_is_forced
            least = np.array([v_is_forced - others_forced])
            signs = np.where(rows == v, -1, 1)
            one_constraint = np.zeros_like(rows)
            model.program.add_sums(one_constraint, column[rows], signs, least, np.array([np.inf]))


def add_objective(model: Assignment) -> None:
    """Give each column a variable that costs 1, and that is 1 if the column holds any vertex."""
    program, layout = model.program, model.layout
    used = program.add_variables(layout.k, cost=1)
    _, column = layout.undecided.nonzero()
    program.add_at_most(0, (1, model.cell[layout.undecided]), (-1, used[column]))
    program.add_at_most(-1, (-1, used[layout.forced.any(0)]))  # used ≥ 1 where a cell is forced
