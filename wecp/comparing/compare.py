"""One instance on several backends, and the verdict."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from wecp.comparing.runs import Run, run
from wecp.ranged import Problem


class Verdict(StrEnum):
    AGREE = "agree"
    DISAGREE = "disagree"  # or a backend failed
    INCONCLUSIVE = "inconclusive"  # fewer than two answers


@dataclass(frozen=True)
class Comparison:
    name: str
    instance: Problem
    k: int | None
    runs: list[Run]
    #: Whether the backends list all solutions.
    count: bool = False

    def faults(self) -> dict[str, str]:
        """The backends at fault, and why. Verified cliques outrank any denial of them."""
        errors = {run.entry: run.message for run in self.runs if run.failure == "error"}
        return errors | dict(self._false_lists() if self.count else self._false_bounds())

    def _false_bounds(self) -> Iterator[tuple[str, str]]:
        answers = [(run.entry, run.result) for run in self.runs if run.result]
        sizes = [(result.size, entry) for entry, result in answers if result.size is not None]
        for size, finder in sorted(sizes)[:1]:
            for entry, result in answers:
                if result.infeasible or result.lower_bound > size:
                    claim = "infeasible" if result.infeasible else f"at least {result.lower_bound}"
                    yield entry, f"says {claim}, but {finder} has {size} verified cliques"

    def _false_lists(self) -> Iterator[tuple[str, str]]:
        lists = {run.entry: run.listed or Counter() for run in self.runs}
        for one in self.runs:
            own = lists[one.entry]
            if own.total() > len(own):
                yield one.entry, f"repeats {own.total() - len(own):,} of its solutions"
            for entry, other in lists.items() if one.answered else ():
                if missed := len(other.keys() - own.keys()):
                    yield one.entry, f"lacks {missed:,} of the solutions that {entry} lists"

    @property
    def verdict(self) -> Verdict:
        if self.faults():
            return Verdict.DISAGREE
        enough = sum(run.answered for run in self.runs) >= 2
        return Verdict.AGREE if enough else Verdict.INCONCLUSIVE


def compare(
    name: str,
    instance: Problem,
    k: int | None,
    entries: Sequence[str],
    settings: Mapping[str, Any],
    count: bool = False,
) -> Comparison:
    """Run each of `entries` in turn, with these arguments for `solve` or for `solutions`."""
    runs = [run(instance, k, entry, count, settings) for entry in entries]
    return Comparison(name, instance, k, runs, count)
