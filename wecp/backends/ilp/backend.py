"""The `ilp` backend: the problem as an integer program, on PuLP's solvers or on CP-SAT.

The *clique model* has a variable for the number of uses of each clique. Its cliques are all listed
if they are few, and otherwise come from column generation, where the LP's dual *prices* rule out
most cliques. The *assignment model* has a variable for each vertex and each of k *columns*, where a
column is one clique of the solution.

A *dive* rounds the LP step by step to find a solution. The *edge bound* is a lower bound from edges
of which no two fit in one clique. *Effort* is a question's budget, a *glance* is the least effort,
and `Spent` is raised when the effort runs out.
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
from wecp.backends.ilp.mip import NODES_A_GLANCE, NODES_AN_EFFORT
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

#: The LPs, for each unit of effort, that a dive among listed cliques may solve before the ILP
#: solver is called.
DIVE_PROGRAMS = 300

#: Up to this edge bound, CP-SAT is faster on the assignment model than on generated cliques.
FEW_COLUMNS = 30


class Ilp(Backend):
    """Integer programming, on PuLP or CP-SAT."""

    supports_distinct = True
    takes_pieces = True
    heeds_effort = True
    reads = ("solver", "model", "option", "trust_solver")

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
        if options.solver:
            self.authority = belief.authority(self.solver)
        if self.solver == belief.CPSAT and instance.distinct:
            raise InputError("--solver cpsat works in integers, and so cannot do --distinct")

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        """Decide k on the clique model or, if too many cliques are usable, the assignment model.

        A glance raises `Spent` if there are over `HANDFUL` cliques, unless the options choose the
        assignment model.
        """
        instance = self.instance
        options = self.options
        if effort == GLANCE and options.model != "assignment":
            listed = useful_cliques(instance, HANDFUL)
            if listed is None:
                raise Spent
            return self._among(listed, k, NODES_A_GLANCE)
        nodes = None if effort is None else max(effort, 1) * NODES_AN_EFFORT
        # If the edge bound reaches k, each column is tied to a known edge. The assignment model is
        # then used however few the cliques are.
        all_pinned = self.generates and not options.model and edge_bound(instance).value >= k
        listed = None if all_pinned and options.symmetry else self.cliques_within(k)
        if listed is None:
            if self.generates and not all_pinned and self.dived and instance.size(self.dived) <= k:
                return self.dived
            with questions.encoding():
                model = models.assignment_model(instance, k, options.symmetry)
            return mip.any_solution(instance, model, options, nodes)
        if self.generates and self.solver == belief.HIGHS:
            with suppress(Spent):
                programs = DIVE_PROGRAMS * effort if effort else DIVE_PROGRAMS
                return next(solutions_among(self.exact, listed, k, programs), None)
        return self._among(listed, k, nodes)

    def narrow(self, lower: int, upper: int, effort: int | None = 1) -> Iterator[Finding]:
        """Yield bounds and solutions, by minimising the clique model if its cliques are listed.

        Otherwise it asks for one k after another. Where cliques are generated, the LP's bound and a
        dive come first. It yields None between turns even if `effort` is None, so that dives and
        the solver alternate.
        """
        if self.listed is not None:
            yield from self._optimise(self.listed, lower, upper)
            return
        if self.generates:
            with questions.asking(lower, self.instance.n) as question:
                bound = self.generator.bound.value
                question.answer = "infeasible" if bound > lower else "unknown"
            yield bound
            lower = max(lower, bound)
            if lower < upper and self.dived is not None:
                yield self.dived
                upper = min(upper, self.instance.size(self.dived))
        yield from super().narrow(lower, upper)

    def solutions(self, k: int) -> Iterator[Solution]:
        """Return an iterator of each solution of at most k cliques, once."""
        instance = self.instance
        options = self.options
        if self.solver == belief.HIGHS and isinstance(instance, Instance):
            # The tree of all solutions is large, so it pays to filter the cliques by their prices
            # from a tenth of the usual number on.
            sieve = IlpSearch(instance, options, HANDFUL // 10)
            listed = sieve.cliques_within(k)
            if listed is not None:
                return solutions_among(instance, listed, k)
        if options.model == "cliques":
            raise InputError("only HiGHS lists the solutions of --model cliques, and not of ranges")
        return mip.every_assignment(instance, k, options)

    @cached_property
    def listed(self) -> list[Vertices] | None:
        """The full list of cliques for the clique model, or None if they are not to be listed."""
        if self.instance.distinct or isinstance(self.instance, Ranged):
            return models.all_cliques(self.instance, self.options.model)
        return useful_cliques(self.instance, self.handful) if self._can_price else None

    @cached_property
    def generates(self) -> bool:
        """Whether the clique model gets its cliques by column generation."""
        if not self._can_price or self.listed is not None:
            return False
        if self.solver == belief.CPSAT and self.options.model is None:
            return edge_bound(self.instance).value > FEW_COLUMNS
        return True

    @property
    def _can_price(self) -> bool:
        """Whether the instance and the options allow column generation."""
        instance = self.instance
        if instance.distinct or isinstance(instance, Ranged):
            return False
        return self.options.model != "assignment" and instance.n <= MAX_BITSET_VERTICES

    @property
    def exact(self) -> Instance:
        """The instance, typed as having exact weights. It raises `SolverError` if it has ranges."""
        return Subproblem.whole(self.instance).instance

    @cached_property
    def generator(self) -> "Generator":
        """The LP's bound and prices, which are worked out on first use."""
        from wecp.backends.ilp.generation import Generator

        return Generator(self.exact)

    @cached_property
    def dived(self) -> Solution | None:
        """The solution that a dive in the LP finds, or None if it fails."""
        from wecp.backends.ilp.generation import dive

        return dive(self.exact)

    def cliques_within(self, k: int) -> list[Vertices] | None:
        """Return the cliques that a solution of at most k could use.

        Return None if there are too many to list.
        """
        if not self.generates:
            return self.listed
        if self.generator.bound.value > k:
            return []
        cheap = self.generator.within(k, models.FEW_CLIQUES)
        return models.all_cliques(self.instance, self.options.model) if cheap is None else cheap

    def _among(self, listed: list[Vertices], k: int, nodes: int | None) -> Solution | None:
        """Decide k on the clique model of these cliques."""
        return mip.any_solution(self.instance, self._model(listed, k), self.options, nodes)

    def _model(self, listed: list[Vertices], k: int) -> CliqueModel:
        """Return the clique model of these cliques, limited to solutions of at most k."""
        with questions.encoding():
            model = models.clique_model(self.instance, listed)
            model.limit(k)
        return model

    def _optimise(self, listed: list[Vertices], lower: int, upper: int) -> Iterator[Finding]:
        """Yield the bounds and solutions of runs that minimise the clique model, until they meet.

        The first run is short, for a first solution. The later ones have no limit on their nodes.
        """
        for nodes in chain([NODES_AN_EFFORT], repeat(None)):
            with questions.asking(upper - 1, self.instance.n) as question:
                outcome = mip.run(
                    self.instance, self._model(listed, upper - 1), self.options, nodes
                )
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
            if nodes is None and (outcome.solution is None or outcome.doubt):
                raise GaveUp(mip.why_not(outcome, self.options))
            yield None
