"""A partly filled matrix B, and the vectors that can be its next row. Compiled with Numba.

B is a 0/1 matrix with a row for each vertex and a column for each clique, and B·Bᵀ must match the
graph's weights A. A vector is *compatible* for a row if it has the right product with itself and
with each placed row: from `A[u, v]` to `A[u, v] + play[u, v]` for rows u and v, where `play` is 0
for exact weights. A *wildcard* is a row whose diagonal entry in A may be anything.

Columns that agree on every row so far are interchangeable and form a *class*. A new row is just a
count of ones for each class, and the ones go in the class's first columns. A class is therefore
always a run of neighbouring columns. For example, the row `1 1 0 0 0` splits five columns into
classes of 2 and 3. The counts 1 and 2 then give the next row `1 0 1 1 0`.
"""

from typing import NamedTuple, cast

import numpy as np

from wecp.instance import Array
from wecp.runtime.jit import hot, inner

#: How a search ends. A `PAUSED` search can be resumed. A `STOPPED` one ran out of fuel and cannot.
SOLVED, REFUTED, STOPPED, PAUSED = range(4)

#: Indices into `limits`: the fewest and the most ones in a used column, and the most search levels.
SMALLEST, LARGEST, DEPTH = range(3)

#: The arguments `limit=1` and `resume=False` of `scan`. They are NumPy scalars, since Numba would
#: compile `scan` anew for each Python literal.
ONE, AFRESH = cast(int, np.int64(1)), cast(bool, np.False_)


class PartialMatrix(NamedTuple):
    """The problem, the rows placed so far, and scratch space."""

    A: Array  # [n, n] the lower limit on the product of each two rows
    play: Array  # [n, n] the upper limit minus the lower limit
    has_weight: Array  # [n] whether a row's diagonal entry is constrained, so it is no wildcard
    limits: Array  # [3] see `SMALLEST`
    allowed: Array  # [n, k] the cells of B that may be 1
    forced: Array  # [n, k] the cells of B that must be 1
    B: Array  # [n, k]; only the placed rows mean anything
    placed: Array  # [n] whether a row is placed
    rows: Array  # [n] the placed rows, as a stack
    height: Array  # [1] the number of placed rows
    fuel: Array  # [1] the steps that the search may still take; it stops when they are spent
    split_at: Array  # [k + 1] column j is the first of a class if split_at[j] ≤ height
    members: Array  # [k, n] the placed rows that have a one in column j
    filled: Array  # [k] the number of members of column j
    # For the row whose vectors `scan` is listing. `need` and `room` have an entry for each placed
    # row r, and one for the scanned row itself. A class is undecided until its count is chosen.
    need: Array  # [n] the ones that it must still share with row r
    room: Array  # [n] the ones that its undecided classes could still share with row r
    first: Array  # [k] the first column of each class that it may use
    size: Array  # [k] the number of columns in that class
    ones: Array  # [k] the present count of ones in that class
    most: Array  # [k] the highest count to try in that class
    # For the searches that use this state, which branch on one row at each level:
    branch_row: Array  # [2k + n + 1] the row that the level branches on
    height_before: Array  # [2k + n + 1] the height before that row is placed
    width: Array  # [2k + n + 1] the product of the numbers of choices above the level
    level: Array  # [1] the level at which the search has paused, or has listed a solution
    subtree: Array  # [1] how many subtrees it had dealt out to the threads when it paused


