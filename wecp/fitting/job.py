"""The search for a *fit*, a set of weighted cliques whose sum is close to a noisy graph.

It chooses between two models. *Flat* cliques put one weight on all their pairs, under noise that is
*even*: alike at all vertices. They are the simpler model, and come first. If their errors are
uneven or large, the graph gets *loose* groups instead, whose pairs may differ in weight or be
missing.
"""

from collections.abc import Iterator

from wecp.fitting.report import FitReport, Goal
from wecp.instance import Solution
from wecp.ranged import Problem, Ranged


def fits(problem: Problem, goal: Goal, start: Solution | None = None) -> Iterator[FitReport]:
    """Yield fits, of which each replaces the one before. The graph must have a positive weight.

    With a penalty, which is a fixed price for each clique, only flat cliques are tried. A
    resolution other than 1 asks for finer or coarser groups, so only loose ones are tried.
    """
    from wecp.fitting.flat import FlatFit

    graph = Ranged.of(problem)
    k, penalty, resolution, seed = goal
    flat = FlatFit(graph, k, penalty, seed)
    if penalty is not None:  # `begin` builds a first fit, and `finish` improves it
        yield from flat.begin(start or {})
        yield from flat.finish()
        return

    # Flat cliques can explain negative weights only as noise, so there must be few of those.
    may_be_flat = flat.has_few_negatives and resolution == 1
    if may_be_flat:
        yield from flat.begin(start or {})
        if flat.is_even and flat.is_tight:  # the errors are even and small
            yield from flat.finish()
            return
        exact = flat.exact_report()  # cliques that add up to the graph without any error, or None
        if exact:
            yield exact
            return

    from wecp.fitting.loose import LooseFit

    loose = LooseFit(graph, resolution, seed)
    report = loose.report(k)
    yield report
    # The groups may be *thinned* cliques: flat ones that have lost pairs by chance. If so, start a
    # flat fit again from the groups. `begin_again` returns whether its errors are nearly even.
    if may_be_flat and loose.may_be_thinned and flat.begin_again(loose.solution):
        yield from flat.finish()
    else:  # the groups stand; add how often each is found again in perturbed data
        yield report._replace(support=loose.supports())
