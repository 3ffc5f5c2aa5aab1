"""Draw *plans*: guesses at a solution's symmetry group, and its orbits on vertices and cliques.

A *class* is a set of twins: vertices that can be permuted without changing the weight matrix A. An
orbit is given by its stabiliser, and its length is that subgroup's index. So a plan writes the size
of each class, and the number k of cliques, as a sum of indices of subgroups. For example, under the
cyclic group of order 3, a class of 7 may split as 3 + 3 + 1: two full orbits and a fixed vertex.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.orbits import settings
from wecp.auto.heuristics.orbits.groups import Recipe, divisors, random_recipe, subgroups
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


def random_plan(classes: Sequence[int], k: int, random: Random) -> Plan:
    """Return a random plan for classes of these sizes and k cliques.

    The group consists of affine maps x ↦ Mⁱx + t, for one matrix M and every translation t. The
    number of translations divides the size of one class, less a few fixed vertices. For example, a
    class of 13 with one vertex fixed gives 2, 3, 4, 6 or 12 translations.
    """
    while True:
        # Larger classes are likelier, and a class of one vertex is never drawn.
        (size,) = random.choices(classes, [size - 1 for size in classes])
        up_to_root = int(random.random() * (size**0.5 + 1))  # from 0 to about √size
        fixed = random.choice((0, 1, up_to_root))
        moved = size - fixed
        possible = [d for d in divisors(moved) if 1 < d <= settings.MOST_ELEMENTS]
        if possible:
            # With as many translations as moved vertices, those can form a single orbit.
            chances = [settings.TRANSITIVE_WEIGHT if d == moved else 1 for d in possible]
            (translations,) = random.choices(possible, chances)
            return _with_group(random_recipe(translations, random), classes, k, random)


def varied(plan: Plan, classes: Sequence[int], random: Random) -> Plan:
    """Return a variation of `plan`: the same group, and usually the same orbits of vertices."""
    k = sum(subgroups(plan.group)[orbit].index for orbit in plan.cliques)
    if random.random() < settings.ONLY_THE_GROUP_CHANCE:
        return _with_group(plan.group, classes, k, random)
    kept = [orbit for orbit in plan.cliques if random.random() < settings.KEEPING_CHANCE]
    return plan._replace(cliques=_split(plan.group, k, kept, random))


def is_plausible(plan: Plan, rank: int | None, random: Random) -> bool:
    """Whether the group's elements fix few vertices, and numbers of cliques that suit A's `rank`.

    The limit on fixed vertices is random, and at most a half. `rank` is None if it is unknown.
    """
    vertex_orbits = [orbit for orbits in plan.vertices for orbit in orbits]
    fixed_vertices = _fixed_points(plan.group, vertex_orbits)
    if _fixes_too_many(plan, fixed_vertices, random):
        return False
    return rank is None or _suits_rank(plan, fixed_vertices, rank)


def _fixed_points(group: Recipe, orbits: Sequence[int]) -> Array:
    """Return, for each element of the group, how many points of these orbits it fixes.

    Element 0 is the identity, so entry 0 is the number of all points.
    """
    stabilisers = subgroups(group)
    return np.asarray(np.sum([stabilisers[orbit].fixes for orbit in orbits], 0))


def _fixes_too_many(plan: Plan, fixed_vertices: Array, random: Random) -> bool:
    """Whether an element other than the identity fixes more than a random share of the vertices."""
    stabilisers = subgroups(plan.group)
    n, most_fixed = fixed_vertices[0], fixed_vertices[1:].max()
    # A class of one vertex is always fixed, and so is not held against the plan.
    sole_orbits = [orbits[0] for orbits in plan.vertices if len(orbits) == 1]
    singletons = sum(1 for orbit in sole_orbits if stabilisers[orbit].index == 1)
    allowed_share = random.random() ** 0.5 / 2  # from 0 to ½, with larger shares likelier
    return bool(most_fixed - singletons > allowed_share * (n - singletons))


def _suits_rank(plan: Plan, fixed_vertices: Array, rank: int) -> bool:
    """Whether the numbers of cliques that the elements fix are possible, given the rank of A.

    The group permutes the n vertices and the k cliques, and so acts on ℝⁿ and ℝᵏ. An element's
    trace there is the number of vertices, or of cliques, that it fixes. Since A = B·Bᵀ for the
    incidence matrix B, ℝᵏ is a copy of the image of A plus an invariant complement. So

        trace on the complement = fixed cliques − trace on the image,

    and these must be the traces of a representation.
    """
    # Assume that the group acts trivially on the kernel of A, so that each trace there is n − rank.
    n = fixed_vertices[0]
    traces_on_image = fixed_vertices - (n - rank)
    traces_on_complement = _fixed_points(plan.group, plan.cliques) - traces_on_image
    # In a representation, no trace exceeds the dimension in size, and their sum is not negative.
    dimension = traces_on_complement[0]  # the identity's trace
    return bool(abs(traces_on_complement).max() <= dimension and traces_on_complement.sum() >= 0)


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
        copying_chance = 1 if must_copy else settings.COPYING_CHANCE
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
    length_bias = random.choice(settings.LENGTH_BIASES)
    while total:
        # A length n that fits is drawn in proportion to n^length_bias. The orbits of that length
        # share its chance equally.
        chances = [n**length_bias / lengths.count(n) if n <= total else 0 for n in lengths]
        (orbit,) = random.choices(range(len(lengths)), chances)
        # Take the orbit once. While it still fits, repeat it with `SAME_ORBIT_CHANCE` each time.
        while True:
            orbits.append(orbit)
            total -= lengths[orbit]
            if lengths[orbit] > total or random.random() > settings.SAME_ORBIT_CHANCE:
                break
    return tuple(sorted(orbits))
