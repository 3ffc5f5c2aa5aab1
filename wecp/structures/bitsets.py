"""Sets of vertices as Python integers: bit v is set when v is a member."""

from collections.abc import Iterable, Iterator

import numpy as np

from wecp.instance import Array, Instance

#: The neighbourhoods of n vertices take about n²/10 bytes, which is affordable up to here.
MAX_BITSET_VERTICES = 50_000


def bitset(vertices: Iterable[int]) -> int:
    """The set of these distinct vertices."""
    return sum([1 << v for v in vertices])


def members(bits: int) -> list[int]:
    """The vertices of a set, ascending."""
    if bits.bit_count() > 40:
        packed = np.frombuffer(bits.to_bytes(bits.bit_length() // 8 + 1, "little"), np.uint8)
        return np.flatnonzero(np.unpackbits(packed, bitorder="little").view(bool)).tolist()
    found = []
    while bits:
        found.append(top := bits.bit_length() - 1)
        bits ^= 1 << top
    return found[::-1]


def lowest(bits: int) -> int:
    """The smallest vertex of a set that is not empty."""
    return (bits & -bits).bit_length() - 1


def each(bits: int) -> Iterator[int]:
    """The vertices of a set, ascending, for a caller that may want only the first few."""
    while bits:
        yield (v := lowest(bits))
        bits ^= 1 << v


def neighbourhoods(n: int, tails: Array, heads: Array) -> list[int]:
    """The neighbours of each of n vertices along these distinct edges."""
    if n * n <= 16 * len(tails):  # a table is many times faster than adding bit by bit
        table = np.zeros((n, n), bool)
        table[tails, heads] = table[heads, tails] = True
        return [int.from_bytes(row, "little") for row in np.packbits(table, 1, bitorder="little")]
    width, used = n // 8 + 1, np.zeros(n, bool)
    used[tails] = used[heads] = True
    starts = (np.cumsum(used) - 1) * width
    packed = np.zeros(np.count_nonzero(used) * width, np.uint8)
    for owner, other in (tails, heads), (heads, tails):
        np.add.at(packed, starts[owner] + (other >> 3), (1 << (other & 7)).astype(np.uint8))
    found, data = [0] * n, packed.data
    for v, start in zip(np.flatnonzero(used).tolist(), starts[used].tolist(), strict=True):
        found[v] = int.from_bytes(data[start : start + width], "little")
    return found


def closed_neighbourhoods(instance: Instance) -> list[int]:
    """Each vertex with its neighbours."""
    around = neighbourhoods(instance.n, instance.tails, instance.heads)
    return [bits | 1 << v for v, bits in enumerate(around)]
