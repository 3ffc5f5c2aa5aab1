"""Tell a file's format from its content. Only graph6 with a bad first line needs the name."""

import io
import re

from wecp.errors import InputError
from wecp.formats.graphs import graph6
from wecp.formats.reading.source import check_unpacked, damaged

_OPENINGS = {
    "mtx": rb"(?i)\s*%%?MatrixMarket\b",
    "graphml": rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?graphml[\s>]",
    "gexf": rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?gexf[\s>]",
    "json": rb'(?:\s*//.*+)*+\s*(?:\{\s*["}]|\[\s*[\[{])',
    "gml": rb'(?i)(?:\s*+(?:#.*+|\w++[ \t]++(?:"[^"]*+"|[\d.]++)))*+\s*graph\s*\[',
    "pajek": rb"(?i)(?:\s*%.*+)*+\s*\*(?:vertices|network)\b",
    "dimacs": rb"(?:\s*[c#%].*+)*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d",
    "graph6": rb"\s*>>(?:graph|sparse)6<<",
}
_GRAPH6_NAME = re.compile(r"\.(g6|s6|graph6|sparse6)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_FIRST_WORD = re.compile(rb"\s*(\S+)[ \t]*(?:\n|$)")
_TWO_WORDS = re.compile(rb"[^\s,;][ \t,;]+[^\s,;]")


def binary_format(data: bytes) -> str | None:
    """The format of a file that is not text."""
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Office file; save it as plain .xlsx or .csv")
    if not data.startswith(b"PK\x03\x04"):
        return None
    from zipfile import ZipFile

    with damaged("zip"), ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    check_unpacked(sum(member.file_size for member in members))
    if any(member.filename.startswith("xl/") for member in members):
        return "xlsx"
    if all(member.filename.endswith(".npy") for member in members):
        return "npz"
    raise InputError("this zip archive is neither .xlsx nor .npz; unpack it, or save it as .csv")


def text_format(data: bytes, name: str) -> str | None:
    """The format of a text, or None for a table."""
    if not data or data.isspace():
        raise InputError("it is empty; --format edgelist takes that as the empty graph")
    head = data[: 2**16]
    for format, opening in _OPENINGS.items():
        if re.match(opening, head):
            return format
    if re.match(rb"(?i)\s*<(\?xml|!doctype|html)\b", head):
        raise InputError("this is HTML or XML, but neither GraphML nor GEXF")
    first = _FIRST_WORD.match(data)
    if _GRAPH6_NAME.search(name) or (
        first and graph6.fits(first[1]) and not _TWO_WORDS.search(head)
    ):
        return "graph6"
    return None
