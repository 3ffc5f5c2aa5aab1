"""The heuristic method of iterated greedy (Culberson), for clique cover problems.

Each pass takes the edges clique by clique, with the cliques in a new order, and puts each edge into
the first new clique that it fits. So no pass needs more cliques than the one before.

A *turn* is one run of the method, within a budget, on one piece of the graph. Its work is counted
in *agreeing pairs*: two edges or vertices that fit in one clique.
"""

from collections.abc import Iterator

from wecp.auto.method import Method, MethodKind, Turn, never
from wecp.auto.settings import (
    AGREEING_PAIRS_PER_REPORT,
    AGREEING_PAIRS_PER_SECOND,
    MOST_AGREEING_PAIRS,
)
from wecp.errors import GaveUp
from wecp.instance import Solution
from wecp.ranged import ANY, Ranged


def by_regrouping(turn: Turn) -> Iterator[Solution]:
    """Yield solutions, each no larger than the last, starting from the best so far.

    Raises `GaveUp` if the piece has too many agreeing pairs to list, or no solution to start from.
    """
    from wecp.auto.heuristics.compiled.regrouping import Regrouping

    search = Regrouping.of(turn.ranged, most_pairs=MOST_AGREEING_PAIRS)
    if search is None or turn.solution is None:
        raise GaveUp
    work = int(AGREEING_PAIRS_PER_SECOND * turn.seconds)
    yield from search.improved(
        turn.solution, work, work_a_report=AGREEING_PAIRS_PER_REPORT, seed=abs(turn.seed)
    )


def _applies(graph: Ranged) -> bool:
    """Whether each edge or vertex need only be covered once, by cliques of any size.

    In a `Ranged` graph, each edge and vertex has a range for the number of its cliques. `is_cover`
    means that no range has an upper end, and `heaviest` is then the largest lower end. `distinct`
    would give the cliques real weights.
    """
    has_free_sizes = graph.min_size == 1 and graph.max_size == ANY
    return graph.is_cover and has_free_sizes and not graph.distinct and graph.heaviest == 1


#: The method applies only to pieces with ranges, and never to one with exact weights.
REGROUPING = Method(
    "regrouping", MethodKind.HEURISTIC, by_regrouping, on_exact=never, on_ranges=_applies
)
