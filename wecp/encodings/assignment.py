"""The assignment model: B's entries as 0/1 variables. See `encodings/assignment.md`.

It suits few, large cliques. `cell[v, j]` says that vertex v lies in clique j, and a product
variable says that two vertices both do.
"""

from dataclasses import dataclass

import numpy as np

from wecp.encodings.pinning import Layout, Products
from wecp.encodings.program import Program, refuse_past_limit
from wecp.instance import WILDCARD, Array, Cover, Instance
from wecp.structures.covers import columns_as_cover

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
        """B, from the values that a solver found."""
        matrix, undecided = self.layout.forced.copy(), self.layout.undecided
        matrix[undecided] = values[self.cell[undecided]] > 0.5
        return matrix

    def decode(self, instance: Instance, values: Array) -> Cover:
        return columns_as_cover(instance, self.matrix(values))

    def factors(self, products: Products) -> tuple[Array, Array]:
        return self.cell[products.u, products.column], self.cell[products.v, products.column]

    def keep_apart(self, products: Products) -> None:
        """Make these products 0."""
        a, b = self.factors(products)
        self.program.contradictory |= bool(((a < 0) & (b < 0)).any())
        two = (a >= 0) & (b >= 0) & (a != b)
        self.program.add_at_most(1, (1, a[two]), (1, b[two]))
        alone = np.maximum(a, b)[~two]
        self.program.top[alone[alone >= 0]] = 0


def cells(instance: Instance, layout: Layout) -> Assignment:
    """The variables of B, with interchangeable columns in order, and no other constraint yet."""
    refuse_past_limit(2 * layout.count_products())
    program, undecided = Program(), layout.undecided
    cell = np.full(undecided.shape, -1)
    cell[undecided] = program.fresh(int(undecided.sum()))

    order = np.argsort(-instance.degrees, kind="stable")
    for group in layout.groups:
        if len(group) < 2:
            continue
        rows = order[undecided[order, group[0]]][:ORDERED_ROWS]
        digits = [(2.0**-place, cell[v, group]) for place, v in enumerate(rows, 1 - len(rows))]
        if digits:
            right = [(value, variables[1:]) for value, variables in digits]
            left = [(-value, variables[:-1]) for value, variables in digits]
            program.add_at_most(0, *right, *left)
    return Assignment(program, layout, cell, order)


def encode(instance: Instance, layout: Layout) -> Assignment:
    """A program that is feasible exactly when a solution fits `layout`."""
    model = cells(instance, layout)
    program = model.program
    remainder, products = layout.remainder(instance), layout.products(instance)
    apart = remainder[products.u, products.v] == 0
    model.keep_apart(products.where(apart))

    products = products.where(~apart)
    a, b = model.factors(products)
    both = np.maximum(a, b)  # right as it is when one factor is forced, or both are the same
    new = (a >= 0) & (b >= 0) & (a != b)
    both[new] = program.fresh(int(new.sum()))
    program.add_at_most(0, (1, both[new]), (-1, a[new]))
    program.add_at_most(0, (1, both[new]), (-1, b[new]))
    program.add_at_most(1, (1, a[new]), (1, b[new]), (-1, both[new]))

    entries = np.flatnonzero(np.triu(remainder))
    targets = remainder.ravel()[entries]
    row = entries.searchsorted(products.u * instance.n + products.v)
    program.add_sums(row, both, 1, targets, targets)
    return model


def forbid_lone_wildcards(model: Assignment, instance: Instance) -> None:
    """Let no column hold just one wildcard, so that different values are different solutions."""
    for column, forced in zip(model.cell.T, model.layout.forced.T, strict=True):
        rows, sure = np.flatnonzero(column >= 0), int(forced.sum())
        for v in np.flatnonzero((instance.diagonal == WILDCARD) & (forced | (column >= 0))):
            # The others in the column are at least as many as v itself.
            least = np.array([2 * int(forced[v]) - sure])
            signs = np.where(rows == v, -1, 1)
            model.program.add_sums(0 * rows, column[rows], signs, least, np.array([np.inf]))
