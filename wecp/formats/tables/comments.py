"""Distinguish comments from rows whose first label begins with # or %, such as a hashtag.

A line that begins with # or % is *marked*, and is normally skipped as a comment. Where a marked
line seems to be an edge, its first cell is put in quotes, so that it is read as a row. A *tag* is a
mark followed directly by a letter, a digit or an underscore, as in `#python`. The *target* of an
edge is its second cell.
"""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from wecp.formats.reading.names import is_role, is_weight_name, named_ends
from wecp.formats.reading.numbers import is_number
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.reading.source import line_at
from wecp.formats.tables.table import EVIDENCE_ROWS, Row
from wecp.formats.tables.text import Text

_MARKED_LINE = re.compile(rb"\n[ \t]*([#%].*)")
_TAG = re.compile(r"[#%]\w")


class _Marked(NamedTuple):
    """A line that begins with # or %: the byte offset of that mark, and the line's cells."""

    offset: int
    cells: list[str]

    @property
    def bare(self) -> str:
        """The first cell without its leading mark."""
        return self.cells[0].lstrip("#% ")

    @property
    def is_numeric(self) -> bool:
        """Whether the first two cells are numbers, as in `#1,2`."""
        return is_number(self.bare) and is_number(self.cells[1])


def with_marked_labels(text: Text, options: ReadOptions) -> Text:
    """Return the text with quotes around each first cell that only looks like a comment."""
    # A header that is commented out is no edge.
    marked = [line for line in _marked_lines(text) if not _is_header([line.bare, *line.cells[1:]])]
    if not marked:
        return text
    sample = text.sample()
    has_header = bool(sample) and _is_header(sample[0].filled)
    if has_header:  # no line above the header is an edge
        header_offset = text.offset(sample[0].line)
        marked = [line for line in marked if line.offset > header_offset]
    like_rows = [line for line in marked if _is_like_the_rows(line.cells, sample, has_header)]
    # They are all comments if none is shaped like a row, and no row has a tag as its second cell.
    if not like_rows and not _has_tag_as_target(sample):
        return text
    return _quoted_if_edges(text, marked, like_rows, has_header, options)


def _quoted_if_edges(
    text: Text,
    marked: list[_Marked],
    like_rows: list[_Marked],
    has_header: bool,
    options: ReadOptions,
) -> Text:
    """Decide which `marked` lines are edges, and return the text with their first cells quoted.

    `like_rows` are those of them that have the shape of the other rows, and `has_header` says
    whether the table has a header.
    """
    rows = list(islice(text, EVIDENCE_ROWS))
    # Tags are labels if they occur as targets: in a row such as `ann #java`, or in several marked
    # lines such as `#python #java`.
    with_tag_target = [line for line in like_rows if _TAG.match(line.cells[1])]
    if len(with_tag_target) > 1 or _has_tag_as_target(rows):
        return _quoted(text, [line for line in marked if _TAG.match(line.cells[0])])
    # `#python,ann` is an edge if some row has `#python` beyond its first column.
    later_cells = {cell for row in rows for cell in row.cells[1:]}
    if any(line.cells[0] in later_cells for line in like_rows):
        return _quoted(text, like_rows)
    return _quoted_by_guess(text, like_rows, rows, has_header, options)


def _has_tag_as_target(rows: list[Row]) -> bool:
    """Whether the second cell of some row is a tag."""
    return any(_TAG.match(row.cell(1)) for row in rows)


def _quoted_by_guess(
    text: Text, like_rows: list[_Marked], rows: list[Row], has_header: bool, options: ReadOptions
) -> Text:
    """Guess whether the marked lines `like_rows` are edges, warn, and quote them if they are.

    There is at least one such line. `rows` are the first unmarked rows.
    """
    labels = {cell for row in rows for cell in row.cells[:2]}
    # `#ann,bob` looks commented out if `ann` is a label, and so does `#1,2`.
    commented_out = any(line.bare in labels or line.is_numeric for line in like_rows)
    # Without a header, `#python,bob` looks like an edge only if `bob` is a label.
    fits_graph = has_header or any(line.cells[1] in labels for line in like_rows)
    # If spaces separate the cells, prose too looks like a row, so a header is needed as evidence.
    may_be_prose = text.separator == " " and not has_header

    lines = counted(len(like_rows), "line that begins", "lines that begin") + " with # or %"
    first = line_at(text.data, like_rows[0].offset)
    if fits_graph and not (commented_out or may_be_prose):
        options.warn(f"took {lines} for edges, the first at line {first}")
        return _quoted(text, like_rows)
    options.warn(f"took {lines} for comments; if line {first} is an edge, quote its label")
    return text


def _marked_lines(text: Text) -> Iterator[_Marked]:
    """Yield the marked lines that have two cells or more and are not inside a quoted cell."""
    data = text.data
    last_mark = max(data.rfind(b"#"), data.rfind(b"%"))
    if last_mark < 0:
        return
    # Search only to the end of the last line with a mark.
    last_newline = data.find(b"\n", last_mark)
    end = len(data) if last_newline < 0 else last_newline + 1
    # The added newline lets line 1 match. It makes each offset one more than it is in `data`.
    searched = b"\n" + data[:end]
    quotes = 0  # the quotation marks so far, outside comments
    counted_up_to = 0  # the offset in `searched` up to which they have been counted
    for found in _MARKED_LINE.finditer(searched):
        quotes += searched.count(b'"', counted_up_to, found.start())
        if quotes % 2:  # the line is inside a quoted cell, which one of its own quotes may close
            counted_up_to = found.start()
            continue
        counted_up_to = found.end()  # the quotes in a comment do not count
        with suppress(csv.Error):
            cells = text.split(found[1].decode())
            if len(cells) > 1 and cells[1] and '"' not in cells[0]:
                yield _Marked(found.start(1) - 1, cells)


def _is_header(cells: list[str]) -> bool:
    """Whether these cells are usual names of columns: for an edge's ends, or for its weight."""
    if any(map(is_number, cells[:2])):
        return False
    named = named_ends(cells) or any(map(is_weight_name, cells[2:]))
    # A role is a common name for what one end of an edge is, such as `author`.
    return bool(named) or all(map(is_role, cells[:2]))


def _is_like_the_rows(cells: list[str], sample: list[Row], has_header: bool) -> bool:
    """Whether the cells are as many as in the other rows, with numbers in the same places.

    `sample` holds the first unmarked rows, and `has_header` says whether those begin with a header.
    """
    if not sample:
        return bool(_TAG.match(cells[0]))
    row = Row(0, cells)  # its line number does not matter
    last_row = sample[-1]
    # A row with an empty first cell, such as `,a,b`, is taken for a header too.
    only_a_header = len(sample) == 1 and (has_header or not last_row.cells[0])
    if only_a_header:
        return row.width == last_row.width
    # `numbers` says for each cell whether it is a number. The marked first cell is left out.
    return row.numbers[1:] == last_row.numbers[1:]


def _quoted(text: Text, lines: list[_Marked]) -> Text:
    """Return the text with quotes around the first cell of each of these lines."""
    parts, position = [], 0
    for offset, cells in lines:
        label = cells[0].encode()
        parts += [text.data[position:offset], b'"', label, b'"']
        position = offset + len(label)
    return replace(text, data=b"".join([*parts, text.data[position:]]))
