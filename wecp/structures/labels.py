"""Plain labels for a graph on its way to a worker, and its own labels for the answer.

Labels stay with the caller: a worker could not import a script's classes, or would copy them.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TypeVar

from wecp.answers import Clique, Exchange, FitData, ResultData
from wecp.instance import Numerals
from wecp.ranged import Problem

Answer = TypeVar("Answer", bound=ResultData | FitData)
Graph = TypeVar("Graph", bound=Problem)


def numbered(instance: Graph) -> Graph:
    """Return the same graph, labelled by number."""
    if instance.labels == range(instance.n):
        return instance
    return replace(instance, labels=range(instance.n))


def portable(instance: Graph) -> Graph:
    """Return the same graph with labels that survive pickling.

    Strings and integers stay. Other labels become their texts or, if two of those agree, numbers.
    """
    labels = instance.labels
    # `Numerals` are the numbers of a range, as strings.
    if isinstance(labels, range | Numerals) or set(map(type, labels)) <= {str, int}:
        return instance
    texts = list(map(str, labels))
    return replace(instance, labels=texts) if len(set(texts)) == len(texts) else numbered(instance)


def relabelled(answer: Answer, labels: Sequence[Hashable]) -> Answer:
    """Return the answer for a `portable` graph in the `labels` of the original."""
    original = dict(zip(answer.labels, labels, strict=True))

    def restored(cliques: list[Clique]) -> list[Clique]:
        return [
            Clique(tuple(original[v] for v in vertices), weight) for vertices, weight in cliques
        ]

    if answer.cliques is not None:
        answer = replace(answer, cliques=restored(answer.cliques))
    if isinstance(answer, ResultData) and answer.alternatives:
        exchanges = [Exchange(restored(old), restored(new)) for old, new in answer.alternatives]
        answer = replace(answer, alternatives=exchanges)
    if isinstance(answer, FitData):  # a fit also has `ranked` lists of vertices
        answer = replace(
            answer, ranked=[tuple(original[v] for v in order) for order in answer.ranked]
        )
    return replace(answer, labels=labels)
