"""The budget of a local search, and the share of it that has been spent."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from wecp.runtime.deadline import Deadline


class Effort(NamedTuple):
    """A budget. A search runs until it has done both `work` steps and `sweeps` sweeps.

    A *sweep* is one pass of the search over the graph. The deadline ends the search sooner.
    """

    work: int
    sweeps: int
    deadline: Deadline

    def progress(self, work_done: Callable[[], int]) -> Iterator[float]:
        """Yield the share of the budget that is spent, before each sweep, until it reaches 1.

        `work_done` returns the steps taken so far. The share of the time counts instead if larger.
        """
        seconds = self.deadline.left()
        for sweeps in count():
            spent = min(work_done() / max(self.work, 1), sweeps / self.sweeps)
            if seconds is not None:
                spent = max(spent, 1 - (self.deadline.left() or 0) / max(seconds, 1e-9))
            if spent >= 1:
                return
            yield spent
