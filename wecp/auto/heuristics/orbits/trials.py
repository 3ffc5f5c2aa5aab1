"""One plan put to the test."""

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
    """A problem and a number of cliques, with the vertices in the order of their classes."""

    def __init__(self, problem: Problem, k: int, leader: Array) -> None:
        self.pattern = problem.pattern
        self.k = k
        counts = np.bincount(leader)[leader]
        self.order = np.lexsort((leader, -counts))
        least, most = (ends.astype(float) for ends in dense_ends(problem, k))
        wildcards = np.flatnonzero(self.pattern.diagonal == WILDCARD)
        most[wildcards, wildcards] = k
        self.least, self.most = (ends[np.ix_(self.order, self.order)] for ends in (least, most))
        #: The rank of A, if its diagonal is known.
        self.rank = int(np.linalg.matrix_rank(least)) if (least == most).all() else None
        #: The vertices of a typical clique.
        self.size = (0.25 + (least.sum() - least.trace()) / k) ** 0.5 + 0.5
        starts = np.flatnonzero(np.diff(leader[self.order], prepend=-1))
        #: The sizes of the classes.
        self.classes: list[int] = counts[self.order[starts]].tolist()
        self.twins = np.stack([self.classes, starts], 1).repeat(self.classes, 0)
        smallest, largest = problem.sizes
        self.sizes = np.array([smallest if smallest > 1 else 0, min(largest, problem.n)], np.int64)


class Trial:
    """The equations and the base cliques of one plan, ready to be annealed."""

    def __init__(self, target: Target, plan: Plan, seed: int) -> None:
        self.target = target
        n = target.pattern.n
        found = subgroups(plan.group)
        actions = [found[h].action for own in plan.vertices for h in own]
        lengths = [action.shape[1] for action in actions]
        #: Where each element of the group takes each vertex.
        self.images = np.hstack(actions) + np.repeat(np.cumsum([0, *lengths[:-1]]), lengths)
        orbit = np.full((n, n), -1, np.int32)
        table = np.zeros((n * (n + 1) // 2, 4))
        count = number_pairs(self.images, target.least, target.most, orbit, table)
        self.equations = Equations(orbit, table[:count], target.twins, target.sizes)

        self.stabilisers = [found[h] for h in plan.cliques]
        length = np.array([stabiliser.index for stabiliser in self.stabilisers])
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
        """The yes-or-no choices that it has."""
        return round(float((1 / self.bases.atom).sum()))

    def run(self, steps: int) -> float:
        """Anneal from nothing, and return the least error."""
        size = self.target.size
        return anneal(self.equations, self.bases, steps, HOT * size, COLD * size)

    def solution(self) -> Solution:
        """All the images of the base cliques."""
        bases = self.bases
        cliques = []
        for stabiliser, order, size in zip(self.stabilisers, bases.order, bases.size, strict=True):
            one_a_coset = np.unique(stabiliser.action[:, 0], return_index=True)[1]
            cliques += self.target.order[self.images[one_a_coset][:, order[:size]]].tolist()
        return gather(self.target.pattern, ((clique, 1) for clique in cliques))
