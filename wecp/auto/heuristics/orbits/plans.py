"""Draw *plans*: guesses at a solution's symmetry group, and its orbits on vertices and cliques.

A *class* is a set of twins: vertices that can be permuted without changing the weight matrix A. An
orbit is given by its stabiliser, and its length is that subgroup's index. So a plan writes the size
of each class, and the number k of cliques, as a sum of indices of subgroups.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.orbits import settings
from wecp.auto.heuristics.orbits.groups import Recipe, divisors, drawn, subgroups

#: Some orbits, each given as the position of its stabiliser in the list `subgroups(group)`.
Orbits = tuple[int, ...]


class Plan(NamedTuple):
    """A guess at a symmetry: a group, and its orbits."""

    group: Recipe
    #: For each class of twins, the orbits of its vertices.
    vertices: tuple[Orbits, ...]
    #: The orbits of the cliques.
    cliques: Orbits


def fresh(classes: Sequence[int], k: int, random: Random) -> Plan:
    """Return a random plan for classes of these sizes and k cliques.

    A group is made of translations by vectors, and the powers of one matrix. Its number of
    translations divides the size of one class, less a few fixed vertices.
    """
    while True:
        (size,) = random.choices(classes, [size - 1 for size in classes])
        moved = size - random.choice((0, 1, int(random.random() * (size**0.5 + 1))))
        if orders := [d for d in divisors(moved) if 1 < d <= settings.MOST_ELEMENTS]:
            chances = [settings.TRANSITIVE_WEIGHT if d == moved else 1 for d in orders]
            (order,) = random.choices(orders, chances)
            return _with_group(drawn(order, random), classes, k, random)


def varied(plan: Plan, classes: Sequence[int], random: Random) -> Plan:
    """Return a variation of `plan`: the same group, and usually the same orbits of vertices."""
    k = sum(subgroups(plan.group)[orbit].index for orbit in plan.cliques)
    if random.random() < settings.ONLY_THE_GROUP_CHANCE:
        return _with_group(plan.group, classes, k, random)
    kept = [orbit for orbit in plan.cliques if random.random() < settings.KEEPING_CHANCE]
    return plan._replace(cliques=_split(plan.group, k, kept, random))


def is_plausible(plan: Plan, rank: int | None, random: Random) -> bool:
    """Whether each element fixes few vertices, and as many cliques as the `rank` of A allows.

    The limit on fixed vertices is random, and at most a half. `rank` is None if it is unknown.
    """
    stabilisers = subgroups(plan.group)
    # For each element, the number of vertices that it fixes. Element 0, the identity, fixes all n.
    fixed_vertices = np.sum([stabilisers[h].fixes for orbits in plan.vertices for h in orbits], 0)
    n = fixed_vertices[0]
    # A class of one vertex is always fixed, and so is not held against the plan.
    singletons = sum(len(orbits) == stabilisers[orbits[0]].index == 1 for orbits in plan.vertices)
    allowed_share = random.random() ** 0.5 / 2
    if fixed_vertices[1:].max() - singletons > allowed_share * (n - singletons):
        return False
    if rank is None:
        return True
    # An element's trace on the space of the vertices, or of the cliques, is the number of them that
    # it fixes. The group is taken to act trivially on the kernel of A, of dimension n − rank.
    traces_on_image = fixed_vertices - (n - rank)
    # The group acts on the image of A as on a subspace of the space of the cliques. The traces on
    # the complement of that subspace must be those of a representation: none exceeds the dimension,
    # which is the identity's trace, and their sum is not negative.
    fixed_cliques = np.sum([stabilisers[h].fixes for h in plan.cliques], 0)
    traces = fixed_cliques - traces_on_image
    return bool(abs(traces).max() <= traces[0] and traces.sum() >= 0)


def _with_group(group: Recipe, classes: Sequence[int], k: int, random: Random) -> Plan:
    """Return a random plan for this group.

    A class often copies the orbits of the class before it, if both have the same size. The cliques
    often copy the orbits of the vertices.
    """
    vertices: list[Orbits] = []
    copies_all_but_last = random.random() < settings.SAME_CLASSES_CHANCE
    for at, size in enumerate(classes):
        chance = 1 if copies_all_but_last and at < len(classes) - 1 else 0.5
        copies = at > 0 and size == classes[at - 1] and random.random() < chance
        vertices.append(vertices[-1] if copies else _split(group, size, [], random))
    mirrored = []
    if random.random() < settings.MIRRORING_CHANCE:
        mirrored = [orbit for orbits in vertices for orbit in orbits]
    return Plan(group, tuple(vertices), _split(group, k, mirrored, random))


def _split(group: Recipe, total: int, preferred: list[int], random: Random) -> Orbits:
    """Return orbits whose lengths add up to `total`.

    The `preferred` orbits come first, as far as they fit. The rest are random, favouring long ones.
    """
    lengths = [subgroup.index for subgroup in subgroups(group)]
    orbits = []
    for orbit in sorted(preferred, key=lambda orbit: -lengths[orbit]):
        if lengths[orbit] <= total:
            orbits.append(orbit)
            total -= lengths[orbit]
    length_bias = random.choice((1, 2, 4))
    last = None  # the latest random orbit, which may be repeated
    while total:
        if last is None or lengths[last] > total or random.random() > settings.SAME_ORBIT_CHANCE:
            # Orbits of one length share that length's chance.
            chances = [n**length_bias / lengths.count(n) if n <= total else 0 for n in lengths]
            (last,) = random.choices(range(len(lengths)), chances)
        orbits.append(last)
        total -= lengths[last]
    return tuple(sorted(orbits))
