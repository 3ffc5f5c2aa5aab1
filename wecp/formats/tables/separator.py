"""Guess the separator of a text table by splitting its first rows with each candidate.

The candidates, called marks, are tab, semicolon, comma, bar and white space (written " ").
"""

import re

from wecp.formats.reading.numbers import is_weight
from wecp.formats.tables.table import usual
from wecp.formats.tables.text import SEPARATORS, Text

#: Excel's way to name the separator: a first line such as `sep=;`.
_EXCEL_HINT = re.compile(rb'"?sep=([\t;,| ])"?\n')

#: The cells of the first rows, as each separator would cut them.
Samples = dict[str, list[list[str]]]


def sniffed(data: bytes) -> Text:
    """Return the text as a table, with the separator that `sep=` names or the first rows show."""
    if hint := _EXCEL_HINT.match(data):
        # Keep the hint's line break, so that the later lines keep their numbers.
        return Text(data[hint.end() - 1 :], hint[1].decode())
    samples = _samples(data)
    mark = _most_consistent_mark(samples)
    if mark is None:
        return Text(data, "|" if _has_bars(samples["|"], samples[" "]) else " ")
    return Text(data, " " if _is_spaced_after_all(samples, mark) else mark)


def _samples(data: bytes) -> Samples:
    """Return the cells of the first rows, as each mark would cut them.

    A comment normally starts with `#` or `%`. If that leaves no rows, the lines may be edges such
    as `#a,#b,1`. Then, for this sample only, a comment must have a space after its `#` or `%`.
    """
    has_rows = next(iter(Text(data)), None) is not None
    comments = Text.comments if has_rows else ("# ", "% ")
    tables = {mark: Text(data, mark, comments) for mark in SEPARATORS}
    return {mark: [row.cells for row in table.sample()] for mark, table in tables.items()}


def _most_consistent_mark(samples: Samples) -> str | None:
    """Return whichever of tab, semicolon and comma splits the most rows into equally many cells.

    A mark has to split at least half of the rows. If none does, return None.
    """
    rows_alike = {}  # for each mark, how many rows have its most common number of cells
    for mark in "\t;,":
        widths = [len(cells) for cells in samples[mark] if len(cells) > 1]
        if widths and 2 * len(widths) >= len(samples[mark]):
            rows_alike[mark] = widths.count(usual(widths))
    return max(rows_alike, key=rows_alike.__getitem__, default=None)


def _has_bars(barred: list[list[str]], spaced: list[list[str]]) -> bool:
    """Whether the separator is `|`, given the rows as split at bars and as split at spaces.

    Bars must split the rows evenly. Since a label may hold a bar, as in `a|x b|y`, spaces win if
    they do so too, unless a bar stands alone, as in `a | b`.
    """
    if not _is_even(barred):
        return False
    has_lone_bar = any(cell == "|" for cells in spaced for cell in cells)
    return has_lone_bar or not _is_even(spaced)


def _is_even(rows: list[list[str]]) -> bool:
    """Whether all rows have the same number of cells, and more than one."""
    widths = set(map(len, rows))
    return len(widths) == 1 and widths != {1}


def _is_spaced_after_all(samples: Samples, mark: str) -> bool:
    """Whether white space is the true separator, although `mark` also splits the rows."""
    spaced, marked = samples[" "], samples[mark]
    if mark == "\t" and spaced == marked:
        # The sample does not decide. If all cells below a possible header are numbers, choose white
        # space, in case a later row has a space for a tab. Otherwise choose tabs, in case a later
        # label has a space in it.
        return all(is_weight(cell) for cells in spaced[1:] for cell in cells)
    return _are_spaced_edges(spaced, marked, mark)


def _are_spaced_edges(spaced: list[list[str]], marked: list[list[str]], mark: str) -> bool:
    """Whether spaces split each row into a weighted edge, and `mark` leaves some row too short.

    So `a b 1,5` and `a<tab>b 2` are edges, and not pairs of labels with spaces in them.
    """
    first = 1 if len(spaced) > 1 else 0  # skip a possible header
    are_edges = all(
        len(cells) == 3 and is_weight(cells[2]) and mark not in cells[0] + cells[1]
        for cells in spaced[first:]
    )
    return are_edges and any(len(cells) < 3 for cells in marked[first:])
