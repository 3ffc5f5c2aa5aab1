"""Numba, set up one way for all compiled code. Import this only where the code is about to run.

Compiled code allocates nothing, and so needs no reference counts, which cost more than its work.
The cache knows only the file of a `compiled` function: touch that after changing what it calls.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from wecp.runtime.workers import note_compiling

F = TypeVar("F", bound=Callable[..., Any])

_SETTINGS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """A function that Python calls. Its machine code is cached on disk where that is possible."""
    try:
        return cast(F, numba.njit(cache=True, **_SETTINGS)(function))
    except RuntimeError:
        _Watch.has_cache = False
        return cast(F, numba.njit(**_SETTINGS)(function))


def inner(function: F) -> F:
    """A function that only compiled code may call, which makes it much quicker to compile."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_SETTINGS)(function))


def hot(function: F) -> F:
    """An `inner` function that takes so many arrays that a call would cost more than its work."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_SETTINGS)(function))


def view(function: F) -> F:
    """An `inner` function that returns a slice, which Numba allows only by copying its code."""
    return cast(F, numba.njit(inline="always", **_SETTINGS)(function))


class _Watch(event.Listener):  # type: ignore[misc]
    """Numba reports a compilation only where its cache has failed it."""

    has_cache = True

    def on_start(self, _: object) -> None:
        if self.has_cache:
            note_compiling()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Watch())
