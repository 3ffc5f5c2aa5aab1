"""Open a path or a stream, decompress its bytes, and convert text in any encoding to UTF-8."""

import codecs
import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO

from wecp.errors import InputError
from wecp.formats.reading.options import ReadOptions
from wecp.limits import BYTES_PER_BYTE, MAX_UNPACKED_BYTES
from wecp.runtime.system import memory_limit

Source = str | os.PathLike[str] | IO[bytes]

#: Bytes unpacked at a time.
_BLOCK = 2**24

#: The magic bytes of each compression, by the name of the module that unpacks it.
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
#: The byte-order mark of each encoding.
_MARKED_ENCODINGS = {
    "utf-32": rb"\xff\xfe\x00\x00|\x00\x00\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-8": rb"\xef\xbb\xbf",
}
#: UTF-16 without a byte-order mark, which shows as a NUL in every other byte.
_WIDE_ENCODINGS = {"utf-16-le": rb"([^\x00]\x00){3}", "utf-16-be": rb"(\x00[^\x00]){3}"}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w.-]+)""")
#: A whole file inside a Markdown code fence.
_CODE_FENCE = re.compile(rb"\s*```\w*(\n.*\n)```\s*", re.DOTALL)


def name_of(source: Source) -> str:
    """Return the name by which messages refer to the source."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) and name else "input"


@contextmanager
def opened(source: Source) -> Iterator[IO[bytes]]:
    """Yield the source as a binary stream. Input errors in the block get the source's name."""
    try:
        if source == "-":
            yield sys.stdin.buffer
        elif isinstance(source, str | os.PathLike):
            with Path(source).open("rb") as stream:
                yield stream
        elif isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
            raise InputError("expected a path or a file opened in binary mode")
        else:
            yield source
    except OSError as error:
        raise InputError(f"{name_of(source)}: {error.strerror or error}") from error
    except MemoryError:
        raise InputError(f"{name_of(source)}: there is not enough memory to read it") from None
    except InputError as error:
        raise InputError(f"{name_of(source)}: {error}") from error.__cause__


@contextmanager
def read_text(source: Source, encoding: str | None = None) -> Iterator[str]:
    """Yield the source's text, unpacked and decoded. Input errors in the block get its name."""
    with opened(source) as stream:
        options = ReadOptions(name_of(source), encoding=encoding)
        yield plain_text(unpack(stream.read()), options).decode()


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Turn an error in the block into an `InputError` about an unreadable file of this `kind`.

    This wraps calls to libraries, whose errors come in too many types to list.
    """
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind} file: {error}") from error


def check_unpacked(size: int) -> None:
    """Refuse content whose unpacked size in bytes is above the limit, or too large for memory."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")
    room = memory_limit()
    # Reading takes `BYTES_PER_BYTE` bytes of memory for each byte of content.
    if size * BYTES_PER_BYTE > room:
        raise InputError(
            f"it unpacks to at least {size:,} bytes, too many to read in {room / 2**30:.1f} GB"
            " of memory"
        )


def zip_members(data: bytes) -> list[str]:
    """Return the names of the files in a zip archive, or none for other data."""
    if not data.startswith(b"PK\x03\x04"):
        return []
    from zipfile import ZipFile

    with damaged("zip"), ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    check_unpacked(sum(member.file_size for member in members))
    return [member.filename for member in members]


def unpack(data: bytes) -> bytes:
    """Return gzip, bzip2 or xz data decompressed, and any other data unchanged."""
    module = _matching(_COMPRESSIONS, data)
    if module is None:
        return data
    content = io.BytesIO()
    with damaged(module), import_module(module).open(io.BytesIO(data)) as stream:
        while block := stream.read(_BLOCK):
            if len(block) == _BLOCK and block.isspace():
                raise InputError(f"it unpacks to {_BLOCK:,} or more bytes of empty lines in a row")
            content.write(block)
            check_unpacked(content.tell())
    return content.getvalue()


def plain_text(data: bytes, options: ReadOptions) -> bytes:
    """Return the text as UTF-8 in NFC form, with LF line ends and no byte-order mark.

    A Markdown code fence around the whole text is removed.
    """
    declared = _XML_ENCODING.match(data)
    encoding = (
        _matching(_MARKED_ENCODINGS, data)
        or options.encoding
        or _matching(_WIDE_ENCODINGS, data)
        or (declared[1].decode() if declared else None)
    )
    if encoding or not data.isascii():
        text = _decode(data, encoding) if encoding else _decode_unmarked(data, options)
        data = unicodedata.normalize("NFC", text.replace("\ufeff", "")).encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    nul = data.find(b"\0")
    if nul >= 0:
        raise InputError(
            f"line {line_at(data, nul)} holds a NUL byte, so this is no text file;"
            " if it is one, name its encoding with --encoding"
        )
    fenced = _CODE_FENCE.fullmatch(data)
    return fenced[1] if fenced else data


def line_at(data: bytes, offset: int) -> int:
    """Return the number, from 1, of the line that holds the byte at this offset."""
    return data.count(b"\n", 0, offset) + 1


def _matching(patterns: dict[str, bytes], data: bytes) -> str | None:
    """Return the name of the first pattern that the data begins with, or None."""
    return next((name for name, pattern in patterns.items() if re.match(pattern, data)), None)


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = line_at(data, error.start)
        raise InputError(f"line {line} is not {encoding}; name another with --encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; name another with --encoding") from None


def _decode_unmarked(data: bytes, options: ReadOptions) -> str:
    """Decode the data as UTF-8, and read any invalid bytes as Windows-1252, with a warning.

    The guess is safe, since a wrong code page spoils only the spelling of labels.
    """
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        options.warn(
            f"line {line_at(data, error.start)} is not UTF-8 and was read as Windows-1252;"
            " if labels look wrong, name the code page with --encoding"
        )
    # `surrogateescape` turns each invalid byte b into the code point 0xDC00 + b.
    strays = {
        0xDC00 + byte: codecs.decode(bytes([byte]), "cp1252", "ignore") or chr(byte)
        for byte in range(128, 256)
    }
    return data.decode(errors="surrogateescape").translate(strays)
