"""Helpers shared by the heuristic methods: the starting point, the budget and the final repair.

A *draft* is a set of weighted cliques that add up to the edge weights, but may exceed vertex
weights. It *overloads* a vertex whose weight it exceeds. A *turn* is one run of a method on one
piece of the graph.

`turn.budget(x)` is x in the first turn, and doubles with each later one. A *sweep* is one pass of a
local search over the graph. Raising `GaveUp` ends the method's turns on the piece.
"""

from random import Random

from wecp.auto.heuristics import lns
from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.effort import Effort
from wecp.auto.method import Turn
from wecp.auto.settings import LEAST_WORK, MOST_ANNEALING_WORK, SHARE_OF_TIME, WORK_PER_EDGE
from wecp.bounds.bound import Draft
from wecp.errors import GaveUp
from wecp.instance import Solution
from wecp.runtime import switches
from wecp.structures.drafts import as_draft, in_integers, overloaded


def start_of(turn: Turn) -> Solution:
    """Return the draft to start from: the best solution, the best draft, or else a greedy one.

    Raises `GaveUp` if the solution has a weight that is not whole, which heuristics cannot take.
    """
    if turn.solution is None:
        return turn.draft or peeled(turn.instance)
    draft = in_integers(as_draft(turn.solution))
    if draft is None:
        raise GaveUp
    return draft


def work_of(turn: Turn) -> int:
    """Return the steps of local search that this turn is allowed."""
    edge_count = turn.folded.edges  # of the piece itself, before its twins are merged
    work_by_size = LEAST_WORK + WORK_PER_EDGE * edge_count
    return turn.budget(min(work_by_size, MOST_ANNEALING_WORK))


def effort_of(turn: Turn, sweeps: int, factor: int = 1) -> Effort:
    """Return a long search's budget: `factor` times the turn's work, and at least `sweeps` sweeps.

    The search gets the share `SHARE_OF_TIME`² of the time left. That is less than the share
    `SHARE_OF_TIME` of other searches, to leave time for `repaired` afterwards.
    """
    deadline = turn.options.deadline.part(SHARE_OF_TIME**2)
    return Effort(factor * work_of(turn), sweeps, deadline)


def repaired(turn: Turn, draft: Solution) -> Draft:
    """Return `draft` after a local search to remove its overloads. Some may remain."""
    weights = turn.folded.vertex_weights
    deadline = turn.options.deadline.part(SHARE_OF_TIME)
    if switches.is_on("lns"):
        # Large neighbourhood search yields a draft after each step, until its budget is spent.
        repairs = lns.improved(weights, draft, work_of(turn), Random(turn.seed), deadline)
        while len(overloaded(weights, draft)):
            better = next(repairs, None)
            if better is None:
                break
            draft = better
    return Draft(draft)
