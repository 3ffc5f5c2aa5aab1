"""A whole run, as a worker does it: each fit that it reports replaces the one before.

Flat cliques over even noise are the simplest account of a graph, and come first. If what they leave
is uneven, the data is measured: it gets loose groups over a background.
"""

from collections.abc import Iterator

from wecp.fitting.report import FitReport, Goal
from wecp.instance import Solution
from wecp.ranged import Problem, Ranged


def fits(problem: Problem, goal: Goal, start: Solution | None = None) -> Iterator[FitReport]:
    """Yield ever better fits. Some pair must need a clique."""
    from wecp.fitting.flat import FlatFit

    graph = Ranged.of(problem)
    k, penalty, resolution, seed = goal
    flat = FlatFit(graph, k, penalty, seed)
    may_be_flat = flat.is_conceivable and resolution == 1  # flat cliques have no finer form
    if penalty is not None or may_be_flat:
        yield from flat.begin(start or {})
        if penalty is not None or (flat.is_even and flat.is_tight):
            yield from flat.finish()
            return
        if exact := flat.exact():
            yield exact
            return

    from wecp.fitting.loose import LooseFit

    loose = LooseFit(graph, resolution, seed)
    report = loose.report(k)
    yield report
    if may_be_flat and loose.may_be_thinned and flat.begin_again(loose.solution):
        yield from flat.finish()
    else:
        yield report._replace(support=loose.supports())
