"""Deciding which cliques of a solution are *certain*: in every solution of at most k cliques.

Without a given k, it is the solution's size. Reductions first find the *backbone*: cliques that are
certain, and the independent *parts* that they leave. The parts then take turns in workers, until
each other clique is proven certain or a *rival*, another solution, does without it.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from wecp.analysis.backbone import Backbone, Part, backbones, parts_of
from wecp.analysis.ranged_rivals import RangedQuestion
from wecp.analysis.rivals import Finding, Question
from wecp.analysis.settings import HOPELESS_TURNS
from wecp.instance import Solution, Vertices
from wecp.ranged import Ranged
from wecp.runtime.options import Options
from wecp.runtime.switches import as_a_turn
from wecp.runtime.tasks import run_tasks
from wecp.runtime.workers import Finished, Job
from wecp.structures.crossover import independent_groups
from wecp.structures.solutions import combined, difference
from wecp.tracking.scoreboard import Scoreboard


@dataclass
class Verdicts:
    """What is known so far, in the graph's own numbers."""

    certain: set[Vertices] = field(default_factory=set)
    #: Pairs of the cliques to remove and the cliques to add.
    exchanges: list[tuple[Solution, Solution]] = field(default_factory=list)


@dataclass(eq=False)
class _Open:
    """A part, its undecided cliques, and the number of turns of search that it has had.

    The `level` is -1 while its backbone has yet to be found.
    """

    part: Part
    undecided: list[Vertices]
    level: int


def decide(board: Scoreboard, options: Options, verdicts: Verdicts) -> None:
    """Add to `verdicts` until all cliques of the board's solution are decided, or raise
    `OutOfTime`.
    """
    with as_a_turn("certainty"):
        run_tasks(_Rounds(board, options, verdicts), options.threads, options.deadline)


class _Rounds:
    """A `Policy` for `run_tasks`: each open part has one turn before any has its next."""

    def __init__(self, board: Scoreboard, options: Options, verdicts: Verdicts) -> None:
        self.board = board
        self.options = options
        self.verdicts = verdicts
        size = board.upper or 0
        most = size if board.k is None else board.k
        #: How many cliques a rival may have beyond the solution's size.
        self.spare = most - size
        #: How many it may have beyond the lower bound. A proof must allow for these in each part.
        self.room = most - board.lower
        #: A heap of the open parts, by level, then number of edges, then order of arrival.
        self.due: list[tuple[int, int, int, _Open]] = []
        self.arrivals = count()
        self._add(parts_of(board, self.room), level=-1)

    def next(self) -> _Open | None:
        return heapq.heappop(self.due)[-1] if self.due else None

    def wants(self, task: _Open) -> bool:
        return True

    def tick(self) -> None:
        self.board.show("certainty")

    def _add(self, found: Backbone, level: int) -> None:
        """Mark a backbone's sure cliques as certain, and queue its parts."""
        certain = self.verdicts.certain
        certain.update(found.sure)
        for part in found.parts:
            undecided = [c for c in part.solution if not part.piece.lift({c: 1}).keys() <= certain]
            self._queue(_Open(part, undecided, level))

    def _queue(self, task: _Open) -> None:
        """Queue a part that has undecided cliques, unless its turns could go on for ever."""
        # If the solution is not proven optimal, a clique may have neither a rival nor a proof.
        endless = self.room > self.spare and self.options.deadline.left() is None
        if task.undecided and not (endless and task.level >= HOPELESS_TURNS):
            heapq.heappush(
                self.due, (task.level, task.part.piece.problem.m, next(self.arrivals), task)
            )

    def job(self, task: _Open) -> Job[Backbone | Finding]:
        """Return the part's next job: to find its backbone, or a turn of the search for rivals."""
        if task.level < 0:
            return partial(backbones, task.part, self.room)
        piece, solution = task.part
        limits = self.spare, self.room, task.level, self.options
        if isinstance(piece.problem, Ranged):
            return RangedQuestion(piece.problem, solution, task.undecided, *limits).findings
        return Question(piece.instance, solution, task.undecided, *limits).findings

    def take(self, task: _Open, message: Backbone | Finding | Finished) -> None:
        """Take what a turn reports: its end, a backbone, certain cliques, or a rival solution."""
        piece = task.part.piece
        if isinstance(message, Finished):
            if message.error is not None:
                self.board.survive("certainty", message.error, self.options.strict)
            elif task.level >= 0:
                task.level += 1
                self._queue(task)
        elif isinstance(message, Backbone):
            self._add(message, level=0)
        elif isinstance(message, list):
            self.verdicts.certain.update(piece.lift(dict.fromkeys(message, 1)))
            task.undecided = [clique for clique in task.undecided if clique not in message]
        else:
            for remove, add in self._exchanges(task, message):
                for copy in piece.apart():
                    self.verdicts.exchanges.append((copy.lift(remove), copy.lift(add)))

    def _exchanges(self, task: _Open, rival: Solution) -> Iterator[tuple[Solution, Solution]]:
        """Yield the exchanges (remove, add) towards `rival` that each avoid an undecided clique.

        Those cliques are dropped from `task.undecided`. With exact weights, the difference to
        `rival` is cut into independent groups, so that each exchange is small.
        """
        instance, solution = task.part.piece.problem, task.part.solution
        if isinstance(instance, Ranged):
            task.undecided = [clique for clique in task.undecided if clique in rival]
            yield difference(solution, rival), difference(rival, solution)
            return
        groups = independent_groups(instance, solution, rival)
        # If one group alone would make the solution too large, all go together.
        if any(instance.size(new) - instance.size(old) > self.spare for old, new in groups):
            groups = [
                (combined(*(old for old, _ in groups)), combined(*(new for _, new in groups)))
            ]
        for old, new in groups:
            left = [clique for clique in task.undecided if clique in new or clique not in old]
            if len(left) < len(task.undecided):
                task.undecided = left
                if instance.distinct:
                    yield old, new
                else:
                    yield difference(old, new), difference(new, old)
