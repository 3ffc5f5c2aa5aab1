"""Tables in text: CSV and its kin, SNAP, KONECT, and the edge lists that wecp writes."""

import re
from dataclasses import replace
from urllib.parse import unquote

from wecp.errors import InputError
from wecp.formats.graphs import nxlist
from wecp.formats.graphs.writer import ESCAPED, KERNEL_FORMAT, MARK
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import Options
from wecp.formats.tables import shape
from wecp.formats.tables.cells import SEPARATORS, Text

_LEADING_COMMENTS = re.compile(rb"(\s*#.*)*")
_KERNEL = re.compile(r"\s*# wecp kernel, format (\d{1,9})\b(?:, k = (\d+))?")


def read(data: bytes, options: Options) -> Listing:
    """The edge list or the matrix in the text."""
    leading = _LEADING_COMMENTS.match(data)
    comments = leading[0].decode() if leading else ""
    kernel = _KERNEL.match(comments)
    if kernel and int(kernel[1]) > KERNEL_FORMAT:
        raise InputError(
            f"line 1: this kernel has format {kernel[1]}, but this version of wecp reads only"
            f" format {KERNEL_FORMAT}; upgrade wecp"
        )
    marks = {line.strip("# \t") for line in comments.split("\n")}
    if kernel or MARK in marks or ESCAPED in marks:
        options = replace(options, format="edgelist")
    if options.format != "matrix" and nxlist.fits(data):
        return nxlist.read(data, options)

    table = Text(data, comments=("#",)) if ESCAPED in marks else Text.sniff(data)
    listing = shape.read(table, options)
    name = f"{listing.format} ({SEPARATORS[table.separator]})"
    if kernel and kernel[2]:
        name = f"kernel that holds for k up to {kernel[2]}"
    if ESCAPED in marks:
        listing = replace(listing, labels=[_unescape(str(label)) for label in listing.labels])
        if len(set(listing.labels)) < len(listing.labels):
            raise InputError("a label is percent-encoded in two ways")
    return replace(listing, format=name, decimal_comma=table.separator == ";")


def _unescape(label: str) -> str:
    try:
        return "" if label == "%" else unquote(label, errors="surrogatepass")
    except UnicodeDecodeError:
        raise InputError(f"the label {label!r} is not percent-encoded UTF-8") from None
