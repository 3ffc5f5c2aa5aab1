"""The gap between a bound and a solution."""

from collections.abc import Iterator
from dataclasses import dataclass

from wecp.bounds.bound import Bound, Step
from wecp.instance import Solution
from wecp.ranged import Problem

#: A search's steps, with None wherever it is a good moment to let another search have a turn.
Steps = Iterator[Step | None]


@dataclass
class Gap:
    """No solution has fewer than `lower` cliques, and only one below `upper` is news."""

    instance: Problem
    lower: int
    upper: int
    #: A solution of that many, if one is at hand.
    solution: Solution | None = None

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper

    def take(self, step: Step) -> Step:
        if isinstance(step, Bound):
            self.lower = max(self.lower, step.value)
        elif (size := self.instance.size(step)) < self.upper:
            self.upper, self.solution = size, step
        return step
