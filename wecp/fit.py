"""`fit`: find few cliques whose sum is close to a noisy graph, and state the error exactly.

The search runs in a worker, and sends ever better *reports*: cliques, the noise that they leave,
and each clique's *support* (how well it stands up to the noise, from 0 to 1). This file keeps the
last report, has the checker measure its error, and builds the `Fit`. `errors[i]` is the error with
the first i cliques, so `errors[-1]` is the fit's error.
"""

import math
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any

from wecp.answers import Clique, labelled
from wecp.checker.error import Measured, measure, residual
from wecp.errors import InputError, SolverError, VerificationError
from wecp.fitting.job import fits
from wecp.fitting.ranking import ranked
from wecp.fitting.report import NO_NOISE, FitReport, Goal, largest_cliques
from wecp.formats.posing import POSING, posed
from wecp.formats.reading.options import USUAL
from wecp.instance import Instance, Solution
from wecp.ranged import Problem
from wecp.result import Fit
from wecp.runtime import ctrl_c
from wecp.runtime.deadline import OUT_OF_TIME, Deadline, OutOfTime
from wecp.runtime.helptext import documented
from wecp.runtime.options import Options, checked_k, checked_time_limit, pick_arguments
from wecp.solve import finish_compiling
from wecp.structures.labels import numbered
from wecp.structures.terms import Number, Terms
from wecp.tracking.checkpoints import UNFINISHED, Checkpoints
from wecp.tracking.progress import FitProgress, watcher

#: Seconds that measuring the error takes for each edge. The search stops in time for it.
SECONDS_PER_EDGE = 3e-7

#: A share of the vertices, or of the weight, that `_explains_nothing` treats as negligible.
NEGLIGIBLE_SHARE = 0.1

#: The note on a fit that explains nothing.
NOTHING_STANDS_OUT = "no group stands out from chance: the graph looks like noise"


@documented
def fit(
    graph: Any,
    k: int | None = None,
    *,
    distinct: bool = False,
    resolution: float = 1.0,
    penalty: float | None = None,
    time_limit: float | None = None,
    seed: int | None = 0,
    progress: Callable[[FitProgress], None] | bool | None = None,
    start: Any = None,
    checkpoint: Callable[[Fit], None] | None = None,
    threshold: Number | None = None,
    missing: str | None = None,
    alpha: float | str | None = None,
    complement: bool = False,
    weight: str | int | None = USUAL,
    vertex_weight: Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
) -> Fit:
    """Find the groups behind a graph with errors: the cliques that stand out from its noise.

    At the time limit, on Ctrl-C and on a notebook's stop button it returns the best so far.

    Args:
        {graph}
        k: Use at most this many cliques. By default the data tells how many.
        resolution: Above 1 it seeks finer groups, and below 1 coarser ones: try 2 or 0.5.
        penalty: Seek the least error + penalty · size instead.
        time_limit: The seconds after which it stops.
        progress: True shows a bar. A function is called often, with an object that has `size`.
        {reading}
        seed: The same seed gives the same fit. None is 0.
        start: An earlier answer to go on from: a `Fit`, cliques, or the path of a saved one.
        checkpoint: Is called now and then with the best `Fit` so far.

    Returns:
        A `Fit`. Its error has been worked out exactly. It may have no clique.

    Raises:
        InputError: The graph or an argument cannot be used.
        SolverError: The search died.

    Example:
        >>> found = wecp.fit("examples/noisy.csv")
        >>> found
        <Fit: size 4, error 7>
    """
    arguments = dict(locals())
    began = time.monotonic()
    options = Options(seed=seed or 0, deadline=Deadline(checked_time_limit(time_limit)))
    goal = _checked_goal(k, penalty, resolution, options.seed)
    # Read the graph. `POSING` names the keywords for that, and `signed` allows negative weights.
    instance = posed(graph, signed=True, **pick_arguments(arguments, POSING))
    fitting = _Fitting(instance, goal, began)
    if start is not None:
        from wecp.formats.solutions.starts import starting_solution

        fitting.start_from(starting_solution(instance, start, measure) or {})
    with ctrl_c.shielded(), watcher(progress) as show:
        found = fitting.run(options, show, checkpoint)
        return found._with_graph(instance)


def _checked_goal(k: int | None, penalty: float | None, resolution: float, seed: int) -> Goal:
    """Return these arguments as plain numbers, or raise `InputError`."""
    if not (isinstance(resolution, Real) and 0 < float(resolution) < math.inf):
        raise InputError(f"the resolution must be a number above 0, not {resolution!r}")
    if penalty is None:
        return Goal(checked_k(k), penalty=None, resolution=float(resolution), seed=seed)
    if not (isinstance(penalty, Real) and 0 <= float(penalty) < math.inf):
        raise InputError(f"the penalty must be a number of 0 or more, not {penalty!r}")
    if resolution != 1:
        raise InputError("give a penalty or a resolution, not both")
    return Goal(checked_k(k), penalty=float(penalty), resolution=1.0, seed=seed)


