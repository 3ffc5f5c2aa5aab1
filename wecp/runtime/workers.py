"""Jobs in processes that can be killed, which is the only way to stop a native solver on time.

A *job* is a callable that yields messages, and a *worker* is a process that runs one job at a time.
The parent uses a `Pool` or `stream`. The functions from `send` on run inside a worker.

Workers are plain subprocesses, not `multiprocessing` ones: they never import the caller's
`__main__`, and a daemonic process may start them. Idle workers are kept for the next job, so a
tiny instance pays for start-up once. Each leads its own process group and has its own folder for
temporary files; both go when it is killed.
"""

import atexit
import contextlib
import gc
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import IO, Any, Generic, Self, TypeAlias, TypeVar
from weakref import WeakSet

from wecp.errors import SolverError, WecpError
from wecp.runtime import compiling, forks
from wecp.runtime.ctrl_c import TERMINATING
from wecp.runtime.deadline import Deadline
from wecp.runtime.system import PROCESS, require_unix

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

#: A picklable callable. What it yields reaches the caller at once, and so survives a kill.
Job = Callable[[], Iterable[T]]

Process: TypeAlias = "subprocess.Popen[bytes] | forks.Fork"

#: Seconds between two looks at the deadline.
TICK_SECONDS = 0.1
#: Seconds that a job may still take to finish when its pool closes.
LAST_CALL_SECONDS = 0.03
#: Seconds to wait for the exit code of a worker whose pipe has closed.
_EXIT_SECONDS = 1
#: Seconds between looks for that exit code.
_EXIT_POLL_SECONDS = 0.01

#: The error of a dead worker quotes this many characters from the end of its output.
_QUOTED_CHARACTERS = 500

#: The program of a spawned worker. Its arguments are its pipe, its folder, and then `sys.path`.
_BOOT = "import sys; sys.path[:] = sys.argv[3:]; from wecp.runtime.workers import boot; boot()"
_ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")

#: A worker's threshold for garbage collection. Imports and solutions make many objects without
#: cycles, which the collector would scan too often at its default.
GARBAGE_THRESHOLD = 20_000


class Lost(SolverError):
    """The error of a job whose worker or solver died. It says nothing about the job's problem."""


@dataclass(frozen=True)
class Finished:
    """A job's last message, with its error if it failed."""

    error: WecpError | None = None


class _Worker:
    """A process that runs jobs, with its pipe and its folder."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="wecp-"))
        self.connection, theirs = Pipe()
        with theirs, (self.folder / "output").open("wb") as output:
            start = self._forked if forks.are_possible() else self._spawned
            self.process = start(theirs, output)
        _alive.add(self)

    def _forked(self, theirs: "Connection[Any, Any]", output: IO[bytes]) -> Process:
        """Start the worker as a fork of this process. `theirs` is the worker's end of the pipe."""

        def run() -> None:
            self.connection.close()
            serve(theirs, str(self.folder))

        return forks.Fork(run, output)

    def _spawned(self, theirs: "Connection[Any, Any]", output: IO[bytes]) -> Process:
        """Start the worker as a new interpreter. `theirs` is the worker's end of the pipe."""
        arguments = [str(theirs.fileno()), str(self.folder), *map(str, sys.path)]
        return subprocess.Popen(
            [sys.executable, "-c", _BOOT, *arguments],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            pass_fds=[theirs.fileno()],
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
        )

    def disown(self) -> None:
        """Close this process's ends of the pipes."""
        self.connection.close()
        if self.process.stdin:
            self.process.stdin.close()

    def kill(self) -> None:
        """End the process and all that it has started, and remove its folder."""
        # Kill the process itself before its group, since a new fork may not lead a group yet.
        if self.process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.process.pid, signal.SIGKILL)
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.disown()
        self.note_cold_cache()
        shutil.rmtree(self.folder, ignore_errors=True)

    def note_cold_cache(self) -> None:
        """Set `cache_was_cold` if the worker has marked in its folder that Numba had to compile."""
        with contextlib.suppress(FileNotFoundError):
            (self.folder / compiling.MARK).unlink()
            compiling.cache_was_cold.set()

    def cause_of_death(self) -> SolverError:
        """Return the error that says how the process ended, with its last output."""
        dying = Deadline(_EXIT_SECONDS)
        while self.process.poll() is None and dying.left():
            time.sleep(_EXIT_POLL_SECONDS)
        code = self.process.returncode or 0
        if code == -signal.SIGKILL:
            return Lost("the worker was killed (SIGKILL), most likely for lack of memory")
        how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        output = (self.folder / "output").read_text(errors="replace")[-_QUOTED_CHARACTERS:].strip()
        return Lost(f"the worker died ({how})" + (f": {output}" if output else ""))


_idle: list[_Worker] = []
_alive: WeakSet[_Worker] = WeakSet()

#: Empty in the parent. In a worker, `serve` appends its end of the pipe, for `send` to use.
_to_caller: "list[Connection[Any, Any]]" = []


def start_ahead(count: int) -> None:
    """Start workers until `count` are idle, so that they load while the caller goes on.

    It does nothing if workers can be forked, since that takes no time.
    """
    if forks.are_possible():
        return
    for _ in range(count - len(_idle)):
        _idle.insert(0, _Worker())


def _idle_or_new() -> _Worker:
    """Return an idle worker that is still alive, or else a new one."""
    while True:
        try:
            worker = _idle.pop()
        except IndexError:  # no idle worker is left
            break
        if worker.process.poll() is None:
            return worker
        worker.kill()  # it has died, so this only cleans up
    return _Worker()


