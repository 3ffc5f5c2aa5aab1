"""Deciding which cliques of a solution can be avoided, for exact weights.

A *rival* is another solution, which shows the cliques that it lacks to be avoidable. A clique is
*certain* once a search proves that no small enough solution does without it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from random import Random
from typing import Generic, TypeVar

from wecp.analysis.listing import suits_basis_guessing
from wecp.analysis.settings import (
    HANDFUL,
    PROGRAMS,
    REGION_CLIQUES,
    REGION_STEPS,
    REGIONS_A_CLIQUE,
    SOLUTIONS,
    STEPS,
)
from wecp.auto.heuristics import regions
from wecp.backends.fpt.backend import BasisGuessing
from wecp.bounds.linear import belief, solvers
from wecp.bounds.linear.trust import read_answer
from wecp.bounds.trees import TooLarge, affordable_cliques, any_solution
from wecp.encodings.cliques import list_cliques
from wecp.encodings.models import clique_model
from wecp.errors import GaveUp, InputError
from wecp.instance import Instance, Solution, Vertices
from wecp.limits import MAX_WEIGHT
from wecp.ranged import Problem
from wecp.reductions.kernel import crowded_kernel, kernelize
from wecp.runtime.options import Options
from wecp.structures.drafts import as_draft, in_integers, with_singles
from wecp.structures.solutions import difference

#: A rival, or a list of certain cliques.
Finding = Solution | list[Vertices]


Graph = TypeVar("Graph", bound=Problem)


@dataclass
class Doubt(Generic[Graph]):
    """The question which of the `undecided` cliques of `solution` another solution can do without.

    A rival may have `spare` cliques more than `solution`. A proof of certainty must rule out
    solutions with up to `room` more, where `room` ≥ `spare`. `level` counts the earlier turns, and
    sets the budget.
    """

    instance: Graph
    solution: Solution
    undecided: list[Vertices]
    spare: int
    room: int
    level: int
    options: Options


class Question(Doubt[Instance]):
    """A `Doubt` about a graph with exact weights."""

    def findings(self) -> Iterator[Finding]:
        """Give each method one turn, and yield each finding that decides an undecided clique."""
        for method in self._by_listing, self._nearby, self._by_forbidding:
            with suppress(GaveUp, InputError):
                for finding in method() if self.undecided else ():
                    is_proof = isinstance(finding, list)
                    # A proof decides the cliques that it lists, and a rival those that it lacks.
                    left = [c for c in self.undecided if (c in finding) != is_proof]
                    if len(left) < len(self.undecided):
                        self.undecided = left
                        yield finding
                    if not left:
                        return

    @property
    def _size(self) -> int:
        return self.instance.size(self.solution)

    def _budget(self, at_first: int) -> int:
        """Return this turn's budget, which doubles with each level."""
        return at_first << min(self.level, 24)

    def _by_listing(self) -> Iterator[Finding]:
        """Yield rivals by listing all solutions. If the listing ends, yield the cliques that all
        share.
        """
        for more in dict.fromkeys([self.spare, self.room]):
            kernel = crowded_kernel(self.instance, self._size + more)
            k = self._size + more - kernel.spent
            if not suits_basis_guessing(kernel.instance, k):
                return
            rivals = BasisGuessing(kernel.instance, self.options).solutions(k, self._budget(STEPS))
            common = set(self.undecided)
            for rival in map(kernel.lift, islice(rivals, self._budget(SOLUTIONS))):
                common &= rival.keys()
                if more == self.spare:
                    yield rival
            if next(rivals, None) is not None:  # the budget has cut the listing short
                return
        yield list(common)

    def _nearby(self) -> Iterator[Solution]:
        """Yield rivals by solving anew the sum of a few cliques around each undecided one."""
        draft = in_integers(as_draft(self.solution))
        random = Random(f"{self.options.seed} {self.level}")
        if not draft or self.instance.heaviest > MAX_WEIGHT:
            return
        for clique in self.undecided * self._budget(REGIONS_A_CLIQUE):
            if clique not in self.undecided or not self.instance.degrees[clique[0]]:
                continue
            near = regions.around(draft, clique, random.randint(2, REGION_CLIQUES), random)
            region, old = regions.region_of(self.instance, draft, near)
            old = with_singles(region.instance, old)
            region = replace(region, fixed=difference(self.solution, region.lift(old)))
            k = region.instance.size(old) + self.spare
            kernel = kernelize(region.instance, k)
            with suppress(GaveUp, InputError):
                search = BasisGuessing(kernel.instance, self.options)
                for new in islice(search.solutions(k, REGION_STEPS), 20):
                    yield region.lift(kernel.lift(new))

    def _by_forbidding(self) -> Iterator[Finding]:
        """Solve the clique model without each undecided clique in turn.

        Yields a rival if there is one, and the clique as certain if the model is infeasible.
        """
        kernel = kernelize(self.instance, self._size + self.room)
        listed = list_cliques(kernel.instance, HANDFUL)
        if listed is None or not self.instance.distinct:
            listed = affordable_cliques(kernel.instance, self._size + self.room)[-1]
        lifted = [next(iter(kernel.lift({clique: 1}))) for clique in listed]
        for clique in list(self.undecided):
            others = [c for c, same in zip(listed, lifted, strict=True) if same != clique]
            with suppress(TooLarge, GaveUp):
                if clique not in self.undecided:
                    continue
                if rival := self._within(kernel.instance, others, self._size + self.spare):
                    yield kernel.lift(rival)
                elif self.room == self.spare or not self._within(
                    kernel.instance, others, self._size + self.room
                ):
                    yield [clique]

    def _within(self, instance: Instance, cliques: list[Vertices], k: int) -> Solution | None:
        """Return a solution of at most k of these cliques, or None if there is none.

        Raises `TooLarge` or `GaveUp` if the budget does not decide that.
        """
        if not instance.distinct:
            return any_solution(instance, cliques, k, self._budget(PROGRAMS))
        model = clique_model(instance, cliques)
        model.limit(k)
        patience = solvers.Patience(nodes=self._budget(PROGRAMS), any_will_do=True)
        solution, bound = read_answer(
            instance, model, solvers.solve(model.program, belief.HIGHS, patience)
        )
        if solution is None and bound <= k:
            raise GaveUp
        return solution
