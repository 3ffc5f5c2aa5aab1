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

#: The number of a line, its vertex, and the neighbours on it, each with its weight or None.
Line = tuple[int, str, list[tuple[str, str | None]]]

#: A line `v: a b c`. Group 1 is the vertex, perhaps in quotes. Group 2 is the neighbours, if there
#: are any: they begin after a space, and hold no colon that is followed by a space.
_COLON = re.compile(r'("[^"]*"|[^:",;\t]+?)\s*:(?:\s+(?!.*:\s)(.*)|)')

#: The line with which LGL begins a vertex's neighbours.
_LGL_VERTEX = re.compile(r"# (\S+)")

#: The comments with which networkx begins an adjacency list.
_NETWORKX_BANNER = re.compile(rb"#.*\n# GMT \w{3} \w{3} .*\n#")

#: The usual kinds of interaction in SIF, and arrows.
_INTERACTIONS = re.compile(
    r"pp|pd|pr|rc|cr|gl|pm|mp|interacts([ _-]with)?|in-complex-with|controls-[a-z-]+|<?[-=]+>?"
)

#: A neighbour with a weight, such as `b:2`, `b=2` or `b(2)`.
_WITH_WEIGHT = re.compile(r".+[(:=]\d[\d.]*\)?")

#: The format that each extension stands for.
_EXTENSIONS = {"adjlist": "adjlist", "adj": "adjlist", "sif": "sif", "lgl": "lgl"}

#: How many bytes at the start of a text are looked at to tell its format.
_HEAD = 2**16


@lru_cache(maxsize=1)
def _format_of(head: bytes) -> str | None:
    """Return the format of a text with this beginning: "adjlist", "sif", "lgl" or None.

    The answer is cached, since each format asks in turn.
    """
    lines = head.decode(errors="ignore").split("\n")
    if len(head) >= _HEAD:
        lines.pop()  # it may be cut short
    lines = [line.strip() for line in lines if line and not line.isspace()]
    data_lines = [line for line in lines if line[0] not in "#%"]
    # A brace in the first `SAMPLE` lines, as in the edge `a b {'weight': 2}`, rules out all three.
    if not data_lines or any("{" in line for line in data_lines[:SAMPLE]):
        return None
    if _is_lgl(lines):
        return "lgl"
    if all(_COLON.fullmatch(line) for line in data_lines) or _is_bare_adjacency(data_lines):
        return "adjlist"
    if _NETWORKX_BANNER.match(head) or _has_tight_colons(data_lines):
        return "adjlist"
    return "sif" if _is_sif(data_lines) else None


def _cells(line: str) -> list[str]:
    """Return the cells of a line, split at its tabs or, if it has none, at white space."""
    return [cell.strip() for cell in line.split("\t")] if "\t" in line else words(line)


def _is_lgl(lines: list[str]) -> bool:
    """Whether comments of one word name vertices, and each other line is a neighbour of one.

    For example, the lines `# a`, `b 2`, `c`, `# b`, `c` give the edges a–b, a–c and b–c.
    """
    if not _LGL_VERTEX.fullmatch(lines[0]):
        return False
    vertices = {found[1] for line in lines if (found := _LGL_VERTEX.fullmatch(line))}
    rows = [line.split() for line in lines if not _LGL_VERTEX.fullmatch(line)]
    if any("," in row[0] or ";" in row[0] for row in rows):  # `a,b` is a row of a table
        return False
    if not all(len(row) == 1 or (len(row) == 2 and is_weight(row[1])) for row in rows):
        return False
    # `# edges`, `1 2`, `2 3` has passed so far, but is an edge list. So one more sign is needed.
    neighbours = {row[0] for row in rows}
    have_words_for_names = not any(map(is_number, neighbours)) and len(vertices) > 1
    some_neighbour_is_a_vertex = bool(vertices & neighbours)
    no_row_has_two_cells = all(len(row) == 1 for row in rows)
    return have_words_for_names or some_neighbour_is_a_vertex or no_row_has_two_cells


def _is_bare_adjacency(lines: list[str]) -> bool:
    """Whether the lines are an adjacency list without colons, as in `v a b c`.

    The rows must differ in length and begin with different vertices. Each cell must be a vertex
    that begins a row, and no row may repeat a cell. An example is `a b c`, `b c`, `c`.
    """
    rows: dict[str, list[str]] = {}
    for row in map(_cells, lines):
        if not row or row[0] in rows:
            return False
        rows[row[0]] = row
    are_uneven = len(set(map(len, rows.values()))) > 1
    return are_uneven and all(
        len(set(row)) == len(row) and all(cell in rows for cell in row) for row in rows.values()
    )


def _is_sif(lines: list[str]) -> bool:
    """Whether the lines are SIF: lone vertices, and at least one `source interaction target...`.

    An example is `a pp b c`. Two kinds of edge list look alike, and do not count: one with a row
    such as `a -> b 3`, and one whose rows all begin with a word and end with a weight, as `a pp 3`.
    """
    interactions = []
    for row in map(_cells, lines):
        if len(row) > 1:
            if len(row) == 2 or not _INTERACTIONS.fullmatch(row[1]):
                return False
            interactions.append(row)
    # The interaction, `row[1]`, is a word such as `pp` or else an arrow such as `->`.
    arrow_rows = (row for row in interactions if not row[1][0].isalpha())
    has_longer_arrow_row = any(map(_has_more_than_an_edge, arrow_rows))
    are_weighted = all(is_weight(row[-1]) and not is_number(row[0]) for row in interactions)
    return bool(interactions) and not has_longer_arrow_row and not are_weighted


