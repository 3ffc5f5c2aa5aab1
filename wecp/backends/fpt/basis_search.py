"""The paper's Algorithm 1 as a depth-first search, compiled with Numba.

The paper guesses a whole basis and then tries it. Here the basis grows a row at a time, so that
all guesses with a bad beginning fail together.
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

#: What `_settle` returns in place of a row.
DEAD_END, ALL_PLACED = -1, -2

#: Compatible vectors are counted this far when looking for the most constrained row.
COUNT_LIMIT = 64

#: Threads share out the subtrees at the first level where there are about this many.
SUBTREES = 2048


@inner
def _settle(s: PartialMatrix) -> tuple[int, int]:
    """Place each row that has one compatible vector. Return the row with fewest, and how many."""
    while True:
        height = s.height[0]
        best, fewest = ALL_PLACED, COUNT_LIMIT
        for row in range(len(s.rows)):
            if s.placed[row]:
                continue
            count = scan(s, row, fewest, AFRESH)
            if count == 0:
                return DEAD_END, 0
            if count == 1:
                place(s, row)
            elif best < 0 or count < fewest:
                best, fewest = row, count
        if s.height[0] == height:
            return best, fewest


@inner
def _extend_basis(s: PartialMatrix) -> int:
    """ExtendBasis: give each row its first compatible vector. Return the first that has none."""
    height = s.height[0]
    for row in range(len(s.rows)):
        if s.placed[row]:
            continue
        if not scan(s, row, ONE, AFRESH):
            retreat(s, height)
            return row
        place(s, row)
    return ALL_PLACED


@compiled
def search(s: PartialMatrix, thread: int, threads: int, reserve: int, stop: Array) -> int:
    """Search this thread's share of the tree, and pause at the `reserve` of fuel or at `stop[0]`.

    It pauses only between two nodes. If one node burns the whole reserve, it has `STOPPED`.

    The first k levels branch on the most constrained row. Later ones branch where ExtendBasis
    fails. With exact weights, those rows are linearly independent on the way to a solution
    (Claim 15), so no branch need be deeper than 2k. All threads walk the top of the tree alike,
    and so number its subtrees alike.
    """
    k = len(s.filled)
    level, subtree = s.level[0], s.subtree[0]  # where it last paused
    width = s.width
    width[0] = 1
    while s.fuel[0] > reserve and not stop[0]:
        mine = True
        if level and width[level - 1] < SUBTREES <= width[level]:
            mine = subtree % threads == thread
            subtree += 1
        row, count = _settle(s) if mine else (DEAD_END, 0)
        resume = True
        if row != DEAD_END:
            stuck = _extend_basis(s)
            if stuck == ALL_PLACED:
                return SOLVED
            if level < s.limits[DEPTH]:
                s.branch_row[level] = row if level < k else stuck
                s.height_before[level] = s.height[0]
                width[level + 1] = min(width[level] * count, SUBTREES)
                level += 1
                resume = False
        level = _advance(s, level, resume)
        if not level:
            return REFUTED if s.fuel[0] > 0 else STOPPED
    s.level[0], s.subtree[0] = level, subtree
    return PAUSED if s.fuel[0] > 0 else STOPPED


@inner
def _advance(s: PartialMatrix, level: int, resume: bool) -> int:
    """Place the next vector at the deepest level that has one. Return that level, or 0."""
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
    """Put the first solution in B or, with `resume`, the next. After the last it is `REFUTED`.

    It branches down to the last row. Classes give the columns of a solution just one order.
    """
    level = s.level[0]
    while s.fuel[0] > 0:
        if not resume:
            row = DEAD_END if leaves_a_wildcard_alone(s) else _settle(s)[0]
            if row == ALL_PLACED and not leaves_a_wildcard_alone(s):
                s.level[0] = level
                return SOLVED
            resume = row < 0
            if row >= 0:
                s.branch_row[level] = row
                s.height_before[level] = s.height[0]
                level += 1
        level = _advance(s, level, resume)
        resume = False
        if not level:
            return REFUTED if s.fuel[0] > 0 else STOPPED
    return STOPPED
