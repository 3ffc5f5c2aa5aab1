"""The clauses of a formula and of its proof, stored for the DRAT checker. Compiled with Numba.

A *step* adds or deletes one clause, and the formula's own clauses are the first steps. Variable v
has the literals 2v and 2v + 1. A clause is identified by its offset in one array. From that offset
on, the array has the clause's state, its length, its pivot (the literal that was written first) and
its literals. For example, the clause `3 -1 0` is stored as ABSENT, 2, 6, 6, 3.

The *holders* of a literal are the clauses that contain it.
"""

from typing import NamedTuple

import numpy as np

from wecp.checker.proof_steps import DELETION
from wecp.checker.require import require
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner

#: The fields of a clause, from its offset on: its state, its number of literals, its first literal
#: as it was written, and the start of its literals.
STATE, LENGTH, PIVOT, LITERALS = range(4)

#: The states of a clause: not in the current formula; in the formula; and in the formula and
#: needed for the refutation.
ABSENT, LIVE, CORE = range(3)

#: No clause, or no literal.
NONE = -1

#: Variables keep their numbers if the highest is at most this many times the count of numbers in
#: all steps. Otherwise they are renumbered, to bound the memory.
SPARSEST = 2


class Clauses(NamedTuple):
    """The clauses of the formula and the proof, with an occurrence list for each literal."""

    #: All clauses, one after another.
    store: Array
    #: For each step, the clause that it adds or deletes.
    steps: Array
    #: For each step, whether it is a deletion.
    deletes: Array
    #: The clauses that hold literal l are `holders[starts[l] : starts[l + 1]]`.
    starts: Array
    holders: Array


def stored(numbers: Array) -> Clauses:
    """Return the clauses of the steps in `numbers`.

    Each step is its DIMACS literals and then 0, with `DELETION` in front if it is a deletion. A
    step that deletes a clause that is not there gets the clause `NONE`.
    """
    step_count = int(np.count_nonzero(numbers == 0))
    numbers, last_variable = _compacted(numbers)
    room = len(numbers) + LITERALS * step_count
    require(room < 2**31, f"it has {len(numbers):,} literals, which is too many to check")

    literal_count = 2 * (last_variable + 1)  # the variables count from 0, which is unused
    clauses = Clauses(
        store=np.empty(room, np.int32),
        steps=np.empty(step_count, np.int32),
        deletes=np.zeros(step_count, bool),
        starts=np.zeros(literal_count + 1, np.int64),
        holders=np.empty(len(numbers), np.int32),
    )
    table = _Table(
        salt=np.random.default_rng(0).integers(2**63, size=literal_count, dtype=np.int64),
        seen=np.full(literal_count, NONE, np.int32),
        first=np.full(1 << step_count.bit_length(), NONE, np.int32),
        following=np.empty(step_count, np.int32),
        hashes=np.empty(step_count, np.int64),
    )
    _store(numbers, clauses, table)
    _list_holders(clauses)
    return clauses


def _compacted(numbers: Array) -> tuple[Array, int]:
    """Return the steps, renumbered if their variables are sparse, and a number that no variable
    exceeds.

    For example, the clause 7 -900 0 alone becomes 1 -2 0.
    """
    is_deletion = numbers == DELETION
    highest = max(int(numbers.max(initial=0, where=~is_deletion)), -int(numbers.min(initial=0)))
    if highest <= SPARSEST * len(numbers):
        return numbers, highest
    # A variable's new number is its rank. The 0 that ends a step has rank 0, and so stays.
    used_variables = np.union1d(abs(numbers[~is_deletion]), [0])
    renamed = np.sign(numbers) * used_variables.searchsorted(abs(numbers))
    return np.where(is_deletion, numbers, renamed).astype(np.int32), len(used_variables)


class _Table(NamedTuple):
    """A hash table of the steps whose clauses are not deleted yet."""

    salt: Array  # [literals] a random key; a clause's hash is the XOR of its literals' keys
    seen: Array  # [literals] the last step in which the literal occurred
    first: Array  # [a power of 2] the first step in each bucket; a hash's low bits pick the bucket
    following: Array  # [steps] the next step in the same bucket
    hashes: Array  # [steps] the hash of the step's clause


@compiled
def _store(numbers: Array, clauses: Clauses, table: _Table) -> None:
    """Store the clause of each addition, and look up the clause of each deletion.

    Repeated literals are dropped. `clauses.starts` receives the number of each literal's holders.
    """
    store = clauses.store
    at = 0  # the next number to read
    end = 0  # the offset of the next clause
    for step in range(len(clauses.steps)):
        if numbers[at] == DELETION:
            clauses.deletes[step] = True
            at += 1

        # Copy the literals to the free end of the store, and hash them. After a deletion `end` does
        # not move, so the next clause overwrites them.
        length = 0
        table.hashes[step] = 0
        while numbers[at] != 0:
            # DIMACS's v becomes the literal 2v, and its -v becomes 2v + 1.
            literal = 2 * numbers[at] if numbers[at] > 0 else 1 - 2 * numbers[at]
            if table.seen[literal] != step:
                table.seen[literal] = step
                table.hashes[step] ^= table.salt[literal]
                store[end + LITERALS + length] = literal
                length += 1
            at += 1
        at += 1  # past the closing 0

        bucket = table.hashes[step] & (len(table.first) - 1)
        if clauses.deletes[step]:
            clauses.steps[step] = _taken_out(clauses, table, bucket, table.hashes[step])
            continue

        # An addition: put the step first in its bucket, and write the clause's other fields.
        table.following[step] = table.first[bucket]
        table.first[bucket] = step
        clauses.steps[step] = end
        store[end + STATE] = ABSENT
        store[end + LENGTH] = length
        store[end + PIVOT] = store[end + LITERALS] if length else NONE
        for place in range(end + LITERALS, end + LITERALS + length):
            clauses.starts[store[place]] += 1
        end += LITERALS + length


@inner
def _taken_out(clauses: Clauses, table: _Table, bucket: int, wanted: int) -> int:
    """Remove a clause with the hash `wanted` from the table and return it, or else return `NONE`.

    A hash collision would delete a different clause. That is sound, since deleting any clause keeps
    a satisfiable formula satisfiable.
    """
    before = NONE
    step = table.first[bucket]
    while step != NONE and table.hashes[step] != wanted:
        before = step
        step = table.following[step]
    if step == NONE:
        return NONE
    if before == NONE:
        table.first[bucket] = table.following[step]
    else:
        table.following[before] = table.following[step]
    return int(clauses.steps[step])


@compiled
def _list_holders(clauses: Clauses) -> None:
    """Turn the counts in `starts` into offsets, and fill the occurrence lists in `holders`.

    Each offset first marks the end of its list. The list is filled backwards, which moves the
    offset to its start.
    """
    store = clauses.store
    starts = clauses.starts
    for literal in range(1, len(starts)):
        starts[literal] += starts[literal - 1]
    for step in range(len(clauses.steps)):
        clause = clauses.steps[step]
        if not clauses.deletes[step]:
            for place in range(clause + LITERALS, clause + LITERALS + store[clause + LENGTH]):
                starts[store[place]] -= 1
                clauses.holders[starts[store[place]]] = clause
