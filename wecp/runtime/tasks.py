"""The scheduling loop that runs tasks on worker processes.

A *task* is a key that names some work, and its *job* is the callable that does the work in a worker
and yields messages. A *policy* chooses the tasks, and receives their messages.
"""

import time
from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Protocol

from wecp.errors import GaveUp, WecpError
from wecp.runtime import switches
from wecp.runtime.deadline import Deadline
from wecp.runtime.questions import Question, reported_to
from wecp.runtime.remote import RemotePool
from wecp.runtime.switches import Switches
from wecp.runtime.system import PROCESS
from wecp.runtime.workers import TICK_SECONDS, Finished, Job, K, Pool, T, send

#: A task that is no longer wanted is killed once it has sent nothing for this many seconds, which
#: is about what a new worker costs. A task that has just reported the answer is thus left to end.
GRACE_SECONDS = 0.5


class Cancelled(GaveUp):
    """The error of a task that was killed because its policy no longer wanted it."""


class Policy(Protocol[K, T]):
    """What decides which tasks run. A task is a key, and its job yields messages."""

    def next(self) -> K | None:
        """Return a task that should start now, or None."""

    def job(self, task: K) -> Job[T]:
        """Return the job of a task that is about to start."""

    def wants(self, task: K) -> bool:
        """Return whether the task's result is still needed."""

    def take(self, task: K, message: T | Finished) -> None:
        """Receive one of the task's messages. The last is a `Finished`."""

    def tick(self) -> None:
        """Called a few times a second at least. It may raise to end the run."""


def run_tasks(
    policy: Policy[K, T],
    threads: int,
    deadline: Deadline,
    alone: float = 0,
    executor: Executor | None = None,
) -> None:
    """Run the policy's tasks on up to `threads` workers, until it wants no more.

    The workers are local, or else on `executor`. Raises `OutOfTime` at the deadline.

    For the first `alone` seconds only one worker runs. An easy problem is then solved without a
    second worker, which would be killed and have to be started again for the next problem.
    """
    parallel_from = time.monotonic() + (0 if PROCESS.asks_once else alone)
    last_heard: dict[K, float] = {}
    waiting: K | None = None  # the task that the policy has chosen, until a worker is free
    off, log = switches.present().off, switches.present().log
    pool: Pool[K, T | Switches | Question] | RemotePool[K, T | Switches | Question]
    pool = Pool() if executor is None else RemotePool(executor, deadline)
    with pool:
        while True:
            deadline.check()
            policy.tick()
            now = time.monotonic()
            wanted = 0
            for task in pool.running():
                if policy.wants(task):
                    wanted += 1
                elif now - last_heard[task] > GRACE_SECONDS:
                    pool.cancel(task)
                    if log:
                        log.cut_short(task)
                    policy.take(task, Finished(Cancelled()))
            slots = threads if now >= parallel_from else 1
            if wanted < slots and (waiting is None or not policy.wants(waiting)):
                waiting = policy.next()
            if waiting is None and not wanted:
                return
            if waiting is not None and len(pool.running()) < slots:
                pool.start(
                    waiting, partial(_with_statistics, policy.job(waiting), off, log is not None)
                )
                last_heard[waiting] = time.monotonic()
                waiting = None
            elif received := pool.receive(TICK_SECONDS):
                task, message = received
                if isinstance(message, Switches):
                    switches.present().absorb(message)
                elif isinstance(message, Question):
                    assert log is not None
                    log.take(task, message)
                else:
                    policy.take(task, message)
                last_heard[task] = time.monotonic()


def _with_statistics(job: Job[T], off: frozenset[str], logs: bool) -> Iterator[T | Switches]:
    """Run the job in a worker with the techniques `off`. Yield its messages, then its counters.

    With `logs`, each call of a solver is also sent to the parent as a `Question`.
    """
    with switches.switched(off) as own, reported_to(send if logs else None):
        try:
            yield from job()
        except WecpError:
            yield own
            raise
        yield own
