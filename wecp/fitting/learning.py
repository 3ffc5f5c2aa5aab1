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
LEAST_VARIANCE = 0.02

#: The noise is estimated from a sample of at most about this many edges.
SAMPLE = 100_000
#: The rounds of estimating the noise and sorting the edges into scatter and outliers, for a start.
ROUNDS = 4

#: Counts are taken to be complete if more than this share of co-occurrences seems to be observed.
ALL_SEEN = 0.95
#: The share observed is a multiple of one over this. A power of 2 lets floats add it exactly.
SHARE_DENOMINATOR = 256

#: The number of cliques that is expected near a size even if none has been found there.
UNSEEN = 0.05
#: The most cliques expected of any one size. Without that limit, many poor cliques of one size
#: would make each other cheap.
MOST_EXPECTED = 10

#: Up to this many cliques of about one size may be an accident, so they make no more expected.
BY_CHANCE = 4

#: Exponents are cut off here, so that exp() does not overflow.
MOST_EXPONENT = 500

#: The number of quantiles of the fitted weights from which the gap rate is estimated.
QUANTILES = 250
#: The steps of bisection that find the gap rate.
BISECTIONS = 40


def learnt_noise(layers: Layers) -> Noise:
    """Return the noise under which the fit's errors are likeliest. The fit must have a clique.

    This is hard EM: it alternates between estimating the parameters and sorting the edges into
    scatter and outliers. It does so from three starts, and keeps the least surprising result.
    """
    graph = layers.graph
    covered = np.flatnonzero((graph.fitted >= NOTHING) & layers.without_range)
    if not len(covered):
        return layers.pricing.noise  # the present estimate stands
    stride = len(covered) // SAMPLE + 1  # the sample has one in this many of the covered edges
    observed, fitted = graph.observed[covered[::stride]], graph.fitted[covered[::stride]]
    gap_rate = _gap_rate(fitted, layers.on_gaps() / stride)
    stray = _strays(layers)

    errors = abs(observed - fitted)
    # Each tail gets half an outlier more, scaled to the sample, so that its chance is never 0.
    half_an_outlier = 0.5 / stride

    def estimated(is_outlier: Array, gaps_are_scatter: bool) -> Noise:
        """Return the parameters of the noise, if these edges are outliers and the rest scatter."""
        misses = (observed - fitted)[is_outlier]
        high = _tail(misses[misses > 0], trials=len(errors), pseudo_count=half_an_outlier)
        low = _tail(-misses[misses < 0], trials=len(errors), pseudo_count=half_an_outlier)
        squares = errors[~is_outlier] ** 2
        weights = fitted[~is_outlier]
        if gaps_are_scatter:
            # A gap is an error of the whole fitted weight. Average each edge's squared error with
            # those of the gaps that are expected for one edge of its weight.
            gaps_per_edge = 1 / _odds_of_edge(gap_rate, weights)
            squares = (squares + gaps_per_edge * weights**2) / (1 + gaps_per_edge)
        variance, growth = _variance(squares, weights)
        scattered = math.log((len(errors) + 1) / (len(weights) + 1))  # the surprise of no outlier
        return Noise(gap_rate, stray, high, low, variance, growth, scattered)

    found = []
    # Each start takes the errors above `widest_scatter` for outliers. The three are: no scatter,
    # wide scatter, and wide scatter that explains the gaps too.
    narrow = 0.5  # a miss of one unit is an outlier
    wide = 3 * float(np.quantile(errors, 0.9)) + 1  # far above nine tenths of the errors
    for widest_scatter, gaps_are_scatter in (narrow, False), (wide, False), (wide, True):
        is_outlier = errors > widest_scatter
        for _ in range(ROUNDS):
            noise = estimated(is_outlier, gaps_are_scatter)
            mark_outliers(noise, observed, fitted, is_outlier)
        found.append((total_surprise(noise, observed, fitted), noise))
    return min(found)[1]


