"""Choose regions for large neighbourhood search, and put their new cliques back.

A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex weights. A
*region* is some of a draft's cliques, whose sum is a small instance to be solved anew. A draft
keeps its cliques in the order in which they were added.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from random import Random

import numpy as np

from wecp.auto.heuristics.settings import (
    DOUBTFUL_SHARES,
    FEWEST_NEARBY,
    MOST_NEARBY,
    MOST_PAIRS,
    MOST_SIZE_RATIO,
    OUTSIDE_POWER,
    RECENCY_POWER,
)
from wecp.instance import WILDCARD, Array, Solution, Vertices
from wecp.structures.drafts import Weighted, lacking
from wecp.structures.solutions import graph_of_sets, memberships, restricted
from wecp.structures.subproblem import NO_BOUNDS, Subproblem

#: In `random_cluster`, a vertex in d cliques counts as 1 / d^p. The power p is drawn between these
#: bounds.
_IMPORTANCE_POWERS = 0, 0.5

#: The bounds of the random factor on a clique's score, in `random_cluster`.
_CLUSTER_NOISE = 1, 1.5

#: The bounds of the random factor on a clique's score, in `cluster_around`.
_AROUND_NOISE = 1, 3

#: The bits of a seed for NumPy's random numbers.
_SEED_BITS = 62


def region_of(
    instance: Weighted, draft: Solution, cliques: Iterable[Vertices]
) -> tuple[Subproblem, Solution]:
    """Return the sum of `cliques` as a subproblem, and those cliques in its vertex numbers.

    Cliques are taken in order until their pairs of vertices would exceed `MOST_PAIRS`. A vertex
    with a weight (its `diagonal` entry) gets what the rest of `draft` leaves of that weight, but at
    least 1. A vertex without one, a `WILDCARD`, stays so.
    """
    chosen: Solution = {}
    pairs = 0
    for clique in cliques:
        pairs += len(clique) ** 2 // 2
        if pairs > MOST_PAIRS:
            break
        chosen[clique] = draft[clique]
    vertices = np.unique(memberships(chosen)[0])
    renumbered = restricted(chosen, vertices)
    weights = [int(weight) for weight in renumbered.values()]
    total = graph_of_sets(range(len(vertices)), list(renumbered), weights, diagonal=True)
    # A vertex may use what the chosen cliques give it, plus what it lacks in the whole draft.
    weight_left = np.maximum(lacking(instance, draft)[vertices] + total.diagonal, 1)
    diagonal = np.where(instance.diagonal[vertices] == WILDCARD, WILDCARD, weight_left)
    region = replace(total, diagonal=diagonal, distinct=instance.distinct)
    # Vertex i of the region is `vertices[i]`. `NO_BOUNDS` says that a lower bound for the region is
    # not one for `instance`.
    return Subproblem(region, [vertices.tolist()], NO_BOUNDS), renumbered


def exchanged(draft: Solution, region: Subproblem, old: Solution, new: Solution) -> Solution:
    """Return `draft` with `new` in place of the region's `old` cliques. Changed ones come last."""
    changes = {clique: new.get(clique, 0) - old.get(clique, 0) for clique in old | new}
    draft = dict(draft)
    # `lift` returns the changed cliques to the vertex numbers of `draft`.
    lifted = region.lift({clique: change for clique, change in changes.items() if change})
    for clique, change in lifted.items():
        weight = draft.pop(clique, 0) + change
        if weight:
            draft[clique] = weight
    return draft


def doubtful(draft: Solution, random: Random) -> list[Vertices]:
    """Return a random share of the latest or the smallest cliques, which are most often wrong."""
    latest = list(reversed(draft))
    ordered = latest if random.random() < 0.5 else sorted(latest, key=len)
    return ordered[: round(random.uniform(*DOUBTFUL_SHARES) * len(ordered))]


