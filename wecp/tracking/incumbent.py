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
    """A piece's best solution, its best bound, and its best bound that has a witness."""

    piece: Subproblem
    solution: Solution | None = None
    #: The size of `solution`.
    upper: int | None = None
    bound: Bound = NO_BOUND
    witnessed: Bound = NO_BOUND
    #: While there is no solution: the draft that has come nearest to one.
    draft: Solution | None = None
    #: What `draft` gives the vertices beyond their weights, in all.
    excess: int = 0

    def __post_init__(self) -> None:
        problem = self.piece.problem
        # With ranges there are no drafts to judge.
        diagonal = problem.diagonal if isinstance(problem, Instance) else np.empty(0, np.int64)
        self.weights = VertexWeights(diagonal, problem.distinct, problem.tolerance)

    @cached_property
    def ceiling(self) -> int:
        """A size that some solution keeps to, if the piece has any."""
        return self.piece.problem.ceiling()

    @property
    def closed(self) -> bool:
        """Whether the solution is as small as the bound."""
        return self.upper == self.bound.value

    @property
    def on_trust(self) -> bool:
        """Whether the best bound is higher than any witness shows."""
        return self.witnessed.value < self.bound.value

    @property
    def impossible(self) -> bool:
        """Whether the bound shows that the piece has no solution of any size."""
        return self.solution is None and self.bound.value > self.ceiling

    def take(self, step: Step | Draft) -> None:
        """Keep a bound, a solution or a draft, unless the best so far is better.

        Raises `SolverError` if the solution is then smaller than the bound.
        """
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
        """Keep a bound that is higher, or as high and the first to have a witness."""
        if bound.witness and bound.value > self.witnessed.value:
            self.witnessed = bound
        proves_the_best = bound.value == self.bound.value and bound is self.witnessed
        if bound.value > self.bound.value or proves_the_best:
            self.bound = bound

    def _take_solution(self, solution: Solution) -> None:
        """Keep a solution that is no larger than the best so far."""
        size = self.weights.size(solution)
        if self.upper is None or size <= self.upper:
            self.solution = solution
            self.upper = size
            self.draft = None
            self.excess = 0

    def _take_draft(self, draft: Solution) -> None:
        """Cross a draft with the best so far, and take the solution that it then makes.

        While there is no solution, a draft is kept if its excess is no more than the last one's.
        """
        old = self.draft if self.solution is None else in_integers(as_draft(self.solution))
        if old and switches.is_on("crossover") and max((old | draft).values()) <= MAX_WEIGHT:
            with switches.as_a_turn("crossover"):
                draft = crossover(self.weights, old, draft)
        solution = as_solution(self.weights, draft)
        if solution is not None:
            self._take_solution(solution)
        elif self.solution is None:
            overload = excess(self.weights, draft)
            if self.draft is None or overload <= self.excess:
                self.draft = draft
                self.excess = overload