def learnt_share_seen(layers: Layers) -> float:
    """Estimate the share of co-occurrences that are observed: what one clique adds to a count.

    Each unit of weight of a clique is a co-occurrence, or *use*, of each of its pairs. The data may
    count only some of them. There are two estimates of that share:

    - `overall` is the observed weight under the cliques, divided by their uses;
    - `slope` is that of a regression of an edge's count on its uses.

    If they show nearly complete counts, as with mere miscounts, the result is 1. Otherwise it is
    `overall`, rounded to a positive multiple of 1 / `SHARE_DENOMINATOR`.
    """
    graph = layers.graph
    seen = layers.pricing.seen  # the present estimate: a fitted weight is `seen` times the uses
    uses = np.where(layers.without_range, np.rint(graph.fitted / seen), 0)
    # With `distinct`, cliques have real weights, which absorb the share. And a slope needs some
    # pair with several uses.
    if layers.distinct or not (uses > 1).any():
        return 1.0
    uses_on_gaps = layers.on_gaps() / seen
    slope = _count_per_use(graph.observed, uses, uses_on_gaps)
    overall = graph.observed[uses > 0].sum() / (uses.sum() + uses_on_gaps)
    # Gaps lower `overall` even where the other counts are complete, but they do not lower the
    # slope. Once the fit assumes incomplete counts, though, it gives more uses to the pairs that
    # were seen more often by chance. That biases the slope, so it then has no say.
    complete = overall > ALL_SEEN or (seen == 1 and slope > ALL_SEEN)
    if complete:
        return 1.0
    return max(round(overall * SHARE_DENOMINATOR), 1) / SHARE_DENOMINATOR


def _count_per_use(observed: Array, uses: Array, uses_on_gaps: float) -> float:
    """Return the slope of a weighted regression of the edges' `observed` counts on their `uses`.

    An edge with several uses is a point of importance 1 / uses. The pairs with one use make a
    single point at their mean count, whose importance is their number. Each use on a gap is such a
    pair, with the count 0. One more is made up, with the count 1, so that the mean always exists.
    """
    once, several = uses == 1, uses > 1
    singles = np.count_nonzero(once) + uses_on_gaps + 1
    mean_of_singles = (observed[once].sum() + 1) / singles
    x = np.append(uses[several], 1)
    y = np.append(observed[several], mean_of_singles)
    importance = np.append(1 / uses[several], singles)
    slope, _ = np.polyfit(x, y, deg=1, w=np.sqrt(importance))  # polyfit squares `w`
    return float(slope)


