"""The outer loop of the local search for a *flat* fit: cliques with one weight on all their pairs.

The search minimises the *description length*, in nats: the cost of listing the cliques, plus the
negative log-likelihood (the *surprise*) of the graph under them and a model of the noise. If the
user gives a *penalty*, it minimises absolute error + penalty · number of cliques instead.

All functions work on a `Layers`, which holds the graph, the current cliques (`laid`) and the
objective (`pricing`, a `Pricing`). A caller sets the objective to `first_pricing`, and then runs
`begin`, `descend` and, to limit the number of cliques, `cap`. A `Layer` is one weighted clique,
which `lay` adds to the fit and `lift` removes. These moves are used:

- `sow` grows new cliques greedily from edges that the fit does not yet explain;
- `polish` optimises the members and the weight of one clique at a time;
- `exchange` lets each vertex choose anew which cliques it is in;
- `fuse` replaces many small overlapping cliques by one large one;
- `recombine` removes a few overlapping cliques, and keeps what regrows if that is better.
"""

import math
from collections.abc import Iterator
from random import Random

import numpy as np

from wecp.fitting import moves, rows
from wecp.fitting.fusing import fuse
from wecp.fitting.layers import Layer, Layers, Pricing, member_sets
from wecp.fitting.learning import learnt_noise, learnt_share_seen, learnt_size_fees
from wecp.fitting.noise import absolute

#: Until the noise is estimated, fitting a unit too much costs this many times a unit too little.
CAUTION = 2

#: Until then, an unexplained edge of typical weight costs these nats on top of ln(pairs / edges).
FIRST_SURPRISE = 2.5

#: `begin` yields after each batch of this many vertices, or more.
VERTICES_AT_ONCE = 2000
#: On a large graph the batches grow, so that they are about this many.
BATCHES = 8

#: One pass of `cap` removes at most one in this many of the different cliques, rounded up.
DROP_ONE_IN = 8

#: `descend` stops after a round that saves fewer than this many nats per clique.
LEAST_GAIN = 0.2
#: It also stops after a round that saves less than this share of the description length.
LEAST_SHARE = 2e-4
#: It also stops after a round that adds and removes less than this share of the cliques.
LEAST_CHANGE = 0.01
#: The most rounds that `descend` runs.
MOST_ROUNDS = 9

#: The budget of one call of `recombine`, counted in edges looked at.
WORK = 100_000_000
#: `descend` adds this much to that budget for each edge of the graph.
WORK_PER_EDGE = 100


def first_pricing(layers: Layers, penalty: float | None) -> Pricing:
    """Return the objective to start from, before the noise has been estimated.

    With a penalty, each unit of absolute error costs 1 and each clique costs `penalty`. Without
    one, each unit of weight that the cliques leave unexplained costs

        rate = (ln(pairs / edges) + FIRST_SURPRISE) / layers.unit

    nats, where `layers.unit` is the weight of a typical clique. Each unit that they put on a pair
    beyond its observed weight costs `CAUTION` times as much.
    """
    if penalty is not None:
        return Pricing(absolute(), penalty)
    pairs = math.comb(layers.n, 2)
    edges = np.count_nonzero(layers.graph.observed)
    rate = (math.log(pairs / edges) + FIRST_SURPRISE) / layers.unit
    return Pricing(absolute(excess=CAUTION * rate, lack=rate))


