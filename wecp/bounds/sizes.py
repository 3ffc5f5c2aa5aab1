"""Counting with the sizes of cliques, which bounds their number and often forces the sizes.

Let s be the size of a clique. Summed over the k cliques of a solution, F = Σ s is the total vertex
weight, and Q = Σ s(s − 1) is twice the total edge weight. Summing (s − c)(s − c − 1) ≥ 0, which
holds for every integer c, gives k ≥ (2cF − Q) / c(c + 1). If k = F² / (F + Q), the sizes have no
variance: each is F / k, as in the paper's Lemma 22. For example, K₇ with vertex weights 3 has
F = 21 and Q = 42, so k ≥ 7, and 7 cliques must all be triangles.

If some vertex weights are unknown, an independent set is put *apart*, and s counts only a clique's
other vertices. A clique holds at most one vertex apart. So the weight F of the edges that leave the
set is Σ s over the cliques that hold one. Twice the weight of the other edges is Q, which is at
least Σ s(s − 1) over those cliques, and the same bound follows.

`diagonal` has the vertex weights, with 0 for a *wildcard*, which may lie in any number of cliques.
Counting fails with `distinct`, where a clique has a real weight and counts once, however heavy.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wecp.bounds.bound import NO_BOUND, Bound
from wecp.bounds.counting import all_largest
from wecp.instance import WILDCARD, Array, Instance, exact_array
from wecp.ranged import Problem, Ranged
from wecp.reductions.interchange import DENSE, has_many_twins
from wecp.runtime.switches import technique
from wecp.structures.subproblem import Subproblem

SOURCE = "counting bound"


class Sums(NamedTuple):
    """The sums F and Q of a graph, for one choice of the vertices `apart`."""

    apart: Array
    #: F = Σ s.
    size_sum: int
    #: Q = Σ s(s − 1).
    pair_sum: int
    #: For each vertex, the weight of its edges to the vertices that are not apart.
    strengths: Array

    @property
    def bound(self) -> int:
        """The fewest cliques the sums allow: (2cF − Q) / c(c + 1), rounded up, at the best c."""
        c = self.pair_sum // self.size_sum + 1
        return math.ceil(Fraction(2 * c * self.size_sum - self.pair_sum, c * (c + 1)))

    @property
    def size(self) -> int | None:
        """The s = (F + Q) / F of every clique in a solution at the `bound`; None if not forced."""
        s, rest = divmod(self.pair_sum + self.size_sum, self.size_sum)
        if rest or s <= 1:  # s must be whole, and `forced` divides by s - 1
            return None
        return s if self.size_sum % s == 0 else None  # k = F / s must be whole too

    def forced(self, instance: Instance) -> Instance | None:
        """Return `instance` with the vertex weights that `size` forces, or None if they cannot be.

        A vertex's weight is its strength over what each of its cliques adds to that: s - 1, or s
        for a vertex apart. It must be whole, and agree with a given weight. `size` must not be
        None.
        """
        per_clique = np.full(instance.n, (self.size or 0) - 1, object)
        per_clique[self.apart] += 1
        weights = self.strengths // per_clique
        has_fraction = (self.strengths % per_clique).any()
        given = instance.diagonal != WILDCARD
        if has_fraction or (weights != instance.diagonal)[given].any():
            return None
        return replace(instance, diagonal=exact_array(weights))

    def witness(self) -> dict[str, object]:
        """Return the certificate's form of this argument."""
        return {"kind": "sizes", "apart": self.apart}


@technique("counting", otherwise=lambda _: None)
def sums_of(instance: Instance) -> Sums | None:
    """Return the sums F and Q, or None if the graph is sparse or counting does not apply to it.

    Vertices are put apart only if there is a wildcard. With the technique "counting" switched off,
    the result is always None.
    """
    is_sparse = 2 * instance.m < DENSE * instance.n**2
    if instance.distinct or is_sparse:
        return None
    if not instance.degrees.all():  # some vertex has no edge
        return None
    all_weighted = instance.diagonal.all()
    apart = np.zeros(instance.n, bool) if all_weighted else _independent_set(instance)
    strengths = np.zeros(instance.n, np.int64)
    np.add.at(strengths, instance.tails, np.where(apart[instance.heads], 0, instance.weights))
    np.add.at(strengths, instance.heads, np.where(apart[instance.tails], 0, instance.weights))
    size_sum = sum((strengths[apart] if apart.any() else instance.diagonal).tolist())
    pair_sum = sum(strengths[~apart].tolist())
    return Sums(np.flatnonzero(apart), size_sum, pair_sum, strengths) if size_sum else None


def _independent_set(instance: Instance) -> Array:
    """Return a mask of vertices of which no two are adjacent, chosen greedily by low degree."""
    starts, neighbours, _ = instance.rows
    chosen = np.zeros(instance.n, bool)
    free = np.ones(instance.n, bool)
    for v in instance.degrees.argsort(kind="stable").tolist():
        if free[v]:
            chosen[v] = True
            free[neighbours[starts[v] : starts[v + 1]]] = False
    return chosen


def size_bound(instance: Instance) -> Bound:
    """Return `Sums.bound`, plus 1 if a solution at that bound needs impossible vertex weights."""
    sums = sums_of(instance)
    if sums is None:
        return NO_BOUND
    misfit = sums.size is not None and sums.forced(instance) is None
    return Bound(sums.bound + 1 if misfit else sums.bound, SOURCE, sums.witness())


def forced_size_subproblem(problem: Problem, k: int) -> Subproblem | None:
    """Return `with_forced_sizes` as a subproblem with all solutions of at most k cliques, or None.

    It is returned only for a symmetric problem (small and dense, with many twins), where it is
    worth more than the paper's kernel.
    """
    graph = with_forced_sizes(problem, k)
    if graph is None or not has_many_twins(problem, k):
        return None
    return Subproblem(graph, [range(problem.n)], valid_up_to=k)


def with_forced_sizes(problem: Problem, k: int) -> Ranged | None:
    """Return the problem limited to the one clique size that k cliques force, or None.

    Both problems have the same solutions of at most k cliques.
    """
    if isinstance(problem, Ranged):
        return all_largest(problem, k)
    sums = sums_of(problem)
    if sums is None or sums.size is None or sums.bound != k:
        return None
    forced = sums.forced(problem)
    if forced is None:
        return None
    # With vertices apart, each clique holds one of them beside its s others.
    size = sums.size + 1 if len(sums.apart) else sums.size
    return replace(Ranged.of(forced), min_size=size, max_size=size)
