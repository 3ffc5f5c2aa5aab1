"""The local search for ranges and sizes."""

from collections.abc import Iterator
from random import Random

import numpy as np

from wecp.auto.heuristics.greedy import greedy_solution
from wecp.auto.method import Memory, Method, MethodKind, Report, Turn, never
from wecp.auto.settings import AT_THE_BOUND, BREAKOUT_WORK, BREAKOUT_WORK_A_PAIR, MOST_UNITS
from wecp.errors import GaveUp
from wecp.ranged import Ranged
from wecp.reductions.ranges import reduced
from wecp.structures.solutions import difference, restricted


def by_breakout(turn: Turn) -> Iterator[Report]:
    """Yield ever smaller solutions, which are sought in the kernel, and remember the last."""
    from wecp.auto.heuristics.compiled.breakout import searched

    kernel = reduced(turn.ranged, turn.ranged.ceiling())
    graph = kernel.ranged
    lower = max(turn.lower - kernel.spent, 1)
    upper = turn.upper - kernel.spent
    if not graph.ceiling():  # the kernel needs no clique
        yield kernel.lift({})
        raise GaveUp
    if upper > MOST_UNITS:
        raise GaveUp
    random = Random(turn.seed)
    work = turn.budget(BREAKOUT_WORK + BREAKOUT_WORK_A_PAIR * graph.m)

    # The start is its own latest solution, unless the incumbent is smaller.
    latest = turn.memory
    if turn.solution is not None and (latest is None or graph.size(latest) > upper):
        latest = restricted(difference(turn.solution, kernel.fixed), np.array(kernel.copies[0]))
    if latest is None:
        latest = greedy_solution(graph) or {}

    # A start in shards, or none, may be further from a solution at the bound than nothing is.
    for found in searched(graph, {}, range(lower, lower + 1), int(AT_THE_BOUND * work), random):
        yield kernel.lift(found)
        return
    for found in searched(graph, latest, range(lower, upper), work, random):
        latest = found
        yield kernel.lift(found)
    yield Memory(latest)


def _applies(graph: Ranged) -> bool:
    """Whether weights are whole, all pairs are listed, and a clique may hold a pair."""
    return not graph.distinct and not graph.unlisted and graph.max_size > 1


BREAKOUT = Method("breakout", MethodKind.HEURISTIC, by_breakout, on_exact=never, on_ranges=_applies)
