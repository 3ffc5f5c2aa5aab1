"""A checker for DRAT proofs, compiled with Numba.

A first pass takes all steps unchecked, until unit propagation alone finds a conflict. A second goes
back from there, and checks each lemma that the conflict rests on against the clauses before it. A
lemma must follow by unit propagation (RUP), or be a resolution asymmetric tautology (RAT) on its
first literal. The lemmas that are not checked are never used.

A clause that forces a literal is never deleted, as in other checkers. That is sound, since
each lemma is checked against just the clauses that are kept.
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

#: Compiled code sees no Ctrl-C, so it checks only so many steps at once.
STEPS_AT_ONCE = 5000


class Marks(NamedTuple):
    """What the two passes keep beside the trail."""

    height_before: Array  # [steps] the fixed literals before each step
    explained: Array  # [literals] whether a true one's reasons are all in the core
    stack: Array  # [literals] those that are yet to be explained


def check_drat(formula: Array, proof: bytes) -> None:
    """Raise `VerificationError` unless `proof` refutes these clauses, each of which ends in 0."""
    axioms = int(np.count_nonzero(formula == 0))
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
        fault = _check_back(clauses, trail, marks, max(end - STEPS_AT_ONCE, axioms), end)
        require(fault == NONE, f"step {fault - axioms + 1:,} does not follow")


@compiled
def _take_steps(clauses: Clauses, t: Trail, marks: Marks) -> int:
    """Take the steps up to the first conflict, and put that in the core. Return the last step."""
    for step in range(len(clauses.steps)):
        clause, marks.height_before[step] = clauses.steps[step], t.height[0]
        if clauses.deletes[step]:
            if clause == NONE or _is_a_reason(t, clause):
                clauses.steps[step] = NONE
            else:
                t.store[clause + STATE] = ABSENT
            continue
        conflict = _add(t, clause)
        if conflict != NONE:
            _watch_anew(clauses, t, step)
            _explain(t, marks, conflict)
            return step
    return NONE


@inner
def _is_a_reason(t: Trail, clause: int) -> bool:
    for at in range(clause + LITERALS, clause + LITERALS + t.store[clause + LENGTH]):
        if t.true[t.store[at]] and t.reason[t.store[at]] == clause:
            return True
    return False


@inner
def _make_live(t: Trail, clause: int) -> None:
    t.store[clause + STATE] = LIVE
    choose_watches(t, clause)
    watch(t, clause)


@inner
def _add(t: Trail, clause: int) -> int:
    """Make the clause live, and fix what it forces. Return a false clause, or `NONE`."""
    _make_live(t, clause)
    length, first = t.store[clause + LENGTH], clause + LITERALS
    if length == 0 or t.true[t.store[first] ^ 1]:
        return clause
    if t.true[t.store[first]] or (length > 1 and not t.true[t.store[first + 1] ^ 1]):
        return NONE
    assign(t, t.store[first], clause)
    return propagate(t, t.height[0] - 1)


@inner
def _watch_anew(clauses: Clauses, t: Trail, last: int) -> None:
    """Drop the watches that deleted clauses have left, since those clauses will come back."""
    for literal in range(len(t.true)):
        t.watch_count[0, literal] = 0
    for step in range(last + 1):
        if not clauses.deletes[step] and t.store[clauses.steps[step] + STATE] == LIVE:
            watch(t, clauses.steps[step])


@compiled
def _check_back(clauses: Clauses, t: Trail, marks: Marks, start: int, end: int) -> int:
    """Undo these steps, the last first. Return one in the core that does not follow, or `NONE`."""
    for step in range(end - 1, start - 1, -1):
        clause = clauses.steps[step]
        if clauses.deletes[step]:
            if clause != NONE:
                _make_live(t, clause)
            continue
        is_needed = t.store[clause + STATE] == CORE
        t.store[clause + STATE] = ABSENT
        _retreat(t, marks, marks.height_before[step])
        if is_needed and not _follows(clauses, t, marks, clause):
            return step
    return NONE


@inner
def _follows(clauses: Clauses, t: Trail, marks: Marks, lemma: int) -> bool:
    """Whether the lemma is RUP or RAT. The clauses that show it join the core."""
    fixed, pivot = t.height[0], t.store[lemma + PIVOT]
    follows = _deny(t, marks, lemma, NONE)
    if not follows and pivot != NONE:
        follows = _resolves(clauses, t, marks, pivot ^ 1)
    _retreat(t, marks, fixed)
    return follows


@inner
def _resolves(clauses: Clauses, t: Trail, marks: Marks, literal: int) -> bool:
    """With a lemma denied: whether denying the rest of any clause with `literal` conflicts."""
    height = t.height[0]
    for at in range(clauses.starts[literal], clauses.starts[literal + 1]):
        clause = clauses.holders[at]
        if t.store[clause + STATE] != ABSENT:
            if not _deny(t, marks, clause, literal):
                return False
            _retreat(t, marks, height)
    return True


@inner
def _deny(t: Trail, marks: Marks, clause: int, but: int) -> bool:
    """Make the clause's literals false, `but` one. Return whether that leads to a conflict."""
    height = t.height[0]
    for at in range(clause + LITERALS, clause + LITERALS + t.store[clause + LENGTH]):
        literal = t.store[at]
        if literal == but or t.true[literal ^ 1]:
            continue
        if t.true[literal]:
            _explain_literal(t, marks, literal)
            return True
        assign(t, literal ^ 1, NONE)
    conflict = propagate(t, height)
    if conflict != NONE:
        _explain(t, marks, conflict)
    return conflict != NONE


@inner
def _explain(t: Trail, marks: Marks, conflict: int) -> None:
    """Put in the core a false clause, and all the clauses that have made it false."""
    _join_core(t, conflict)
    for at in range(conflict + LITERALS, conflict + LITERALS + t.store[conflict + LENGTH]):
        _explain_literal(t, marks, t.store[at] ^ 1)


@inner
def _explain_literal(t: Trail, marks: Marks, literal: int) -> None:
    """Put in the core all the clauses that have made a literal true."""
    if marks.explained[literal]:
        return
    marks.explained[literal], marks.stack[0], pending = True, literal, 1
    while pending:
        pending -= 1
        forced = marks.stack[pending]
        reason = t.reason[forced]
        if reason == NONE:
            continue
        _join_core(t, reason)
        for at in range(reason + LITERALS, reason + LITERALS + t.store[reason + LENGTH]):
            cause = t.store[at] ^ 1
            if t.store[at] != forced and not marks.explained[cause]:
                marks.explained[cause], marks.stack[pending] = True, cause
                pending += 1


@inner
def _join_core(t: Trail, clause: int) -> None:
    if t.store[clause + STATE] == LIVE:
        t.store[clause + STATE] = CORE
        watch(t, clause)


@inner
def _retreat(t: Trail, marks: Marks, height: int) -> None:
    for at in range(height, t.height[0]):
        marks.explained[t.literals[at]] = False
    backtrack(t, height)
