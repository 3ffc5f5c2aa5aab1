"""Estimates of a fit's parameters from its current cliques, mostly by maximum likelihood.

A *surprise* is a negative log-likelihood, in nats. The noise has four kinds:

- a *stray* is an edge in no clique;
- a *gap* is a pair in a clique that is no edge;
- *scatter* is a Gaussian error on an edge in a clique;
- an *outlier* is an error there with a geometric distribution, either high or low.

A `Layers` holds the fit: each edge's `observed` weight, and its `fitted` one, the sum of its
cliques. A fitted weight below `NOTHING` means no clique. Only the edges `without_range`, which have
one exact weight, show the noise. A `Tail` is a surprise `fixed` + `rate` · error.
"""

import math
from collections.abc import Iterable

import numpy as np

from wecp.fitting.layers import Layer, Layers
from wecp.fitting.noise import NOTHING, Noise, Tail, mark_outliers, total_surprise
from wecp.instance import Array

#: The least variance of scatter. At this, an error of one unit of weight is already an outlier.
SHARP = 0.02

#: Scatter is told from outliers on at most about so many edges.
SAMPLE = 100_000
#: The steps in which that is done.
STEPS = 4

#: Counts are taken to be complete if this share of co-occurrences seems to be seen.
ALL_SEEN = 0.95

#: The number of cliques that is expected near a size even if none has been found there.
UNSEEN = 0.05
#: The most expected of any one size. Without that limit, many poor cliques would pay for each
#: other.
MOST_EXPECTED = 10

#: So many cliques of about one size may be an accident, and say nothing of the next.
BY_CHANCE = 4


def learnt_noise(layers: Layers) -> Noise:
    """Return the noise under which the fit's errors are likeliest. The fit must have a clique.

    From each of three starts, it alternates between estimating the parameters and sorting the edges
    into scatter and outliers.
    """
    graph = layers.graph
    covered = np.flatnonzero((graph.fitted >= NOTHING) & layers.without_range)
    if not len(covered):
        return layers.pricing.noise
    stride = len(covered) // SAMPLE + 1
    observed, fitted = graph.observed[covered[::stride]], graph.fitted[covered[::stride]]
    gap_rate = _gap_rate(fitted, layers.on_gaps() / stride)
    stray = _strays(layers)

    errors = abs(observed - fitted)

    def estimated(is_outlier: Array, gaps_are_scatter: bool) -> Noise:
        """Return the parameters of the noise, if these edges are outliers and the rest scatter."""
        misses = (observed - fitted)[is_outlier]
        high = _tail(misses[misses > 0], trials=len(errors), pseudo_count=0.5 / stride)
        low = _tail(-misses[misses < 0], trials=len(errors), pseudo_count=0.5 / stride)
        squares = errors[~is_outlier] ** 2
        weights = fitted[~is_outlier]
        if gaps_are_scatter:
            # Average each edge with the gaps expected under its weight, which miss all of it.
            gaps = 1 / np.expm1(np.minimum(gap_rate * weights, 500))
            squares = (squares + gaps * weights**2) / (1 + gaps)
        variance, growth = _variance(squares, weights)
        scattered = math.log((len(errors) + 1) / (len(weights) + 1))  # the surprise of no outlier
        return Noise(gap_rate, stray, high, low, variance, growth, scattered)

    found = []
    wide = 3 * float(np.quantile(errors, 0.9)) + 1
    # Three starts: no scatter, a wide one, and a wide one that explains the gaps too.
    for widest_scatter, gaps_are_scatter in (0.5, False), (wide, False), (wide, True):
        is_outlier = errors > widest_scatter
        for _ in range(STEPS):
            noise = estimated(is_outlier, gaps_are_scatter)
            mark_outliers(noise, observed, fitted, is_outlier)
        found.append((total_surprise(noise, observed, fitted), noise))
    return min(found)[1]


def learnt_share_seen(layers: Layers) -> float:
    """Estimate the share of co-occurrences that are observed: what one clique adds to a count.

    A pair has a *use*, or co-occurrence, for each unit of weight of its cliques. `overall` is the
    observed weight under the cliques over their uses, and `slope` is that of a regression of count
    on uses. If they show nearly complete counts, as with mere miscounts, the result is 1. Otherwise
    it is `overall` in multiples of 1/256, so that floats add it exactly.
    """
    graph, seen = layers.graph, layers.pricing.seen
    uses = np.where(layers.without_range, np.rint(graph.fitted / seen), 0)
    once, more = uses == 1, uses > 1
    # With `distinct`, cliques have real weights, which absorb the share. And a slope needs some
    # pair with several uses.
    if layers.distinct or not more.any():
        return 1.0
    # All pairs with one use, gaps included, enter the regression as one heavily weighted point.
    singles = np.count_nonzero(once) + layers.on_gaps() / seen + 1
    x = np.append(uses[more], 1)
    y = np.append(graph.observed[more], (graph.observed[once].sum() + 1) / singles)
    slope = np.polyfit(x, y, 1, w=np.sqrt(np.append(1 / uses[more], singles)))[0]
    overall = graph.observed[uses > 0].sum() / (uses.sum() + layers.on_gaps() / seen)
    # The slope is biased once the fit assumes incomplete counts, so it then has no say.
    complete = overall > ALL_SEEN or (seen == 1 and slope > ALL_SEEN)
    return 1.0 if complete else max(round(overall * 256), 1) / 256


