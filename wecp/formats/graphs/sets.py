"""Families of sets: GMT, or one set a line."""

import re

from wecp.errors import InputError
from wecp.formats.reading.source import Source, name_of, read_text
from wecp.formats.tables.cells import Text

_GMT_NAME = re.compile(r"\.gmt(\.(gz|bz2|xz))?$", re.IGNORECASE)
_GMT_DESCRIPTION = re.compile(r"https?://.*|na|", re.IGNORECASE)


def read_sets(source: Source, *, encoding: str | None = None) -> list[list[str]]:
    """The sets in a file, each with its members once and in the file's order.

    A GMT line is a name, a description and the members, with tabs between. GMT is known by the
    file's extension, or by descriptions that are all links, `na` or empty.
    """
    name = name_of(source)
    with read_text(source, encoding) as text:
        data, lines = text.encode(), enumerate(text.split("\n"), 1)
        rows = [(n, line.split("\t")) for n, line in lines if line.strip() and line[0] != "#"]
        if _GMT_NAME.search(name) or all(_described(cells) for _, cells in rows):
            if short := [number for number, cells in rows if len(cells) < 2]:
                raise InputError(f"line {short[0]}: GMT needs tabs after a name and a description")
            sets = [[cell.strip().strip('"') for cell in cells[2:]] for _, cells in rows]
        else:
            separator = next((mark for mark in "\t;," if _separates(mark, data)), " ")
            sets = [row.cells for row in Text(data, separator, comments=("#",))]
    return [members for cells in sets if (members := list(dict.fromkeys(filter(None, cells))))]


def _described(cells: list[str]) -> bool:
    return any(cells[2:]) and _GMT_DESCRIPTION.fullmatch(cells[1].strip()) is not None


def _separates(mark: str, data: bytes) -> bool:
    """Whether the mark stands outside quotes and comments."""
    return mark.encode() in data and mark.encode() in re.sub(rb'"[^"\n]*"|(?m:^#.*)', b"", data)
