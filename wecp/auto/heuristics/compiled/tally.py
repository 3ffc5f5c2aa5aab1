"""Counts of integer keys, in a hash table with linear probing that compiled code can change."""

from typing import NamedTuple

import numpy as np

from wecp.instance import Array
from wecp.runtime.jit import inner

#: The multiplier of Fibonacci hashing: 2^64 over the golden ratio, as a signed integer.
GOLDEN = -7046029254386353131
#: The low bits of the 64-bit product key · `GOLDEN` that the hash drops, as they are poorly mixed.
DROPPED_BITS = 32


class Tally(NamedTuple):
    """Parallel arrays whose length is a power of two. A count of 0 marks a free slot."""

    keys: Array
    counts: Array


def empty_tally(most_keys: int) -> Tally:
    """Return an empty table with room for `most_keys` keys."""
    slots = 1 << most_keys.bit_length()
    return Tally(np.zeros(slots, np.int64), np.zeros(slots, np.int64))


@inner
def add(keys: Array, counts: Array, key: int, change: int) -> int:
    """Add `change` to a key's count, and return the count from before.

    `keys` and `counts` are the arrays of a `Tally`. A key's *home* is the slot that it hashes to.
    It lies there or in a later slot, cyclically, with no free slot in between.
    """
    mask = len(keys) - 1  # `& mask` reduces modulo the number of slots
    at = (key * GOLDEN >> DROPPED_BITS) & mask
    while counts[at] and keys[at] != key:
        at = (at + 1) & mask
    before = counts[at]
    keys[at] = key
    counts[at] = before + change

    # If the count has fallen to 0, slot `at` is free and would cut later keys off from their homes.
    # Delete by backward shift: scan up to the next free slot, and move such keys into the gap.
    later = (at + 1) & mask
    while not counts[at] and counts[later]:
        home = keys[later] * GOLDEN >> DROPPED_BITS
        distance_from_home = (later - home) & mask
        distance_from_gap = (later - at) & mask
        if distance_from_home >= distance_from_gap:
            keys[at], counts[at] = keys[later], counts[later]
            counts[later] = 0
            at = later
        later = (later + 1) & mask
    return int(before)
