"""The *terms* of a question: the options that change what a graph's weights ask for.

A graph is *posed* on terms once `Terms.applied` has built them into it, which happens nowhere else.
An *unlisted* pair is one to which the input gives no weight.

An `Instance` has exact weights. A `Ranged` has a range for each listed pair and each vertex, from
`low` to `high`, in units of 1/`scale`. Its `unlisted` is the upper end for all other pairs,
`open_ends` says that some end is itself excluded, and `ANY` is infinity.
"""

import math
import operator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

import numpy as np

from wecp.errors import InputError
from wecp.instance import exact_array, exact_number
from wecp.limits import MAX_WEIGHT
from wecp.ranged import ANY, Problem, Ranged, upper_ends

#: The terms that make a `Ranged` problem of an `Instance`.
RANGE_TERMS = ("cover", "threshold", "min_size", "max_size")

#: A number as a user may give it, which is read exactly.
Number = float | Fraction | Decimal | str


@dataclass(frozen=True)
class Terms:
    """The arguments of `solve` of the same names."""

    #: Whether a weight w means "w or more".
    cover: bool = False
    #: If given, the cliques may put any weight below this on an unlisted pair.
    threshold: Number | None = None
    #: The fewest vertices of a clique.
    min_size: int | None = None
    #: The most vertices of a clique.
    max_size: int | None = None
    #: Whether cliques have real weights and each counts once. Otherwise weights are whole.
    distinct: bool = False
    #: How far the cliques' sum may miss each weight.
    tolerance: Number = 0

    def __post_init__(self) -> None:
        """Raise `InputError` for a value that cannot be used."""
        for flag, size in ("--min-size", self.min_size), ("--max-size", self.max_size):
            if size is not None and (not hasattr(size, "__index__") or size < 1):
                raise InputError(f"{flag} must be a whole number of 1 or more, not {size!r}")
        if self.min_size and self.max_size and self.min_size > self.max_size:
            raise InputError(f"--min-size {self.min_size} is above --max-size {self.max_size}")
        if self.threshold is not None and self._exact_threshold <= 0:
            raise InputError(f"--threshold must be above 0, not {self.threshold}")
        if self.slack < 0:
            raise InputError(f"the tolerance must not be negative, but is {self.tolerance}")

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Return the terms that `problem` has been posed on."""
        given = problem.terms if isinstance(problem, Ranged) else {}
        return cls(**given, distinct=problem.distinct, tolerance=tolerance_of(problem))

    @property
    def given(self) -> dict[str, Any]:
        """Those of `cover`, `threshold` and the sizes that differ from their defaults."""
        values = {name: getattr(self, name) for name in RANGE_TERMS}
        return {name: value for name, value in values.items() if value not in (None, False)}

    @property
    def frees_unlisted_pairs(self) -> bool:
        """Whether the threshold lets a clique hold a pair that has no edge."""
        # Below a threshold of at most 1, the only whole weight is 0.
        return self.threshold is not None and (self.distinct or self._exact_threshold > 1)

    @property
    def slack(self) -> Fraction:
        """The tolerance, as an exact number."""
        return exact_number(self.tolerance, "the tolerance")

    @property
    def _exact_threshold(self) -> Fraction | float:
        """The threshold, which unlisted pairs stay below: an exact number, or `ANY`."""
        if str(self.threshold).lower() in ("inf", "infinity"):
            return ANY
        return exact_number(self.threshold, "--threshold")

    def applied(self, problem: Problem) -> Problem:
        """Return `problem` with these terms built in, beside those that it has already.

        The result is a `Ranged` if a term needs ranges. Terms that do not combine raise
        `InputError`.
        """
        distinct = self.distinct or problem.distinct
        if isinstance(problem, Ranged):
            if self.slack:
                raise InputError(
                    "--tolerance does not go with ranges or sizes; widen the ranges instead"
                )
            return self._with_ranges(replace(problem, distinct=distinct))
        tolerance = self.slack if self.slack else tolerance_of(problem)
        problem = problem.with_objective(distinct, tolerance)
        if not self.given:
            return problem
        if problem.tolerance:
            raise InputError(f"--tolerance does not go with {flags_of(self.given)[0]}")
        return self._with_ranges(Ranged.of(problem))

    def _with_ranges(self, graph: Ranged) -> Ranged:
        """Return `graph` with `cover`, the threshold and the sizes applied.

        `cover` and the threshold are skipped if the graph has them already, since applying them
        twice would change it. For example, `cover` turns the weight 1 into "1 or more", but keeps
        the written range `1..1`. A posed graph no longer records which of the two was written, so
        a second `cover` would widen that range too. Likewise, the threshold would take a written
        `0..0` for an unlisted pair.
        """
        before = Terms.of(graph)
        if self.cover and not before.cover:
            graph = _as_cover(graph)
        if self.threshold is not None and before.threshold is None:
            graph = self._with_threshold(graph)
        elif self.threshold is not None and self._exact_threshold != before._exact_threshold:
            raise InputError(
                f"the graph is posed with --threshold {before.threshold}, not {self.threshold}"
            )
        # `tidied` drops the listed pairs whose range is that of the unlisted ones.
        return self._with_sizes(graph).tidied()

    def _with_sizes(self, graph: Ranged) -> Ranged:
        """Return `graph` with the tighter of its size limits and these, and all terms recorded."""
        min_size, max_size = graph.sizes
        terms = {**graph.terms, **self.given}
        if self.min_size:
            min_size = max(min_size, operator.index(self.min_size))
            terms["min_size"] = min_size
        if self.max_size:
            max_size = min(max_size, int(self.max_size))
            terms["max_size"] = max_size
        return replace(graph, min_size=min_size, max_size=max_size, terms=terms)

    def _with_threshold(self, graph: Ranged) -> Ranged:
        """Return `graph` with its unlisted pairs allowed any weight below the threshold."""
        threshold = self._exact_threshold
        if isinstance(threshold, float):  # it is infinite
            return replace(graph, unlisted=ANY)
        if not graph.distinct:
            if threshold > MAX_WEIGHT:
                raise InputError(f"--threshold is above {MAX_WEIGHT:,}; inf allows any weight")
            # Weights are whole, so the most that is allowed is the last integer below.
            return replace(graph, unlisted=math.ceil(threshold) - 1, open_ends=True)
        # Weights are real. Change to units, `finer` times smaller, in which the threshold is whole.
        # With a scale of 10, the threshold 0.25 is 5/2 units, and so 5 units at a scale of 20.
        unlisted, finer = (threshold * graph.scale).as_integer_ratio()
        return replace(
            graph,
            low=exact_array(graph.low.astype(object) * finer),
            high=upper_ends([end if end == ANY else int(end) * finer for end in graph.high]),
            scale=graph.scale * finer,
            unlisted=unlisted,
            open_ends=True,
        )


def _as_cover(graph: Ranged) -> Ranged:
    """Return `graph` with each weight w as "w or more". What was written as a range stays."""
    is_plain_weight = (graph.low == graph.high) & (graph.low > 0)
    if graph.as_ranges is not None:  # it marks the entries that were written as ranges
        is_plain_weight &= ~graph.as_ranges
    return replace(graph, high=upper_ends(np.where(is_plain_weight, ANY, graph.high)))


def flags_of(terms: Any) -> list[str]:
    """Return the command-line flags for a mapping of keyword arguments.

    For example, {"cover": True, "max_size": 3} gives ["--cover", "--max-size 3"].
    """
    flags = {f"--{name.replace('_', '-')}": value for name, value in terms.items()}
    return [flag if value is True else f"{flag} {value}" for flag, value in flags.items()]


def tolerance_of(problem: Problem) -> Fraction:
    """Return the problem's tolerance in the user's units, and not in those of 1/`scale`."""
    return Fraction(problem.tolerance, problem.scale)


def refuse_varying_weights(problem: Problem, what: str) -> None:
    """Raise `InputError` if real weights may vary, so that solutions can be infinitely many.

    Weights may vary under a tolerance, or under ranges with `distinct`. `what` is the message's
    name for the feature that was asked for.
    """
    if tolerance_of(problem):
        raise InputError(f"{what} needs exact weights, and does not go with --tolerance")
    if problem.distinct and isinstance(problem, Ranged) and problem.exact() is None:
        raise InputError(f"with --distinct, {what} takes neither ranges nor limits on size")


def refuse_fit_only_weights(problem: Problem) -> None:
    """Raise `InputError` if the problem has negative weights, or open ranges of real weights.

    Only `wecp fit` takes those. It seeks cliques whose sum is merely close to the weights.
    """
    if isinstance(problem, Ranged) and problem.is_signed:
        raise InputError("the graph has negative weights, which only `wecp fit` takes")
    if isinstance(problem, Ranged) and problem.open_ends and problem.distinct:
        raise InputError(
            "with --distinct, only `wecp fit` takes --threshold and ranges such as <5 or >2;"
            " write <=5 or >=2"
        )
