"""Timing one run of a benchmark, inside a worker process.

A run is of a *configuration* (one of our backends with its settings) or of a *peer* (another tool).
Starting workers, importing and compiling are done before the clock starts.
"""

import platform
import shlex
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wecp.auto import warm_up
from wecp.backends.registry import AUTO, FPT, ILP, Entry
from wecp.comparing.configurations import Configuration
from wecp.comparing.runs import run
from wecp.errors import InputError
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.writing.atomic import write_lines
from wecp.generate import planted
from wecp.instance import Instance
from wecp.ranged import Problem
from wecp.runtime.deadline import Deadline, OutOfTime
from wecp.runtime.system import cores
from wecp.runtime.workers import Pool, stream
from wecp.solve import solve

#: The packages whose versions are recorded, where they are installed.
PACKAGES = ("wecp", "python-sat", "highspy", "pulp", "ortools", "numba", "numpy")

#: The time for a first, tiny question, which loads a backend's solver.
WARM_UP_SECONDS = 5

#: The message of a failed peer is the end of its standard error, with at most this many characters.
MESSAGE_LENGTH = 200


class Timing(NamedTuple):
    """The fields of a run in the benchmark's file."""

    status: str
    solved: bool
    seconds: float
    size: int | None = None
    lower_bound: int | None = None
    message: str = ""
    threads: int = 1
    #: The software versions and the processor of the machine that did the run.
    versions: Mapping[str, str] | None = None
    processor: str | None = None


def timed(
    configuration: Configuration, k: int | None, shared: Mapping[str, Any], graph: Problem
) -> Timing:
    """Solve the graph with this configuration, and return the timing.

    `shared` are keywords of `solve`. Its "seed" also shuffles the vertices. An answer that comes
    after its "time_limit" does not count as solved.
    """
    threads = configuration.options(**shared).threads
    _warm_up(configuration, threads)
    done = run(configuration, renumbered(graph, shared["seed"]), k, count=False, **shared)
    solved = done.answered and done.seconds <= shared["time_limit"]
    versions, processor = _machine()
    return Timing(
        status=done.outcome,
        solved=solved,
        seconds=round(done.seconds, 4),
        size=done.size,
        lower_bound=done.lower_bound,
        message=done.message,
        threads=threads,
        versions=versions,
        processor=processor,
    )


class Peer(NamedTuple):
    """Another tool, as a command with the placeholders `{file}` and `{k}`."""

    name: str
    command: str
    #: What it prints when it succeeds. It must also exit with 0.
    says: str

    def words(self) -> list[str]:
        """Return the command split as a shell would split it, or raise `InputError`."""
        try:
            return shlex.split(self.command)
        except ValueError as error:
            raise InputError(f"cannot read the command of peer {self.name}: {error}") from None


def timed_peer(peer: Peer, k: int, seed: int, time_limit: float, graph: Problem) -> Timing:
    """Run the peer on the graph, and return the timing of its whole process, unverified."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        write_lines(path, edge_list_lines(renumbered(graph, seed)))
        words = [w.replace("{file}", str(path)).replace("{k}", str(k)) for w in peer.words()]
        _prepare_workers(count=1, backend=None)
        try:  # in a worker of its own, whose whole process group is killed at the deadline
            (timing,) = stream(partial(_run_peer, words, peer.says), Deadline(time_limit))
        except OutOfTime:
            timing = Timing("time-out", solved=False, seconds=time_limit)
    versions, processor = _machine()
    return timing._replace(versions=versions, processor=processor)


def _run_peer(words: list[str], says: str) -> Iterator[Timing]:
    """Run the command, and yield its timing."""
    began = time.monotonic()
    try:
        ran = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError as error:
        raise InputError(f"{words[0]} cannot be started: {error.strerror}") from None
    seconds = round(time.monotonic() - began, 4)
    if ran.returncode == 0 and says in ran.stdout.decode(errors="replace"):
        yield Timing("solved", True, seconds)
    else:
        message = ran.stderr.decode(errors="replace")[-MESSAGE_LENGTH:]
        yield Timing("failed", False, seconds, message=message)


def renumbered(graph: Problem, seed: int) -> Problem:
    """Return the graph with numbers for labels, and in a random order unless the seed is 0."""
    n, m = graph.n, graph.m
    new_number = np.random.default_rng(seed).permutation(n) if seed else np.arange(n)
    # An edge's tail is its end with the lower number.
    tails, heads = np.sort([new_number[graph.tails], new_number[graph.heads]], axis=0)
    # The old indices of the edges and of the vertices, in their new order.
    edges = np.lexsort([heads, tails])  # by tail, and then by head
    vertices = new_number.argsort()
    graph = replace(graph, labels=range(n), tails=tails[edges], heads=heads[edges])
    if isinstance(graph, Instance):
        return replace(graph, weights=graph.weights[edges], diagonal=graph.diagonal[vertices])
    entries = np.append(edges, m + vertices)  # the ranges of the m edges, then of the vertices
    return replace(graph, low=graph.low[entries], high=graph.high[entries])


def _warm_up(configuration: Configuration, threads: int) -> None:
    """Load all the code that the run will need, in this process and in its workers.

    This is repeated before every run, since a time-out kills the workers.
    """
    _warm_reductions()
    _prepare_workers(threads, configuration.backend)
    if configuration.backend != AUTO:
        # A tiny question, with k = 2, loads the named backend's solver.
        run(configuration, warm_up.TRIANGLE, 2, count=False, time_limit=WARM_UP_SECONDS, threads=1)


@cache
def _warm_reductions() -> None:
    """Load the reductions, by solving a small graph once."""
    solve(planted(40, 3, density=0.6), threads=1)


def _prepare_workers(count: int, backend: Entry | None) -> None:
    """Have `count` workers load this backend's code, and leave them idle for the next run."""
    with Pool[int, None]() as pool:
        for worker in range(count):
            pool.start(worker, partial(_load_code, backend))
        while pool.running():
            pool.receive(timeout=None)


def _load_code(backend: Entry | None) -> Iterator[None]:
    """Import and compile, in a worker, what this backend's runs need."""
    if backend == AUTO:
        for module in "wecp.auto.methods", "highspy":
            import_module(module)
        warm_up.warm_auto()
    elif backend == FPT:
        warm_up.warm_basis_guessing()
    elif backend == ILP:
        warm_up.warm_pricing()
    yield None


@cache
def _machine() -> tuple[dict[str, str], str]:
    """Return the versions of Python and of the packages, and the processor."""
    versions = {"python": platform.python_version()}
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                processor = line.partition(":")[2].strip()
    return versions, f"{processor}, {cores()} cores"
