"""What one backend does with one question: it answers it, or lists all the solutions."""

import hashlib
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wecp.answers import Clique, Status
from wecp.backends.registry import entry_of
from wecp.errors import GaveUp, InputError, SolverError
from wecp.ranged import Problem
from wecp.result import Result
from wecp.runtime.deadline import OUT_OF_TIME
from wecp.solutions import listed as each_solution
from wecp.solve import Solving, checked_options


@dataclass(frozen=True)
class Run:
    """`entry` is the backend's name, perhaps with `:solver`."""

    entry: str
    seconds: float
    result: Result | None = None
    #: Without an answer: "error", "refused" past the backend's limits, or why a list ends early.
    failure: str = ""
    message: str = ""
    #: In place of a result, the hashes of the solutions that it listed.
    listed: Counter[bytes] | None = None

    @property
    def answered(self) -> bool:
        """Whether the question is settled, which a solution without a proof of fewest is not."""
        if self.result is None:
            return not self.failure
        if self.result.status == Status.FEASIBLE:
            return self.result.k is not None
        return self.result.status != Status.UNKNOWN

    @property
    def outcome(self) -> str:
        if self.result is None:
            return self.failure or "complete"
        if self.answered:
            return self.result.status.value
        return "time-out" if self.timed_out else "unknown"

    @property
    def timed_out(self) -> bool:
        return OUT_OF_TIME in self.message


def run(
    instance: Problem, k: int | None, entry: str, count: bool, settings: Mapping[str, Any]
) -> Run:
    """`settings` are arguments of `solve`. A crash that a run could survive is a failure here."""
    name, _, solver = entry.partition(":")
    start, listed = time.monotonic(), Counter[bytes]() if count else None
    failure = message = ""
    try:
        backend = entry_of(name)
        options = checked_options(backend, solver=solver or None, strict=True, **settings)
        if listed is None:
            return _solved(entry, Solving(instance, k, backend, options, start).solved())
        for cliques in each_solution(instance, k, backend, options):
            listed[_hashed(cliques, instance.distinct)] += 1
    except (InputError, SolverError) as error:
        failure, message = "refused" if isinstance(error, InputError) else "error", str(error)
    except GaveUp as why:
        failure, message = "time-out" if str(why) == OUT_OF_TIME else "unknown", str(why)
    return Run(entry, time.monotonic() - start, None, failure, message, listed)


def _solved(entry: str, result: Result) -> Run:
    if result.interrupted:
        raise KeyboardInterrupt
    return Run(entry, result.seconds, result, message="; ".join(result.notes))


def _hashed(cliques: list[Clique], distinct: bool) -> bytes:
    """Weighted cliques may have many fitting weights, so there only the vertices count."""
    text = repr([clique.vertices for clique in cliques] if distinct else cliques)
    return hashlib.blake2b(text.encode(), digest_size=16).digest()
