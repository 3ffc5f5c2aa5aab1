"""Pajek's networks and projects: `*Vertices`, then sections of edges, arcs, lists or a matrix."""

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

_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")

#: What a project holds beside its network. Each has a `*Vertices` of its own.
_EXTRAS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

#: What may follow the ends of an edge without a weight: its colour, label, width and so on.
_DRAWING = frozenset(["a", "ap", "c", "fos", "l", "lc", "lp", "p", "s", "w"])


class _Section(NamedTuple):
    name: str
    head: Row
    rows: list[Row]


def read(data: bytes, options: ReadOptions) -> Listing:
    """The network in a Pajek file."""
    listing, first_mode = read_modes(data, options)
    if first_mode:
        options.warn(f"this two-mode network is read as a bipartite graph; {SETS_HINT}")
    return listing


def read_modes(data: bytes, options: ReadOptions) -> tuple[Listing, int]:
    """The network and, if it has two modes, the number of vertices in the first."""
    vertices, *sections = _network(data, options)
    line, cells = vertices.head
    n = _number(line, "".join(cells[1:2]))
    first_mode = int(cells[2]) if cells[2:] and cells[2].isdecimal() and len(cells[2]) < 19 else 0
    first_mode *= first_mode < n
    labels, edges = _labels(numbered(n, 1), vertices.rows, options), NumberedEdges()
    for section in sections:
        edges.directed = not section.name.startswith("*edges") and not first_mode
        if section.name == "*matrix":
            _add_matrix(edges, section, n, first_mode)
        else:
            _add_edges(edges, section)
    return edges.listing("Pajek", labels), first_mode


def _network(data: bytes, options: ReadOptions) -> list[_Section]:
    """The `*Vertices` of the one network, and its sections of edges."""
    sections: list[_Section] = []
    for row in Text(data, comments=("%",)):
        if row.cells[0].startswith("*"):
            sections.append(_Section(row.cells[0].lower(), row, []))
        elif sections and sections[-1].name != "*network":
            sections[-1].rows.append(row)
        else:
            raise InputError(f"line {row.line}: expected `*Vertices N`")
    network: list[_Section] = []
    inside = True
    for section in sections:
        name, (line, cells), _ = section
        if name == "*network" or name in _EXTRAS:
            inside = name == "*network"
        elif name != "*vertices" and name not in _EDGES:
            raise InputError(f"line {line}: cannot read {cells[0]}; save the network alone")
        elif inside and name == "*vertices" and network:
            raise InputError(f"line {line}: a second network begins; save each in its own file")
        elif inside or name in _EDGES:
            network.append(section)
    if not network or network[0].name != "*vertices":
        raise InputError("expected `*Vertices N`")
    if extras := sum(section.name in _EXTRAS for section in sections):
        options.warn(
            f"passed over {counted(extras, 'partition or vector', 'partitions or vectors')}"
        )
    return network


def _add_edges(edges: NumberedEdges, section: _Section) -> None:
    for line, cells in section.rows:
        if section.name.endswith("list"):
            for head in cells[1:]:
                edges.add(line, cells[0], head)
        elif len(cells) < 2:
            raise InputError(f"line {line}: the number of fields is wrong")
        else:
            weighted = len(cells) > 2 and cells[2].lower() not in _DRAWING
            edges.add(line, *cells[: 2 + weighted])


def _add_matrix(edges: NumberedEdges, section: _Section, n: int, first_mode: int) -> None:
    """With two modes, the rows are the first and the columns the second."""
    if len(section.rows) != (height := first_mode or n):
        found = counted(len(section.rows), "row")
        raise InputError(f"line {section.head.line}: the matrix has {found}, and needs {height:,}")
    for vertex, (line, cells) in enumerate(section.rows, 1):
        if len(cells) != n - first_mode:
            raise InputError(f"line {line}: {len(cells)} entries in a row of {n - first_mode}")
        for column, cell in enumerate(cells, first_mode + 1):
            if cell != "0" and not is_zero(cell):
                edges.add(line, str(vertex), str(column), cell)


def _number(line: int, text: str) -> int:
    if not text.isdecimal() or len(text) > 30:
        raise InputError(f"line {line}: expected a whole number, not {text!r}")
    return int(text)


def _labels(numerals: Sequence[str], named: list[Row], options: ReadOptions) -> Sequence[str]:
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


_OPENING = rb"(?i)(?:\s*%.*+)*+\s*\*(?:vertices|network|partition|vector)\b"

FORMATS = [Format("pajek", read, _OPENING)]
