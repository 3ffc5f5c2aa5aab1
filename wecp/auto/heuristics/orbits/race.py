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
    STEPS_PER_ATOM,
    STEPS_PER_DRAW,
    VARYING_CHANCE,
)
from wecp.auto.heuristics.orbits.trials import Target, Trial
from wecp.instance import Solution

#: Two errors per equation count as equal if they differ by less than this.
_SAME_ERROR = 1e-9

#: The length of a trial's random seed, in bits. It fits a signed 64-bit integer.
_SEED_BITS = 63


@dataclass
class Race:
    """What has been learnt about the plans for one number of cliques."""

    #: The errors per equation so far, ascending, by (rung, bit length of the number of equations).
    errors: dict[tuple[int, int], list[float]] = field(default_factory=lambda: defaultdict(list))
    #: The plans from which new ones are made, by redrawing some orbits. A plan is listed once for
    #: each of its promotions after the first, so that better plans are picked more often.
    promising: list[Plan] = field(default_factory=list)
    #: The plans whose error stays the same however long they run.
    exhausted: set[Plan] = field(default_factory=set)
    #: The annealing steps spent so far.
    steps: int = 0

    def run(self, target: Target, steps: int, random: Random) -> Solution | None:
        """Try plans for about `steps` more steps. Return the first solution found, or None."""
        end = self.steps + steps
        while self.steps < end:
            self.steps += STEPS_PER_DRAW  # the charge for drawing a plan
            if self.promising and random.random() < VARYING_CHANCE:
                plan = plans.varied(random.choice(self.promising), target.classes, random)
            else:
                plan = plans.random_plan(target.classes, target.k, random)
            if plan not in self.exhausted and plans.is_plausible(plan, target.rank, random):
                trial = Trial(target, plan, random.getrandbits(_SEED_BITS))
                if self._solves(trial, plan):
                    return trial.solution()
        return None

    def _solves(self, trial: Trial, plan: Plan) -> bool:
        """Run the trial ever longer while it is promoted. Return whether it reaches error 0."""
        equations = len(trial.equations.table)
        best = float("inf")
        stalls = 0  # in a row
        for rung in count():
            # `atoms` counts the trial's yes-or-no variables.
            steps = STEPS_PER_ATOM * trial.atoms * LONGER_RUN**rung
            self.steps += steps
            error = trial.run(steps) / equations
            if not error:
                return True
            # A stall is a longer run that ends at the same error as the best run so far.
            is_stall = abs(error - best) < _SAME_ERROR
            stalls = stalls + 1 if is_stall else 0
            best = min(best, error)
            if stalls == MOST_STALLS:
                self.exhausted.add(plan)
                break
            if not self._earns_promotion(error, rung, equations):
                break
            if rung > 0:
                self.promising.append(plan)
        return False

    def _earns_promotion(self, error: float, rung: int, equations: int) -> bool:
        """Record the error, and return whether it is in the lowest `PROMOTED_SHARE` of its peers.

        The peers are the runs so far on this rung with about as many equations.
        """
        peer_errors = self.errors[rung, equations.bit_length()]
        at_least_as_good = bisect(peer_errors, error)
        peer_errors.insert(at_least_as_good, error)
        return at_least_as_good + 1 <= PROMOTED_SHARE * len(peer_errors)
