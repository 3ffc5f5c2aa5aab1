"""The one loop that runs tasks on workers. A policy says which, and takes what they report."""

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

#: A task that is no longer wanted is killed once it has been silent this long: a new worker costs
#: as much. The task that made itself needless is thus left to finish, however long it took.
GRACE_SECONDS = 0.5


class Cancelled(GaveUp):
    """How a task ends that was killed because its policy no longer wanted it."""


class Policy(Protocol[K, T]):
    """What decides which tasks run. A task is a key, and its job yields messages."""

    def next(self) -> K | None:
        """A task that should run now, if there is one."""

    def job(self, task: K) -> Job[T]:
        """Its job, which is about to start."""

    def wants(self, task: K) -> bool:
        """Whether it still matters."""

    def take(self, task: K, message: T | Finished) -> None:
        """Take one of its messages."""

    def tick(self) -> None:
        """Called a few times a second at least. It may raise to end the run."""


def run_tasks(
    policy: Policy[K, T],
    threads: int,
    deadline: Deadline,
    alone: float = 0,
    executor: Executor | None = None,
) -> None:
    """Run the policy's tasks until it wants no more. Raises `OutOfTime` at the deadline.

    For the first `alone` seconds there is one worker. A tiny question is then answered with no
    second one to kill, which the next question would have to start again.
    """
    crowded_from = time.monotonic() + (0 if PROCESS.asks_once else alone)
    last_heard: dict[K, float] = {}
    waiting: K | None = None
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
            slots = threads if now >= crowded_from else 1
            if wanted < slots and (waiting is None or not policy.wants(waiting)):
                waiting = policy.next()
            if waiting is None and not wanted:
                return
            if waiting is not None and len(pool.running()) < slots:
                pool.start(waiting, partial(_counting, policy.job(waiting), off, log is not None))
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


def _counting(job: Job[T], off: frozenset[str], logs: bool) -> Iterator[T | Switches]:
    """In the worker: the job's messages, its questions if it `logs`, and what it has counted."""
    with switches.switched(off) as own, reported_to(send if logs else None):
        try:
            yield from job()
        except WecpError:
            yield own
            raise
        yield own
