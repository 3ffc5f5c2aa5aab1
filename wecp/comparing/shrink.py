"""Minimising a failed cross-check (delta debugging), and saving it as a test case.

A *failure* is a comparison of several solver configurations on one question, a graph and a k, in
which at least one is *at fault*: it crashed, or a verified solution proves it wrong. A generated
question comes with a `known` answer, which was planted or found by the `REFERENCE` solver. A
failure with `count` is one in which lists of all solutions were compared.
"""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wecp.comparing.cases import REFERENCE
from wecp.comparing.comparison import Comparison, compared
from wecp.comparing.runs import Run
from wecp.formats.graphs.kernels import needed_flags
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.writing.atomic import writable_folder, write_lines
from wecp.formats.writing.versions import fingerprint
from wecp.instance import Instance
from wecp.ranged import Problem, Ranged
from wecp.runtime.deadline import Deadline

#: The seconds for shrinking one failure.
SECONDS = 30

#: A run on a smaller question may take this many times as long as the slowest original run.
SLOWDOWN = 2
#: The seconds that it gets on top of that.
SPARE_SECONDS = 2

#: The defaults of the shared settings. A saved command names those that differ from them.
DEFAULTS = {"kernel": "fisher", "symmetry": True}


def shrink(failure: Comparison, shared: Mapping[str, Any]) -> Comparison:
    """Return a failure on as small a question as can be found within `SECONDS`.

    It greedily moves to the first smaller question on which one of the originally faulty
    configurations is still at fault. `shared` are keywords of `solve` for every run.
    """
    deadline = Deadline(SECONDS)
    suspects = failure.faults.keys()
    runs = _needed_runs(failure)
    configurations = [run.configuration for run in runs]
    # If only the known solution exposed the fault, the reference solver has to find one for each
    # smaller graph.
    no_run_has_solution = all(run.size is None for run in runs)
    relies_on_known = failure.case.known is not None and no_run_has_solution
    if relies_on_known or REFERENCE.name in suspects:
        configurations.append(REFERENCE)
    slowest = max(run.seconds for run in runs)
    keywords = {**shared, "time_limit": SPARE_SECONDS + SLOWDOWN * slowest}

    def smaller_failure(current: Comparison) -> Comparison | None:
        """Return the first smaller failure of a suspect, or None if none is found in time."""
        for instance, k in _smaller(current.case.instance, current.case.k):
            if deadline.left() == 0:
                return None
            case = replace(current.case, instance=instance, k=k, known=None)
            trial = compared(case, configurations, current.count, **keywords)
            if trial.faults.keys() & suspects:
                return trial
        return None

    while True:
        smaller = smaller_failure(failure)
        if smaller is None:
            return failure
        failure = smaller


def _needed_runs(failure: Comparison) -> list[Run]:
    """Return the runs that it takes to show the failure again.

    They are the fastest run that answered correctly, and then the runs at fault. If lists of
    solutions are compared, all that answered are kept.
    """
    at_fault = [run for run in failure.runs if run.name in failure.faults]
    others = [run for run in failure.runs if run.answered and run.name not in failure.faults]
    others.sort(key=lambda run: run.seconds)
    return [*(others if failure.count else others[:1]), *at_fault]


def save_failure(failure: Comparison, folder: Path, shared: Mapping[str, Any]) -> str:
    """Write the failure's graph into the folder, and return the command that repeats it."""
    case = failure.case
    path = folder / f"wecp-failure-{fingerprint(case.instance)[:8]}.txt"
    configurations = [run.configuration for run in _needed_runs(failure)]
    if case.known:  # the file cannot hold the known answer, so the reference has to find it again
        configurations.append(REFERENCE)
    words = ["wecp", "crosscheck", str(path)]
    # A shared setting that is not in `DEFAULTS`, such as the threads, is left out.
    non_default = {
        name: value
        for name, value in shared.items()
        if name in DEFAULTS and value != DEFAULTS[name]
    }
    for configuration in configurations:
        settings = {**non_default, **configuration.settings}
        words += ["--run", replace(configuration, settings=settings).flags]
    if case.k is not None:
        words += ["-k", str(case.k)]
    if failure.count:
        words.append("--count")
    for flag in needed_flags(case.instance):  # such as "--max-size 3"
        words += flag.split()
    command = shlex.join(words)
    writable_folder(folder)
    write_lines(path, edge_list_lines(case.instance, [command]))
    return command


def _smaller(instance: Problem, k: int | None) -> Iterator[tuple[Problem, int | None]]:
    """Yield smaller questions: one clique fewer, and then smaller graphs."""
    if k:
        yield instance, k - 1
    for graph in _smaller_graphs(instance):
        yield graph, k


def _smaller_graphs(instance: Problem) -> Iterator[Problem]:
    """Yield graphs that are a little smaller than this one, the largest cuts first."""
    yield from _with_fewer_vertices(instance)
    if isinstance(instance, Ranged):
        yield from _without_a_lower_end(instance)
    else:
        yield from _without_a_vertex_weight(instance)
        yield from _with_a_lighter_edge(instance)


def _with_fewer_vertices(instance: Problem) -> Iterator[Problem]:
    """Yield the graph without each stretch of n/2 consecutive vertices, then of n/4, and so on."""
    vertices = np.arange(instance.n)
    length = instance.n // 2
    while length:
        for start in range(0, instance.n, length):
            kept = np.delete(vertices, slice(start, start + length))
            part = replace(
                instance.induced(kept), labels=[instance.labels[v] for v in kept.tolist()]
            )
            yield part.tidied() if isinstance(part, Ranged) else part
        length //= 2


def _without_a_lower_end(instance: Ranged) -> Iterator[Problem]:
    """Yield the graph with the range of one pair or vertex starting at 0: 2..3 becomes 0..3."""
    for entry in instance.low.nonzero()[0].tolist():
        low = instance.low.copy()
        low[entry] = 0
        yield replace(instance, low=low).tidied()


def _without_a_vertex_weight(instance: Instance) -> Iterator[Instance]:
    """Yield the graph with the weight of one vertex set to 0, which stands for no weight."""
    vertices = np.arange(instance.n)
    for v in instance.diagonal.nonzero()[0]:
        yield replace(instance, diagonal=np.where(vertices == v, 0, instance.diagonal))


def _with_a_lighter_edge(instance: Instance) -> Iterator[Instance]:
    """Yield, for each edge, the graph without it, and then with its weight lowered by 1."""
    vertices = np.arange(instance.n)
    for e in range(instance.m):
        fewer = instance.part(vertices, np.delete(np.arange(instance.m), e))
        yield replace(fewer, labels=instance.labels)
        if instance.weights[e] > instance.scale:  # a weight of 1 is stored as `scale`
            weights = instance.weights.copy()
            weights[e] -= instance.scale
            yield replace(instance, weights=weights)
