"""Running several configurations on one question, and judging whether their answers agree.

A question is a `Case`. A *configuration* is a backend with its settings, and a *run* is what it did
with the question. A configuration is *at fault* if it fails with an error, or if another's verified
solution proves it wrong. A generated question comes with a `known` answer: a reference solver's, or
the *planted* solution from which its graph was built.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

from wecp.comparing.cases import Case
from wecp.comparing.configurations import Configuration
from wecp.comparing.runs import Run, run


class Agreement(StrEnum):
    AGREE = "agree"
    DISAGREE = "disagree"  # or a configuration failed
    INCONCLUSIVE = "inconclusive"  # fewer than two answers; a planted solution counts as one


@dataclass(frozen=True)
class Comparison:
    """The runs of all configurations on one question."""

    case: Case
    runs: list[Run]
    #: Whether the configurations were asked to list and count all solutions, and not to find one.
    count: bool = False

    @cached_property
    def faults(self) -> dict[str, str]:
        """The names of the configurations at fault, each with the reason in words."""
        errors = {run.name: run.message for run in self.runs if run.failure == "error"}
        return errors | dict(self._false_lists() if self.count else self._false_bounds())

    def _false_bounds(self) -> Iterator[tuple[str, str]]:
        """Yield (name, reason) for each run that the smallest verified solution proves wrong.

        Such a run says "infeasible", or claims a lower bound above that solution's size. The answer
        that came with the question takes part like any other run.
        """
        runs = [*self.runs, self.case.known] if self.case.known else self.runs
        answers = [(run.name, run.result) for run in runs if run.result]
        solutions = [(result.size, name) for name, result in answers if result.size is not None]
        if not solutions:
            return
        size, finder = min(solutions, key=lambda solution: solution[0])
        for name, result in answers:
            if result.infeasible and (result.k is None or size <= result.k):
                yield name, f"says infeasible, but {finder} has {size} verified cliques"
            elif result.lower_bound > size:
                claim = f"says at least {result.lower_bound}"
                yield name, f"{claim}, but {finder} has {size} verified cliques"

    def _false_lists(self) -> Iterator[tuple[str, str]]:
        """Yield (name, reason) for each run whose list of solutions is wrong.

        A list is wrong if it repeats a solution, or if it claims to be complete and lacks one that
        another run has listed.
        """
        # For each run, how often it listed each solution.
        lists = {run.name: run.listed or Counter() for run in self.runs}
        for one in self.runs:
            listed = lists[one.name]
            repeats = listed.total() - len(listed)
            if repeats > 0:
                yield one.name, f"repeats {repeats:,} of its solutions"
            if not one.answered:  # its list does not claim to be complete
                continue
            for other_name, other_listed in lists.items():
                missed = len(other_listed.keys() - listed.keys())
                if missed:
                    yield one.name, f"lacks {missed:,} of the solutions that {other_name} lists"

    @property
    def verdict(self) -> Agreement:
        """Whether the runs agree, which takes at least two answers and no fault."""
        if self.faults:
            return Agreement.DISAGREE
        needed = 1 if self.case.is_planted else 2  # a planted solution is one answer
        answers = sum(run.answered for run in self.runs)
        return Agreement.AGREE if answers >= needed else Agreement.INCONCLUSIVE

    @property
    def title(self) -> str:
        """The question's name, its k, and the flags for the settings that it overrides."""
        question = "fewest" if self.case.k is None else f"k = {self.case.k}"
        # A question has these settings only to switch them off.
        flags = [" --no-kernel"] if "kernel" in self.case.settings else []
        flags += [" --no-symmetry"] if "symmetry" in self.case.settings else []
        return f"{self.case.name}, {question}{''.join(flags)}"

    def table(self) -> str:
        """Return its title, a row for each configuration, and its verdict."""
        width = max(len(name) for name in ["backend", *(run.name for run in self.runs)])
        what = "solutions" if self.count else "cliques"
        lines = [self.title, f"  {'backend':{width}}  {'answer':10}  {what}  {'seconds':>7}"]
        for one in self.runs:
            size = one.size if one.listed is None else one.listed.total()
            shown = "-" if size is None else size
            note = self.faults.get(one.name, "" if one.timed_out else one.message)
            row = (
                f"  {one.name:{width}}  {one.outcome:10}  {shown:>{len(what)}}  {one.seconds:7.2f}"
            )
            lines.append(f"{row}  {note}".rstrip())
        blame = f": {', '.join(self.faults)} at fault" if self.faults else ""
        return "\n".join([*lines, f"  {self.verdict}{blame}"])


def compared(
    case: Case, configurations: Sequence[Configuration], count: bool = False, **shared: Any
) -> Comparison:
    """Run each configuration on the question in turn, and return the comparison.

    With `count` they list all solutions. `shared` are keywords of `solve` for all of them.
    """
    runs = [
        run(configuration.changed(case.settings), case.instance, case.k, count, **shared)
        for configuration in configurations
    ]
    return Comparison(case, runs, count)
