"""Basis guessing for weighted cliques, after Cooley et al. (arXiv:2106.00657).

A solution is a 0/1 matrix B, with a row for each vertex and a column for each clique, and a weight
for each column. Rows of B are guessed one at a time, as in `basis_search`. For each pair of rows,
the weights of their shared columns must add up to the pair's edge weight. A branch ends when no
weights satisfy all these sums. The linear programs are solved exactly, so this method depends
neither on floating point nor on the ILP backend.

The *layout* says which cells of B are allowed or forced to be 1. It reserves the first columns for
*pins*, which are edges of which no two fit in one clique. A *class* is a set of columns that agree
on all rows so far, and so are interchangeable.

`problem.pattern` is the graph of the pairs that may share a clique. Its `diagonal` is `WILDCARD` at
a vertex without a weight. `problem.sizes` is the fewest and the most vertices of a clique.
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

#: The cost of one guess, in steps: the unit of work of the compiled search.
STEPS_PER_GUESS = 2_000
#: The cost of one constraint of a linear program, in steps.
STEPS_PER_CONSTRAINT = 20_000
#: The number of columns at which a constraint costs double. The extra cost grows quadratically.
COLUMNS_AT_DOUBLE_COST = 32

#: For a bitset of columns, the least and the most that their weights may add up to.
_Sums = dict[int, tuple[int, int]]


class _Node(NamedTuple):
    """A node of the search: the rows guessed so far, and column weights that satisfy them."""

    #: For each vertex so far, its row as a bitset of columns.
    rows: dict[int, int]
    #: The classes, each as a bitset of columns.
    classes: list[int]
    #: The limits that the rows so far put on the weights.
    sums: _Sums
    #: A weight for each column, within those limits.
    weights: list[Weight]


def weighted_search(
    problem: Problem, layout: Layout, steps: int, every: bool = False
) -> Iterator[Solution]:
    """Yield solutions that fit `layout`; with `every`, each set of cliques just once.

    Raises `Spent` once the search has used up `steps`.
    """
    search = _Search(problem, layout, steps)
    n = problem.pattern.n
    all_columns = (1 << layout.k) - 1
    # The first classes are the layout's groups: one for each pin, and one for the other columns.
    classes = [bitset(group) for group in layout.groups if group] or [all_columns]
    stack = [iter([_Node(rows={}, classes=classes, sums={}, weights=[0] * layout.k)])]
    while stack:
        node = next(stack[-1], None)
        if node is None:
            stack.pop()
        elif len(node.rows) < n:
            stack.append(search.children(node))
        else:
            solution = _solution_at(node, problem, layout, every)
            if solution is not None:
                yield solution


def _solution_at(leaf: _Node, problem: Problem, layout: Layout, every: bool) -> Solution | None:
    """Return the solution of a node that has all its rows, or None if it is not to be yielded."""
    instance = problem.pattern
    smallest, _ = problem.sizes
    rows = sorted(leaf.rows.items())
    columns = [tuple(v for v, row in rows if row >> j & 1) for j in range(layout.k)]
    if any(0 < len(column) < smallest for column in columns):
        return None
    if not every:
        return gather(instance, zip(columns, leaf.weights, strict=True))
    if not _is_canonical(instance, layout, columns):
        return None
    # A listed clique must have a positive weight, which `leaf.weights` may not give it.
    weights = positive_weights(leaf.sums, [bool(column) for column in columns])
    if weights is None:
        return None
    return gather(instance, zip(columns, weights, strict=True))


def _is_canonical(instance: Instance, layout: Layout, columns: list[Vertices]) -> bool:
    """Whether these columns are the one arrangement of their cliques that is listed.

    No clique may appear twice, and each pin's column must be the lexicographically least of the
    cliques that contain the pin's edge.
    """
    used = [column for column in columns if column]
    # `gather` merges equal cliques, and drops a clique of one vertex that has no weight.
    if len(gather(instance, ((column, 1) for column in used))) < len(used):
        return False
    # Each pin has one column, and those columns come first. The zip leaves out the others.
    return all(
        column == min(other for other in used if pin.u in other and pin.v in other)
        for pin, column in zip(layout.pins, columns, strict=False)
    )


class _Search:
    """The problem's data and the steps that are left. Sets of columns are bitsets."""

    def __init__(self, problem: Problem, layout: Layout, steps: int) -> None:
        instance = problem.pattern
        self.k = layout.k
        self.steps = steps
        self.largest_clique = problem.sizes[1]
        #: The lower and the upper limit on the total weight of each pair of vertices.
        self.least, self.most = (side.tolist() for side in dense_ends(problem, layout.k))
        self.has_vertex_weight = (instance.diagonal != WILDCARD).tolist()
        self.allowed = [bitset(np.flatnonzero(row).tolist()) for row in layout.allowed]
        self.forced = [bitset(np.flatnonzero(row).tolist()) for row in layout.forced]
        # Rows with the fewest guesses come first: those with few undecided cells, then those with a
        # vertex weight, then those of low degree. `lexsort` sorts by its last key first.
        keys = instance.degrees, instance.diagonal == WILDCARD, layout.undecided.sum(1)
        self.order = np.lexsort(keys).tolist()

    def children(self, node: _Node) -> Iterator[_Node]:
        """Yield a child of `node` for each guess at the next row that some weights can satisfy."""
        v = self.order[len(node.rows)]
        for row in self._guesses(node, v):
            self.steps -= STEPS_PER_GUESS
            if self.steps < 0:
                raise Spent("basis guessing ran out of steps")
            new = self._new_sums(node, v, row)
            if new is None:
                continue
            sums = node.sums | new
            weights = node.weights
            weights_still_fit = all(
                least <= sum(weights[j] for j in members(shared)) <= most
                for shared, (least, most) in new.items()
            )
            if not weights_still_fit:
                width_factor = 1 + self.k**2 // COLUMNS_AT_DOUBLE_COST**2
                self.steps -= STEPS_PER_CONSTRAINT * len(sums) * width_factor
                found = weights_for(sums, self.k)
                if found is None:
                    continue
                # Whole fractions become plain integers.
                weights = [w.numerator if w.denominator == 1 else w for w in found]
            # The new row splits each class into the columns with a 1 and those with a 0.
            classes = [part for c in node.classes for part in (c & row, c & ~row) if part]
            yield _Node(node.rows | {v: row}, classes, sums, weights)

    def _guesses(self, node: _Node, v: int) -> Iterator[int]:
        """Return the candidate rows for vertex v, as bitsets of columns.

        A column is usable if the layout allows it, it holds only neighbours of v, and it is not
        full. Columns of a class are interchangeable, so a row takes the first few of each class.
        """
        usable = self.allowed[v]
        for u, row in node.rows.items():
            if not self.most[v][u]:  # u is no neighbour of v
                usable &= ~row
        if len(node.rows) >= self.largest_clique:  # with fewer rows, no column can be full
            sizes = ((j, sum(row >> j & 1 for row in node.rows.values())) for j in members(usable))
            usable = bitset(j for j, size in sizes if size < self.largest_clique)
        if self.forced[v] & ~usable:
            return iter(())
        choices_by_class = []
        for columns in node.classes:
            listed = members(columns & usable)
            is_forced = columns & self.forced[v]  # the layout forces all of a class, or none of it
            fewest = len(listed) if is_forced else 0
            choices_by_class.append(
                [bitset(listed[:ones]) for ones in range(fewest, len(listed) + 1)]
            )
        return map(sum, product(*choices_by_class))  # the sum of disjoint bitsets is their union

    def _new_sums(self, node: _Node, v: int, row: int) -> _Sums | None:
        """Return the limits on sums of weights that v's `row` adds to `node.sums` or narrows.

        Return None if the limits contradict each other in a way that needs no LP to see.
        """
        new: _Sums = {}
        # First, each pair of u and v limits the sum over the columns that the two share.
        for u, row_of_u in [*node.rows.items(), (v, row)]:
            # A non-edge needs no sum, since `_guesses` shares no column across it.
            has_sum = self.has_vertex_weight[v] if u == v else self.most[v][u]
            if not has_sum:
                continue
            shared = row & row_of_u
            least, most = self.least[v][u], self.most[v][u]
            old: tuple[int, int] | None = (0, 0)  # the sum of no columns is 0
            if shared:
                old = new.get(shared) or node.sums.get(shared)  # the limits so far, if any
            if old is not None:
                least, most = max(least, old[0]), min(most, old[1])
            if least > most:
                return None
            if (least, most) != old:
                new[shared] = least, most
        # Second, a set of columns cannot outweigh a superset: w0 ≥ 3 contradicts w0 + w1 ≤ 2.
        for shared, (least, most) in new.items():
            for other, (other_least, other_most) in (node.sums | new).items():
                both = shared & other
                if both == shared and least > other_most:  # `shared` is the subset
                    return None
                if both == other and other_least > most:  # `other` is the subset
                    return None
        return new
