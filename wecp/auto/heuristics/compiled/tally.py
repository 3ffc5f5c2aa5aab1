"""Counts of integer keys, in a hash table with linear probing that compiled code can change."""

from typing import NamedTuple

import numpy as np

from wecp.instance import Array
from wecp.runtime.jit import inner

#: 2^64 over the golden ratio, as a signed integer.
GOLDEN = -7046029254386353131


class Tally(NamedTuple):
    """A slot is free where its count is 0. The slots are a power of two."""

    keys: Array
    counts: Array


def empty_tally(most_keys: int) -> Tally:
    """Return a table with room for so many keys."""
    slots = 1 << most_keys.bit_length()
    return Tally(np.zeros(slots, np.int64), np.zeros(slots, np.int64))


@inner
def add(keys: Array, counts: Array, key: int, change: int) -> int:
    """Change a key's count, and return what it was."""
    mask = len(keys) - 1
    at = (key * GOLDEN >> 32) & mask
    while counts[at] and keys[at] != key:
        at = (at + 1) & mask
    before = counts[at]
    keys[at] = key
    counts[at] = before + change
    later = (at + 1) & mask
    while not counts[at] and counts[later]:  # keys that had to pass a freed slot move up into it
        home = keys[later] * GOLDEN >> 32
        if (later - home) & mask >= (later - at) & mask:
            keys[at], counts[at] = keys[later], counts[later]
            counts[later] = 0
            at = later
        later = (later + 1) & mask
    return int(before)
