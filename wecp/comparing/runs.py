"""Running one configuration (a backend with its settings) on one question, and the outcome.

A *question* is a graph, with or without a limit k on the cliques. A run either solves it, and then
has a `result`, or lists all its solutions, and then has `listed`.
"""

import hashlib
import time
from collections import Counter
from dataclasses import dataclass
from typing import Any

from wecp.answers import Clique, Status
from wecp.comparing.configurations import Configuration
from wecp.errors import GaveUp, InputError, SolverError
from wecp.ranged import Problem
from wecp.result import Result
from wecp.runtime.deadline import OUT_OF_TIME
from wecp.solutions import listed as each_solution
from wecp.solve import Solving


@dataclass(frozen=True)
class Run:
    """One configuration's answer to one question, or why it has none."""

    configuration: Configuration
    seconds: float
    result: Result | None = None
    #: Empty if nothing failed. Otherwise it is "error" if the backend failed, "refused" if the
    #: question is past the backend's limits, and "time-out" or "unknown" if a listing ended early.
    failure: str = ""
    #: The text of the failure, or the notes of the result.
    message: str = ""
    #: For a listing, how often each solution was listed, by its hash.
    listed: Counter[bytes] | None = None

    @property
    def name(self) -> str:
        return self.configuration.name

    @property
    def size(self) -> int | None:
        return None if self.result is None else self.result.size

    @property
    def lower_bound(self) -> int | None:
        return None if self.result is None else self.result.lower_bound

    @property
    def answered_itself(self) -> bool:
        """Whether the backend's own search gave an answer, and not just the shared reductions.

        It did if one call of its solver was conclusive. Where those calls are not logged, any
        answer counts. A listing counts if it is complete and not empty.
        """
        if self.result is None:
            return self.answered and bool(self.listed)
        solver_calls = self.result.questions
        if solver_calls is None:
            return self.answered
        return any(call["answer"] != "unknown" for call in solver_calls)

    @property
    def answered(self) -> bool:
        """Whether the question is settled, or the listing complete.

        A solution that is not proven optimal settles the question only if k was given.
        """
        if self.result is None:
            return not self.failure
        if self.result.status == Status.FEASIBLE:
            return self.result.k is not None
        return self.result.status != Status.UNKNOWN

    @property
    def outcome(self) -> str:
        """The word for how it ended, as tables print it."""
        if self.result is None:
            return self.failure or "complete"
        if self.answered:
            return self.result.status.value
        return "time-out" if self.timed_out else "unknown"

    @property
    def timed_out(self) -> bool:
        return OUT_OF_TIME in self.message


def run(
    configuration: Configuration, instance: Problem, k: int | None, count: bool, **shared: Any
) -> Run:
    """Solve the question or, with `count`, list all its solutions, and return the run.

    `shared` are keywords of `solve`. A backend's error is recorded in the run, and not raised.
    """
    backend = configuration.backend
    start = time.monotonic()
    listed = Counter[bytes]() if count else None
    failure = message = ""
    try:
        options = configuration.options(**shared)
        if listed is None:
            # The statistics hold the calls of the solver, which `answered_itself` reads.
            result = Solving(instance, k, backend, options, start).solved(stats=True)
            return _solved(configuration, result)
        for cliques in each_solution(instance, k, backend, options):
            listed[_hashed(cliques, instance.distinct)] += 1
    except (InputError, SolverError) as error:
        failure = "refused" if isinstance(error, InputError) else "error"
        message = str(error)
    except GaveUp as why:
        failure = "time-out" if str(why) == OUT_OF_TIME else "unknown"
        message = str(why)
    seconds = time.monotonic() - start
    return Run(configuration, seconds, failure=failure, message=message, listed=listed)


def _solved(configuration: Configuration, result: Result) -> Run:
    """Return the result as a `Run`. Raises `KeyboardInterrupt` if Ctrl-C ended the search."""
    if result.interrupted:
        raise KeyboardInterrupt
    return Run(configuration, result.seconds, result, message="; ".join(result.notes))


def _hashed(cliques: list[Clique], distinct: bool) -> bytes:
    """Return a hash of a solution.

    With `distinct`, the weights are real numbers, and solutions differ only by their vertex sets.
    """
    text = repr([clique.vertices for clique in cliques] if distinct else cliques)
    return hashlib.blake2b(text.encode(), digest_size=16).digest()
