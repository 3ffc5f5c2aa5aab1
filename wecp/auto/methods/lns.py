"""The heuristic method of large neighbourhood search: it solves a few cliques at a time anew.

The subgraph that those cliques add up to is a *region*. A *draft* is a set of weighted cliques that
add up to the edge weights, but may exceed vertex weights.

A *turn* is one run of the method, within a budget, on one piece of the graph. `turn.lower` is the
piece's lower bound, and `turn.upper` the number of cliques to beat.
"""

from collections.abc import Iterator
from random import Random

from wecp.auto.heuristics.lns import improved
from wecp.auto.method import Method, MethodKind, Turn, in_64_bits
from wecp.auto.methods.drafts import start_of, work_of
from wecp.bounds.bound import Draft
from wecp.structures.drafts import as_solution


def in_regions(turn: Turn) -> Iterator[Draft]:
    """Yield each draft that gives a smaller solution.

    The last draft is yielded in any case, unless a solution has met the lower bound.
    """
    weights = turn.folded.vertex_weights  # all that is needed to check and count a draft
    upper = turn.upper
    draft = start_of(turn)
    drafts = improved(weights, draft, work_of(turn), Random(turn.seed))
    for draft in drafts:
        # Add the one-vertex cliques that the draft lacks. None if it exceeds a vertex weight.
        solution = as_solution(weights, draft)
        if solution is not None and weights.size(solution) < upper:
            yield Draft(draft)
            upper = weights.size(solution)
            if upper == turn.lower:
                return
    yield Draft(draft)  # perhaps no better, but a new place to go on from


LNS = Method("lns", MethodKind.HEURISTIC, in_regions, lambda piece, _: in_64_bits(piece))
