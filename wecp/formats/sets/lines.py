"""Split a text file of sets into cells, and read the GMT format of gene sets.

A GMT line holds a set's name, a description and then the members, all separated by tabs.
"""

import re

from wecp.errors import InputError
from wecp.formats.sets.family import Family
from wecp.formats.tables.separator import sniffed
from wecp.formats.tables.text import Text

#: The usual description in a GMT line: a link, `na` or nothing.
_GMT_DESCRIPTION = re.compile(r"https?://.*|na|", re.IGNORECASE)

#: Enrichr's GMT files append this weight to every member.
_ENRICHR_WEIGHT = ",1.0"

#: The parts of a text that say nothing about its separator.
_IGNORED_FOR_SEPARATOR = re.compile(
    rb'"[^"\n]*"'  # quoted text
    rb"|^#.*"  # a comment line
    rb"|(?<!\t)\t$",  # a single tab at the end of a line
    re.MULTILINE,
)


def is_gmt(data: bytes) -> bool:
    """Whether each line has a name, then a link, `na` or nothing, then members."""
    return all(
        any(cells[2:]) and _GMT_DESCRIPTION.fullmatch(cells[1].strip())
        for _, cells in _tabbed(data)
    )


def read_gmt(data: bytes) -> Family:
    """Return the sets of a GMT file."""
    rows = _tabbed(data)
    for number, cells in rows:
        if len(cells) < 2:
            raise InputError(f"line {number}: GMT needs tabs after a name and a description")
    sets = [[cell.strip().strip('"') for cell in cells[2:]] for _, cells in rows]
    if all(cell.endswith(_ENRICHR_WEIGHT) for members in sets for cell in members if cell):
        sets = [[cell.removesuffix(_ENRICHR_WEIGHT) for cell in members] for members in sets]
    return Family.of("GMT", sets)


def _tabbed(data: bytes) -> list[tuple[int, list[str]]]:
    """Return the number and the cells of each line that is neither empty nor a comment."""
    lines = enumerate(data.decode().split("\n"), 1)
    return [(n, line.split("\t")) for n, line in lines if line.strip() and line[0] != "#"]


def as_table(data: bytes) -> Text:
    """Return the text as a table, with a guessed separator.

    The separator is the first of tab, semicolon and comma that occurs, or else a space. But commas
    win over semicolons if only the commas form regular columns. Excel's `sep=` line overrides the
    guess.
    """
    if data.startswith(b"sep="):
        return sniffed(data)  # reads the separator from that line
    bare = _IGNORED_FOR_SEPARATOR.sub(b"", data)
    separator = next((mark for mark in "\t;," if mark.encode() in bare), " ")
    if separator == ";" and _has_columns(bare, b",") and not _has_columns(bare, b";"):
        separator = ","
    # A file that opens with `% bip` is a bipartite edge list whose comments begin with `% `.
    comments = ("#", "% ") if data.startswith(b"% bip") else ("#",)
    return Text(data, separator, comments=comments)


def _has_columns(data: bytes, mark: bytes) -> bool:
    """Whether `mark` occurs, equally often, in every line that has a comma or a semicolon."""
    counts = {line.count(mark) for line in data.split(b"\n") if b"," in line or b";" in line}
    return len(counts) == 1 and counts != {0}
