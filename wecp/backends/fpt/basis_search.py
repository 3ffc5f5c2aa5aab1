"""The paper's Algorithm 1 as a depth-first search, compiled with Numba.

The search fills a 0/1 matrix B with B·Bᵀ = A, where A holds the graph's weights. B has a row for
each vertex and a column for each of the k cliques. A vector is *compatible* for a row if it has the
right product with itself and with each row placed so far. The *basis* is the rows that are guessed,
and ExtendBasis fills in the other rows greedily. *Fuel* is the budget of steps.

The paper (Feldmann, Issac and Rai) guesses a whole basis and then tries it. Here the basis grows a
row at a time, so that all guesses with a bad beginning fail together.

The state `s` keeps the placed rows on a stack, whose height is `s.height[0]`. Numbers that change,
such as that height, are held in arrays of one element. Three functions work on the state:

- `scan(s, row, limit, resume)` counts the row's compatible vectors up to `limit`, and writes the
  first into B. With `resume` it starts after the vector that B holds.
- `place(s, row)` pushes the row on the stack, with the vector that B holds.
- `retreat(s, height)` pops rows until the stack has that height.

`ONE` (as a limit) and `AFRESH` (no resuming) are 1 and False in NumPy's types, so that Numba
compiles `scan` just once.

`level` counts the open branchings. Branching i, from 0, tries the vectors of `s.branch_row[i]`, and
began when the stack had `s.height_before[i]` rows. So the deepest one is at index `level - 1`.
"""

from wecp.backends.fpt.partial_matrix import (
    AFRESH,
    DEPTH,
    ONE,
    PAUSED,
    REFUTED,
    SOLVED,
    STOPPED,
    PartialMatrix,
    leaves_a_wildcard_alone,
    place,
    retreat,
    scan,
)
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner

#: Returned in place of a row: some row has no compatible vector, or no row is left to place.
#: Both are negative, which tells them from rows.
DEAD_END, ALL_PLACED = -1, -2

#: The most compatible vectors that are counted for a row, in seeking the most constrained row.
COUNT_LIMIT = 64

#: The tree is cut into about this many subtrees, which the threads share out.
SUBTREES = 2048


@inner
def _propagate(s: PartialMatrix) -> tuple[int, int]:
    """Place each row that has just one compatible vector, until no such row is left.

    Return the unplaced row with the fewest compatible vectors, and their number. In place of the
    row it may return `DEAD_END` or `ALL_PLACED`.
    """
    n = len(s.rows)
    while True:
        height = s.height[0]
        best, fewest = ALL_PLACED, COUNT_LIMIT
        for row in range(n):
            if s.placed[row]:
                continue
            count = scan(s, row, fewest, AFRESH)  # counting beyond `fewest` would tell nothing
            if count == 0:
                return DEAD_END, 0
            if count == 1:
                place(s, row)
            elif best == ALL_PLACED or count < fewest:
                best, fewest = row, count
        if s.height[0] == height:  # this sweep placed no row, so its counts still hold
            return best, fewest


@inner
def _extend_basis(s: PartialMatrix) -> int:
    """Give each unplaced row its first compatible vector, as the paper's ExtendBasis does.

    Return `ALL_PLACED` on success. Otherwise undo these placements, and return the first row that
    had no compatible vector.
    """
    n = len(s.rows)
    height = s.height[0]
    for row in range(n):
        if s.placed[row]:
            continue
        if not scan(s, row, ONE, AFRESH):
            retreat(s, height)
            return row
        place(s, row)
    return ALL_PLACED


