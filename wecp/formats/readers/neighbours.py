"""Lines that list the neighbours of a named vertex: adjacency lists, Cytoscape's SIF, and LGL."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache, partial

from wecp.errors import InputError
from wecp.formats.graphs.records import Edge, Node, check_counted_pairs, from_records
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.numbers import is_number, is_weight
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.table import SAMPLE
from wecp.formats.tables.text import Text, words

#: A vertex, the line on which it stands, and its neighbours, each with any weight.
Line = tuple[int, str, list[tuple[str, str | None]]]

_COLON = re.compile(r'("[^"]*"|[^:",;\t]+?)\s*:(?:\s+(?!.*:\s)(.*)|)')
_LGL_VERTEX = re.compile(r"# (\S+)")
_NETWORKX_BANNER = re.compile(rb"#.*\n# GMT \w{3} \w{3} .*\n#")
_INTERACTIONS = re.compile(
    r"pp|pd|pr|rc|cr|gl|pm|mp|interacts([ _-]with)?|in-complex-with|controls-[a-z-]+|<?[-=]+>?"
)
_WITH_WEIGHT = re.compile(r".+[(:=]\d[\d.]*\)?")


_EXTENSIONS = {"adjlist": "adjlist", "adj": "adjlist", "sif": "sif", "lgl": "lgl"}


@lru_cache(maxsize=1)
def _format_of(head: bytes) -> str | None:
    """Which of these formats a text with this beginning has, if any."""
    lines = head.decode(errors="ignore").split("\n")[: -1 if len(head) >= 2**16 else None]
    lines = [line.strip() for line in lines if line and not line.isspace()]
    plain = [line for line in lines if line[0] not in "#%"]
    if not plain or any("{" in line for line in plain[:SAMPLE]):
        return None
    if _is_lgl(lines):
        return "lgl"
    if all(_COLON.fullmatch(line) for line in plain) or _is_closed(plain):
        return "adjlist"
    if _NETWORKX_BANNER.match(head) or _is_closed_by_colons(plain):
        return "adjlist"
    return "sif" if _is_sif(plain) else None


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in line.split("\t")] if "\t" in line else words(line)


def _is_lgl(lines: list[str]) -> bool:
    """Whether comments of one word name vertices, and each other line is a neighbour of one."""
    if not _LGL_VERTEX.fullmatch(lines[0]):
        return False
    heads = {found[1] for line in lines if (found := _LGL_VERTEX.fullmatch(line))}
    rows = [line.split() for line in lines if not _LGL_VERTEX.fullmatch(line)]
    if any("," in row[0] or ";" in row[0] for row in rows):
        return False
    if not all(len(row) == 1 or (len(row) == 2 and is_weight(row[1])) for row in rows):
        return False
    firsts = {row[0] for row in rows}
    worded = not any(map(is_number, firsts)) and len(heads) > 1
    return worded or bool(heads & firsts) or all(len(row) == 1 for row in rows)


def _is_closed(lines: list[str]) -> bool:
    """Whether rows of different lengths each begin with another vertex, and name no further one."""
    rows: dict[str, list[str]] = {}
    for row in map(_cells, lines):
        if not row or row[0] in rows:
            return False
        rows[row[0]] = row
    uneven = len(set(map(len, rows.values()))) > 1
    return uneven and all(len(rows.keys() & row) == len(row) for row in rows.values())


def _is_sif(lines: list[str]) -> bool:
    """Whether each row of more than a vertex names an interaction, and is no weighted edge."""
    typed = []
    for row in map(_cells, lines):
        if len(row) > 1:
            if len(row) == 2 or not _INTERACTIONS.fullmatch(row[1]):
                return False
            typed.append(row)
    arrows = any(_has_more(row) and not row[1][0].isalpha() for row in typed)
    weighted = all(is_weight(row[-1]) and not is_number(row[0]) for row in typed)
    return not arrows and not weighted


def _has_more(row: list[str]) -> bool:
    """Whether anything follows `u -> v`, behind white space or another separator."""
    return len(row) > 3 or any(mark in row[0] + row[2] for mark in ",;|")


def _is_closed_by_colons(lines: list[str]) -> bool:
    """Whether each line is `v:a,b`, and names only vertices that begin a line."""
    if len(lines) < 2 or any(line.count(":") != 1 for line in lines):
        return False
    rows = [line.replace(":", " ").replace(",", " ").split() for line in lines]
    firsts = {line.partition(":")[0].strip() for line in lines}
    return len(firsts) == len(rows) and all(map(firsts.issuperset, rows))


def read_lists(data: bytes, options: ReadOptions) -> Listing:
    """`v: a b c`, or the same without the colon. An edge may stand at one end or at both."""
    lines: list[Line] = []
    filled = list(_filled(data, "#%"))
    tight = _is_closed_by_colons([line for _, line in filled])
    for number, line in filled:
        if found := _COLON.fullmatch(line.replace(":", ": ") if tight else line):
            rest = (found[2] or "").strip("[]{}")
            listed = _listed(number, rest)
            vertex, others = found[1].strip('"'), [cell.strip("'") for cell in listed]
        else:
            vertex, *others = _listed(number, line) or [""]
        lines.append((number, vertex, [(other, None) for other in others if other]))
    seen: dict[str, int] = {}
    for number, vertex, _ in lines:
        if (first := seen.setdefault(vertex, number)) != number:
            raise InputError(
                f"line {number}: {vertex!r} has its adjacency list on line {first} already;"
                " for an edge list use --format edgelist"
            )
    for number, _, listed_here in lines:
        for other, _ in listed_here:
            if other not in seen and _WITH_WEIGHT.fullmatch(other):
                raise InputError(
                    f"line {number}: an adjacency list has no weights, as in {other!r}"
                )
    return _listing("adjacency list", lines, options)


def _listed(number: int, text: str) -> list[str]:
    try:
        return Text(b"", ",").split(text) if "," in text else _cells(text)
    except csv.Error:
        raise InputError(f"line {number}: a quote is never closed") from None


def read_sif(data: bytes, options: ReadOptions) -> Listing:
    """`source interaction target...`, split at tabs if there are any. One word is a lone vertex."""
    lines: list[Line] = []
    for number, cells in Text(data, "\t" if b"\t" in data else " ", comments=("# ",)):
        vertex, *rest = filter(None, cells)
        if len(rest) == 1:
            raise InputError(
                f"line {number}: SIF has an interaction between the ends;"
                " for an edge list use --format edgelist"
            )
        lines.append((number, vertex, [(other, None) for other in rest[1:]]))
    return _listing("SIF", lines, options)


def read_lgl(data: bytes, options: ReadOptions) -> Listing:
    """`# vertex`, and then a line for each neighbour, with or without a weight."""
    lines: list[Line] = []
    vertex = None
    for number, line in _filled(data, ""):
        cells = line.removeprefix("#").split()
        if line.startswith("#") and len(cells) == 1:
            vertex = cells[0]
            lines.append((number, vertex, []))
        elif vertex is not None and len(cells) <= 2 and not line.startswith("#"):
            lines.append((number, vertex, [(cells[0], cells[1] if cells[1:] else None)]))
        else:
            raise InputError(f"line {number}: LGL has `# vertex`, then lines `neighbour [weight]`")
    return _listing("LGL", lines, options)


def _filled(data: bytes, comments: str) -> Iterator[tuple[int, str]]:
    lines = enumerate(map(str.strip, data.decode().split("\n")), 1)
    return ((number, line) for number, line in lines if line and line[0] not in comments)


def _listing(format: str, lines: list[Line], options: ReadOptions) -> Listing:
    edges = [
        Edge(f"line {number}", vertex, other, {} if weight is None else {"weight": weight})
        for number, vertex, others in lines
        for other, weight in others
    ]
    check_counted_pairs(edges, options)
    ids = dict.fromkeys([vertex for _, vertex, _ in lines] + [edge.target for edge in edges])
    return from_records(format, [Node("", id) for id in ids], edges, options)


def _fits(name: str, data: bytes, extension: str) -> bool:
    return name == (_EXTENSIONS.get(extension) or _format_of(data[: 2**16]))


FORMATS = [
    Format(name, reader, fits=partial(_fits, name), is_like_a_table=True)
    for name, reader in {"adjlist": read_lists, "sif": read_sif, "lgl": read_lgl}.items()
]
