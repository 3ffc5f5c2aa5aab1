"""The range of weights over which each floating-point solver's proofs are believed.

Its solutions are verified exactly, but its "infeasible" and "optimal" rest on its tolerances.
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

#: PuLP's names.
HIGHS, CBC, BUNDLED_CBC, GLPK = "HiGHS", "COIN_CMD", "PULP_CBC_CMD", "GLPK_CMD"

#: Not PuLP's. It works in integers, so its faults are bugs and have no range.
CPSAT = "CP-SAT"


class Limits(NamedTuple):
    """The widest `weight_range` that is believed, for each kind of program.

    The first two are for the clique model and the assignment model, where repeats of a clique
    count. The last two are for `--distinct`: with exact weights, and with a tolerance or ranges.
    """

    counted_cliques: int
    counted_assignment: int
    distinct: int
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
    tolerance hides finer differences: the solver may take too many sums for right, which only
    weakens its bound.
    """
    if not instance.distinct or isinstance(instance, Ranged):  # the finest difference is 1
        return instance.heaviest
    grain = max(instance.tolerance, math.gcd(*instance.weights, *instance.diagonal), 1)
    return -(-instance.heaviest // grain)


def is_tested(solver: str) -> bool:
    return solver == CPSAT or solver in LIMITS


def authority(solver: str) -> str:
    """Return the solver's name for the reason of a bound that rests on its word."""
    return solver if is_tested(solver) else f"{solver}, which is untested and was trusted"


def doubt(
    instance: Problem, solver: str, *, assignment: bool = False, trusted: bool = False
) -> str | None:
    """Return why this solver proves nothing about the clique or the assignment model, or None.

    An untested one may be `trusted`. That does not widen the range of a tested one.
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
    # Real weights need not meet one value under a tolerance, or with ranges (no `Instance`).
    is_inexact = bool(instance.tolerance) if isinstance(instance, Instance) else instance.distinct
    if is_inexact:
        return limits.tolerance
    if instance.distinct:
        return limits.distinct
    return limits.counted_assignment if assignment else limits.counted_cliques
