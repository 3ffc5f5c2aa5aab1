"""The range of weights over which each floating-point solver's proofs are believed.

Solutions are verified exactly, but a solver's "infeasible" and "optimal" rest on its tolerances.
`scripts/trust.py` looks for false ones on planted instances. Each limit here is a range that was
tested, and at most a tenth of the lowest range with a false claim. `docs/cli.md` has the figures.

The *clique model* has a variable for each clique, and the *assignment model* one for each vertex in
each of k cliques. With `distinct`, cliques have real weights and each counts once, however heavy.
The `tolerance` is how far a sum may then miss its weight.
"""

import math
from typing import NamedTuple

from wecp.instance import Instance
from wecp.ranged import Problem, Ranged

#: The solvers' names in PuLP.
HIGHS, CBC, BUNDLED_CBC, GLPK = "HiGHS", "COIN_CMD", "PULP_CBC_CMD", "GLPK_CMD"

#: CP-SAT is not run through PuLP. It computes in integers, so it is believed for all weights.
CPSAT = "CP-SAT"


class Limits(NamedTuple):
    """The widest `weight_range` that is believed, for each kind of program."""

    #: The clique model, where each repeat of a clique counts.
    counted_cliques: int
    #: The assignment model, where each repeat of a clique counts.
    counted_assignment: int
    #: `distinct`, where each sum must equal its weight.
    distinct: int
    #: `distinct`, where a sum may lie in an interval: with a tolerance, or in a `Ranged` problem.
    tolerance: int


#: The limit where a solver makes false claims even about small weights.
NEVER = 0

#: A solver that is not listed has not been tested, and is believed only if the user asks.
LIMITS = {
    HIGHS: Limits(10**6, 10**3, 10**6, 10**6),
    CBC: Limits(10**6, 10**2, NEVER, NEVER),
    BUNDLED_CBC: Limits(10**6, 10**2, NEVER, NEVER),
    GLPK: Limits(10**6, 10**2, 10**4, 10),
}


def weight_range(instance: Problem) -> int:
    """Return the heaviest weight, in units of the finest difference that the solver must see.

    For `distinct` the programs are scaled, so a common factor of the weights changes nothing. A
    difference below the tolerance need not be seen: the solver may then accept a wrong sum, which
    only weakens its bound.
    """
    if not instance.distinct or isinstance(instance, Ranged):  # the finest difference is 1
        return instance.heaviest
    finest_difference = max(instance.tolerance, math.gcd(*instance.weights, *instance.diagonal), 1)
    return -(-instance.heaviest // finest_difference)  # rounded up


def is_tested(solver: str) -> bool:
    return solver == CPSAT or solver in LIMITS


def authority(solver: str) -> str:
    """Return how to cite this solver to the user as the source of a lower bound."""
    return solver if is_tested(solver) else f"{solver}, which is untested and was trusted"


def reason_to_distrust(
    instance: Problem, solver: str, *, assignment: bool = False, trusted: bool = False
) -> str | None:
    """Return why this solver proves nothing about the clique or the assignment model, or None.

    `trusted` (--trust-solver) makes an untested solver believed. It does not widen the range of a
    tested one.
    """
    if solver == CPSAT or (trusted and not is_tested(solver)):
        return None
    disbelieved = 'so its "infeasible" and "optimal" are not believed'
    if solver not in LIMITS:
        return f"{solver} is untested, {disbelieved}; --trust-solver takes its word"
    limit = _limit(instance, LIMITS[solver], assignment)
    if limit == NEVER:
        return f"{solver} errs on --distinct, {disbelieved}; --solver highs can give a proof"
    found = weight_range(instance)
    if found <= limit:
        return None
    return (
        f"the weights are too large or too fine for {solver} to prove anything: "
        f"their range is {found:,}, and for this kind of program it is believed up to {limit:,}"
    )


def _limit(instance: Problem, limits: Limits, assignment: bool) -> int:
    """Return the one of a solver's limits that applies to this kind of program."""
    if isinstance(instance, Instance) and instance.tolerance:
        return limits.tolerance
    if instance.distinct:
        return limits.tolerance if isinstance(instance, Ranged) else limits.distinct
    return limits.counted_assignment if assignment else limits.counted_cliques