def random_cluster(draft: Solution, centre: int | None, random: Random) -> list[Vertices]:
    """Return a random clique, through vertex `centre` if given, and a cluster around it.

    The cluster grows in batches, by the cliques that overlap most with the vertices chosen so far.
    A clique scores noise · overlap² / length^`OUTSIDE_POWER`, where its length is its number of
    vertices. Cliques far larger than the first are left out at the end.
    """
    cliques = list(draft)
    vertex, owner = memberships(cliques)  # each vertex[i] lies in the clique numbered owner[i]
    lengths = np.bincount(owner)
    candidates = range(len(cliques)) if centre is None else owner[vertex == centre].tolist()
    first = _late_choice(candidates, random)
    wanted = FEWEST_NEARBY * (MOST_NEARBY / FEWEST_NEARBY) ** random.random()  # log-uniform
    importance = _importance(vertex, centre, random)
    generator = np.random.default_rng(random.getrandbits(_SEED_BITS))
    noise = generator.uniform(*_CLUSTER_NOISE, size=len(cliques))

    chosen = [first]
    chosen_importance = np.zeros(len(importance))  # 0 for a vertex in no chosen clique
    while len(chosen) < wanted:
        inside = memberships([cliques[c] for c in chosen])[0]
        chosen_importance[inside] = importance[inside]
        # A clique's overlap is the total importance of its vertices that lie in chosen cliques.
        overlaps = np.bincount(owner, weights=chosen_importance[vertex])
        scores = noise * overlaps**2 / lengths**OUTSIDE_POWER
        scores[chosen] = 0
        batch_size = len(chosen) // 2 + 1  # the cluster grows by about half
        best = np.argsort(-scores)[:batch_size]
        if not scores[best[0]]:  # no other clique overlaps
            break
        chosen += best[scores[best] > 0].tolist()
    largest = MOST_SIZE_RATIO * lengths[first]
    return [cliques[c] for c in chosen if lengths[c] <= largest]


def _late_choice(candidates: Sequence[int], random: Random) -> int:
    """Return a random one of `candidates`, with a bias towards the last."""
    places_from_the_end = int(len(candidates) * random.random() ** RECENCY_POWER)
    return candidates[-1 - places_from_the_end]


def _importance(vertex: Array, centre: int | None, random: Random) -> Array:
    """Return how much each vertex counts in an overlap: at most 1, which is what `centre` gets.

    `vertex` lists each vertex once for each of its cliques. A vertex in many cliques counts less,
    since it says little about which of them belong together.
    """
    cliques_through = np.bincount(vertex).clip(min=1)
    importance: Array = cliques_through ** -random.uniform(*_IMPORTANCE_POWERS)
    if centre is not None:
        importance[centre] = 1
    return importance


def through_vertices(draft: Solution, centres: list[int], steps: int) -> list[Vertices]:
    """Return the cliques through any of the vertices `centres`, widened `steps` times.

    Each step takes all cliques that have two or more vertices in the cliques chosen so far.
    """
    cliques = list(draft)
    vertex, owner = memberships(cliques)  # each vertex[i] lies in the clique numbered owner[i]

    def overlaps_with(vertices: Array | list[int]) -> Array:
        """Return how many of these vertices each clique holds."""
        return np.bincount(owner, weights=np.isin(vertex, vertices))

    is_chosen = overlaps_with(centres) >= 1
    for _ in range(steps):
        chosen_vertices = vertex[is_chosen[owner]]
        is_chosen = overlaps_with(chosen_vertices) >= 2
    return list(compress(cliques, is_chosen))


def cluster_around(draft: Solution, first: Vertices, count: int, random: Random) -> list[Vertices]:
    """Return up to `count` cliques: `first` if the draft has it, and cliques that touch `first`.

    Each next clique is the one with the highest noise · overlap² / size, where its overlap is the
    number of its vertices that lie in `first` or in a clique chosen so far.
    """
    chosen = [first] if first in draft else []
    area = set(first)
    touching = [clique for clique in draft if not area.isdisjoint(clique) and clique != first]
    low, high = _AROUND_NOISE
    while touching and len(chosen) < count:
        scores = [
            len(area.intersection(c)) ** 2 / len(c) * random.uniform(low, high) for c in touching
        ]
        chosen.append(touching.pop(scores.index(max(scores))))
        area.update(chosen[-1])
    return chosen
