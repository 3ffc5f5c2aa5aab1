"""An earlier answer, in any form, as the cover that a run starts from."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from wecp.checker.solution import numbered
from wecp.errors import InputError, VerificationError
from wecp.formats.solutions import load
from wecp.formats.solutions.saved import Labelled
from wecp.instance import Cover, Weight, exact_number
from wecp.ranged import Problem, Ranged
from wecp.result import Fit, Result
from wecp.structures.covers import gather
from wecp.structures.entries import pattern_of

Graph = TypeVar("Graph", bound=Problem)


def starting_cover(
    instance: Graph, start: Any, check: Callable[[Graph, Labelled], object]
) -> Cover | None:
    """The cliques of a file, an answer or a list, once they pass `check`; None if it has none."""
    name = str(start) if isinstance(start, str | os.PathLike) else "the start"
    if (cliques := _cliques(instance, start)) is None:
        return None
    try:
        check(instance, cliques)
    except VerificationError as fault:
        raise InputError(f"{name} does not fit this graph: {fault}") from None
    members, weights = numbered(instance, cliques)
    units = (_plain(weight * instance.scale) for weight in weights)
    listed = replace(instance, unlisted=0) if isinstance(instance, Ranged) else instance
    return gather(pattern_of(listed), zip(members, units, strict=True))


def as_pairs(cliques: Any) -> Labelled:
    """Pairs of vertices and an exact weight. A float means its shortest decimal."""
    try:
        pairs = [(list(vertices), weight) for vertices, weight in cliques]
    except (TypeError, ValueError):
        raise InputError("expected pairs of vertices and a weight, as in Result.cliques") from None
    return [(vertices, exact_number(weight, "a weight")) for vertices, weight in pairs]


def _cliques(instance: Problem, start: Any) -> Labelled | None:
    if isinstance(start, str | os.PathLike):
        saved = load(start)
        return None if saved.cliques is None else saved.labelled(instance.labels)
    cliques = start.cliques if isinstance(start, Result | Fit) else start
    return None if cliques is None else as_pairs(cliques)


def _plain(weight: Weight) -> Weight:
    return int(weight) if weight.denominator == 1 else weight
