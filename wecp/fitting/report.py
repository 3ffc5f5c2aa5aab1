"""What the search for a fit is asked (`Goal`), and what it sends back (`FitReport`).

A *fit* is a set of weighted cliques whose sum is close to a noisy graph. With `distinct`, a clique
has a real weight and counts once. Otherwise its weight is its number of uses.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from wecp.instance import Solution, Vertices, Weight
from wecp.ranged import Problem

#: The fields of `Fit.noise` when the cliques add up to the graph exactly.
NO_NOISE = {
    "strays": 0,
    "miscounts": 0,
    "scatter": 0.0,
    "seen": 1.0,
    "clustered": False,
    "background": 0.0,
}

#: A fitted weight of at least this many of the graph's units is rounded to a whole number.
WHOLE_FROM = 1000


class Goal(NamedTuple):
    """The arguments of `wecp.fit` that steer its search."""

    #: The most cliques, if there is a limit.
    k: int | None = None
    #: The price of a clique in units of error. None lets the description length decide.
    penalty: float | None = None
    #: Above 1 it asks for smaller and denser groups.
    resolution: float = 1.0
    seed: int = 0


class FitReport(NamedTuple):
    """A fit's cliques, the noise that they leave, and each one's support."""

    solution: Solution
    noise: dict[str, Any]
    #: How well each clique stands up to the noise, from 0 to 1. One that is not listed has 0.
    support: dict[Vertices, float]
    notes: tuple[str, ...] = ()


def rounded_weight(weight: float) -> Weight:
    """Round a weight, given in the graph's integer units, to a positive exact number.

    From `WHOLE_FROM` on it becomes an integer. Below that it keeps two decimals, and is at least
    0.01.
    """
    is_positive_integer = weight == round(weight) and weight > 0
    if weight >= WHOLE_FROM or is_positive_integer:
        return round(weight)
    return Fraction(max(round(100 * weight), 1), 100)


def largest_cliques(problem: Problem, solution: Solution, k: int | None) -> Solution:
    """Return `solution` cut down to at most k cliques, or all of it if k is None.

    The cliques with the most vertices are kept or, with `distinct`, those with the highest
    vertices² · weight. Without `distinct` repeats count, so the last clique may keep only some of
    its uses.
    """
    if k is None:
        return solution

    def importance(clique: Vertices) -> Weight:
        return len(clique) ** 2 * (solution[clique] if problem.distinct else 1)

    kept: Solution = {}
    room = k
    for clique in sorted(solution, key=importance, reverse=True):
        if room <= 0:
            break
        kept[clique] = solution[clique] if problem.distinct else min(solution[clique], room)
        room -= problem.size({clique: kept[clique]})  # 1 with `distinct`, and else its uses
    return kept
