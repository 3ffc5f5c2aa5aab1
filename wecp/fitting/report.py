"""A fit as a search reports it."""

from fractions import Fraction
from typing import Any, NamedTuple

from wecp.instance import Solution, Vertices, Weight
from wecp.ranged import Problem

#: The fields of `Fit.noise` for an exact sum.
NO_NOISE = {
    "strays": 0,
    "miscounts": 0,
    "scatter": 0.0,
    "seen": 1.0,
    "clustered": False,
    "background": 0.0,
}


class Goal(NamedTuple):
    """The arguments of `wecp.fit` that steer its search."""

    k: int | None = None
    penalty: float | None = None
    resolution: float = 1.0
    seed: int = 0


class FitReport(NamedTuple):
    """A fit's cliques, the noise that they leave, and each one's support."""

    solution: Solution
    noise: dict[str, Any]
    #: A clique that is not listed has none.
    support: dict[Vertices, float]
    notes: tuple[str, ...] = ()


def in_units(weight: float) -> Weight:
    """A positive weight with three digits or more, but at most two past the graph's own."""
    if weight >= 1000 or weight == round(weight) > 0:
        return round(weight)
    return Fraction(max(round(100 * weight), 1), 100)


def largest(problem: Problem, solution: Solution, k: int | None) -> Solution:
    """The k cliques that weigh most in all."""
    if k is None:
        return solution
    kept: Solution = {}
    for clique in sorted(
        solution, key=lambda c: -(len(c) ** 2) * (solution[c] if problem.distinct else 1)
    ):
        if k <= 0:
            break
        kept[clique] = solution[clique] if problem.distinct else min(solution[clique], k)
        k -= problem.size({clique: kept[clique]})
    return kept
