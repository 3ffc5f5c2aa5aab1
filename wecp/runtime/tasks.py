"""The scheduling loop that runs tasks on worker processes.

A *task* is a key that names some work, and its *job* is the callable that does the work in a worker
and yields messages. A *policy* chooses the tasks, and receives their messages.

Two kinds of message are statistics, which the policy never sees. `Switches` says which techniques
(reductions, bounds and heuristics) are `off`, and counts the work of the others. A `Question`
describes one call of a solver, and goes to the run's `log` if it keeps one.
"""

import time
from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Generic, Protocol, TypeAlias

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

#: A local or a remote pool, whose jobs also send their counters and their calls of solvers.
_AnyPool: TypeAlias = "Pool[K, T | Switches | Question] | RemotePool[K, T | Switches | Question]"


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
    alone_seconds: float = 0,
    executor: Executor | None = None,
) -> None:
    """Run the policy's tasks on up to `threads` workers, until it wants no more.

    The workers are local, or else on `executor`. Raises `OutOfTime` at the deadline.

    For the first `alone_seconds` only one worker runs. An easy problem is then solved without a
    second worker, which would be killed and have to be started again for the next problem. A
    process that solves only one problem uses all workers at once.
    """
    parallel_from = time.monotonic() + (0 if PROCESS.asks_once else alone_seconds)
    chosen: K | None = None  # the task that the policy has chosen, until a worker is free
    pool: _AnyPool[K, T] = Pool() if executor is None else RemotePool(executor, deadline)
    tasks: _Running[K, T] = _Running(policy, pool)
    with pool:
        while True:
            deadline.check()
            policy.tick()
            now = time.monotonic()
            wanted_count = tasks.cancel_unwanted(now)
            slots = threads if now >= parallel_from else 1

            # Choose the next task as soon as the wanted ones leave a slot over.
            if wanted_count < slots and (chosen is None or not policy.wants(chosen)):
                chosen = policy.next()
            if chosen is None and wanted_count == 0:
                return

            # It may have to wait, since an unwanted task keeps its slot until it ends or is killed.
            if chosen is not None and len(pool.running()) < slots:
                tasks.start(chosen)
                chosen = None
            else:
                tasks.pass_on_a_message()


class _Running(Generic[K, T]):
    """The tasks in a pool, and when each has last been heard from."""

    def __init__(self, policy: Policy[K, T], pool: "_AnyPool[K, T]") -> None:
        self.policy = policy
        self.pool = pool
        self.last_heard: dict[K, float] = {}
        self.off = switches.present().off
        self.log = switches.present().log

    def start(self, task: K) -> None:
        """Start the task's job, with the present run's switches."""
        job = partial(_with_statistics, self.policy.job(task), self.off, self.log is not None)
        self.pool.start(task, job)
        self.last_heard[task] = time.monotonic()

    def cancel_unwanted(self, now: float) -> int:
        """Kill the unwanted tasks that have fallen silent. Return the number of wanted ones."""
        wanted = 0
        for task in self.pool.running():
            if self.policy.wants(task):
                wanted += 1
            elif now - self.last_heard[task] > GRACE_SECONDS:
                self.pool.cancel(task)
                if self.log:
                    self.log.cut_short(task)
                self.policy.take(task, Finished(Cancelled()))
        return wanted

    def pass_on_a_message(self) -> None:
        """Wait briefly for a message. Record it if it is statistics, or else tell the policy."""
        received = self.pool.receive(TICK_SECONDS)
        if received is None:
            return
        task, message = received
        if isinstance(message, Switches):
            switches.present().absorb(message)
        elif isinstance(message, Question):
            assert self.log is not None
            self.log.take(task, message)
        else:
            self.policy.take(task, message)
        self.last_heard[task] = time.monotonic()


def _with_statistics(job: Job[T], off: frozenset[str], keeps_log: bool) -> Iterator[T | Switches]:
    """Run the job in a worker with the techniques `off`. Yield its messages, then its counters.

    If the run `keeps_log`, each call of a solver is also sent to the parent as a `Question`.
    """
    with switches.switched(off) as counted, reported_to(send if keeps_log else None):
        try:
            yield from job()
        except WecpError:
            yield counted
            raise
        yield counted
