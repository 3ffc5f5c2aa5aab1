"""Some rows of B, and the vectors that can be the next. Compiled with Numba.

Columns that agree on every row so far are interchangeable and form a *class*; a new row is just a
count of ones for each class, and it puts them in the class's first columns. A class is therefore
always a run of neighbouring columns.
"""

from typing import NamedTuple, cast

import numpy as np

from wecp.instance import Array
from wecp.runtime.jit import hot, inner

#: How a search ends. One that has paused can go on, and one that has stopped cannot.
SOLVED, REFUTED, STOPPED, PAUSED = range(4)

#: Places in `limits`: the sizes of a column that is not empty, and the depth of a branch.
SMALLEST, LARGEST, DEPTH = range(3)

#: Arguments of `scan`. For Python's own literals Numba would compile it again and again.
ONE, AFRESH = cast(int, np.int64(1)), cast(bool, np.False_)


class PartialMatrix(NamedTuple):
    """The problem, the rows placed so far, and scratch space."""

    A: Array  # [n, n] the lower ends,
    play: Array  # [n, n] and how far above those the upper ends are
    own: Array  # [n] whether a row's diagonal has a range, and is no wildcard
    limits: Array  # [3] see `SMALLEST`
    allowed: Array  # [n, k]
    forced: Array  # [n, k]
    B: Array  # [n, k]; only the placed rows mean anything
    placed: Array  # [n] whether a row is placed
    rows: Array  # [n] the placed rows, as a stack,
    height: Array  # [1] and how many those are
    fuel: Array  # [1] the steps that the search may still take; it stops when they are spent
    split_at: Array  # [k + 1] a class starts at column j once the height reaches split_at[j]
    members: Array  # [k, n] the placed rows that have a one in column j,
    filled: Array  # [k] and how many those are
    # For the row that is being scanned:
    need: Array  # [n] the ones that it must still share with row r,
    room: Array  # [n] and how many the classes that are still open could give
    first: Array  # [k] of each class that it may use: the first column,
    size: Array  # [k] the number of columns,
    ones: Array  # [k] its present count,
    most: Array  # [k] and the last count to try
    # For each level of the search:
    branch_row: Array  # [2k + n + 1] the row that it guesses,
    height_before: Array  # [2k + n + 1] the height without that row,
    width: Array  # [2k + n + 1] and about how many nodes the level has
    level: Array  # [1] the level at which it has paused, or has listed a solution
    subtree: Array  # [1] the subtrees that it had numbered when it paused


def new_state(problem: list[Array], class_starts: list[int], steps: int) -> PartialMatrix:
    """Return a state with no row placed, and its columns in classes that begin at `class_starts`.

    `problem` holds the first six fields, from `A` to `forced`.
    """
    A, play, own, limits, allowed, forced = problem
    n, k = forced.shape
    levels = 2 * k + n + 1
    split_at = np.full(k + 1, n + 1, np.int64)
    split_at[[0, *class_starts, k]] = 0

    def zeros(length: int) -> Array:
        return np.zeros(length, np.int64)

    return PartialMatrix(
        A,
        play,
        own,
        limits,
        allowed,
        forced,
        B=np.zeros((n, k), bool),
        placed=np.zeros(n, bool),
        rows=zeros(n),
        height=zeros(1),
        fuel=np.array([steps]),
        split_at=split_at,
        members=np.zeros((k, n), np.uint32),
        filled=zeros(k),
        need=zeros(n),
        room=zeros(n),
        first=zeros(k),
        size=zeros(k),
        ones=zeros(k),
        most=zeros(k),
        branch_row=zeros(levels),
        height_before=zeros(levels),
        width=zeros(levels),
        level=zeros(1),
        subtree=zeros(1),
    )


@inner
def place(s: PartialMatrix, row: int) -> None:
    """Add `row` to the placed rows, with the vector that B holds for it."""
    height = s.height[0]
    s.placed[row] = True
    s.rows[height] = row
    s.height[0] = height + 1
    for j in range(len(s.filled)):
        if s.B[row, j]:
            s.members[j, s.filled[j]] = row
            s.filled[j] += 1
        elif j and s.B[row, j - 1] and s.split_at[j] > height:
            s.split_at[j] = height + 1


@inner
def retreat(s: PartialMatrix, height: int) -> None:
    """Take back all but the first `height` placed rows."""
    for at in range(height, s.height[0]):
        s.placed[s.rows[at]] = False
        for j in range(len(s.filled)):
            s.filled[j] -= s.B[s.rows[at], j]
    for j in range(len(s.filled)):
        if s.split_at[j] > height:
            s.split_at[j] = len(s.rows) + 1
    s.height[0] = height


