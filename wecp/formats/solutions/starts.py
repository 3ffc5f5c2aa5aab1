"""Turn a file, an earlier answer or a list of cliques into the solution that a run starts from.

`Labelled` cliques are pairs of a list of labels and an exact weight. A `Solution` is what solvers
use: a dict from vertex numbers to weights, in units of 1/`scale`.
"""

import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Number
from typing import Any, TypeVar

from wecp.answers import FitData, Members, ResultData
from wecp.checker.solution import numbered
from wecp.errors import InputError, VerificationError
from wecp.formats.solutions import load
from wecp.formats.solutions.saved import Labelled
from wecp.instance import Instance, Solution, Weight, exact_number
from wecp.ranged import Problem, Ranged
from wecp.structures.solutions import gather

Graph = TypeVar("Graph", bound=Problem)


def starting_solution(
    instance: Graph, start: Any, check: Callable[[Graph, Labelled], object]
) -> Solution | None:
    """Return the cliques of `start` as a `Solution`, or None if it has none.

    `check` raises `VerificationError` if they do not suit the graph, which becomes an `InputError`.
    """
    name = str(start) if isinstance(start, str | os.PathLike) else "the start"
    cliques = _cliques(instance, start)
    if cliques is None:
        return None
    try:
        check(instance, cliques)
    except VerificationError as fault:
        raise InputError(f"{name} does not fit this graph: {fault}") from None
    members, weights = numbered(instance, cliques)
    units = (int_if_whole(weight * instance.scale) for weight in weights)
    return gather(_plain_graph(instance), zip(members, units, strict=True))


def _plain_graph(instance: Problem) -> Instance:
    """Return an `Instance` that tells `gather` which vertices have a weight or a range."""
    if isinstance(instance, Ranged):
        # The `pattern` has an edge for each pair that a clique may hold. Only its vertices matter
        # here, so `unlisted=0` saves making edges for all the pairs that the graph does not list.
        return replace(instance, unlisted=0).pattern
    return instance.pattern


def as_pairs(cliques: Any, labels: Sequence[Hashable]) -> Labelled:
    """Return the user's cliques as pairs of a list of vertices and an exact weight.

    `cliques` may be given as `[(["a", "b"], 2)]`, as `{("a", "b"): 2}` or as `[["a", "b"]]`. In the
    last form, a clique's weight is its attribute `weight` if it has one, and else 1. A float is
    read as it prints, so 0.1 is exactly 1/10.
    """
    if hasattr(cliques, "columns"):  # a data frame
        raise InputError("give a frame's cliques as zip(frame.vertices, frame.weight)")
    cliques = cliques.items() if isinstance(cliques, Mapping) else cliques
    try:
        items = [_as_item(clique) for clique in cliques]
        if _are_weighted(items, labels):
            pairs = [(list(vertices), weight) for vertices, weight in items]
        else:
            pairs = [(list(members), getattr(members, "weight", 1)) for members in items]
    except (TypeError, ValueError):
        raise InputError("expected lists of vertices, or pairs of those and a weight") from None
    return [(vertices, exact_number(weight, "a weight")) for vertices, weight in pairs]


def _as_item(clique: Any) -> Any:
    """Return a clique as a tuple, but leave `Members` (a set with a `weight`) and text as is."""
    return clique if isinstance(clique, Members | str) else tuple(clique)


def _are_weighted(items: list[Any], labels: Sequence[Hashable]) -> bool:
    """Whether the items are pairs of vertices and a weight, such as (["a", "b"], 2).

    ("a", 2) looks like such a pair too. If it comes first, and both "a" and 2 are labels, the items
    are taken for collections of vertices.
    """
    if not all(map(_is_pair, items)):
        return False
    first_is_two_vertices = bool(items) and _are_labels(items[0], labels)
    return not first_is_two_vertices


def _is_pair(item: Any) -> bool:
    """Whether the item has the form (vertices, weight)."""
    if not isinstance(item, tuple) or len(item) != 2:
        return False
    return isinstance(item[0], Iterable) and (isinstance(item[1], Number) or _is_numeral(item[1]))


def _is_numeral(value: object) -> bool:
    """Whether the value is text that looks like a number, such as "2", "1/3" or "1.5e-2"."""
    return isinstance(value, str) and bool(re.fullmatch(r"\s*[-+.]*\d[-+\d./eE]*\s*", value))


def _are_labels(item: Iterable[Any], labels: Sequence[Hashable]) -> bool:
    return all(isinstance(v, Hashable) and v in labels for v in item)


def _cliques(instance: Problem, start: Any) -> Labelled | None:
    """Return the labelled cliques of a path, an answer or a list, or None if it has none."""
    if isinstance(start, str | os.PathLike):
        saved = load(start)
        return None if saved.cliques is None else saved.labelled(instance.labels)
    cliques = start.cliques if isinstance(start, ResultData | FitData) else start
    return None if cliques is None else as_pairs(cliques, instance.labels)


def int_if_whole(weight: Weight) -> Weight:
    """Return a whole weight as an int, and any other as it is."""
    return int(weight) if weight.denominator == 1 else weight
