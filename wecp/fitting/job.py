"""A whole run, as a worker does it: each fit that it reports replaces the one before.

Flat cliques over even noise are the simplest account of a graph, and come first. If what they leave
is uneven, the data is measured: it gets loose groups over a background.
"""

from collections.abc import Iterator

from wecp.fitting.report import Report
from wecp.instance import Cover
from wecp.ranged import Problem, Ranged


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
