"""The best answer so far, handed out now and then during a long run."""

import time
from collections.abc import Callable
from typing import Generic, TypeVar

from wecp.runtime.deadline import Deadline

Answer = TypeVar("Answer")

#: The note of such an answer.
UNFINISHED = "the run was still going when this was saved"

#: The first is due after so many seconds. The waits then double, up to the second figure.
FIRST_WAIT, LONGEST_WAIT = 5.0, 60.0

#: Verifying and saving take no more than this share of a run.
SHARE_OF_TIME = 0.05


class Checkpoints(Generic[Answer]):
    """Gives `keep` what `make` returns, unless that is None."""

    def __init__(
        self, keep: Callable[[Answer], None], make: Callable[[], Answer | None], deadline: Deadline
    ) -> None:
        self._keep, self._make, self._deadline = keep, make, deadline
        self._wait, self._due, self._state = FIRST_WAIT, time.monotonic() + FIRST_WAIT, object()

    def tick(self, state: object) -> None:
        """Hand one out if it is due, `state` has changed, and the run is not about to end."""
        began, left = time.monotonic(), self._deadline.left()
        if began < self._due or state == self._state or (left is not None and left < self._wait):
            return
        self.now()
        self._state, self._wait = state, min(2 * self._wait, LONGEST_WAIT)
        self._due = began + max(self._wait, (time.monotonic() - began) / SHARE_OF_TIME)

    def now(self) -> None:
        if (answer := self._make()) is not None:
            self._keep(answer)
