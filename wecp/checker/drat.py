"""A forward checker for DRAT proofs, compiled with Numba.

Each lemma must follow by unit propagation (RUP), or be a resolution asymmetric tautology (RAT) on
its first literal. A literal that propagation has fixed counts from then on as a unit clause, which
no deletion takes away. So the formula stays satisfiable, if it was, whatever is deleted.

Variable v has the literals 2v and 2v + 1. Clause c has the watches 2c and 2c + 1, on its first two.
"""

import re
from typing import NamedTuple

import numpy as np

from wecp.checker.require import require
from wecp.errors import VerificationError
from wecp.instance import Array
from wecp.runtime.jit import compiled, hot, inner

GOING, REFUTED, UNJUSTIFIED = range(3)

#: The end of a list of watches, and the pivot of the empty clause.
NONE = -1

#: Compiled code sees no Ctrl-C, so it gets only so many steps at once.
STEPS_AT_ONCE = 5000

#: While a proof is parsed, this number stands for the `d` of a deletion.
_DELETION = 2**62


class State(NamedTuple):
    """The clauses of the formula and of the proof, in order, and the literals that are true."""

    literals: Array
    starts: Array  # [clauses + 1] where each clause begins in `literals`
    deletes: Array  # [clauses] for a deletion the clause that goes, or itself; otherwise NONE
    live: Array  # [clauses]
    first_watch: Array  # [literals]
    next_watch: Array  # [2 clauses]
    blocker: Array  # [2 clauses] a literal of the clause; while it is true, the watch may rest
    true: Array  # [literals]
    trail: Array  # the true literals, the fixed ones first,
    height: Array  # [1] and how many those are


def check_drat(formula: Array, proof: str) -> None:
    """Raise `VerificationError` unless `proof` refutes these clauses, each of which ends in 0."""
    numbers, is_deletion = _parsed(proof)
    axioms = int(np.count_nonzero(formula == 0))
    state = _state(np.append(formula, numbers), np.append(np.zeros(axioms, bool), is_deletion))
    for start in range(0, len(state.live), STEPS_AT_ONCE):
        outcome, clause = _replay(state, axioms, start, min(start + STEPS_AT_ONCE, len(state.live)))
        require(outcome != UNJUSTIFIED, f"step {clause - axioms + 1:,} does not follow")
        if outcome == REFUTED:
            return
    raise VerificationError("it does not reach the empty clause")


def _parsed(proof: str) -> tuple[Array, Array]:
    """The steps' literals, each step ended by 0, and whether each step is a deletion."""
    text = re.sub(r"(?m)^c.*", "", proof)
    if odd := re.search(r"[^-0-9d \t\r\n]|-(?![1-9])|[^ \t\r\n][-d]|d[0-9]|[0-9]{18}", text):
        line = text.count("\n", 0, odd.start()) + 1
        raise VerificationError(f"line {line:,} is not a step")
    # NumPy reads a text of spaces alone as one number.
    numbers = np.fromstring(f"{text.replace('d', str(_DELETION))} 0", np.int64, sep=" ")[:-1]
    starts = np.append(0, np.flatnonzero(numbers == 0) + 1)
    require(starts[-1] == len(numbers), "its last step is cut short")
    marks = numbers == _DELETION
    require(marks[starts[:-1]].sum() == marks.sum(), "a step has a d among its literals")
    return numbers[~marks], marks[starts[:-1]]


def _state(numbers: Array, is_deletion: Array) -> State:
    """No clause is live yet. Variables are numbered anew, and repeats in a clause are dropped."""
    count, clause = len(is_deletion), np.cumsum(numbers == 0)[numbers != 0]
    names, variables = np.unique(abs(numbers := numbers[numbers != 0]), return_inverse=True)
    literals, width = 2 * variables + (numbers < 0), 2 * len(names)
    kept = np.sort(np.unique(clause * width + literals, return_index=True)[1])
    literals, clause = literals[kept].astype(np.int32), clause[kept]
    hashes = np.zeros(count, np.uint64)
    salt = np.random.default_rng(0).integers(2**64, size=width, dtype=np.uint64)
    np.add.at(hashes, clause, salt[literals])
    return State(
        literals=literals,
        starts=clause.searchsorted(np.arange(count + 1)),
        deletes=_deleted(hashes, is_deletion),
        live=np.zeros(count, bool),
        first_watch=np.full(width, NONE),
        next_watch=np.full(2 * count, NONE),
        blocker=np.zeros(2 * count, np.int32),
        true=np.zeros(width, bool),
        trail=np.zeros(width, np.int32),
        height=np.zeros(1, np.int64),
    )


