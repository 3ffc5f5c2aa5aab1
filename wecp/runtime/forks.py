"""Workers as copies of this process, which saves them a third of a second of imports."""

import contextlib
import os
import resource
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import IO

from wecp.runtime.system import PROCESS

#: A copy would keep alive what this process frees, so a larger one, in kilobytes, starts afresh.
LARGEST = 150_000


def are_possible() -> bool:
    """Return whether this process is small, has one thread, and is the command itself.

    A caller's locks and files are unknown, and would be copied too.
    """
    alone = sys.platform == "linux" and PROCESS.is_command and threading.active_count() == 1
    return alone and resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < LARGEST


@cache
def _keep_to_one_thread() -> None:
    """Limit NumPy to one thread. It is loaded already, so the environment no longer does that."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)


class Fork:
    """A copy of this process, with as much of `subprocess.Popen` as a worker needs."""

    def __init__(self, run: Callable[[], None], output: IO[bytes]) -> None:
        self.returncode: int | None = None
        _keep_to_one_thread()
        theirs, ours = os.pipe()
        pid = os.fork()
        if pid == 0:
            try:
                os.setsid()
                os.close(ours)
                for old, new in (theirs, 0), (output.fileno(), 1), (output.fileno(), 2):
                    os.dup2(old, new)
                run()
            finally:
                os._exit(0)
        os.close(theirs)
        self.pid = pid
        self.stdin = os.fdopen(ours, "wb")

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def wait(self) -> int | None:
        return self._reap(0)

    def _reap(self, flags: int) -> int | None:
        """Return the exit code, if the process has ended. `flags` are those of `waitpid`."""
        with contextlib.suppress(ChildProcessError):
            if self.returncode is None:
                ended, status = os.waitpid(self.pid, flags)
                if ended:
                    self.returncode = os.waitstatus_to_exitcode(status)
        return self.returncode
