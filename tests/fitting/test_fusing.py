from random import Random

from wecp.fitting.descent import first_pricing
from wecp.fitting.fusing import fuse
from wecp.fitting.layers import Layers
from wecp.ranged import Ranged
from wecp.structures.solutions import graph_of_sets


def laid_over(sets, n):
    layers = Layers(Ranged.of(graph_of_sets(range(n), sets)))
    layers.set_pricing(first_pricing(layers, None))
    return layers


def test_the_shards_of_a_clique_become_that_clique():
    random, layers = Random(0), laid_over([range(40)], 200)
    layers.replace(layers.layer(random.sample(range(40), 10), 1) for _ in range(12))
    fuse(layers, random)
    assert [layer.members.tolist() for layer in layers.laid] == [list(range(40))]


def test_true_small_cliques_stay():
    random = Random(1)
    sets = [sorted(random.sample(range(30), 9)) for _ in range(12)]
    layers = laid_over(sets, 200)
    layers.replace(layers.layer(members, 1) for members in sets)
    fuse(layers, random)
    assert sorted(layer.members.tolist() for layer in layers.laid) == sorted(sets)
