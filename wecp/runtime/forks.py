"""Starting worker processes by `fork`, which saves each a third of a second of imports."""

import contextlib
import os
import resource
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import IO

from wecp.runtime.system import PROCESS

#: Kilobytes of peak memory from which this process no longer forks. A child would keep alive the
#: memory that the parent frees.
MOST_KILOBYTES = 150_000


def are_possible() -> bool:
    """Return whether workers may be forked: on Linux, from a small, single-threaded `wecp` command.

    A program that calls wecp as a library is never forked, since its unknown locks and open files
    would be copied too.
    """
    is_safe = sys.platform == "linux" and PROCESS.is_command and threading.active_count() == 1
    return is_safe and resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < MOST_KILOBYTES


@cache
def _keep_to_one_thread() -> None:
    """Limit NumPy to one thread. It is loaded already, so the environment no longer does that."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)


class Fork:
    """A child process that calls `run` and exits, with the parts of `Popen` that a worker needs.

    The child leads a new session. Its standard input is a pipe from the parent, and its standard
    output and error go to `output`.
    """

    def __init__(self, run: Callable[[], None], output: IO[bytes]) -> None:
        self.returncode: int | None = None
        _keep_to_one_thread()
        read_end, write_end = os.pipe()
        pid = os.fork()
        if pid == 0:
            try:
                os.setsid()
                os.close(write_end)
                for old, new in (read_end, 0), (output.fileno(), 1), (output.fileno(), 2):
                    os.dup2(old, new)
                run()
            finally:
                os._exit(0)
        os.close(read_end)
        self.pid = pid
        self.stdin = os.fdopen(write_end, "wb")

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
