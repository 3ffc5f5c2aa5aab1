"""What a module of `readers` says of a format."""

from collections.abc import Callable
from typing import NamedTuple

from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions


class Format(NamedTuple):
    #: As `--format` takes it.
    name: str
    #: Lists the edges of a file's content. A text is in UTF-8, with plain line ends.
    read: Callable[[bytes, ReadOptions], Listing]
    #: A regular expression for the beginning of a file that announces this format.
    opening: bytes | None = None
    #: For a file that announces none: whether its content, or its extension, shows this one.
    fits: Callable[[bytes, str], bool] | None = None
    is_binary: bool = False
    #: Whether its lines could also be those of a table, as `--source` or `--header` then says.
    is_like_a_table: bool = False
