"""Basis guessing for weighted cliques, after Cooley et al. (arXiv:2106.00657).

Rows of B are guessed one at a time, as in `basis_search`. Each pair of rows says what the weights
of their shared columns add up to, and a branch ends when no weights can do that. The linear
programs are solved exactly, so this method owes nothing to floating point or to the ILP backend.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from wecp.bounds.linear.simplex import positive_weights, weights_for
from wecp.encodings.pinning import Layout
from wecp.errors import Spent
from wecp.instance import WILDCARD, Instance, Solution, Vertices, Weight
from wecp.ranged import Problem
from wecp.structures.bitsets import bitset, members
from wecp.structures.entries import dense_ends
from wecp.structures.solutions import gather

#: What a guess costs, in the steps of the compiled search.
STEPS_A_GUESS = 2_000
#: What a row of a linear program costs, in those steps.
STEPS_A_SUM = 20_000
#: With so many columns a row costs double, and that grows as their square.
WIDE = 32


class _Node(NamedTuple):
    """The rows so far as sets of columns, the classes of columns, and weights that fit."""

    rows: dict[int, int]
    classes: list[int]
    #: For a set of columns, the least and the most that their weights may add up to.
    sums: dict[int, tuple[int, int]]
    weights: list[Weight]


def weighted_search(
    problem: Problem, layout: Layout, steps: int, every: bool = False
) -> Iterator[Solution]:
    """Yield solutions that fit `layout`; with `every`, each set of cliques just once.

    Raises `Spent` after so many steps.
    """
    search = _Search(problem, layout, steps)
    instance = problem.pattern
    classes = [bitset(group) for group in layout.groups if group] or [(1 << layout.k) - 1]
    stack = [iter([_Node({}, classes, {}, [0] * layout.k)])]
    while stack:
        node = next(stack[-1], None)
        if node is None:
            stack.pop()
        elif len(node.rows) < instance.n:
            stack.append(search.children(node))
        else:
            rows = sorted(node.rows.items())
            columns = [tuple(v for v, row in rows if row >> j & 1) for j in range(layout.k)]
            if any(0 < len(column) < problem.sizes[0] for column in columns):
                continue
            if not every:
                yield gather(instance, zip(columns, node.weights, strict=True))
            elif _is_canonical(instance, layout, columns):
                weights = positive_weights(node.sums, [bool(column) for column in columns])
                if weights is not None:
                    yield gather(instance, zip(columns, weights, strict=True))


def _is_canonical(instance: Instance, layout: Layout, columns: list[Vertices]) -> bool:
    """Whether the columns are different cliques, and each pin has the first of those through it."""
    used = [column for column in columns if column]
    if len(gather(instance, ((column, 1) for column in used))) < len(used):
        return False
    return all(
        column == min(other for other in used if pin.u in other and pin.v in other)
        for pin, column in zip(layout.pins, columns, strict=False)
    )


class _Search:
    """What is fixed during the search. Sets of columns are the bits of integers."""

    def __init__(self, problem: Problem, layout: Layout, steps: int) -> None:
        instance = problem.pattern
        self.k = layout.k
        self.steps = steps
        self.largest = problem.sizes[1]
        self.least, self.most = (side.tolist() for side in dense_ends(problem, layout.k))
        self.own = (instance.diagonal != WILDCARD).tolist()
        self.allowed = [bitset(np.flatnonzero(row).tolist()) for row in layout.allowed]
        self.forced = [bitset(np.flatnonzero(row).tolist()) for row in layout.forced]
        # Rows with few open columns, then those with a known diagonal, have the fewest guesses.
        keys = instance.degrees, instance.diagonal == WILDCARD, layout.undecided.sum(1)
        self.order = np.lexsort(keys).tolist()

    def children(self, node: _Node) -> Iterator[_Node]:
        """Yield the node with each vector for its next row that some weights can fit."""
        v = self.order[len(node.rows)]
        for row in self._guesses(node, v):
            self.steps -= STEPS_A_GUESS
            if self.steps < 0:
                raise Spent("basis guessing ran out of steps")
            new = self._new_sums(node, v, row)
            if new is None:
                continue
            sums = node.sums | new
            weights = node.weights
            if not all(a <= sum(weights[j] for j in members(s)) <= b for s, (a, b) in new.items()):
                self.steps -= STEPS_A_SUM * len(sums) * (1 + self.k**2 // WIDE**2)
                found = weights_for(sums, self.k)
                if found is None:
                    continue
                weights = [w.numerator if w.denominator == 1 else w for w in found]
            classes = [part for c in node.classes for part in (c & row, c & ~row) if part]
            yield _Node(node.rows | {v: row}, classes, sums, weights)

    def _guesses(self, node: _Node, v: int) -> Iterator[int]:
        """Rows for v: from each class that holds only its neighbours, the first few columns."""
        usable = self.allowed[v]
        for u, row in node.rows.items():
            if not self.most[v][u]:
                usable &= ~row
        if len(node.rows) >= self.largest:
            sizes = ((j, sum(row >> j & 1 for row in node.rows.values())) for j in members(usable))
            usable = bitset(j for j, size in sizes if size < self.largest)
        if self.forced[v] & ~usable:
            return iter(())
        counts = []
        for columns in node.classes:
            listed = members(columns & usable)
            fewest = len(listed) if columns & self.forced[v] else 0
            counts.append([bitset(listed[:ones]) for ones in range(fewest, len(listed) + 1)])
        return map(sum, product(*counts))

    def _new_sums(self, node: _Node, v: int, row: int) -> dict[int, tuple[int, int]] | None:
        """The sums that `row` adds or narrows, or None if one plainly cannot be met."""
        new: dict[int, tuple[int, int]] = {}
        for u, other in [*node.rows.items(), (v, row)]:
            if not (self.own[v] if u == v else self.most[v][u]):
                continue
            shared = row & other
            least, most = self.least[v][u], self.most[v][u]
            old = (new.get(shared) or node.sums.get(shared)) if shared else (0, 0)
            limits = (max(least, old[0]), min(most, old[1])) if old else (least, most)
            if limits[0] > limits[1]:
                return None
            if limits != old:
                new[shared] = limits
        for shared, (least, most) in new.items():  # a part cannot outweigh its whole
            for other, (other_least, other_most) in (node.sums | new).items():
                both = shared & other
                if (both == shared and least > other_most) or (
                    both == other and other_least > most
                ):
                    return None
        return new
