"""Tell a file's format from its content and, where that is not enough, from its extension."""

import io
import re

from wecp.errors import InputError
from wecp.formats.graphs import foreign, graph6, metis, neighbours
from wecp.formats.reading.source import check_unpacked, damaged

_OPENINGS = {
    "edgelist": rb"(?:\s*#.*+)*?\s*# wecp (?:edge list|kernel, format)",
    "mtx": rb"(?i)\s*%%?MatrixMarket\b",
    "graphml": rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?graphml[\s>]",
    "gexf": rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?gexf[\s>]",
    "json": rb'(?:\s*//.*+)*+\s*(?:\{\s*["}]|\[\s*\{)',
    "gml": rb'(?i)(?:\s*+(?:#.*+|\w++[ \t]++(?:"[^"]*+"|[\d.]++)))*+\s*graph\s*\[',
    "pajek": rb"(?i)(?:\s*%.*+)*+\s*\*(?:vertices|network|partition|vector)\b",
    "dimacs": rb"(?:\s*[c#%].*+)*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d",
    "graph6": rb"\s*>>(?:graph|sparse)6<<",
}
_EXTENSIONS = {
    **dict.fromkeys(["g6", "s6", "graph6", "sparse6"], "graph6"),
    **dict.fromkeys(["adjlist", "adj"], "adjlist"),
    **{name: name for name in ("sif", "lgl", "metis")},
}
_EXTENSION = re.compile(r"\.(\w+?)(\.(gz|bz2|xz))?$")
_FIRST_WORD = re.compile(rb"\s*(\S+)[ \t]*(?:\n|$)")
_TWO_WORDS = re.compile(rb"[^\s,;][ \t,;]+[^\s,;]")


def binary_format(data: bytes) -> str | None:
    """The format of a file that is not text."""
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return "parquet"
    foreign.refuse_binary(data)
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
    extension, format = extension_of(name), opening_format(head)
    if format in (None, "json", "dimacs"):
        foreign.refuse_text(head, extension)
    if format:
        return format
    first = _FIRST_WORD.match(data)
    if first and graph6.fits(first[1]) and not _TWO_WORDS.search(head):
        return "graph6"
    if metis.fits(data, extension):
        return "metis"
    return _EXTENSIONS.get(extension) or neighbours.format_of(head)


def opening_format(head: bytes) -> str | None:
    """The format of a text that announces it in its first lines."""
    return next((name for name, opening in _OPENINGS.items() if re.match(opening, head)), None)


def extension_of(name: str) -> str:
    """A file's extension in lower case, under that of any compression."""
    found = _EXTENSION.search(name.lower())
    return found[1] if found else ""