def _has_more_than_an_edge(row: list[str]) -> bool:
    """Whether a row holds more than `u -> v`, as `a -> b 3` and `a -> b,3` do."""
    source, _, target, *further_cells = row
    return bool(further_cells) or any(separator in source + target for separator in ",;|")


def _has_tight_colons(lines: list[str]) -> bool:
    """Whether the lines are an adjacency list that needs no space after its colons, as `v:a,b`.

    There must be two or more, each with one colon and a vertex of its own before it. Every name in
    them must be one of those vertices.
    """
    if len(lines) < 2 or any(line.count(":") != 1 for line in lines):
        return False
    rows = [line.replace(":", " ").replace(",", " ").split() for line in lines]
    vertices = {line.partition(":")[0].strip() for line in lines}
    return len(vertices) == len(rows) and all(vertices.issuperset(row) for row in rows)


def read_lists(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of an adjacency list: lines `v: a b c`, with or without the colon.

    An edge may be listed on the line of one of its ends, or on the lines of both.
    """
    filled = list(_filled_lines(data, comments="#%"))
    has_tight_colons = _has_tight_colons([line for _, line in filled])
    lines = [_adjacency_line(number, line, has_tight_colons) for number, line in filled]
    _check_lists(lines)
    return _listing("adjacency list", lines, options)


def _adjacency_line(number: int, line: str, has_tight_colons: bool) -> Line:
    """Return what one line lists. With tight colons, as in `v:a,b`, no space need follow them."""
    spaced = line.replace(":", ": ") if has_tight_colons else line
    if found := _COLON.fullmatch(spaced):
        vertex = found[1].strip('"')
        rest = (found[2] or "").strip("[]{}")  # Python may have printed it, as `['a', 'b']`
        others = [cell.strip("'") for cell in _split_list(number, rest)]
    else:
        vertex, *others = _split_list(number, line) or [""]
    return number, vertex, [(other, None) for other in others if other]


def _check_lists(lines: list[Line]) -> None:
    """Refuse a vertex that has two lists, and a neighbour that seems to carry a weight."""
    line_of: dict[str, int] = {}
    for number, vertex, _ in lines:
        first = line_of.setdefault(vertex, number)
        if first != number:
            raise InputError(
                f"line {number}: {vertex!r} has its adjacency list on line {first} already;"
                " for an edge list use --format edgelist"
            )
    for number, _, neighbours in lines:
        for other, _ in neighbours:
            if other not in line_of and _WITH_WEIGHT.fullmatch(other):
                raise InputError(
                    f"line {number}: an adjacency list has no weights, as in {other!r}"
                )


def _split_list(number: int, text: str) -> list[str]:
    """Return the names in a text from line `number`, split at its commas if it has any."""
    try:
        # The empty `Text` serves only to split as CSV does, with regard to quotes.
        return Text(b"", ",").split(text) if "," in text else _cells(text)
    except csv.Error:
        raise InputError(f"line {number}: a quote is never closed") from None


def read_sif(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of SIF: lines `source interaction target...`, or a lone vertex.

    The lines are split at tabs if the file has any.
    """
    lines: list[Line] = []
    for number, cells in Text(data, "\t" if b"\t" in data else " ", comments=("# ",)):
        vertex, *rest = filter(None, cells)
        if len(rest) == 1:
            raise InputError(
                f"line {number}: SIF has an interaction between the ends;"
                " for an edge list use --format edgelist"
            )
        targets = rest[1:]  # after the interaction, which is ignored
        lines.append((number, vertex, [(target, None) for target in targets]))
    return _listing("SIF", lines, options)


def read_lgl(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of LGL: `# vertex`, and then a line `neighbour [weight]` for each."""
    lines: list[Line] = []
    vertex = None
    for number, line in _filled_lines(data, comments=""):
        cells = line.removeprefix("#").split()
        if line.startswith("#") and len(cells) == 1:
            vertex = cells[0]
            lines.append((number, vertex, []))
        elif vertex is not None and len(cells) <= 2 and not line.startswith("#"):
            weight = cells[1] if len(cells) == 2 else None
            lines.append((number, vertex, [(cells[0], weight)]))
        else:
            raise InputError(f"line {number}: LGL has `# vertex`, then lines `neighbour [weight]`")
    return _listing("LGL", lines, options)


def _filled_lines(data: bytes, comments: str) -> Iterator[tuple[int, str]]:
    """Return the numbered lines that are not blank, and begin with no character of `comments`."""
    lines = enumerate(map(str.strip, data.decode().split("\n")), 1)
    return ((number, line) for number, line in lines if line and line[0] not in comments)


def _listing(format: str, lines: list[Line], options: ReadOptions) -> Listing:
    """Return the edges on these lines. The vertices that begin a line are numbered first."""
    edges = [
        Edge(f"line {number}", vertex, other, {} if weight is None else {"weight": weight})
        for number, vertex, others in lines
        for other, weight in others
    ]
    # Refuse lines that are really a pair and its count, such as `ann - bob: 3`.
    check_counted_pairs(edges, options)
    ids = dict.fromkeys([vertex for _, vertex, _ in lines] + [edge.target for edge in edges])
    return from_records(format, [Node("", id) for id in ids], edges, options)


def _fits(name: str, data: bytes, extension: str) -> bool:
    """Whether the extension or, failing that, the content shows the format of this name."""
    return name == (_EXTENSIONS.get(extension) or _format_of(data[:_HEAD]))


FORMATS = [
    Format(name, reader, fits=partial(_fits, name), is_like_a_table=True)
    for name, reader in {"adjlist": read_lists, "sif": read_sif, "lgl": read_lgl}.items()
]
