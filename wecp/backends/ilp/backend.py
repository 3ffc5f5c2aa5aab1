"""The `ilp` backend: the problem as an integer program, on PuLP's solvers or on CP-SAT.

The *clique model* has a variable for the number of uses of each clique. Its cliques are all listed
if they are few, and otherwise come from column generation, where the LP's dual *prices* rule out
most cliques. The *assignment model* has a variable for each vertex and each of k *columns*, where a
column is one clique of the solution.

Column generation serves neither a `Ranged` problem, which has ranges in place of exact weights, nor
a `distinct` one, whose cliques have real weights and count once each.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, repeat
from typing import TYPE_CHECKING

from wecp.backends.base import GLANCE, Backend, Finding, Search
from wecp.backends.ilp import mip
from wecp.backends.ilp.clique_tree import solutions_among
from wecp.backends.ilp.mip import NODES_PER_EFFORT, NODES_PER_GLANCE
from wecp.bounds.edges import edge_bound
from wecp.bounds.linear import belief, cpsat, solvers
from wecp.encodings import models
from wecp.encodings.cliques import CliqueModel, useful_cliques
from wecp.errors import GaveUp, InputError, Spent
from wecp.instance import Instance, Solution, Vertices
from wecp.ranged import Problem, Ranged
from wecp.runtime import questions
from wecp.runtime.options import Options, refuse_paper_model
from wecp.structures.bitsets import MAX_BITSET_VERTICES
from wecp.structures.subproblem import Subproblem

if TYPE_CHECKING:
    from wecp.backends.ilp.generation import Generator

#: The most cliques that are all given to the solver. With more, column generation is used.
HANDFUL = 5000

#: The LPs, for each unit of effort, that our branch and bound (`solutions_among`) may solve before
#: the ILP solver is called.
TREE_LPS = 300

#: Up to this *edge bound*, CP-SAT is faster on the assignment model than on generated cliques. The
#: edge bound is a lower bound on the cliques, from edges of which no two fit in one clique.
FEW_COLUMNS = 30


class Ilp(Backend):
    """Integer programming, on PuLP or CP-SAT."""

    supports_distinct = True
    takes_pieces = True
    heeds_effort = True
    reads = ("solver", "model", "option", "trust_solver")  # the options that this backend uses

    def check(self, options: Options) -> None:
        refuse_paper_model(options)
        solvers.check_own_options(solvers.solver_named(options.solver), options.option)

    def describe(self) -> str:
        from importlib.metadata import version

        if cpsat.is_installed():
            or_tools = f"OR-Tools {version('ortools')}"
        else:
            or_tools = "needs `pip install ortools`"
        found = ", ".join(solvers.pulp_solvers())
        return f"PuLP {version('pulp')}, highspy {version('highspy')}: {found}; cpsat: {or_tools}"

    def open_search(self, instance: Problem, options: Options) -> Search:
        return IlpSearch(instance, options)


class IlpSearch(Search):
    """The search of `ilp`, on the clique model where it can, and else on the assignment model.

    The listed cliques, or the prices that generate them, are kept from one question to the next.
    The argument `handful` overrides `HANDFUL`.
    """

    def __init__(self, instance: Problem, options: Options, handful: int | None = None) -> None:
        super().__init__(instance, options)
        self.handful = HANDFUL if handful is None else handful
        self.solver = solvers.solver_named(options.solver)
        if options.solver:  # if the user chose the solver, the answer credits its bounds to it
            self.authority = belief.authority(self.solver)
        if self.solver == belief.CPSAT and instance.distinct:
            raise InputError("--solver cpsat works in integers, and so cannot do --distinct")

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        """Return a solution of at most k cliques, or None if there is none.

        `effort` is the budget, of which `GLANCE` is the least and None is unlimited. Raises `Spent`
        when it runs out.
        """
        if effort == GLANCE and self.options.model != "assignment":
            return self._glance(k)
        if self.generates_cliques:
            return self._ask_with_generation(k, effort)
        if self.full_list is not None:
            return self._ask_clique_model(self.full_list, k, _nodes(effort))
        return self._ask_assignment_model(k, _nodes(effort))

    def _glance(self, k: int) -> Solution | None:
        """Decide k in a few solver nodes. Raise `Spent` if the cliques are too many to list."""
        cliques = useful_cliques(self.instance, HANDFUL)
        if cliques is None:
            raise Spent
        return self._ask_clique_model(cliques, k, NODES_PER_GLANCE)

    def _ask_with_generation(self, k: int, effort: int | None) -> Solution | None:
        """Decide k among the cliques that the prices allow, or else on the assignment model."""
        # If the edge bound reaches k, the assignment model's symmetry break ties each column to a
        # known edge. That model is then preferred, unless the user has chosen one.
        prefers_assignment = not self.options.model and edge_bound(self.instance).value >= k
        if prefers_assignment and self.options.symmetry:
            return self._ask_assignment_model(k, _nodes(effort))
        cliques = self._candidate_cliques(k)
        if cliques is not None:
            return self._ask_among_candidates(cliques, k, effort)
        # The candidates are too many to list. That leaves a *dive*, which looks for a solution by
        # rounding the LP step by step, and the assignment model.
        if not prefers_assignment:
            solution = self._solution_of_dive
            if solution and self.instance.size(solution) <= k:
                return solution
        return self._ask_assignment_model(k, _nodes(effort))

    def _ask_among_candidates(
        self, cliques: list[Vertices], k: int, effort: int | None
    ) -> Solution | None:
        """Decide k on these cliques. With HiGHS, a short branch and bound of ours runs first."""
        if self.solver == belief.HIGHS:
            most_lps = TREE_LPS * effort if effort else TREE_LPS
            with suppress(Spent):
                return next(solutions_among(self._exact_instance(), cliques, k, most_lps), None)
        return self._ask_clique_model(cliques, k, _nodes(effort))

    def _ask_clique_model(
        self, cliques: list[Vertices], k: int, nodes: int | None
    ) -> Solution | None:
        """Decide k by the solver, on the clique model of these cliques."""
        return mip.any_solution(self.instance, self._clique_model(cliques, k), self.options, nodes)

    def _ask_assignment_model(self, k: int, nodes: int | None) -> Solution | None:
        """Decide k by the solver, on the assignment model."""
        with questions.encoding():
            model = models.assignment_model(self.instance, k, self.options.symmetry)
        return mip.any_solution(self.instance, model, self.options, nodes)

    def narrow(self, lower: int, upper: int, effort: int | None = 1) -> Iterator[Finding]:
        """Yield lower bounds (as integers) and solutions, until the two meet.

        No solution has fewer than `lower` cliques, and only one below `upper` is wanted.

        If all cliques are listed, it minimises the clique model. Otherwise it asks for one k after
        another, and where cliques are generated, the LP's bound and a dive come first. It ignores
        `effort`, and always yields None between turns, so that other work gets a turn.
        """
        if self.full_list is not None:
            yield from self._optimise(self.full_list, lower, upper)
            return
        if self.generates_cliques:
            with questions.asking(lower, self.instance.n) as question:  # logs it for `--stats`
                bound = self.generator.bound.value
                question.answer = "infeasible" if bound > lower else "unknown"
            yield bound
            lower = max(lower, bound)
            solution = self._solution_of_dive if lower < upper else None
            if solution is not None:
                yield solution
                upper = min(upper, self.instance.size(solution))
        yield from super().narrow(lower, upper)

    def solutions(self, k: int) -> Iterator[Solution]:
        """Return an iterator of each solution of at most k cliques, once."""
        instance = self.instance
        options = self.options
        if self.solver == belief.HIGHS and isinstance(instance, Instance):
            # The search tree of all solutions is large, so it pays to rule out cliques by their
            # prices even where the cliques are fairly few.
            eager_to_generate = IlpSearch(instance, options, handful=HANDFUL // 10)
            cliques = eager_to_generate._candidate_cliques(k)
            if cliques is not None:
                return solutions_among(instance, cliques, k)
        if options.model == "cliques":
            raise InputError("only HiGHS lists the solutions of --model cliques, and not of ranges")
        return mip.every_assignment(instance, k, options)

    @cached_property
    def full_list(self) -> list[Vertices] | None:
        """All cliques for the clique model, or None if they are too many or are not wanted."""
        if self.instance.distinct or isinstance(self.instance, Ranged):
            # Column generation cannot take over here, so far more than a handful are listed.
            return models.all_cliques(self.instance, self.options.model)
        return useful_cliques(self.instance, self.handful) if self._allows_generation else None

    @cached_property
    def generates_cliques(self) -> bool:
        """Whether the clique model gets its cliques by column generation."""
        if not self._allows_generation or self.full_list is not None:
            return False
        if self.solver == belief.CPSAT and self.options.model is None:
            return edge_bound(self.instance).value > FEW_COLUMNS
        return True

    @property
    def _allows_generation(self) -> bool:
        """Whether the instance and the options allow column generation."""
        instance = self.instance
        if instance.distinct or isinstance(instance, Ranged):
            return False
        return self.options.model != "assignment" and instance.n <= MAX_BITSET_VERTICES

    def _exact_instance(self) -> Instance:
        """Return the instance, typed as an `Instance`. Column generation never runs on ranges."""
        return Subproblem.whole(self.instance).instance

    @cached_property
    def generator(self) -> "Generator":
        """The LP's bound and prices. The first use runs the column generation."""
        from wecp.backends.ilp.generation import Generator

        return Generator(self._exact_instance())

    @cached_property
    def _solution_of_dive(self) -> Solution | None:
        """The solution of a dive in the LP, or None if it fails."""
        from wecp.backends.ilp.generation import dive

        return dive(self._exact_instance())

    def _candidate_cliques(self, k: int) -> list[Vertices] | None:
        """Return the cliques that a solution of at most k could use, or None if they are many."""
        if not self.generates_cliques:
            return self.full_list
        if self.generator.bound.value > k:  # there is no such solution, so no clique is of use
            return []
        allowed_by_prices = self.generator.within(k, models.FEW_CLIQUES)
        if allowed_by_prices is not None:
            return allowed_by_prices
        # The prices give no short list, so list all cliques, up to a limit far above a handful.
        return models.all_cliques(self.instance, self.options.model)

    def _clique_model(self, cliques: list[Vertices], k: int) -> CliqueModel:
        """Return the clique model of these cliques, limited to solutions of at most k."""
        with questions.encoding():
            model = models.clique_model(self.instance, cliques)
            model.limit(k)
        return model

    def _optimise(self, cliques: list[Vertices], lower: int, upper: int) -> Iterator[Finding]:
        """Yield the bounds and solutions of runs that minimise the clique model, until they meet.

        The first run is short, for a first solution. The later ones have no limit on their nodes.
        """
        for nodes in chain([NODES_PER_EFFORT], repeat(None)):
            with questions.asking(upper - 1, self.instance.n) as question:
                model = self._clique_model(cliques, upper - 1)
                outcome = mip.run(self.instance, model, self.options, nodes)
                if outcome.solution is not None:
                    question.answer = "feasible"
                elif outcome.bound >= upper:
                    question.answer = "infeasible"
            bound = math.ceil(min(outcome.bound, upper))
            yield bound
            lower = max(lower, bound)
            if outcome.solution is not None:
                yield outcome.solution
                upper = min(upper, self.instance.size(outcome.solution))
            if lower >= upper:
                return
            # After a run without a limit, another is of use only if this one has lowered `upper`,
            # and there is no `doubt`, which is a reason to disbelieve the solver's bounds.
            if nodes is None and (outcome.solution is None or outcome.doubt):
                raise GaveUp(mip.why_not(outcome, self.options))
            yield None  # lets other work have a turn


def _nodes(effort: int | None) -> int | None:
    """Return the solver's nodes that this effort allows, or None for no limit."""
    return None if effort is None else max(effort, 1) * NODES_PER_EFFORT