class _Fitting:
    """One run of `fit`, with the last report of its search and the start that it has to beat."""

    def __init__(self, instance: Problem, goal: Goal, began: float) -> None:
        self.instance = instance
        self.goal = goal
        self.began = began
        # Without cliques, every edge is a stray: an edge that lies in none.
        self.start = self.latest = FitReport({}, NO_NOISE | {"strays": instance.m}, {})

    def start_from(self, solution: Solution) -> None:
        """Take a solution as the start, and count the edges that it misses or miscounts."""
        solution = largest_cliques(self.instance, solution, self.goal.k)  # cut down to k cliques
        # The entries (u, v) whose observed weight differs from the fitted one. u == v is a vertex.
        missed = residual(self.instance, labelled(self.instance, solution))
        is_edge = (missed.u != missed.v) & (missed.observed > 0)
        fitted = missed.fitted[is_edge]  # what the cliques put on each edge that they get wrong
        # A miscount is an edge that lies in some clique, but gets the wrong weight.
        noise = {"strays": int((fitted == 0).sum()), "miscounts": int((fitted > 0).sum())}
        self.start = self.latest = FitReport(solution, NO_NOISE | noise, {})

    def run(
        self,
        options: Options,
        progress: Callable[[FitProgress], None] | None,
        checkpoint: Callable[[Fit], None] | None,
    ) -> Fit:
        """Search, and return the best fit, however the search ends."""
        instance, deadline = self.instance, options.deadline
        checkpoints = None
        if checkpoint:
            checkpoints = Checkpoints(checkpoint, partial(self.best_fit, UNFINISHED), deadline)

        def tick() -> None:
            """Show the progress, and save a checkpoint if one is due."""
            if progress:
                progress(FitProgress("fitting", instance.size(self.latest.solution)))
            if checkpoints and self.latest.solution:
                checkpoints.tick(self.latest)

        try:
            with ctrl_c.heeded():
                self.search(deadline.earlier(SECONDS_PER_EDGE * instance.m), tick)
        except OutOfTime:
            finish_compiling()  # so that the next run finds Numba's code cached
            return self.best_fit(OUT_OF_TIME)
        except KeyboardInterrupt:
            return self.best_fit(interrupted=True)
        except SolverError:
            if checkpoints and self.latest.solution:
                checkpoints.now()
            raise
        return self.best_fit()

    def search(self, deadline: Deadline, tick: Callable[[], None]) -> None:
        """Run the search in a worker, and keep its latest report."""
        from wecp.runtime.workers import stream

        graph = self.instance
        if _has_edges(graph) and self.goal.k != 0:
            job = partial(fits, numbered(graph), self.goal, self.start.solution)
            for report in stream(job, deadline, tick):
                self.latest = report
                tick()

    def best_fit(self, *why_stopped: str, interrupted: bool = False) -> Fit:
        """Build the `Fit` from the last report or, if the start costs less, from the start.

        If the search has not ended by itself, `why_stopped` has the notes that say so.
        """
        report = self.latest
        cliques, measured = self._measured(report)
        if self.start.solution and report is not self.start:
            start_cliques, start_measured = self._measured(self.start)
            if self._cost(start_measured) < self._cost(measured):
                report, cliques, measured = self.start, start_cliques, start_measured
        unfinished = bool(why_stopped) or interrupted
        notes = why_stopped if unfinished else self._final_notes(report, measured)
        return Fit(
            cliques=cliques,
            errors=measured.errors,
            support=self._support(cliques),
            ranked=ranked(self.instance, cliques),
            unfinished=unfinished,
            noise=report.noise | {"gaps": measured.gaps},
            k=self.goal.k,
            distinct=self.instance.distinct,
            penalty=self.goal.penalty,
            seconds=time.monotonic() - self.began,
            interrupted=interrupted,
            labels=self.instance.labels,
            notes=notes,
            terms=Terms.of(self.instance).given or None,
        )

    def _support(self, cliques: list[Clique]) -> list[float]:
        """Return each clique's support in the last report, or 0 for a clique that it lacks.

        This holds for the cliques of the start too, since the start has no support of its own.
        """
        if not cliques:
            return []
        # These cliques hold labels, and those of a report hold vertex numbers.
        number = {label: v for v, label in enumerate(self.instance.labels)}
        in_numbers = (tuple(number[label] for label in clique.vertices) for clique in cliques)
        return [round(self.latest.support.get(clique, 0.0), 3) for clique in in_numbers]

    def _final_notes(self, report: FitReport, measured: Measured) -> tuple[str, ...]:
        """Return the notes on a fit that has ended by itself."""
        chooses_its_size = self.goal.k is None and self.goal.penalty is None
        if chooses_its_size and _explains_nothing(self.instance, report, measured.errors):
            return (NOTHING_STANDS_OUT,)
        return report.notes

    def _measured(self, report: FitReport) -> tuple[list[Clique], Measured]:
        """Return a report's cliques in the user's labels, and the checker's measure of them."""
        cliques = labelled(self.instance, report.solution)
        try:
            return cliques, measure(self.instance, cliques, self.goal.k)
        except VerificationError as fault:
            raise SolverError(f"the fit is malformed: {fault}") from fault

    def _cost(self, measured: Measured) -> tuple[Fraction, int]:
        """Return error + penalty · size, and the size to break ties."""
        return measured.errors[-1] + Fraction(self.goal.penalty or 0) * measured.size, measured.size


def _has_edges(graph: Problem) -> bool:
    """Return whether some pair has a weight above 0 or, with intervals, a lower limit above 0."""
    if isinstance(graph, Instance):
        return graph.m > 0
    least_of_pairs = graph.low[: graph.m]  # the rest of `low` is for the vertices
    return bool((least_of_pairs > 0).any())


def _explains_nothing(problem: Problem, report: FitReport, errors: list[Any]) -> bool:
    """Return whether the fit finds no real group, and leaves much of the weight as error.

    A clique of nearly all the vertices is no real group.
    """
    nearly_all = (1 - NEGLIGIBLE_SHARE) * problem.n
    has_no_real_group = all(len(clique) > nearly_all for clique in report.solution)
    error_without_cliques, error_of_fit = errors[0], errors[-1]
    return has_no_real_group and bool(error_of_fit > NEGLIGIBLE_SHARE * error_without_cliques)