@compiled
def search(s: PartialMatrix, thread: int, threads: int, reserve: int, stop: Array) -> int:
    """Search this thread's share of the tree. Return `SOLVED`, `REFUTED`, `PAUSED` or `STOPPED`.

    The search returns `PAUSED` between two nodes, once the fuel is down to `reserve` or `stop[0]`
    is set, and a later call resumes it. If one node uses up the whole reserve, the search returns
    `STOPPED` and cannot be resumed.

    The first k levels branch on the most constrained row. Later levels branch on the row at which
    ExtendBasis fails. With exact weights, those rows are linearly independent on the way to a
    solution (Claim 15), so no branch need be deeper than 2k.

    All threads walk the top of the tree in the same order. A node's `width` is the product of the
    numbers of choices on the way to it. On each branch, the first node whose width reaches
    `SUBTREES` is the root of a subtree. The subtrees are dealt out in the order of the walk: of two
    threads, thread 0 searches subtrees 0, 2, 4 and so on, and treats the others as dead ends.
    """
    k = len(s.filled)
    # Go on from where the search last paused.
    level = s.level[0]
    subtrees_dealt = s.subtree[0]
    width = s.width  # of each node on the present branch, by its level
    width[0] = 1
    while s.fuel[0] > reserve and not stop[0]:
        is_my_subtree = True
        is_root_of_subtree = level > 0 and width[level - 1] < SUBTREES <= width[level]
        if is_root_of_subtree:
            is_my_subtree = subtrees_dealt % threads == thread
            subtrees_dealt += 1
        row, count = _propagate(s) if is_my_subtree else (DEAD_END, 0)
        opens_level = False
        if row != DEAD_END:
            stuck = _extend_basis(s)
            if stuck == ALL_PLACED:
                return SOLVED
            if level < s.limits[DEPTH]:  # the deepest that a branch need go
                s.branch_row[level] = row if level < k else stuck
                s.height_before[level] = s.height[0]
                width[level + 1] = min(width[level] * count, SUBTREES)
                level += 1
                opens_level = True
        # A new level takes its first vector, and an old level takes its next one.
        level = _advance(s, level, not opens_level)
        if not level:  # without fuel, `scan` may have missed vectors, so nothing is proven
            return REFUTED if s.fuel[0] > 0 else STOPPED
    s.level[0] = level
    s.subtree[0] = subtrees_dealt
    return PAUSED if s.fuel[0] > 0 else STOPPED


@inner
def _advance(s: PartialMatrix, level: int, resume: bool) -> int:
    """Place the next compatible vector at the deepest level that still has one, backtracking to it.

    Return that level, or 0 if the tree is exhausted. Without `resume`, the given level starts from
    its first vector.
    """
    while level:
        retreat(s, s.height_before[level - 1])
        if scan(s, s.branch_row[level - 1], ONE, resume):
            place(s, s.branch_row[level - 1])
            break
        level -= 1
        resume = True
    return level


@compiled
def next_solution(s: PartialMatrix, resume: bool) -> int:
    """Put the first solution in B or, with `resume`, the next one, and return `SOLVED`.

    Return `REFUTED` if no solution is left, or `STOPPED` if the fuel runs out. Unlike `search`, it
    branches down to the last row. Interchangeable columns are filled in just one order, so no
    solution comes again with its columns permuted.

    A clique of just one *wildcard*, a vertex without a weight, covers nothing. A matrix with such a
    column would only repeat the solution without that column. So a branch ends as soon as a column
    holds a lone wildcard, and no unplaced row can join that column.
    """
    level = s.level[0]
    while s.fuel[0] > 0:
        opens_level = False
        if not resume:  # otherwise B holds the solution that was last returned, so move on from it
            # `_propagate` places more rows, so the test for a lone wildcard is made again after it.
            row = DEAD_END if leaves_a_wildcard_alone(s) else _propagate(s)[0]
            if row == ALL_PLACED and not leaves_a_wildcard_alone(s):
                s.level[0] = level
                return SOLVED
            opens_level = row >= 0  # neither `DEAD_END` nor `ALL_PLACED`: a row to branch on
            if opens_level:
                s.branch_row[level] = row
                s.height_before[level] = s.height[0]
                level += 1
        # A new level takes its first vector, and an old level takes its next one.
        level = _advance(s, level, not opens_level)
        resume = False
        if not level:
            return REFUTED if s.fuel[0] > 0 else STOPPED
    return STOPPED
