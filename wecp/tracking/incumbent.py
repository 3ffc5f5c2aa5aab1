"""The best that is known of one piece."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wecp.bounds.bound import NO_BOUND, Bound, Draft, Step
from wecp.errors import SolverError
from wecp.instance import Instance, Solution
from wecp.limits import MAX_WEIGHT
from wecp.runtime import switches
from wecp.structures.crossover import crossover
from wecp.structures.drafts import VertexWeights, as_draft, as_solution, excess, in_integers
from wecp.structures.subproblem import Subproblem


@dataclass(eq=False)
class Incumbent:
    """A piece's best cover, its best bound, and its best bound that has a witness."""

    piece: Subproblem
    solution: Solution | None = None
    upper: int | None = None
    bound: Bound = NO_BOUND
    witnessed: Bound = NO_BOUND
    #: While there is no cover: the draft that has come nearest to one, and its overload.
    draft: Solution | None = None
    excess: int = 0

    def __post_init__(self) -> None:
        problem = self.piece.problem
        # With ranges there are no drafts to judge.
        diagonal = problem.diagonal if isinstance(problem, Instance) else np.empty(0, np.int64)
        self.weights = VertexWeights(diagonal, problem.distinct, problem.tolerance)

    @cached_property
    def ceiling(self) -> int:
        return self.piece.problem.ceiling()

    @property
    def closed(self) -> bool:
        return self.upper == self.bound.value

    @property
    def on_trust(self) -> bool:
        return self.witnessed.value < self.bound.value

    @property
    def impossible(self) -> bool:
        return self.solution is None and self.bound.value > self.ceiling

    def take(self, step: Step | Draft) -> None:
        """Keep what is no worse. A draft is crossed with the best so far first."""
        if isinstance(step, Bound):
            self._take_bound(step)
        elif isinstance(step, Draft):
            self._take_draft(step.cliques)
        else:
            self._take_solution(step)
        if self.upper is not None and self.upper < self.bound.value:
            claim = f"the {self.bound.source} says {self.bound.value} cliques"
            raise SolverError(f"{claim}, yet {self.upper} do")

    def _take_bound(self, bound: Bound) -> None:
        if bound.witness and bound.value > self.witnessed.value:
            self.witnessed = bound
        if bound.value > self.bound.value or (
            bound.value == self.bound.value and bound is self.witnessed
        ):
            self.bound = bound

    def _take_solution(self, solution: Solution) -> None:
        size = self.weights.size(solution)
        if self.upper is None or size <= self.upper:
            self.solution, self.upper, self.draft, self.excess = solution, size, None, 0

    def _take_draft(self, draft: Solution) -> None:
        old = self.draft if self.solution is None else in_integers(as_draft(self.solution))
        if old and switches.is_on("crossover") and max((old | draft).values()) <= MAX_WEIGHT:
            with switches.as_a_turn("crossover"):
                draft = crossover(self.weights, old, draft)
        if (solution := as_solution(self.weights, draft)) is not None:
            self._take_solution(solution)
        elif self.solution is None:
            overload = excess(self.weights, draft)
            if self.draft is None or overload <= self.excess:
                self.draft, self.excess = draft, overload
