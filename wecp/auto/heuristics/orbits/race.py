"""Plans race by successive halving: one that comes closer than most gets a longer run.

Under a large group there are few equations, and any plan comes close. So a plan is ranked only
among those with about as many.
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
    PROMOTED,
    STALLS,
    STEPS_A_DRAW,
    STEPS_AN_ATOM,
    VARIED,
)
from wecp.auto.heuristics.orbits.trials import Target, Trial
from wecp.instance import Solution


@dataclass
class Race:
    """What has been learnt about the plans for one number of cliques."""

    #: For each length of run and size of plan, the errors for each equation so far, ascending.
    errors: dict[tuple[int, int], list[float]] = field(default_factory=lambda: defaultdict(list))
    #: A plan stands here once for each time that it was promoted after its first.
    promising: list[Plan] = field(default_factory=list)
    #: The plans whose error stays the same however long they run.
    exhausted: set[Plan] = field(default_factory=set)
    steps: int = 0

    def run(self, target: Target, steps: int, random: Random) -> Solution | None:
        """A solution, if one turns up within about so many more steps."""
        end = self.steps + steps
        while self.steps < end:
            self.steps += STEPS_A_DRAW
            if self.promising and random.random() < VARIED:
                plan = plans.varied(random.choice(self.promising), target.classes, random)
            else:
                plan = plans.fresh(target.classes, target.k, random)
            if plan not in self.exhausted and plans.is_plausible(plan, target.rank, random):
                trial = Trial(target, plan, random.getrandbits(63))
                if self._solves(trial, plan):
                    return trial.solution()
        return None

    def _solves(self, trial: Trial, plan: Plan) -> bool:
        """Give a trial ever longer runs while it does better than most, and return if one solves
        it.
        """
        equations = len(trial.equations.table)
        best = float("inf")
        stalls = 0
        for rung in count():
            steps = STEPS_AN_ATOM * trial.atoms * LONGER_RUN**rung
            self.steps += steps
            error = trial.run(steps) / equations
            if not error:
                return True
            stalls = stalls + 1 if abs(error - best) < 1e-9 else 0
            best = min(best, error)
            if stalls == STALLS:
                self.exhausted.add(plan)
                break
            others = self.errors[rung, equations.bit_length()]
            place = bisect(others, error)
            others.insert(place, error)
            if place + 1 > PROMOTED * len(others):
                break
            if rung > 0:
                self.promising.append(plan)
        return False
