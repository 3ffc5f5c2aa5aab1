"""A live line on the terminal during a long run."""

import sys
import time
from typing import Self

from wecp.cli.common import tell
from wecp.tracking.progress import SECONDS_BEFORE, SECONDS_BETWEEN, FitProgress, Progress, in_words


class LiveLine:
    """A progress callback that keeps rewriting one line of standard error, if that is a terminal.

    The line first appears `SECONDS_BEFORE` after `start`, is updated at most every
    `SECONDS_BETWEEN`, and is erased when the `with` block ends.
    """

    def __init__(self, start: float) -> None:
        self.start = start
        self.due = start + SECONDS_BEFORE
        self.shown = False
        self.terminal = sys.stderr.isatty()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.shown:
            self._write("")

    def __call__(self, progress: Progress | FitProgress) -> None:
        now = time.monotonic()
        if not self.terminal or now < self.due:
            return
        self.due = now + SECONDS_BETWEEN
        self.shown = True
        self._write(f"{now - self.start:.0f} s  {in_words(progress)}")

    def _write(self, text: str) -> None:
        """Erase the current line of the terminal, and write `text` in its place."""
        tell(f"\r\x1b[K{text}", end="")
