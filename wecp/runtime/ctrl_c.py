"""Ctrl-C that survives imports and finalisers.

Python raises `KeyboardInterrupt` wherever it happens to be. A finaliser drops it, and an import
may drop it, wrap it in another error, or leave a library half loaded. There it is held back
instead, until the next `Deadline.check` or a second Ctrl-C.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_held = False


@contextmanager
def heeded() -> Iterator[None]:
    """A Ctrl-C in this block comes out of it. A handler of the caller's own stays in charge."""
    if not _in_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _pressed)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        raise_if_held()


def raise_if_held() -> None:
    global _held
    if _held and _in_main_thread():
        _held = False
        raise KeyboardInterrupt


def _pressed(_: int, frame: FrameType | None) -> None:
    global _held
    _held = not _held and _would_lose_it(frame)
    if not _held:
        raise KeyboardInterrupt


def _would_lose_it(frame: FrameType | None) -> bool:
    while frame:
        code, frame = frame.f_code, frame.f_back
        if code.co_name == "__del__" or "importlib._bootstrap" in code.co_filename:
            return True
    return False


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
