"""Few cliques whose sum is close to a noisy graph, with the error stated exactly."""

import math
import time
from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from wecp.checker.error import measure
from wecp.errors import InputError, SolverError, VerificationError
from wecp.fitting.job import NO_NOISE, Report, fits
from wecp.instance import Instance
from wecp.result import Fit, labelled
from wecp.runtime import ctrl_c
from wecp.runtime.deadline import OUT_OF_TIME, Deadline, OutOfTime
from wecp.runtime.options import Options
from wecp.solve import checked_k, checked_time_limit, finish_compiling, posed
from wecp.structures.labels import numbered

#: About what measuring the error takes. The search stops in time for it.
SECONDS_AN_EDGE = 3e-7

#: Cliques that explain less than this share of the graph are nothing much.
LITTLE = 0.1


class FitProgress(NamedTuple):
    """A moment of a run."""

    phase: str
    size: int


def fit(
    graph: Any,
    k: int | None = None,
    *,
    distinct: bool = False,
    penalty: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[FitProgress], None] | None = None,
) -> Fit:
    """The cliques, at most `k`, that describe `graph` most briefly under the noise that it shows.

    With a `penalty`, it seeks the least error + penalty·size instead. At the time limit or on
    Ctrl-C it returns the best so far. `docs/fit.md` describes the arguments.
    """
    start, k = time.monotonic(), checked_k(k)
    deadline = Options(seed=seed, deadline=Deadline(checked_time_limit(time_limit))).deadline
    if penalty is not None and not (isinstance(penalty, Real) and 0 <= float(penalty) < math.inf):
        raise InputError(f"the penalty must be a number of 0 or more, not {penalty!r}")
    penalty = None if penalty is None else float(penalty)
    instance = posed(graph, distinct, 0)
    best, notes, interrupted = Report({}, NO_NOISE | {"strays": instance.m}), [], False

    def show() -> None:
        if progress:
            progress(FitProgress("fitting", instance.size(best.cover)))

    try:
        if instance.m and k != 0:
            with ctrl_c.heeded():
                from wecp.runtime.workers import stream

                job = partial(fits, numbered(instance), k, penalty, seed)
                for report in stream(job, deadline.earlier(SECONDS_AN_EDGE * instance.m), show):
                    best = report
                    show()
    except OutOfTime:
        notes.append(OUT_OF_TIME)
        finish_compiling()
    except KeyboardInterrupt:
        interrupted = True

    cliques = labelled(instance, best.cover)
    try:
        measured = measure(instance, cliques, k)
    except VerificationError as fault:
        raise SolverError(f"the fit is malformed: {fault}") from fault
    if not notes and not interrupted and k is None and penalty is None:
        notes += _doubts(instance, best, measured.errors)
    return Fit(
        cliques=cliques,
        errors=measured.errors,
        noise=best.noise | {"gaps": measured.gaps},
        k=k,
        distinct=instance.distinct,
        penalty=penalty,
        seconds=time.monotonic() - start,
        interrupted=interrupted,
        labels=instance.labels,
        notes=tuple(notes),
    )


def _doubts(instance: Instance, report: Report, errors: list[Any]) -> list[str]:
    background = all(len(clique) > (1 - LITTLE) * instance.n for clique in report.cover)
    if errors[-1] > (1 - LITTLE) * errors[0] or (background and errors[-1] > LITTLE * errors[0]):
        return ["few groups or none stand out: the graph looks like noise"]
    if report.noise["clustered"]:
        return ["the noise comes in clusters, so only cliques that stand apart are kept"]
    return []
