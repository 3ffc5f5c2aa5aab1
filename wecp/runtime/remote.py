"""Running jobs on a `concurrent.futures.Executor`, such as Dask's, as if on local workers.

A *job* is a callable that yields messages, and the pool adds a `Finished` after the last one.
`RemotePool` has the same methods as the local `workers.Pool`.
"""

from collections import deque
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Generic, Self

from wecp.errors import SolverError, WecpError
from wecp.runtime.deadline import Deadline, OutOfTime
from wecp.runtime.workers import Finished, Job, K, Lost, T, stream

#: A job is stopped this long before the deadline, so that its messages arrive in time.
SECONDS_TO_RETURN = 0.5


class RemotePool(Generic[K, T]):
    """Jobs that run on an executor, each under a key.

    Unlike local ones, a job's messages arrive together when it ends, and cancelling a job that has
    started only discards its messages.
    """

    def __init__(self, executor: Executor, deadline: Deadline) -> None:
        self._executor = executor
        self._deadline = deadline
        self._futures: dict[K, Future[list[T | Finished]]] = {}
        #: For each ended job, the messages that `receive` has not yet returned.
        self._arrived: dict[K, deque[T | Finished]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for key in self.running():
            self.cancel(key)

    def running(self) -> list[K]:
        return list(self._futures)

    def start(self, key: K, job: Job[T]) -> None:
        """Submit the job. If the executor is broken, the job's one message will be that error."""
        try:
            future = self._executor.submit(_collect, job, self._deadline.left())
        except RuntimeError as error:
            future = Future()
            future.set_exception(error)
        self._futures[key] = future

    def cancel(self, key: K) -> None:
        self._futures.pop(key).cancel()
        self._arrived.pop(key, None)

    def receive(self, timeout: float | None) -> tuple[K, T | Finished] | None:
        """Return (key, message) for the next message of an ended job, or None after `timeout`."""
        wait(self._futures.values(), timeout, FIRST_COMPLETED)
        for key, future in self._futures.items():
            if not future.done():
                continue
            if key not in self._arrived:
                self._arrived[key] = deque(_messages(future))
            message = self._arrived[key].popleft()
            if isinstance(message, Finished):
                self.cancel(key)  # it has ended, so this only forgets it
            return key, message
        return None


def lost(error: Exception) -> SolverError:
    """Return the error to report for a task that the executor could not finish."""
    cause = str(error) or "it was cancelled, as when a scheduler goes away"
    return Lost(f"the executor lost the task ({type(error).__name__}: {cause})")


def _messages(future: Future[list[T | Finished]]) -> list[T | Finished]:
    """Return an ended job's messages. If the executor lost it, return just that error."""
    try:
        return future.result()
    except Exception as error:
        return [Finished(lost(error))]


def _collect(job: Job[T], seconds: float | None) -> list[T | Finished]:
    """Run `job` on the executor's machine, and return all its messages.

    The job runs in a worker process, which is killed shortly before `seconds` have passed.
    """
    messages: list[T | Finished] = []
    # However short the time is, the job gets at least half of it.
    deadline = Deadline(None if seconds is None else max(seconds - SECONDS_TO_RETURN, seconds / 2))
    try:
        messages.extend(stream(job, deadline))
    except OutOfTime:
        pass  # no failure: the caller has the same deadline, and wants what was found until then
    except WecpError as error:
        return [*messages, Finished(error)]
    return [*messages, Finished()]
