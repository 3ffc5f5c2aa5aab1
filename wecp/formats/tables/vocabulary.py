"""Number millions of byte strings without a Python object for each.

Eight bytes are one 64-bit key in a hash table that NumPy probes for a whole block at a time. A
longer string is folded from the left: its key pairs the code so far with the code of its next
eight bytes. Keys are compared in full, so equal codes mean equal strings.
"""

import numpy as np

from wecp.instance import Array

#: UTF-8 has no byte 0xFF, so text never looks like a pair of 28-bit codes or like a free slot.
_PAIR, _FREE = np.uint64(0xFF << 56), np.uint64(2**64 - 1)
#: For each length up to 8, the mask that keeps so many bytes of a word.
_MASKS = np.array([256**length - 1 for length in range(9)], np.uint64)
#: 2⁶⁴ over the golden ratio, for Fibonacci hashing.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Vocabulary:
    """Codes from 0 for pieces of a UTF-8 text that holds no NUL."""

    def __init__(self) -> None:
        self.size = 0
        self._keys: Array = np.full(1, _FREE)
        self._codes: Array = np.zeros(1, np.int32)

    def encode(self, block: bytes, starts: Array, lengths: Array) -> Array:
        """The code of each piece of the block."""
        words: Array = np.ndarray(len(block) + 1, "<u8", block + bytes(8), strides=1)

        def first_eight(starts: Array, lengths: Array) -> Array:
            return self._look_up(words[starts] & _MASKS.take(lengths, mode="clip"))

        codes = first_eight(starts, lengths)
        for offset in range(8, lengths.max(initial=0), 8):
            long = np.flatnonzero(lengths > offset)
            rest = first_eight(starts[long] + offset, lengths[long] - offset)
            pairs = codes[long].astype(np.int64) << 28 | rest
            codes[long] = self._look_up(pairs.view(np.uint64) | _PAIR)
        return codes.astype(np.min_scalar_type(self.size))

    def decode(self) -> list[bytes]:
        """The string of every code, including those that only begin or continue a piece."""
        taken = self._keys != _FREE
        keys = np.empty(self.size, "<u8")
        keys[self._codes[taken]] = self._keys[taken]
        strings: list[bytes] = keys.view("S8").tolist()
        pairs = np.flatnonzero(keys >= _PAIR)
        for code, key in zip(pairs.tolist(), (keys[pairs] - _PAIR).tolist(), strict=True):
            left, right = divmod(key, 2**28)
            strings[code] = strings[left] + strings[right]
        return strings

    def _look_up(self, keys: Array) -> Array:
        """Return the code of each key. New keys get the next codes."""
        if 2 * (self.size + len(keys)) > len(self._keys):
            self._grow(3 * (self.size + len(keys)))
        slots, fresh = self._claim(keys)
        self._codes[fresh] = np.arange(self.size, self.size + len(fresh))
        self.size += len(fresh)
        return self._codes.take(slots)

    def _claim(self, keys: Array) -> tuple[Array, Array]:
        """The slot of each key, by linear probing, and the slots that were free until now."""
        slots = (keys * _GOLDEN >> (65 - len(self._keys).bit_length())).view(np.int64)
        waiting = np.flatnonzero(self._keys.take(slots) != keys)
        fresh = [waiting[:0]]
        while len(waiting):
            free = waiting[self._keys[slots[waiting]] == _FREE]
            self._keys[slots[free]], self._codes[slots[free]] = keys[free], free
            fresh.append(slots[free[self._codes[slots[free]] == free]])  # each slot once
            waiting = waiting[self._keys[slots[waiting]] != keys[waiting]]
            slots[waiting] = (slots[waiting] + 1) % len(self._keys)
        return slots, np.concatenate(fresh)

    def _grow(self, room: int) -> None:
        """Move the keys into a table of more than `room` slots."""
        taken = self._keys != _FREE
        keys, codes = self._keys[taken], self._codes[taken]
        self._keys = np.full(1 << room.bit_length(), _FREE)
        self._codes = np.zeros(len(self._keys), np.int32)
        self._codes[self._claim(keys)[0]] = codes
