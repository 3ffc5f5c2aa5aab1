"""Test one plan, which is a guess at a symmetry group and its orbits, by annealing.

Only one *base clique* is chosen for each orbit of cliques, and the group supplies the others. A
base clique is a union of *atoms*, the vertex orbits of its stabiliser. Each orbit of vertex pairs
gives one equation. A *class* is a set of interchangeable vertices (twins).
"""

from functools import cached_property

import numpy as np

from wecp.auto.heuristics.compiled.orbits import (
    Bases,
    Equations,
    anneal,
    link_atoms,
    number_pairs,
)
from wecp.auto.heuristics.orbits.groups import subgroups
from wecp.auto.heuristics.orbits.plans import Plan
from wecp.auto.heuristics.orbits.settings import COLD, HOT
from wecp.instance import WILDCARD, Array, Solution
from wecp.ranged import Problem
from wecp.structures.entries import dense_ends
from wecp.structures.solutions import gather


class Target:
    """A problem to solve with k cliques, with its vertices sorted by class, the largest first.

    `leader` gives, for each vertex, the first vertex of its class.
    """

    def __init__(self, problem: Problem, k: int, leader: Array) -> None:
        #: The graph of the pairs that a clique may hold.
        self.pattern = problem.pattern
        self.k = k
        counts = np.bincount(leader)[leader]
        #: The original number of the vertex at each position.
        self.order = np.lexsort((leader, -counts))
        least, most = (ends.astype(float) for ends in dense_ends(problem, k))
        # A wildcard is a vertex without a weight, which may lie in any number of the k cliques.
        wildcards = np.flatnonzero(self.pattern.diagonal == WILDCARD)
        most[wildcards, wildcards] = k
        #: The fewest and the most cliques that may hold each pair, as matrices in that order.
        self.least, self.most = (ends[np.ix_(self.order, self.order)] for ends in (least, most))
        #: The rank of the weight matrix, or None unless all its entries are fixed.
        self.rank = int(np.linalg.matrix_rank(least)) if (least == most).all() else None
        #: The size s of a typical clique, from k·s(s − 1) = the sum of the ordered pairs' weights.
        self.typical_size = (0.25 + (least.sum() - least.trace()) / k) ** 0.5 + 0.5
        starts = np.flatnonzero(np.diff(leader[self.order], prepend=-1))
        #: The sizes of the classes.
        self.classes: list[int] = counts[self.order[starts]].tolist()
        #: For each vertex, the size of its class and the position at which the class starts.
        self.twins = np.stack([self.classes, starts], 1).repeat(self.classes, 0)
        smallest, largest = problem.sizes
        least_size = smallest if smallest > 1 else 0
        #: The bounds on a clique's size. Without a least size, a clique may stay empty.
        self.size_limits = np.array([least_size, min(largest, problem.n)], np.int64)


class Trial:
    """The equations and the base cliques of one plan, ready to be annealed."""

    def __init__(self, target: Target, plan: Plan, seed: int) -> None:
        self.target = target
        n = target.pattern.n
        all_subgroups = subgroups(plan.group)
        # Each orbit of vertices is a copy of the cosets of its stabiliser, numbered consecutively.
        actions = [all_subgroups[h].action for orbits in plan.vertices for h in orbits]
        lengths = [action.shape[1] for action in actions]
        #: Where each element of the group takes each vertex.
        self.images = np.hstack(actions) + np.repeat(np.cumsum([0, *lengths[:-1]]), lengths)
        # `number_pairs` fills in the orbit of each pair, and a row of `table` for each orbit.
        orbit = np.full((n, n), -1, np.int32)
        table = np.zeros((n * (n + 1) // 2, 4))
        count = number_pairs(self.images, target.least, target.most, orbit, table)
        self.equations = Equations(orbit, table[:count], target.twins, target.size_limits)

        self.stabilisers = [all_subgroups[h] for h in plan.cliques]
        length = np.array([stabiliser.index for stabiliser in self.stabilisers])
        # A row for each base clique. `link_atoms` gives each vertex the next one in its atom, and
        # the atom's size. Annealing lists the clique's members first in `order`, whose inverse is
        # `place`.
        following, atom, order, place = np.zeros((4, len(length), n), np.int64)
        for j, stabiliser in enumerate(self.stabilisers):
            link_atoms(self.images, stabiliser.members, following[j], atom[j])
        self.bases = Bases(
            length=length,
            cost=np.sqrt(length / len(self.images)),
            following=following,
            atom=atom,
            order=order,
            place=place,
            size=np.zeros_like(length),
            log=np.zeros(2 * n, np.int64),
            before=np.zeros(2 * n),
            seed=np.array([seed], np.uint64),
        )

    @cached_property
    def atoms(self) -> int:
        """The number of atoms over all base cliques, which is the number of yes-or-no choices."""
        # Each vertex of an atom of size s adds 1/s.
        return round(float((1 / self.bases.atom).sum()))

    def run(self, steps: int) -> float:
        """Anneal from empty cliques for `steps` steps, and return the least error reached."""
        size = self.target.typical_size
        # `HOT` and `COLD` are the first and last temperatures, for each vertex of a clique.
        return anneal(self.equations, self.bases, steps, HOT * size, COLD * size)

    def solution(self) -> Solution:
        """Return all the images of the base cliques under the group, in the original numbers."""
        bases = self.bases
        cliques = []
        for stabiliser, order, size in zip(self.stabilisers, bases.order, bases.size, strict=True):
            # One group element from each coset of the stabiliser gives each image just once.
            one_a_coset = np.unique(stabiliser.action[:, 0], return_index=True)[1]
            images = self.images[one_a_coset][:, order[:size]]  # a row for each clique of the orbit
            cliques += self.target.order[images].tolist()
        return gather(self.target.pattern, ((clique, 1) for clique in cliques))
