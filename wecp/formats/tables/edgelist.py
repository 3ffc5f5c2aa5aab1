"""Edge lists: one edge a row, with or without a header, weights and further columns."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from string import digits

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import Column, Listing, Place
from wecp.formats.reading.names import choose_weight, find_ends, is_weight_name
from wecp.formats.reading.numbers import is_cell, is_number
from wecp.formats.reading.options import Options
from wecp.formats.reading.source import line_at
from wecp.formats.tables.cells import SAMPLE, Row, Text, usual
from wecp.formats.tables.columns import read_columns
from wecp.instance import Array

_KONECT = re.compile(rb"% ?(sym|asym|bip)\b")
_TIGHT_COMMENT = re.compile(rb"#[^\s#\"][^\n\"]*")


def read(table: Iterable[Row], rows: list[Row], options: Options) -> Listing:
    """The edges of a table whose first rows, below any title, are `rows`."""
    text = table if isinstance(table, Text) else None
    konect = _KONECT.match(text.data) if text else None
    if konect and konect[1] == b"bip" and not options.format:
        raise InputError(
            "line 1: a bipartite KONECT file numbers each side from 1;"
            " --format edgelist takes equal numbers for one vertex"
        )
    header = rows[0].cells[: rows[0].width] if rows and is_header(rows[0], rows[1:]) else None
    if len(rows) > 1:
        _warn_of_doubtful_header(rows, bool(header), options)
    if header:
        rows = rows[1:]
    if not rows:
        if not options.format:
            options.warn("there are no edges")
        nothing = np.zeros(0, np.int64)
        return Listing("edge list", [], nothing, nothing, None, str)

    width = max(2, usual(row.width for row in rows))
    if header and text and len(header) == width - 1 and _numbers_rows(rows):
        header = ["", *header]  # R's write.table gives its row names no heading
    if text and not header:
        header = _commented_header(text, rows[0], width)
    if header:
        width = len(header)
        ends = find_ends(header) or _first_two(header)
        weight = _named_weight(header, ends, rows, options)
    else:
        ends, weight = (0, 1), _unnamed_weight(width, bool(konect), options)

    both, weights, place = read_columns(table, rows[0], width, ends, weight)
    labels, numbers = _vertices(both, place)
    _warn_of_lookalikes(labels, options)
    if text:
        _warn_of_hashtags(text, rows[0], options)
    return Listing(
        "KONECT edge list" if konect else "edge list",
        labels,
        numbers[0::2],
        numbers[1::2],
        weights,
        place,
        origin="" if weight is None else f"column {repr(header[weight]) if header else weight + 1}",
    )


def shape(row: Row) -> list[bool]:
    """Which of the row's cells are numbers."""
    return [is_number(cell) for cell in row.cells[: row.width]]


def is_header(top: Row, below: list[Row]) -> bool:
    """Whether the row names the columns. A first edge with a bad weight must not pass for that."""
    names = top.cells[: top.width]
    if len(names) < 2 or any(map(is_number, names)):
        return names in (["", "0", "1"], ["", "0", "1", "2"])  # a pandas frame without names
    if any(map(is_weight_name, names[2:])):
        return True
    labels = {cell for row in below for cell in row.cells}
    if find_ends(names):
        return len(names) > 2 or labels.isdisjoint(names)
    if not below or not labels.isdisjoint(filter(None, names)) or any(map(is_cell, names[2:])):
        return False
    if len(names) == 2:
        numbered = len(below) > 1 and all(shape(row) == [True, True] for row in below)
        return numbered or (is_weight_name(names[1]) and all(any(shape(row)) for row in below))
    return any(shape(below[0]))


def _first_two(header: list[str]) -> tuple[int, int]:
    """The ends in a header with unknown names: neither an unnamed index nor the weight."""
    free = [
        i for i, name in enumerate(header) if name and (len(name) < 3 or not is_weight_name(name))
    ]
    if len(free) < 2:
        raise InputError(
            f"expected two columns for the ends of an edge, but the header is {header}"
        )
    return free[0], free[1]


def _numbers_rows(rows: list[Row]) -> bool:
    """Whether the first column could be row names, which never repeat."""
    firsts = [row.cells[0] for row in rows]
    return all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)


