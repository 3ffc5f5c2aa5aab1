"""Regions: some of a draft's cliques, whose sum is a small instance to be solved anew."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from random import Random

import numpy as np

from wecp.auto.heuristics.settings import (
    DOUBTFUL_SHARES,
    FEWEST_NEARBY,
    LARGEST_NEARBY,
    LATENESS,
    MOST_NEARBY,
    MOST_PAIRS,
    OUTSIDE_POWER,
)
from wecp.instance import WILDCARD, Solution, Vertices
from wecp.structures.drafts import Weighted, lacking
from wecp.structures.solutions import memberships, summed
from wecp.structures.subproblem import NO_BOUNDS, Subproblem


def region_of(
    instance: Weighted, draft: Solution, cliques: Iterable[Vertices]
) -> tuple[Subproblem, Solution]:
    """The sum of as many of `cliques` as a region may have, and those in the region's numbers.

    A weighted vertex gets what the rest of `draft` leaves of its weight, or 1 if that is nothing.
    """
    chosen: Solution = {}
    pairs = 0
    for clique in cliques:
        pairs += len(clique) ** 2 // 2
        if pairs > MOST_PAIRS:
            break
        chosen[clique] = draft[clique]
    names = np.unique(memberships(chosen)[0])
    number = {v: i for i, v in enumerate(names.tolist())}
    own = {tuple([number[v] for v in clique]): weight for clique, weight in chosen.items()}
    total = summed(range(len(names)), list(own), [int(w) for w in own.values()], diagonal=True)
    share = np.maximum(lacking(instance, draft)[names] + total.diagonal, 1)
    diagonal = np.where(instance.diagonal[names] == WILDCARD, WILDCARD, share)
    total = replace(total, diagonal=diagonal, distinct=instance.distinct)
    return Subproblem(total, [names.tolist()], NO_BOUNDS), own


def exchanged(draft: Solution, region: Subproblem, old: Solution, new: Solution) -> Solution:
    """`draft` with `new` in place of the region's `old` cliques. What is new comes last."""
    changes = {clique: new.get(clique, 0) - old.get(clique, 0) for clique in old | new}
    draft = dict(draft)
    for clique, change in region.lift({c: x for c, x in changes.items() if x}).items():
        if weight := draft.pop(clique, 0) + change:
            draft[clique] = weight
    return draft


def doubtful(draft: Solution, random: Random) -> list[Vertices]:
    """The latest cliques or the smallest, which are most often wrong."""
    latest = list(reversed(draft))
    ordered = latest if random.random() < 0.5 else sorted(latest, key=len)
    return ordered[: round(random.uniform(*DOUBTFUL_SHARES) * len(ordered))]


def nearby(draft: Solution, centre: int | None, random: Random) -> list[Vertices]:
    """A clique, through `centre` if that is given, and others that overlap it and each other."""
    cliques = list(draft)
    vertex, owner = memberships(cliques)
    lengths = np.bincount(owner)
    seeds = range(len(cliques)) if centre is None else owner[vertex == centre].tolist()
    chosen = [seeds[-1 - int(len(seeds) * random.random() ** LATENESS)]]
    wanted = FEWEST_NEARBY * (MOST_NEARBY / FEWEST_NEARBY) ** random.random()
    # A vertex that lies in many cliques says little about which belong together.
    telling = np.bincount(vertex).clip(1) ** -random.uniform(0, 0.5)
    noise = np.random.default_rng(random.getrandbits(62)).uniform(1, 1.5, len(cliques))
    area = np.zeros(len(telling))
    while len(chosen) < wanted:
        inside = memberships([cliques[c] for c in chosen])[0]
        area[inside] = telling[inside]
        if centre is not None:
            area[centre] = 1
        scores = noise * np.bincount(owner, area[vertex]) ** 2 / lengths**OUTSIDE_POWER
        scores[chosen] = 0
        best = np.argsort(-scores)[: len(chosen) // 2 + 1]
        if not scores[best[0]]:
            break
        chosen += best[scores[best] > 0].tolist()
    largest = LARGEST_NEARBY * lengths[chosen[0]]
    return [cliques[c] for c in chosen if lengths[c] <= largest]


def troubled(draft: Solution, faults: list[int], steps: int) -> list[Vertices]:
    """The cliques through any of `faults`, and at each step those with two vertices in them."""
    cliques = list(draft)
    vertex, owner = memberships(cliques)
    chosen = np.bincount(owner, np.isin(vertex, faults)) > 0
    for _ in range(steps):
        chosen = np.bincount(owner, np.isin(vertex, vertex[chosen[owner]])) > 1
    return list(compress(cliques, chosen))


def around(draft: Solution, first: Vertices, count: int, random: Random) -> list[Vertices]:
    """`first`, if the draft has it, and of the cliques that touch it those that overlap most."""
    chosen = [first] if first in draft else []
    area = set(first)
    touching = [clique for clique in draft if not area.isdisjoint(clique) and clique != first]
    while touching and len(chosen) < count:
        scores = [len(area.intersection(c)) ** 2 / len(c) * random.uniform(1, 3) for c in touching]
        chosen.append(touching.pop(scores.index(max(scores))))
        area.update(chosen[-1])
    return chosen
