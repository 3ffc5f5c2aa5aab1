"""The heuristic method of iterated greedy (Culberson), for clique cover problems.

It regroups the edges into cliques by first fit, again and again in new orders.

A *turn* is one run of the method, within a budget, on one piece of the graph. Its work is counted
in *agreeing pairs*: two edges or vertices that fit in one clique.
"""

from collections.abc import Iterator

from wecp.auto.method import Method, MethodKind, Turn, never
from wecp.auto.settings import AGREEING_PAIRS, AGREEING_PAIRS_A_REPORT, AGREEING_PAIRS_A_SECOND
from wecp.errors import GaveUp
from wecp.instance import Solution
from wecp.ranged import ANY, Ranged


def by_regrouping(turn: Turn) -> Iterator[Solution]:
    """Yield solutions, each no larger than the last, starting from the best so far."""
    from wecp.auto.heuristics.compiled.regrouping import Regrouping

    search = Regrouping.of(turn.ranged, AGREEING_PAIRS)
    if search is None or turn.solution is None:  # too many agreeing pairs, or no start
        raise GaveUp
    work = int(AGREEING_PAIRS_A_SECOND * turn.seconds)
    yield from search.improved(turn.solution, work, AGREEING_PAIRS_A_REPORT, abs(turn.seed))


def _applies(graph: Ranged) -> bool:
    """Whether each edge or vertex need only be covered once, by cliques of any size.

    `is_cover` means that no range has an upper end, and `heaviest` is then the largest lower end.
    With `distinct`, cliques would have real weights.
    """
    has_free_sizes = graph.min_size == 1 and graph.max_size == ANY
    return graph.is_cover and has_free_sizes and not graph.distinct and graph.heaviest == 1


REGROUPING = Method(
    "regrouping", MethodKind.HEURISTIC, by_regrouping, on_exact=never, on_ranges=_applies
)
