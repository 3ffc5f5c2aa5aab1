"""The ways in which a fit is made shorter. None makes it longer."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from random import Random

import numpy as np

from wecp.fitting.layers import Layer, Layers, member_sets
from wecp.instance import Array

#: A profit below this is a rounding error.
WORTHWHILE = 1e-6

#: A clique is ruined with up to so many others.
MOST_RUINED = 3
#: Each shares this part of the smaller of the two, or more.
LEAST_OVERLAP = 0.4

#: The ruins are sown from at most so many of their vertices.
RESOWN = 8

#: Recombining ends when this share of its work has passed without a gain.
PATIENCE = 0.35


def sow(layers: Layers, vertices: Iterable[int], random: Random) -> tuple[float, list[Layer]]:
    """Grow cliques at each vertex until one does not pay. Returns their profit, and them."""
    graph = layers.graph
    total = 0.0
    sown = []
    for v in vertices:
        while (at := layers.partner(v, random.random())) >= 0:
            left = float(graph.observed[graph.edges[at]] - graph.fitted[graph.edges[at]])
            weight = layers.rounded(left) if layers.distinct or layers.scores else 1
            profit, layer = layers.polished([v, graph.neighbours[at]], weight, sowing=True)
            if profit <= WORTHWHILE or not layers.has_room(layer):
                break
            layers.lay(layer)
            sown.append(layer)
            total += profit
    return total, sown


def polish(layers: Layers, chosen: Iterable[Layer]) -> tuple[float, list[Layer]]:
    """Choose these cliques' members and weights anew. Returns the gain, and those that stay."""
    gain = 0.0
    kept = []
    for old in list(chosen):
        layers.lift(old)
        before = layers.profit(old)
        profit, layer = layers.polished(old.members, old.weight)
        if profit < before + WORTHWHILE or not layers.has_room(layer):
            profit, layer = before, old
        if profit > WORTHWHILE:
            layers.lay(layer)
            kept.append(layer)
        gain += max(profit, 0) - before
    return gain, kept


def recombine(layers: Layers, work: int, random: Random) -> None:
    """Lift a few cliques that overlap, and keep what grows in their place if it is better.

    The smallest go first, since a wrong clique is mostly seen by the small ones that patch it.
    """
    through = cliques_through(layers.laid)
    end = layers.work + work
    last_gain = layers.work
    for first in sorted(layers.laid, key=lambda layer: len(layer.members) * random.uniform(1, 4)):
        if layers.work > min(end, last_gain + PATIENCE * work):
            return
        if first not in layers.laid:
            continue
        shared = Counter(other for v in first.members.tolist() for other in through[v])
        scores = {
            other: count**2 / len(other.members) * random.uniform(1, 2)
            for other, count in shared.items()
            if other in layers.laid
            and count >= max(2, LEAST_OVERLAP * min(len(other.members), len(first.members)))
        }
        scores.pop(first, None)
        others = sorted(scores, key=scores.__getitem__, reverse=True)
        if others:
            ruined = [first, *others[: random.randint(1, MOST_RUINED)]]
            new = _regrow(layers, ruined, random)
            for v, more in cliques_through(new).items():
                through[v] += more
            if new and member_sets(new) != member_sets(ruined):
                last_gain = layers.work


def cliques_through(laid: Iterable[Layer]) -> dict[int, list[Layer]]:
    """The cliques through each vertex."""
    through: dict[int, list[Layer]] = defaultdict(list)
    for layer in laid:
        for v in layer.members.tolist():
            through[v].append(layer)
    return through


def _regrow(layers: Layers, ruined: list[Layer], random: Random) -> list[Layer]:
    """The cliques that took the place of the `ruined`, or none if those were better."""
    a, b = ruined[:2]
    starts = [(layer.members, layer.weight) for layer in ruined]
    random.shuffle(starts)
    merged = np.union1d(a.members, b.members), min(a.weight, b.weight)
    shared = np.intersect1d(a.members, b.members), a.weight + b.weight
    starts = random.choice([[merged, shared, *starts], [merged, *starts], [shared, *starts], []])
    vertices = np.concatenate([layer.members for layer in ruined]).tolist()
    seeds = random.sample(vertices, min(RESOWN, len(vertices)))
    return rebuild(layers, ruined, starts, seeds, random)


def rebuild(
    layers: Layers,
    ruined: list[Layer],
    starts: list[tuple[Array, float]],
    seeds: list[int],
    random: Random,
) -> list[Layer]:
    """What grows from these cliques and vertices, if it is better than the `ruined`; or none."""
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
    profit, sown = sow(layers, seeds, random)
    polishing, new = polish(layers, new + sown)
    if gain + profit + polishing > WORTHWHILE:
        return new
    for layer in new:
        layers.lift(layer)
    for layer in ruined:
        layers.lay(layer)
    return []
