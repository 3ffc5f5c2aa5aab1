"""Sets of vertices as Python integers: bit v is set when v is a member."""

from collections.abc import Iterable, Iterator

import numpy as np

from wecp.instance import Array, Instance

#: The neighbourhoods of n vertices take about n²/10 bytes, which is affordable up to here.
MAX_BITSET_VERTICES = 50_000

#: The most members of a set that are listed bit by bit. NumPy lists those of a larger one.
_FEW_MEMBERS = 40

#: An adjacency matrix is built if it has at most this many cells for each edge.
_CELLS_PER_EDGE = 16


def bitset(vertices: Iterable[int]) -> int:
    """Return the set of these distinct vertices."""
    return sum([1 << v for v in vertices])


def members(bits: int) -> list[int]:
    """Return the vertices of a set, ascending."""
    if bits.bit_count() > _FEW_MEMBERS:
        packed = np.frombuffer(bits.to_bytes(bits.bit_length() // 8 + 1, "little"), np.uint8)
        return np.flatnonzero(np.unpackbits(packed, bitorder="little").view(bool)).tolist()
    found = []
    while bits:
        highest = bits.bit_length() - 1
        found.append(highest)
        bits ^= 1 << highest
    return found[::-1]


def lowest(bits: int) -> int:
    """Return the smallest vertex of a set that is not empty."""
    return (bits & -bits).bit_length() - 1


def each(bits: int) -> Iterator[int]:
    """Yield the vertices of a set, ascending, for a caller that may want only the first few."""
    while bits:
        v = lowest(bits)
        yield v
        bits ^= 1 << v


def neighbourhoods(n: int, tails: Array, heads: Array) -> list[int]:
    """Return the set of neighbours of each of n vertices, along these distinct edges."""
    if n * n <= _CELLS_PER_EDGE * len(
        tails
    ):  # a matrix is many times faster than adding bit by bit
        return _neighbourhoods_by_matrix(n, tails, heads)
    return _neighbourhoods_bit_by_bit(n, tails, heads)


def _neighbourhoods_by_matrix(n: int, tails: Array, heads: Array) -> list[int]:
    """Return the `neighbourhoods` of a dense graph: the rows of its adjacency matrix, packed."""
    matrix = np.zeros((n, n), bool)
    matrix[tails, heads] = matrix[heads, tails] = True
    return [int.from_bytes(row, "little") for row in np.packbits(matrix, 1, bitorder="little")]


def _neighbourhoods_bit_by_bit(n: int, tails: Array, heads: Array) -> list[int]:
    """Return the `neighbourhoods` of a sparse graph, by setting two bits for each edge."""
    # Each vertex that has an edge gets a row of `width` bytes in `packed`.
    width = n // 8 + 1
    used = np.zeros(n, bool)
    used[tails] = used[heads] = True
    row_of = np.cumsum(used) - 1
    starts = row_of * width
    packed = np.zeros(np.count_nonzero(used) * width, np.uint8)
    for owner, other in (tails, heads), (heads, tails):
        byte, bit = other >> 3, other & 7  # divmod(other, 8): its place in the row of `owner`
        np.add.at(packed, starts[owner] + byte, (1 << bit).astype(np.uint8))

    found = [0] * n
    data = packed.data
    for v, start in zip(np.flatnonzero(used).tolist(), starts[used].tolist(), strict=True):
        found[v] = int.from_bytes(data[start : start + width], "little")
    return found


def closed_neighbourhoods(instance: Instance) -> list[int]:
    """Return for each vertex the set of itself and its neighbours."""
    around = neighbourhoods(instance.n, instance.tails, instance.heads)
    return [bits | 1 << v for v, bits in enumerate(around)]
