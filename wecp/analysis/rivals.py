"""Deciding which cliques of a solution can be avoided, for exact weights.

A *rival* is another solution, which shows the cliques that it lacks to be avoidable. A clique is
*certain* once a search proves that no small enough solution does without it.

A *kernel* is a reduced graph for a given number of cliques. Its `lift` turns its solutions into
those of the graph, and adds the `spent` cliques that the reduction took off.

With `distinct`, cliques have real weights and each counts once, however heavy.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from random import Random
from typing import Generic, TypeVar

from wecp.analysis.listing import suits_basis_guessing
from wecp.analysis.settings import (
    MOST_LISTED,
    PROGRAMS,
    REGION_CLIQUES,
    REGION_SOLUTIONS,
    REGION_STEPS,
    REGIONS_PER_CLIQUE,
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

#: The budgets double with each turn, but at most this many times.
MOST_DOUBLINGS = 24

Graph = TypeVar("Graph", bound=Problem)


@dataclass
class RivalSearch(Generic[Graph]):
    """A search for solutions that do without the `undecided` cliques of `solution`.

    It runs in *turns*, each with a larger budget than the one before.
    """

    instance: Graph
    solution: Solution
    undecided: list[Vertices]
    #: A rival may have this many cliques more than `solution`.
    spare: int
    #: A proof of certainty must rule out solutions with up to this many cliques more than
    #: `solution`. It equals `spare` if the whole graph's solution is proven optimal, and is
    #: otherwise larger.
    room: int
    #: The number of earlier turns.
    level: int
    options: Options

    @property
    def _size(self) -> int:
        return self.instance.size(self.solution)

    def _budget(self, at_first: int) -> int:
        """Return this turn's budget: the first turn's, doubled for each earlier turn."""
        return at_first << min(self.level, MOST_DOUBLINGS)

    def _decided(
        self, clique: Vertices, solve_without: Callable[[int], Solution | None]
    ) -> Finding | None:
        """Return a rival without `clique`, or the clique as certain, or None if it is neither.

        `solve_without(k)` returns a solution of at most k cliques that avoids the clique, or None
        if there is none.
        """
        rival = solve_without(self._size + self.spare)
        if rival is not None:
            return rival
        # If the two allowances are equal, the failed search is already the proof.
        if self.room == self.spare or solve_without(self._size + self.room) is None:
            return [clique]
        return None


class ExactRivalSearch(RivalSearch[Instance]):
    """A `RivalSearch` on a graph with exact weights."""

    def findings(self) -> Iterator[Finding]:
        """Give each method one turn, and yield each finding that decides an undecided clique."""
        for method in self._by_listing, self._by_regions, self._by_forbidding:
            if not self.undecided:
                return
            with suppress(GaveUp, InputError):
                for finding in method():
                    left = self._undecided_after(finding)
                    if len(left) < len(self.undecided):
                        self.undecided = left
                        yield finding
                    if not left:
                        return

    def _undecided_after(self, finding: Finding) -> list[Vertices]:
        """Return the undecided cliques that `finding` shows neither certain nor avoidable."""
        if isinstance(finding, list):
            certain = finding
            return [clique for clique in self.undecided if clique not in certain]
        rival = finding
        return [clique for clique in self.undecided if clique in rival]

    def _by_listing(self) -> Iterator[Finding]:
        """Yield rivals by listing all solutions, and then the undecided cliques that all share.

        Rivals come from the listing with `spare` extra cliques. The proof needs the listing with
        `room` extra cliques, which is the same one if the two are equal. The listing is done by
        *basis guessing*, a search over the rows of the vertex-clique incidence matrix.
        """
        allowances = [self.spare] if self.room == self.spare else [self.spare, self.room]
        for extra in allowances:
            kernel = crowded_kernel(self.instance, self._size + extra)
            k = self._size + extra - kernel.spent
            if not suits_basis_guessing(kernel.instance, k):
                return
            search = BasisGuessing(kernel.instance, self.options)
            solutions = search.solutions(k, self._budget(STEPS))
            common = set(self.undecided)  # those in every solution of this listing so far
            for solution in map(kernel.lift, islice(solutions, self._budget(SOLUTIONS))):
                common &= solution.keys()
                if extra == self.spare:
                    yield solution
            if next(solutions, None) is not None:  # the budget has cut the listing short
                return
        yield list(common)  # from the last listing, which allowed `room` extra cliques

    def _by_regions(self) -> Iterator[Solution]:
        """Yield rivals by solving anew a *region* around each undecided clique, several times.

        A region is the sum of a few of the solution's cliques. They are picked from the *draft*,
        which is the solution without its cliques of one vertex.
        """
        draft = in_integers(as_draft(self.solution))  # None if a weight is not whole
        random = Random(f"{self.options.seed} {self.level}")
        if not draft or self.instance.heaviest > MAX_WEIGHT:
            return
        rounds = self._budget(REGIONS_PER_CLIQUE)
        for clique in self.undecided * rounds:  # each clique comes once in each round
            is_isolated_vertex = not self.instance.degrees[clique[0]]
            # `findings` shortens `self.undecided` while this loop runs.
            if clique not in self.undecided or is_isolated_vertex:
                continue
            near = regions.cluster_around(draft, clique, random.randint(2, REGION_CLIQUES), random)
            yield from self._solutions_of_region(draft, near)

    def _solutions_of_region(self, draft: Solution, near: list[Vertices]) -> Iterator[Solution]:
        """Yield whole solutions in which the draft's cliques `near` are replaced by others."""
        region, old = regions.region_of(self.instance, draft, near)
        old = with_singles(region.instance, old)  # add back the cliques of one vertex
        # Fix the cliques outside the region, so that lifting gives a whole solution.
        region = replace(region, fixed=difference(self.solution, region.lift(old)))
        k = region.instance.size(old) + self.spare
        kernel = kernelize(region.instance, k)
        with suppress(GaveUp, InputError):
            search = BasisGuessing(kernel.instance, self.options)
            for new in islice(search.solutions(k, REGION_STEPS), REGION_SOLUTIONS):
                yield region.lift(kernel.lift(new))

    def _by_forbidding(self) -> Iterator[Finding]:
        """Forbid each undecided clique in turn, and seek a solution among all other cliques.

        Yields a rival if there is one. Yields the clique as certain if there is no solution even
        with `room` extra cliques.
        """
        proof_limit = self._size + self.room
        kernel = kernelize(self.instance, proof_limit)
        candidates = self._candidates(kernel.instance, proof_limit)
        # The candidates are in the kernel's vertex numbers, and the undecided cliques are not. So
        # each candidate is lifted as a solution of one clique, whose only key is its image.
        as_solutions = (kernel.lift({candidate: 1}) for candidate in candidates)
        lifted = [next(iter(solution)) for solution in as_solutions]
        for clique in list(self.undecided):
            if clique not in self.undecided:  # an earlier rival has decided it
                continue
            others = [c for c, image in zip(candidates, lifted, strict=True) if image != clique]
            with suppress(TooLarge, GaveUp):
                finding = self._decided(clique, partial(self._solve_with, kernel.instance, others))
                if isinstance(finding, dict):  # a rival, in the kernel's vertex numbers
                    yield kernel.lift(finding)
                elif finding is not None:
                    yield finding

    def _candidates(self, reduced: Instance, k: int) -> list[Vertices]:
        """Return a list with every clique that a solution of `reduced` within k cliques can use."""
        # With `distinct` the LP rules out no clique, so all are listed, if they are few enough.
        if self.instance.distinct:
            all_cliques = list_cliques(reduced, MOST_LISTED)
            if all_cliques is not None:
                return all_cliques
        _, _, not_ruled_out_by_lp = affordable_cliques(reduced, k)
        return not_ruled_out_by_lp

    def _solve_with(self, instance: Instance, cliques: list[Vertices], k: int) -> Solution | None:
        """Return a solution of at most k of these cliques, or None if there is none.

        Raises `TooLarge` or `GaveUp` if the budget does not decide that.
        """
        # Whole weights get an exact branch and bound, and real ones an integer program on HiGHS.
        most_programs = self._budget(PROGRAMS)  # LPs, one at each node of the search
        if not instance.distinct:
            return any_solution(instance, cliques, k, most_programs)
        model = clique_model(instance, cliques)
        model.limit(k)
        patience = solvers.StopLimits(nodes=most_programs, any_will_do=True)
        solution, bound = read_answer(
            instance, model, solvers.solve(model.program, belief.HIGHS, patience)
        )
        if solution is None and bound <= k:
            raise GaveUp
        return solution
