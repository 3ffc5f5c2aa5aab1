"""Counting with the sizes of cliques, which bounds their number and often forces the sizes.

Set some vertices *apart* of which no two are adjacent, and let s be a clique's number of other
vertices. The edges among the others give Q = Σ s(s − 1). The edges that leave the vertices apart
give F = Σ s, over the cliques that hold one of those. With none apart, F is the sum of the vertex
weights, over all cliques.

As (s − c)(s − c − 1) ≥ 0 for every integer c, there are at least (2cF − Q) / c(c + 1) cliques. If
k = F² / (F + Q), there is no variance left: each of the k cliques has s = F / k, as in the paper's
Lemma 22. Then a vertex's edges to the others tell how many cliques it lies in.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wecp.bounds.bound import NO_BOUND, Bound
from wecp.instance import WILDCARD, Array, Instance, exact_array
from wecp.ranged import ANY, Problem, Ranged
from wecp.reductions.interchange import DENSE, is_symmetric
from wecp.runtime.switches import technique
from wecp.structures.subproblem import Subproblem

SOURCE = "counting bound"


class Sums(NamedTuple):
    apart: Array
    #: F and Q.
    first: int
    second: int
    #: For each vertex, the weight of its edges to the vertices that are not apart.
    strengths: Array

    @property
    def bound(self) -> int:
        c = self.second // self.first + 1
        return -((self.second - 2 * c * self.first) // (c * (c + 1)))

    @property
    def size(self) -> int | None:
        """The s of all cliques, if a solution at the `bound` leaves no variance."""
        s, rest = divmod(self.second + self.first, self.first)
        return s if s > 1 and not rest and self.first % s == 0 else None

    def forced(self, instance: Instance) -> Instance | None:
        """Given a `size`: `instance` with the vertex weights at the bound, or None if none fit."""
        others = np.full(instance.n, (self.size or 0) - 1, object)
        others[self.apart] += 1
        weights, known = self.strengths // others, instance.diagonal != WILDCARD
        if (self.strengths % others).any() or (weights != instance.diagonal)[known].any():
            return None
        return replace(instance, diagonal=exact_array(weights))

    def witness(self) -> dict[str, object]:
        return {"kind": "sizes", "apart": self.apart}


@technique("counting", otherwise=lambda _: None)
def sums_of(instance: Instance) -> Sums | None:
    """With no vertex apart if all have weights, and else with those of low degree."""
    if instance.distinct or 2 * instance.m < DENSE * instance.n**2 or not instance.degrees.all():
        return None
    apart = np.zeros(instance.n, bool)
    if not instance.diagonal.all():
        (starts, neighbours, _), free = instance.rows, np.ones(instance.n, bool)
        for v in instance.degrees.argsort(kind="stable").tolist():
            if free[v]:
                apart[v], free[neighbours[starts[v] : starts[v + 1]]] = True, False
    strengths = np.zeros(instance.n, np.int64)
    np.add.at(strengths, instance.tails, instance.weights * ~apart[instance.heads])
    np.add.at(strengths, instance.heads, instance.weights * ~apart[instance.tails])
    first = sum((strengths[apart] if apart.any() else instance.diagonal).tolist())
    second = sum(strengths[~apart].tolist())
    return Sums(np.flatnonzero(apart), first, second, strengths) if first else None


def size_bound(instance: Instance) -> Bound:
    if (sums := sums_of(instance)) is None:
        return NO_BOUND
    misfit = sums.size is not None and sums.forced(instance) is None
    return Bound(sums.bound + misfit, SOURCE, sums.witness())


def sized(problem: Problem, k: int) -> Subproblem | None:
    """`with_forced_sizes` as a kernel, where it is worth more than the paper's."""
    if (graph := with_forced_sizes(problem, k)) is None or not is_symmetric(problem, k):
        return None
    return Subproblem(graph, [range(problem.n)], keeps=k)


def with_forced_sizes(problem: Problem, k: int) -> Ranged | None:
    """If k cliques must all have one size: the problem with that size, and the same solutions."""
    if isinstance(problem, Ranged):
        return _all_largest(problem, k)
    if (sums := sums_of(problem)) is None or sums.size is None or sums.bound != k:
        return None
    if (forced := sums.forced(problem)) is None:
        return None
    size = sums.size + bool(len(sums.apart))
    return replace(Ranged.of(forced), min_size=size, max_size=size)


@technique("counting", otherwise=lambda _: None)
def _all_largest(graph: Ranged, k: int) -> Ranged | None:
    """The edges may need all the pairs that k cliques of the largest size have."""
    if graph.distinct or graph.unlisted or not graph.min_size <= graph.max_size < ANY:
        return None
    size, low = int(graph.max_size), graph.low[: graph.m]
    if not 0 < 2 * sum(low.tolist()) == k * size * (size - 1):
        return None
    high = np.append(low, graph.high[graph.m :]).astype(graph.high.dtype)
    return replace(graph, high=high, min_size=size).tidied()
