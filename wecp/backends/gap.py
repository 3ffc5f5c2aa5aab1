"""The gap between a bound and a solution, and closing it from below."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from wecp.bounds.bound import Bound, Step
from wecp.errors import GaveUp, SolverError
from wecp.instance import Cover
from wecp.ranged import Problem

#: A search's steps, with None wherever it is a good moment to let another search have a turn.
Steps = Iterator[Step | None]


class Spent(GaveUp):
    """The effort is spent. With more, there may be an answer."""


@dataclass
class Gap:
    """No solution has fewer than `lower` cliques, and only one below `upper` is news."""

    instance: Problem
    lower: int
    upper: int
    #: A solution of that many, if one is at hand.
    cover: Cover | None = None

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper

    def take(self, step: Step) -> Step:
        if isinstance(step, Bound):
            self.lower = max(self.lower, step.value)
        elif (size := self.instance.size(step)) < self.upper:
            self.upper, self.cover = size, step
        return step


def as_step(instance: Problem, k: int, answer: Cover | None) -> Step:
    """What an answer to "are k cliques enough?" shows."""
    if answer is not None and (size := instance.size(answer)) > k:
        raise SolverError(f"it gave {size} cliques for k = {k}")
    return Bound(k + 1, "") if answer is None else answer


def ascend(gap: Gap, ask: Callable[[int, int], Cover | None]) -> Steps:
    """Refute one k after another. `ask` takes k and an effort, in units of about half a second."""
    effort = 1
    while gap.is_open:
        try:
            yield gap.take(as_step(gap.instance, gap.lower, ask(gap.lower, effort)))
        except Spent:
            yield None
            effort *= 2
