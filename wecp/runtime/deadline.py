"""One point in time that every phase of a run keeps to."""

import math
import time

from wecp.runtime import ctrl_c

#: The note of a result that the deadline cut short.
OUT_OF_TIME = "the time limit was reached"

#: Seconds that verifying and writing an answer take for each of its cliques.
SECONDS_A_CLIQUE = 9e-6
#: The same for each pair in them.
SECONDS_A_PAIR = 2.5e-7

#: So much of that may come after the deadline.
SECONDS_LATE = 0.5


class OutOfTime(Exception):
    """Raised by `Deadline.check`. `solve` catches it and returns the best so far."""


class Deadline:
    """The moment `seconds` from now, or never."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    def __reduce__(self) -> tuple[type["Deadline"], tuple[float | None]]:
        """It travels as the time that is left, since another machine has another clock."""
        return Deadline, (self.left(),)

    def left(self) -> float | None:
        """The seconds that remain, or None for no limit."""
        return None if self._end == math.inf else max(0.0, self._end - time.monotonic())

    def earlier(self, seconds: float) -> "Deadline":
        """A deadline so much before this one, or if that has passed, before now."""
        left = self.left()
        return Deadline(None if left is None else left - seconds)

    def in_time_for(self, cliques: int, pairs: int = 0) -> "Deadline":
        """When a search must end, so that an answer of this size is out by about this deadline."""
        seconds = SECONDS_A_CLIQUE * cliques + SECONDS_A_PAIR * pairs
        return self.earlier(max(seconds - SECONDS_LATE, 0))

    def part(self, share: float) -> "Deadline":
        """The moment when this share of the time that remains has passed."""
        left = self.left()
        return Deadline(None if left is None else left * share)

    def check(self) -> None:
        """Raise `OutOfTime` if the moment has come, or a Ctrl-C that was held back."""
        ctrl_c.raise_if_held()
        if time.monotonic() >= self._end:
            raise OutOfTime


NEVER = Deadline()
