"""What is settled about B before any search: pinned columns, and the entries that follow.

The cliques through the edges of the edge bound are all different, so some reordering of any
solution's columns puts them first. A pinned column holds its edge, and beside it only common
neighbours of that edge.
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

#: This share of a number of columns is nearly as many.
NEARLY = 0.75


class Products(NamedTuple):
    """Products B[u, column]·B[v, column], as parallel arrays with u ≤ v."""

    u: Array
    v: Array
    column: Array

    def where(self, chosen: Array) -> "Products":
        """Return those that a mask or an array of places chooses."""
        return Products(self.u[chosen], self.v[chosen], self.column[chosen])

    def binding(self, least: Array, most: Array) -> "Products":
        """Those of the entries that allow some products, but not just any number of them."""
        low, high = least[self.u, self.v], most[self.u, self.v]
        if least is most:
            return self.where(high != 0)
        _, entry, counts = np.unique(
            self.u * len(least) + self.v, return_inverse=True, return_counts=True
        )
        return self.where((high != 0) & ((low > 0) | (high < counts[entry])))


@dataclass(frozen=True)
class Layout:
    """If there is a solution, there is one with `forced` ≤ B ≤ `allowed`, entry by entry."""

    allowed: Array
    forced: Array
    #: Runs of columns that can be put in any order. There are none when symmetry is left alone.
    groups: list[range]
    #: The pins of the first groups.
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
        """This layout, with all columns in one group if it has none."""
        return replace(self, groups=self.groups or [range(self.k)])

    def neighbouring_columns(self) -> list[tuple[int, int]]:
        """The pairs of columns that a symmetry break may put in order."""
        return [pair for group in self.groups for pair in pairwise(group)]

    def is_first_of_its_kind(self, matrix: Array) -> bool:
        """Whether each pin has the first of the columns through it, where a range allows more."""
        free = matrix[:, self.pinned :]
        for pin, group in zip(self.pins, self.groups, strict=False):
            others = free[:, free[pin.u] & free[pin.v]].T.tolist()
            if others and max(others) > min(matrix[:, group].T.tolist()):
                return False
        return True

    def count_products(self) -> int:
        """How many products have a factor that is not yet decided."""
        allowed, forced = self.allowed.sum(0).tolist(), self.forced.sum(0).tolist()
        return sum(a * (a + 1) - f * (f + 1) for a, f in zip(allowed, forced, strict=True)) // 2

    def products(self, instance: Instance, settled: bool = False) -> Products:
        """The products that A constrains and that can be 1; if `settled`, even those that are."""
        parts = [np.empty((3, 0), np.int64)]
        for column in range(self.k):
            rows = np.flatnonzero(self.allowed[:, column])
            sure = self.forced[rows, column] & (not settled)
            wanted = np.triu(~np.outer(sure, sure))
            np.fill_diagonal(wanted, ~sure & (instance.diagonal[rows] != WILDCARD))
            u, v = (rows[ends] for ends in wanted.nonzero())
            parts.append(np.stack([u, v, np.full_like(u, column)]))
        return Products(*np.concatenate(parts, axis=1))

    def remainders(self, problem: Problem) -> tuple[Array, Array]:
        """Return the least and the most that each entry's undecided products may add up to.

        That is A less the forced products, and 0 at wildcards. For exact weights, both are one
        array.
        """
        least, most = dense_ends(problem, self.k)
        forced = shared_columns(self.forced)
        wildcards = np.flatnonzero(problem.pattern.diagonal == WILDCARD)
        forced[wildcards, wildcards] = 0
        least_left = least - forced
        most_left = least_left if most is least else most - forced
        return least_left, most_left


def shared_columns(matrix: Array) -> Array:
    """For each two rows of a 0/1 matrix, the number of columns where both are 1."""
    ones: Array = matrix.astype(np.float32 if matrix.shape[1] < 2**24 else np.float64)
    return np.asarray(ones @ ones.T).astype(np.int64)


def lay_out(
    instance: Problem,
    k: int,
    symmetry: bool = True,
    favoured: Array | None = None,
    every: bool = False,
) -> Layout | None:
    """The layout for k columns, or None if the pinned edges alone need more.

    Where several columns stay free anyway, pins among the `favoured` rows win if nearly as many.
    Columns that some solution can do without are left out, unless `every` solution is wanted.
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
    if favoured is not None and cliques_needed(pins) < NEARLY * k:
        others = pins_among(instance, np.sort(favoured))
        if cliques_needed(others) >= NEARLY * cliques_needed(pins):
            pins = others
    return pinned_layout(instance, k, pins)


def pinned_layout(instance: Problem, k: int, pins: Sequence[Pin] | None) -> Layout | None:
    """The layout of k columns with these pins, or with None one that leaves symmetry alone."""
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
    for pin in pins:
        groups.append(range(start, start + pin.cliques))
        columns = slice(start, start + pin.cliques)
        start += pin.cliques
        allowed[:, columns] = False
        allowed[members(pin.within), columns] = True
        forced[[pin.u, pin.v], columns] = True

    # An entry with just as many columns open to it as it needs takes them all.
    needs = as_matrix(instance.pattern, ends_of(instance)[0])
    if instance.distinct:
        needs = needs > 0
    tight = (needs > 0) & (shared_columns(allowed) == needs)
    forced |= allowed & (tight.astype(np.float32) @ allowed.astype(np.float32) > 0)
    return Layout(allowed, forced, [*groups, range(start, k)], pins)
