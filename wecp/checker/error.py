"""The error of a fit: the sum of |A − B·W·Bᵀ| over all pairs and weighted vertices, exactly.

An entry with a range counts by its distance from that range.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wecp.checker.require import require
from wecp.checker.solution import numbered
from wecp.instance import Array, Weight
from wecp.ranged import ANY, Problem, Ranged


class Measured(NamedTuple):
    size: int
    #: The error without any clique, and then after each.
    errors: list[Weight]
    #: The different pairs that share a clique but no edge.
    gaps: int


class Residual(NamedTuple):
    """The entries that a fit misses, as parallel arrays with u ≤ v, in units of 1/`unit`.

    Of a range, `observed` has the nearer end.
    """

    u: Array
    v: Array
    observed: Array
    fitted: Array
    unit: int


Cliques = Iterable[tuple[Sequence[Hashable], Weight]]


class _Sum:
    """Cliques added up one by one. The entries are the listed pairs, the vertices, and then the
    *gaps*: the unlisted pairs under a clique.
    """

    def __init__(self, problem: Problem, cliques: Cliques) -> None:
        graph = Ranged.of(problem)
        members, self.weights = numbered(problem, cliques)
        self.unit = math.lcm(graph.scale, *{weight.denominator for weight in self.weights})
        self.amounts = [int(weight * self.unit) for weight in self.weights]
        n, finer = graph.n, self.unit // graph.scale
        listed = np.append(graph.tails * n + graph.heads, n * n)
        pairs = [_pairs(np.array(vertices, np.int64), n) for vertices in members]
        places = [listed.searchsorted(keys) for keys in pairs]
        strays = (keys[listed[at] != keys] for keys, at in zip(pairs, places, strict=True))
        gaps = np.unique(np.concatenate([listed[:0], *strays]))
        for keys, at in zip(pairs, places, strict=True):
            unlisted = listed[at] != keys
            at[unlisted] = graph.m + n + gaps.searchsorted(keys[unlisted])
        self.entries = [
            np.append(at, graph.m + np.array(c)) for at, c in zip(places, members, strict=True)
        ]
        self.keys, self.gaps = (
            np.concatenate([listed[:-1], np.arange(n) * (n + 1), gaps]),
            len(gaps),
        )

        top = sum(self.amounts) + (graph.heaviest + 1) * finer  # no sum reaches it
        exact = np.int64 if top * len(self.keys) < 2**62 else object
        self.low = np.append(graph.low, 0 * gaps).astype(exact) * finer
        self.high, bounded = np.full(len(self.keys), top, exact), np.flatnonzero(graph.high != ANY)
        whole = graph.high[bounded].astype(object if graph.high.dtype == object else np.int64)
        self.high[bounded] = whole.astype(exact) * finer
        self.high[graph.m + n :] = min(graph.unlisted * finer, top)
        self.fitted = np.zeros(len(self.keys), exact)

    def nearest(self, entries: Array | slice) -> Array:
        """The weights in range that are nearest to the fitted ones."""
        return np.asarray(self.fitted[entries].clip(self.low[entries], self.high[entries]))

    def error(self, entries: Array | slice) -> int:
        return int(abs(self.nearest(entries) - self.fitted[entries]).sum())

    def errors(self) -> list[int]:
        """Add all the cliques. Returns the error before them, and after each."""
        errors = [self.error(slice(None))]
        for entries, amount in zip(self.entries, self.amounts, strict=True):
            before = self.error(entries)
            self.fitted[entries] += amount
            errors.append(errors[-1] + self.error(entries) - before)
        return errors


def _pairs(vertices: Array, n: int) -> Array:
    return np.asarray((vertices[:, None] * n + vertices)[vertices[:, None] < vertices])


def measure(problem: Problem, cliques: Cliques, k: int | None = None) -> Measured:
    """The errors of `cliques`, in labels. Raises `VerificationError` if they are malformed."""
    total = _Sum(problem, cliques)
    size = len(total.weights) if problem.distinct else int(sum(total.weights))
    require(k is None or size <= k, f"there are {size} cliques, more than k = {k}")
    exact = (Fraction(error, total.unit) for error in total.errors())
    return Measured(size, [int(e) if e.denominator == 1 else e for e in exact], total.gaps)


def residual(problem: Problem, cliques: Cliques) -> Residual:
    """What `cliques` leave unexplained, the largest misses first."""
    total = _Sum(problem, cliques)
    total.errors()
    observed, fitted = total.nearest(slice(None)), total.fitted
    missed = np.flatnonzero(observed != fitted)
    missed = missed[np.argsort(-abs(observed - fitted)[missed], kind="stable")]
    u, v = np.divmod(total.keys[missed], max(problem.n, 1))
    return Residual(u, v, observed[missed], fitted[missed], total.unit)