def begin(layers: Layers, random: Random) -> Iterator[None]:
    """Build a first fit in `layers`, beside any cliques that it has already.

    A dense graph that has no cliques yet gets its first ones by simulated annealing. Then cliques
    are grown from every vertex and polished, and the noise is estimated. The function yields
    between batches of vertices, so that the caller can report the fit so far.
    """
    if not layers.laid:
        for _ in rows.anneal_if_dense(layers, random):  # it yields once if it has found cliques
            learn(layers)
            moves.polish(layers, layers.laid)
            yield
    vertices = _by_rising_degree(layers)
    batch = max(VERTICES_AT_ONCE, layers.n // BATCHES)
    for start in range(0, layers.n, batch):
        moves.sow(layers, vertices[start : start + batch], random)
        yield
    moves.polish(layers, layers.laid)
    learn(layers)


def descend(layers: Layers, random: Random) -> Iterator[None]:
    """Improve the fit in rounds, until a round saves little or changes few cliques.

    Each round applies every move once, and then estimates the noise again. The function yields
    twice a round, so that the caller can report the fit so far.
    """
    work = WORK + WORK_PER_EDGE * layers.instance.m
    for _ in range(MOST_ROUNDS):
        length_before = layers.length()
        cliques_before = member_sets(layers.laid)
        moves.sow(layers, _by_rising_degree(layers), random)
        moves.polish(layers, layers.laid)
        rows.exchange(layers, random)
        fuse(layers, random)
        yield
        moves.recombine(layers, work, random)
        saved = length_before - layers.length()  # measured before `learn` changes the objective
        learn(layers)
        yield

        added_or_removed = len(cliques_before ^ member_sets(layers.laid))
        count = len(layers.laid) + 1  # so that the thresholds are above 0 for an empty fit too
        saves_little = saved < max(LEAST_GAIN * count, LEAST_SHARE * length_before)
        changes_little = added_or_removed < LEAST_CHANGE * count
        if saves_little or changes_little:
            return


def learn(layers: Layers) -> None:
    """Estimate the parameters of the objective from the current cliques, and switch to them.

    They are the cost of a clique of each size, the share of a clique's weight that its pairs show
    (`seen`), and the distribution of the noise. Nothing is done if there is no clique to learn
    from, or if a penalty fixes the objective.
    """
    if layers.pricing.penalty is not None or not layers.laid:
        return
    # Each estimate is put into effect before the next is made.
    layers.set_pricing(layers.pricing._replace(size_fees=learnt_size_fees(layers.laid, layers.n)))
    layers.set_pricing(layers.pricing._replace(seen=learnt_share_seen(layers)))
    layers.set_pricing(layers.pricing._replace(noise=learnt_noise(layers)))


def cap(layers: Layers, k: int, random: Random) -> None:
    """Remove the least useful cliques until at most k are left, and allow no more from then on.

    With a penalty the aim is a small error, so the remaining cliques are optimised again to make up
    for the removed ones. Without a penalty they are left as they are.
    """
    reoptimise = layers.pricing.penalty is not None
    while layers.size() > k:
        _drop_weakest(layers, k)
        layers.max_cliques = max(k, layers.size())  # so that polishing cannot raise the count again
        if reoptimise:
            moves.polish(layers, layers.laid)
    layers.max_cliques = k
    if reoptimise:
        moves.recombine(layers, WORK, random)


def _drop_weakest(layers: Layers, k: int) -> None:
    """Remove one in `DROP_ONE_IN` of the different cliques, but stop when the fit has only k.

    Those that save the least length per use go first. With `layers.distinct` a clique counts once,
    however heavy. Otherwise a clique of weight w counts as w uses, and it loses only as many of
    them as are over k.
    """
    saving_per_use = {
        layer: layers.worth(layer) / (1 if layers.distinct else layer.weight)
        for layer in layers.laid
    }
    weakest_first = sorted(saving_per_use, key=saving_per_use.__getitem__)
    for layer in weakest_first[: math.ceil(len(weakest_first) / DROP_ONE_IN)]:
        surplus = layers.size() - k
        if surplus <= 0:
            break
        layers.lift(layer)
        if not layers.distinct and layer.weight > surplus:
            layers.lay(Layer(layer.members, layer.weight - surplus, layer.edges))


def _by_rising_degree(layers: Layers) -> list[int]:
    """Return all vertices, those with the fewest neighbours first."""
    return list(layers.degrees.argsort(kind="stable").tolist())
