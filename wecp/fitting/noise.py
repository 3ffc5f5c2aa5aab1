"""The noise model of a fit: how unlikely a pair's observed weight is, given its fitted weight.

The *fitted* weight is the sum of the cliques on the pair, and a *miss* is observed − fitted. The
*surprise* of an event is its negative log-likelihood, in nats. There are three cases:

- An edge in no clique is a *stray*.
- A pair in a clique that is no edge is a *gap*. Its chance is exp(−gap_rate · fitted).
- An edge in a clique has a miss that is either Gaussian *scatter*, or an exponential *outlier*.

Weights are in units of the data's grain: 1 for counts, 0.001 for three decimals.
"""

import math
from typing import NamedTuple

from wecp.instance import Array
from wecp.runtime.jit import compiled, hot

#: Fitted weights below this are rounding errors.
NOTHING = 1e-6


class Tail(NamedTuple):
    """The surprise `fixed` + `rate` · x of an error x, as under an exponential distribution."""

    fixed: float
    rate: float


class Noise(NamedTuple):
    """The parameters of the noise."""

    #: The surprise of a gap, for each unit of fitted weight.
    gap_rate: float
    #: The surprise of a stray, by its observed weight.
    stray: Tail
    #: The surprise of an outlier above its fitted weight, by the size of the miss.
    high: Tail
    #: The same for an outlier below its fitted weight.
    low: Tail
    #: The scatter's variance at a fitted weight of 0. If this is 0, every miss is an outlier.
    variance: float = 0.0
    #: What each unit of fitted weight adds to that variance.
    growth: float = 0.0
    #: The surprise that a miss is scatter at all, and not an outlier.
    scattered: float = 0.0


def absolute(excess: float = 1.0, lack: float = 1.0) -> Noise:
    """Return the noise whose surprise is proportional to the absolute error.

    A unit of weight costs `excess` where too much is fitted, and `lack` where too little is.
    """
    return Noise(
        gap_rate=excess, stray=Tail(0.0, lack), high=Tail(0.0, lack), low=Tail(0.0, excess)
    )


@hot
def _as_outlier(noise: Noise, miss: float) -> float:
    """Return the surprise of a miss as an outlier.

    Where there is scatter, an outlier costs at least as much as a miss of one unit.
    """
    tail = noise.high if miss > 0 else noise.low
    least_miss = 1.0 if noise.variance else 0.0
    return tail.fixed + tail.rate * max(abs(miss), least_miss)


@hot
def _as_scatter(noise: Noise, miss: float, fitted: float) -> float:
    """Return the surprise of a miss as Gaussian scatter."""
    variance = noise.variance + noise.growth * fitted
    cost = noise.scattered + miss * miss / (2 * variance)
    if 2 * math.pi * variance > 1:  # add the Gaussian's normalising term only if it is positive
        return cost + 0.5 * math.log(2 * math.pi * variance)
    return cost


@hot
def surprise(noise: Noise, observed: float, fitted: float) -> float:
    """Return the surprise of an edge: as a stray, an outlier or scatter, whichever applies.

    Where several of them apply, the least counts.
    """
    stray = noise.stray.fixed + noise.stray.rate * observed
    if fitted < NOTHING:
        return stray
    cost = _as_outlier(noise, observed - fitted)
    if not noise.variance:  # there is no scatter
        return cost
    cost = min(cost, _as_scatter(noise, observed - fitted, fitted))
    # Add the surprise that the pair is an edge and no gap. Its chance 1 − exp(−gap_rate · fitted)
    # is taken as min(gap_rate · fitted, 1). Below 1, the edge may count as a stray instead.
    if noise.gap_rate * fitted < 1:
        return min(cost - math.log(noise.gap_rate * fitted), stray)
    return cost


@compiled
def total_surprise(noise: Noise, observed: Array, fitted: Array) -> float:
    """Return the sum of the surprises of these edges."""
    total = 0.0
    for e in range(len(observed)):
        total += surprise(noise, observed[e], fitted[e])
    return total


@compiled
def mark_outliers(noise: Noise, observed: Array, fitted: Array, is_outlier: Array) -> None:
    """Mark the edges whose miss is less surprising as an outlier than as scatter."""
    for e in range(len(observed)):
        miss = observed[e] - fitted[e]
        is_outlier[e] = _as_outlier(noise, miss) < _as_scatter(noise, miss, fitted[e])
