"""The gap between a bound and a solution."""

from collections.abc import Iterator
from dataclasses import dataclass

from wecp.bounds.bound import Bound, Step
from wecp.instance import Solution
from wecp.ranged import Problem

#: A search's bounds and solutions, with None wherever another search may have a turn.
Steps = Iterator[Step | None]


@dataclass
class Gap:
    """The numbers of cliques that are still open for an instance.

    No solution has fewer than `lower` cliques, and only a solution below `upper` is an improvement.
    """

    instance: Problem
    lower: int
    upper: int
    #: A solution of `upper` cliques, if one is at hand.
    solution: Solution | None = None

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper

    def take(self, step: Step) -> Step:
        """Narrow the gap by a bound or a solution, if that is better. Return the step as it is."""
        if isinstance(step, Bound):
            self.lower = max(self.lower, step.value)
            return step
        size = self.instance.size(step)
        if size < self.upper:
            self.upper = size
            self.solution = step
        return step
