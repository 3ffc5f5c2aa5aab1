"""Who compiles, when compiled code is missing from the cache.

A run that ends before its compiling does leaves the rest to a process in the background. Without
that, runs with a short limit would each begin the same work and never finish. A later run that has
to compile itself stops that process, which would only compete with it, and starts it again after.
"""

import contextlib
import fcntl
import os
import signal
import socket
import subprocess
import sys
import threading
import zlib
from collections.abc import Callable
from pathlib import Path

#: A worker touches a file of this name in its folder when it has to compile.
MARK = "compiling"

#: Set when a worker that has had to compile is gone or idle.
cache_was_cold = threading.Event()

#: In a worker, its folder.
folder: Path | None = None


def note_compiling() -> None:
    """In a worker, leave word that the cache is cold, and have the cores to oneself."""
    if folder is not None and not (folder / MARK).exists():
        (folder / MARK).touch()
        with contextlib.suppress(OSError, ValueError), _lock_file().open() as lock:
            if not _is_locked_by_us(lock.fileno()):
                os.kill(int(lock.read()), signal.SIGKILL)


def finish_later(module: str) -> None:
    """If the cache was cold, run the module's `compile_all` where it may outlive this process."""
    if not cache_was_cold.is_set():
        return
    cache_was_cold.clear()
    script = (
        f"import sys; sys.path[:] = sys.argv[1:]; import {module} as m, {__name__} as c; "
        "c.alone(m.compile_all)"
    )
    with contextlib.suppress(OSError):
        shell = ["/bin/sh", "-c", '"$@" &', "wecp"]  # leaves no child here to be waited for
        subprocess.run(
            [*shell, sys.executable, "-c", script, *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            check=False,
        )


def alone(compile_all: Callable[[], None]) -> None:
    """Compile at a low priority, unless another process is already filling this cache."""
    os.nice(19)
    with contextlib.suppress(OSError):  # Linux shares out time between sessions first
        Path("/proc/self/autogroup").write_text("19")
    _lock_file().parent.mkdir(parents=True, exist_ok=True)
    with _lock_file().open("a") as lock:
        if _is_locked_by_us(lock.fileno()):
            lock.truncate(0)
            print(os.getpid(), file=lock, flush=True)
            compile_all()
            lock.truncate(0)


def _is_locked_by_us(descriptor: int) -> bool:
    """Try to take the lock, and return whether that worked."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _lock_file() -> Path:
    """Return the file that holds the compiling process's number. Each machine has its own."""
    own = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "wecp")
    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or own)
    package = zlib.crc32(f"{socket.gethostname()} {__file__}".encode())
    return cache / f"compiling-{package:08x}.lock"
