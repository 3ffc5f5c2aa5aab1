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
    BREAKOUT_WORK_PER_PAIR,
    MOST_BREAKOUT_CLIQUES,
    WORK_SHARE_AT_THE_BOUND,
)
from wecp.errors import GaveUp
from wecp.instance import Solution
from wecp.ranged import Ranged
from wecp.reductions.ranges import reduced
from wecp.structures.solutions import difference, restricted
from wecp.structures.subproblem import Subproblem


def by_breakout(turn: Turn) -> Iterator[Report]:
    """Yield ever smaller solutions, and save the kernel's last one for the next turn."""
    from wecp.auto.heuristics.compiled.breakout import searched

    # `ceiling()` is the most cliques that a smallest solution can have. Reducing for that many
    # cliques therefore keeps a smallest solution.
    kernel = reduced(turn.ranged, turn.ranged.ceiling())
    graph = kernel.ranged
    # From here on, the bounds count only the kernel's cliques.
    lower = max(turn.lower - kernel.spent, 1)
    upper = turn.upper - kernel.spent
    if not graph.ceiling():  # the kernel needs no clique
        yield kernel.lift({})
        raise GaveUp
    if upper > MOST_BREAKOUT_CLIQUES:
        raise GaveUp
    random = Random(turn.seed)
    work = turn.budget(BREAKOUT_WORK + BREAKOUT_WORK_PER_PAIR * graph.m)

    # Start from this method's latest solution, unless the piece's best solution is smaller.
    latest = turn.memory
    if turn.solution is not None and (latest is None or graph.size(latest) > upper):
        latest = _on_kernel(turn.solution, kernel)
    if latest is None:
        latest = greedy_solution(graph) or {}

    # First seek a solution at the lower bound from scratch. A start of many small cliques may be
    # further from such a solution than an empty start is.
    sizes_at_bound = range(lower, lower + 1)
    work_at_bound = int(WORK_SHARE_AT_THE_BOUND * work)
    # `searched` yields ever smaller solutions, with their numbers of cliques in the given range.
    for found in searched(graph, {}, sizes_at_bound, work_at_bound, random):
        yield kernel.lift(found)
        return  # no solution is smaller

    better_sizes = range(lower, upper)
    for found in searched(graph, latest, better_sizes, work, random):
        latest = found
        yield kernel.lift(found)
    yield Memory(latest)


def _on_kernel(solution: Solution, kernel: Subproblem) -> Solution:
    """Return a solution of the piece without the fixed cliques, and on the kernel's vertices."""
    unfixed = difference(solution, kernel.fixed)
    kernel_vertices = np.array(kernel.copies[0])  # by their numbers in the piece
    return restricted(unfixed, kernel_vertices)


def _applies(graph: Ranged) -> bool:
    """Whether the search can handle this piece, which takes three things.

    Each use of a clique counts (not `distinct`). No clique may hold a pair that the graph does not
    list (not `unlisted`). A clique may have more than one vertex.
    """
    return not graph.distinct and not graph.unlisted and graph.max_size > 1


BREAKOUT = Method("breakout", MethodKind.HEURISTIC, by_breakout, on_exact=never, on_ranges=_applies)
