"""Unit propagation for the DRAT checker, with two watched literals a clause. Compiled with Numba.

The *core* is the set of clauses that the refutation is known to need. Core clauses have watch lists
of their own and are propagated first. That keeps the core small, so few lemmas need checking. A
clause is an offset into `store`, and its state is `CORE`, `LIVE` (present, but outside the core) or
absent. From that offset on, `store` has the clause's `STATE`, its `LENGTH` and its `LITERALS`.
`NONE` stands for no clause.
"""

from typing import NamedTuple

import numpy as np

from wecp.checker.clauses import CORE, LENGTH, LITERALS, LIVE, NONE, STATE, Clauses
from wecp.instance import Array
from wecp.runtime.jit import hot, inner

#: The fields of a watch: its clause, and a blocking literal. While that literal is true, the
#: clause need not be visited.
CLAUSE, BLOCKER = range(2)


class Trail(NamedTuple):
    """The clauses, their watches, and the literals that are true."""

    store: Array  # all clauses, each as its header fields and then its literals
    starts: Array  # [literals + 1] where each watch list starts; it has room for all occurrences
    # A clause is watched on its first two literals. A literal has a list in each of two *tiers*:
    # tier 0 for the `LIVE` clauses, and tier 1 for the core. Since `CORE` is `LIVE + 1`, a clause's
    # tier is `state - LIVE`.
    watches: Array  # [2, occurrences, 2] each watch's `CLAUSE` and `BLOCKER`
    watch_count: Array  # [2, literals] the length of each list
    true: Array  # [literals] whether the literal is true; the negation of l is l ^ 1
    literals: Array  # the true literals, in the order of their assignment
    height: Array  # [1] the number of true literals
    position: Array  # [literals] the index of a true literal in `literals`
    reason: Array  # [literals] the clause that has forced a true literal, or NONE


def empty_trail(clauses: Clauses) -> Trail:
    """Return a trail for these clauses, with no watch and no true literal."""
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
def assign(trail: Trail, literal: int, reason: int) -> None:
    """Make a literal true. `reason` is the clause that forces it, or `NONE`."""
    trail.true[literal] = True
    trail.reason[literal] = reason
    trail.position[literal] = trail.height[0]
    trail.literals[trail.height[0]] = literal
    trail.height[0] += 1


@inner
def backtrack(trail: Trail, height: int) -> None:
    """Unassign all true literals but the first `height`."""
    for at in range(height, trail.height[0]):
        trail.true[trail.literals[at]] = False
    trail.height[0] = height


@inner
def choose_watches(trail: Trail, clause: int) -> None:
    """Move the two best literals to watch to the front of the clause.

    Literals that are not false are best, and then the literals that became false last.
    """
    first = clause + LITERALS
    end = first + trail.store[clause + LENGTH]
    for front in range(first, min(first + 2, end)):
        best = front
        for at in range(front + 1, end):
            best_negation = trail.store[best] ^ 1
            best_is_false = trail.true[best_negation]
            if not best_is_false:  # then none is better
                break
            negation = trail.store[at] ^ 1
            is_false = trail.true[negation]
            if not is_false or trail.position[negation] > trail.position[best_negation]:
                best = at
        trail.store[front], trail.store[best] = trail.store[best], trail.store[front]


@inner
def watch(trail: Trail, clause: int) -> None:
    """Watch the first two literals of a clause, in the lists of its state."""
    if trail.store[clause + LENGTH] > 1:
        tier = trail.store[clause + STATE] - LIVE
        first, second = trail.store[clause + LITERALS], trail.store[clause + LITERALS + 1]
        _add_watch(trail, tier, first, clause, second)
        _add_watch(trail, tier, second, clause, first)


@hot
def _add_watch(trail: Trail, tier: int, literal: int, clause: int, blocker: int) -> None:
    """Add a watch of `clause` on `literal`. `tier` is 1 for a core clause, and otherwise 0."""
    at = trail.starts[literal] + trail.watch_count[tier, literal]
    trail.watches[tier, at, CLAUSE] = clause
    trail.watches[tier, at, BLOCKER] = blocker
    trail.watch_count[tier, literal] += 1


@inner
def propagate(trail: Trail, start: int) -> int:
    """Propagate the true literals from index `start` on. Return a falsified clause, or `NONE`.

    Other clauses are visited only when the core clauses force nothing more.
    """
    # How many of the true literals have been propagated in the core, and in the other clauses.
    core_done = other_done = start
    while other_done < trail.height[0]:
        if core_done < trail.height[0]:
            conflict = _visit(trail, trail.literals[core_done] ^ 1, CORE)
            core_done += 1
        else:
            height = trail.height[0]
            conflict = _visit(trail, trail.literals[other_done] ^ 1, LIVE)
            # A visit that forces a literal stops early, and is repeated after the core's turn.
            if trail.height[0] == height:
                other_done += 1
        if conflict != NONE:
            return conflict
    return NONE


@hot
def _visit(trail: Trail, falsified: int, state: int) -> int:
    """Visit the clauses in this `state` that watch `falsified`, a literal that is now false.

    Returns a falsified clause, or `NONE`. Outside the core, the visit stops at the first literal
    that is forced. The watch of a clause that has left this state is dropped.
    """
    store = trail.store
    true = trail.true
    watches = trail.watches
    tier = state - LIVE
    at = trail.starts[falsified]
    end = at + trail.watch_count[tier, falsified]
    conflict = NONE
    while at < end:
        if true[watches[tier, at, BLOCKER]]:
            at += 1
            continue
        clause = watches[tier, at, CLAUSE]
        first = clause + LITERALS
        # The watch is dropped if its clause has left the state, or finds another literal to watch.
        drop_watch = store[clause + STATE] != state
        if not drop_watch:
            # One of the two watched literals is `falsified`. It cancels out, and leaves the other.
            other = store[first] ^ store[first + 1] ^ falsified
            watches[tier, at, BLOCKER] = other
            if true[other]:
                at += 1
                continue
            for place in range(first + 2, first + store[clause + LENGTH]):
                literal = store[place]
                if not true[literal ^ 1]:
                    # Watch this literal in place of the false one.
                    store[first] = other
                    store[first + 1] = literal
                    store[place] = falsified
                    _add_watch(trail, tier, literal, clause, other)
                    drop_watch = True
                    break
        if drop_watch:  # the last watch of the list takes its place
            end -= 1
            watches[tier, at, CLAUSE] = watches[tier, end, CLAUSE]
            watches[tier, at, BLOCKER] = watches[tier, end, BLOCKER]
            continue
        # All literals but `other` are false, so the clause is falsified or forces `other`.
        if true[other ^ 1]:
            conflict = clause
            break
        assign(trail, other, clause)
        if state != CORE:
            break
        at += 1
    trail.watch_count[tier, falsified] = end - trail.starts[falsified]
    return conflict
