"""Excel workbooks: an edge list or a matrix on the sheet Edges, or on the first with a table."""

import io
import re
import unicodedata
import warnings
from dataclasses import replace
from typing import Any

from wecp.errors import InputError
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.numbers import UNCOMPUTED
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.source import damaged, zip_members
from wecp.formats.tables.reading import read_table
from wecp.formats.tables.table import Row, Rows

#: The title of a sheet, a row and a column, from 0.
Address = tuple[str, int, int]

#: A workbook's `calcId` names the version of Excel that computed its formulas. Scripts that write
#: a workbook without computing them put this number there.
_UNCALCULATED = 124519


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of the edge list or the matrix in a workbook."""
    title, rows = sheet_rows(data, options)
    listing = read_table(Rows(rows), options)
    return replace(listing, format=f"{listing.format} (xlsx sheet {title!r})")


def sheet_rows(data: bytes, options: ReadOptions) -> tuple[str, list[Row]]:
    """Return the title and the rows of the sheet to read. A formula counts as its saved value."""
    from openpyxl import load_workbook

    with damaged("xlsx"), warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = _formulas(data)
        merged = _merged(data)
        zero_is_unsaved = getattr(book.calculation, "calcId", None) == _UNCALCULATED
        sheets = [
            (sheet, _rows(sheet, formulas, merged, zero_is_unsaved)) for sheet in book.worksheets
        ]
    filled = [(sheet, rows) for sheet, rows in sheets if rows]
    shown = [(sheet.title, rows) for sheet, rows in filled if sheet.sheet_state == "visible"]
    if not shown:
        raise InputError("the workbook is empty")
    title, rows = max(shown, key=lambda sheet: _preference(*sheet))
    if len(filled) > 1:
        options.warn(f"of {len(filled)} sheets, only {title!r} was read")
    return title, rows


def _preference(title: str, rows: list[Row]) -> tuple[bool, bool]:
    """Return a key that is largest for the sheet most likely to hold the graph.

    The title counts first, and then having several columns, since notes take one.
    """
    return title.casefold() in ("edges", "links"), len(rows[0].cells) > 1


def _sheets_if_tagged(tag: bytes, data: bytes, read_only: bool) -> list[Any]:
    """Return all sheets with their formulas, loaded anew, if any has this XML tag; else none."""
    from zipfile import ZipFile

    from openpyxl import load_workbook

    with ZipFile(io.BytesIO(data)) as archive:
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        if not any(re.search(rb"<(\w+:)?%b[ >]" % tag, archive.read(name)) for name in sheets):
            return []
    return list(load_workbook(io.BytesIO(data), read_only=read_only).worksheets)


def _formulas(data: bytes) -> set[Address]:
    """Return the cells that hold a formula."""
    return {
        (sheet.title, y, x)
        for sheet in _sheets_if_tagged(b"f", data, read_only=True)
        for y, cells in enumerate(_cells(sheet))
        for x, cell in enumerate(cells)
        if cell.data_type == "f"
    }


def _merged(data: bytes) -> set[Address]:
    """Return the cells that are merged with the one above, in areas of one column."""
    return {
        (sheet.title, y, area.min_col - 1)
        for sheet in _sheets_if_tagged(b"mergeCell", data, read_only=False)
        for area in sheet.merged_cells.ranges
        if area.min_col == area.max_col
        # openpyxl counts from 1 and `y` from 0, so these are all rows of the area but its first.
        for y in range(area.min_row, area.max_row)
    }


def _cells(sheet: Any) -> Any:
    """Return the cells of a sheet, row by row."""
    sheet.reset_dimensions()  # the saved ones are often wrong
    return sheet.rows


def _rows(
    sheet: Any, formulas: set[Address], merged: set[Address], zero_is_unsaved: bool
) -> list[Row]:
    """Return the sheet's rows as text, without empty rows and margins.

    A merged cell repeats the one above. A formula without a saved value becomes `UNCOMPUTED`: a
    script saves one with no value or, if `zero_is_unsaved`, with 0.
    """
    rows: list[Row] = []
    for y, cells in enumerate(_cells(sheet)):
        texts = [_text(cell.value) for cell in cells]
        if formulas or merged:
            for x, cell in enumerate(cells):
                address = sheet.title, y, x
                if address in formulas:
                    # A formula whose saved result is "" has the value None too, but its type is
                    # text. One with nothing saved has the default type "n", for number.
                    has_no_value = cell.value is None and cell.data_type == "n"
                    if has_no_value or (zero_is_unsaved and cell.value == 0):
                        texts[x] = UNCOMPUTED
                if address in merged:
                    row_above = rows[-1]
                    texts[x] = row_above.cell(x)
        rows.append(Row(y + 1, texts))
    return _trimmed(rows)


def _trimmed(rows: list[Row]) -> list[Row]:
    """Return the rows that hold anything, made equally long and without an empty left margin."""
    rows = [row for row in rows if row.width]
    first_filled = (next(x for x, cell in enumerate(row.cells) if cell) for row in rows)
    left = min(first_filled, default=0)
    right = max((row.width for row in rows), default=0)
    return [Row(line, (cells + [""] * right)[left:right]) for line, cells in rows]


def _text(value: object) -> str:
    """Return a cell's value as text, with 2.0 as 2 and with composed accents."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())


def _fits(data: bytes, _: str) -> bool:
    """Whether the data are a zip archive with the folder of a workbook."""
    return any(name.startswith("xl/") for name in zip_members(data))


FORMATS = [Format("xlsx", read, fits=_fits, is_binary=True)]
