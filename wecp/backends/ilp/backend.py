"""The clique model or the assignment model, on PuLP's solvers or on CP-SAT."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from wecp.backends.base import Backend
from wecp.backends.gap import Gap, Spent, Steps, ascend
from wecp.backends.ilp import mip
from wecp.backends.ilp.clique_tree import solutions_among
from wecp.bounds.bound import Bound
from wecp.bounds.edges import edge_bound
from wecp.bounds.linear import belief, cpsat, solvers
from wecp.encodings import models
from wecp.encodings.cliques import useful_cliques
from wecp.errors import GaveUp, InputError
from wecp.instance import Cover, Instance, Vertices
from wecp.ranged import Problem, Ranged
from wecp.runtime.options import Options
from wecp.structures.bitsets import MAX_BITSET_VERTICES
from wecp.structures.subproblem import Subproblem

if TYPE_CHECKING:
    from wecp.backends.ilp.generation import Generator

#: So many cliques go to the solver as they are. Past that, they are generated as they are needed.
HANDFUL = 5000

#: The linear programs that a dive among listed cliques may take, before the solver is called.
DIVE_PROGRAMS = 300

#: Where so few cliques may do, CP-SAT is faster on the assignment model than on generated cliques.
FEW_COLUMNS = 30

NODES_AN_EFFORT, NODES_AN_ATTEMPT = 200, 5


class Ilp(Backend):
    """Integer programming, on PuLP or CP-SAT."""

    supports_distinct = takes_pieces = _descends = _takes_ranges = True
    reads = ("solver", "model")

    def check(self, options: Options) -> None:
        solvers.solver_named(options.solver)

    def describe(self) -> str:
        from importlib.metadata import version

        exact = (
            f"OR-Tools {version('ortools')}" if cpsat.is_installed() else 'needs the extra "cpsat"'
        )
        found = ", ".join(solvers.pulp_solvers())
        return f"PuLP {version('pulp')}, highspy {version('highspy')}: {found}; cpsat: {exact}"

    def decide(self, instance: Problem, k: int, options: Options) -> Cover | None:
        return _Search(instance, options).ask(k, None)

    def _ascend(self, gap: Gap, options: Options) -> Steps:
        search = _Search(gap.instance, options)
        if search.listed is not None:
            yield from _optimise(gap, search.listed, options)
            return
        if search.generates:
            yield gap.take(search.generator.bound)
            if gap.is_open and search.dived is not None:
                yield gap.take(search.dived)
        yield from ascend(gap, search.ask)

    def _attempt(self, instance: Problem, k: int, options: Options) -> Cover | None:
        if options.model == "assignment":
            return _Search(instance, options).ask(k, 1)
        if (listed := useful_cliques(instance, HANDFUL)) is None:
            raise Spent
        model = models.clique_model(instance, listed)
        model.limit(k)
        return mip.any_solution(instance, model, options, NODES_AN_ATTEMPT)

    def _every(self, instance: Problem, k: int, options: Options) -> Iterator[Cover]:
        search = _Search(instance, options, HANDFUL // 10)  # its tree is large, so sieving pays
        exact = search.on_highs and isinstance(instance, Instance)
        if exact and (listed := search.cliques_within(k)) is not None:
            return solutions_among(search.exact, listed, k)
        if options.model == "cliques":
            raise InputError("only HiGHS lists the solutions of --model cliques, and not of ranges")
        return mip.every_assignment(instance, k, options)


class _Search:
    """What one instance's questions share."""

    def __init__(self, instance: Problem, options: Options, handful: int = 0) -> None:
        self.instance, self.options = instance, options
        solver = solvers.solver_named(options.solver)
        if solver == belief.CPSAT and instance.distinct:
            raise InputError("--solver cpsat works in integers, and so cannot do --distinct")
        self.on_highs = solver == belief.HIGHS
        #: All cliques, if the clique model is to have them all.
        self.listed: list[Vertices] | None = None
        if unpriced := instance.distinct or isinstance(instance, Ranged):
            self.listed = models.all_cliques(instance, options.model)
        elif options.model != "assignment" and instance.n <= MAX_BITSET_VERTICES:
            self.listed = useful_cliques(instance, handful or HANDFUL)
        self.generates = self.listed is None and not unpriced
        self.generates &= options.model != "assignment" and instance.n <= MAX_BITSET_VERTICES
        if self.generates and solver == belief.CPSAT and options.model is None:
            self.generates = edge_bound(instance).value > FEW_COLUMNS

    @property
    def exact(self) -> Instance:
        """The instance, where cliques are generated or go through the tree."""
        return Subproblem.whole(self.instance).instance

    @cached_property
    def generator(self) -> "Generator":
        from wecp.backends.ilp.generation import Generator

        return Generator(self.exact)

    @cached_property
    def dived(self) -> Cover | None:
        from wecp.backends.ilp.generation import dive

        return dive(self.exact)

    def cliques_within(self, k: int) -> list[Vertices] | None:
        """Every clique that a solution of k could use, or None if they are too many."""
        if not self.generates:
            return self.listed
        if self.generator.bound.value > k:
            return []
        cheap = self.generator.within(k, models.FEW_CLIQUES)
        return models.all_cliques(self.instance, self.options.model) if cheap is None else cheap

    def ask(self, k: int, effort: int | None) -> Cover | None:
        instance, options = self.instance, self.options
        nodes = effort and effort * NODES_AN_EFFORT
        all_pinned = self.generates and not options.model and edge_bound(instance).value >= k
        listed = None if all_pinned and options.symmetry else self.cliques_within(k)
        if listed is None:
            if self.generates and not all_pinned and self.dived and instance.size(self.dived) <= k:
                return self.dived
            model = models.assignment_model(instance, k, options.symmetry)
            return mip.any_solution(instance, model, options, nodes)
        if self.generates and self.on_highs:
            with suppress(Spent):
                return next(
                    solutions_among(self.exact, listed, k, DIVE_PROGRAMS * (effort or 1)), None
                )
        within = models.clique_model(instance, listed)
        within.limit(k)
        return mip.any_solution(instance, within, options, nodes)


def _optimise(gap: Gap, listed: list[Vertices], options: Options) -> Steps:
    """A short run for a first solution, and then one without a limit."""
    for nodes in NODES_AN_EFFORT, None:
        model = models.clique_model(gap.instance, listed)
        model.limit(gap.upper - 1)
        outcome = mip.run(gap.instance, model, options, nodes)
        yield gap.take(Bound(math.ceil(min(outcome.bound, gap.upper)), ""))
        if outcome.cover is not None:
            yield gap.take(outcome.cover)
        if not gap.is_open:
            return
        yield None
    raise GaveUp(mip.why_not(outcome, options))
