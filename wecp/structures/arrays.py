"""Small things that NumPy lacks."""

import numpy as np

from wecp.instance import Array


def sort_in_place(keys: Array) -> Array:
    """Sort non-negative int64 keys, and return the stable order that did it.

    Keys that carry their place in their low bits sort several times faster than by `argsort`.
    """
    if (keys[:-1] <= keys[1:]).all():
        return np.arange(len(keys))
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        keys[:] = keys[order := keys.argsort(kind="stable")]
        return order
    keys <<= bits
    keys |= (order := np.arange(len(keys)))
    keys.sort()
    np.bitwise_and(keys, (1 << bits) - 1, out=order)
    keys >>= bits
    return order


def ragged_range(lengths: Array) -> tuple[Array, Array]:
    """The pairs (i, j) with 0 ≤ j < lengths[i], as two arrays."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]
