"""Writing a file whole or not at all."""

import os
import tempfile
import threading
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from wecp.errors import InputError


@contextmanager
def named_errors(path: Path) -> Iterator[None]:
    """Turn an `OSError` into an `InputError` that names `path`. A broken pipe passes as it is."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Yield a stream whose content replaces `path` if the `with` block ends without an error.

    The stream writes to a temporary file beside `path`, which is then renamed.
    """
    with named_errors(path):
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            with path.open("wb") as stream:
                yield stream
            return
        target = path.resolve()
        # 50 characters of up to 4 bytes each leave room within a name's limit of 255 bytes. No
        # other running thread, of any process, has the same number.
        temporary = target.with_name(f".{target.name[:50]}.{threading.get_native_id()}.part")
        try:
            with temporary.open("wb") as stream:
                if target.exists():  # before writing, since the content may be private
                    temporary.chmod(target.stat().st_mode)
                yield stream
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write the lines to `path` as UTF-8. Each must already end in its line break."""
    with replacing(path) as stream:
        stream.writelines(line.encode() for line in lines)


def check_suffix(path: Path, suffixes: Collection[str]) -> None:
    """Raise `InputError` unless the name of `path` ends in one of these suffixes."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: the name must end in one of {', '.join(suffixes)}")


def check_writable(path: Path) -> None:
    """Raise now the `InputError` that writing `path` would raise after a long run."""
    with named_errors(path):
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if path.is_file() or not path.exists():
            tempfile.TemporaryFile(dir=path.resolve().parent).close()


def writable_folder(folder: Path) -> None:
    """Make `folder` if need be, and raise `InputError` unless files can be written there."""
    with named_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
