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
    patience: Array  # [1]


def new_twins(classes: Array, k: int) -> Twins:
    """For rows in these classes, which ascend."""
    n, ends = len(classes), (classes.searchsorted(classes, side) for side in ("left", "right"))
    shapes = (n, k), n, n, (n + 1, k), (n, k), (n + 1, k), k, n, n, n, n, 1
    return Twins(*ends, *(np.zeros(shape, np.int64) for shape in shapes))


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
    return EQUAL if more == fewer else GREATER if more < fewer else SMALLER


@inner
def _best_permutation(s: PartialMatrix, t: Twins, first: int, row: int) -> int:
    """Among those that fix the rows before `first` and put `row` there. EQUAL leaves its `image`.

    It may stop at an automorphism: all the others are then its products with ones already tried.
    """
    height, depth = s.height[0], first
    for other in range(height):
        t.taken[other], t.image[other] = other < first, other
    for j in range(len(t.tally)):
        t.cell[first, j] = t.own_cell[first, j]
    while t.patience[0] > 0:
        if row >= min(t.end[depth], height):
            depth -= 1
            if depth <= first:
                return SMALLER
            row = t.image[depth]
            t.taken[row], row = False, row + 1
            continue
        is_new = not t.taken[row] and (t.taken[row - 1] if t.repeats[row] else True)
        t.patience[0] -= is_new
        outcome = _compared(t, depth, row) if is_new or depth == first else SMALLER
        if outcome == GREATER or (outcome == SMALLER and depth == first):
            return outcome
        if outcome == SMALLER:
            row += 1
            continue
        t.image[depth], t.taken[row] = row, True
        if depth + 1 == height:
            return EQUAL
        _refine(s, t, t.cell, depth, row)
        depth += 1
        row = t.begin[depth]
    return UNKNOWN


@inner
def _join_orbits(t: Twins, height: int) -> None:
    for row in range(height):
        a, b = t.root[row], t.root[t.image[row]]
        for other in range(height if a != b else 0):
            if t.root[other] == max(a, b):
                t.root[other] = min(a, b)


@inner
def _is_canonical(s: PartialMatrix, t: Twins, patience: int) -> bool:
    """It works from the last row up, and of each orbit tries one row. That fills `orbit`."""
    height, outcome, t.patience[0] = s.height[0], EQUAL, patience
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
            t.orbit[first] += t.root[row] == first
    s.fuel[0] -= 10 * (patience - t.patience[0])
    return outcome != GREATER


@inner
def _note(s: PartialMatrix, t: Twins, row: int) -> bool:
    """Record the row that B holds, unless it is greater than the twin before it."""
    t.weight[row], t.repeats[row] = 0, row > t.begin[row]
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
    """Twins descend, so a row starts no earlier than the one before, nor later than any to come.

    In the last class, it must then take its first open column, if that still lacks members.
    """
    k, start = len(t.tally), 0
    if row > t.begin[row]:
        start = t.ones[row - 1, 0] if t.weight[row - 1] else k
    while start < k and s.filled[start] >= s.limits[LARGEST]:
        start += 1
    is_next_of_last = row == s.height[0] and t.end[row] == len(t.end)
    lacking = is_next_of_last and start < k and 0 < s.filled[start] < s.limits[SMALLEST]
    for j in range(k):
        s.allowed[row, j], s.forced[row, j] = j >= start, lacking and j == start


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
    row = s.height[0] - resume
    while row >= 0 and s.fuel[0] > 0:
        retreat(s, row)
        if scan(s, row, ONE, resume) and _note(s, t, row):
            place(s, row)
            resume = not _is_promising(s, t, listing)
            row += not resume
            if row == len(t.end) and s.fuel[0] > 0:
                return SOLVED
        else:
            row, resume = row - 1, True
    return REFUTED if s.fuel[0] > 0 else STOPPED
