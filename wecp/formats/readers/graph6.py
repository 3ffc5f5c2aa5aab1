"""nauty's graph6 and sparse6: one graph a line, six bits a character."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing, numbered
from wecp.formats.reading.options import ReadOptions
from wecp.instance import Array

_LINE = re.compile(rb"(?:>>(?:graph|sparse)6<<)?(:?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")


def fits(line: bytes) -> bool:
    """Whether the line is a graph."""
    if not (found := _LINE.fullmatch(line.strip())):
        return False
    return bool(found[1]) or len(found[3]) == _length(_order(found[2]))


def numbered_lines(lines: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """The lines that should each hold a graph."""
    for number, line in enumerate(map(bytes.strip, lines), 1):
        if line not in (b"", b">>graph6<<", b">>sparse6<<"):
            yield number, line


def read(data: bytes, options: ReadOptions) -> Listing:
    """The graph in a file that holds only one."""
    lines = list(numbered_lines(data.split(b"\n")))
    if len(lines) != 1:
        raise InputError(f"it holds {len(lines):,} graphs, not one; `wecp batch` solves each")
    return parse(*lines[0])


def parse(number: int, line: bytes) -> Listing:
    """The graph on the line with this number."""
    if not (found := _LINE.fullmatch(line)):
        raise InputError(f"line {number}: not graph6 or sparse6")
    sparse, n, body = found[1], _order(found[2]), found[3]
    labels = numbered(n)
    if not sparse and len(body) != _length(n):
        raise InputError(f"line {number}: the length is wrong for graph6 with {n:,} vertices")
    bits = np.unpackbits(np.frombuffer(body, np.uint8) - 63).reshape(-1, 8)[:, 2:].ravel()
    tails, heads = _sparse_edges(bits, n) if sparse else _dense_edges(bits, n)
    name = "sparse6" if sparse else "graph6"
    return Listing(name, labels, tails, heads, None, lambda i: f"line {number}, edge {i + 1}")


def _order(digits: bytes) -> int:
    digits = digits[{1: 0, 4: 1, 8: 2}[len(digits)] :]
    return sum((digit - 63) << 6 * i for i, digit in enumerate(reversed(digits)))


def _length(n: int) -> int:
    return (n * (n - 1) // 2 + 5) // 6


def _dense_edges(bits: Array, n: int) -> tuple[Array, Array]:
    """Bit v(v − 1)/2 + u is the edge between u and a larger v."""
    ones = np.flatnonzero(bits[: n * (n - 1) // 2])
    firsts = np.arange(n) * np.arange(-1, n - 1) // 2
    heads = firsts.searchsorted(ones, side="right") - 1
    return ones - firsts[heads], heads


def _sparse_edges(bits: Array, n: int) -> tuple[Array, Array]:
    """Each record is a bit that steps v on, and a vertex: a larger one to jump to, or an edge."""
    size = max(1, (n - 1).bit_length()) + 1
    records = bits[: len(bits) // size * size].reshape(-1, size)
    vertices = records[:, 1:] @ (1 << np.arange(size - 1)[::-1])
    edges, v = [], 0
    for step, u in zip(records[:, 0].tolist(), vertices.tolist(), strict=True):
        v += step
        if max(u, v) >= n:  # padding
            break
        if u <= v:
            edges.append((u, v))
        v = max(u, v)
    tails, heads = np.array(edges, np.int64).reshape(-1, 2).T
    return tails, heads


def _fits_a_file(data: bytes, extension: str) -> bool:
    if extension in ("g6", "s6", "graph6", "sparse6"):
        return True
    first = re.match(rb"\s*(\S+)[ \t]*(?:\n|$)", data)
    if first is None or not fits(first[1]):
        return False
    return not re.search(rb"[^\s,;][ \t,;]+[^\s,;]", data[: 2**16])  # a title above a table


FORMATS = [
    Format("graph6", read, rb"\s*>>(?:graph|sparse)6<<", _fits_a_file),
    Format("sparse6", read),
]
