"""The budget of a local search, and the share of it that has been spent."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from wecp.runtime.deadline import Deadline

#: The seconds that stand in for a time limit of 0, to avoid a division by zero.
_LEAST_SECONDS = 1e-9


class Effort(NamedTuple):
    """A budget. A search runs until it has done both `work` steps and `sweeps` sweeps.

    A *sweep* is one pass of the search over the graph. The deadline ends the search sooner.
    """

    work: int
    sweeps: int
    deadline: Deadline

    def progress(self, work_done: Callable[[], int]) -> Iterator[float]:
        """Yield the share of the budget that is spent, before each sweep, until it reaches 1.

        `work_done` returns the steps taken so far. The share is the smaller of the shares of the
        steps and of the sweeps, since both must be done, but at least the share of the time used.
        """
        seconds_at_start = self.deadline.left()  # None if there is no time limit
        for sweeps_done in count():
            spent = min(work_done() / max(self.work, 1), sweeps_done / self.sweeps)
            if seconds_at_start is not None:
                seconds_left = self.deadline.left() or 0
                time_used = 1 - seconds_left / max(seconds_at_start, _LEAST_SECONDS)
                spent = max(spent, time_used)
            if spent >= 1:
                return
            yield spent