def _deleted(hashes: Array, is_deletion: Array) -> Array:
    """`State.deletes`. A clash of hashes would delete another clause, which is just as sound."""
    present: dict[int, list[int]] = {}
    deletes = np.full(len(hashes), NONE)
    for clause, (key, goes) in enumerate(zip(hashes.tolist(), is_deletion.tolist(), strict=True)):
        if goes:
            deletes[clause] = present[key].pop() if present.get(key) else clause
        else:
            present.setdefault(key, []).append(clause)
    return deletes


@compiled
def _replay(s: State, axioms: int, start: int, end: int) -> tuple[int, int]:
    """Take these steps. Returns the outcome, and the step that brought it."""
    for clause in range(start, end):
        if s.deletes[clause] != NONE:
            s.live[s.deletes[clause]] = False
        elif clause >= axioms and not _follows(s, clause):
            return UNJUSTIFIED, clause
        elif _add(s, clause):
            return REFUTED, clause
    return GOING, end


@inner
def _follows(s: State, lemma: int) -> bool:
    """Whether the lemma is RUP or RAT."""
    fixed = s.height[0]
    pivot = s.literals[s.starts[lemma]] if s.starts[lemma] < s.starts[lemma + 1] else NONE
    # Against a fixed pivot, the resolvent with that unit clause is no more than the lemma.
    may_resolve = pivot != NONE and not s.true[pivot ^ 1]
    follows = _deny(s, lemma, NONE) or (may_resolve and _resolves(s, lemma, pivot ^ 1))
    _backtrack(s, fixed)
    return bool(follows)


@inner
def _resolves(s: State, lemma: int, literal: int) -> bool:
    """With the lemma denied: whether denying the rest of any clause with `literal` conflicts."""
    height = s.height[0]
    for clause in range(lemma):
        for at in range(s.starts[clause], s.starts[clause + 1] if s.live[clause] else 0):
            if s.literals[at] == literal:
                if not _deny(s, clause, literal):
                    return False
                _backtrack(s, height)
                break
    return True


@inner
def _deny(s: State, clause: int, but: int) -> bool:
    """Make the clause's literals false, `but` one. Returns whether that leads to a conflict."""
    height = s.height[0]
    for at in range(s.starts[clause], s.starts[clause + 1]):
        literal = s.literals[at]
        if literal != but and s.true[literal]:
            return True
        if literal != but and not s.true[literal ^ 1]:
            _assign(s, literal ^ 1)
    return _propagate(s, height)


@inner
def _add(s: State, clause: int) -> bool:
    """Make the clause live, and fix what it forces. Returns whether that leads to a conflict."""
    s.live[clause], start, free = True, s.starts[clause], 0
    for at in range(start, s.starts[clause + 1]):
        literal = s.literals[at]
        if not s.true[literal ^ 1]:
            s.literals[at], s.literals[start + free] = s.literals[start + free], literal
            free += 1
    if free > 1:
        for side in range(2):
            _watch(s, 2 * clause + side, s.literals[start + side])
            s.blocker[2 * clause + side] = s.literals[start + 1 - side]
    elif free == 1 and not s.true[s.literals[start]]:
        _assign(s, s.literals[start])
        return _propagate(s, s.height[0] - 1)
    return free == 0


@inner
def _propagate(s: State, done: int) -> bool:
    """Visit the watches on the negation of each literal from `trail[done]` on, until a conflict."""
    while done < s.height[0]:
        false, done = s.trail[done] ^ 1, done + 1
        before, watch = NONE, s.first_watch[false]
        while watch != NONE:
            after, stays = s.next_watch[watch], s.live[watch >> 1]
            if stays and not s.true[s.blocker[watch]]:
                other = s.blocker[watch] = s.literals[s.starts[watch >> 1] + 1 - (watch & 1)]
                stays = s.true[other] or not _move(s, watch)
                if stays and s.true[other ^ 1]:
                    return True
                if stays and not s.true[other]:
                    _assign(s, other)
            if stays:
                before = watch
            elif before == NONE:
                s.first_watch[false] = after
            else:
                s.next_watch[before] = after
            watch = after
    return False


@hot
def _move(s: State, watch: int) -> bool:
    """Move the watch to a literal of its clause that is not false, if there is one."""
    start = s.starts[watch >> 1]
    for at in range(start + 2, s.starts[(watch >> 1) + 1]):
        literal, own = s.literals[at], start + (watch & 1)
        if not s.true[literal ^ 1]:
            s.literals[at], s.literals[own] = s.literals[own], literal
            _watch(s, watch, literal)
            return True
    return False


@hot
def _watch(s: State, watch: int, literal: int) -> None:
    s.next_watch[watch], s.first_watch[literal] = s.first_watch[literal], watch


@hot
def _assign(s: State, literal: int) -> None:
    s.true[literal], s.trail[s.height[0]] = True, literal
    s.height[0] += 1


@inner
def _backtrack(s: State, height: int) -> None:
    for at in range(height, s.height[0]):
        s.true[s.trail[at]] = False
    s.height[0] = height
