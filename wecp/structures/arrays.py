"""Array helpers that NumPy lacks: a fast stable sort, ragged ranges, and exact matrix products."""

import numpy as np

from wecp.instance import Array


def sort_in_place(keys: Array) -> Array:
    """Sort non-negative int64 keys in place, and return the stable permutation that sorts them.

    Each key gets its index in its low bits, since a plain sort of those is several times faster
    than `argsort`.
    """
    if (keys[:-1] <= keys[1:]).all():
        return np.arange(len(keys))
    place_bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + place_bits > 63:  # no room for the places
        order = keys.argsort(kind="stable")
        keys[:] = keys[order]
        return order
    keys <<= place_bits
    order = np.arange(len(keys))
    keys |= order
    keys.sort()
    np.bitwise_and(keys, (1 << place_bits) - 1, out=order)
    keys >>= place_bits
    return order


def ragged_range(lengths: Array) -> tuple[Array, Array]:
    """Return the pairs (i, j) with 0 ≤ j < lengths[i], as two arrays."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]


def exact_product(left: Array, right: Array) -> Array:
    """Return the exact product of two integer matrices, as int64 or as Python's integers.

    Floating point adds integers exactly while no sum can pass 2^53. By Cauchy and Schwarz, none
    passes the largest norm of a row times that of a column. While that is too much, the larger
    factor is split into its high and its low bits, which are multiplied apart.
    """
    left_floats = left.astype(float)
    right_floats = right.astype(float)
    longest_row = np.einsum("ij,ij->i", left_floats, left_floats).max(initial=0) ** 0.5
    longest_column = np.einsum("ij,ij->j", right_floats, right_floats).max(initial=0) ** 0.5
    largest_sum = longest_row * longest_column
    if largest_sum < 2**52:  # a bit to spare, since the norms are rounded
        return np.asarray(left_floats @ right_floats, np.int64)
    del left_floats, right_floats
    if longest_row < longest_column:
        return exact_product(right.T, left.T).T
    bits = int(abs(left).max()).bit_length() // 2
    high = exact_product(left >> bits, right)
    low = exact_product(left & ((1 << bits) - 1), right)
    return np.asarray(high.astype(np.int64 if largest_sum < 2**61 else object) * 2**bits + low)
