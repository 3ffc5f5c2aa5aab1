"""DIMACS graphs: `p edge N M`, then `e u v [weight]`. PACE's files leave out the `e`.

A line `a u v` is a directed edge, and `n` lines, which describe vertices, are passed over.
"""

import re

from wecp.errors import InputError
from wecp.formats.graphs.numeric import NumberedEdges
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing, check_size, numbered
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.text import Text

#: The `p` line with the numbers of vertices and of edges, unless it is that of a formula.
_PROBLEM = re.compile(r"p (?!w?cnf)\S+ (\d{1,30}) (\d{1,30})\b")


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges in a DIMACS file."""
    rows = iter(Text(data, comments=("c", "#", "%")))
    line, cells = next(rows, (1, []))
    problem = _PROBLEM.match(" ".join(cells))
    if not problem:
        raise InputError(f"line {line}: expected the DIMACS line `p edge VERTICES EDGES`")
    n, m = map(int, problem.groups())
    check_size(n, m)

    edges = NumberedEdges()
    vertex_lines = 0
    for line, cells in rows:
        fields = cells[1:] if cells[0] in ("e", "a") else cells
        if cells[0] == "n":
            vertex_lines += 1
        elif len(fields) in (2, 3) and fields[0].isdecimal():
            edges.directed = cells[0] == "a"
            edges.add(line, *fields)
        else:
            raise InputError(f"line {line}: expected `e u v` or `e u v weight`")
    if vertex_lines:
        options.warn(
            f"passed over {vertex_lines:,} `n` lines; a vertex weight is written `e v v weight`"
        )
    found = len(edges.lines)
    if m not in (found, 2 * found, found / 2):  # some count both directions
        options.warn(f"the `p` line promises {m:,} edges, but there are {found:,}")
    return edges.listing("DIMACS", numbered(n, 1))


#: Any comments, and then the `p` line.
_OPENING = rb"(?:\s*[c#%].*+)*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d"

FORMATS = [Format("dimacs", read, _OPENING)]
