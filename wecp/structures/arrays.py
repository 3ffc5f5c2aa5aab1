"""Array helpers that NumPy lacks: a fast stable sort, ragged ranges, and exact matrix products."""

import numpy as np

from wecp.instance import Array

#: The bits that a non-negative int64 can use.
_INT64_BITS = 63

#: Sums below this are exact in floats. The true limit is 2^53, but a sum's estimate is rounded.
_EXACT_IN_FLOATS = 2**52

#: Sums below this fit an int64, with room to spare.
_SAFE_IN_INT64 = 2**61


def sort_in_place(keys: Array) -> Array:
    """Sort non-negative int64 keys in place, and return the stable permutation that sorts them.

    Each key is packed with its index, as key·2^index_bits + index. A plain sort of the packed keys
    is several times faster than `argsort`.
    """
    if (keys[:-1] <= keys[1:]).all():
        return np.arange(len(keys))
    index_bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + index_bits > _INT64_BITS:  # no room to pack
        order = keys.argsort(kind="stable")
        keys[:] = keys[order]
        return order
    keys <<= index_bits
    order = np.arange(len(keys))
    keys |= order
    keys.sort()
    np.bitwise_and(keys, (1 << index_bits) - 1, out=order)
    keys >>= index_bits
    return order


def ragged_range(lengths: Array) -> tuple[Array, Array]:
    """Return the pairs (i, j) with 0 ≤ j < lengths[i], as two arrays.

    For the lengths [2, 0, 1], these are [0, 0, 2] and [0, 1, 0].
    """
    owner = np.repeat(np.arange(len(lengths)), lengths)
    starts = np.cumsum(lengths) - lengths
    return owner, np.arange(len(owner)) - starts[owner]


def exact_product(left: Array, right: Array) -> Array:
    """Return the exact product of two integer matrices, as int64 or as Python's integers.

    Floats multiply fast, and add integers exactly as long as no sum passes 2^53. By Cauchy-Schwarz,
    no sum passes `largest_sum`: the largest norm of a row of `left` times that of a column of
    `right`. If that is too large, the factor of the larger norm is split into its high and its low
    bits, and each part is multiplied recursively.
    """
    left_floats = left.astype(float)
    right_floats = right.astype(float)
    row_norm = np.einsum("ij,ij->i", left_floats, left_floats).max(initial=0) ** 0.5
    column_norm = np.einsum("ij,ij->j", right_floats, right_floats).max(initial=0) ** 0.5
    largest_sum = row_norm * column_norm
    if largest_sum < _EXACT_IN_FLOATS:
        return np.asarray(left_floats @ right_floats, np.int64)
    del left_floats, right_floats  # frees their memory before the recursion
    if row_norm < column_norm:  # transpose, so that the factor to split is on the left
        return exact_product(right.T, left.T).T
    bits = int(abs(left).max()).bit_length() // 2
    high = exact_product(left >> bits, right)
    low = exact_product(left & ((1 << bits) - 1), right)
    dtype = np.int64 if largest_sum < _SAFE_IN_INT64 else object
    return np.asarray(high.astype(dtype) * 2**bits + low)


def pair_keys(u: Array, v: Array, n: int) -> Array:
    """Return one number for each unordered pair of vertices below n: smaller · n + larger."""
    keys: Array = np.minimum(u, v) * n + np.maximum(u, v)
    return keys
