"""Tables in text: CSV and its kin, SNAP, KONECT, and the edge lists that wecp writes."""

import re
from dataclasses import replace
from urllib.parse import unquote

import numpy as np

from wecp.errors import InputError
from wecp.formats.graphs import literals
from wecp.formats.graphs.kernels import read_heading
from wecp.formats.graphs.writer import ESCAPED, MARK
from wecp.formats.reading.format import Format
from wecp.formats.reading.grid import SETS_HINT
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.source import line_at
from wecp.formats.tables.comments import with_marked_labels
from wecp.formats.tables.reading import read_table
from wecp.formats.tables.separator import sniffed
from wecp.formats.tables.text import SEPARATORS, Text

_KONECT = re.compile(rb"% ?(sym|asym|bip)\b")
_SPACED_RANGE = re.compile(
    r"(?m)^(?![#%]).*?(?<!\S)((?:[<>]=?|≤|≥) +\d\S*|\d[\d.]*(?: +\.\. *|\.\. +)\d\S*)".encode()
)
_LEADING_COMMENTS = re.compile(rb"(\s*#.*)*")


def read(data: bytes, options: ReadOptions) -> Listing:
    """The edge list or the matrix in the text."""
    leading = _LEADING_COMMENTS.match(data)
    comments = leading[0].decode() if leading else ""
    kernel = read_heading(data)
    marks = {line.strip("# \t") for line in comments.split("\n")}
    if kernel or MARK in marks or ESCAPED in marks:
        as_written = any(row.numbers[2:] == [True] for row in Text(data, " ", ("#",)).sample()[:1])
        options = replace(options, format="edgelist", header=False if as_written else None)
    elif options.format != "matrix" and literals.fits(data):
        return literals.read(data, options)

    if ESCAPED in marks:
        text = Text(data, comments=("#",))
    else:
        text = with_marked_labels(sniffed(data), options)
    konect = _KONECT.match(data)
    try:
        listing = _konect(text, konect[1], options) if konect else read_table(text, options)
    except InputError:
        _check_ranges(text)
        raise
    name = f"{listing.format} ({SEPARATORS[text.separator]})"
    if kernel and kernel.k is not None:
        name = f"kernel that holds for k up to {kernel.k}"
    if ESCAPED in marks:
        listing = replace(listing, labels=[_unescape(str(label)) for label in listing.labels])
        if len(set(listing.labels)) < len(listing.labels):
            raise InputError("a label is percent-encoded in two ways")
    return replace(listing, format=name, decimal_comma=text.separator == ";")


def _check_ranges(text: Text) -> None:
    """Name a range that has fallen apart into several cells."""
    if text.separator == " " and (found := _SPACED_RANGE.search(text.data)):
        spaced = found[1].decode()
        raise InputError(
            f"line {line_at(text.data, found.start())}: white space separates the fields here,"
            f" so write the range {spaced!r} without it, as {spaced.replace(' ', '')!r}"
        ) from None


def _konect(text: Text, kind: bytes, options: ReadOptions) -> Listing:
    """KONECT has no header. Its third column is the weight, and a fourth is a time."""
    if kind == b"bip" and not options.format:
        raise InputError(
            f"line 1: a bipartite KONECT file numbers each side from 1; {SETS_HINT},"
            " and --format edgelist takes equal numbers for one vertex"
        )
    timed = any(row.width > 3 for row in text.sample()[:1]) and options.weight is None
    options = replace(options, format="edgelist", weight="3" if timed else options.weight)
    listing = read_table(text, options)
    arcs = np.ones(len(listing.tails), bool) if kind == b"asym" else None
    return replace(listing, format="KONECT edge list", arcs=arcs)


def _unescape(label: str) -> str:
    try:
        return "" if label == "%" else unquote(label, errors="surrogatepass")
    except UnicodeDecodeError:
        raise InputError(f"the label {label!r} is not percent-encoded UTF-8") from None


FORMATS = [
    Format("edgelist", read, opening=rb"(?:\s*#.*+)*?\s*# wecp (?:edge list|kernel, format)"),
    Format("matrix", read),
]
