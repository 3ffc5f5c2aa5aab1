"""Pajek's .net files: `*Vertices`, then sections of edges, arcs, lists or a matrix."""

from collections.abc import Sequence

from wecp.errors import InputError
from wecp.formats.graphs.numeric import NumberedEdges
from wecp.formats.reading.listing import Listing, numbered
from wecp.formats.reading.options import Options
from wecp.formats.tables.cells import Row, Text

_SECTIONS = ("*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")

#: What may follow the ends of an edge without a weight: its colour, label, width and so on.
_DRAWING = frozenset(["a", "ap", "c", "fos", "l", "lc", "lp", "p", "s", "w"])


def read(data: bytes, options: Options) -> Listing:
    """The network in a Pajek file."""
    section, labels, named, matrix_row = "", None, [], 0
    edges = NumberedEdges()
    for row in Text(data, comments=("%",)):
        line, cells = row
        if cells[0].startswith("*"):
            section, matrix_row = cells[0].lower(), 0
            if section not in _SECTIONS or (section == "*vertices" and labels is not None):
                raise InputError(f"line {line}: cannot read {cells[0]}; save the network alone")
            if section == "*vertices":
                labels = numbered(_number(line, "".join(cells[1:2])), 1)
        elif labels is None:
            raise InputError(f"line {line}: expected `*Vertices N`")
        elif section == "*vertices":
            named.append(row)
        elif section.endswith("list"):
            for head in cells[1:]:
                edges.add(line, cells[0], head)
        elif section == "*matrix" and len(cells) == len(labels):
            matrix_row += 1
            for column, cell in enumerate(cells, 1):
                if cell.strip("0."):
                    edges.add(line, str(matrix_row), str(column), cell)
        elif section == "*matrix" or len(cells) < 2:
            raise InputError(f"line {line}: the number of fields is wrong")
        else:
            weighted = len(cells) > 2 and cells[2].lower() not in _DRAWING
            edges.add(line, *cells[: 2 + weighted])
    if labels is None:
        raise InputError("expected `*Vertices N`")
    return edges.listing("Pajek", _labels(labels, named, options))


def _number(line: int, text: str) -> int:
    if not text.isdecimal() or len(text) > 30:
        raise InputError(f"line {line}: expected a whole number, not {text!r}")
    return int(text)


def _labels(numerals: Sequence[str], named: list[Row], options: Options) -> Sequence[str]:
    if not named:
        return numerals
    labels = list(numerals)
    for line, cells in named:
        if not 1 <= (vertex := _number(line, cells[0])) <= len(labels):
            raise InputError(f"line {line}: vertex {vertex} is not in 1..{len(labels)}")
        labels[vertex - 1] = "".join(cells[1:2]) or cells[0]
    if len(set(labels)) == len(labels):
        return labels
    options.warn("some vertices share a name, so all go by their numbers")
    return numerals