@atexit.register
def _dismiss_idle() -> None:
    """End the workers that wait for a job."""
    while _idle:
        _idle.pop().kill()


def _disown_all() -> None:
    """In a forked child, forget the parent's workers and close the copies of their pipes."""
    for worker in _alive:
        worker.disown()
    _idle.clear()


require_unix()
os.register_at_fork(after_in_child=_disown_all)


class Pool(Generic[K, T]):
    """Jobs that run side by side, each under a key. Leaving the `with` block kills them."""

    def __init__(self) -> None:
        self._busy: dict[K, _Worker] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        # Wait briefly for jobs that are about to finish, so that their workers can be reused. A
        # process that solves only one problem (`asks_once`) has no further use for them.
        last_call = Deadline(0 if error or PROCESS.asks_once else LAST_CALL_SECONDS)
        while self._busy and last_call.left():
            self.receive(last_call.left())
        for key in self.running():
            self.cancel(key)

    def running(self) -> list[K]:
        return list(self._busy)

    def start(self, key: K, job: Job[T]) -> None:
        """Start a job on an idle or a new worker, with this process's path and environment."""
        worker = self._busy[key] = _idle_or_new()
        with contextlib.suppress(OSError):  # `receive` reports a worker that is dead already
            worker.connection.send((sys.path, Path.cwd(), dict(os.environ)))
            worker.connection.send(job)

    def cancel(self, key: K) -> None:
        """Kill the worker of this job."""
        self._busy.pop(key).kill()

    def receive(self, timeout: float | None) -> tuple[K, T | Finished] | None:
        """Return (key, message) for the next message of any job, or None after `timeout` seconds.

        If a worker has died, the message is a `Finished` with the cause.
        """
        ready = wait([worker.connection for worker in self._busy.values()], timeout)
        for key, worker in self._busy.items():
            if worker.connection not in ready:
                continue
            try:
                message = worker.connection.recv()
            except (EOFError, OSError):
                death = Finished(worker.cause_of_death())
                self.cancel(key)
                return key, death
            if isinstance(message, Finished):
                worker.note_cold_cache()
                _idle.append(self._busy.pop(key))
            return key, message
        return None


def stream(job: Job[T], deadline: Deadline, tick: Callable[[], None] | None = None) -> Iterator[T]:
    """Run one job in a worker, and yield its messages.

    Raises the job's error, or `OutOfTime` at the deadline. While waiting, it calls `tick` a few
    times a second.
    """
    with Pool[None, T]() as pool:
        pool.start(None, job)
        while True:
            deadline.check()
            received = pool.receive(TICK_SECONDS)
            if received is None:
                if tick:
                    tick()
                continue
            _, message = received
            if not isinstance(message, Finished):
                yield message
            elif message.error:
                raise message.error
            else:
                return


def send(message: object) -> None:
    """In a worker, hand the caller a message at once, as if the job had yielded it."""
    _to_caller[-1].send(message)


def boot() -> None:
    """Serve as a worker, on the pipe and in the folder that the command line names."""
    serve(Connection(int(sys.argv[1])), sys.argv[2])


def serve(connection: "Connection[Any, Any]", folder: str) -> None:
    """Set this process up as a worker, and run each job that arrives until the pipe closes."""
    _set_up_worker(folder)
    _to_caller.append(connection)
    _end_with_parent(folder)
    with contextlib.suppress(EOFError, OSError):
        while True:
            # `Pool.start` sends these three, and then the job.
            sys.path[:], directory, environment = connection.recv()
            os.chdir(directory)
            environment |= _ONE_THREAD | {"TMPDIR": folder}
            if environment != os.environ:
                os.environ.clear()
                os.environ.update(environment)
            connection.send(Finished(_run_next_job(connection)))
    shutil.rmtree(folder, ignore_errors=True)


def _set_up_worker(folder: str) -> None:
    """Give this process a worker's signal handlers, limits, and `folder` for temporary files."""
    for name in TERMINATING:  # a scheduler signals every process; only the parent is to react
        signal.signal(getattr(signal, name), signal.SIG_IGN)
    sys.set_int_max_str_digits(0)  # igraph hands over the order of a group as text
    gc.freeze()
    gc.set_threshold(GARBAGE_THRESHOLD)
    tempfile.tempdir = folder
    compiling.folder = Path(folder)
    PROCESS.is_command = False  # a fork has inherited this from the `wecp` command


def _run_next_job(connection: "Connection[Any, Any]") -> WecpError | None:
    """Run the next job and send its messages. Return its error, if it has one."""
    try:
        job = connection.recv()
        for message in job():
            connection.send(message)
    except WecpError as error:
        return error
    except MemoryError:
        return SolverError("the worker ran out of memory")
    except Exception as error:
        return SolverError(f"the worker crashed with {type(error).__name__}: {error}")
    return None


def _end_with_parent(folder: str) -> None:
    """Start a guard process that kills this worker and removes its folder when the parent dies.

    The guard waits for standard input to close, which happens however the parent dies, and ends by
    killing the whole process group. It is a process, not a thread, because CaDiCaL holds the
    interpreter lock for as long as it searches.
    """
    script = 'read -r _; kill -KILL "$1"; rm -rf "$2"; kill -KILL 0'
    subprocess.Popen(["/bin/sh", "-c", script, "wecp-guard", str(os.getpid()), folder])
