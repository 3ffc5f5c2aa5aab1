"""Isomorph rejection among partial matrices (Read, Faradžev, Ivanov), compiled with Numba.

The search fills a 0/1 matrix B, with a row for each vertex and a column for each clique. *Twins*
are vertices that can trade places, and they form *classes*. A *family* is the solutions that
permuting twins makes of one solution. Rows are placed in a fixed order, with twins together.

A matrix is *canonical* if no permutation of twins makes it lexicographically greater, with the
columns sorted and the matrix read row by row. Each family has just one canonical member, and the
first rows of that member are canonical too. So a partial matrix that is not canonical is dropped.

A *cell* is a set of columns that agree on the rows so far. It is named by the position at which it
starts once the columns are sorted, with ones before zeros. After the single row `0 1 0 1`, columns
1 and 3 are cell 0, and columns 0 and 2 are cell 2.

The state `s` holds B, whose first `s.height[0]` rows are placed, and `s.fuel[0]`, the steps of work
that are left. `t` holds the arrays of the test of canonicity. Start reading at `next_family`.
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

#: The comparisons of rows after which a partial matrix is assumed to be canonical.
MOST_COMPARISONS = 100_000

#: The cost of one comparison of rows, in steps.
STEPS_PER_COMPARISON = 10

#: How a permuted matrix compares with the original. `UNKNOWN` means that the test has used up its
#: comparisons. The test goes on only after the outcomes that are below `GREATER`.
SMALLER, EQUAL, GREATER, UNKNOWN = range(4)


class TwinClasses(NamedTuple):
    """The arrays of the test of canonicity. The *original* is the unpermuted matrix.

    B has n rows and k columns. The functions read n as `len(t.end)`, and k as `len(t.tally)`.
    """

    begin: Array  # [n] the first row of a row's class
    end: Array  # [n] the row after the last of its class
    ones: Array  # [n, k] the columns in which a placed row has a one
    one_count: Array  # [n] a placed row's number of ones
    repeats: Array  # [n] whether a placed row equals the twin before it
    original_cell: Array  # [n + 1, k] at [d, j], the cell of column j after the first d rows
    original_tally: Array  # [n, k] at [d, c], the number of ones that row d has in cell c
    cell: Array  # [n + 1, k] like `original_cell`, for the permuted matrix
    tally: Array  # [k] scratch: a row's ones in each cell
    image: Array  # [n] the row that the permutation puts at each position
    taken: Array  # [n] whether the permutation has given a row a position
    root: Array  # [n] the first row of a row's orbit under the automorphisms so far
    orbit: Array  # [n] the size of a row's orbit under the automorphisms that fix earlier rows
    comparisons_left: Array  # [1] the comparisons that the test may still make


def new_twins(classes: Array, k: int) -> TwinClasses:
    """Return the arrays for k columns. `classes` holds each row's class number, and must ascend."""
    n = len(classes)

    def zeros(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    return TwinClasses(
        begin=classes.searchsorted(classes, "left"),
        end=classes.searchsorted(classes, "right"),
        ones=zeros(n, k),
        one_count=zeros(n),
        repeats=zeros(n),
        original_cell=zeros(n + 1, k),
        original_tally=zeros(n, k),
        cell=zeros(n + 1, k),
        tally=zeros(k),
        image=zeros(n),
        taken=zeros(n),
        root=zeros(n),
        orbit=zeros(n),
        comparisons_left=zeros(1),
    )


@hot
def _refine(s: PartialMatrix, t: TwinClasses, cell: Array, depth: int, row: int) -> None:
    """Fill `cell[depth + 1]` by splitting each cell into the ones of `row` and then its zeros.

    `row` must have as many ones in each cell as the unpermuted row at position `depth` has.
    """
    for j in range(len(t.tally)):
        start = cell[depth, j]
        # A column with a one stays in its cell. One with a zero moves behind that cell's ones.
        cell[depth + 1, j] = start + (0 if s.B[row, j] else t.original_tally[depth, start])


@hot
def _compared(t: TwinClasses, depth: int, row: int) -> int:
    """Return how `row`, if moved to position `depth`, compares with the unpermuted row there.

    The first cell in which their numbers of ones differ decides: more ones is `GREATER`.
    """
    # Count the ones of `row` in each cell.
    for i in range(t.one_count[row]):
        t.tally[t.cell[depth, t.ones[row, i]]] += 1
    first_with_more = first_with_fewer = len(t.tally)  # k stands for no such cell
    # Find the first cell in which `row` has fewer ones. The unpermuted row has a one in that cell.
    for i in range(t.one_count[depth]):
        cell = t.original_cell[depth, t.ones[depth, i]]
        if t.tally[cell] < t.original_tally[depth, cell]:
            first_with_fewer = cell
            break
    # Find the first cell in which `row` has more ones, and clear the tally for the next call.
    for i in range(t.one_count[row]):
        cell = t.cell[depth, t.ones[row, i]]
        if t.tally[cell] > t.original_tally[depth, cell]:
            first_with_more = min(first_with_more, cell)
        t.tally[cell] = 0
    if first_with_more == first_with_fewer:
        return EQUAL
    return GREATER if first_with_more < first_with_fewer else SMALLER


@inner
def _search_permutations(s: PartialMatrix, t: TwinClasses, first: int, row: int) -> int:
    """Search the permutations of twins that fix the rows before `first` and move `row` to `first`.

    Return `GREATER` as soon as one gives a greater matrix, `SMALLER` if all give smaller matrices,
    or `UNKNOWN` if the comparisons run out. Return `EQUAL` at the first automorphism, which is left
    in `image`. Stopping there is sound: every other permutation of this kind is that automorphism
    combined with one that fixes position `first` too, and the caller has already tested those.
    """
    height, depth = s.height[0], first
    for other in range(height):
        t.taken[other] = other < first
        t.image[other] = other
    for j in range(len(t.tally)):
        t.cell[first, j] = t.original_cell[first, j]
    while t.comparisons_left[0] > 0:  # each pass tries `row` at position `depth`
        if row >= min(t.end[depth], height):  # no twin is left for this position: backtrack
            depth -= 1
            if depth <= first:
                return SMALLER
            row = t.image[depth]
            t.taken[row] = False
            row += 1
            continue
        # Equal rows give the same matrix, so only the first of them that is free need be tried.
        is_first_free = not t.taken[row] and (not t.repeats[row] or t.taken[row - 1] != 0)
        if is_first_free:
            t.comparisons_left[0] -= 1
        is_callers_row = depth == first  # it is always tried, and no other row is tried there
        outcome = SMALLER  # a row that is not tried is passed over, just as a smaller one is
        if is_first_free or is_callers_row:
            outcome = _compared(t, depth, row)
        if outcome == GREATER or (outcome == SMALLER and is_callers_row):
            return outcome
        if outcome == SMALLER:  # go on to the next twin
            row += 1
            continue
        # The rows are equal: keep `row` at this position, and go on to the next position.
        t.image[depth] = row
        t.taken[row] = True
        if depth + 1 == height:
            return EQUAL
        _refine(s, t, t.cell, depth, row)
        depth += 1
        row = t.begin[depth]
    return UNKNOWN


@inner
def _join_orbits(t: TwinClasses, height: int) -> None:
    """Merge the orbit of each row with that of its image under the automorphism just found."""
    for row in range(height):
        a, b = t.root[row], t.root[t.image[row]]
        if a == b:
            continue
        for other in range(height):
            if t.root[other] == max(a, b):
                t.root[other] = min(a, b)


@inner
def _is_canonical(s: PartialMatrix, t: TwinClasses, comparisons: int) -> bool:
    """Return False if a greater permuted matrix is found within `comparisons`, and else True.

    `first` is the first position that a permutation changes, and runs from the last row to row 0.
    Each later twin is tried there, but only one of each orbit under the automorphisms found so far,
    since rows of one orbit give the same matrices. The sizes of the orbits are left in `orbit`.
    """
    height = s.height[0]
    outcome = EQUAL
    t.comparisons_left[0] = comparisons
    for row in range(height):
        t.root[row] = row
    for first in range(height - 1, -1, -1):
        t.orbit[first] = 1
        for row in range(first + 1, min(t.end[first], height)):
            is_first_of_orbit = t.root[row] == row
            test_goes_on = outcome < GREATER  # only `SMALLER` or `EQUAL` so far
            if is_first_of_orbit and test_goes_on:
                outcome = _search_permutations(s, t, first, row)
                if outcome == EQUAL:
                    _join_orbits(t, height)
        for row in range(first + 1, height):
            if t.root[row] == first:
                t.orbit[first] += 1
    s.fuel[0] -= STEPS_PER_COMPARISON * (comparisons - t.comparisons_left[0])
    return outcome != GREATER


@inner
def _record_row(s: PartialMatrix, t: TwinClasses, row: int) -> bool:
    """Record B's vector for `row` in `t`. Return False if it is greater than the twin before it."""
    t.one_count[row] = 0
    t.repeats[row] = row > t.begin[row]  # if a twin comes before it, until a column differs
    for j in range(len(t.tally)):
        # The first column that differs from that twin's decides: a one there makes `row` greater.
        if t.repeats[row] and s.B[row, j] != s.B[row - 1, j]:
            if s.B[row, j]:
                return False
            t.repeats[row] = False
        # List and tally the ones. Cell j holds no column before j, so its tally can be reset here.
        t.original_tally[row, j] = 0
        if s.B[row, j]:
            t.ones[row, t.one_count[row]] = j
            t.one_count[row] += 1
            t.original_tally[row, t.original_cell[row, j]] += 1
    _refine(s, t, t.original_cell, row, row)
    return True


@inner
def _restrict_columns(s: PartialMatrix, t: TwinClasses, row: int) -> None:
    """Set the allowed and the forced columns of `row`, given that the rows of twins descend.

    Column j has `s.filled[j]` ones. A used column must end with at least `s.limits[SMALLEST]` and
    at most `s.limits[LARGEST]` ones.

    A row's first 1 is no further left than that of the twin before it. `start` is the first column
    from there on that is not full. If the next row is in the last class and has a 0 at `start`, so
    have all later rows. It must therefore have a 1 there if that column is used but too small.
    """
    k = len(t.tally)
    start = 0
    if row > t.begin[row]:
        start = t.ones[row - 1, 0] if t.one_count[row - 1] else k
    while start < k and s.filled[start] >= s.limits[LARGEST]:
        start += 1
    is_next_in_last_class = row == s.height[0] and t.end[row] == len(t.end)
    must_take_start = (
        is_next_in_last_class and start < k and 0 < s.filled[start] < s.limits[SMALLEST]
    )
    for j in range(k):
        s.allowed[row, j] = j >= start
        s.forced[row, j] = must_take_start and j == start


@inner
def _is_promising(s: PartialMatrix, t: TwinClasses, listing: bool) -> bool:
    """Whether the partial matrix may be canonical, and may still extend to a solution.

    The next row of each class must have a compatible vector, which `scan` tests. A complete matrix
    is tested for canonicity only if `listing`, that is, if each family is wanted exactly once.
    """
    row = height = s.height[0]
    if leaves_a_wildcard_alone(s):  # a useless column, of just one vertex that has no weight
        return False
    if height == len(t.end):  # complete: the test may go on until the fuel is used up
        return not listing or _is_canonical(s, t, s.fuel[0] // STEPS_PER_COMPARISON + 1)
    while row < len(t.end):
        _restrict_columns(s, t, row)
        if not scan(s, row, ONE, AFRESH):
            return False
        row = t.end[row]
    return _is_canonical(s, t, min(MOST_COMPARISONS, s.fuel[0]))


@compiled
def next_family(s: PartialMatrix, t: TwinClasses, listing: bool, resume: bool) -> int:
    """Put the first solution in B or, with `resume`, the next one, and return `SOLVED`.

    Return `REFUTED` if no solution is left, or `STOPPED` if the steps run out. If `listing`, the
    solution is canonical, and the product of `orbit` is the order of its automorphism group.

    This is a depth-first search over the rows. `retreat` takes back the rows from `row` on. `scan`
    writes into B the first vector for `row` that is *compatible* with the weights and the placed
    rows or, with `resume`, the next one. It returns 0 if there is none.
    """
    row = s.height[0] - 1 if resume else s.height[0]
    while row >= 0 and s.fuel[0] > 0:
        retreat(s, row)
        if scan(s, row, ONE, resume) and _record_row(s, t, row):
            place(s, row)
            is_promising = _is_promising(s, t, listing)
            resume = not is_promising  # if it is not, try this row's next vector
            if is_promising:  # go down to the first vector of the next row
                row += 1
            if row == len(t.end) and s.fuel[0] > 0:
                return SOLVED
        else:  # go back to the next vector of the row before
            row -= 1
            resume = True
    return REFUTED if s.fuel[0] > 0 else STOPPED
