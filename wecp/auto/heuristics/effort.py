"""How long a local search may take, and how far it has got."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from wecp.runtime.deadline import Deadline


class Effort(NamedTuple):
    """A search takes this much work or these sweeps, whichever is more; less if time is short."""

    work: int
    sweeps: int
    deadline: Deadline

    def progress(self, work_done: Callable[[], int]) -> Iterator[float]:
        """Before each sweep, the share of the effort that is spent."""
        seconds = self.deadline.left()
        for sweeps in count():
            spent = min(work_done() / max(self.work, 1), sweeps / self.sweeps)
            if seconds is not None:
                spent = max(spent, 1 - (self.deadline.left() or 0) / max(seconds, 1e-9))
            if spent >= 1:
                return
            yield spent
