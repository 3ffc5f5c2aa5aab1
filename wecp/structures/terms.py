"""What a question asks beside the weights: `--cover`, `--threshold`, and the sizes of cliques."""

import math
import operator
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.instance import Instance, exact_array, exact_number
from wecp.limits import MAX_WEIGHT
from wecp.ranged import ANY, Problem, Ranged, upper_ends


@dataclass(frozen=True)
class Terms:
    """The arguments of `solve` of the same names."""

    cover: bool = False
    threshold: Any = None
    min_size: int | None = None
    max_size: int | None = None

    def __post_init__(self) -> None:
        for flag, size in ("--min-size", self.min_size), ("--max-size", self.max_size):
            if size is not None and (not hasattr(size, "__index__") or size < 1):
                raise InputError(f"{flag} must be a whole number of 1 or more, not {size!r}")
        if (self.min_size or 1) > (self.max_size or ANY):
            raise InputError(f"--min-size {self.min_size} is above --max-size {self.max_size}")
        if self.threshold is not None and self._below <= 0:
            raise InputError(f"--threshold must be above 0, not {self.threshold}")

    @property
    def given(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        return {name: value for name, value in asdict(self).items() if value not in (None, False)}

    @property
    def _below(self) -> Fraction | float:
        if str(self.threshold).lower() in ("inf", "infinity"):
            return ANY
        return exact_number(self.threshold, "--threshold")

    def applied(self, problem: Problem) -> Problem:
        """`problem` on these terms. Without any, an `Instance` stays as it is."""
        if isinstance(problem, Instance):
            if not self.given:
                return problem
            if problem.tolerance:
                raise InputError(f"--tolerance does not go with {flags_of(self.given)[0]}")
            problem = Ranged.of(problem)
        if self.cover:
            fixed = (problem.low == problem.high) & (problem.low > 0)
            fixed &= problem.as_ranges is None or ~problem.as_ranges
            problem = replace(problem, high=upper_ends(np.where(fixed, ANY, problem.high)))
        if self.threshold is not None:
            problem = self._with_threshold(problem)
        return replace(
            problem,
            min_size=max(problem.min_size, operator.index(self.min_size or 1)),
            max_size=min(problem.max_size, int(self.max_size) if self.max_size else ANY),
            terms={**problem.terms, **self.given},
        ).tidied()

    def _with_threshold(self, graph: Ranged) -> Ranged:
        if isinstance(below := self._below, float):
            return replace(graph, unlisted=ANY)
        if not graph.distinct:
            if below > MAX_WEIGHT:
                raise InputError(f"--threshold is above {MAX_WEIGHT:,}; inf allows any weight")
            return replace(graph, unlisted=math.ceil(below) - 1, open_ends=True)
        unlisted, finer = (below * graph.scale).as_integer_ratio()
        return replace(
            graph,
            low=exact_array(graph.low.astype(object) * finer),
            high=upper_ends([end if end == ANY else int(end) * finer for end in graph.high]),
            scale=graph.scale * finer,
            unlisted=unlisted,
            open_ends=True,
        )


def flags_of(terms: Any) -> list[str]:
    """A mapping of keywords as the command line spells them."""
    flags = {f"--{name.replace('_', '-')}": value for name, value in terms.items()}
    return [flag if value is True else f"{flag} {value}" for flag, value in flags.items()]
