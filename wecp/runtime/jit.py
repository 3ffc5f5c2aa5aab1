"""The decorators that compile functions with Numba, all with the same settings.

`compiled` is for functions that Python calls, and caches them on disk. `inner`, `hot` and `view`
are for functions that only compiled code calls. Compiled code allocates nothing, so Numba's
reference counting (`_nrt`) is off; it would cost more than the work itself.

Importing Numba is slow, so import this module only where the code is about to run.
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
    # Numba keys its cache by the function's name, and notices changes only in the function's own
    # file. Even then it first unpickles the old index, which fails if a class of that file is gone.
    # So the name gets a hash of all that the machine code depends on.
    sources = _source(__file__) + _source(function.__code__.co_filename)
    dependencies = b"".join(_dependencies(function.__module__, set()))
    digest = hashlib.sha256(sources + dependencies).hexdigest()
    function.__qualname__ += f"_{digest[:12]}"
    try:
        dispatcher = numba.njit(cache=True, **_SETTINGS)(function)
    except RuntimeError:  # Numba has no folder for its cache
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
    """Patch a function's cache to load code without first importing all that Numba could compile.

    Those imports take half a second, and code that allocates nothing needs none of them.
    """
    load = getattr(cache, "_load_overload", None)
    if load:
        cache.load_overload = load


def _save_if_possible(cache: Any) -> None:
    """Patch a function's cache to ignore a failure to write, as on a full disk."""
    save = cache.save_overload

    def try_to_save(*code: object) -> None:
        with suppress(OSError):
            save(*code)

    cache.save_overload = try_to_save


def inner(function: F) -> F:
    """Compile a function that only compiled code may call. It needs no wrapper for Python."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_SETTINGS)(function))


def hot(function: F) -> F:
    """Like `inner`, but inline the function. Use it where passing its arrays costs too much."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_SETTINGS)(function))


def view(function: F) -> F:
    """Like `inner`, for a function that returns a slice, which Numba allows only if inlined."""
    return cast(F, numba.njit(inline="always", **_SETTINGS)(function))


def _dependencies(module: str, seen: set[str]) -> Iterator[bytes]:
    """Yield, as bytes to hash, what Numba may build into the machine code of a module.

    That is the module's constants, and the source of each module from which it imports a compiled
    function or a named tuple, recursively. `seen` holds the modules that have been visited.
    """
    seen.add(module)
    for name, value in vars(sys.modules[module]).items():
        is_code = is_jitted(value) or (isinstance(value, type) and issubclass(value, tuple))
        if is_code and value.__module__ not in seen:
            yield _source(sys.modules[value.__module__].__file__ or "")
            yield from _dependencies(value.__module__, seen)
        elif isinstance(value, int | float | tuple):
            yield f"{name}={value!r}".encode()


class _Watch(event.Listener):  # type: ignore[misc]
    """A listener that reports a cold cache when Numba compiles, as it does only on a miss."""

    #: False if Numba cannot cache at all, so that there is no cache to fill.
    has_cache = True

    def on_start(self, _: object) -> None:
        if self.has_cache:
            note_compiling()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Watch())