def _commented_header(text: Text, first: Row, width: int) -> list[str] | None:
    """The names in a comment such as `# source target weight`, just above the first edge."""
    if first.line == 1:
        return None
    above = next(islice(re.finditer(rb"(.*)\n", text.data), first.line - 2, None))[1].decode()
    names = text.split(above.lstrip("#% ").replace('"', ""))
    return names if len(names) == width and find_ends(names) else None


def _named_weight(
    header: list[str], ends: tuple[int, int], rows: list[Row], options: Options
) -> int | None:
    others = [i for i in range(len(header)) if i not in ends and (header[i] or i)]
    if options.weight and options.weight.isdecimal() and options.weight not in header:
        return _numbered_weight(options.weight, len(header), ends)

    def numeric(other: int) -> bool:
        return any(is_number(cell) for row in rows for cell in row.cells[others[other] :][:1])

    chosen = choose_weight([header[i] for i in others], numeric, options, positional=True)
    if chosen is None and not options.unweighted and len(others) == 1 and numeric(0):
        options.warn(f"column {header[others[0]]!r} is not taken as the weight; --weight takes it")
    return None if chosen is None else others[chosen]


def _unnamed_weight(width: int, konect: bool, options: Options) -> int | None:
    if options.unweighted:
        return None
    if options.weight is not None:
        return _numbered_weight(options.weight, width, (0, 1))
    if width > 3 and not konect:
        raise InputError(
            f"there are {width} columns and no header; for an edge list say which is the weight"
            " (--weight 3, or --weight none), and for a matrix use --format matrix"
        )
    return 2 if width > 2 else None


def _numbered_weight(wanted: str, width: int, ends: tuple[int, int]) -> int:
    choices = [str(i + 1) for i in range(width) if i not in ends]
    if wanted not in choices:
        listed = ", ".join([*choices[:9], "none"])
        raise InputError(f"--weight {wanted!r} is not there; choose from {listed}")
    return int(wanted) - 1


def _vertices(ends: Column, place: Place) -> tuple[list[str], Array]:
    """The labels in sorted order, numerals by value, and the number of each end among them."""
    values = list(ends.values)
    if "" in values:
        entry = int((ends.codes == values.index("")).argmax()) // 2
        raise InputError(f"{place(entry)}: a vertex is missing")
    lengths = np.fromiter(map(len, values), np.int64)
    if "".join(values).isdecimal() and lengths.max() < 19:
        order = np.lexsort((lengths, np.fromiter(map(int, values), np.int64)))
    else:
        order = np.array(sorted(range(len(values)), key=values.__getitem__))
    numbers = np.empty(len(order), np.min_scalar_type(len(order)))
    numbers[order] = np.arange(len(order))
    return [values[code] for code in order.tolist()], numbers[ends.codes]


def _warn_of_doubtful_header(rows: list[Row], headed: bool, options: Options) -> None:
    """Two words above other pairs of words may be names or labels: `u v`, or `gene1 gene2`."""
    (line, top), labels = rows[0], {cell for row in rows[1:] for cell in row.cells}
    if rows[0].width != 2 or not labels.isdisjoint(top[:2]):
        return
    if headed and top[0].rstrip(digits) in {label.rstrip(digits) for label in labels}:
        options.warn(f"line {line} is taken as a header; if it is an edge, move it down")
    if not headed and top[:2] in (["u", "v"], ["i", "j"], ["x", "y"]):
        options.warn(f"line {line} is taken as an edge; a header would be source and target")


def _warn_of_lookalikes(labels: list[str], options: Options) -> None:
    """Warn of a likely slip of the hand: labels that differ in case, width or a final point."""
    if "".join(labels).isdecimal():
        return
    seen: dict[str, str] = {}
    for label in labels:
        twin = seen.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if twin != label and len(label) > 2:
            options.warn(f"{twin!r} and {label!r} look alike, but are taken as two vertices")
            return


def _warn_of_hashtags(text: Text, first: Row, options: Options) -> None:
    """Warn of a comment that may be an edge whose first label begins with `#`."""
    if "#" not in text.comments or b"#" not in text.data:
        return
    for found in islice(_TIGHT_COMMENT.finditer(text.data), SAMPLE):
        cells = text.split(found[0][1:].decode())
        begins_line = text.data[found.start() - 1 : found.start()] in (b"", b"\n")
        if begins_line and shape(Row(0, cells))[1:] == shape(first)[1:] and not find_ends(cells):
            line = line_at(text.data, found.start())
            options.warn(f"line {line} is taken as a comment; if it is an edge, quote its label")
            return
