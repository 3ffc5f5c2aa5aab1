"""A live line on the terminal during a long run."""

import sys
import time
from typing import Self

from wecp.cli.common import tell
from wecp.tracking.progress import SECONDS_BEFORE, SECONDS_BETWEEN, FitProgress, Progress, in_words


class LiveLine:
    """Shows each `Progress` that it is called with, if standard error is a terminal."""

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
        tell(f"\r\x1b[K{text}", end="")
