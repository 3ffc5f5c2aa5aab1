"""Pajek's networks and projects: `*Vertices`, then sections of edges, arcs, lists or a matrix.

A network of two *modes* is bipartite. It begins with `*Vertices N M`, and its first M vertices are
the first mode.
"""

from collections.abc import Sequence
from typing import NamedTuple

from wecp.errors import InputError
from wecp.formats.graphs.numeric import NumberedEdges
from wecp.formats.reading.format import Format
from wecp.formats.reading.grid import SETS_HINT
from wecp.formats.reading.listing import Listing, numbered
from wecp.formats.reading.numbers import is_zero
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.tables.table import Row
from wecp.formats.tables.text import Text
from wecp.limits import INT64_DIGITS

#: The sections that hold edges.
_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")

#: What a project holds beside its network. Each has a `*Vertices` of its own.
_EXTRAS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

#: What may follow the ends of an edge without a weight: its colour, label, width and so on.
_DRAWING = frozenset(["a", "ap", "c", "fos", "l", "lc", "lp", "p", "s", "w"])

#: The most digits in the number of a vertex, or of all vertices.
_NUMBER_DIGITS = 30


class _Section(NamedTuple):
    """A heading such as `*Edges`, by its name in lower case and as a row, and the rows below it."""

    name: str
    head: Row
    rows: list[Row]


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of the network in a Pajek file."""
    listing, first_mode_size = read_modes(data, options)
    if first_mode_size > 0:
        options.warn(f"this two-mode network is read as a bipartite graph; {SETS_HINT}")
    return listing


def read_modes(data: bytes, options: ReadOptions) -> tuple[Listing, int]:
    """Return the edges, and the number of vertices in the first of two modes, or 0 for one mode."""
    vertices, *sections = _network(_sections(data), options)
    n = _number(vertices.head.line, vertices.head.cell(1))
    first_mode_size = _first_mode_size(vertices.head, n)
    has_two_modes = first_mode_size > 0
    labels = _labels(numbered(n, 1), vertices.rows, options)
    edges = NumberedEdges()
    for section in sections:
        # Arcs and matrices have a direction, unless they join two modes.
        edges.directed = not section.name.startswith("*edges") and not has_two_modes
        if section.name == "*matrix":
            _add_matrix(edges, section, n, first_mode_size)
        else:
            _add_edges(edges, section)
    return edges.listing("Pajek", labels), first_mode_size


def _first_mode_size(head: Row, n: int) -> int:
    """Return M of the heading `*Vertices N M`, or 0 unless it is there and below n."""
    text = head.cell(2)
    if text.isdecimal() and len(text) <= INT64_DIGITS and int(text) < n:
        return int(text)
    return 0


def _sections(data: bytes) -> list[_Section]:
    """Return all the sections of a file."""
    sections: list[_Section] = []
    for row in Text(data, comments=("%",)):
        if row.cells[0].startswith("*"):
            sections.append(_Section(row.cells[0].lower(), row, []))
        elif sections and sections[-1].name != "*network":
            sections[-1].rows.append(row)
        else:
            raise InputError(f"line {row.line}: expected `*Vertices N`")
    return sections


def _network(sections: list[_Section], options: ReadOptions) -> list[_Section]:
    """Return the `*Vertices` of the one network, and then its sections of edges."""
    network: list[_Section] = []
    in_extra = False  # whether a `*Vertices` here belongs to one of the `_EXTRAS`
    for section in sections:
        name, (line, cells), _ = section
        if name == "*network":
            in_extra = False
        elif name in _EXTRAS:
            in_extra = True
        elif name in _EDGES:
            network.append(section)
        elif name == "*vertices":
            if in_extra:
                continue
            if network:
                raise InputError(f"line {line}: a second network begins; save each in its own file")
            network.append(section)
        else:
            raise InputError(f"line {line}: cannot read {cells[0]}; save the network alone")
    if not network or network[0].name != "*vertices":
        raise InputError("expected `*Vertices N`")
    extras = sum(section.name in _EXTRAS for section in sections)
    if extras:
        options.warn(
            f"passed over {counted(extras, 'partition or vector', 'partitions or vectors')}"
        )
    return network


def _add_edges(edges: NumberedEdges, section: _Section) -> None:
    """Add the edges of a section whose rows are `u v [weight]` or, in a list, `u v1 v2 ...`."""
    for line, cells in section.rows:
        if section.name.endswith("list"):
            for head in cells[1:]:
                edges.add(line, cells[0], head)
        elif len(cells) < 2:
            raise InputError(f"line {line}: the number of fields is wrong")
        elif len(cells) > 2 and cells[2].lower() not in _DRAWING:
            edges.add(line, cells[0], cells[1], cells[2])
        else:
            edges.add(line, cells[0], cells[1])


def _add_matrix(edges: NumberedEdges, section: _Section, n: int, first_mode_size: int) -> None:
    """Add the entries of a matrix that are not 0.

    With two modes, the rows are the first and the columns the second.
    """
    if first_mode_size > 0:
        height, width = first_mode_size, n - first_mode_size
        first_column_vertex = first_mode_size + 1
    else:
        height, width = n, n
        first_column_vertex = 1
    if len(section.rows) != height:
        found = counted(len(section.rows), "row")
        raise InputError(f"line {section.head.line}: the matrix has {found}, and needs {height:,}")
    for vertex, (line, cells) in enumerate(section.rows, 1):
        if len(cells) != width:
            raise InputError(f"line {line}: {len(cells)} entries in a row of {width}")
        for column, cell in enumerate(cells, first_column_vertex):
            if cell != "0" and not is_zero(cell):
                edges.add(line, str(vertex), str(column), cell)


def _number(line: int, text: str) -> int:
    """Return the whole number in a cell of this line, or raise `InputError`."""
    if not text.isdecimal() or len(text) > _NUMBER_DIGITS:
        raise InputError(f"line {line}: expected a whole number, not {text!r}")
    return int(text)


def _labels(numerals: Sequence[str], named: list[Row], options: ReadOptions) -> Sequence[str]:
    """Return the names that the rows of `*Vertices` give, and the numeral of any other vertex.

    If two vertices share a name, all go by their `numerals`.
    """
    if not named:
        return numerals
    labels = list(numerals)
    for row in named:
        vertex = _number(row.line, row.cells[0])
        if not 1 <= vertex <= len(labels):
            raise InputError(f"line {row.line}: vertex {vertex} is not in 1..{len(labels)}")
        labels[vertex - 1] = row.cell(1) or row.cells[0]
    if len(set(labels)) == len(labels):
        return labels
    options.warn("some vertices share a name, so all go by their numbers")
    return numerals


#: Any comments, and then the heading of a section that may come first.
_OPENING = rb"(?i)(?:\s*%.*+)*+\s*\*(?:vertices|network|partition|vector)\b"

FORMATS = [Format("pajek", read, _OPENING)]
