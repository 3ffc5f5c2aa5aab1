"""Compute the exact error of a *fit*: weighted cliques whose sum only approximates the graph.

The error is the sum of |A − B·W·Bᵀ| over all pairs and all vertices that have a weight. A is the
graph's weight matrix, B has a 0/1 column for each clique, and the diagonal matrix W has the
cliques' weights. An entry of A that has a range counts by the fitted value's distance from that
range.

Entry e of a `Ranged` graph has the range `low[e]`..`high[e]`, in units of 1/`scale`, and `ANY` is
no upper end. The m listed pairs come first, sorted, and then the n vertices. Any other pair has the
range 0..`unlisted`.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wecp.checker.require import require
from wecp.checker.solution import numbered
from wecp.checker.values import FITS_INT64
from wecp.instance import Array, Vertices, Weight
from wecp.ranged import ANY, Problem, Ranged


class Measured(NamedTuple):
    """A fit's size, errors and gaps, as worked out from its cliques."""

    size: int
    #: The error without any clique, and then after adding each clique in turn.
    errors: list[Weight]
    #: The number of different pairs that share a clique but no edge.
    gaps: int


class Misses(NamedTuple):
    """The entries that a fit misses, as parallel arrays with u ≤ v, in units of 1/`unit`.

    For an entry with a range, `observed` has the end that is nearer to the fitted value.
    """

    u: Array
    v: Array
    observed: Array
    fitted: Array
    unit: int


#: Cliques as their vertices' labels, each with its weight.
Cliques = Iterable[tuple[Sequence[Hashable], Weight]]


class _Sum:
    """A running sum of cliques, with each entry's range, as integers in units of 1/`unit`.

    The entries are the listed pairs, the vertices, and then the *gaps*: the unlisted pairs under a
    clique. The key of a pair u ≤ v is u·n + v, and a vertex is paired with itself.
    """

    def __init__(self, problem: Problem, cliques: Cliques) -> None:
        graph = Ranged.of(problem)
        members, self.weights = numbered(problem, cliques)
        self.unit = math.lcm(graph.scale, *{weight.denominator for weight in self.weights})
        self.amounts = [int(weight * self.unit) for weight in self.weights]
        #: The entries under each clique, and the key of each entry.
        self.entries, self.keys = _entries_under(graph, members)
        self.gaps = len(self.keys) - graph.m - graph.n
        self.low, self.high = self._ranges(graph)
        #: What the cliques that have been added give each entry.
        self.fitted = np.zeros(len(self.keys), self.low.dtype)

    def _ranges(self, graph: Ranged) -> tuple[Array, Array]:
        """Return the two ends of each entry's range, in a type that holds the total error too."""
        finer = self.unit // graph.scale  # converts the graph's integers to units of 1/unit
        # No sum reaches this value, so it stands in for a missing upper end.
        unreachable = sum(self.amounts) + (graph.heaviest + 1) * finer
        largest_error = unreachable * len(self.keys)
        dtype = np.int64 if largest_error < FITS_INT64 else object

        low = np.append(graph.low, np.zeros(self.gaps, np.int64)).astype(dtype) * finer

        high = np.full(len(self.keys), unreachable, dtype)
        bounded = np.flatnonzero(graph.high != ANY)
        # The upper ends may be floats, and must be integers before they are multiplied.
        integer_type = object if graph.high.dtype == object else np.int64
        high[bounded] = graph.high[bounded].astype(integer_type).astype(dtype) * finer
        first_gap = graph.m + graph.n
        high[first_gap:] = min(graph.unlisted * finer, unreachable)
        return low, high

    def nearest(self, entries: Array | slice) -> Array:
        """Return the weights in range that are nearest to the fitted ones."""
        return np.asarray(self.fitted[entries].clip(self.low[entries], self.high[entries]))

    def error(self, entries: Array | slice) -> int:
        """Return the total distance of these entries from their ranges."""
        return int(abs(self.nearest(entries) - self.fitted[entries]).sum())

    def add_all(self) -> list[int]:
        """Add all the cliques, and return the error before them and after each."""
        errors = [self.error(slice(None))]
        for entries, amount in zip(self.entries, self.amounts, strict=True):
            before = self.error(entries)
            self.fitted[entries] += amount
            errors.append(errors[-1] + self.error(entries) - before)
        return errors


def _entries_under(graph: Ranged, members: list[Vertices]) -> tuple[list[Array], Array]:
    """Return the entries under each clique, and the keys of all entries, in the order of `_Sum`."""
    n, m = graph.n, graph.m
    # The last key is a sentinel, so that a binary search stays in range.
    listed = np.append(graph.tails * n + graph.heads, n * n)
    pairs = [_pair_keys(np.array(vertices, np.int64), n) for vertices in members]
    # Each pair's entry, if it is listed. An unlisted pair finds some other key there.
    pair_entries = [listed.searchsorted(keys) for keys in pairs]

    unlisted = (keys[listed[at] != keys] for keys, at in zip(pairs, pair_entries, strict=True))
    no_keys = np.zeros(0, listed.dtype)  # something to concatenate even if there is no clique
    gaps = np.unique(np.concatenate([no_keys, *unlisted]))

    # The listed pairs are the entries from 0 on, the vertices from m on, the gaps from m + n on.
    entries = []
    for vertices, keys, of_pairs in zip(members, pairs, pair_entries, strict=True):
        is_gap = listed[of_pairs] != keys
        of_pairs[is_gap] = m + n + gaps.searchsorted(keys[is_gap])
        entries.append(np.append(of_pairs, m + np.array(vertices)))
    vertex_keys = np.arange(n) * n + np.arange(n)
    return entries, np.concatenate([listed[:-1], vertex_keys, gaps])


def _pair_keys(vertices: Array, n: int) -> Array:
    """Return the key u·n + v of each pair u < v of these vertices."""
    u, v = vertices[:, None], vertices  # these broadcast to all ordered pairs
    return np.asarray((u * n + v)[u < v])


def measure(problem: Problem, cliques: Cliques, k: int | None = None) -> Measured:
    """Return the size, the errors and the number of gaps of a fit with these `cliques`.

    Raises `VerificationError` if the cliques are malformed, or number more than k.
    """
    fit = _Sum(problem, cliques)
    # With `distinct` a clique counts once. Otherwise its weight is the number of its uses.
    size = len(fit.weights) if problem.distinct else int(sum(fit.weights))
    require(k is None or size <= k, f"there are {size} cliques, more than k = {k}")
    exact = (Fraction(error, fit.unit) for error in fit.add_all())
    errors: list[Weight] = [int(error) if error.denominator == 1 else error for error in exact]
    return Measured(size, errors, fit.gaps)


def residual(problem: Problem, cliques: Cliques) -> Misses:
    """Return the entries that `cliques` miss, the largest misses first."""
    fit = _Sum(problem, cliques)
    fit.add_all()
    observed = fit.nearest(slice(None))
    fitted = fit.fitted
    missed = np.flatnonzero(observed != fitted)
    missed = missed[np.argsort(-abs(observed - fitted)[missed], kind="stable")]
    u, v = np.divmod(fit.keys[missed], max(problem.n, 1))
    return Misses(u, v, observed[missed], fitted[missed], fit.unit)
