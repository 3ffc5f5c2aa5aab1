"""Pass the best answer so far to a callback at growing intervals, so a long run can save it."""

import time
from collections.abc import Callable
from typing import Generic, TypeVar

from wecp.runtime.deadline import Deadline

Answer = TypeVar("Answer")

#: The note of an answer that is handed out before the run has ended.
UNFINISHED = "the run was still going when this was saved"

#: The seconds until the first checkpoint is due. Each later wait is twice the last.
FIRST_WAIT = 5.0

#: The seconds at which the waits stop doubling.
LONGEST_WAIT = 60.0

#: Verifying and saving take no more than this share of a run.
SHARE_OF_TIME = 0.05


class Checkpoints(Generic[Answer]):
    """A timer that gets the best answer so far from `make`, and hands it to `keep`.

    `make` returns None while there is no answer.
    """

    def __init__(
        self, keep: Callable[[Answer], None], make: Callable[[], Answer | None], deadline: Deadline
    ) -> None:
        self._keep = keep
        self._make = make
        self._deadline = deadline
        self._wait = FIRST_WAIT
        self._due = time.monotonic() + FIRST_WAIT
        #: The state at the last checkpoint. At first it equals no state.
        self._state = object()

    def tick(self, state: object) -> None:
        """Hand out an answer if one is due, `state` has changed, and the run is not about to end.

        `state` is any value that changes when the answer does.
        """
        began = time.monotonic()
        left = self._deadline.left()
        ends_soon = left is not None and left < self._wait
        if began < self._due or state == self._state or ends_soon:
            return
        self.now()
        self._state = state
        self._wait = min(2 * self._wait, LONGEST_WAIT)
        seconds_taken = time.monotonic() - began
        self._due = began + max(self._wait, seconds_taken / SHARE_OF_TIME)

    def now(self) -> None:
        """Hand out the best answer so far, if there is one."""
        answer = self._make()
        if answer is not None:
            self._keep(answer)
