"""The deadline of a run: one point in time, which all its phases share and check."""

import math
import time

from wecp.runtime import ctrl_c

#: The note of a result that the deadline cut short.
OUT_OF_TIME = "the time limit was reached"

#: Seconds that verifying and writing an answer take for each of its cliques.
SECONDS_PER_CLIQUE = 9e-6
#: Further seconds for each pair of vertices within those cliques.
SECONDS_PER_PAIR = 2.5e-7

#: Seconds by which verifying and writing may overrun the deadline.
SECONDS_LATE = 0.5


class OutOfTime(Exception):
    """Raised by `Deadline.check`. `solve` catches it and returns the best so far."""


class Deadline:
    """The moment `seconds` from now, or never."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    def __reduce__(self) -> tuple[type["Deadline"], tuple[float | None]]:
        """Pickle it as the time that is left, since another machine has another clock."""
        return Deadline, (self.left(),)

    def left(self) -> float | None:
        """The seconds that remain, or None for no limit."""
        return None if self._end == math.inf else max(0.0, self._end - time.monotonic())

    def earlier(self, seconds: float) -> "Deadline":
        """Return a deadline `seconds` before this one, or before now if this one has passed."""
        left = self.left()
        return Deadline(None if left is None else left - seconds)

    def in_time_for(self, cliques: int, pairs: int = 0) -> "Deadline":
        """Return an earlier deadline that leaves time to verify and write an answer.

        The answer has this many cliques, with this many pairs of vertices in them.
        """
        seconds = SECONDS_PER_CLIQUE * cliques + SECONDS_PER_PAIR * pairs
        return self.earlier(max(seconds - SECONDS_LATE, 0))

    def part(self, share: float) -> "Deadline":
        """Return the deadline at which this share of the remaining time has passed."""
        left = self.left()
        return Deadline(None if left is None else left * share)

    def check(self) -> None:
        """Raise `KeyboardInterrupt` if a Ctrl-C is pending, or `OutOfTime` if the time is up."""
        ctrl_c.raise_if_held()
        if time.monotonic() >= self._end:
            raise OutOfTime


NEVER = Deadline()
