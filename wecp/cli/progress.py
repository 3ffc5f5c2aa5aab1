"""A live line on the terminal during a long run."""

import sys
import time
from typing import Self

from wecp.cli.common import tell
from wecp.fit import FitProgress
from wecp.tracking.scoreboard import Progress

SECONDS_BEFORE, SECONDS_BETWEEN = 0.7, 0.1


class LiveLine:
    """Shows each `Progress` that it is called with, if standard error is a terminal."""

    def __init__(self, start: float) -> None:
        self.start, self.due, self.shown = start, start + SECONDS_BEFORE, False
        self.terminal = sys.stderr.isatty()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.shown:
            self._write("")

    def __call__(self, progress: Progress | FitProgress) -> None:
        if not self.terminal or (now := time.monotonic()) < self.due:
            return
        self.due, self.shown = now + SECONDS_BETWEEN, True
        self._write(f"{now - self.start:.0f} s  {_state(progress)}  {progress.phase}")

    def _write(self, text: str) -> None:
        tell(f"\r\x1b[K{text}", end="")


def _state(progress: Progress | FitProgress) -> str:
    if isinstance(progress, FitProgress):
        return f"{progress.size:,} cliques"
    upper = "?" if progress.upper is None else f"{progress.upper:,}"
    pieces = f"{progress.pieces_done:,}/{progress.pieces:,} pieces done"
    return f"{progress.lower:,}..{upper} cliques  {pieces}"
