"""A checker for DRAT proofs, compiled with Numba.

A forward pass applies all steps unchecked, until unit propagation alone finds a conflict. A
backward pass then checks each lemma in the *core*, the set of clauses that the conflict depends on,
against the clauses before it. A lemma must follow by unit propagation (RUP), or be a resolution
asymmetric tautology (RAT) on its first literal, the pivot. Unchecked lemmas are never used.

A clause that forces a literal is never deleted, as in other checkers. That is sound, since each
lemma is checked against just the clauses that are kept.

A *step* adds or deletes a clause. A clause is an offset into `trail.store`, which from there on has
its `STATE`, `LENGTH`, `PIVOT` and `LITERALS`. The state is `ABSENT`, `LIVE` (in the formula) or
`CORE`. The trail's *height* is its number of true literals, and the negation of literal l is l ^ 1.
"""

from typing import NamedTuple

import numpy as np

from wecp.checker.clauses import (
    ABSENT,
    CORE,
    LENGTH,
    LITERALS,
    LIVE,
    NONE,
    PIVOT,
    STATE,
    Clauses,
    stored,
)
from wecp.checker.proof_steps import parsed_steps
from wecp.checker.propagation import (
    Trail,
    assign,
    backtrack,
    choose_watches,
    empty_trail,
    propagate,
    watch,
)
from wecp.checker.require import require
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner

#: The steps that one call of compiled code checks. Such code cannot see Ctrl-C, so it must return
#: often.
STEPS_AT_ONCE = 5000


class Marks(NamedTuple):
    """The working arrays of the two passes, beside the trail of true literals."""

    height_before: Array  # [steps] the number of true literals before each step
    explained: Array  # [literals] whether all clauses that led to a true literal are in the core
    stack: Array  # [literals] the literals whose reasons have yet to join the core


def check_drat(formula: Array, proof: bytes) -> None:
    """Raise `VerificationError` unless `proof` refutes these clauses, each of which ends in 0."""
    axioms = int(np.count_nonzero(formula == 0))  # the formula's clauses are the first steps
    clauses = stored(np.concatenate([formula.astype(np.int32), parsed_steps(proof)]))
    trail = empty_trail(clauses)
    marks = Marks(
        height_before=np.zeros(len(clauses.steps), np.int32),
        explained=np.zeros(len(trail.true), bool),
        stack=np.zeros(len(trail.true), np.int32),
    )
    last = _take_steps(clauses, trail, marks)
    require(last != NONE, "it does not reach the empty clause")
    for end in range(last + 1, axioms, -STEPS_AT_ONCE):
        start = max(end - STEPS_AT_ONCE, axioms)
        fault = _check_back(clauses, trail, marks, start, end)
        require(fault == NONE, f"step {fault - axioms + 1:,} does not follow")


@compiled
def _take_steps(clauses: Clauses, trail: Trail, marks: Marks) -> int:
    """Apply the steps up to the first conflict, and put the clauses behind it in the core.

    Returns the step that brings the conflict, or `NONE` if none does.
    """
    for step in range(len(clauses.steps)):
        clause = clauses.steps[step]
        marks.height_before[step] = trail.height[0]
        if clauses.deletes[step]:
            if clause == NONE or _is_a_reason(trail, clause):  # NONE: there was no such clause
                clauses.steps[step] = NONE  # both passes ignore this deletion
            else:
                trail.store[clause + STATE] = ABSENT
            continue
        conflict = _add(trail, clause)
        if conflict != NONE:
            _watch_anew(clauses, trail, step)
            _explain(trail, marks, conflict)
            return step
    return NONE


@inner
def _is_a_reason(trail: Trail, clause: int) -> bool:
    """Whether the clause has forced one of the true literals."""
    for at in range(clause + LITERALS, clause + LITERALS + trail.store[clause + LENGTH]):
        if trail.true[trail.store[at]] and trail.reason[trail.store[at]] == clause:
            return True
    return False


@inner
def _make_live(trail: Trail, clause: int) -> None:
    """Put the clause in the formula, outside the core, and watch it."""
    trail.store[clause + STATE] = LIVE
    choose_watches(trail, clause)
    watch(trail, clause)


@inner
def _add(trail: Trail, clause: int) -> int:
    """Add the clause to the formula, and propagate. Return a falsified clause, or `NONE`."""
    _make_live(trail, clause)
    length = trail.store[clause + LENGTH]
    first = clause + LITERALS
    # Literals that are not false come first. So the first two show if the clause is false or unit.
    is_false = length == 0 or trail.true[trail.store[first] ^ 1]
    if is_false:
        return clause
    is_satisfied = trail.true[trail.store[first]]
    is_unit = length == 1 or trail.true[trail.store[first + 1] ^ 1]  # no second literal can be true
    if is_satisfied or not is_unit:
        return NONE
    assign(trail, trail.store[first], clause)
    return propagate(trail, trail.height[0] - 1)


