"""The assignment model or the clique model, on PuLP."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wecp.backends.base import Backend
from wecp.bounds.bound import Bound, Step
from wecp.encodings import models
from wecp.encodings.cliques import CliqueModel
from wecp.errors import GaveUp
from wecp.instance import Cover, Instance
from wecp.linear import solvers
from wecp.linear.trust import doubt_about, read_answer
from wecp.runtime.deadline import OUT_OF_TIME
from wecp.runtime.options import Options

#: HiGHS is asked to stop this long before the deadline, to hand in what it has.
SECONDS_TO_HAND_IN = 0.5

#: Clique models larger than this are sieved.
SIEVED_FROM = 10_000


class Ilp(Backend):
    """Integer programming, on PuLP."""

    supports_distinct = True
    reads = ("solver", "model")

    def check(self, options: Options) -> None:
        solvers.pulp_solver_named(options.solver)

    def describe(self) -> str:
        from importlib.metadata import version

        found = ", ".join(solvers.pulp_solvers())
        return f"PuLP {version('pulp')}, highspy {version('highspy')}: {found}"

    def decide(self, instance: Instance, k: int, options: Options) -> Cover | None:
        model = models.build(instance, k, options.model, options.symmetry)
        if isinstance(model, CliqueModel):
            model = _Sieve(instance, model).within(k)
        return _any_solution(instance, model, options)

    def _improve(self, instance: Instance, k: int, options: Options) -> Iterator[Step]:
        model = models.build(instance, k, options.model, options.symmetry)
        if isinstance(model, CliqueModel):
            return _by_cliques(instance, model, options)
        return _by_assignment(instance, model, k, options)


class _Outcome(NamedTuple):
    """One run of the solver."""

    #: Verified, or None.
    cover: Cover | None
    #: What is believed of its bound: infinite if there is no solution.
    bound: float
    #: Whether it says that there is no solution, believed or not.
    refutes: bool
    #: Why it is not believed, or None.
    doubt: str | None


def _by_cliques(instance: Instance, model: CliqueModel, options: Options) -> Iterator[Step]:
    """The fewest cliques, and the bound that shows it."""
    sieve = _Sieve(instance, model)
    if sieve.floor > 0:  # the relaxation's bound is often met
        least = math.ceil(sieve.floor)
        yield Bound(least, "")
        outcome = _run(instance, sieve.within(least), options)
        if outcome.cover is not None:
            yield outcome.cover
            return
        if not outcome.refutes:
            raise _gave_up(outcome, options)
    outcome = _run(instance, model, options)
    yield Bound(int(min(outcome.bound, 2**1000)), "")
    if outcome.cover is not None:
        yield outcome.cover
    if outcome.bound < (math.inf if outcome.cover is None else instance.size(outcome.cover)):
        raise _gave_up(outcome, options)


def _by_assignment(
    instance: Instance, model: models.Model | None, k: int, options: Options
) -> Iterator[Step]:
    """A cover of k cliques, or the bound k + 1. A solver that is not believed goes on past k."""
    outcome = _run(instance, model, options)
    if outcome.cover is not None:
        yield outcome.cover
    elif outcome.bound == math.inf:
        yield Bound(k + 1, "")
    else:
        if outcome.refutes and (cover := _first_cover_above(instance, k, options)) is not None:
            yield cover
        raise _gave_up(outcome, options)


def _first_cover_above(instance: Instance, k: int, options: Options) -> Cover | None:
    for size in range(k + 1, instance.ceiling() + 1):
        model = models.build(instance, size, "assignment", options.symmetry)
        outcome = _run(instance, model, options)
        if not outcome.refutes:
            return outcome.cover
    return None


class _Sieve:
    """Reduced-cost fixing ahead of the solver, whose own presolve stalls on many cliques."""

    def __init__(self, instance: Instance, model: CliqueModel) -> None:
        self.instance, self.cliques = instance, model.cliques
        self.floor, self.dearness = 0.0, np.zeros(len(model.cliques))
        if (
            len(model.cliques) > SIEVED_FROM
            and not instance.distinct
            and solvers.can_be_trusted(instance)
        ):
            self.floor, self.dearness = solvers.reduced_costs(model.program)

    def within(self, k: int) -> CliqueModel:
        """The model of at most k cliques, without those that would make it more."""
        k = min(k, self.instance.ceiling())
        kept = np.flatnonzero(self.floor + self.dearness <= k).tolist()
        model = models.clique_model(self.instance, [self.cliques[c] for c in kept])
        model.limit(k)
        return model


def _run(instance: Instance, model: models.Model | None, options: Options) -> _Outcome:
    if model is None:  # pinning has refuted k
        return _Outcome(cover=None, bound=math.inf, refutes=True, doubt=None)
    left = options.deadline.left()
    seconds = None if left is None else max(left - SECONDS_TO_HAND_IN, left / 2)
    solver = solvers.pulp_solver_named(options.solver)
    answer = solvers.solve_with_pulp(model.program, solver, seconds)
    cover, bound = read_answer(instance, model, answer, solver)
    return _Outcome(cover, bound, answer.bound == math.inf, doubt_about(instance, model, solver))


def _any_solution(instance: Instance, model: models.Model | None, options: Options) -> Cover | None:
    outcome = _run(instance, model, options)
    if outcome.cover is None and outcome.bound < math.inf:
        raise _gave_up(outcome, options)
    return outcome.cover


def _gave_up(outcome: _Outcome, options: Options) -> GaveUp:
    if (left := options.deadline.left()) is not None and left <= SECONDS_TO_HAND_IN:
        return GaveUp(OUT_OF_TIME)
    return GaveUp(outcome.doubt or "the ILP solver stopped without a proof")
