"""The record with which each module of `readers` describes its file format."""

from collections.abc import Callable
from typing import NamedTuple

from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions


class Format(NamedTuple):
    """A file format: how to recognise it and how to read it."""

    #: The name that `--format` takes.
    name: str
    #: Lists the edges in a file's content. Text arrives as UTF-8 with LF line ends.
    read: Callable[[bytes, ReadOptions], Listing]
    #: A regular expression for the beginning of a file that announces this format.
    opening: bytes | None = None
    #: Given the content and the extension of a file that no `opening` matches, says whether the
    #: file has this format.
    fits: Callable[[bytes, str], bool] | None = None
    is_binary: bool = False
    #: Whether such a file could also be a table. `--source` or `--header` then says that it is.
    is_like_a_table: bool = False
