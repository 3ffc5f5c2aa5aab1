"""Choose regions for large neighbourhood search, and put their new cliques back.

A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex weights. A
*region* is some of a draft's cliques, whose sum is a small instance to be solved anew. A draft
keeps its cliques in the order in which they were added.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from random import Random

import numpy as np

from wecp.auto.heuristics.settings import (
    DOUBTFUL_SHARES,
    FEWEST_NEARBY,
    LATENESS,
    MOST_NEARBY,
    MOST_PAIRS,
    MOST_SIZE_RATIO,
    OUTSIDE_POWER,
)
from wecp.instance import WILDCARD, Solution, Vertices
from wecp.structures.drafts import Weighted, lacking
from wecp.structures.solutions import memberships, summed
from wecp.structures.subproblem import NO_BOUNDS, Subproblem


def region_of(
    instance: Weighted, draft: Solution, cliques: Iterable[Vertices]
) -> tuple[Subproblem, Solution]:
    """Return the sum of `cliques` as a subproblem, and those cliques in its vertex numbers.

    Cliques are taken in order until they would exceed `MOST_PAIRS`. A vertex with a weight (its
    `diagonal` entry) gets what the rest of `draft` leaves of that weight, but at least 1. A vertex
    without one, a `WILDCARD`, stays so.
    """
    chosen: Solution = {}
    pairs = 0
    for clique in cliques:
        pairs += len(clique) ** 2 // 2
        if pairs > MOST_PAIRS:
            break
        chosen[clique] = draft[clique]
    vertices = np.unique(memberships(chosen)[0])
    number = {v: i for i, v in enumerate(vertices.tolist())}
    renumbered = {tuple([number[v] for v in clique]): weight for clique, weight in chosen.items()}
    weights = [int(weight) for weight in renumbered.values()]
    total = summed(range(len(vertices)), list(renumbered), weights, diagonal=True)
    # A vertex may use what the chosen cliques give it, plus what it lacks in the whole draft.
    weight_left = np.maximum(lacking(instance, draft)[vertices] + total.diagonal, 1)
    diagonal = np.where(instance.diagonal[vertices] == WILDCARD, WILDCARD, weight_left)
    region = replace(total, diagonal=diagonal, distinct=instance.distinct)
    # The list maps its vertices to the original ones. A lower bound on it proves nothing there.
    return Subproblem(region, [vertices.tolist()], NO_BOUNDS), renumbered


def exchanged(draft: Solution, region: Subproblem, old: Solution, new: Solution) -> Solution:
    """Return `draft` with `new` in place of the region's `old` cliques. Changed ones come last."""
    changes = {clique: new.get(clique, 0) - old.get(clique, 0) for clique in old | new}
    draft = dict(draft)
    # `lift` returns the changed cliques to the vertex numbers of `draft`.
    for clique, change in region.lift({c: x for c, x in changes.items() if x}).items():
        if weight := draft.pop(clique, 0) + change:
            draft[clique] = weight
    return draft


def doubtful(draft: Solution, random: Random) -> list[Vertices]:
    """Return a random share of the latest or the smallest cliques, which are most often wrong."""
    latest = list(reversed(draft))
    ordered = latest if random.random() < 0.5 else sorted(latest, key=len)
    return ordered[: round(random.uniform(*DOUBTFUL_SHARES) * len(ordered))]


def nearby(draft: Solution, centre: int | None, random: Random) -> list[Vertices]:
    """Return a random clique, through vertex `centre` if given, and a cluster around it.

    The cluster grows in batches, by the cliques that overlap most with the vertices chosen so far.
    Cliques far larger than the first are left out at the end.
    """
    cliques = list(draft)
    vertex, owner = memberships(cliques)  # each vertex[i] lies in the clique numbered owner[i]
    lengths = np.bincount(owner)
    seeds = range(len(cliques)) if centre is None else owner[vertex == centre].tolist()
    # The first clique is drawn with a bias towards the latest.
    chosen = [seeds[-1 - int(len(seeds) * random.random() ** LATENESS)]]
    wanted = FEWEST_NEARBY * (MOST_NEARBY / FEWEST_NEARBY) ** random.random()  # log-uniform
    # A vertex that lies in many cliques says little about which belong together.
    importance = np.bincount(vertex).clip(1) ** -random.uniform(0, 0.5)
    noise = np.random.default_rng(random.getrandbits(62)).uniform(1, 1.5, len(cliques))
    chosen_importance = np.zeros(len(importance))  # 0 for a vertex in no chosen clique
    while len(chosen) < wanted:
        inside = memberships([cliques[c] for c in chosen])[0]
        chosen_importance[inside] = importance[inside]
        if centre is not None:
            chosen_importance[centre] = 1
        overlaps = np.bincount(owner, chosen_importance[vertex])
        scores = noise * overlaps**2 / lengths**OUTSIDE_POWER
        scores[chosen] = 0
        best = np.argsort(-scores)[: len(chosen) // 2 + 1]
        if not scores[best[0]]:  # no other clique overlaps
            break
        chosen += best[scores[best] > 0].tolist()
    largest = MOST_SIZE_RATIO * lengths[chosen[0]]
    return [cliques[c] for c in chosen if lengths[c] <= largest]


def troubled(draft: Solution, centres: list[int], steps: int) -> list[Vertices]:
    """Return the cliques through any of the vertices `centres`, widened `steps` times.

    Each step takes all cliques that have two or more vertices in the cliques chosen so far.
    """
    cliques = list(draft)
    vertex, owner = memberships(cliques)  # each vertex[i] lies in the clique numbered owner[i]
    chosen = np.bincount(owner, np.isin(vertex, centres)) > 0
    for _ in range(steps):
        reached = vertex[chosen[owner]]
        chosen = np.bincount(owner, np.isin(vertex, reached)) > 1
    return list(compress(cliques, chosen))


def around(draft: Solution, first: Vertices, count: int, random: Random) -> list[Vertices]:
    """Return up to `count` cliques: `first` if the draft has it, and cliques that touch `first`.

    Each next clique is the one that overlaps most with the vertices so far, with random noise.
    """
    chosen = [first] if first in draft else []
    area = set(first)
    touching = [clique for clique in draft if not area.isdisjoint(clique) and clique != first]
    while touching and len(chosen) < count:
        scores = [len(area.intersection(c)) ** 2 / len(c) * random.uniform(1, 3) for c in touching]
        chosen.append(touching.pop(scores.index(max(scores))))
        area.update(chosen[-1])
    return chosen
