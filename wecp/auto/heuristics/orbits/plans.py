"""Guessing how a group moves the vertices and the cliques.

An orbit is given by its stabiliser, and is as long as that subgroup's index. So a guess splits each
class of twins, and the number of cliques, into indices of subgroups.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.orbits import settings
from wecp.auto.heuristics.orbits.groups import Recipe, divisors, drawn, subgroups

#: Stabilisers, by their places among the `subgroups`.
Orbits = tuple[int, ...]


class Plan(NamedTuple):
    """A guess at a symmetry: a group, and its orbits."""

    group: Recipe
    #: The orbits within each class of twins, and those of the cliques.
    vertices: tuple[Orbits, ...]
    cliques: Orbits


def fresh(classes: Sequence[int], k: int, random: Random) -> Plan:
    """A plan for classes of these sizes and k cliques, with vectors that suit one class."""
    while True:
        (size,) = random.choices(classes, [size - 1 for size in classes])
        moved = size - random.choice((0, 1, int(random.random() * (size**0.5 + 1))))
        if orders := [d for d in divisors(moved) if 1 < d <= settings.MOST_ELEMENTS]:
            chances = [settings.TRANSITIVE if d == moved else 1 for d in orders]
            (order,) = random.choices(orders, chances)
            return _with_group(drawn(order, random), classes, k, random)


def varied(plan: Plan, classes: Sequence[int], random: Random) -> Plan:
    """A plan with the same group, and mostly with the same orbits of vertices."""
    k = sum(subgroups(plan.group)[orbit].index for orbit in plan.cliques)
    if random.random() < settings.ONLY_THE_GROUP:
        return _with_group(plan.group, classes, k, random)
    kept = [orbit for orbit in plan.cliques if random.random() < settings.KEPT]
    return plan._replace(cliques=_split(plan.group, k, kept, random))


def is_plausible(plan: Plan, rank: int | None, random: Random) -> bool:
    """Whether each element fixes few vertices, and as many cliques as the rank of A allows.

    The group acts on the column space of A as on a part of the space of the cliques. So the counts
    of what the elements fix, which are traces, differ by the traces of the other part.
    """
    found = subgroups(plan.group)
    vertices = np.sum([found[h].fixes for own in plan.vertices for h in own], 0)
    alone = sum(len(own) == found[own[0]].index == 1 for own in plan.vertices)
    if vertices[1:].max() - alone > random.random() ** 0.5 / 2 * (vertices[0] - alone):
        return False
    if rank is None:
        return True
    traces = np.sum([found[h].fixes for h in plan.cliques], 0) - vertices + vertices[0] - rank
    return bool(abs(traces).max() <= traces[0] and traces.sum() >= 0)


def _with_group(group: Recipe, classes: Sequence[int], k: int, random: Random) -> Plan:
    """Return a random plan for this group. Classes of one size but the last are mostly alike."""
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
    """Orbits of `total` length: the wishes as far as they fit, and then mostly long ones."""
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