@hot
def _is_forced(s: PartialMatrix, row: int, j: int) -> bool:
    """Whether column j must hold `row`: by the layout, or since it would stay too small."""
    without = s.filled[j] + len(s.rows) - s.height[0] - 1
    return bool(s.forced[row, j] or (s.filled[j] > 0 and without < s.limits[SMALLEST]))


@inner
def _open_classes(s: PartialMatrix, row: int) -> int:
    """List the classes that `row` may use and return their number; -1 if they are not enough.

    A row with a known diagonal is written after the members of each class, so that its diagonal
    is one more sum like the others.
    """
    height, k = s.height[0], len(s.filled)
    for at in range(height):
        s.need[s.rows[at]] = s.A[row, s.rows[at]]
        s.room[s.rows[at]] = 0
    s.need[row] = s.A[row, row]
    s.room[row] = 0
    play = s.play[row]
    to_come = len(s.rows) - height
    classes = 0
    end = 0
    while end < k:  # the next class is the columns from j to before `end`
        j = end
        end += 1
        while s.split_at[end] > height:
            end += 1
        usable = s.allowed[row, j]
        usable &= s.limits[SMALLEST] - to_come <= s.filled[j] < s.limits[LARGEST]
        i = 0
        while usable and i < s.filled[j]:  # each member must be able to share a one with `row`
            usable = s.need[s.members[j, i]] + play[s.members[j, i]] > 0
            i += 1
        if usable:
            s.members[j, s.filled[j]] = row
            for i in range(s.filled[j] + 1):
                s.room[s.members[j, i]] += end - j
            s.first[classes], s.size[classes] = j, end - j
            classes += 1
        elif _is_forced(s, row, j):
            return -1
    for at in range(height):
        if s.need[s.rows[at]] > s.room[s.rows[at]]:
            return -1
    return classes if s.need[row] <= s.room[row] else -1


@inner
def scan(s: PartialMatrix, row: int, limit: int, resume: bool) -> int:
    """Count, up to `limit`, the vectors compatible with the placed rows; B gets the first.

    They ascend in lexicographic order. With `resume`, start after the vector that B holds.
    """
    classes = _open_classes(s, row)
    if classes < 0:
        return 0
    need, room, members, ones, most = s.need, s.room, s.members, s.ones, s.most
    own = 1 if s.own[row] else 0
    play = s.play[row]
    found = 0
    c = 0  # the class whose count is being chosen
    descending = True  # whether the search has just come to c from the class before
    s.fuel[0] -= s.height[0] + len(s.filled)
    while c >= 0 and s.fuel[0] > 0:
        if c == classes:
            if not resume:
                found += 1
                if found == 1:
                    _write_row(s, row, classes)
                if found == limit:
                    break
            c -= 1
            descending = False
            resume = False
            continue
        j, size = s.first[c], s.size[c]
        sums = s.filled[j] + own
        s.fuel[0] -= sums + 1
        if descending:  # take the fewest ones that leave the later classes able to do the rest
            fewest = 0
            most[c] = size
            while fewest < size and _is_forced(s, row, j + fewest):
                fewest += 1
            for i in range(sums):
                fewest = max(fewest, need[members[j, i]] - room[members[j, i]] + size)
                most[c] = min(most[c], need[members[j, i]] + play[members[j, i]])
            if resume:
                while fewest < size and s.B[row, j + fewest]:
                    fewest += 1
            if fewest > most[c]:
                c -= 1
                descending = False
                continue
            ones[c] = fewest
            taken, closed = fewest, size
        elif ones[c] < most[c]:  # try one more
            ones[c] += 1
            taken, closed = 1, 0
            descending = True
        else:  # give the class back
            taken, closed = -ones[c], -size
        for i in range(sums):
            need[members[j, i]] -= taken
            room[members[j, i]] -= closed
        c += 1 if descending else -1
    return found


@inner
def _write_row(s: PartialMatrix, row: int, classes: int) -> None:
    """Write the present counts into B, as ones in each class's first columns."""
    for j in range(len(s.filled)):
        s.B[row, j] = False
    for c in range(classes):
        for j in range(s.first[c], s.first[c] + s.ones[c]):
            s.B[row, j] = True


@inner
def leaves_a_wildcard_alone(s: PartialMatrix) -> bool:
    """Whether a wildcard is alone in more columns than the rows to come can join."""
    for row in s.rows[: s.height[0]]:
        s.need[row] = 0
    for j in range(len(s.filled)):
        if s.filled[j] == 1:
            s.need[s.members[j, 0]] += 1
    for row in s.rows[: s.height[0]]:
        if s.need[row] and not s.own[row]:
            for other in range(len(s.rows)):
                s.need[row] -= 0 if s.placed[other] else s.A[row, other] + s.play[row, other]
            if s.need[row] > 0:
                return True
    return False
