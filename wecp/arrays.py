"""Small things that NumPy lacks."""

import numpy as np

from wecp.instance import Array


def ascending(keys: Array) -> Array:
    """A stable argsort of non-negative integers. Sorting them with their places is much faster."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        return keys.argsort(kind="stable")
    packed = keys.astype(np.int64) << bits
    packed |= np.arange(len(keys))
    packed.sort()
    packed &= (1 << bits) - 1
    return packed


def ragged_range(lengths: Array) -> tuple[Array, Array]:
    """The pairs (i, j) with 0 ≤ j < lengths[i], as two arrays."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]
