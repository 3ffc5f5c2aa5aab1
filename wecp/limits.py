"""Sizes past which wecp refuses at once, before it allocates."""

import os
import resource
from pathlib import Path

MAX_VERTICES = 100_000_000
MAX_EDGES = 500_000_000

#: The memory that a solve takes for a vertex, even for one without an edge.
BYTES_PER_VERTEX = 80

#: What a compressed file may unpack to, and the memory that reading takes for each of its bytes.
MAX_UNPACKED_BYTES = 8 * 2**30
BYTES_PER_BYTE = 4

#: The heaviest integer weight. Sums over a row then stay far inside 64 bits.
MAX_WEIGHT = 2**36

#: The most digits on either side of the point in a weight for `distinct`.
MAX_DIGITS = 60

#: Entries of a dense matrix: a kernel's weights, or B.
MAX_DENSE_CELLS = 400_000_000

#: Literals of a CNF, and non-zero coefficients of an integer program.
MAX_LITERALS = 150_000_000
MAX_COEFFICIENTS = 20_000_000


def memory_limit() -> int:
    """The bytes that this process may use: the machine's, its container's or its own limit."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    container = Path("/sys/fs/cgroup/memory.max")
    if os.access(container, os.R_OK) and (text := container.read_text().strip()).isdecimal():
        limits.append(int(text))
    return min(limit for limit in limits if limit > 0)
