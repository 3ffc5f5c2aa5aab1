"""METIS graphs: `n m [format [constraints]]`, then a line with the neighbours of each vertex."""

import re

import numpy as np

from wecp.errors import InputError
from wecp.formats.graphs.numeric import NumberedEdges
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing, numbered
from wecp.formats.reading.options import ReadOptions, counted

_HEADER = re.compile(
    rb"(?:[ \t]*%.*+\n)*+[ \t]*(\d{1,18})[ \t]+(\d{1,18})"
    rb"(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,3}))?)?[ \t]*(?:\n|\Z)"
)


def fits(data: bytes, extension: str) -> bool:
    """Whether the text is a METIS graph: each edge stands at both ends, as often as promised."""
    if extension == "metis":
        return True
    if not (header := _HEADER.match(data)) or not int(header[2]):
        return False
    lines = data[header.end() : header.end() + 2**12].split(b"\n")[:-1]
    if extension == "graph" and len({len(line.split()) for line in lines} - {0}) > 1:
        return True
    if not int(header[1]) - 1 <= data.count(b"\n", header.end()) <= 2 * int(header[1]) + 2:
        return False
    try:
        listing = read(data, ReadOptions(report=lambda _: None))
    except InputError:
        return False
    n, tails, heads = len(listing.labels), listing.tails, listing.heads
    return np.array_equal(np.sort(tails * n + heads), np.sort(heads * n + tails))


def read(data: bytes, options: ReadOptions) -> Listing:
    """The graph in a METIS file."""
    if not (header := _HEADER.match(data)):
        raise InputError("line 1: expected the METIS line `VERTICES EDGES [FORMAT]`")
    labels, m = numbered(int(header[1]), 1), int(header[2])
    sized, loaded, weighted = (digit == "1" for digit in (header[3] or b"").decode().zfill(3))
    skipped = sized + loaded * int(header[4] or 1)

    first = data.count(b"\n", 0, header.end()) + 1
    lines = enumerate(data[header.end() :].decode().split("\n"), first)
    rows = [(number, line.split()) for number, line in lines if not line.startswith("%")]
    edges = NumberedEdges()
    for vertex, (number, cells) in enumerate(rows, 1):
        fields = cells[skipped:]
        if weighted and len(fields) % 2:
            raise InputError(f"line {number}: METIS has a weight after each neighbour here")
        for i in range(0, len(fields), 1 + weighted):
            edges.add(number, str(vertex), *fields[i : i + 1 + weighted])
    if len(edges.lines) != 2 * m:
        raise InputError(
            f"line {first - 1} promises {counted(m, 'edge')}, each at both ends,"
            f" but this METIS file lists {counted(len(edges.lines), 'end')}"
        )
    if skipped:
        options.warn(
            f"passed over the loads of {len(labels):,} vertices: they are no vertex weights"
        )
    return edges.listing("METIS", labels)


FORMATS = [Format("metis", read, fits=fits, is_like_a_table=True)]