def learnt_size_fees(laid: Iterable[Layer], n: int) -> Array:
    """Return for each size from 0 to n the surprise of one more clique of that size.

    It is −ln of the number of cliques expected at that size, which is estimated from the cliques
    in `laid` whose sizes differ from it by at most a quarter. So common sizes are cheap.
    """
    sizes = np.arange(n + 1)
    found = np.sort([len(layer.members) for layer in laid])
    reach = np.maximum(sizes // 4, 1)
    # For each size, count the cliques in the window from size − reach to size + reach.
    window = 2 * reach + 1
    in_window = found.searchsorted(sizes + reach, "right") - found.searchsorted(sizes - reach)
    beyond_chance = (in_window - BY_CHANCE).clip(0)
    expected = ((beyond_chance + UNSEEN) / window).clip(max=MOST_EXPECTED)
    return np.asarray(-np.log(expected))


def _strays(layers: Layers) -> Tail:
    """Return the surprise of a stray, as a function of its weight.

    A stray's weight is `offset` plus a geometric error of 1 or more. The offset is one below the
    lightest edge, since data is often cut off there.
    """
    observed = layers.graph.observed[layers.without_range]
    fitted = layers.graph.fitted[layers.without_range]
    offset = float(observed.min()) - 1
    errors = observed[fitted < NOTHING] - offset
    # There may be few strays or none, so one of the median weight is made up. The pseudo-count
    # of −0.5 lets it add only half a stray to their number.
    errors = np.append(errors, np.median(observed) - offset)
    cannot_be_stray = (layers.graph.fitted >= NOTHING) | ~layers.without_range
    possible_strays = math.comb(layers.n, 2) - np.count_nonzero(cannot_be_stray)
    tail = _tail(errors, trials=max(int(possible_strays), len(errors)), pseudo_count=-0.5)
    # fixed + rate · (weight − offset) = (fixed − rate · offset) + rate · weight
    return Tail(tail.fixed - tail.rate * offset, tail.rate)


def _tail(errors: Array, trials: float, pseudo_count: float) -> Tail:
    """Fit a geometric distribution to these positive `errors`, seen among `trials` pairs.

    An error x has the probability chance · (1 − ratio) · ratio^(x − 1), and the result is its −ln
    as a linear function of x. `chance` is that of any such error in a trial, and `pseudo_count` is
    added to the number of errors in estimating it.
    """
    chance = min((len(errors) + pseudo_count) / (trials + 1), 0.5)
    # The distribution's mean is 1 / (1 − ratio). Solve that for the ratio.
    mean = max(float(errors.mean()), 1) if len(errors) else 1
    # At a ratio of 0, no error above 1 could occur. So it is at least Laplace's estimate for an
    # event never seen among these errors, or the chance of a first error if that is less.
    least_ratio = min(chance, 1 / (len(errors) + 2))
    ratio = max(1 - 1 / mean, least_ratio)
    return Tail(math.log(ratio / chance / (1 - ratio)), -math.log(ratio))


def _variance(squares: Array, fitted: Array) -> tuple[float, float]:
    """Fit squares ≈ variance + growth · fitted by weighted least squares, and return the two.

    `squares` are squared errors. Heavier edges count less.
    """
    if not len(squares):
        return LEAST_VARIANCE, 0.0
    importance = 1 / (fitted + np.median(fitted)) ** 2
    mean_square = np.average(squares, weights=importance)
    mean_weight = np.average(fitted, weights=importance)
    # `slope` is the covariance over `spread`, the weights' variance, which `NOTHING` keeps above 0.
    spread = np.average((fitted - mean_weight) ** 2, weights=importance) + NOTHING
    slope = np.average((fitted - mean_weight) * squares, weights=importance) / spread
    # Neither the growth nor the constant term may be negative.
    growth = float(np.clip(slope, 0, mean_square / mean_weight))
    return max(float(mean_square - growth * mean_weight), LEAST_VARIANCE), growth


def _gap_rate(fitted: Array, on_gaps: float) -> float:
    """Estimate the rate at which a pair of fitted weight w is a gap with chance exp(−rate · w).

    `fitted` has the fitted weights of the covered edges, and `on_gaps` is the total on the gaps.
    For each edge of weight w, 1 / (exp(rate · w) − 1) gaps of that weight are expected. Bisection
    finds the rate at which their total, Σ w / (exp(rate · w) − 1), equals `on_gaps`.
    """
    # The weights at the middles of equal slices stand for all, in ascending order.
    half_a_slice = 0.5 / QUANTILES
    weights = np.quantile(fitted, np.linspace(half_a_slice, 1 - half_a_slice, QUANTILES))
    lightest, heaviest = weights[0], weights[-1]
    on_gaps += float(lightest)  # as if there were one more gap
    low = 1e-3 / heaviest  # at this rate nearly every pair is a gap
    high = 30 / lightest  # and at this one nearly none
    for _ in range(BISECTIONS):
        rate = math.sqrt(low * high)
        expected = len(fitted) * np.mean(weights / _odds_of_edge(rate, weights))
        low, high = (rate, high) if expected > on_gaps else (low, rate)
    return rate


def _odds_of_edge(rate: float, weights: Array) -> Array:
    """Return for each fitted weight w the odds of an edge against a gap: exp(rate · w) − 1."""
    return np.asarray(np.expm1(np.minimum(rate * weights, MOST_EXPONENT)))
