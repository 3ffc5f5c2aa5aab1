"""What the heuristic methods share: where they start, their effort, and their last repairs."""

from random import Random

from wecp.auto.heuristics import lns
from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.effort import Effort
from wecp.auto.method import Turn
from wecp.auto.settings import SHARE_OF_TIME, WORK, WORK_AN_EDGE
from wecp.bounds.bound import Draft
from wecp.errors import GaveUp
from wecp.instance import Solution
from wecp.runtime import switches
from wecp.structures.drafts import as_draft, in_integers, overloaded


def start_of(turn: Turn) -> Solution:
    """The incumbent as a draft."""
    if turn.solution is None:
        return turn.draft or peeled(turn.instance)
    if (draft := in_integers(as_draft(turn.solution))) is None:
        raise GaveUp
    return draft


def work_of(turn: Turn) -> int:
    return turn.budget(min(WORK, WORK_AN_EDGE * turn.folded.edges + WORK // 100))


def effort_of(turn: Turn, sweeps: int, factor: int = 1) -> Effort:
    return Effort(factor * work_of(turn), sweeps, turn.options.deadline.part(SHARE_OF_TIME**2))


def repaired(turn: Turn, draft: Solution) -> Draft:
    """`draft`, after a search around any vertices that it overloads."""
    weights, deadline = turn.folded.vertex_weights, turn.options.deadline.part(SHARE_OF_TIME)
    if switches.is_on("lns"):
        repairs = lns.improved(weights, draft, work_of(turn), Random(turn.seed), deadline)
        while len(overloaded(weights, draft)) and (better := next(repairs, None)) is not None:
            draft = better
    return Draft(draft)
