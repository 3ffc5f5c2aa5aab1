"""Unit propagation for the DRAT checker, on two watched literals a clause. Compiled with Numba.

The clauses that the refutation is known to need, its core, are watched in lists of their own and
tried first. So few others join them, and few lemmas need checking.
"""

from typing import NamedTuple

import numpy as np

from wecp.checker.clauses import CORE, LENGTH, LITERALS, LIVE, NONE, STATE, Clauses
from wecp.instance import Array
from wecp.runtime.jit import hot, inner


class Trail(NamedTuple):
    """The clauses, their watches, and the literals that are true."""

    store: Array
    starts: Array  # [literals + 1] as in `Clauses`; a literal has room for a watch of each holder
    # A clause is watched on its first two literals, in the list `state - LIVE` of each.
    watches: Array  # [2, holders, 2] the clause, and a literal that lets it rest while it is true
    watch_count: Array  # [2, literals]
    true: Array  # [literals]
    literals: Array  # the true ones, in their order,
    height: Array  # [1] and how many those are
    position: Array  # [literals] where a true one stands in that order,
    reason: Array  # [literals] and the clause that has forced it, or NONE


def empty_trail(clauses: Clauses) -> Trail:
    width = len(clauses.starts) - 1
    return Trail(
        store=clauses.store,
        starts=clauses.starts,
        watches=np.empty((2, clauses.starts[-1], 2), np.int32),
        watch_count=np.zeros((2, width), np.int32),
        true=np.zeros(width, bool),
        literals=np.zeros(width, np.int32),
        height=np.zeros(1, np.int64),
        position=np.zeros(width, np.int32),
        reason=np.full(width, NONE, np.int32),
    )


@hot
def assign(t: Trail, literal: int, reason: int) -> None:
    t.true[literal], t.reason[literal] = True, reason
    t.position[literal], t.literals[t.height[0]] = t.height[0], literal
    t.height[0] += 1


@inner
def backtrack(t: Trail, height: int) -> None:
    for at in range(height, t.height[0]):
        t.true[t.literals[at]] = False
    t.height[0] = height


@inner
def choose_watches(t: Trail, clause: int) -> None:
    """Put first the literals that are not false or, lacking those, the last to become false."""
    first, end = clause + LITERALS, clause + LITERALS + t.store[clause + LENGTH]
    for front in range(first, min(first + 2, end)):
        best = front
        for at in range(front + 1, end):
            if not t.true[t.store[best] ^ 1]:
                break
            other = t.store[at] ^ 1
            if not t.true[other] or t.position[other] > t.position[t.store[best] ^ 1]:
                best = at
        t.store[front], t.store[best] = t.store[best], t.store[front]


@inner
def watch(t: Trail, clause: int) -> None:
    """Watch the first two literals of a clause, in the lists of its state."""
    if t.store[clause + LENGTH] > 1:
        lists = t.store[clause + STATE] - LIVE
        first, second = t.store[clause + LITERALS], t.store[clause + LITERALS + 1]
        _append(t, lists, first, clause, second)
        _append(t, lists, second, clause, first)


@hot
def _append(t: Trail, lists: int, literal: int, clause: int, blocker: int) -> None:
    at = t.starts[literal] + t.watch_count[lists, literal]
    t.watches[lists, at, 0], t.watches[lists, at, 1] = clause, blocker
    t.watch_count[lists, literal] += 1


@inner
def propagate(t: Trail, start: int) -> int:
    """Draw the consequences of the literals from `start` on. Return a false clause, or `NONE`."""
    core_done = other_done = start
    while other_done < t.height[0]:
        if core_done < t.height[0]:
            conflict = _visit(t, t.literals[core_done] ^ 1, CORE)
            core_done += 1
        else:
            height = t.height[0]
            conflict = _visit(t, t.literals[other_done] ^ 1, LIVE)
            if t.height[0] == height:
                other_done += 1
        if conflict != NONE:
            return conflict
    return NONE


@hot
def _visit(t: Trail, false: int, state: int) -> int:
    """Go through the watches on a false literal, of the clauses in this state.

    Outside the core it stops at the first literal that is forced. Returns a false clause, or
    `NONE`. The watch of a clause that has left this state is dropped.
    """
    store, true, watches, lists = t.store, t.true, t.watches, state - LIVE
    at = t.starts[false]
    end = at + t.watch_count[lists, false]
    conflict = NONE
    while at < end:
        if true[watches[lists, at, 1]]:
            at += 1
            continue
        clause = watches[lists, at, 0]
        first = clause + LITERALS
        stays = store[clause + STATE] == state
        if stays:
            other = store[first] ^ store[first + 1] ^ false
            watches[lists, at, 1] = other
            if true[other]:
                at += 1
                continue
            for place in range(first + 2, first + store[clause + LENGTH]):
                literal = store[place]
                if not true[literal ^ 1]:
                    store[first], store[first + 1], store[place] = other, literal, false
                    _append(t, lists, literal, clause, other)
                    stays = False
                    break
        if not stays:
            end -= 1
            watches[lists, at, 0] = watches[lists, end, 0]
            watches[lists, at, 1] = watches[lists, end, 1]
            continue
        if true[other ^ 1]:
            conflict = clause
            break
        assign(t, other, clause)
        if state != CORE:
            break
        at += 1
    t.watch_count[lists, false] = end - t.starts[false]
    return conflict
