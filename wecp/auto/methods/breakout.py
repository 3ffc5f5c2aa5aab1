"""The heuristic method for ranges of weights and limits on clique size: breakout local search.

It runs on the *kernel*, which is what the reductions leave after fixing `kernel.spent` cliques. A
*turn* is one run of the method, within a budget, on one piece of the graph.

`turn.lower` is the piece's lower bound, and `turn.upper` the number of cliques to beat. Raising
`GaveUp` ends the method's turns on the piece. `kernel.lift` turns a kernel's solution into one of
the piece.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from wecp.auto.heuristics.greedy import greedy_solution
from wecp.auto.method import Memory, Method, MethodKind, Report, Turn, never
from wecp.auto.settings import (
    BREAKOUT_WORK,
    BREAKOUT_WORK_A_PAIR,
    MOST_BREAKOUT_CLIQUES,
    WORK_SHARE_AT_THE_BOUND,
)
from wecp.errors import GaveUp
from wecp.ranged import Ranged
from wecp.reductions.ranges import reduced
from wecp.structures.solutions import difference, restricted


def by_breakout(turn: Turn) -> Iterator[Report]:
    """Yield ever smaller solutions, and save the kernel's last one for the next turn."""
    from wecp.auto.heuristics.compiled.breakout import searched

    # The ceiling is the most cliques that a smallest solution can have.
    kernel = reduced(turn.ranged, turn.ranged.ceiling())
    graph = kernel.ranged
    lower = max(turn.lower - kernel.spent, 1)
    upper = turn.upper - kernel.spent
    if not graph.ceiling():  # the kernel needs no clique
        yield kernel.lift({})
        raise GaveUp
    if upper > MOST_BREAKOUT_CLIQUES:
        raise GaveUp
    random = Random(turn.seed)
    work = turn.budget(BREAKOUT_WORK + BREAKOUT_WORK_A_PAIR * graph.m)

    # Start from this method's latest solution, unless the piece's best solution is smaller.
    latest = turn.memory
    if turn.solution is not None and (latest is None or graph.size(latest) > upper):
        # That solution on the kernel: without the fixed cliques, and on the vertices that remain.
        # `copies[0]` lists those vertices by their numbers in the piece.
        latest = restricted(difference(turn.solution, kernel.fixed), np.array(kernel.copies[0]))
    if latest is None:
        latest = greedy_solution(graph) or {}

    # First seek a solution at the lower bound from scratch. A start of many small cliques may be
    # further from such a solution than an empty start is.
    sizes_at_bound = range(lower, lower + 1)
    work_at_bound = int(WORK_SHARE_AT_THE_BOUND * work)
    for found in searched(graph, {}, sizes_at_bound, work_at_bound, random):
        yield kernel.lift(found)
        return  # no solution is smaller

    better_sizes = range(lower, upper)
    for found in searched(graph, latest, better_sizes, work, random):
        latest = found
        yield kernel.lift(found)
    yield Memory(latest)


def _applies(graph: Ranged) -> bool:
    """Whether repeats of a clique count, all allowed pairs are listed, and cliques may hold two.

    With `distinct`, a clique would count once, however often it is used.
    """
    return not graph.distinct and not graph.unlisted and graph.max_size > 1


BREAKOUT = Method("breakout", MethodKind.HEURISTIC, by_breakout, on_exact=never, on_ranges=_applies)
