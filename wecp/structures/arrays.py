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


def exact_product(left: Array, right: Array) -> Array:
    """The product of two integer matrices, as int64 or as Python's integers.

    Floating point adds integers exactly while no sum can pass 2^53. By Cauchy and Schwarz, none
    passes the longest row times the longest column. Until then, the larger factor is halved.
    """
    a, b = left.astype(float), right.astype(float)
    row, column = (
        np.einsum(spec, x, x).max(initial=0) ** 0.5
        for spec, x in [("ij,ij->i", a), ("ij,ij->j", b)]
    )
    if row * column < 2**52:
        return np.asarray(a @ b, np.int64)
    del a, b
    if row < column:
        return exact_product(right.T, left.T).T
    bits = int(abs(left).max()).bit_length() // 2
    high, low = (exact_product(part, right) for part in (left >> bits, left & (1 << bits) - 1))
    return np.asarray(high.astype(np.int64 if row * column < 2**61 else object) * 2**bits + low)
