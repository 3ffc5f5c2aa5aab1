"""A named backend's run: the graph falls into pieces, and each piece gets jobs in workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from wecp.backends import driver
from wecp.backends.base import Backend
from wecp.backends.driver import Side
from wecp.backends.gap import Gap
from wecp.backends.registry import Entry
from wecp.bounds.bound import Step
from wecp.bounds.edges import edge_bound
from wecp.bounds.overload import overload
from wecp.errors import GaveUp, WecpError
from wecp.limits import PastLimit
from wecp.ranged import Ranged
from wecp.runtime.options import Options
from wecp.runtime.switches import counted
from wecp.runtime.tasks import Cancelled, run_tasks
from wecp.runtime.workers import Finished, Job
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.scoreboard import Scoreboard

#: A second worker starts only after this long, which is what starting one may cost.
ALONE_SECONDS = 1


@dataclass(eq=False)
class Task:
    """A piece, and what makes its job when the job is due."""

    incumbent: Incumbent
    make: Callable[[Incumbent], Job[Step]]


def run(board: Scoreboard, entry: Entry, options: Options) -> None:
    """Improve `board` until it is settled. Raises `GaveUp`, `PastLimit` or `OutOfTime`."""
    instance = board.problem
    board.show(entry.name)
    backend = entry.checked(options, instance.distinct, isinstance(instance, Ranged))
    # A proof is about one formula, so it takes the graph whole.
    reducing = backend.takes_pieces and options.kernel != "none" and not options.proof
    if (reducing or board.enough is None) and not options.proof and (bound := overload(instance)):
        board.take(board.incumbents[0], bound, "overload")
        return
    if reducing and not driver.is_tiny(instance):
        board.reduce(options.deadline)
    with counted(entry.name):
        _Phases(board, entry, backend, options).run()
    if board.infeasible:  # a short reason, if there is one, in place of the backend's word
        for incumbent in board.incumbents:
            piece = incumbent.piece.problem
            board.take(incumbent, overload(piece) or edge_bound(piece, None, options.deadline))


class _Phases:
    """A `Policy` for one list of tasks after another."""

    def __init__(self, board: Scoreboard, entry: Entry, backend: Backend, options: Options) -> None:
        self.board, self.entry, self.backend, self.options = board, entry, backend, options
        self.gave_up: dict[Incumbent, WecpError] = {}
        self.due: deque[Task] = deque()

    def run(self) -> None:
        """Each piece gets a cover before any gets more time. With k, the last gets what is left."""
        if not self.board.incumbents:
            return
        *others, largest = sorted(self.board.incumbents, key=lambda s: s.piece.problem.m)
        self._work(Task(incumbent, self._first_cover) for incumbent in others)
        if not all(incumbent.closed for incumbent in others):
            self._work([Task(largest, self._first_cover)])
        if self.board.enough is None:
            self._work(self._closing([*others, largest]))
        else:
            self._work(self._closing(others))
            self._work(self._deciding(largest))
        if self.gave_up and not self.board.settled:
            raise next(iter(self.gave_up.values()))

    def _first_cover(self, incumbent: Incumbent) -> Job[Step]:
        return partial(driver.minimise, self.entry, _gap(incumbent), self.options, briefly=True)

    def _closing(self, incumbents: list[Incumbent]) -> Iterator[Task]:
        def job(sides: Side, incumbent: Incumbent) -> Job[Step]:
            return partial(driver.minimise, self.entry, _gap(incumbent), self.options, sides)

        unsolved = [incumbent for incumbent in incumbents if not incumbent.closed]
        apart = self.backend.heeds_effort and 2 * len(unsolved) <= self.options.threads
        for incumbent in unsolved:
            for sides in [Side.BELOW, Side.ABOVE] if apart else [Side.BOTH]:
                yield Task(incumbent, partial(job, sides))

    def _deciding(self, last: Incumbent) -> Iterator[Task]:
        def job(options: Options, incumbent: Incumbent) -> Job[Step]:
            spare = (self.board.enough or 0) - self.board.lower
            k = incumbent.bound.value + spare // len(incumbent.piece.copies)
            return partial(driver.decide, self.entry, incumbent.piece.problem, k, options)

        yield Task(last, partial(job, self.options))
        options, second = self.options, self.entry.second_solver
        if second and options.threads > 1 and not (options.solver or options.proof):
            yield Task(last, partial(job, replace(options, solver=second)))

    def _work(self, tasks: Iterable[Task]) -> None:
        """Run the jobs side by side, for as long as their pieces want them."""
        self.due.extend(tasks)
        run_tasks(self, self.options.threads, self.options.deadline, ALONE_SECONDS)
        self.due.clear()

    def next(self) -> Task | None:
        while self.due:
            if self.wants(task := self.due.popleft()):
                return task
        return None

    def job(self, task: Task) -> Job[Step]:
        return task.make(task.incumbent)

    def wants(self, task: Task) -> bool:
        is_open = not task.incumbent.closed and task.incumbent not in self.gave_up
        return is_open and not self.board.settled

    def take(self, task: Task, message: Step | Finished) -> None:
        if not isinstance(message, Finished):
            self.board.take(task.incumbent, message, self.entry.name)
        elif isinstance(message.error, GaveUp | PastLimit):
            if not isinstance(message.error, Cancelled):
                self.gave_up[task.incumbent] = message.error
        elif message.error:
            raise message.error

    def tick(self) -> None:
        self.board.in_time(self.options.deadline).check()
        self.board.show()


def _gap(incumbent: Incumbent) -> Gap:
    instance = incumbent.piece.problem
    upper = instance.ceiling() + 1 if incumbent.upper is None else incumbent.upper
    return Gap(instance, incumbent.bound.value, upper, incumbent.cover)
