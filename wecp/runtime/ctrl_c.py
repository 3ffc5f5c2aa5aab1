"""Handling Ctrl-C so that it stops a search, but loses no answer and breaks no import.

Python raises `KeyboardInterrupt` wherever it happens to be. A finaliser drops the exception, and an
import may drop it, wrap it in another error, or leave a library half loaded. While an answer is
verified and written, the exception would lose that answer.

In all these places a Ctrl-C is *held*: a flag is set, and nothing is raised until a search checks
its deadline or a second Ctrl-C comes. Code in a `shielded` block always holds the first Ctrl-C.
Code in a `heeded` block holds it only during a finaliser or an import.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType

#: What job schedulers and closing terminals send.
TERMINATING = ("SIGTERM", "SIGHUP")

#: Whether a Ctrl-C has come that is not yet raised or reported.
_held = False
#: Whether the innermost of the `shielded` and `heeded` blocks is a `shielded` one.
_shielded = False


@contextmanager
def heeded() -> Iterator[None]:
    """Let Ctrl-C raise `KeyboardInterrupt` in this block, at the latest when the block ends.

    If the calling program has installed its own SIGINT handler, that is left in place.
    """
    with _mode(shielded=False):
        try:
            yield
        finally:
            raise_if_held()


@contextmanager
def shielded() -> Iterator[None]:
    """Hold a first Ctrl-C in this block, and do not raise it.

    A `heeded` block inside raises it, and `was_pressed` reports it. If neither does, it is
    discarded when the outermost shielded block ends.
    """
    outermost = not _shielded
    with _mode(shielded=True):
        try:
            yield
        finally:
            if outermost:
                was_pressed()  # discards it


@contextmanager
def on_termination() -> Iterator[None]:
    """Treat the first SIGTERM or SIGHUP in this block as a Ctrl-C, and ignore later ones."""
    numbers = [getattr(signal, name) for name in TERMINATING]

    def terminated(number: int, frame: FrameType | None) -> None:
        for each in numbers:
            if signal.getsignal(each) is terminated:
                signal.signal(each, lambda *_: None)
        if not _held:
            _pressed(number, frame)

    with ExitStack() as handlers:
        for number in numbers:
            handlers.enter_context(_handling(number, signal.SIG_DFL, terminated))
        yield


def was_pressed() -> bool:
    """Return whether a Ctrl-C is held, and clear it. Outside the main thread, return False."""
    global _held
    if not _in_main_thread():
        return False
    pressed = _held
    _held = False
    return pressed


def raise_if_held() -> None:
    """Raise a Ctrl-C that was held back, unless this code is shielded."""
    if not _shielded and was_pressed():
        raise KeyboardInterrupt


@contextmanager
def _mode(shielded: bool) -> Iterator[None]:
    """Install our SIGINT handler and set `_shielded` for this block, if in the main thread."""
    global _shielded
    if not _in_main_thread():
        yield
        return
    before = _shielded
    _shielded = shielded
    try:
        with _handling(signal.SIGINT, signal.default_int_handler, _pressed):
            yield
    finally:
        _shielded = before


@contextmanager
def _handling(
    number: int, default: object, handler: Callable[[int, FrameType | None], None]
) -> Iterator[None]:
    """Install `handler` for this block, but only if the signal's handler is still `default`."""
    with ExitStack() as restore:
        with suppress(ValueError):  # outside the main thread
            if signal.getsignal(number) is default:
                previous = signal.signal(number, handler)
                restore.callback(signal.signal, number, previous)
        yield


def _pressed(_: int, frame: FrameType | None) -> None:
    """Handle a Ctrl-C: hold it if it is the first and raising is unsafe, and otherwise raise."""
    global _held
    is_first = not _held
    if is_first and (_shielded or _would_lose_it(frame)):
        _held = True
    else:
        _held = False
        raise KeyboardInterrupt


def _would_lose_it(frame: FrameType | None) -> bool:
    """Return whether a finaliser or an import is on the stack."""
    while frame:
        code, frame = frame.f_code, frame.f_back
        if code.co_name == "__del__" or "importlib._bootstrap" in code.co_filename:
            return True
    return False


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
