"""The noise that a residual shows, by maximum likelihood."""

import math
from collections.abc import Iterable

import numpy as np

from wecp.fitting.layers import Layer, Layers
from wecp.fitting.noise import NOTHING, Noise, Tail, mark_outliers, total_surprise
from wecp.instance import Array

#: The least variance, at which being off by one grain is far too much for scatter.
SHARP = 0.02

#: Scatter is told from outliers on at most about so many edges.
SAMPLE = 100_000
#: The steps in which that is done.
STEPS = 4

#: Counts are taken to be complete if this share of co-occurrences seems to be seen.
ALL_SEEN = 0.95

#: The cliques expected near a size that has none.
UNSEEN = 0.05
#: The most expected of any one size. Without that limit, many poor cliques would pay for each
#: other.
MOST_EXPECTED = 10

#: So many cliques of about one size may be an accident, and say nothing of the next.
BY_CHANCE = 4


def learnt_noise(layers: Layers) -> Noise:
    """The noise that best explains what `layers` leave. Some must be laid."""
    graph = layers.graph
    covered = np.flatnonzero((graph.fitted >= NOTHING) & layers.exact)
    if not len(covered):
        return layers.terms.noise
    stride = len(covered) // SAMPLE + 1
    observed, fitted = graph.observed[covered[::stride]], graph.fitted[covered[::stride]]
    gap_rate = _gap_rate(fitted, layers.on_gaps() / stride)
    stray = _strays(layers)

    sizes = abs(observed - fitted)
    found = []
    wide = 3 * float(np.quantile(sizes, 0.9)) + 1
    # Three starts: no scatter, a wide one, and a wide one that explains the gaps too.
    for widest, gaps_scatter in (0.5, False), (wide, False), (wide, True):
        is_outlier = sizes > widest
        for _ in range(STEPS):
            misses = (observed - fitted)[is_outlier]
            high = _tail(misses[misses > 0], len(sizes), 0.5 / stride)
            low = _tail(-misses[misses < 0], len(sizes), 0.5 / stride)
            squares = sizes[~is_outlier] ** 2
            weights = fitted[~is_outlier]
            if gaps_scatter:  # beside each edge, the expected number of gaps under its weight
                gaps = 1 / np.expm1(np.minimum(gap_rate * weights, 500))
                squares = (squares + gaps * weights**2) / (1 + gaps)
            scattered = math.log((len(sizes) + 1) / (len(weights) + 1))
            noise = Noise(gap_rate, stray, high, low, *_variance(squares, weights), scattered)
            mark_outliers(noise, observed, fitted, is_outlier)
        found.append((total_surprise(noise, observed, fitted), noise))
    return min(found)[1]


def learnt_share_seen(layers: Layers) -> float:
    """What one more clique adds to a count, on average. Miscounts leave that at 1.

    It is a binary fraction, so that laying and lifting are exact.
    """
    graph, seen = layers.graph, layers.terms.seen
    uses = np.where(layers.exact, np.rint(graph.fitted / seen), 0)
    once, more = uses == 1, uses > 1
    if layers.distinct or not more.any():
        return 1.0
    singles = np.count_nonzero(once) + layers.on_gaps() / seen + 1
    x = np.append(uses[more], 1)
    y = np.append(graph.observed[more], (graph.observed[once].sum() + 1) / singles)
    slope = np.polyfit(x, y, 1, w=np.sqrt(np.append(1 / uses[more], singles)))[0]
    overall = graph.observed[uses > 0].sum() / (uses.sum() + layers.on_gaps() / seen)
    complete = overall > ALL_SEEN or (seen == 1 and slope > ALL_SEEN)  # later, the slope is biased
    return 1.0 if complete else max(round(overall * 256), 1) / 256


def learnt_size_fees(laid: Iterable[Layer], n: int) -> Array:
    """Return the surprise of one more clique of each size: less, the more are about as large."""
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
    observed, fitted = layers.graph.observed[layers.exact], layers.graph.fitted[layers.exact]
    below = float(observed.min()) - 1
    sizes = observed[fitted < NOTHING] - below
    sizes = np.append(sizes, np.median(observed) - below)  # in case there are few
    bare = math.comb(layers.n, 2) - np.count_nonzero(
        (layers.graph.fitted >= NOTHING) | ~layers.exact
    )
    tail = _tail(sizes, max(int(bare), len(sizes)), -0.5)
    return Tail(tail.fixed - tail.rate * below, tail.rate)


def _tail(sizes: Array, among: float, doubt: float) -> Tail:
    """A geometric distribution of these sizes, as if `doubt` more were seen."""
    chance = min((len(sizes) + doubt) / (among + 1), 0.5)
    ratio = 1 - 1 / max(float(sizes.mean()), 1) if len(sizes) else 0
    ratio = max(ratio, min(chance, 1 / (len(sizes) + 2)))
    return Tail(math.log(ratio / chance / (1 - ratio)), -math.log(ratio))


def _variance(squares: Array, fitted: Array) -> tuple[float, float]:
    """Return a and b of variance = a + b·(fitted weight), by weighted least squares."""
    if not len(squares):
        return SHARP, 0.0
    care = 1 / (fitted + np.median(fitted)) ** 2
    mean_square, mean_weight = np.average(squares, weights=care), np.average(fitted, weights=care)
    spread = np.average((fitted - mean_weight) ** 2, weights=care) + NOTHING
    slope = np.average((fitted - mean_weight) * squares, weights=care) / spread
    growth = float(np.clip(slope, 0, mean_square / mean_weight))
    return max(float(mean_square - growth * mean_weight), SHARP), growth


def _gap_rate(fitted: Array, on_gaps: float) -> float:
    """The likeliest g, if a pair under weight w is a gap with chance exp(-g·w)."""
    weights = np.quantile(fitted, np.linspace(0.002, 0.998, 250))
    on_gaps += float(weights[0])  # as if there were one more
    low, high = 1e-3 / weights[-1], 30 / weights[0]
    for _ in range(40):
        rate = math.sqrt(low * high)
        expected = len(fitted) * np.mean(weights / np.expm1(np.minimum(rate * weights, 500)))
        low, high = (rate, high) if expected > on_gaps else (low, rate)
    return rate
