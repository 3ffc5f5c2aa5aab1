"""The error of a fit: the sum of |A − B·W·Bᵀ| over all pairs and weighted vertices, exactly."""

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wecp.checker.require import require
from wecp.checker.solution import numbered
from wecp.instance import WILDCARD, Array, Instance, Vertices, Weight


class Measured(NamedTuple):
    size: int
    #: The error without any clique, and then after each.
    errors: list[Weight]
    #: The different pairs that share a clique but no edge.
    gaps: int


class Residual(NamedTuple):
    """The entries that a fit misses, as parallel arrays with u ≤ v, in units of 1/`unit`."""

    u: Array
    v: Array
    observed: Array
    fitted: Array
    unit: int


Cliques = Iterable[tuple[Sequence[Hashable], Weight]]


class _Sum:
    """Cliques added up one by one. The entries are the edges, and then the vertices."""

    def __init__(self, instance: Instance, cliques: Cliques) -> None:
        self.instance = instance
        self.members, self.weights = numbered(instance, cliques)
        self.unit = math.lcm(instance.scale, *{weight.denominator for weight in self.weights})
        self.amounts = [int(weight * self.unit) for weight in self.weights]
        finer = self.unit // instance.scale
        largest = sum(self.amounts) + (instance.heaviest + 1) * finer
        exact = np.int64 if largest * (instance.m + instance.n) < 2**62 else object
        self.observed = np.append(instance.weights, instance.diagonal).astype(exact) * finer
        self.left = self.observed.copy()
        self.keys = np.append(instance.tails * instance.n + instance.heads, instance.n**2)
        self.gaps: list[Array] = []

    def add(self, members: Vertices, amount: int) -> int:
        """Take one more clique off what is left. Returns the change of the error."""
        instance, vertices = self.instance, np.array(members, np.int64)
        pairs = (vertices[:, None] * instance.n + vertices)[vertices[:, None] < vertices]
        places = self.keys.searchsorted(pairs)
        found = self.keys[places] == pairs
        weighted = vertices[instance.diagonal[vertices] != WILDCARD]
        entries = np.append(places[found], instance.m + weighted)
        before = int(abs(self.left[entries]).sum())
        self.left[entries] -= amount
        self.gaps.append(pairs[~found])
        return int(abs(self.left[entries]).sum()) - before + amount * len(self.gaps[-1])

    def all_gaps(self) -> Array:
        return np.concatenate([np.empty(0, np.int64), *self.gaps])


def measure(instance: Instance, cliques: Cliques, k: int | None = None) -> Measured:
    """The errors of `cliques`, in labels. Raises `VerificationError` if they are malformed."""
    total = _Sum(instance, cliques)
    size = len(total.weights) if instance.distinct else int(sum(total.weights))
    require(k is None or size <= k, f"there are {size} cliques, more than k = {k}")
    errors = [int(total.observed.sum())]
    for members, amount in zip(total.members, total.amounts, strict=True):
        errors.append(errors[-1] + total.add(members, amount))
    exact = (Fraction(error, total.unit) for error in errors)
    plain = [int(error) if error.denominator == 1 else error for error in exact]
    return Measured(size, plain, len(np.unique(total.all_gaps())))


def residual(instance: Instance, cliques: Cliques) -> Residual:
    """What `cliques` leave unexplained, the largest misses first."""
    total = _Sum(instance, cliques)
    for members, amount in zip(total.members, total.amounts, strict=True):
        total.add(members, amount)
    gaps, which = np.unique(total.all_gaps(), return_inverse=True)
    on_gaps = np.zeros(len(gaps), total.left.dtype)
    amounts = np.array(total.amounts, total.left.dtype)
    np.add.at(on_gaps, which, np.repeat(amounts, [len(pairs) for pairs in total.gaps] or 0))

    missed = np.flatnonzero(total.left)
    keys = np.append(total.keys[:-1], np.arange(instance.n) * (instance.n + 1))[missed]
    observed = np.append(total.observed[missed], on_gaps * 0)
    fitted = np.append((total.observed - total.left)[missed], on_gaps)
    order = np.argsort(-abs(observed - fitted), kind="stable")
    u, v = np.divmod(np.append(keys, gaps)[order], max(instance.n, 1))
    return Residual(u, v, observed[order], fitted[order], total.unit)