def new_state(problem: list[Array], class_starts: list[int], steps: int) -> PartialMatrix:
    """Return a state with no row placed, and its columns in classes that begin at `class_starts`.

    `problem` holds the first six fields, from `A` to `forced`.
    """
    A, play, has_weight, limits, allowed, forced = problem
    n, k = forced.shape
    levels = 2 * k + n + 1  # the root, and a branch that is 2k or n deep, by the kind of search
    never = n + 1  # a height that is never reached
    split_at = np.full(k + 1, never, np.int64)
    split_at[[0, *class_starts, k]] = 0  # these hold from the start; k ends the last class

    def zeros(length: int) -> Array:
        return np.zeros(length, np.int64)

    return PartialMatrix(
        A,
        play,
        has_weight,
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
            s.split_at[j] = height + 1  # a 1 and then a 0 within a class split the class


@inner
def retreat(s: PartialMatrix, height: int) -> None:
    """Take back all but the first `height` placed rows."""
    for at in range(height, s.height[0]):
        s.placed[s.rows[at]] = False
        for j in range(len(s.filled)):
            s.filled[j] -= s.B[s.rows[at], j]  # the columns where the row has a 1 lose a member
    never = len(s.rows) + 1  # a height that is never reached
    for j in range(len(s.filled)):
        if s.split_at[j] > height:  # undo the split
            s.split_at[j] = never
    s.height[0] = height


@hot
def _is_forced(s: PartialMatrix, row: int, j: int) -> bool:
    """Whether column j must hold `row`: by `forced`, or so as to reach the smallest size."""
    # The column's size if every unplaced row but this one joins it.
    most_without_row = s.filled[j] + len(s.rows) - s.height[0] - 1
    return bool(s.forced[row, j] or (s.filled[j] > 0 and most_without_row < s.limits[SMALLEST]))


@inner
def _open_classes(s: PartialMatrix, row: int) -> int:
    """List in `first` and `size` the classes that `row` may use, and set up `need` and `room`.

    Return the number of those classes, or -1 if they cannot give a compatible vector.

    For the first column j of each such class, `row` is put in the spare place after the members,
    `members[j, filled[j]]`. `scan` can then treat the product of `row` with itself like any other.
    """
    height, k = s.height[0], len(s.filled)
    for at in range(height):
        s.need[s.rows[at]] = s.A[row, s.rows[at]]
        s.room[s.rows[at]] = 0
    s.need[row] = s.A[row, row]
    s.room[row] = 0
    play = s.play[row]
    unplaced = len(s.rows) - height
    class_count = 0
    end = 0
    while end < k:  # the next class is the columns from `start` to before `end`
        start = end
        end += 1
        while s.split_at[end] > height:
            end += 1
        # The columns of a class are alike, so its first column stands for all of them.
        usable = s.allowed[row, start]
        # The column must not be full, and must still be able to reach the smallest size.
        usable &= s.limits[SMALLEST] - unplaced <= s.filled[start] < s.limits[LARGEST]
        i = 0
        while usable and i < s.filled[start]:  # each member must be able to share a one with `row`
            usable = s.need[s.members[start, i]] + play[s.members[start, i]] > 0
            i += 1
        if usable:
            s.members[start, s.filled[start]] = row
            for i in range(s.filled[start] + 1):
                s.room[s.members[start, i]] += end - start
            s.first[class_count], s.size[class_count] = start, end - start
            class_count += 1
        elif _is_forced(s, row, start):
            return -1
    # The usable classes together must be able to supply each product.
    for at in range(height):
        if s.need[s.rows[at]] > s.room[s.rows[at]]:
            return -1
    return class_count if s.need[row] <= s.room[row] else -1


@inner
def scan(s: PartialMatrix, row: int, limit: int, resume: bool) -> int:
    """Return the number of compatible vectors for `row`, up to `limit`. Write the first into B.

    The vectors come in ascending lexicographic order. With `resume`, the scan starts after the
    vector that B holds. The count may fall short if the fuel runs out.

    The scan is a depth-first search that chooses a count of ones for each class. Each turn of the
    loop makes one of three moves at class c, and then updates `need` and `room` to match:

    - enter: set `ones[c]` to the lowest count that may work, and go on to the next class;
    - increase: add 1 to `ones[c]` if it is below `most[c]`, and go on to the next class;
    - backtrack: take `ones[c]` back, and return to the class before.
    """
    class_count = _open_classes(s, row)
    if class_count < 0:
        return 0
    need, room, members, ones, most = s.need, s.room, s.members, s.ones, s.most
    # `_open_classes` has put `row` after each class's members. A wildcard's place there is skipped.
    extra_member = 1 if s.has_weight[row] else 0
    play = s.play[row]
    found = 0
    c = 0  # the class whose count is being chosen
    descending = True  # whether the search has just come to c from the class before
    s.fuel[0] -= s.height[0] + len(s.filled)  # the cost of `_open_classes`
    while c >= 0 and s.fuel[0] > 0:
        if c == class_count:  # each class has its count, so the vector is compatible
            if not resume:  # with `resume`, the first vector is the one in B, and is skipped
                found += 1
                if found == 1:
                    _write_row(s, row, class_count)
                if found == limit:
                    break
            c -= 1
            descending = False
            resume = False
            continue
        j, columns = s.first[c], s.size[c]
        # A one in this class adds 1 to the product of `row` with each member.
        member_count = s.filled[j] + extra_member
        s.fuel[0] -= member_count + 1
        if descending:  # enter, with the fewest ones that let the later classes supply the rest
            fewest = 0
            most[c] = columns
            while fewest < columns and _is_forced(s, row, j + fewest):
                fewest += 1
            for i in range(member_count):
                member = members[j, i]
                later_room = room[member] - columns  # what the later classes can supply
                fewest = max(fewest, need[member] - later_room)
                most[c] = min(most[c], need[member] + play[member])  # the product's upper limit
            if resume:  # go back to the count that B holds
                while fewest < columns and s.B[row, j + fewest]:
                    fewest += 1
            if fewest > most[c]:  # no count works, and there is nothing to take back
                c -= 1
                descending = False
                continue
            ones[c] = fewest
            ones_added, columns_decided = fewest, columns
        elif ones[c] < most[c]:  # increase
            ones[c] += 1
            ones_added, columns_decided = 1, 0
            descending = True
        else:  # backtrack
            ones_added, columns_decided = -ones[c], -columns
        for i in range(member_count):
            need[members[j, i]] -= ones_added
            room[members[j, i]] -= columns_decided
        c += 1 if descending else -1
    return found


@inner
def _write_row(s: PartialMatrix, row: int, class_count: int) -> None:
    """Write the present counts into B, as ones in each class's first columns."""
    for j in range(len(s.filled)):
        s.B[row, j] = False
    for c in range(class_count):
        for j in range(s.first[c], s.first[c] + s.ones[c]):
            s.B[row, j] = True


@inner
def leaves_a_wildcard_alone(s: PartialMatrix) -> bool:
    """Whether some column is sure to end up holding a single wildcard and nothing else.

    That is so if a wildcard is alone in more columns than it can share with the unplaced rows. Such
    a column adds nothing to a solution. `need` is overwritten as scratch space.
    """
    alone_in = s.need  # for each placed row, the number of columns that hold only that row
    for row in s.rows[: s.height[0]]:
        alone_in[row] = 0
    for j in range(len(s.filled)):
        if s.filled[j] == 1:
            alone_in[s.members[j, 0]] += 1
    for row in s.rows[: s.height[0]]:
        if alone_in[row] and not s.has_weight[row]:
            can_share = 0
            for other in range(len(s.rows)):
                can_share += 0 if s.placed[other] else s.A[row, other] + s.play[row, other]
            if alone_in[row] > can_share:
                return True
    return False
