"""Fix cells of the solution matrix B before any search, to break the symmetry of its columns.

The *cell* B[v, j] says that vertex v lies in clique j. B·Bᵀ must equal the weight matrix A, except
on the diagonal at a *wildcard*, a vertex without a weight. So each *entry* A[u, v] is a sum of
*products* B[u, j]·B[v, j].

*Pins* are edges of which no two fit in one clique. The cliques through the pins are all different,
so some reordering of any solution's columns puts them first. A *pinned* column holds its pin's two
vertices, and beside them only their common neighbours. The other columns are *free*.

A problem may give each entry a *range* in place of an exact weight. The problem's `pattern` is the
graph of the pairs that may share a clique.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wecp.encodings.cliques import most_cliques
from wecp.instance import WILDCARD, Array, Instance
from wecp.limits import MAX_DENSE_CELLS, PastLimit
from wecp.ranged import Problem
from wecp.reductions.pins import Pin, cliques_needed, find_pins, pins_among
from wecp.structures.bitsets import members
from wecp.structures.entries import as_matrix, dense_ends, ends_of

#: In `lay_out`, x columns are "nearly as many" as y columns if x ≥ `NEARLY`·y.
NEARLY = 0.75


class Products(NamedTuple):
    """Products B[u, column]·B[v, column], as parallel arrays with u ≤ v."""

    u: Array
    v: Array
    column: Array

    def where(self, chosen: Array) -> "Products":
        """Return the products that a mask or an array of indices selects."""
        return Products(self.u[chosen], self.v[chosen], self.column[chosen])

    def binding(self, least: Array, most: Array) -> "Products":
        """Return the products of the entries that need a cardinality constraint.

        The matrices `least` and `most` limit each entry's sum. An entry needs the constraint if its
        limits rule out some number of true products. With three products, 1..3 and 0..2 do so, but
        0..3 does not. An entry whose upper limit is 0 is left out, as it takes no counting.
        """
        low, high = least[self.u, self.v], most[self.u, self.v]
        if least is most:  # exact weights, for which `Layout.remainders` gives one array twice
            return self.where(high != 0)
        pair_code = self.u * len(least) + self.v  # one number for each entry (u, v)
        _, entry, products_by_entry = np.unique(pair_code, return_inverse=True, return_counts=True)
        rules_out_a_sum = (low > 0) | (high < products_by_entry[entry])
        return self.where((high != 0) & rules_out_a_sum)


@dataclass(frozen=True)
class Layout:
    """The cells of B that may be 1 and those that must be 1, as two n-by-k boolean matrices.

    If there is a solution, there is one with `forced` ≤ B ≤ `allowed`, cell by cell.
    """

    allowed: Array
    forced: Array
    #: Runs of columns that can be put in any order. There are none when symmetry is left alone.
    groups: list[range]
    #: Pin i has the columns of group i. The last group has the free columns.
    pins: Sequence[Pin] = ()

    @property
    def pinned(self) -> int:
        """The number of pinned columns, which come first."""
        return cliques_needed(self.pins)

    @property
    def k(self) -> int:
        """The number of columns."""
        return int(self.allowed.shape[1])

    @property
    def undecided(self) -> Array:
        """The cells that may be 0 or 1."""
        return np.asarray(self.allowed & ~self.forced)

    def sortable(self) -> "Layout":
        """Return this layout or, if it has no groups, a copy with all columns in one group."""
        return replace(self, groups=self.groups or [range(self.k)])

    def neighbouring_columns(self) -> list[tuple[int, int]]:
        """Return the pairs of adjacent columns within a group, which a symmetry break may order."""
        return [pair for group in self.groups for pair in pairwise(group)]

    def is_canonical(self, matrix: Array) -> bool:
        """Whether B is the one arrangement of its cliques that a list of all solutions keeps.

        With ranges of weights, more cliques may hold a pin than the pin has columns. Any of them
        could stand in those columns, with the others in free columns, so one solution fits the
        layout in several ways. The canonical way pins the lexicographically greatest of them.
        """
        free = matrix[:, self.pinned :]
        for pin, group in zip(self.pins, self.groups[: len(self.pins)], strict=True):
            holds_pin = free[pin.u] & free[pin.v]  # for each free column
            # Each column becomes a list, since lists compare lexicographically.
            free_cliques = free[:, holds_pin].T.tolist()
            pinned_cliques = matrix[:, group].T.tolist()
            if free_cliques and max(free_cliques) > min(pinned_cliques):
                return False
        return True

    def count_products(self) -> int:
        """Return the number of products that can be 1 and have an undecided factor."""
        allowed, forced = self.allowed.sum(0).tolist(), self.forced.sum(0).tolist()
        # The c cells of a column have c(c + 1)/2 products, counting each cell with itself.
        return sum(a * (a + 1) - f * (f + 1) for a, f in zip(allowed, forced, strict=True)) // 2

    def products(self, instance: Instance, include_forced: bool = False) -> Products:
        """Return the products that can be 1, except those of a wildcard with itself.

        A product of two forced cells is always 1, and is left out unless `include_forced`.
        """
        parts = [np.empty((3, 0), np.int64)]
        for column in range(self.k):
            rows = np.flatnonzero(self.allowed[:, column])
            wanted = np.triu(np.ones((len(rows), len(rows)), bool))  # the pairs of rows with u ≤ v
            np.fill_diagonal(wanted, instance.diagonal[rows] != WILDCARD)
            if not include_forced:
                is_forced = self.forced[rows, column]
                wanted &= ~np.outer(is_forced, is_forced)
            u, v = (rows[ends] for ends in wanted.nonzero())
            parts.append(np.stack([u, v, np.full_like(u, column)]))
        return Products(*np.concatenate(parts, axis=1))

    def remainders(self, problem: Problem) -> tuple[Array, Array]:
        """Return the least and the most that each entry's undecided products may add up to.

        That is A less the forced products, and 0 at wildcards. For exact weights, both are one
        array.
        """
        least, most = dense_ends(problem, self.k)
        forced_products = shared_columns(self.forced)
        wildcards = np.flatnonzero(problem.pattern.diagonal == WILDCARD)
        forced_products[wildcards, wildcards] = 0
        least_left = least - forced_products
        is_exact = most is least  # `dense_ends` gives one array twice for exact weights
        most_left = least_left if is_exact else most - forced_products
        return least_left, most_left


def shared_columns(matrix: Array) -> Array:
    """Return for each two rows of a 0/1 matrix the number of columns where both are 1."""
    # float32 counts exactly up to 2^24.
    ones: Array = matrix.astype(np.float32 if matrix.shape[1] < 2**24 else np.float64)
    return np.asarray(ones @ ones.T).astype(np.int64)


def lay_out(
    instance: Problem,
    k: int,
    symmetry: bool = True,
    first_rows: Array | None = None,
    every: bool = False,
) -> Layout | None:
    """Return the layout for k columns, or None if the pins alone need more columns.

    `symmetry` says whether to break the symmetry of the columns. If it is false, nothing is pinned.
    k is first lowered to a number of columns that suffices for some solution or, with `every`, for
    all solutions.

    `first_rows` are the vertices whose weights a solver is given before all others, so pins among
    them help from the start. These early pins are used in place of the whole graph's pins if the
    latter pin well under k columns, and the early ones pin nearly as many as they do.
    """
    if instance.n**2 > MAX_DENSE_CELLS:
        raise PastLimit(
            f"the kernel has {instance.n:,} vertices, too many for this backend; "
            "--backend auto splits a graph into pieces"
        )
    k = most_cliques(instance, k) if every else min(k, instance.ceiling())
    if not symmetry:
        return pinned_layout(instance, k, None)
    pins = find_pins(instance, enough=k)
    leaves_many_free = cliques_needed(pins) < NEARLY * k
    if first_rows is not None and leaves_many_free:
        early_pins = pins_among(instance, np.sort(first_rows))
        if cliques_needed(early_pins) >= NEARLY * cliques_needed(pins):
            pins = early_pins
    return pinned_layout(instance, k, pins)


def pinned_layout(instance: Problem, k: int, pins: Sequence[Pin] | None) -> Layout | None:
    """Return the layout of k columns with these pins, or None if the pins need more columns.

    If `pins` is None, the layout fixes no cell and has no groups.
    """
    if cliques_needed(pins or ()) > k:
        return None
    if instance.n * k > MAX_DENSE_CELLS:
        raise PastLimit(
            f"B would be {instance.n:,} by {k:,}, which is too big for this backend; "
            "--backend auto and --backend ilp --model cliques do not grow with k"
        )
    allowed = np.ones((instance.n, k), bool)
    forced = np.zeros((instance.n, k), bool)
    if pins is None:
        return Layout(allowed, forced, [])

    groups = []
    start = 0
    # A pin takes `pin.cliques` columns, which may hold only vertices of the bitset `pin.within`.
    for pin in pins:
        groups.append(range(start, start + pin.cliques))
        columns = slice(start, start + pin.cliques)
        start += pin.cliques
        allowed[:, columns] = False
        allowed[members(pin.within), columns] = True
        forced[[pin.u, pin.v], columns] = True

    forced |= _implied_ones(instance, allowed)
    return Layout(allowed, forced, [*groups, range(start, k)], pins)


def _implied_ones(instance: Problem, allowed: Array) -> Array:
    """Return the cells that must be 1, given that only the `allowed` cells can be.

    An entry is *tight* if it needs every column that allows both its vertices. Both vertices then
    lie in all those columns.
    """
    needs = as_matrix(instance.pattern, ends_of(instance)[0])  # the least that each entry may be
    if instance.distinct:  # cliques have real weights, so one column can meet any entry
        needs = needs > 0
    tight = (needs > 0) & (shared_columns(allowed) == needs)
    # At [v, j]: whether column j allows some u for which the entry of u and v is tight.
    has_tight_partner = tight.astype(np.float32) @ allowed.astype(np.float32) > 0
    return np.asarray(allowed & has_tight_partner)
