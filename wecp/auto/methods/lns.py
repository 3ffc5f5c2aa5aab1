"""The heuristic method of large neighbourhood search: it solves a few cliques at a time anew.

Those cliques add up to a subgraph, called a *region*. The search works on a *draft*: a set of
weighted cliques that add up to the edge weights, but may miss or exceed vertex weights.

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
    """Re-solve one region after another, and yield each draft that gives a smaller solution.

    Stop if a solution meets the lower bound. Otherwise yield the last draft too, even if it is no
    better, so that a later turn can go on from it.
    """
    # The piece without its edges, which is enough to complete a draft and to count its cliques.
    vertex_weights = turn.folded.vertex_weights
    upper = turn.upper
    draft = start_of(turn)
    drafts = improved(vertex_weights, draft, work_of(turn), Random(turn.seed))
    for draft in drafts:
        # Add the one-vertex cliques that the draft lacks. None if it exceeds a vertex weight.
        solution = as_solution(vertex_weights, draft)
        if solution is not None and vertex_weights.size(solution) < upper:
            yield Draft(draft)
            upper = vertex_weights.size(solution)
            if upper == turn.lower:
                return
    yield Draft(draft)


LNS = Method("lns", MethodKind.HEURISTIC, in_regions, lambda piece, _: in_64_bits(piece))
