"""The assignment model or the clique model, on PuLP."""

import math
from collections.abc import Iterator

import numpy as np

from wecp.backends.base import Backend
from wecp.bounds.bound import Bound, Step
from wecp.encodings import models
from wecp.encodings.cliques import CliqueModel
from wecp.errors import GaveUp
from wecp.instance import Cover, Instance
from wecp.linear import solvers
from wecp.linear.trust import read_answer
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
        if not isinstance(model, CliqueModel):
            cover = _any_solution(instance, model, options)
            yield Bound(k + 1, "") if cover is None else cover
            return
        if (sieve := _Sieve(instance, model)).floor > 0:  # the relaxation's bound is often met
            yield Bound(least := math.ceil(sieve.floor), "")
            if (cover := _any_solution(instance, sieve.within(least), options)) is not None:
                yield cover
                return
        cover, bound = _run(instance, model, options)
        yield Bound(int(min(bound, 2**1000)), "")
        if cover is not None:
            yield cover
        if bound < (math.inf if cover is None else instance.size(cover)):
            raise _gave_up(instance, options)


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


def _run(instance: Instance, model: models.Model, options: Options) -> tuple[Cover | None, float]:
    left = options.deadline.left()
    seconds = None if left is None else max(left - SECONDS_TO_HAND_IN, left / 2)
    return read_answer(
        instance, model, solvers.solve_with_pulp(model.program, options.solver, seconds)
    )


def _any_solution(instance: Instance, model: models.Model | None, options: Options) -> Cover | None:
    cover, bound = (None, math.inf) if model is None else _run(instance, model, options)
    if cover is None and bound < math.inf:
        raise _gave_up(instance, options)
    return cover


def _gave_up(instance: Instance, options: Options) -> GaveUp:
    if (left := options.deadline.left()) is not None and left <= SECONDS_TO_HAND_IN:
        return GaveUp(OUT_OF_TIME)
    if not solvers.can_be_trusted(instance):
        return GaveUp("the weights are too large or too fine for an ILP solver to prove anything")
    return GaveUp("the ILP solver stopped without a proof")
