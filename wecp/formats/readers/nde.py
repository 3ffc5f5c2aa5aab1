"""NDE, of the clique cover benchmarks: a count, each vertex with its degree, then the edges."""

import re
from collections import Counter

from wecp.errors import InputError
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.tables.text import Text

#: The first line, which holds only the number of vertices.
_COUNT = re.compile(rb"\s*\d{1,18}[ \t]*\n")


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges, once they are seen to give each vertex its stated degree."""
    if not _COUNT.match(data):
        raise InputError("line 1: NDE begins with the number of vertices")
    count, *rows = Text(data)
    n = int(count.cells[0])
    bad_lines = [row.line for row in rows if len(row.cells) != 2]
    if bad_lines:
        raise InputError(
            f"line {bad_lines[0]}: NDE has a vertex and its degree, or the ends of an edge"
        )
    if len(rows) < n:
        raise InputError(f"line {count.line} promises {counted(n, 'degree')}; the file ends before")
    vertex_rows, edge_rows = rows[:n], rows[n:]
    degrees = Counter(end for row in edge_rows for end in row.cells)
    for line, (vertex, stated) in vertex_rows:
        if stated != str(degrees[vertex]):
            raise InputError(
                f"line {line}: vertex {vertex!r} has the degree {stated}, but"
                f" {counted(degrees[vertex], 'edge')}; for an edge list use --format edgelist"
            )
    nodes = [Node(f"line {line}", vertex) for line, (vertex, _) in vertex_rows]
    edges = [Edge(f"line {line}", u, v, {}) for line, (u, v) in edge_rows]
    return from_records("NDE", nodes, edges, options)


def _fits(data: bytes, extension: str) -> bool:
    """Whether a count comes first, and either the extension is `nde` or the degrees are right."""
    if not _COUNT.match(data):
        return False
    if extension == "nde":
        return True
    words = data.split()
    n = int(words[0])
    vertices = words[1 : 2 * n + 1 : 2]
    degrees = words[2 : 2 * n + 2 : 2]
    if n == 0 or len(set(vertices)) != n or len(degrees) != n:
        return False
    lines = len(data.strip().splitlines())
    if len(words) != 2 * lines - 1:  # two words a line, but one on the first
        return False
    ends = Counter(words[2 * n + 1 :])
    return all(
        b"%d" % ends[vertex] == stated for vertex, stated in zip(vertices, degrees, strict=True)
    )


FORMATS = [Format("nde", read, fits=_fits, is_like_a_table=True)]
