"""A whole run, as a worker does it: each fit that it reports replaces the one before.

Flat cliques over even noise are the simplest account of a graph, and come first. If what they leave
is uneven, the data is measured: it gets loose groups over a background.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from wecp.instance import Cover, Vertices, Weight
from wecp.ranged import Problem, Ranged

NO_NOISE = {
    "strays": 0,
    "miscounts": 0,
    "scatter": 0.0,
    "seen": 1.0,
    "clustered": False,
    "background": 0.0,
}


class Report(NamedTuple):
    cover: Cover
    noise: dict[str, Any]
    #: A clique that is not listed has none.
    support: dict[Vertices, float]


def fits(
    problem: Problem, k: int | None, penalty: float | None, seed: int, start: Cover | None = None
) -> Iterator[Report]:
    """Ever better fits of at most k cliques. Some pair must need a clique."""
    from wecp.fitting.flat import FlatFit

    graph = Ranged.of(problem)
    flat = FlatFit(graph, k, penalty, seed)
    if penalty is not None or flat.is_conceivable:
        yield from flat.begin(start or {})
        if penalty is not None or (flat.is_even and flat.is_tight) or flat.exact():
            yield from flat.finish()
            return

    from wecp.fitting.loose import LooseFit

    loose = LooseFit(graph, seed)
    yield (report := loose.report(k))
    if loose.may_be_thinned and flat.is_conceivable and flat.begin_again(loose.cover):
        yield from flat.finish()
    else:
        yield report._replace(support=loose.supports())


def in_units(weight: float) -> Weight:
    """A positive weight with three digits or more, but at most two past the graph's own."""
    if weight >= 1000 or weight == round(weight) > 0:
        return round(weight)
    return Fraction(max(round(100 * weight), 1), 100)


def largest(problem: Problem, cover: Cover, k: int | None) -> Cover:
    """The k cliques that weigh most in all."""
    if k is None:
        return cover
    kept: Cover = {}
    for clique in sorted(
        cover, key=lambda c: -(len(c) ** 2) * (cover[c] if problem.distinct else 1)
    ):
        if k <= 0:
            break
        kept[clique] = cover[clique] if problem.distinct else min(cover[clique], k)
        k -= problem.size({clique: kept[clique]})
    return kept
