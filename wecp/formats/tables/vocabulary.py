"""Give integer codes to millions of byte strings without making a Python object for each.

A string of up to eight bytes is one 64-bit key in an open-addressing hash table, which NumPy probes
for many keys at once. A longer string is encoded eight bytes at a time: the code of the prefix so
far and the code of the next eight bytes are packed into a pair key, which gets a code of its own.
For example, `abcdefghij` has the code of the pair (code of `abcdefgh`, code of `ij`). Keys are
compared in full, so equal codes mean equal strings.
"""

import numpy as np

from wecp.instance import Array

#: The bits for each of the two codes in a pair key.
_CODE_BITS = 28
#: The top byte of a pair key, above the two codes. UTF-8 has no byte 0xFF, so no text has it.
_PAIR = np.uint64(0xFF << 56)
#: The key that marks a free slot. No text has this key either.
_FREE = np.uint64(2**64 - 1)
#: `_MASKS[n]` keeps the first n bytes of a little-endian 64-bit word, for n up to 8.
_MASKS = np.array([256**length - 1 for length in range(9)], np.uint64)
#: 2⁶⁴ over the golden ratio, for Fibonacci hashing.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Vocabulary:
    """A hash table that assigns the codes 0, 1, 2, ... to substrings of UTF-8 text without NUL."""

    def __init__(self) -> None:
        #: The number of codes assigned so far.
        self.size = 0
        # The key and the code in each slot. The number of slots is a power of two.
        self._keys: Array = np.full(1, _FREE)
        self._codes: Array = np.zeros(1, np.int32)

    def encode(self, block: bytes, starts: Array, lengths: Array) -> Array:
        """Return the code of each substring `block[start : start + length]`."""
        # View the padded block as an overlapping 8-byte word at every byte offset.
        words: Array = np.ndarray(len(block) + 1, "<u8", block + bytes(8), strides=1)

        def first_eight(starts: Array, lengths: Array) -> Array:
            """Return the code of the first eight bytes of each substring, or of all if fewer."""
            return self._look_up(words[starts] & _MASKS.take(lengths, mode="clip"))

        codes = first_eight(starts, lengths)
        for offset in range(8, lengths.max(initial=0), 8):
            unfinished = np.flatnonzero(lengths > offset)
            next_codes = first_eight(starts[unfinished] + offset, lengths[unfinished] - offset)
            pairs = codes[unfinished].astype(np.int64) << _CODE_BITS | next_codes
            codes[unfinished] = self._look_up(pairs.view(np.uint64) | _PAIR)
        return codes.astype(np.min_scalar_type(self.size))

    def decode(self) -> list[bytes]:
        """Return the string of every code, including the codes for parts of longer strings."""
        taken = self._keys != _FREE
        keys = np.empty(self.size, "<u8")
        keys[self._codes[taken]] = self._keys[taken]
        strings: list[bytes] = keys.view("S8").tolist()
        # A pair has a higher code than its two parts, so the parts are decoded before it.
        pairs = np.flatnonzero(keys >= _PAIR)
        for code, key in zip(pairs.tolist(), (keys[pairs] - _PAIR).tolist(), strict=True):
            left, right = divmod(key, 2**_CODE_BITS)
            strings[code] = strings[left] + strings[right]
        return strings

    def _look_up(self, keys: Array) -> Array:
        """Return the code of each key. New keys get the next codes."""
        # Keep the table at most half full, even if every key is new.
        if 2 * (self.size + len(keys)) > len(self._keys):
            self._grow(3 * (self.size + len(keys)))
        slots, fresh = self._claim(keys)
        self._codes[fresh] = np.arange(self.size, self.size + len(fresh))
        self.size += len(fresh)
        return self._codes.take(slots)

    def _claim(self, keys: Array) -> tuple[Array, Array]:
        """Find or insert each key by linear probing.

        Return the slot of each key, and the slots that this call has filled. The caller must set
        the codes of those slots.
        """
        # The first slot to try is given by the top bits of the product (Fibonacci hashing).
        slot_bits = len(self._keys).bit_length() - 1
        slots = (keys * _GOLDEN >> (64 - slot_bits)).view(np.int64)
        # The indices of the keys that have not found their slot yet.
        waiting = np.flatnonzero(self._keys.take(slots) != keys)
        fresh = [waiting[:0]]  # an empty array, so that there is always one to concatenate
        while len(waiting):
            # Keys that are at a free slot all write to it, and one write wins. Each also writes
            # its own index as the code, which identifies the one winner of each slot.
            claimants = waiting[self._keys[slots[waiting]] == _FREE]
            self._keys[slots[claimants]] = keys[claimants]
            self._codes[slots[claimants]] = claimants
            winners = claimants[self._codes[slots[claimants]] == claimants]
            fresh.append(slots[winners])
            # Keys whose slot holds a different key move on to the next slot.
            waiting = waiting[self._keys[slots[waiting]] != keys[waiting]]
            slots[waiting] = (slots[waiting] + 1) % len(self._keys)
        return slots, np.concatenate(fresh)

    def _grow(self, room: int) -> None:
        """Move the keys into a table of more than `room` slots."""
        taken = self._keys != _FREE
        keys, codes = self._keys[taken], self._codes[taken]
        self._keys = np.full(1 << room.bit_length(), _FREE)
        self._codes = np.zeros(len(self._keys), np.int32)
        slots, _ = self._claim(keys)
        self._codes[slots] = codes
