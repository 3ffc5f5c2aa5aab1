"""Running one task for each of many graphs in worker processes, locally or on an executor.

Tasks are submitted in *bundles*: lists that one worker does in order. A bundle grows while its
tasks are quick, so that they share the cost of a submission.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Generic, Protocol, TypeVar

from wecp.errors import InputError, SolverError, WecpError
from wecp.ranged import Problem
from wecp.runtime.deadline import Deadline, OutOfTime
from wecp.runtime.remote import lost
from wecp.runtime.system import cores
from wecp.runtime.workers import stream

#: The seconds that a bundle of quick tasks should take.
BUNDLE_SECONDS = 0.2

#: The most tasks of a bundle.
MOST_PER_BUNDLE = 50

#: A graph with more edges ends its bundle, since it may take long.
MOST_BUNDLED_EDGES = 1000

#: How long past its time limit a task may take, to compile, to verify and to hand in its answer.
OVERTIME_SECONDS = 300


class Timed(Protocol):
    """An outcome that knows how long it took."""

    @property
    def seconds(self) -> float: ...


Key = TypeVar("Key")
Done = TypeVar("Done", bound=Timed)


@dataclass(frozen=True)
class GraphJob(Generic[Done]):
    """What to do with one graph."""

    work: Callable[[Problem], Done]
    graph: Problem
    #: The seconds after which `work` stops by itself, or None.
    time_limit: float | None


def run_many(
    tasks: Iterable[tuple[Key, GraphJob[Done] | WecpError]],
    jobs: int | None,
    executor: Executor | None,
) -> Generator[tuple[Key, Done | WecpError], None, None]:
    """Run the tasks, and yield (key, outcome) for each as it finishes.

    An outcome is what the task's `work` returns, or an error. An error that is given in place of a
    task is passed on as its outcome. `jobs` bundles run at once, by default one for each core, and
    as many more are submitted ahead. If a worker dies, only the task that it was on fails.
    """
    jobs = cores() if jobs is None else jobs
    if jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    with ExitStack() as cleanup:
        abandoned = None
        if executor is None:
            executor = cleanup.enter_context(ThreadPoolExecutor(jobs))
            abandoned = Event()  # tells our own threads that nobody reads their outcomes any more
            cleanup.callback(abandoned.set)
        bundles = _Bundles[Key, Done](executor, abandoned)
        cleanup.callback(bundles.cancel)
        for key, task in tasks:
            if isinstance(task, WecpError):
                yield key, task
                continue
            bundles.waiting.append((key, task))
            if len(bundles.waiting) >= bundles.size or task.graph.m > MOST_BUNDLED_EDGES:
                yield from bundles.submit()
            while len(bundles.running) >= 2 * jobs:
                yield from bundles.finished()
        yield from bundles.submit()
        while bundles.running:
            yield from bundles.finished()


class _Bundles(Generic[Key, Done]):
    """The tasks that wait for their bundle to fill, and the bundles that the executor has."""

    def __init__(self, executor: Executor, abandoned: Event | None) -> None:
        self.executor = executor
        self.abandoned = abandoned
        self.waiting: list[tuple[Key, GraphJob[Done]]] = []
        self.running: dict[Future[list[Done | WecpError]], list[Key]] = {}
        #: The number of tasks for the next bundle.
        self.size = 1

    def submit(self) -> list[tuple[Key, Done | WecpError]]:
        """Submit the waiting tasks as one bundle. Return the outcomes of those that fail at once.

        Normally there are none. If the executor is broken, each task gets an error.
        """
        keys, tasks = [key for key, _ in self.waiting], [task for _, task in self.waiting]
        self.waiting = []
        if not tasks:
            return []
        try:
            future = self.executor.submit(_run_bundle, tasks, self.abandoned)
        except RuntimeError as error:
            return [(key, lost(error)) for key in keys]
        self.running[future] = keys
        return []

    def finished(self) -> list[tuple[Key, Done | WecpError]]:
        """Wait until a bundle ends, and return the outcomes of all bundles that have ended.

        Their times set the size of the next bundle: as many tasks as fit in `BUNDLE_SECONDS`, but
        at most twice as many as before.
        """
        finished: list[tuple[Key, Done | WecpError]] = []
        for future in wait(self.running, return_when=FIRST_COMPLETED).done:
            keys = self.running.pop(future)
            try:
                outcomes = future.result()
            except Exception as error:
                outcomes = [lost(error) for _ in keys]
            finished += zip(keys, outcomes, strict=True)
        seconds = [done.seconds for _, done in finished if not isinstance(done, WecpError)]
        total_seconds = sum(seconds) + 1e-6  # never 0, since it is a divisor
        affordable = int(BUNDLE_SECONDS * len(seconds) / total_seconds)
        self.size = max(1, min(affordable, 2 * self.size, MOST_PER_BUNDLE))
        return finished

    def cancel(self) -> None:
        for future in self.running:
            future.cancel()


def _run_bundle(tasks: list[GraphJob[Done]], abandoned: Event | None) -> list[Done | WecpError]:
    """Run the tasks in order in a worker process, and return the outcome of each.

    If a task fails or the worker dies, the error is that task's outcome, and the remaining tasks
    are started anew. Raises `KeyboardInterrupt` once `abandoned` is set.
    """

    def check() -> None:
        if abandoned and abandoned.is_set():
            raise KeyboardInterrupt

    outcomes: list[Done | WecpError] = []
    while len(outcomes) < len(tasks):
        check()
        rest = tasks[len(outcomes) :]
        limits = [task.time_limit for task in rest if task.time_limit is not None]
        all_are_limited = len(limits) == len(rest)
        deadline = Deadline(sum(limits) + OVERTIME_SECONDS if all_are_limited else None)
        try:
            for outcome in stream(partial(_each_outcome, rest), deadline, check):
                outcomes.append(outcome)  # one by one, since an error may follow
        except WecpError as error:
            outcomes.append(error)
        except OutOfTime:
            outcomes.append(SolverError("the worker did not stop at the time limit"))
    return outcomes[: len(tasks)]  # a worker that dies after its last task has failed at none


def _each_outcome(tasks: list[GraphJob[Done]]) -> Iterator[Done]:
    for task in tasks:
        yield task.work(task.graph)
