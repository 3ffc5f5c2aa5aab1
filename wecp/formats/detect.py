"""Tell a file's format from its content and, where that is not enough, from its extension.

A `Format` is recognised in one of two ways. Its `opening` is a regular expression for the first
bytes of a file, and is tried first. Its `fits` is a test of the whole content and the extension.
"""

import pkgutil
import re
from importlib import import_module

from wecp.errors import InputError
from wecp.formats import readers
from wecp.formats.graphs import foreign
from wecp.formats.reading.format import Format

_EXTENSION = re.compile(r"\.(\w+?)(\.(gz|bz2|xz))?$")

#: How many bytes at the start of a file are matched against the openings.
HEAD = 2**16

#: All formats of `readers`, by name. Where two fit a file, the one whose module comes first in
#: the alphabet is taken.
FORMATS: dict[str, Format] = {
    format.name: format
    for module in pkgutil.iter_modules(readers.__path__)
    for format in import_module(f"{readers.__name__}.{module.name}").FORMATS
}


def binary_format(data: bytes) -> str | None:
    """Return the name of the data's binary format, or None if they have none.

    A known format that cannot be read, such as a plain zip archive, raises `InputError`.
    """
    foreign.refuse_binary(data)
    name = opening_format(data[:HEAD], is_binary=True) or _fitting_format(data, "", is_binary=True)
    if name is None and data.startswith(b"PK\x03\x04"):
        raise InputError(
            "this zip archive is neither .xlsx nor .npz; unpack it, or save it as .csv"
        )
    return name


def text_format(data: bytes, name: str) -> str | None:
    """Return the name of a text's format, or None if it is to be read as a table.

    `name` is the file's name. A known format that cannot be read raises `InputError`.
    """
    if not data or data.isspace():
        raise InputError("it is empty; --format edgelist takes that as the empty graph")
    extension = extension_of(name)
    format = opening_format(data[:HEAD])
    if format in (None, "json", "dimacs"):  # other formats begin as these two do
        foreign.refuse_text(data[:HEAD], extension)
    return format or _fitting_format(data, extension, is_binary=False)


def opening_format(head: bytes, is_binary: bool = False) -> str | None:
    """Return the name of the first format whose `opening` matches these first bytes, or None."""
    for format in FORMATS.values():
        if format.is_binary == is_binary and format.opening and re.match(format.opening, head):
            return format.name
    return None


def _fitting_format(data: bytes, extension: str, is_binary: bool) -> str | None:
    """Return the name of the first format whose test `fits` the data pass, or None."""
    for format in FORMATS.values():
        if format.is_binary == is_binary and format.fits and format.fits(data, extension):
            return format.name
    return None


def extension_of(name: str) -> str:
    """Return a file's extension in lower case, ignoring compression: `csv` for `a.CSV.gz`."""
    found = _EXTENSION.search(name.lower())
    return found[1] if found else ""
