"""From no cliques to a fit, in rounds: sow, polish, fuse, recombine, and learn the noise anew."""

import math
from collections.abc import Iterator
from random import Random

import numpy as np

from wecp.fitting import moves, rows
from wecp.fitting.fusing import fuse
from wecp.fitting.layers import Layer, Layers, Pricing, member_sets
from wecp.fitting.learning import learnt_noise, learnt_share_seen, learnt_size_fees
from wecp.fitting.noise import absolute

#: Before any noise is known, a unit too much costs this many times a unit too little.
CAUTION = 2

#: What a typical edge costs at first, beyond the surprise that the pair is an edge.
FIRST_SURPRISE = 2.5

#: The first sowing pauses after so many vertices.
VERTICES_AT_ONCE = 2000

#: The descent ends with a round that gains under so many nats a clique.
LEAST_GAIN = 0.2
#: It also ends if a round gains under this share of the length.
LEAST_SHARE = 2e-4
#: It also ends if a round changes under this share of the cliques.
LEAST_CHANGE = 0.01
#: The most rounds of a descent.
MOST_ROUNDS = 9

#: Steps of the local search that a round spends on recombining.
WORK = 100_000_000
#: Further steps for each edge.
WORK_AN_EDGE = 100


def first_terms(layers: Layers, penalty: float | None) -> Pricing:
    """The absolute error: at a penalty as it is, and otherwise at about the surprise of an edge."""
    if penalty is not None:
        return Pricing(absolute(), penalty)
    observed = layers.graph.observed
    surprise = math.log(math.comb(layers.n, 2) / np.count_nonzero(observed))
    rate = (surprise + FIRST_SURPRISE) / layers.unit
    return Pricing(absolute(CAUTION * rate, rate))


def begin(layers: Layers, random: Random) -> Iterator[None]:
    """The first cliques, or more beside those that are laid. It pauses now and then."""
    if not layers.laid:
        for _ in rows.anneal_if_dense(layers, random):
            learn(layers)
            moves.polish(layers, layers.laid)
            yield
    lowest_first = layers.degrees.argsort(kind="stable").tolist()
    step = max(VERTICES_AT_ONCE, layers.n // 8)
    for start in range(0, layers.n, step):
        moves.sow(layers, lowest_first[start : start + step], random)
        yield
    moves.polish(layers, layers.laid)
    learn(layers)


def descend(layers: Layers, random: Random) -> Iterator[None]:
    """Improve `layers` until a round changes little, and pause whenever they are worth a look."""
    work = WORK + WORK_AN_EDGE * layers.instance.m
    for _ in range(MOST_ROUNDS):
        before = layers.length()
        old = member_sets(layers.laid)
        moves.sow(layers, layers.degrees.argsort(kind="stable").tolist(), random)
        moves.polish(layers, layers.laid)
        rows.exchange(layers, random)
        fuse(layers, random)
        yield
        moves.recombine(layers, work, random)
        gain = before - layers.length()
        learn(layers)
        yield
        changed = len(old ^ member_sets(layers.laid))
        count = len(layers.laid) + 1
        if gain < max(LEAST_GAIN * count, LEAST_SHARE * before) or changed < LEAST_CHANGE * count:
            return


def learn(layers: Layers) -> None:
    """Estimate the fees for sizes, the share seen and the noise anew, unless at a penalty."""
    if layers.terms.penalty is not None or not layers.laid:
        return
    layers.judge_by(layers.terms._replace(size_fees=learnt_size_fees(layers.laid, layers.n)))
    layers.judge_by(layers.terms._replace(seen=learnt_share_seen(layers)))
    layers.judge_by(layers.terms._replace(noise=learnt_noise(layers)))


def cap(layers: Layers, k: int, random: Random) -> None:
    """Drop the least profitable cliques until k are left.

    At a penalty the others take over their work. Otherwise they stay the groups that they are.
    """
    adapting = layers.terms.penalty is not None
    while (surplus := layers.size() - k) > 0:
        worth = {c: layers.worth(c) / (1 if layers.distinct else c.weight) for c in layers.laid}
        for layer in sorted(worth, key=worth.__getitem__)[: math.ceil(len(worth) / 8)]:
            if surplus <= 0:
                break
            layers.lift(layer)
            if not layers.distinct and layer.weight > surplus:
                layers.lay(Layer(layer.members, layer.weight - surplus, layer.edges))
            surplus = layers.size() - k
        layers.most = max(k, layers.size())
        if adapting:
            moves.polish(layers, layers.laid)
    layers.most = k
    if adapting:
        moves.recombine(layers, WORK, random)
