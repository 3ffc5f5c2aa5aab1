"""Test one plan, which is a guess at a symmetry group and its orbits, by annealing.

Only one *base clique* is chosen for each orbit of cliques, and the group supplies the others. A
base clique is a union of *atoms*, the vertex orbits of its stabiliser. Each orbit of vertex pairs
gives one equation, on the number of cliques that hold such a pair. A *class* is a set of
interchangeable vertices (twins).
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
from wecp.auto.heuristics.orbits.groups import Subgroup, subgroups
from wecp.auto.heuristics.orbits.plans import Plan
from wecp.auto.heuristics.orbits.settings import COLD, HOT
from wecp.instance import WILDCARD, Array, Solution
from wecp.ranged import Problem
from wecp.structures.entries import dense_ends
from wecp.structures.solutions import gather


class Target:
    """A problem to solve with k cliques, with its vertices sorted by class, the largest first.

    `leader` gives, for each vertex, the first vertex of its class. A vertex's *position* is its
    number after sorting, and the annealing works with positions.
    """

    def __init__(self, problem: Problem, k: int, leader: Array) -> None:
        #: The graph of the pairs that a clique may hold.
        self.pattern = problem.pattern
        self.k = k

        class_size = np.bincount(leader)[leader]  # of each vertex
        #: The original number of the vertex at each position.
        self.order = np.lexsort((leader, -class_size))
        # A class starts wherever the leader changes. No leader is -1, so position 0 is a start.
        class_starts = np.flatnonzero(np.diff(leader[self.order], prepend=-1))
        #: The sizes of the classes.
        self.classes: list[int] = class_size[self.order[class_starts]].tolist()
        size_and_start = np.stack([self.classes, class_starts], axis=1)  # a row for each class
        #: For each position, the size of its class and the position at which the class starts.
        self.twins = size_and_start.repeat(self.classes, axis=0)

        least, most = _ranges(problem, k)
        in_order = np.ix_(self.order, self.order)
        #: The fewest and the most cliques that may hold each pair, as matrices by position.
        self.least, self.most = least[in_order], most[in_order]
        #: The rank of the weight matrix, or None unless all its entries are fixed.
        self.rank = int(np.linalg.matrix_rank(least)) if (least == most).all() else None

        pairs_per_clique = (least.sum() - least.trace()) / k  # ordered pairs, on average
        #: The size s of a typical clique, which solves s(s − 1) = `pairs_per_clique`.
        self.typical_size = (0.25 + pairs_per_clique) ** 0.5 + 0.5
        smallest, largest = problem.sizes
        if smallest <= 1:  # that is no limit, so one of the k cliques may even stay empty
            smallest = 0
        #: The bounds on a clique's size.
        self.size_limits = np.array([smallest, min(largest, problem.n)], np.int64)


def _ranges(problem: Problem, k: int) -> tuple[Array, Array]:
    """Return, as matrices, the fewest and the most of k cliques that may hold each pair."""
    least, most = (ends.astype(float) for ends in dense_ends(problem, k))
    # A wildcard is a vertex without a weight, which may lie in any number of the k cliques.
    wildcards = np.flatnonzero(problem.pattern.diagonal == WILDCARD)
    most[wildcards, wildcards] = k
    return least, most


class Trial:
    """The equations and the base cliques of one plan, ready to be annealed."""

    def __init__(self, target: Target, plan: Plan, seed: int) -> None:
        self.target = target
        # A plan names each orbit by the place of its stabiliser in this list. `plan.vertices` has
        # a tuple of orbits for each class.
        all_subgroups = subgroups(plan.group)
        vertex_stabilisers = [all_subgroups[h] for orbits in plan.vertices for h in orbits]
        #: Where each element of the group takes each vertex.
        self.images = _vertex_images(vertex_stabilisers)
        self.equations = _equations(target, self.images)
        #: The stabiliser of each base clique.
        self.stabilisers = [all_subgroups[h] for h in plan.cliques]
        self.bases = _empty_bases(self.stabilisers, self.images, seed)

    @cached_property
    def atoms(self) -> int:
        """The number of atoms over all base cliques, which is the number of yes-or-no choices."""
        # Each vertex of an atom of size s adds 1/s.
        return round(float((1 / self.bases.atom).sum()))

    def run(self, steps: int) -> float:
        """Anneal from empty cliques for `steps` steps, and return the least error reached."""
        size = self.target.typical_size
        # `HOT` and `COLD` are the first and last temperatures, per vertex of a typical clique.
        return anneal(self.equations, self.bases, steps, HOT * size, COLD * size)

    def solution(self) -> Solution:
        """Return all the images of the base cliques under the group, in the original numbers."""
        bases = self.bases
        cliques = []
        for stabiliser, order, size in zip(self.stabilisers, bases.order, bases.size, strict=True):
            members = order[:size]
            # One group element from each coset of the stabiliser gives each image just once.
            coset_of_element = stabiliser.action[:, 0]
            _, representatives = np.unique(coset_of_element, return_index=True)
            orbit = self.images[representatives][:, members]  # a row for each clique
            cliques += self.target.order[orbit].tolist()
        return gather(self.target.pattern, ((clique, 1) for clique in cliques))


def _vertex_images(stabilisers: list[Subgroup]) -> Array:
    """Return the matrix whose entry [g, v] is where element g takes vertex v.

    Each stabiliser gives one orbit of vertices, which is a copy of its cosets. The orbits are
    numbered one after another, so with lengths 3 and 2 they are the vertices 0, 1, 2 and 3, 4.
    """
    lengths = [stabiliser.index for stabiliser in stabilisers]
    orbit_starts = np.cumsum([0, *lengths[:-1]])
    within_orbits = np.hstack([stabiliser.action for stabiliser in stabilisers])
    return np.asarray(within_orbits + np.repeat(orbit_starts, lengths))


def _equations(target: Target, images: Array) -> Equations:
    """Return one equation for each orbit of vertex pairs."""
    n = target.pattern.n
    most_orbits = n * (n + 1) // 2  # if each pair and each vertex is an orbit by itself
    fields = 4  # those of an equation: `HELD`, `LEAST`, `MOST` and `COST`
    # `number_pairs` fills in the orbit of each pair, and a row of `table` for each orbit.
    orbit = np.full((n, n), -1, np.int32)
    table = np.zeros((most_orbits, fields))
    count = number_pairs(images, target.least, target.most, orbit, table)
    return Equations(orbit, table[:count], target.twins, target.size_limits)


def _empty_bases(stabilisers: list[Subgroup], images: Array, seed: int) -> Bases:
    """Return a base clique without members for each of these stabilisers."""
    group_order, n = images.shape
    orbit_lengths = np.array([stabiliser.index for stabiliser in stabilisers])
    # Each array has a row for each base clique. `link_atoms` gives each vertex the next one in its
    # atom (`following`) and the atom's size (`atom`). Annealing lists the clique's members first in
    # `order`, whose inverse is `place`.
    following, atom, order, place = np.zeros((4, len(stabilisers), n), np.int64)
    for j, stabiliser in enumerate(stabilisers):
        link_atoms(images, stabiliser.members, following[j], atom[j])
    return Bases(
        length=orbit_lengths,
        cost=np.sqrt(orbit_lengths / group_order),  # per vertex beyond the size limits
        following=following,
        atom=atom,
        order=order,
        place=place,
        size=np.zeros_like(orbit_lengths),
        log=np.zeros(2 * n, np.int64),  # scratch: the equations that a move has changed
        before=np.zeros(2 * n),  # scratch: their old counts, for undoing the move
        seed=np.array([seed], np.uint64),
    )
