"""nauty's graph6 and sparse6: one graph a line, six bits a character."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing, numbered
from wecp.formats.reading.options import ReadOptions
from wecp.instance import Array

#: A graph, perhaps behind a header. The groups are sparse6's colon, the number of vertices, and
#: the body, which holds the edges.
_LINE = re.compile(rb"(?:>>(?:graph|sparse)6<<)?(:?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")

#: The code of `?`. A character stands for its code less this, which is six bits.
_OFFSET = 63

#: Two cells of a table on one line, such as `a b` or `a,b`.
_TWO_CELLS = re.compile(rb"[^\s,;][ \t,;]+[^\s,;]")

#: The number of vertices is spelled in 1, 4 or 8 characters: `d`, `~ddd` or `~~dddddd`, where each
#: d is a digit of six bits. This gives the number of leading tildes for each length.
_TILDES = {1: 0, 4: 1, 8: 2}

#: How many bytes at the start of a file are searched for the rows of a table.
_HEAD = 2**16


def fits(line: bytes) -> bool:
    """Whether the line is a graph in sparse6, or one of the right length in graph6."""
    found = _LINE.fullmatch(line.strip())
    if not found:
        return False
    colon, spelled_n, body = found.groups()
    return bool(colon) or len(body) == _body_length(_vertex_count(spelled_n))


def numbered_lines(lines: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """Yield the lines that should each hold a graph, with their numbers from 1."""
    for number, line in enumerate(map(bytes.strip, lines), 1):
        if line not in (b"", b">>graph6<<", b">>sparse6<<"):
            yield number, line


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges in a file that holds only one graph."""
    lines = list(numbered_lines(data.split(b"\n")))
    if len(lines) != 1:
        raise InputError(f"it holds {len(lines):,} graphs, not one; `wecp batch` solves each")
    return parse(*lines[0])


def parse(number: int, line: bytes) -> Listing:
    """Return the edges of the graph on a line. `number` is the line's, for messages."""
    found = _LINE.fullmatch(line)
    if not found:
        raise InputError(f"line {number}: not graph6 or sparse6")
    colon, spelled_n, body = found.groups()
    is_sparse = bool(colon)
    n = _vertex_count(spelled_n)
    labels = numbered(n)
    if not is_sparse and len(body) != _body_length(n):
        raise InputError(f"line {number}: the length is wrong for graph6 with {n:,} vertices")
    bits = _bits(body)
    tails, heads = _sparse_edges(bits, n) if is_sparse else _dense_edges(bits, n)
    name = "sparse6" if is_sparse else "graph6"
    return Listing(name, labels, tails, heads, None, lambda i: f"line {number}, edge {i + 1}")


def _vertex_count(spelled_n: bytes) -> int:
    """Return the number that these characters spell behind their tildes, the highest bits first."""
    digits = spelled_n[_TILDES[len(spelled_n)] :]
    return sum((digit - _OFFSET) << (6 * i) for i, digit in enumerate(reversed(digits)))


def _body_length(n: int) -> int:
    """Return how many characters graph6 takes for the pairs of n vertices, at six to each."""
    pairs = n * (n - 1) // 2
    return (pairs + 5) // 6


def _bits(body: bytes) -> Array:
    """Return the six bits of each character in turn."""
    eight_each = np.unpackbits(np.frombuffer(body, np.uint8) - _OFFSET).reshape(-1, 8)
    return eight_each[:, 2:].ravel()


def _dense_edges(bits: Array, n: int) -> tuple[Array, Array]:
    """Return the tails and the heads in graph6, where bit v(v − 1)/2 + u joins u to a larger v."""
    ones = np.flatnonzero(bits[: n * (n - 1) // 2])
    v = np.arange(n)
    first_bit_of = v * (v - 1) // 2
    # A bit belongs to the last v whose first bit is not beyond it, and u is its offset from there.
    heads = first_bit_of.searchsorted(ones, side="right") - 1
    return ones - first_bit_of[heads], heads


def _sparse_edges(bits: Array, n: int) -> tuple[Array, Array]:
    """Return the tails and the heads in sparse6.

    The bits are records, each of one bit and a vertex u. The bit is added to the current vertex v.
    If u is then larger than v it becomes the current vertex, and otherwise uv is an edge.
    """
    vertex_bits = max(1, (n - 1).bit_length())
    record_bits = vertex_bits + 1
    records = bits[: len(bits) // record_bits * record_bits].reshape(-1, record_bits)
    place_values = 1 << np.arange(vertex_bits)[::-1]
    vertices = records[:, 1:] @ place_values
    edges = []
    v = 0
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
    """Whether the extension says so, or the first line is a graph and no line has several cells."""
    if extension in ("g6", "s6", "graph6", "sparse6"):
        return True
    first = re.match(rb"\s*(\S+)[ \t]*(?:\n|$)", data)
    if first is None or not fits(first[1]):
        return False
    # The title above a table may happen to be valid graph6.
    return not _TWO_CELLS.search(data[:_HEAD])


FORMATS = [
    Format("graph6", read, rb"\s*>>(?:graph|sparse)6<<", _fits_a_file),
    Format("sparse6", read),
]
