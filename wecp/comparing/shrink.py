"""Making an instance as small as it can be while a backend still fails on it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wecp.comparing.compare import Comparison, compare
from wecp.ranged import Problem, Ranged
from wecp.runtime.deadline import Deadline

SECONDS = 30


def shrink(failure: Comparison, settings: Mapping[str, Any]) -> Comparison:
    """A comparison in which one of the same backends is at fault, as small as time allows."""
    deadline, suspects = Deadline(SECONDS), failure.faults().keys()
    runs = [run for run in failure.runs if run.answered or run.entry in suspects]
    entries = [run.entry for run in runs]
    settings = {**settings, "time_limit": 2 + 2 * max(run.seconds for run in runs)}
    while True:
        for instance, k in _smaller(failure.instance, failure.k):
            if deadline.left() == 0:
                return failure
            trial = compare(failure.name, instance, k, entries, settings, failure.count)
            if trial.faults().keys() & suspects:
                failure = trial
                break
        else:
            return failure


def _smaller(instance: Problem, k: int | None) -> Iterator[tuple[Problem, int | None]]:
    if k:
        yield instance, k - 1
    for graph in _smaller_graphs(instance):
        yield graph, k


def _smaller_graphs(instance: Problem) -> Iterator[Problem]:
    """Without runs of vertices, long runs first; then with one weight less."""
    vertices, length = np.arange(instance.n), instance.n
    while (length := length // 2) and instance.n > 1:
        for start in range(0, instance.n, length):
            kept = np.delete(vertices, slice(start, start + length))
            part = replace(
                instance.induced(kept), labels=[instance.labels[v] for v in kept.tolist()]
            )
            yield part.tidied() if isinstance(part, Ranged) else part
    if isinstance(instance, Ranged):
        for e in instance.low.nonzero()[0].tolist():
            yield replace(instance, low=instance.low * (np.arange(len(instance.low)) != e))
        return
    for v in instance.diagonal.nonzero()[0]:
        yield replace(instance, diagonal=instance.diagonal * (vertices != v))
    for e in range(instance.m):
        fewer = instance.part(vertices, np.delete(np.arange(instance.m), e))
        yield replace(fewer, labels=instance.labels)
        if instance.weights[e] > instance.scale:
            weights = instance.weights.copy()
            weights[e] -= instance.scale
            yield replace(instance, weights=weights)
