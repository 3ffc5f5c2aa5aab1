"""Search for a symmetric solution by racing plans, with successive halving.

A *plan* is a guess at a symmetry group and its orbits. It is tested by annealing, with one equation
for each orbit of vertex pairs. A plan whose error is lower than most is *promoted* to the next
*rung*, which is a longer run.

Under a large group there are few equations, and any plan gets a low error. So a plan is ranked only
among plans with about as many equations.

The `Target` is the problem: `k` cliques are sought, `classes` has the sizes of its sets of
interchangeable vertices, and `rank` is that of its weight matrix. A `Trial` anneals one plan.
"""

from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count
from random import Random

from wecp.auto.heuristics.orbits import plans
from wecp.auto.heuristics.orbits.plans import Plan
from wecp.auto.heuristics.orbits.settings import (
    LONGER_RUN,
    MOST_STALLS,
    PROMOTED_SHARE,
    STEPS_A_DRAW,
    STEPS_AN_ATOM,
    VARYING_CHANCE,
)
from wecp.auto.heuristics.orbits.trials import Target, Trial
from wecp.instance import Solution


@dataclass
class Race:
    """What has been learnt about the plans for one number of cliques."""

    #: The errors per equation so far, ascending, by (rung, bit length of the number of equations).
    errors: dict[tuple[int, int], list[float]] = field(default_factory=lambda: defaultdict(list))
    #: The plans to vary. A plan is listed once for each of its promotions after the first.
    promising: list[Plan] = field(default_factory=list)
    #: The plans whose error stays the same however long they run.
    exhausted: set[Plan] = field(default_factory=set)
    #: The annealing steps spent so far.
    steps: int = 0

    def run(self, target: Target, steps: int, random: Random) -> Solution | None:
        """Try plans for about `steps` more steps. Return the first solution found, or None."""
        end = self.steps + steps
        while self.steps < end:
            self.steps += STEPS_A_DRAW
            if self.promising and random.random() < VARYING_CHANCE:
                plan = plans.varied(random.choice(self.promising), target.classes, random)
            else:
                plan = plans.fresh(target.classes, target.k, random)
            if plan not in self.exhausted and plans.is_plausible(plan, target.rank, random):
                trial = Trial(target, plan, random.getrandbits(63))
                if self._solves(trial, plan):
                    return trial.solution()
        return None

    def _solves(self, trial: Trial, plan: Plan) -> bool:
        """Whether the trial reaches error 0. It gets ever longer runs while it beats most plans."""
        equations = len(trial.equations.table)
        best = float("inf")
        stalls = 0
        for rung in count():
            # An atom is one yes-or-no choice of the trial.
            steps = STEPS_AN_ATOM * trial.atoms * LONGER_RUN**rung
            self.steps += steps
            error = trial.run(steps) / equations
            if not error:
                return True
            # A stall is a longer run that ends at just the best error so far.
            stalls = stalls + 1 if abs(error - best) < 1e-9 else 0
            best = min(best, error)
            if stalls == MOST_STALLS:
                self.exhausted.add(plan)
                break
            peer_errors = self.errors[rung, equations.bit_length()]
            place = bisect(peer_errors, error)
            peer_errors.insert(place, error)
            if place + 1 > PROMOTED_SHARE * len(peer_errors):
                break  # it is not among the best on this rung
            if rung > 0:
                self.promising.append(plan)
        return False
