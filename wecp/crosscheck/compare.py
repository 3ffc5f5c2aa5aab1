"""One instance on several backends, and the verdict."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from wecp.errors import InputError, SolverError
from wecp.instance import Instance
from wecp.result import Result, Status
from wecp.runtime.deadline import OUT_OF_TIME
from wecp.solve import solve


class Verdict(StrEnum):
    AGREE = "agree"
    DISAGREE = "disagree"  # or a backend failed
    INCONCLUSIVE = "inconclusive"  # fewer than two answers


@dataclass(frozen=True)
class Run:
    """What one backend did. `entry` is its name, perhaps with `:solver`."""

    entry: str
    seconds: float
    result: Result | None = None
    #: Without a result: "error", or "refused" for an instance past the backend's limits.
    failure: str = ""
    message: str = ""

    @property
    def answered(self) -> bool:
        """Whether the question is settled, which a solution without a proof of fewest is not."""
        if self.result is None or self.result.status == Status.UNKNOWN:
            return False
        return self.result.status != Status.FEASIBLE or self.result.k is not None

    @property
    def outcome(self) -> str:
        if self.result is None:
            return self.failure
        if self.answered:
            return self.result.status.value
        return "time-out" if self.timed_out else "unknown"

    @property
    def timed_out(self) -> bool:
        return self.result is not None and OUT_OF_TIME in self.result.notes


@dataclass(frozen=True)
class Comparison:
    name: str
    instance: Instance
    k: int | None
    runs: list[Run]

    def faults(self) -> dict[str, str]:
        """The backends at fault, and why. Verified cliques outrank any claim of a bound."""
        faults = {run.entry: run.message for run in self.runs if run.failure == "error"}
        answers = [(run.entry, run.result) for run in self.runs if run.answered and run.result]
        sizes = [(result.size, entry) for entry, result in answers if result.size is not None]
        if sizes:
            size, finder = min(sizes)
            for entry, result in answers:
                if result.infeasible or result.lower_bound > size:
                    claim = "infeasible" if result.infeasible else f"at least {result.lower_bound}"
                    faults[entry] = f"says {claim}, but {finder} has {size} verified cliques"
        return faults

    @property
    def verdict(self) -> Verdict:
        if self.faults():
            return Verdict.DISAGREE
        enough = sum(run.answered for run in self.runs) >= 2
        return Verdict.AGREE if enough else Verdict.INCONCLUSIVE


def compare(
    name: str,
    instance: Instance,
    k: int | None,
    entries: Sequence[str],
    settings: Mapping[str, Any],
) -> Comparison:
    """Run each of `entries` in turn, with these arguments for `solve`."""
    return Comparison(name, instance, k, [_run(instance, k, entry, settings) for entry in entries])


def _run(instance: Instance, k: int | None, entry: str, settings: Mapping[str, Any]) -> Run:
    backend, _, solver = entry.partition(":")
    start = time.monotonic()
    try:
        result = solve(instance, k, backend=backend, solver=solver or None, **settings)
    except (InputError, SolverError) as error:
        failure = "refused" if isinstance(error, InputError) else "error"
        return Run(entry, time.monotonic() - start, None, failure, str(error))
    if result.interrupted:
        raise KeyboardInterrupt
    return Run(entry, result.seconds, result, message="; ".join(result.notes))
