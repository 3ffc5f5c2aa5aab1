"""The noise model of a fit: how unlikely a pair's observed weight is, given its fitted weight.

The *fitted* weight is the sum of the cliques on the pair, and a *miss* is observed − fitted. The
*surprise* is the negative log-likelihood, in nats.

| the pair | is |
| --- | --- |
| an edge under no clique | a *stray* |
| under cliques, but no edge | a *gap*, with a chance that falls exponentially with their weight |
| an edge under cliques | their weight with a Gaussian *scatter*, or else an *outlier* |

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
    """The parameters of the noise. The tails are those of strays, and of low and high outliers."""

    #: The surprise of a gap, for each unit of fitted weight.
    gap_rate: float
    stray: Tail
    high: Tail
    low: Tail
    #: The scatter's variance is `variance` + `growth`·(fitted weight). With 0 there is no scatter.
    variance: float = 0.0
    growth: float = 0.0
    #: The surprise that an edge is no outlier.
    scattered: float = 0.0


def absolute(excess: float = 1.0, lack: float = 1.0) -> Noise:
    """Return the noise whose surprise is proportional to the absolute error.

    A unit of weight costs `excess` where too much is fitted, and `lack` where too little is.
    """
    return Noise(excess, Tail(0.0, lack), Tail(0.0, lack), Tail(0.0, excess))


@hot
def _as_outlier(noise: Noise, miss: float) -> float:
    """Return the surprise of a miss as an outlier.

    Where there is scatter, an outlier costs at least as much as a miss of one unit.
    """
    tail = noise.high if miss > 0 else noise.low
    return tail.fixed + tail.rate * max(abs(miss), 1.0 if noise.variance else 0.0)


@hot
def _as_scatter(noise: Noise, miss: float, fitted: float) -> float:
    """Return the surprise of a miss as Gaussian scatter."""
    variance = noise.variance + noise.growth * fitted
    cost = noise.scattered + miss * miss / (2 * variance)
    # The Gaussian's normalising term is left out where it would be negative.
    return cost + 0.5 * math.log(2 * math.pi * variance) if 2 * math.pi * variance > 1 else cost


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
    # The pair is an edge with chance 1 − exp(−gap_rate · fitted). Under little weight that is about
    # gap_rate · fitted, and its surprise is added.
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
