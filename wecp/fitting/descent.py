"""From no cliques to a fit, in rounds: sow, polish, fuse, recombine, and learn the noise anew."""

import math
from collections.abc import Iterator
from random import Random

from wecp.fitting import moves, rows
from wecp.fitting.diagnosis import has_clustered_noise
from wecp.fitting.fusing import fuse
from wecp.fitting.layers import Layer, Layers, Terms, member_sets
from wecp.fitting.learning import learnt_noise, learnt_share_seen, learnt_size_fees
from wecp.fitting.noise import absolute

#: Before any noise is known, a unit too much costs this many times a unit too little.
CAUTION = 2

#: What a typical edge costs at first, beyond the surprise that the pair is an edge.
FIRST_SURPRISE = 2.5

#: The first sowing pauses after so many vertices.
VERTICES_AT_ONCE = 2000

#: The descent ends with a round that gains under so many nats a clique or changes under this share
#: of the cliques, or after so many rounds.
LEAST_GAIN, LEAST_CHANGE, MOST_ROUNDS = 0.2, 0.01, 10

#: A round's work for recombining: so much, and so much for each edge.
WORK, WORK_AN_EDGE = 100_000_000, 100

#: Where noise comes in clusters, a clique must explain this share of its members' weight.
COHESION = 0.6


def first_terms(layers: Layers, penalty: float | None) -> Terms:
    """The absolute error: at a penalty as it is, and otherwise at about the surprise of an edge."""
    if penalty is not None:
        return Terms(absolute(), penalty)
    observed = layers.graph.observed
    rate = (math.log(math.comb(layers.n, 2) / len(observed)) + FIRST_SURPRISE) / layers.unit
    return Terms(absolute(CAUTION * rate, rate))


def descend(layers: Layers, random: Random) -> Iterator[None]:
    """Improve `layers`, and pause whenever they are worth a look."""
    for _ in rows.anneal_if_dense(layers, random):
        learn(layers)
        moves.polish(layers, layers.laid)
        yield
    yield from _rounds(layers, random)
    if layers.terms.penalty is None and has_clustered_noise(layers):
        layers.replace([])
        layers.judge_by(first_terms(layers, None)._replace(cohesion=COHESION))
        yield from _rounds(layers, random)


def learn(layers: Layers) -> None:
    """Judge `layers` by what they show, but not at a penalty. Clustered noise is not learnt."""
    if layers.terms.penalty is not None or not layers.laid:
        return
    layers.judge_by(layers.terms._replace(size_fees=learnt_size_fees(layers.laid, layers.n)))
    if not layers.terms.cohesion:
        layers.judge_by(layers.terms._replace(seen=learnt_share_seen(layers)))
        layers.judge_by(layers.terms._replace(noise=learnt_noise(layers)))


def cap(layers: Layers, k: int, random: Random) -> None:
    """Drop the least profitable cliques until k are left.

    At a penalty the others take over their work. Otherwise they stay the groups that they are.
    """
    adapting = layers.terms.penalty is not None
    while (surplus := layers.size() - k) > 0:
        worth = {c: layers.worth(c) / (layers.distinct or c.weight) for c in layers.laid}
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


def _rounds(layers: Layers, random: Random) -> Iterator[None]:
    lowest_first = layers.degrees.argsort(kind="stable").tolist()
    work = WORK + WORK_AN_EDGE * layers.instance.m
    step = max(VERTICES_AT_ONCE, layers.n // 8)
    for done in range(MOST_ROUNDS):
        before, old = layers.length(), member_sets(layers.laid)
        for start in range(0, layers.n, step):
            moves.sow(layers, lowest_first[start : start + step], random)
            if not done:
                yield
        moves.polish(layers, layers.laid)
        if done:
            rows.exchange(layers, random)
            fuse(layers, random)
            yield
            moves.recombine(layers, work, random)
        gain = before - layers.length()
        learn(layers)
        yield
        changed, count = len(old ^ member_sets(layers.laid)), len(layers.laid) + 1
        if done and (gain < LEAST_GAIN * count or changed < LEAST_CHANGE * count):
            return
