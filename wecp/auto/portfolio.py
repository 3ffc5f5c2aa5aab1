"""Which method has the next turn, and on which piece.

A *task* is one method on one piece. Each of its turns has twice the budget of the one before. Time
is shared out in proportion to the root of the piece's gap, times a weight that follows what the
task's turns have gained. So nothing need be known in advance, and no task is ever starved.

Gains on one side of the gap say nothing about the other, so the two sides share the workers evenly.
"""

import heapq
import math
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any, Self

from wecp.auto import settings
from wecp.auto.method import Memory, Method, MethodKind, Report, Turn, nominal_seconds
from wecp.auto.methods import METHODS
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.ranged import Ranged
from wecp.reductions.folding import Folded, fold
from wecp.reductions.interchange import MOST_VERTICES
from wecp.runtime import switches
from wecp.runtime.options import Options
from wecp.runtime.workers import Finished, Job
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.scoreboard import Scoreboard


@dataclass(eq=False)
class Task:
    method: Method
    incumbent: Incumbent
    piece: Folded | Ranged
    edges: int
    lane: int
    #: The weight that its turns have earned, and the least that its method claims on this piece.
    earned: float
    claim: float
    #: The turns that it has had, the seconds that they took, and those of the last.
    level: int = 0
    spent: float = 0.0
    last: float = 0.0
    #: The share of the gap that the present turn has closed.
    gain: float = 0.0
    memory: Any = None

    @property
    def lowers(self) -> bool:
        """Whether it is on the side of the heuristics. A wide method's tasks are on both."""
        return self.method.kind in (MethodKind.HEURISTIC, MethodKind.WIDE) and self.lane % 2 == 0

    @property
    def nominal(self) -> float:
        """The seconds that the next turn is meant to take."""
        least = self.method.least_seconds(self.incumbent, self.level)
        return max(nominal_seconds(self.edges, self.level), least)

    @property
    def due(self) -> float:
        """The time that it will have had after its next turn, over its weight."""
        incumbent, weight = self.incumbent, max(self.earned, self.claim, settings.LEAST_WEIGHT)
        if incumbent.solution is None and self.lowers:
            weight *= settings.URGENCY
        weight *= math.sqrt(max(_gap(incumbent), 1) * len(incumbent.piece.copies))
        return (self.spent + max(2 * self.last, self.nominal)) / weight

    def conclude(self, seconds: float) -> None:
        """Account for a turn that has ended."""
        reward = settings.REWARD * min(self.gain, 1) ** settings.STEEPNESS
        self.earned = max(reward, self.earned / settings.DECAY)
        self.level, self.gain = self.level + 1, 0
        self.spent, self.last = self.spent + seconds, seconds


@dataclass
class TaskQueue:
    """The tasks that lower the upper bound, or those that raise the lower."""

    queue: list[tuple[float, int, Task]] = field(default_factory=list)
    running: int = 0
    spent: float = 0.0


