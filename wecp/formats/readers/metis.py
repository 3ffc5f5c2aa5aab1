"""METIS graphs: `n m [format [constraints]]`, then a line with the neighbours of each vertex."""

import re

import numpy as np

from wecp.errors import InputError
from wecp.formats.graphs.numeric import NumberedEdges
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing, numbered
from wecp.formats.reading.options import ReadOptions, counted

#: Any comments, and then the first line. The groups are n, m, the format and the constraints.
_HEADER = re.compile(
    rb"(?:[ \t]*%.*+\n)*+[ \t]*(\d{1,18})[ \t]+(\d{1,18})"
    rb"(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,3}))?)?[ \t]*(?:\n|\Z)"
)

#: How many bytes of a `.graph` file are searched for lines of different lengths.
_SAMPLE_BYTES = 2**12


def fits(data: bytes, extension: str) -> bool:
    """Whether the text is a METIS graph: each edge stands at both ends, as often as promised.

    The extension `metis` is enough, and so is `graph` with a header and lines of different lengths.
    """
    if extension == "metis":
        return True
    header = _HEADER.match(data)
    if not header:
        return False
    n, m = int(header[1]), int(header[2])
    if m == 0:
        return False
    sample = data[header.end() : header.end() + _SAMPLE_BYTES]
    if extension == "graph" and _has_uneven_lines(sample):
        return True
    # Each vertex has a line, of which the last may lack its line break. About as many lines again
    # are allowed for comments.
    fewest_breaks, most_breaks = n - 1, 2 * n + 2
    if not fewest_breaks <= data.count(b"\n", header.end()) <= most_breaks:
        return False
    return _lists_edges_at_both_ends(data, n)


def _has_uneven_lines(sample: bytes) -> bool:
    """Whether the lines that are not blank differ in their number of cells."""
    whole_lines = sample.split(b"\n")[:-1]  # the last may be cut short
    return len({len(line.split()) for line in whole_lines if line.strip()}) > 1


def _lists_edges_at_both_ends(data: bytes, n: int) -> bool:
    """Whether the text reads as METIS on n vertices, with u listing v as often as v lists u."""
    try:
        listing = read(data, ReadOptions(report=lambda _: None))
    except InputError:
        return False
    # The entry (u, v) has the key u·n + v.
    keys = listing.tails * n + listing.heads
    reversed_keys = listing.heads * n + listing.tails
    return np.array_equal(np.sort(keys), np.sort(reversed_keys))


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges in a METIS file, each once from either end."""
    header = _HEADER.match(data)
    if not header:
        raise InputError("line 1: expected the METIS line `VERTICES EDGES [FORMAT]`")
    n, m = int(header[1]), int(header[2])
    labels = numbered(n, 1)
    skipped, weighted = _line_layout(header)
    per_neighbour = 2 if weighted else 1

    header_line = data.count(b"\n", 0, header.start(1)) + 1
    lines = enumerate(data[header.end() :].decode().split("\n"), header_line + 1)
    rows = [(number, line.split()) for number, line in lines if not line.lstrip().startswith("%")]
    edges = NumberedEdges()
    for vertex, (number, cells) in enumerate(rows, 1):
        fields = cells[skipped:]
        if weighted and len(fields) % 2:
            raise InputError(f"line {number}: METIS has a weight after each neighbour here")
        for i in range(0, len(fields), per_neighbour):
            edges.add(number, str(vertex), *fields[i : i + per_neighbour])
    if len(edges.lines) != 2 * m:
        raise InputError(
            f"line {header_line} promises {counted(m, 'edge')}, each at both ends,"
            f" but this METIS file lists {counted(len(edges.lines), 'end')}"
        )
    if skipped:
        options.warn(
            f"passed over the loads of {len(labels):,} vertices: they are no vertex weights"
        )
    return edges.listing("METIS", labels)


def _line_layout(header: re.Match[bytes]) -> tuple[int, bool]:
    """Return how many numbers stand before a vertex's neighbours, and whether edges have weights.

    The format's three digits say whether there are sizes of vertices, loads of vertices, and
    weights of edges. A vertex has a load for each constraint.
    """
    digits = (header[3] or b"").decode().zfill(3)
    has_sizes, has_loads, has_weights = (digit == "1" for digit in digits)
    skipped = 0
    if has_sizes:
        skipped += 1
    if has_loads:
        skipped += int(header[4]) if header[4] else 1
    return skipped, has_weights


FORMATS = [Format("metis", read, fits=fits, is_like_a_table=True)]
