"""Filling Numba's disk cache in the background, when a run has found it cold.

The cache is *cold* if a worker process has had to compile. A run that ends before its compiling
does leaves the rest to a background process. Without that, runs with a short time limit would each
begin the same work and never finish it. A later run that has to compile kills the background
process, which would only compete for the cores, and starts it again afterwards.

The background process holds a lock on a file, and writes its process id there.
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

#: The niceness of a process that gives way to all others.
LOWEST_PRIORITY = 19

#: Set in the parent once a worker that has had to compile is killed or has finished its job.
cache_was_cold = threading.Event()

#: In a worker, its temporary folder. None in any other process.
folder: Path | None = None


def note_compiling() -> None:
    """In a worker, mark the cache as cold, and kill the background compiler if one is running.

    It does nothing outside a worker, or if the mark is there already.
    """
    if folder is not None and not (folder / MARK).exists():
        (folder / MARK).touch()
        with contextlib.suppress(OSError, ValueError), _lock_file().open() as lock:
            # A shared lock fails only against the background process, not against other workers.
            # So an id that a killed process has left in the file is not taken for a live one.
            if not _try_lock(lock.fileno(), fcntl.LOCK_SH):
                os.kill(int(lock.read()), signal.SIGKILL)


def finish_later(module: str) -> None:
    """If the cache was cold, start the module's `compile_all` in a detached process."""
    if not cache_was_cold.is_set():
        return
    cache_was_cold.clear()
    # The script gets this process's `sys.path` as its arguments, and so imports the same wecp.
    script = (
        f"import sys; sys.path[:] = sys.argv[1:]; import {module} as target, {__name__} as runner; "
        f"runner.{run_exclusively.__name__}(target.compile_all)"
    )
    # The shell starts its arguments in the background and exits, which leaves no child here to be
    # waited for. "wecp" only fills the place of the shell's own name, `$0`.
    shell = ["/bin/sh", "-c", '"$@" &', "wecp"]
    with contextlib.suppress(OSError):
        subprocess.run(
            [*shell, sys.executable, "-c", script, *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            check=False,
        )


def run_exclusively(compile_all: Callable[[], None]) -> None:
    """Run `compile_all` at the lowest priority, unless another process holds the lock."""
    os.nice(LOWEST_PRIORITY)
    # On Linux that may count only within this process's session, which has a niceness of its own.
    with contextlib.suppress(OSError):
        Path("/proc/self/autogroup").write_text(str(LOWEST_PRIORITY))
    _lock_file().parent.mkdir(parents=True, exist_ok=True)
    with _lock_file().open("a") as lock:
        if _try_lock(lock.fileno(), fcntl.LOCK_EX):
            lock.truncate(0)
            print(os.getpid(), file=lock, flush=True)
            compile_all()
            lock.truncate(0)


def _try_lock(descriptor: int, kind: int) -> bool:
    """Try to take a shared or an exclusive lock, and return whether that worked."""
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _lock_file() -> Path:
    """Return the path of the lock file. Each host and each installation of wecp has its own."""
    default = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "wecp")
    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or default)
    package = zlib.crc32(f"{socket.gethostname()} {__file__}".encode())
    return cache / f"compiling-{package:08x}.lock"
