"""A smaller instance derived from an original one, and how its solutions and bounds carry back.

To *lift* a solution is to turn it into cliques of the original. A subproblem is one of these:

- a *piece*, a part of the graph that no clique leaves;
- a *kernel*, in which large blocks of *twins* (vertices with the same weights to all others) are
  each merged into one vertex, their *leader*;
- a *folded* graph, in which twins are merged on a guess, or a *region*, the sum of some cliques of
  a solution. These serve heuristics: their lower bounds prove nothing of the original.

A subproblem may occur several times in the original, as equal pieces do. Each occurrence is a
*copy*.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from wecp.errors import SolverError
from wecp.instance import Array, Instance, Solution
from wecp.ranged import Problem, Ranged
from wecp.structures.solutions import combined

#: The value of `Subproblem.valid_up_to` if lower bounds always hold for the original, as for a
#: piece.
EVERY_SOLUTION = math.inf

#: The value of `Subproblem.valid_up_to` if lower bounds prove nothing of the original, as for a
#: region.
NO_BOUNDS = -1


class Packed(Protocol):
    """An instance in a form that takes less memory."""

    def unfolded(self) -> Instance:
        """Return the instance in its ordinary form."""
        ...


@dataclass(frozen=True)
class Subproblem:
    """A piece, a kernel, a folded graph or a region. Its solutions always lift."""

    #: An `Instance` with exact weights, a `Ranged` with ranges of weights, or a packed instance.
    graph: Problem | Packed
    #: The places where it occurs: `copies[c][v]` is vertex v's number in the original.
    copies: Sequence[Sequence[int]]
    #: The number of cliques up to which the reduction keeps the original's optimum. So a lower
    #: bound here holds for the original only up to `valid_up_to` + 1. A kernel made for k = 5 that
    #: needs 9 cliques proves just that the original needs 6.
    valid_up_to: float = EVERY_SOLUTION
    #: For a vertex of the original, its twins that were left out and share all its cliques.
    twins: Mapping[int, Sequence[int]] = field(default_factory=dict)
    #: Cliques that were subtracted from the original first, and that join every lifted solution.
    fixed: Solution = field(default_factory=dict)

    @classmethod
    def whole(cls, instance: Problem) -> Self:
        """Return `instance` as a subproblem of itself."""
        return cls(instance, [range(instance.n)])

    @cached_property
    def problem(self) -> Problem:
        """The `graph`, in its ordinary form if it is `Packed`."""
        return self.graph if isinstance(self.graph, Problem) else self.graph.unfolded()

    @property
    def instance(self) -> Instance:
        """The `problem`, for code that takes only exact weights."""
        if not isinstance(self.problem, Instance):
            raise SolverError("a method for exact weights was given ranges")
        return self.problem

    @property
    def ranged(self) -> Ranged:
        """The `problem`, for code that takes ranges."""
        return Ranged.of(self.problem)

    @property
    def spent(self) -> int:
        """The number of cliques in `fixed`, as the objective counts them."""
        return self.problem.size(self.fixed)

    @property
    def stands_for(self) -> list[list[int]]:
        """For each vertex, the vertices of the original that it stands for in the first copy."""
        return [[original, *self.twins.get(original, ())] for original in self.copies[0]]

    def apart(self) -> list[Self]:
        """Return each copy as a subproblem of its own."""
        return [replace(self, copies=[copy]) for copy in self.copies]

    def within(self, outer: "Subproblem") -> Self:
        """Return this piece, cut from the piece `outer`, as a piece of `outer`'s original.

        It has a copy for each of its own copies in each copy of `outer`.
        """
        copies = [
            [outer_copy[v] for v in copy] for outer_copy in outer.copies for copy in self.copies
        ]
        return replace(self, copies=copies)

    def lift(self, solution: Solution) -> Solution:
        """Return the original's cliques for a solution: those in each copy, and the `fixed` ones.

        Twins join the cliques of their leader (Lemma 12 of the paper).
        """
        sorted_members = self._with_twins if self.twins else sorted
        lifted: Solution = {}
        for copy in self.copies:
            original_of = copy.__getitem__
            for clique, weight in solution.items():
                lifted[tuple(sorted_members(map(original_of, clique)))] = weight
        return combined(self.fixed, lifted) if self.fixed else lifted

    def lift_bound(self, bound: float) -> float:
        """Return the original's lower bound, given that of one copy, which may be infinite."""
        return min(bound + self.spent, self.valid_up_to + 1)

    def _with_twins(self, vertices: Iterable[int]) -> list[int]:
        """Return these vertices of the original and their twins, ascending."""
        return sorted([u for v in vertices for u in (v, *self.twins.get(v, ()))])


def twins_of(leader: Array) -> dict[int, list[int]]:
    """Return a dict from each leader to its other twins. `leader[v]` is the leader of v's block."""
    twins: dict[int, list[int]] = {}
    followers = np.flatnonzero(leader != np.arange(len(leader)))
    for v, first in zip(followers.tolist(), leader[followers].tolist(), strict=True):
        twins.setdefault(first, []).append(v)
    return twins
