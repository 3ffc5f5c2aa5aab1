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

    The group's number of translations divides the size of one class, less a few fixed vertices.
    """
    while True:
        (size,) = random.choices(classes, [size - 1 for size in classes])
        moved = size - random.choice((0, 1, int(random.random() * (size**0.5 + 1))))
        if orders := [d for d in divisors(moved) if 1 < d <= settings.MOST_ELEMENTS]:
            chances = [settings.TRANSITIVE if d == moved else 1 for d in orders]
            (order,) = random.choices(orders, chances)
            return _with_group(drawn(order, random), classes, k, random)


def varied(plan: Plan, classes: Sequence[int], random: Random) -> Plan:
    """Return a variation of `plan`: the same group, and usually the same orbits of vertices."""
    k = sum(subgroups(plan.group)[orbit].index for orbit in plan.cliques)
    if random.random() < settings.ONLY_THE_GROUP:
        return _with_group(plan.group, classes, k, random)
    kept = [orbit for orbit in plan.cliques if random.random() < settings.KEPT]
    return plan._replace(cliques=_split(plan.group, k, kept, random))


def is_plausible(plan: Plan, rank: int | None, random: Random) -> bool:
    """Whether each element fixes few vertices, and as many cliques as the rank of A allows.

    The limit on fixed vertices is random, and at most a half. `rank` is None if it is unknown.

    An element's number of fixed points is its trace. The group acts on the column space of A as on
    a subspace of the space of the cliques. So the traces on the complement of that subspace follow
    from the fixed points, and must be possible for a representation.
    """
    found = subgroups(plan.group)
    # `fixed[g]` counts the vertices that element g fixes. Element 0 is the identity, and fixes all.
    fixed = np.sum([found[h].fixes for own in plan.vertices for h in own], 0)
    # A class of one vertex is always fixed, and so is not held against the plan.
    singletons = sum(1 for own in plan.vertices if len(own) == found[own[0]].index == 1)
    if fixed[1:].max() - singletons > random.random() ** 0.5 / 2 * (fixed[0] - singletons):
        return False
    if rank is None:
        return True
    traces = np.sum([found[h].fixes for h in plan.cliques], 0) - fixed + fixed[0] - rank
    # No trace of a representation exceeds its dimension, and the sum of the traces is not negative.
    return bool(abs(traces).max() <= traces[0] and traces.sum() >= 0)


def _with_group(group: Recipe, classes: Sequence[int], k: int, random: Random) -> Plan:
    """Return a random plan for this group.

    A class often copies the orbits of the class before it, if both have the same size. The cliques
    often copy the orbits of the vertices.
    """
    vertices: list[Orbits] = []
    chance = 1 if random.random() < settings.SAME_CLASSES else 0.5
    for at, size in enumerate(classes):
        odds = 0.5 if at == len(classes) - 1 else chance
        same = at and size == classes[at - 1] and random.random() < odds
        vertices.append(vertices[-1] if same else _split(group, size, [], random))
    mirrored = []
    if random.random() < settings.MIRRORED:
        mirrored = [orbit for own in vertices for orbit in own]
    return Plan(group, tuple(vertices), _split(group, k, mirrored, random))


def _split(group: Recipe, total: int, wishes: list[int], random: Random) -> Orbits:
    """Return orbits whose lengths add up to `total`.

    The orbits in `wishes` come first, as far as they fit. The rest are random, favouring long ones.
    """
    lengths = [subgroup.index for subgroup in subgroups(group)]
    orbits = []
    for orbit in sorted(wishes, key=lambda orbit: -lengths[orbit]):
        if lengths[orbit] <= total:
            orbits.append(orbit)
            total -= lengths[orbit]
    greed = random.choice((1, 2, 4))
    last = None
    while total:
        if last is None or lengths[last] > total or random.random() > settings.SAME_ORBIT:
            chances = [n**greed / lengths.count(n) if n <= total else 0 for n in lengths]
            (last,) = random.choices(range(len(lengths)), chances)
        orbits.append(last)
        total -= lengths[last]
    return tuple(sorted(orbits))
