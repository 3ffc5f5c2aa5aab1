"""Two heuristic methods that run one long simulated annealing: `annealing` and `sparing`.

A *draft* is a set of weighted cliques that add up to the edge weights, but may exceed vertex
weights. A *schedule* says how the search's parameters change as its budget is spent. A *turn* is
one run of the method, within a budget, on one piece of the graph.

`turn.level` is the number of earlier turns. Raising `GaveUp` ends the method's turns on the piece.
The *folded* graph has one vertex for each block of twins, which are interchangeable vertices.
"""

from collections.abc import Iterator
from random import Random

from wecp.auto.heuristics import annealing, decoding, lns, regions, schedules
from wecp.auto.method import Method, MethodKind, Turn, in_64_bits
from wecp.auto.methods.drafts import effort_of, repaired, start_of, work_of
from wecp.auto.settings import MOST_REBUILT, PATIENT_WORK_PER_EDGE, SWEEPS, URGENCY
from wecp.bounds.bound import Draft
from wecp.errors import GaveUp
from wecp.instance import Solution


def for_few_cliques(turn: Turn) -> Iterator[Draft]:
    """Yield a draft with few cliques.

    The schedule `FADING` suits large cliques, and `LASTING` small ones. `PATIENT` is a slower form
    of `LASTING`, for a later turn with enough work for each edge.
    """
    start = start_of(turn)
    if schedules.has_large_cliques(start):
        yield _searched(turn, start, schedules.FADING)
    elif turn.level > 0 and work_of(turn) > PATIENT_WORK_PER_EDGE * turn.folded.graph.m:
        yield _searched(turn, start, schedules.PATIENT)
    else:
        yield _searched(turn, start, schedules.LASTING)


def for_few_memberships(turn: Turn) -> Iterator[Draft]:
    """Yield a draft in which each vertex lies in few cliques.

    This helps where large cliques nest, or where the vertex weights are hard to meet. A piece that
    already has a solution of small cliques is neither case, so the method gives up on it.
    """
    start = start_of(turn)
    if turn.solution is not None and not schedules.has_large_cliques(start):
        raise GaveUp
    yield _searched(turn, start, schedules.SPARING)


def _searched(turn: Turn, start: Solution, schedule: schedules.Schedule) -> Draft:
    """Return the draft of one long search, after trying to repair exceeded vertex weights.

    A piece of over `MOST_REBUILT` edges is normally searched only in a *region*: the subgraph made
    of the least reliable cliques of `start`.
    """
    # The schedule's text is part of the seed, so even renaming a field of it changes the draws.
    random = Random(f"{turn.seed} {schedule}")
    graph = turn.folded.graph
    factor = URGENCY if turn.solution is None else 1  # more work until there is a solution
    effort = effort_of(turn, sweeps=turn.budget(SWEEPS), factor=factor)
    # Without a solution, even a large piece is searched whole, unless it suits the heuristic
    # `decoding`, which is for weights that vary widely.
    if graph.m <= MOST_REBUILT or (
        turn.solution is None and not decoding.has_varied_weights(graph)
    ):
        annealed = lns.rebuilt(turn.instance, start, schedule, effort, random)
        return repaired(turn, annealed)
    # Cut out the region, whose cliques are `old`, search it, and put the `new` ones in their place.
    doubtful = regions.doubtful(start, random)
    region, old = regions.region_of(turn.folded.vertex_weights, start, doubtful)
    new = lns.rebuilt(region.instance, old, schedule, effort, random)
    return repaired(turn, regions.exchanged(start, region, old, new))


# Each lambda says whether its method applies to a piece.
ANNEALING = Method(
    "annealing", MethodKind.HEURISTIC, for_few_cliques, lambda piece, _: in_64_bits(piece)
)
SPARING = Method(
    "sparing", MethodKind.HEURISTIC, for_few_memberships, lambda piece, _: annealing.suits(piece)
)