class Portfolio:
    """The `Policy` of `auto`."""

    def __init__(self, board: Scoreboard, options: Options, witnesses: bool) -> None:
        self.board, self.options, self.witnesses = board, options, witnesses
        self.bounds, self.heuristics, self.arrivals = TaskQueue(), TaskQueue(), count()
        self.began: dict[Task, float] = {}
        #: The tasks that were not wanted. A bound without a witness may call for them again.
        self.resting: dict[Incumbent, list[Task]] = defaultdict(list)
        #: For each small piece, the bound at which its methods have made their claims.
        self.claimed_at: dict[Incumbent, int] = {}
        for incumbent in board.incumbents:
            options.deadline.check()
            if not incumbent.closed:
                self._add_tasks(incumbent)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for task in list(self.began):
            self._stop_clock(task)

    def next(self) -> Task | None:
        while (self.witnesses or not self.board.settled) and (side := self._next_side()):
            due, _, task = heapq.heappop(side.queue)
            if not self.wants(task):
                self.resting[task.incumbent].append(task)
            elif task.due > due:  # its gap has narrowed meanwhile
                self._enqueue(task)
            else:
                return task
        return None

    def job(self, task: Task) -> Job[Report]:
        method = task.method
        state = {"piece": task.piece, "level": task.level, "memory": task.memory, "lane": task.lane}
        turn = Turn.of(task.incumbent, method.kind, self.witnesses, options=self.options, **state)
        self.began[task] = time.monotonic()
        self._side_of(task).running += 1
        switches.present().counters[method.name].turns += 1
        self.board.show(method.name)
        return partial(method.run, turn)

    def wants(self, task: Task) -> bool:
        unproven, kind = self.witnesses and task.incumbent.on_trust, task.method.kind
        if kind is MethodKind.PROOF:
            timed = self.options.deadline.left() is not None
            return unproven and (timed or task.level < settings.PROVING_TURNS)
        if unproven and kind is MethodKind.BOUND and task.level < settings.BOUND_TURNS:
            return True
        return not task.incumbent.closed and not self.board.settled

    def take(self, task: Task, message: Report | Finished) -> None:
        incumbent = task.incumbent
        if isinstance(message, Memory):
            task.memory = message.content
        elif not isinstance(message, Finished):
            gap, excess = _gap(incumbent), incumbent.excess
            self.board.take(incumbent, message, task.method.name)
            relief = (excess - incumbent.excess) / max(excess, 1)
            task.gain += max((gap - _gap(incumbent)) / max(gap, 1), relief, 0)
            for resting in self.resting.pop(incumbent, ()) if self.witnesses else ():
                self._enqueue(resting)
        else:
            self._finish(task, message)

    def tick(self) -> None:
        self.board.show()

    def _next_side(self) -> TaskQueue | None:
        """The one with fewer workers, or with less than its least share, or with the best task."""
        least = settings.LEAST_SHARE * (self.bounds.spent + self.heuristics.spent)
        sides = (side for side in (self.bounds, self.heuristics) if side.queue)
        return min(sides, key=lambda s: (s.running, s.spent >= least, s.queue[0]), default=None)

    def _side_of(self, task: Task) -> TaskQueue:
        return self.heuristics if task.lowers else self.bounds

    def _finish(self, task: Task, message: Finished) -> None:
        seconds = self._stop_clock(task)
        if self.options.threads == 1:  # a run must repeat, so no clock has a say
            seconds = task.nominal
        self._side_of(task).spent += seconds
        if message.error is None:
            task.conclude(seconds)
            self._enqueue(task)
        elif not isinstance(message.error, GaveUp):
            self.board.survive(task.method.name, message.error, self.options.strict)
        self._renew_claims(task.incumbent)

    def _stop_clock(self, task: Task) -> float:
        seconds = time.monotonic() - self.began.pop(task)
        self._side_of(task).running -= 1
        switches.present().counters[task.method.name].seconds += seconds
        return seconds

    def _add_tasks(self, incumbent: Incumbent) -> None:
        problem = incumbent.piece.problem
        piece = fold(problem) if isinstance(problem, Instance) else problem
        edges = problem.m
        if isinstance(piece, Folded) and edges > settings.MOST_UNFOLDED:  # seldom needed whole
            incumbent.piece = replace(incumbent.piece, graph=piece)
        methods = [m for m in METHODS if switches.is_on(m.name) and m.applies(problem, piece)]
        for place, method in enumerate(methods):
            claim = method.claim(problem, incumbent.bound.value)
            weight = settings.FIRST_WEIGHT_STEP**place
            lanes = self.options.threads if method.kind is MethodKind.WIDE else 1
            for lane in range(lanes if claim else 0):
                self._enqueue(Task(method, incumbent, piece, edges, lane, weight, claim))
        if problem.n <= MOST_VERTICES:  # the claims on a larger piece are always the least
            self.claimed_at[incumbent] = incumbent.bound.value

    def _renew_claims(self, incumbent: Incumbent) -> None:
        """Ask the waiting methods of a small piece again, if its bound has risen."""
        lower = incumbent.bound.value
        if incumbent.closed or self.claimed_at.get(incumbent, lower) == lower:
            return
        self.claimed_at[incumbent] = lower
        for side in self.bounds, self.heuristics:
            for task in (task for _, _, task in side.queue if task.incumbent is incumbent):
                task.claim = task.method.claim(incumbent.piece.problem, lower)
            side.queue = sorted((task.due, arrival, task) for _, arrival, task in side.queue)

    def _enqueue(self, task: Task) -> None:
        heapq.heappush(self._side_of(task).queue, (task.due, next(self.arrivals), task))


def _gap(incumbent: Incumbent) -> int:
    """Without a cover, the nearest draft stands in for one."""
    upper = incumbent.upper or incumbent.weights.size(incumbent.draft or {})
    return upper - incumbent.bound.value
