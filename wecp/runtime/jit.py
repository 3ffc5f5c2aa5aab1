"""Numba, set up one way for all compiled code. Import this only where the code is about to run."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile without reference counts, which would cost more than the work. Nothing may allocate.

    The machine code is cached on disk, and runs without the interpreter lock.
    """
    return cast(F, numba.njit(cache=True, nogil=True, _nrt=False)(function))
