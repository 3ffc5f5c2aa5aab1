"""Counts of integer keys, in a hash table with linear probing that compiled code can change."""

from typing import NamedTuple

import numpy as np

from wecp.instance import Array
from wecp.runtime.jit import inner

#: The multiplier of Fibonacci hashing: 2^64 over the golden ratio, as a signed integer.
GOLDEN = -7046029254386353131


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
    """Add `change` to a key's count, and return the count from before."""
    mask = len(keys) - 1
    at = (key * GOLDEN >> 32) & mask
    while counts[at] and keys[at] != key:
        at = (at + 1) & mask
    before = counts[at]
    keys[at] = key
    counts[at] = before + change
    later = (at + 1) & mask
    # If the count has fallen to 0, delete by backward shift: a later key moves into the freed slot
    # if that slot lies between the key's home slot and its present one.
    while not counts[at] and counts[later]:
        home = keys[later] * GOLDEN >> 32
        if (later - home) & mask >= (later - at) & mask:
            keys[at], counts[at] = keys[later], counts[later]
            counts[later] = 0
            at = later
        later = (later + 1) & mask
    return int(before)
