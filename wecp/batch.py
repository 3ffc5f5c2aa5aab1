"""Many graphs, each in a worker process of its own, here or on an executor's machines."""

from collections.abc import Generator, Hashable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from threading import Event
from typing import Any, TypeVar

from wecp.backends.registry import entry_of
from wecp.errors import InputError, SolverError, WecpError
from wecp.fit import fit
from wecp.formats.graphs.dispatch import as_instance
from wecp.ranged import Problem
from wecp.result import Fit, Result
from wecp.runtime.deadline import Deadline, OutOfTime
from wecp.runtime.remote import lost
from wecp.runtime.system import cores
from wecp.runtime.workers import stream
from wecp.solve import solve
from wecp.structures.labels import portable, relabelled

Name = TypeVar("Name", bound=Hashable)
Outcome = Result | Fit | WecpError

#: A graph's own labels, if others travel in their place.
Labels = Sequence[Hashable] | None

#: The arguments that are used up in reading a graph.
READING = "missing", "weight", "vertex_weight", "source", "target"

#: Quick graphs travel together, so that a task takes about this long and has at most so many.
TASK_SECONDS, MOST_A_TASK = 0.2, 50

#: How long past its time limit a graph may take to verify and hand in its answer.
OVERTIME_SECONDS = 120


def solve_many(
    graphs: Mapping[Name, Any] | Iterable[tuple[Name, Any]],
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> Generator[tuple[Name, Outcome], None, None]:
    """Solve many graphs side by side. A bad graph or a dead worker costs only that graph.

    Args:
        graphs: A mapping of names to graphs, or pairs of a name and a graph. A graph is anything
            that `solve` takes.
        jobs: How many run at once. By default as many as there are cores.
        executor: A `concurrent.futures.Executor` to run them on, such as Dask's.
        **options: The arguments of `solve` or, with `fit=True`, those of `fit`.

    Returns:
        A generator of each name with its `Result` or `Fit`, as they finish. A graph that failed
        has its `WecpError` in that place.

    Raises:
        InputError: `graphs` or `jobs` cannot be used.

    Example:
        >>> graphs = {n: wecp.generate.plane_graph(n) for n in (2, 3)}
        >>> sorted((name, result.size) for name, result in wecp.solve_many(graphs, jobs=2))
        [(2, 6), (3, 12)]
    """
    jobs = cores() if jobs is None else jobs
    if jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    reading = {name: options.pop(name) for name in READING if name in options}
    options = {name: value for name, value in options.items() if value is not None}
    reading |= {"distinct": options.get("distinct", False), "signed": options.get("fit", False)}
    if not isinstance(options.get("backend", ""), str):  # a worker might not find it by its name
        options["backend"] = entry_of(options["backend"])
    if not options.get("fit"):
        options.setdefault("threads", 1)
    with ExitStack() as cleanup:
        task = partial(_solve_each, options=options)
        if executor is None:
            executor, abandoned = cleanup.enter_context(ThreadPoolExecutor(jobs)), Event()
            task = partial(task, abandoned=abandoned)
            cleanup.callback(abandoned.set)
        running: dict[Future[list[Outcome]], list[tuple[Name, Labels]]] = {}
        cleanup.callback(lambda: [future.cancel() for future in running])

        waiting: list[tuple[Name, Problem]] = []
        together = 1
        for pair in graphs.items() if isinstance(graphs, Mapping) else graphs:
            if not (isinstance(pair, tuple) and len(pair) == 2):
                raise InputError("expected a mapping, or pairs such as those of enumerate(graphs)")
            name, graph = pair
            try:
                waiting.append((name, as_instance(graph, **reading)))
            except InputError as error:
                yield name, error
                continue
            if len(waiting) >= together or waiting[-1][1].m > 1000:
                yield from _submit(executor, task, waiting, running)
            while len(running) >= 2 * jobs:
                finished = _finished(running)
                together = _task_size(finished, together)
                yield from finished
        yield from _submit(executor, task, waiting, running)
        while running:
            yield from _finished(running)


def _submit(
    executor: Executor,
    task: partial[list[Outcome]],
    waiting: list[tuple[Name, Problem]],
    running: dict[Future[list[Outcome]], list[tuple[Name, Labels]]],
) -> list[tuple[Name, Outcome]]:
    """Start the waiting graphs as one task. Returns their errors, if the executor is broken."""
    instances = [portable(instance) for _, instance in waiting]
    graphs = [
        (name, None if sent is instance else instance.labels)
        for (name, instance), sent in zip(waiting, instances, strict=True)
    ]
    waiting.clear()
    try:
        if graphs:
            running[executor.submit(task, instances)] = graphs
    except RuntimeError as error:
        return [(name, lost(error)) for name, _ in graphs]
    return []


def _finished(
    running: dict[Future[list[Outcome]], list[tuple[Name, Labels]]],
) -> list[tuple[Name, Outcome]]:
    finished: list[tuple[Name, Outcome]] = []
    for future in wait(running, return_when=FIRST_COMPLETED).done:
        graphs = running.pop(future)
        try:
            outcomes = future.result()
        except Exception as error:
            outcomes = [lost(error) for _ in graphs]
        for (name, labels), outcome in zip(graphs, outcomes, strict=True):
            finished.append((name, _restored(outcome, labels)))
    return finished


def _restored(outcome: Outcome, labels: Labels) -> Outcome:
    if labels is None or isinstance(outcome, WecpError):
        return outcome
    return relabelled(outcome, labels)


def _task_size(finished: list[tuple[Name, Outcome]], before: int) -> int:
    seconds = [outcome.seconds for _, outcome in finished if not isinstance(outcome, WecpError)]
    fitting = int(TASK_SECONDS * len(seconds) / (sum(seconds) + 1e-6))
    return max(1, min(fitting, 2 * before, MOST_A_TASK))


def _solve_each(
    instances: list[Problem], options: Mapping[str, Any], abandoned: Event | None = None
) -> list[Outcome]:
    """One task. When a worker dies, the graph that it was on is lost and a new one goes on."""

    def check() -> None:
        if abandoned and abandoned.is_set():
            raise KeyboardInterrupt

    outcomes: list[Outcome] = []
    while rest := instances[len(outcomes) :]:
        check()
        limit = options.get("time_limit")
        deadline = Deadline(None if limit is None else limit * len(rest) + OVERTIME_SECONDS)
        try:
            outcomes.extend(stream(partial(_solved, rest, options), deadline, check))
        except WecpError as error:
            outcomes.append(error)
        except OutOfTime:
            outcomes.append(SolverError("the worker did not stop at the time limit"))
    return outcomes


def _solved(instances: list[Problem], options: Mapping[str, Any]) -> Iterator[Outcome]:
    given = {name: value for name, value in options.items() if name != "fit"}
    for instance in instances:
        yield fit(instance, **given) if options.get("fit") else solve(instance, **given)