@inner
def _watch_anew(clauses: Clauses, trail: Trail, last: int) -> None:
    """Rebuild the watches of the live clauses, from the steps up to `last`.

    This drops the stale watches of deleted clauses, which the backward pass will watch again.
    """
    for literal in range(len(trail.true)):
        trail.watch_count[0, literal] = 0  # row 0 is for the clauses outside the core
    for step in range(last + 1):
        if not clauses.deletes[step] and trail.store[clauses.steps[step] + STATE] == LIVE:
            watch(trail, clauses.steps[step])


@compiled
def _check_back(clauses: Clauses, trail: Trail, marks: Marks, start: int, end: int) -> int:
    """Undo the steps from `end` − 1 down to `start`, and check the lemmas that are in the core.

    Returns a step that does not follow, or `NONE`.
    """
    for step in range(end - 1, start - 1, -1):
        clause = clauses.steps[step]
        if clauses.deletes[step]:
            if clause != NONE:
                _make_live(trail, clause)
            continue
        is_needed = trail.store[clause + STATE] == CORE
        trail.store[clause + STATE] = ABSENT
        _retreat(trail, marks, marks.height_before[step])
        if is_needed and not _follows(clauses, trail, marks, clause):
            return step
    return NONE


@inner
def _follows(clauses: Clauses, trail: Trail, marks: Marks, lemma: int) -> bool:
    """Whether the lemma is RUP or RAT. The clauses that show it join the core."""
    fixed = trail.height[0]
    pivot = trail.store[lemma + PIVOT]
    follows = _conflicts_if_false(trail, marks, lemma, NONE)
    if not follows and pivot != NONE:  # the empty clause has no pivot
        follows = _is_rat(clauses, trail, marks, pivot ^ 1)
    _retreat(trail, marks, fixed)
    return follows


@inner
def _is_rat(clauses: Clauses, trail: Trail, marks: Marks, literal: int) -> bool:
    """Whether each resolvent of a lemma follows by unit propagation, which is the test for RAT.

    The lemma's literals are already false, and `literal` is the negation of its pivot. For each
    clause that holds `literal`, making its other literals false must lead to a conflict.
    """
    height = trail.height[0]
    for at in range(clauses.starts[literal], clauses.starts[literal + 1]):
        clause = clauses.holders[at]
        if trail.store[clause + STATE] != ABSENT:
            if not _conflicts_if_false(trail, marks, clause, literal):
                return False
            _retreat(trail, marks, height)
    return True


@inner
def _conflicts_if_false(trail: Trail, marks: Marks, clause: int, skipped: int) -> bool:
    """Make all the clause's literals false except the literal `skipped`, and propagate.

    Returns whether that leads to a conflict. If so, the clauses behind the conflict join the core.
    """
    height = trail.height[0]
    for at in range(clause + LITERALS, clause + LITERALS + trail.store[clause + LENGTH]):
        literal = trail.store[at]
        if literal == skipped or trail.true[literal ^ 1]:
            continue
        if trail.true[literal]:  # making it false is a conflict at once
            _explain_literal(trail, marks, literal)
            return True
        assign(trail, literal ^ 1, NONE)
    conflict = propagate(trail, height)
    if conflict != NONE:
        _explain(trail, marks, conflict)
    return conflict != NONE


@inner
def _explain(trail: Trail, marks: Marks, conflict: int) -> None:
    """Put in the core a false clause, and all the clauses that have made it false."""
    _join_core(trail, conflict)
    for at in range(conflict + LITERALS, conflict + LITERALS + trail.store[conflict + LENGTH]):
        _explain_literal(trail, marks, trail.store[at] ^ 1)


@inner
def _explain_literal(trail: Trail, marks: Marks, literal: int) -> None:
    """Put in the core all the clauses that have made a literal true."""
    if marks.explained[literal]:
        return
    marks.explained[literal] = True
    marks.stack[0] = literal
    pending = 1
    while pending:
        pending -= 1
        forced = marks.stack[pending]
        reason = trail.reason[forced]
        if reason == NONE:
            continue
        _join_core(trail, reason)
        for at in range(reason + LITERALS, reason + LITERALS + trail.store[reason + LENGTH]):
            cause = trail.store[at] ^ 1
            if trail.store[at] != forced and not marks.explained[cause]:
                marks.explained[cause] = True
                marks.stack[pending] = cause
                pending += 1


@inner
def _join_core(trail: Trail, clause: int) -> None:
    """Move a live clause into the core, and watch it in the core's lists."""
    if trail.store[clause + STATE] == LIVE:
        trail.store[clause + STATE] = CORE
        watch(trail, clause)


@inner
def _retreat(trail: Trail, marks: Marks, height: int) -> None:
    """Backtrack to `height`, and forget that the literals above it were explained."""
    for at in range(height, trail.height[0]):
        marks.explained[trail.literals[at]] = False
    backtrack(trail, height)
