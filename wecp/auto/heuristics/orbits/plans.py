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
from wecp.instance import Array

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
    translations divides the size of one class, less a few fixed vertices. For example, a class of
    13 with one vertex fixed gives 2, 3, 4, 6 or 12 translations.
    """
    while True:
        # Larger classes are likelier, and a class of one vertex is never drawn.
        (size,) = random.choices(classes, [size - 1 for size in classes])
        up_to_root = int(random.random() * (size**0.5 + 1))  # from 0 to about √size
        fixed = random.choice((0, 1, up_to_root))
        moved = size - fixed
        if possible := [d for d in divisors(moved) if 1 < d <= settings.MOST_ELEMENTS]:
            chances = [settings.TRANSITIVE_WEIGHT if d == moved else 1 for d in possible]
            (translations,) = random.choices(possible, chances)
            return _with_group(drawn(translations, random), classes, k, random)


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
    vertex_orbits = [orbit for orbits in plan.vertices for orbit in orbits]
    fixed_vertices = _fixed_points(plan.group, vertex_orbits)
    if _fixes_too_many(plan, fixed_vertices, random):
        return False
    return rank is None or _suits_rank(plan, fixed_vertices, rank)


def _fixed_points(group: Recipe, orbits: Sequence[int]) -> Array:
    """Return how many points of these orbits each element fixes. The identity, 0, fixes all."""
    stabilisers = subgroups(group)
    return np.asarray(np.sum([stabilisers[orbit].fixes for orbit in orbits], 0))


def _fixes_too_many(plan: Plan, fixed_vertices: Array, random: Random) -> bool:
    """Whether an element other than the identity fixes more than a random share of the vertices."""
    stabilisers = subgroups(plan.group)
    n, most_fixed = fixed_vertices[0], fixed_vertices[1:].max()
    # A class of one vertex is always fixed, and so is not held against the plan.
    sole_orbits = [orbits[0] for orbits in plan.vertices if len(orbits) == 1]
    singletons = sum(stabilisers[orbit].index == 1 for orbit in sole_orbits)
    allowed_share = random.random() ** 0.5 / 2
    return bool(most_fixed - singletons > allowed_share * (n - singletons))


def _suits_rank(plan: Plan, fixed_vertices: Array, rank: int) -> bool:
    """Whether the numbers of cliques that the elements fix are possible, given the rank of A.

    An element's trace on the space of the vertices, or of the cliques, is the number of them that
    it fixes. The group acts on the image of A as on a subspace of the space of the cliques. So the
    differences of the traces on those two must be the traces of a representation.
    """
    # The group is taken to act trivially on the kernel of A, where each trace is then n − rank.
    n = fixed_vertices[0]
    traces_on_image = fixed_vertices - (n - rank)
    traces = _fixed_points(plan.group, plan.cliques) - traces_on_image
    # In a representation, no trace exceeds the dimension in size, and their sum is not negative.
    dimension = traces[0]  # the identity's trace
    return bool(abs(traces).max() <= dimension and traces.sum() >= 0)


def _with_group(group: Recipe, classes: Sequence[int], k: int, random: Random) -> Plan:
    """Return a random plan for this group.

    A class often copies the orbits of the class before it, if both have the same size. The cliques
    often copy the orbits of the vertices.
    """
    vertices: list[Orbits] = []
    keeps_classes_alike = random.random() < settings.SAME_CLASSES_CHANCE
    for at, size in enumerate(classes):
        can_copy = at > 0 and size == classes[at - 1]
        is_last = at == len(classes) - 1
        must_copy = keeps_classes_alike and not is_last
        copying_chance = 1 if must_copy else 0.5
        if can_copy and random.random() < copying_chance:
            vertices.append(vertices[-1])
        else:
            vertices.append(_split(group, size, [], random))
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
    while total:
        # A length n that fits is drawn in proportion to n^bias. Its orbits share that chance.
        chances = [n**length_bias / lengths.count(n) if n <= total else 0 for n in lengths]
        (orbit,) = random.choices(range(len(lengths)), chances)
        # Take the orbit, and then by chance again and again, while it fits.
        while True:
            orbits.append(orbit)
            total -= lengths[orbit]
            if lengths[orbit] > total or random.random() > settings.SAME_ORBIT_CHANCE:
                break
    return tuple(sorted(orbits))
