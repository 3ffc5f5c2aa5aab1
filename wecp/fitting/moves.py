"""Local search moves on the cliques of a fit. None makes the objective worse.

The objective is a description length. A clique (a `Layer`) is *laid* into the fit or *lifted* out
of it, and its *profit* is what laying it takes off that length. `layers.polished` optimises one
clique without laying it, and `layers.has_room` tests a limit on the number of cliques. `sow` adds
cliques, `polish` optimises them one at a time, and `recombine` is ruin and recreate: it removes a
few, the *ruined* ones, and grows others in their place.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from random import Random

import numpy as np

from wecp.fitting.layers import Layer, Layers, member_sets
from wecp.instance import Array

#: A profit below this is a rounding error.
WORTHWHILE = 1e-6

#: A clique is ruined with up to this many others.
MOST_RUINED = 3
#: Each of those overlaps it in at least this share of the vertices of the smaller of the two.
LEAST_OVERLAP = 0.4

#: New cliques are grown from at most this many vertices of the ruined ones.
MOST_SEEDS = 8

#: The bounds of the random factor on a clique's size, by which `recombine` orders the cliques.
SIZE_NOISE = 1, 4
#: The bounds of the random factor on the score of an overlap.
OVERLAP_NOISE = 1, 2

#: Recombining ends when this share of its work has passed without a gain.
PATIENCE = 0.35


def sow(layers: Layers, vertices: Iterable[int], random: Random) -> tuple[float, list[Layer]]:
    """Grow new cliques from each vertex, and lay them until one makes no profit.

    Each starts from an edge that has unexplained weight. Return the total profit and the new
    cliques.
    """
    graph = layers.graph
    total = 0.0
    sown = []
    for v in vertices:
        while True:
            at = layers.partner(v, random.random())  # such an edge's place in the adjacency arrays
            if at < 0:  # v has none
                break
            edge = graph.edges[at]
            unexplained = float(graph.observed[edge] - graph.fitted[edge])
            # If cliques have real weights (`distinct`), or edge weights are large (`has_scores`),
            # the clique starts at all the unexplained weight. With small counts it starts at 1.
            weight = layers.rounded(unexplained) if layers.distinct or layers.has_scores else 1
            profit, layer = layers.polished([v, graph.neighbours[at]], weight, sowing=True)
            if profit <= WORTHWHILE or not layers.has_room(layer):
                break
            layers.lay(layer)
            sown.append(layer)
            total += profit
    return total, sown


def polish(layers: Layers, chosen: Iterable[Layer]) -> tuple[float, list[Layer]]:
    """Optimise the members and the weight of each chosen clique, and drop it if it has no profit.

    Return the length saved, and the cliques that now stand for the chosen ones.
    """
    gain = 0.0
    kept = []
    for old in list(chosen):
        layers.lift(old)
        old_profit = layers.profit(old)
        profit, layer = layers.polished(old.members, old.weight)
        if profit < old_profit + WORTHWHILE or not layers.has_room(layer):
            profit, layer = old_profit, old
        if profit > WORTHWHILE:
            layers.lay(layer)
            kept.append(layer)
        gain += max(profit, 0) - old_profit  # a dropped clique has the profit 0
    return gain, kept


def recombine(layers: Layers, work: int, random: Random) -> None:
    """Remove a few overlapping cliques at a time, and keep what regrows if it is better.

    `work` is the budget, in edges looked at. Small cliques tend to be tried first, since a wrong
    clique mostly shows in the small ones that patch it.
    """
    through = cliques_through(layers.laid)
    end = layers.work + work
    work_at_last_gain = layers.work
    small_first = sorted(
        layers.laid, key=lambda layer: len(layer.members) * random.uniform(*SIZE_NOISE)
    )
    for first in small_first:
        if layers.work > min(end, work_at_last_gain + PATIENCE * work):
            return
        if first not in layers.laid:  # an earlier step has replaced it
            continue
        others = _overlapping(layers, first, through, random)
        if others:
            ruined = [first, *others[: random.randint(1, MOST_RUINED)]]
            new = _regrow(layers, ruined, random)
            for v, new_through_v in cliques_through(new).items():
                through[v] += new_through_v
            if new and member_sets(new) != member_sets(ruined):  # new weights alone do not count
                work_at_last_gain = layers.work


def _overlapping(
    layers: Layers, clique: Layer, through: dict[int, list[Layer]], random: Random
) -> list[Layer]:
    """Return the other laid cliques that overlap `clique` enough, the closest roughly first.

    They are sorted by shared² / size · noise, where `shared` of a clique's `size` vertices lie in
    `clique`. `through` lists the cliques at each vertex, including some that are no longer laid.
    """
    overlaps = Counter(other for v in clique.members.tolist() for other in through[v])
    low, high = OVERLAP_NOISE
    scores = {}
    for other, shared in overlaps.items():
        if other in layers.laid and shared >= 2:  # they have a pair in common
            smaller = min(len(other.members), len(clique.members))
            if shared >= LEAST_OVERLAP * smaller:
                scores[other] = shared**2 / len(other.members) * random.uniform(low, high)
    scores.pop(clique, None)
    return sorted(scores, key=scores.__getitem__, reverse=True)


def cliques_through(laid: Iterable[Layer]) -> dict[int, list[Layer]]:
    """Return for each vertex the cliques that hold it."""
    through: dict[int, list[Layer]] = defaultdict(list)
    for layer in laid:
        for v in layer.members.tolist():
            through[v].append(layer)
    return through


def _regrow(layers: Layers, ruined: list[Layer], random: Random) -> list[Layer]:
    """Try to replace the `ruined` cliques. Return the new ones, or [] if the old ones stay.

    The new ones grow from `starts`, and then from some of the ruined vertices. `starts` is drawn at
    random: it is empty, or it has the union of the first two ruined cliques, their intersection or
    both, followed by all the ruined cliques.
    """
    a, b = ruined[:2]
    old = [(layer.members, layer.weight) for layer in ruined]
    random.shuffle(old)
    merged = np.union1d(a.members, b.members), min(a.weight, b.weight)
    shared = np.intersect1d(a.members, b.members), a.weight + b.weight
    starts = random.choice([[merged, shared, *old], [merged, *old], [shared, *old], []])
    vertices = np.concatenate([layer.members for layer in ruined]).tolist()
    seeds = random.sample(vertices, min(MOST_SEEDS, len(vertices)))
    return rebuild(layers, ruined, starts, seeds, random)


def rebuild(
    layers: Layers,
    ruined: list[Layer],
    starts: list[tuple[Array, float]],
    seeds: list[int],
    random: Random,
) -> list[Layer]:
    """Replace the `ruined` cliques by newly grown ones, if that shortens the description.

    Cliques are grown from each (members, weight) of `starts`, and then from the vertices `seeds`.
    Return the new cliques or, if they are no better, restore the old ones and return [].
    """
    gain = 0.0
    new = []
    for layer in ruined:
        layers.lift(layer)
        gain -= layers.profit(layer)
    for members, weight in starts:
        profit, layer = layers.polished(members, weight)
        if profit > WORTHWHILE and layers.has_room(layer):
            layers.lay(layer)
            new.append(layer)
            gain += profit
    gain_of_sowing, sown = sow(layers, seeds, random)
    gain_of_polishing, new = polish(layers, new + sown)
    if gain + gain_of_sowing + gain_of_polishing > WORTHWHILE:
        return new
    for layer in new:
        layers.lift(layer)
    for layer in ruined:
        layers.lay(layer)
    return []
