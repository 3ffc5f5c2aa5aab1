"""Isomorph rejection among partial matrices (Read, Faradžev, Ivanov), compiled with Numba.

Rows are placed in a fixed order, twins together. A matrix is *canonical* if no permutation of twins
gives, once the columns are sorted, a greater one, read row by row. Each family of solutions has
just one canonical member, and its first rows are canonical too. So any others can be dropped.
"""

from typing import NamedTuple

import numpy as np

from wecp.backends.fpt.partial_matrix import (
    AFRESH,
    LARGEST,
    ONE,
    REFUTED,
    SMALLEST,
    SOLVED,
    STOPPED,
    PartialMatrix,
    leaves_a_wildcard_alone,
    place,
    retreat,
    scan,
)
from wecp.instance import Array
from wecp.runtime.jit import compiled, hot, inner

#: A partial matrix passes for canonical if so many comparisons have shown no greater one.
PATIENCE = 100_000

#: What a permutation makes of the matrix; and that there was no time to tell.
SMALLER, EQUAL, GREATER, UNKNOWN = range(4)


class Twins(NamedTuple):
    """What the test of canonicity works on. A *cell* is a class of columns, named by its place."""

    begin: Array  # [n] a row's first twin,
    end: Array  # [n] and the row after its last
    ones: Array  # [n, k] the columns of a placed row,
    weight: Array  # [n] how many those are,
    repeats: Array  # [n] and whether it equals the twin before it
    own_cell: Array  # [n + 1, k] each column's cell after so many of the rows,
    own_ones: Array  # [n, k] and the next row's ones in each cell
    cell: Array  # [n + 1, k] each column's cell after so many permuted rows
    tally: Array  # [k] scratch: a row's ones in each cell
    image: Array  # [n] the row that the permutation puts in each place,
    taken: Array  # [n] and whether a row has a place
    root: Array  # [n] the first row of a row's orbit under the automorphisms so far
    orbit: Array  # [n] a row's orbit under those that fix the earlier rows: its size
    patience: Array  # [1] the comparisons that the test may still make


