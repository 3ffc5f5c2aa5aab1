"""A move for a fit: replace a *cloud* of small overlapping cliques by one large clique.

A large clique of noisy data may be fitted as many small ones, its *shards*. No move on a few
cliques repairs that, since the other shards still cover its pairs.

A `Layer` is one weighted clique, and `layers.laid` has those that are now in the fit.
"""

from collections import Counter
from random import Random

from wecp.fitting import moves
from wecp.fitting.layers import Layer, Layers

#: No shard of a cloud is more than this many times as large as its first.
SPREAD = 4
#: A shard joins a cloud once this share of its vertices, and at least two, lie in the cloud.
OVERLAP = 0.3

#: The fewest shards of a cloud.
FEWEST_SHARDS = 6
#: A cloud's vertices must lie in at least this many shards on average.
DEPTH = 2

#: Cliques with this share of their vertices in the cloud are replaced with it.
INSIDE = 0.9


def fuse(layers: Layers, random: Random) -> None:
    """Find each cloud, and grow one clique from all its vertices in place of the cliques inside.

    The change is kept only if it improves the fit's objective.
    """
    waiting = sorted(layers.laid, key=lambda layer: len(layer.members))
    through = moves.cliques_through(waiting)
    seen: set[Layer] = set()
    for first in waiting:
        if first in seen or first not in layers.laid:  # it is in an earlier cloud, or was replaced
            continue
        cloud, area = _cloud(first, through, seen)
        memberships = sum(len(shard.members) for shard in cloud)
        if len(cloud) < FEWEST_SHARDS or memberships < DEPTH * len(area):
            continue
        whole = layers.layer(list(area), first.weight)
        if whole.gaps > len(whole.edges):  # most of its pairs are no edges
            continue
        shared = Counter(layer for v in area for layer in through[v] if layer in layers.laid)
        inside = [layer for layer, count in shared.items() if count >= INSIDE * len(layer.members)]
        inside.sort(key=lambda layer: -len(layer.members))
        # Remove the cliques inside, and regrow: first the whole cloud, and then each of them.
        starts = [(layer.members, layer.weight) for layer in [whole, *inside]]
        moves.rebuild(layers, ruined=inside, starts=starts, seeds=[], random=random)


def _cloud(
    first: Layer, through: dict[int, list[Layer]], seen: set[Layer]
) -> tuple[list[Layer], set[int]]:
    """Collect a cloud by breadth-first search from `first`. Return its cliques and its vertices.

    `through` lists the cliques of each vertex. Cliques in `seen` are skipped, and those of the
    cloud are added to it.
    """
    cloud = [first]
    area: set[int] = set()
    shared = Counter[Layer]()  # for each clique, how many of its vertices lie in `area`
    seen.add(first)
    for layer in cloud:  # `cloud` grows meanwhile, and so serves as the queue
        fresh = [v for v in layer.members.tolist() if v not in area]
        area.update(fresh)
        for other in (other for v in fresh for other in through[v] if other not in seen):
            shared[other] += 1
            size = len(other.members)
            if size <= SPREAD * len(first.members) and shared[other] >= max(2, OVERLAP * size):
                seen.add(other)
                cloud.append(other)
    return cloud, area
