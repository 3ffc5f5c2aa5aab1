"""Keep the best solution and lower bound of one *piece*: a subgraph that is solved by itself.

A bound's *witness* is data from which it can be checked without a search. A *draft* is a set of
weighted cliques that add up to the edge weights, but may miss the vertex weights. Its *excess* is
the total by which it exceeds those.
"""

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
    #: The highest bound, with or without a witness.
    bound: Bound = NO_BOUND
    #: The highest bound that has a witness.
    witnessed: Bound = NO_BOUND
    #: While there is no solution: the draft of least excess so far.
    draft: Solution | None = None
    #: The excess of `draft`.
    excess: int = 0

    def __post_init__(self) -> None:
        problem = self.piece.problem
        # Only drafts need the vertex weights, and a problem with ranges of weights has no drafts.
        diagonal = problem.diagonal if isinstance(problem, Instance) else np.empty(0, np.int64)
        self.weights = VertexWeights(diagonal, problem.distinct, problem.tolerance)

    @cached_property
    def ceiling(self) -> int:
        """An upper bound on the smallest solution, valid if the piece has any solution."""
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
        # On a tie, the best bound gives way to the one whose witness is kept.
        wins_a_tie = bound.value == self.bound.value and bound is self.witnessed
        if bound.value > self.bound.value or wins_a_tie:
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
        """Recombine `draft` with the best so far, and take the result as a solution if it is one.

        While there is no solution, the result is kept as the draft unless its excess is higher.
        """
        draft = self._recombined(draft)
        solution = as_solution(self.weights, draft)
        if solution is not None:
            self._take_solution(solution)
        elif self.solution is None:
            new_excess = excess(self.weights, draft)
            if self.draft is None or new_excess <= self.excess:
                self.draft = draft
                self.excess = new_excess

    def _recombined(self, draft: Solution) -> Solution:
        """Return the crossover of `draft` with the best so far if there can be one, or `draft`."""
        best = self.draft if self.solution is None else in_integers(as_draft(self.solution))
        if not best or not switches.is_on("crossover"):
            return draft
        heaviest = max([*best.values(), *draft.values()])
        if heaviest > MAX_WEIGHT:  # `crossover` adds weights up in 64 bits
            return draft
        with switches.as_a_turn("crossover"):
            return crossover(self.weights, best, draft)
