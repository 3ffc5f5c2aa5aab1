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

#: The first line of a KONECT file, with its kind: undirected, directed or bipartite.
_KONECT = re.compile(rb"% ?(sym|asym|bip)\b")

#: A range with a space in it, such as `< 5` or `1 .. 3`, on a line that is no comment.
_SPACED_RANGE = re.compile(
    r"(?m)^(?![#%]).*?(?<!\S)((?:[<>]=?|≤|≥) +\d\S*|\d[\d.]*(?: +\.\. *|\.\. +)\d\S*)".encode()
)

#: The comment lines at the top of a text.
_LEADING_COMMENTS = re.compile(rb"(\s*#.*)*")


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of the edge list or the matrix in the text."""
    # The edge lists that wecp writes begin with the comment `MARK`, or with `ESCAPED` if their
    # labels are percent-encoded. A saved kernel (a reduced graph) has a heading of its own.
    comments = _leading_comments(data)
    kernel = read_heading(data)  # None unless the file is a kernel
    is_escaped = ESCAPED in comments
    if kernel or MARK in comments or is_escaped:
        options = _own_file_options(data, options)
    elif options.format != "matrix" and literals.fits(data):  # edges as Python prints them
        return literals.read(data, options)

    if is_escaped:
        # Only `#` begins a comment here: `%23a b 1` is an edge at the vertex `#a`.
        text = Text(data, comments=("#",))
        listing = _with_unescaped_labels(_read_edges(data, text, options))
    else:
        text = sniffed(data)  # with its separator guessed
        # Decide whether a line such as `#python #java 3` is an edge or a comment.
        text = with_marked_labels(text, options)
        listing = _read_edges(data, text, options)

    if kernel and kernel.k is not None:
        description = f"kernel that holds for k up to {kernel.k}"
    else:
        description = f"{listing.format} ({SEPARATORS[text.separator]})"
    return replace(listing, format=description, decimal_comma=text.separator == ";")


def _own_file_options(data: bytes, options: ReadOptions) -> ReadOptions:
    """Return the options for reading an edge list that wecp wrote.

    The file may have been edited since. So unless its first row is a weighted edge, `header` is
    None, which leaves it to the table reader to detect one.
    """
    header = False if _begins_with_weighted_edge(data) else None
    return replace(options, format="edgelist", header=header)


def _read_edges(data: bytes, text: Text, options: ReadOptions) -> Listing:
    """Return the edges of a KONECT file or of any other table. `text` is `data` as a table."""
    konect = _KONECT.match(data)
    try:
        return _read_konect(text, konect[1], options) if konect else read_table(text, options)
    except InputError:
        _check_ranges(text)  # raises a more helpful error, if a space in a range is the cause
        raise


def _leading_comments(data: bytes) -> set[str]:
    """Return the comment lines at the top of the text, without their `#`."""
    leading = _LEADING_COMMENTS.match(data)
    lines = leading[0].decode() if leading else ""
    return {line.strip("# \t") for line in lines.split("\n")}


def _begins_with_weighted_edge(data: bytes) -> bool:
    """Whether the first row has three cells, of which the third is a weight."""
    rows = Text(data, " ", ("#",)).sample()
    # `numbers` says for each cell whether it is a number or a range.
    return bool(rows) and rows[0].numbers[2:] == [True]


def _check_ranges(text: Text) -> None:
    """Raise an `InputError` if a range such as `1 .. 3` was split into cells at its spaces."""
    if text.separator != " ":
        return
    found = _SPACED_RANGE.search(text.data)
    if found:
        spaced = found[1].decode()
        raise InputError(
            f"line {line_at(text.data, found.start())}: white space separates the fields here,"
            f" so write the range {spaced!r} without it, as {spaced.replace(' ', '')!r}"
        ) from None


def _read_konect(text: Text, kind: bytes, options: ReadOptions) -> Listing:
    """Return the edges of a KONECT file of this `kind`: sym, asym or bip.

    It has no header. Its third column is the weight, and a fourth is a time.
    """
    if kind == b"bip" and not options.format:
        raise InputError(
            f"line 1: a bipartite KONECT file numbers each side from 1; {SETS_HINT},"
            " and --format edgelist takes equal numbers for one vertex"
        )
    has_times = any(row.width > 3 for row in text.sample()[:1])
    third_column = "3"  # as `--weight` takes it, counting from 1
    weight = third_column if has_times and options.weight is None else options.weight
    options = replace(options, format="edgelist", weight=weight)
    listing = read_table(text, options)
    # In a file of the kind asym, every edge is directed.
    arcs = np.ones(len(listing.tails), bool) if kind == b"asym" else None
    return replace(listing, format="KONECT edge list", arcs=arcs)


def _with_unescaped_labels(listing: Listing) -> Listing:
    """Return the listing with its percent-encoded labels decoded."""
    labels = [_unescape(str(label)) for label in listing.labels]
    if len(set(labels)) < len(labels):
        raise InputError("a label is percent-encoded in two ways")
    return replace(listing, labels=labels)


def _unescape(label: str) -> str:
    """Return a percent-encoded label, decoded. A lone `%` is the empty label."""
    try:
        return "" if label == "%" else unquote(label, errors="surrogatepass")
    except UnicodeDecodeError:
        raise InputError(f"the label {label!r} is not percent-encoded UTF-8") from None


FORMATS = [
    # A file is recognised as an edge list if one of its leading comments says that wecp wrote it.
    Format("edgelist", read, opening=rb"(?:\s*#.*+)*?\s*# wecp (?:edge list|kernel, format)"),
    Format("matrix", read),
]
