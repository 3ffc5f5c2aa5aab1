"""What is known of the machine and of this process: the platform, the cores and the memory."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from wecp.errors import WecpError

_CONTAINER_MEMORY = Path("/sys/fs/cgroup/memory.max")


@dataclass
class Process:
    """What is known of this process."""

    #: Whether it is the `wecp` command, and not a program that calls wecp.
    is_command: bool = False
    #: Whether it solves only one problem, so that workers need not be kept alive for the next.
    asks_once: bool = False


PROCESS = Process()


def require_unix() -> None:
    """Raise `WecpError` unless this is Unix, whose process groups and signals workers need."""
    if sys.platform == "win32" or not hasattr(os, "register_at_fork"):
        raise WecpError("wecp needs Unix; on Windows, run it in WSL (Windows Subsystem for Linux)")


def cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def memory_limit() -> int:
    """Return the usable bytes: the least of the machine's, container's and process's limits."""
    require_unix()
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    if os.access(_CONTAINER_MEMORY, os.R_OK):
        text = _CONTAINER_MEMORY.read_text().strip()
        limits.append(int(text) if text.isdecimal() else 0)
    return min(limit for limit in limits if limit > 0)  # 0 or less stands for no limit
