"""What separates the cells of a text."""

import re

from wecp.formats.reading.numbers import is_weight
from wecp.formats.tables.table import usual
from wecp.formats.tables.text import SEPARATORS, Text

_EXCEL_HINT = re.compile(rb'"?sep=([\t;, ])"?\n')

#: The cells of the first rows, as each separator would cut them.
Samples = dict[str, list[list[str]]]


def sniffed(data: bytes) -> Text:
    """Return the text as a table, with the separator that fits its first rows."""
    if hint := _EXCEL_HINT.match(data):
        return Text(data[hint.end() - 1 :], hint[1].decode())
    comments = Text.comments if next(iter(Text(data)), None) else ("# ", "% ")
    tables = {mark: Text(data, mark, comments) for mark in SEPARATORS}
    samples = {mark: [row.cells for row in table.sample()] for mark, table in tables.items()}
    mark = _cuts_most_rows_alike(samples)
    if mark is None:
        return Text(data, "|" if _has_bars(samples["|"], samples[" "]) else " ")
    return Text(data, " " if _is_spaced_after_all(samples, mark) else mark)


def _cuts_most_rows_alike(samples: Samples) -> str | None:
    """Return the best of tab, semicolon and comma, among those that cut half of the rows."""
    fits = {}
    for mark in "\t;,":
        cut = [len(cells) for cells in samples[mark] if len(cells) > 1]
        if cut and 2 * len(cut) >= len(samples[mark]):
            fits[mark] = cut.count(usual(cut))
    return max(fits, key=fits.__getitem__, default=None)


def _has_bars(barred: list[list[str]], spaced: list[list[str]]) -> bool:
    """Whether bars split the rows evenly and spaces do not, for a label may hold a bar."""
    widths = set(map(len, spaced))
    by_spaces = len(widths) == 1 and widths != {1} and not any("|" in cells for cells in spaced)
    return len(set(map(len, barred))) == 1 and len(barred[0]) > 1 and not by_spaces


def _is_spaced_after_all(samples: Samples, mark: str) -> bool:
    """Return whether white space separates the cells, and the mark is just among them."""
    spaced = samples[" "]
    if mark == "\t" and spaced == samples[mark]:  # numbers hold no spaces, so a stray one separates
        return all(is_weight(cell) for cells in spaced[1:] for cell in cells)
    # `a b 1,5` and `a<tab>b 2` are weighted edges, not pairs of labels with spaces in them.
    first = 1 if len(spaced) > 1 else 0
    weighted = all(
        len(cells) == 3 and is_weight(cells[2]) and mark not in cells[0] + cells[1]
        for cells in spaced[first:]
    )
    return weighted and any(len(cells) < 3 for cells in samples[mark][first:])