def new_twins(classes: Array, k: int) -> Twins:
    """Return the arrays for k columns, and for rows in these classes, which ascend."""
    n = len(classes)

    def zeros(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    return Twins(
        begin=classes.searchsorted(classes, "left"),
        end=classes.searchsorted(classes, "right"),
        ones=zeros(n, k),
        weight=zeros(n),
        repeats=zeros(n),
        own_cell=zeros(n + 1, k),
        own_ones=zeros(n, k),
        cell=zeros(n + 1, k),
        tally=zeros(k),
        image=zeros(n),
        taken=zeros(n),
        root=zeros(n),
        orbit=zeros(n),
        patience=zeros(1),
    )


@hot
def _refine(s: PartialMatrix, t: Twins, cell: Array, depth: int, row: int) -> None:
    """Split each cell by a row that has as many ones in it as the matrix's own row there."""
    for j in range(len(t.tally)):
        cell[depth + 1, j] = cell[depth, j] + (
            0 if s.B[row, j] else t.own_ones[depth, cell[depth, j]]
        )


@hot
def _compared(t: Twins, depth: int, row: int) -> int:
    """How `row` in this place compares with the matrix's own: by the first cell that differs."""
    for i in range(t.weight[row]):
        t.tally[t.cell[depth, t.ones[row, i]]] += 1
    more = fewer = len(t.tally)
    for i in range(t.weight[depth]):
        at = t.own_cell[depth, t.ones[depth, i]]
        if t.tally[at] < t.own_ones[depth, at]:
            fewer = at
            break
    for i in range(t.weight[row]):
        at = t.cell[depth, t.ones[row, i]]
        if t.tally[at] > t.own_ones[depth, at]:
            more = min(more, at)
        t.tally[at] = 0
    if more == fewer:
        return EQUAL
    return GREATER if more < fewer else SMALLER


@inner
def _best_permutation(s: PartialMatrix, t: Twins, first: int, row: int) -> int:
    """Return how the greatest of some permutations of twins compares with the matrix itself.

    They are those that fix the rows before `first`, and put `row` there. It stops at the first
    automorphism, which it leaves in `image`: the others are its products with ones already tried.
    """
    height, depth = s.height[0], first
    for other in range(height):
        t.taken[other] = other < first
        t.image[other] = other
    for j in range(len(t.tally)):
        t.cell[first, j] = t.own_cell[first, j]
    while t.patience[0] > 0:
        if row >= min(t.end[depth], height):
            depth -= 1
            if depth <= first:
                return SMALLER
            row = t.image[depth]
            t.taken[row] = False
            row += 1
            continue
        # Of equal rows, only the first that is free need be tried.
        is_new = not t.taken[row] and (t.taken[row - 1] if t.repeats[row] else True)
        if is_new:
            t.patience[0] -= 1
        outcome = _compared(t, depth, row) if is_new or depth == first else SMALLER
        if outcome == GREATER or (outcome == SMALLER and depth == first):
            return outcome
        if outcome == SMALLER:
            row += 1
            continue
        t.image[depth] = row
        t.taken[row] = True
        if depth + 1 == height:
            return EQUAL
        _refine(s, t, t.cell, depth, row)
        depth += 1
        row = t.begin[depth]
    return UNKNOWN


@inner
def _join_orbits(t: Twins, height: int) -> None:
    """Merge the orbit of each row with that of its image under the automorphism just found."""
    for row in range(height):
        a, b = t.root[row], t.root[t.image[row]]
        if a == b:
            continue
        for other in range(height):
            if t.root[other] == max(a, b):
                t.root[other] = min(a, b)


@inner
def _is_canonical(s: PartialMatrix, t: Twins, patience: int) -> bool:
    """Return whether no greater matrix shows within `patience` comparisons, and fill `orbit`.

    It works from the last row up, and tries one row of each orbit.
    """
    height = s.height[0]
    outcome = EQUAL
    t.patience[0] = patience
    for row in range(height):
        t.root[row] = row
    for first in range(height - 1, -1, -1):
        t.orbit[first] = 1
        for row in range(first + 1, min(t.end[first], height)):
            if t.root[row] == row and outcome < GREATER:
                outcome = _best_permutation(s, t, first, row)
                if outcome == EQUAL:
                    _join_orbits(t, height)
        for row in range(first + 1, height):
            if t.root[row] == first:
                t.orbit[first] += 1
    s.fuel[0] -= 10 * (patience - t.patience[0])
    return outcome != GREATER


@inner
def _note(s: PartialMatrix, t: Twins, row: int) -> bool:
    """Record the row that B holds. Return False if it is greater than the twin before it."""
    t.weight[row] = 0
    t.repeats[row] = row > t.begin[row]
    for j in range(len(t.tally)):
        if t.repeats[row] and s.B[row, j] != s.B[row - 1, j]:
            if s.B[row, j]:
                return False
            t.repeats[row] = False
        t.own_ones[row, j] = 0
        if s.B[row, j]:
            t.ones[row, t.weight[row]] = j
            t.weight[row] += 1
            t.own_ones[row, t.own_cell[row, j]] += 1
    _refine(s, t, t.own_cell, row, row)
    return True


@inner
def _narrow(s: PartialMatrix, t: Twins, row: int) -> None:
    """Set the columns that `row` is allowed and forced, given that twins descend.

    A row starts no earlier than the one before, and no later than any to come. So in the last class
    it must take its first open column, if that still lacks members.
    """
    k = len(t.tally)
    start = 0
    if row > t.begin[row]:
        start = t.ones[row - 1, 0] if t.weight[row - 1] else k
    while start < k and s.filled[start] >= s.limits[LARGEST]:
        start += 1
    is_next_of_last = row == s.height[0] and t.end[row] == len(t.end)
    lacking = is_next_of_last and start < k and 0 < s.filled[start] < s.limits[SMALLEST]
    for j in range(k):
        s.allowed[row, j] = j >= start
        s.forced[row, j] = lacking and j == start


@inner
def _is_promising(s: PartialMatrix, t: Twins, listing: bool) -> bool:
    """Whether the next row of each class has a vector, and the matrix may be canonical."""
    row = height = s.height[0]
    if leaves_a_wildcard_alone(s):
        return False
    if height == len(t.end):
        return not listing or _is_canonical(s, t, s.fuel[0] // 10 + 1)
    while row < len(t.end):
        _narrow(s, t, row)
        if not scan(s, row, ONE, AFRESH):
            return False
        row = t.end[row]
    return _is_canonical(s, t, min(PATIENCE, s.fuel[0]))


@compiled
def next_family(s: PartialMatrix, t: Twins, listing: bool, resume: bool) -> int:
    """Put the first solution in B or, with `resume`, the next. After the last it is `REFUTED`.

    If `listing`, it is canonical, and the product of `orbit` is the order of its group.
    """
    row = s.height[0] - 1 if resume else s.height[0]
    while row >= 0 and s.fuel[0] > 0:
        retreat(s, row)
        if scan(s, row, ONE, resume) and _note(s, t, row):
            place(s, row)
            resume = not _is_promising(s, t, listing)
            if not resume:
                row += 1
            if row == len(t.end) and s.fuel[0] > 0:
                return SOLVED
        else:
            row -= 1
            resume = True
    return REFUTED if s.fuel[0] > 0 else STOPPED
