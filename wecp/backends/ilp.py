"""The assignment model or the clique model, on PuLP."""

import math
from collections.abc import Iterator

from wecp import mip
from wecp.backends.base import Backend
from wecp.deadline import OUT_OF_TIME
from wecp.encodings import choice
from wecp.encodings.cliques import CliqueModel
from wecp.errors import GaveUp
from wecp.instance import Cover, Instance
from wecp.options import Options
from wecp.programs import read_answer
from wecp.steps import Bound, Step

#: HiGHS is asked to stop this long before the deadline, to hand in what it has.
SECONDS_TO_HAND_IN = 0.5


class Ilp(Backend):
    """Integer programming, on PuLP."""

    supports_distinct = True
    reads = ("solver", "model")

    def check(self, options: Options) -> None:
        mip.pulp_solver_named(options.solver)

    def describe(self) -> str:
        from importlib.metadata import version

        solvers = ", ".join(mip.pulp_solvers())
        return f"PuLP {version('pulp')}, highspy {version('highspy')}: {solvers}"

    def decide(self, instance: Instance, k: int, options: Options) -> Cover | None:
        model = choice.build(instance, k, options.model, options.symmetry)
        if isinstance(model, CliqueModel):
            model.limit(k)
        return _any_solution(instance, model, options)

    def _improve(self, instance: Instance, k: int, options: Options) -> Iterator[Step]:
        model = choice.build(instance, k, options.model, options.symmetry)
        if not isinstance(model, CliqueModel):
            cover = _any_solution(instance, model, options)
            yield Bound(k + 1, "") if cover is None else cover
            return
        cover, bound = _run(instance, model, options)
        yield Bound(int(min(bound, 2**1000)), "")
        if cover is not None:
            yield cover
        if bound < (math.inf if cover is None else instance.size(cover)):
            raise _gave_up(instance, options)


def _run(instance: Instance, model: choice.Model, options: Options) -> tuple[Cover | None, float]:
    left = options.deadline.left()
    seconds = None if left is None else max(left - SECONDS_TO_HAND_IN, left / 2)
    return read_answer(instance, model, mip.solve_with_pulp(model.program, options.solver, seconds))


def _any_solution(instance: Instance, model: choice.Model | None, options: Options) -> Cover | None:
    cover, bound = (None, math.inf) if model is None else _run(instance, model, options)
    if cover is None and bound < math.inf:
        raise _gave_up(instance, options)
    return cover


def _gave_up(instance: Instance, options: Options) -> GaveUp:
    if (left := options.deadline.left()) is not None and left <= SECONDS_TO_HAND_IN:
        return GaveUp(OUT_OF_TIME)
    if not mip.can_be_trusted(instance):
        return GaveUp("the weights are too large or too fine for an ILP solver to prove anything")
    return GaveUp("the ILP solver stopped without a proof")
