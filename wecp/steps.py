"""How a search reports progress: it yields ever smaller covers and ever higher bounds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from wecp.instance import WILDCARD, Array, Cover, Instance, Weight


@dataclass(frozen=True)
class Bound:
    """No solution has fewer than `value` cliques.

    A witness holds what `wecp verify` needs to check that. Without one, the bound rests on the
    word of its source.
    """

    value: int
    source: str
    witness: Mapping[str, Any] | None = field(default=None, repr=False)


Step = Bound | Cover


def gather(instance: Instance, cliques: Iterable[tuple[Iterable[int], Weight]]) -> Cover:
    """A cover of these cliques: equal ones merged, and those that add to nothing left out."""
    cover: Cover = {}
    for vertices, weight in cliques:
        key = tuple(sorted(vertices))
        if weight and key and (len(key) > 1 or instance.diagonal[key[0]] != WILDCARD):
            cover[key] = cover.get(key, 0) + weight
    return cover


def columns_as_cover(instance: Instance, matrix: Array) -> Cover:
    """The cover whose cliques are the columns of a 0/1 matrix B."""
    return gather(instance, ((column.nonzero()[0].tolist(), 1) for column in matrix.T))
