"""Excel workbooks: an edge list or a matrix on the sheet Edges, or on the first with a table."""

import io
import unicodedata
import warnings
from dataclasses import replace
from typing import Any

from openpyxl import load_workbook

from wecp.errors import InputError
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import Options
from wecp.formats.reading.source import damaged
from wecp.formats.tables import shape
from wecp.formats.tables.cells import Row


def read(data: bytes, options: Options) -> Listing:
    """The graph in a workbook. A formula counts as the value that was saved with it."""
    with damaged("xlsx"), warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        filled = [(sheet.title, rows) for sheet in shown if (rows := _rows(sheet))]
    if not filled:
        raise InputError("the workbook is empty")
    title, rows = max(filled, key=lambda sheet: _promise(*sheet))
    if len(filled) > 1:
        options.warn(f"of {len(filled)} sheets, only {title!r} was read")
    listing = shape.read(rows, options)
    return replace(listing, format=f"{listing.format} (xlsx sheet {title!r})")


def _promise(title: str, rows: list[Row]) -> tuple[bool, bool]:
    """How likely the sheet is to hold the graph: notes take one column."""
    return title.casefold() in ("edges", "links"), len(rows[0].cells) > 1


def _rows(sheet: Any) -> list[Row]:
    """The rows that hold anything, made equally long and without an empty margin on the left."""
    sheet.reset_dimensions()  # the saved ones are often wrong
    rows = [Row(line, list(map(_text, values))) for line, values in enumerate(sheet.values, 1)]
    rows = [row for row in rows if row.width]
    left = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    right = max((row.width for row in rows), default=0)
    return [Row(line, (cells + [""] * right)[left:right]) for line, cells in rows]


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())
