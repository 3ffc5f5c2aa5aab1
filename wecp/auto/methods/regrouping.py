"""Iterated greedy, for a cover that needs each entry once and has no limits on size."""

from collections.abc import Iterator

from wecp.auto.method import Method, MethodKind, Turn, never
from wecp.auto.settings import AGREEING_PAIRS, AGREEING_PAIRS_A_REPORT, AGREEING_PAIRS_A_SECOND
from wecp.errors import GaveUp
from wecp.instance import Solution
from wecp.ranged import ANY, Ranged


def by_regrouping(turn: Turn) -> Iterator[Solution]:
    """Yield solutions that are each no larger than the last, from the incumbent on."""
    from wecp.auto.heuristics.compiled.regrouping import Regrouping

    search = Regrouping.of(turn.ranged, AGREEING_PAIRS)
    if search is None or turn.solution is None:
        raise GaveUp
    work = int(AGREEING_PAIRS_A_SECOND * turn.seconds)
    yield from search.improved(turn.solution, work, AGREEING_PAIRS_A_REPORT, abs(turn.seed))


def _applies(graph: Ranged) -> bool:
    has_free_sizes = graph.min_size == 1 and graph.max_size == ANY
    return graph.is_cover and has_free_sizes and not graph.distinct and graph.heaviest == 1


REGROUPING = Method("regrouping", MethodKind.HEURISTIC, by_regrouping, never, _applies)
