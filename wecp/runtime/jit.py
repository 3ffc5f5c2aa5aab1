"""Numba, set up one way for all compiled code. Import this only where the code is about to run.

Compiled code allocates nothing, and so needs no reference counts, which cost more than its work.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import is_jitted

from wecp.runtime.compiling import note_compiling

F = TypeVar("F", bound=Callable[..., Any])

_SETTINGS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """Compile a function that Python calls. Its machine code is cached on disk where possible."""
    # Numba files the code under the function's name, and watches only the function's own file.
    # Even then it first unpickles the old index, which fails if a class of that file is gone.
    sources = _source(__file__) + _source(function.__code__.co_filename)
    ingredients = b"".join(_ingredients(function.__module__, set()))
    digest = hashlib.sha256(sources + ingredients).hexdigest()
    function.__qualname__ += f"_{digest[:12]}"
    try:
        dispatcher = numba.njit(cache=True, **_SETTINGS)(function)
    except RuntimeError:
        _Watch.has_cache = False
        return cast(F, numba.njit(**_SETTINGS)(function))
    if is_jitted(dispatcher):  # not so under NUMBA_DISABLE_JIT
        _load_lightly(dispatcher._cache)
        _save_if_possible(dispatcher._cache)
    return cast(F, dispatcher)


def _source(file: str) -> bytes:
    """Return a file's bytes, or none if it cannot be read. Numba then caches nothing either."""
    try:
        return Path(file).read_bytes()
    except OSError:
        return b""


def _load_lightly(cache: Any) -> None:
    """Let the cache load code without first importing all that Numba could compile.

    That takes half a second. Code that allocates nothing needs none of it.
    """
    if load := getattr(cache, "_load_overload", None):
        cache.load_overload = load


def _save_if_possible(cache: Any) -> None:
    """Let code run uncached where Numba cannot write it, as on a full disk."""
    save = cache.save_overload

    def try_to_save(*code: object) -> None:
        with suppress(OSError):
            save(*code)

    cache.save_overload = try_to_save


def inner(function: F) -> F:
    """Compile a function that only compiled code may call, which is much quicker."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_SETTINGS)(function))


def hot(function: F) -> F:
    """Compile an `inner` function into its callers, where passing its arrays costs too much."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_SETTINGS)(function))


def view(function: F) -> F:
    """Compile an `inner` function that returns a slice, which Numba allows only by copying it."""
    return cast(F, numba.njit(inline="always", **_SETTINGS)(function))


def _ingredients(module: str, seen: set[str]) -> Iterator[bytes]:
    """What a module may bake into machine code: constants, callees, and the fields of tuples."""
    seen.add(module)
    for name, value in vars(sys.modules[module]).items():
        is_code = is_jitted(value) or (isinstance(value, type) and issubclass(value, tuple))
        if is_code and value.__module__ not in seen:
            yield _source(sys.modules[value.__module__].__file__ or "")
            yield from _ingredients(value.__module__, seen)
        elif isinstance(value, int | float | tuple):
            yield f"{name}={value!r}".encode()


class _Watch(event.Listener):  # type: ignore[misc]
    """Notes that the cache is cold: Numba reports a compilation only where its cache has failed."""

    has_cache = True

    def on_start(self, _: object) -> None:
        if self.has_cache:
            note_compiling()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Watch())
