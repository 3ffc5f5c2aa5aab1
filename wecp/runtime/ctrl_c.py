"""Ctrl-C that ends a search, and costs nothing else.

Python raises `KeyboardInterrupt` wherever it happens to be. A finaliser drops it, and an import
may drop it, wrap it in another error, or leave a library half loaded. While an answer is verified
and written, it would lose that answer. In all these places it is held back instead, until a search
checks its deadline or a second Ctrl-C comes.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType

#: What job schedulers and closing terminals send.
TERMINATING = ("SIGTERM", "SIGHUP")

_held = _shielded = False


@contextmanager
def heeded() -> Iterator[None]:
    """Let a Ctrl-C in this block come out of it. A handler of the caller's own stays in charge."""
    with _mode(shielded=False):
        try:
            yield
        finally:
            raise_if_held()


@contextmanager
def shielded() -> Iterator[None]:
    """Hold back a Ctrl-C in this block, for a `heeded` one inside it or for `was_pressed`."""
    outermost = not _shielded
    with _mode(shielded=True):
        try:
            yield
        finally:
            if outermost:
                was_pressed()


@contextmanager
def on_termination() -> Iterator[None]:
    """Take the first SIGTERM or SIGHUP in this block for a Ctrl-C, and ignore later ones."""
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
    """Whether a Ctrl-C has been held back. The caller now answers for it."""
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
    """Handle SIGINT in this block, shielded or not."""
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
    """Handle a signal in this block, if it has its default and so is nobody else's business."""
    with ExitStack() as restore:
        with suppress(ValueError):  # outside the main thread
            if signal.getsignal(number) is default:
                restore.callback(signal.signal, number, signal.signal(number, handler))
        yield


def _pressed(_: int, frame: FrameType | None) -> None:
    """Hold a first Ctrl-C back where it would do harm, and raise any other."""
    global _held
    _held = not _held and (_shielded or _would_lose_it(frame))
    if not _held:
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
