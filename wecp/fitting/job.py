"""A whole run, as a worker does it: each fit that it reports replaces the one before."""

from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

from wecp.instance import Cover, Instance, Weight
from wecp.structures.covers import gather
from wecp.structures.drafts import lacking, with_singles

#: A weight of fewer grains than this keeps two more decimals.
COARSE = 1000

NO_NOISE = {"strays": 0, "miscounts": 0, "scatter": 0.0, "seen": 1.0, "clustered": False}


class Report(NamedTuple):
    cover: Cover
    noise: dict[str, Any]


def fits(
    instance: Instance, k: int | None, penalty: float | None, seed: int, start: Cover | None = None
) -> Iterator[Report]:
    """Ever better fits of at most k cliques. The graph must have an edge."""
    from wecp.fitting.descent import cap, descend, first_terms, learn
    from wecp.fitting.diagnosis import noise_found
    from wecp.fitting.exact import exact_rival
    from wecp.fitting.layers import Layers

    layers, random = Layers(instance), Random(seed)
    in_grains = None if penalty is None else penalty * instance.scale / layers.grain
    layers.judge_by(first_terms(layers, in_grains))
    if start:
        given = ((clique, weight) for clique, weight in start.items() if len(clique) > 1)
        layers.replace(layers.layer(c, float(weight / layers.grain)) for c, weight in given)
        learn(layers)

    def report() -> Report:
        cliques = ((c.members.tolist(), _exact(c.weight) * layers.grain) for c in layers.laid)
        return Report(largest(instance, gather(instance, cliques), k), noise_found(layers))

    yield from (report() for _ in descend(layers, random))
    draft = exact_rival(layers, instance, random)
    if draft is not None and (k is None or instance.size(draft) <= k):
        cover = _with_paying_singles(instance, draft, penalty)
        yield Report(largest(instance, cover, k), NO_NOISE)
        return
    if k is not None:
        cap(layers, k, random)
    last = report()
    if penalty is not None:
        cover = _with_paying_singles(instance, last.cover, penalty)
        last = last._replace(cover=largest(instance, cover, k))
    yield last


def _exact(grains: float) -> Weight:
    if grains >= COARSE or grains == round(grains):
        return round(grains)
    return Fraction(max(round(100 * grains), 1), 100)


def _with_paying_singles(instance: Instance, draft: Cover, penalty: float | None) -> Cover:
    """`draft` with one-vertex cliques for what weighted vertices lack, where that pays."""
    if penalty is None:
        return with_singles(instance, draft)
    lack = lacking(instance, {clique: round(weight) for clique, weight in draft.items()})
    gains = lack if instance.distinct else lack.clip(max=1)
    paying = (gains > penalty * instance.scale).nonzero()[0].tolist()
    return draft | {(v,): int(lack[v]) for v in paying}


def largest(instance: Instance, cover: Cover, k: int | None) -> Cover:
    """The k cliques that weigh most in all."""
    if k is None:
        return cover
    kept: Cover = {}
    for clique in sorted(
        cover, key=lambda c: -(len(c) ** 2) * (cover[c] if instance.distinct else 1)
    ):
        if k <= 0:
            break
        kept[clique] = cover[clique] if instance.distinct else min(cover[clique], k)
        k -= instance.size({clique: kept[clique]})
    return kept