def learnt_size_fees(laid: Iterable[Layer], n: int) -> Array:
    """Return for each size from 0 to n the surprise of one more clique of that size.

    It is −ln of the number of cliques expected at that size, which is estimated from the cliques
    whose sizes are within a quarter of it. So common sizes are cheap.
    """
    sizes = np.arange(n + 1)
    found = np.sort([len(layer.members) for layer in laid])
    reach = np.maximum(sizes // 4, 1)
    near = found.searchsorted(sizes + reach, "right") - found.searchsorted(sizes - reach)
    near = (near - BY_CHANCE).clip(0)
    return np.asarray(-np.log(((near + UNSEEN) / (2 * reach + 1)).clip(max=MOST_EXPECTED)))


def _strays(layers: Layers) -> Tail:
    """Return the distribution of the edges under no clique.

    It begins at the lightest edge, since data is often cut off there.
    """
    observed = layers.graph.observed[layers.without_range]
    fitted = layers.graph.fitted[layers.without_range]
    below = float(observed.min()) - 1  # sizes count from here, so the lightest edge has size 1
    sizes = observed[fitted < NOTHING] - below
    sizes = np.append(sizes, np.median(observed) - below)  # in case there are few
    cannot_be_stray = (layers.graph.fitted >= NOTHING) | ~layers.without_range
    trials = math.comb(layers.n, 2) - np.count_nonzero(cannot_be_stray)
    # The pseudo-count lets the added median count as half a stray.
    tail = _tail(sizes, trials=max(int(trials), len(sizes)), pseudo_count=-0.5)
    # Shift the tail from sizes back to weights.
    return Tail(tail.fixed - tail.rate * below, tail.rate)


def _tail(sizes: Array, trials: float, pseudo_count: float) -> Tail:
    """Fit a geometric distribution to errors of these `sizes`, which occurred in so many `trials`.

    An error of size s has the probability chance · (1 − ratio) · ratio^(s − 1), and the result is
    its −ln as a linear function of s. `pseudo_count` is added to the number of errors.
    """
    chance = min((len(sizes) + pseudo_count) / (trials + 1), 0.5)
    ratio = 1 - 1 / max(float(sizes.mean()), 1) if len(sizes) else 0
    ratio = max(ratio, min(chance, 1 / (len(sizes) + 2)))  # at 0, no size above 1 could occur
    return Tail(math.log(ratio / chance / (1 - ratio)), -math.log(ratio))


def _variance(squares: Array, fitted: Array) -> tuple[float, float]:
    """Fit squares ≈ variance + growth · fitted by weighted least squares, and return the two.

    `squares` are squared errors. Heavier edges count less.
    """
    if not len(squares):
        return SHARP, 0.0
    importance = 1 / (fitted + np.median(fitted)) ** 2
    mean_square = np.average(squares, weights=importance)
    mean_weight = np.average(fitted, weights=importance)
    spread = np.average((fitted - mean_weight) ** 2, weights=importance) + NOTHING
    slope = np.average((fitted - mean_weight) * squares, weights=importance) / spread
    growth = float(np.clip(slope, 0, mean_square / mean_weight))
    return max(float(mean_square - growth * mean_weight), SHARP), growth


def _gap_rate(fitted: Array, on_gaps: float) -> float:
    """Estimate the rate at which a pair of fitted weight w is a gap with chance exp(−rate · w).

    `fitted` has the fitted weights of the covered edges, and `on_gaps` is the total on the gaps.
    Bisection finds the rate at which the expected total, Σ w / (exp(rate · w) − 1), equals that.
    """
    weights = np.quantile(fitted, np.linspace(0.002, 0.998, 250))
    on_gaps += float(weights[0])  # as if there were one more
    low, high = 1e-3 / weights[-1], 30 / weights[0]
    for _ in range(40):
        rate = math.sqrt(low * high)
        expected = len(fitted) * np.mean(weights / np.expm1(np.minimum(rate * weights, 500)))
        low, high = (rate, high) if expected > on_gaps else (low, rate)
    return rate
