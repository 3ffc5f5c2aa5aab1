"""The scheduler of `auto`: it decides which method runs next, and on which piece of the graph.

A *task* is one method on one piece, and a *turn* is one run of it. Each turn has twice the budget
of the one before. A piece's *gap* is its upper bound less its lower bound. A task gets time in
proportion to the square root of that gap, times a *weight* that follows what its turns have gained.
So nothing need be known in advance, and no task is ever starved.

There are two *sides*: tasks that lower the upper bound, and tasks that raise the lower one. Gains
on one side say nothing about the other, so the two share the workers evenly.

The *board* has an *incumbent* for each piece, which holds the piece's best solution and bound, and
is *closed* when they meet. The board is *settled* once the question is answered.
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
from wecp.bounds.bound import Draft, Step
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
    """One method on one piece, with the account of its turns so far."""

    method: Method
    incumbent: Incumbent
    #: The piece, *folded* to one vertex for each block of twins unless it has ranges of weights.
    piece: Folded | Ranged
    #: The number of the piece's edges, unfolded.
    edges: int
    #: A `WIDE` method runs on all workers at once, with a task for each. This is the task's index
    #: among those, and 0 for any other method.
    lane: int
    #: The weight that its turns have earned by their gains.
    earned: float
    #: The minimum weight that its method asks for, which is higher on a piece that suits it.
    claim: float
    #: The number of turns that it has had.
    level: int = 0
    #: The seconds that all its turns took.
    spent: float = 0.0
    #: The seconds that its last turn took.
    last_seconds: float = 0.0
    #: The share of the gap that the present turn has closed.
    gain: float = 0.0
    #: The state that its method has saved for the next turn.
    memory: Any = None

    @property
    def on_heuristics_side(self) -> bool:
        """Whether it shares the heuristics' time. A `WIDE` method's lanes alternate sides."""
        return self.method.kind in (MethodKind.HEURISTIC, MethodKind.WIDE) and self.lane % 2 == 0

    @property
    def nominal(self) -> float:
        """The seconds that the next turn is meant to take."""
        least = self.method.least_seconds(self.incumbent, self.level)
        return max(nominal_seconds(self.edges, self.level), least)

    @property
    def virtual_finish(self) -> float:
        """The seconds that it will have had after its next turn, divided by its weight.

        As in weighted fair queueing, the task of a side with the lowest value runs first.
        """
        incumbent = self.incumbent
        weight = max(self.earned, self.claim, settings.LEAST_WEIGHT)
        if incumbent.solution is None and self.on_heuristics_side:
            weight *= settings.URGENCY
        # A piece that occurs several times in the graph has its gap that many times.
        weight *= math.sqrt(max(_gap(incumbent), 1) * len(incumbent.piece.copies))
        next_seconds = max(2 * self.last_seconds, self.nominal)  # budgets double
        return (self.spent + next_seconds) / weight

    def conclude(self, seconds: float) -> None:
        """Account for a turn that has ended, and set the weight by what it has gained.

        The earned weight jumps up after a large gain, and otherwise decays from turn to turn.
        """
        reward = settings.REWARD * min(self.gain, 1) ** settings.STEEPNESS
        self.earned = max(reward, self.earned / settings.DECAY)
        self.level += 1
        self.gain = 0
        self.spent += seconds
        self.last_seconds = seconds


@dataclass
class TaskQueue:
    """One side of the gap: the tasks that lower the upper bound, or those that raise the lower."""

    #: A heap of the waiting tasks, as (virtual finish when queued, number of arrival, task).
    queue: list[tuple[float, int, Task]] = field(default_factory=list)
    #: The number of its tasks that are running.
    running: int = 0
    #: The seconds that its finished turns took.
    spent: float = 0.0


class Portfolio:
    """The `Policy` by which `run_tasks` runs `auto`: it gives out turns and records results.

    A *witness* is data from which a bound can be checked, and a bound without one is `on_trust`.
    With `witnesses`, the run goes on after the gaps have closed, to find the missing ones.
    """

    def __init__(self, board: Scoreboard, options: Options, witnesses: bool) -> None:
        self.board = board
        self.options = options
        self.witnesses = witnesses
        self.bounds = TaskQueue()
        self.heuristics = TaskQueue()
        #: Numbers the tasks as they are queued, which breaks ties.
        self.arrivals = count()
        #: When the turn of each running task began.
        self.began: dict[Task, float] = {}
        #: The tasks that `wants` turned down. A new bound without a witness may revive them.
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
        """Take the task that should run now off its queue, and return it; or return None."""
        while self.witnesses or not self.board.settled:
            side = self._next_side()
            if side is None:
                break
            finish_when_queued, _, task = heapq.heappop(side.queue)
            if not self.wants(task):
                self.resting[task.incumbent].append(task)
            elif task.virtual_finish > finish_when_queued:  # its gap has narrowed meanwhile
                self._enqueue(task)
            else:
                return task
        return None

    def job(self, task: Task) -> Job[Report]:
        """Start the clock of the task's turn, and return that turn as a job for a worker."""
        method = task.method
        turn = Turn.of(
            task.incumbent,
            method.kind,
            self.witnesses,
            options=self.options,
            piece=task.piece,
            level=task.level,
            memory=task.memory,
            lane=task.lane,
        )
        self.began[task] = time.monotonic()
        self._side_of(task).running += 1
        switches.present().counters[method.name].turns += 1
        self.board.show(method.name)
        return partial(method.run, turn)

    def wants(self, task: Task) -> bool:
        """Whether the task could still narrow a gap that matters, or give a missing witness.

        A `BOUND` method gives bounds with witnesses, and a `PROOF` method only supplies a missing
        witness. Without a deadline, a `PROOF` method gets only a few turns. A `BOUND` method may
        use its first few turns to find a missing witness, even on a closed piece.
        """
        needs_witness = self.witnesses and task.incumbent.on_trust
        kind = task.method.kind
        if kind is MethodKind.PROOF:
            has_deadline = self.options.deadline.left() is not None
            return needs_witness and (has_deadline or task.level < settings.PROVING_TURNS)
        if needs_witness and kind is MethodKind.BOUND and task.level < settings.BOUND_TURNS:
            return True
        return not task.incumbent.closed and not self.board.settled

    def take(self, task: Task, message: Report | Finished) -> None:
        """Act on a message from the task's turn."""
        if isinstance(message, Memory):
            task.memory = message.content
        elif isinstance(message, Finished):
            self._finish(task, message)
        else:
            self._take_step(task, message)

    def tick(self) -> None:
        """Report progress."""
        self.board.show()

    def _take_step(self, task: Task, step: Step | Draft) -> None:
        """Offer a solution, bound or draft to the board, and credit the task with its gain.

        A *draft* is a set of cliques that meets the edge weights, and its *excess* is the total by
        which it exceeds the vertex weights. The gain is the relative fall in the piece's gap or in
        its draft's excess, whichever is more.
        """
        incumbent = task.incumbent
        old_gap = _gap(incumbent)
        old_excess = incumbent.excess
        self.board.take(incumbent, step, task.method.name)
        excess_fall = (old_excess - incumbent.excess) / max(old_excess, 1)
        gap_fall = (old_gap - _gap(incumbent)) / max(old_gap, 1)
        task.gain += max(gap_fall, excess_fall, 0)
        if self.witnesses:  # the step may be a bound that lacks a witness
            for resting in self.resting.pop(incumbent, ()):
                self._enqueue(resting)

    def _next_side(self) -> TaskQueue | None:
        """Return the side that has the next turn, or None if no task is waiting.

        That is the side with fewer running tasks. A tie goes to a side that has had less than
        `LEAST_SHARE` of the time, and then to the side whose first task has the lower
        `virtual_finish`.
        """
        least_seconds = settings.LEAST_SHARE * (self.bounds.spent + self.heuristics.spent)

        def order(side: TaskQueue) -> tuple[int, bool, tuple[float, int, Task]]:
            """Return the side's sort key, in which the lowest comes first."""
            has_had_its_share = side.spent >= least_seconds
            return side.running, has_had_its_share, side.queue[0]

        waiting = (side for side in (self.bounds, self.heuristics) if side.queue)
        return min(waiting, key=order, default=None)

    def _side_of(self, task: Task) -> TaskQueue:
        return self.heuristics if task.on_heuristics_side else self.bounds

    def _finish(self, task: Task, message: Finished) -> None:
        """Account for a turn, and queue its task again unless that has failed or given up."""
        seconds = self._stop_clock(task)
        if self.options.threads == 1:  # keep the run reproducible by ignoring the clock
            seconds = task.nominal
        self._side_of(task).spent += seconds
        if message.error is None:
            task.conclude(seconds)
            self._enqueue(task)
        elif not isinstance(message.error, GaveUp):
            # Note the failure and go on, or under `strict` raise a solver's error again.
            self.board.note_failure(task.method.name, message.error, self.options.strict)
        self._renew_claims(task.incumbent)

    def _stop_clock(self, task: Task) -> float:
        """Count the task as no longer running, and return the seconds that its turn took."""
        seconds = time.monotonic() - self.began.pop(task)
        self._side_of(task).running -= 1
        switches.present().counters[task.method.name].seconds += seconds
        return seconds

    def _add_tasks(self, incumbent: Incumbent) -> None:
        """Queue the tasks of each method that is on, applies here and claims a weight above 0."""
        problem = incumbent.piece.problem  # with all its vertices
        folded = fold(problem) if isinstance(problem, Instance) else problem  # ranges do not fold
        edges = problem.m
        if isinstance(folded, Folded) and edges > settings.MOST_UNFOLDED:
            # Store only the folded form of a huge piece. Asking for its `problem` unfolds it again.
            incumbent.piece = replace(incumbent.piece, graph=folded)
        methods = [
            method
            for method in METHODS
            if switches.is_on(method.name) and method.applies(problem, folded)
        ]
        for place, method in enumerate(methods):
            claim = method.claim(problem, incumbent.bound.value)
            if not claim:
                continue
            earned = settings.FIRST_WEIGHT_STEP**place  # earlier methods start with more weight
            lanes = self.options.threads if method.kind is MethodKind.WIDE else 1
            for lane in range(lanes):
                self._enqueue(Task(method, incumbent, folded, edges, lane, earned, claim))
        # A claim depends on the bound only if the piece is small enough to be tested for symmetry.
        # So `_renew_claims` need look at no larger piece.
        if problem.n <= MOST_VERTICES:
            self.claimed_at[incumbent] = incumbent.bound.value

    def _renew_claims(self, incumbent: Incumbent) -> None:
        """Ask the waiting methods of a small piece for new claims, if its bound has risen."""
        lower = incumbent.bound.value
        if incumbent.closed or incumbent not in self.claimed_at:
            return
        if self.claimed_at[incumbent] == lower:
            return
        self.claimed_at[incumbent] = lower
        for side in self.bounds, self.heuristics:
            for _, _, task in side.queue:
                if task.incumbent is incumbent:
                    task.claim = task.method.claim(incumbent.piece.problem, lower)
            # A sorted list is a heap.
            side.queue = sorted(
                (task.virtual_finish, arrival, task) for _, arrival, task in side.queue
            )

    def _enqueue(self, task: Task) -> None:
        heapq.heappush(self._side_of(task).queue, (task.virtual_finish, next(self.arrivals), task))


def _gap(incumbent: Incumbent) -> int:
    """Return the number of cliques in a piece's solution, or else in its draft, less its bound."""
    upper = incumbent.upper
    if upper is None:
        upper = incumbent.weights.size(incumbent.draft or {})
    return upper - incumbent.bound.value
