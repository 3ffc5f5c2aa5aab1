"""A lower bound as parts with witnesses, and its check in exact arithmetic without search.

A part is a subgraph that occurs once or more. The check sees that no clique can span two
occurrences, so that their bounds add up. `docs/files.md` describes the format.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from wecp.checker.witnesses import proven, require, vertices_of
from wecp.errors import VerificationError
from wecp.instance import WILDCARD, Array, Instance


class Checked(NamedTuple):
    """What the witnesses prove, and how much more each source's word adds."""

    proven: int
    on_trust: dict[str, int]
    #: Whether a part's bound, with what is on trust, leaves no solution of any size.
    impossible: bool


class Subgraphs:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.keys = np.append(instance.tails * instance.n + instance.heads, instance.n**2)
        self.pairs = cache(lambda count: np.triu_indices(count, 1))

    def edges_among(self, vertices: Array) -> tuple[Array, Array]:
        """The edges among `vertices`: as ascending codes of their ends' places, and by number."""
        instance, count = self.instance, len(vertices)
        if count**2 <= instance.m // 8:
            a, b = self.pairs(count)
            u, v = vertices[a], vertices[b]
            wanted = np.minimum(u, v) * instance.n + np.maximum(u, v)
            found = self.keys[edges := self.keys.searchsorted(wanted)] == wanted
            return (a * count + b)[found], edges[found]
        place = np.full(instance.n, -1)
        place[vertices] = np.arange(count)
        a, b = place[instance.tails], place[instance.heads]
        edges = np.flatnonzero((a >= 0) & (b >= 0))
        codes = (np.minimum(a, b) * count + np.maximum(a, b))[edges]
        return np.sort(codes), edges[codes.argsort()]


def check_certificate(instance: Instance, certificate: Mapping[str, Any]) -> Checked:
    """What `certificate` shows about `instance`. Raises `VerificationError` if it is faulty."""
    try:
        return _check(instance, certificate)
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise VerificationError(f"the certificate is malformed ({error!r})") from None


def _check(instance: Instance, certificate: Mapping[str, Any]) -> Checked:
    labels, theirs = [str(label) for label in instance.labels], certificate["labels"]
    require(sorted(labels) == sorted(theirs), "the certificate is for another graph")
    renumbered = np.empty(instance.n, np.int64)
    renumbered[sorted(range(instance.n), key=theirs.__getitem__)] = sorted(
        range(instance.n), key=labels.__getitem__
    )
    subgraphs = Subgraphs(instance)
    edge_owner, vertex_owner = np.full(instance.m, -1), np.full(instance.n, -1)
    total, on_trust, impossible, owner = 0, Counter[str](), False, 0
    for part in certificate["parts"]:
        values: dict[str, int] = {}
        for copy in part["copies"]:
            vertices = renumbered[vertices_of(copy["vertices"], instance.n)]
            piece, edges = _occurrence(subgraphs, vertices, copy.get("without", []))
            weighted = vertices[instance.diagonal[vertices] != WILDCARD]
            apart = (edge_owner[edges] < 0).all() and (vertex_owner[weighted] < 0).all()
            require(apart, "two parts share an edge or a weighted vertex")
            edge_owner[edges] = vertex_owner[weighted] = owner = owner + 1

            arrays = piece.tails, piece.heads, piece.weights, piece.diagonal
            key = str([array.tolist() for array in arrays]) if len(part["copies"]) > 1 else ""
            if key not in values:
                values[key] = proven(piece, part["witness"])
            total += values[key]
            impossible |= max(values[key], int(part["bound"])) > piece.ceiling()
            require(part["source"].isprintable(), "a source is not a line of text")
            on_trust[part["source"]] += max(0, int(part["bound"]) - values[key])
    _require_separate(instance, edge_owner, vertex_owner)
    return Checked(total, dict(+on_trust), impossible)


def _occurrence(
    subgraphs: Subgraphs, vertices: Array, without: Sequence[Any]
) -> tuple[Instance, Array]:
    """The subgraph, numbered in the order of `vertices`, and its edges' numbers in the graph."""
    instance, count = subgraphs.instance, len(vertices)
    require(len(set(vertices.tolist())) == count, "a part lists a vertex twice")
    codes, edges = subgraphs.edges_among(vertices)
    if len(without):
        kept = ~np.isin(codes, vertices_of(without, count) @ np.array([count, 1]))
        codes, edges = codes[kept], edges[kept]
    tails, heads = np.divmod(codes, count or 1)
    return instance.like(tails, heads, instance.weights[edges], instance.diagonal[vertices]), edges


def _require_separate(instance: Instance, edge_owner: Array, vertex_owner: Array) -> None:
    """See that a clique's edges and weighted vertices all have one owner."""
    lowest, highest = np.full(instance.n, instance.m + instance.n + 1), np.full(instance.n, -2)
    for ends in instance.tails, instance.heads:
        weighted = instance.diagonal[ends] != WILDCARD
        require(
            (vertex_owner[ends] == edge_owner)[weighted].all(), "a weighted vertex is in two parts"
        )
        np.minimum.at(lowest, ends, edge_owner)
        np.maximum.at(highest, ends, edge_owner)
    if not len(mixed := np.flatnonzero(lowest < highest)):
        return

    starts, neighbours, edges = instance.rows
    around = cache(lambda v: frozenset(neighbours[starts[v] : starts[v + 1]].tolist()))
    for v in mixed.tolist():
        sides = defaultdict(set)
        span = slice(starts[v], starts[v + 1])
        for u, owner in zip(
            neighbours[span].tolist(), edge_owner[edges[span]].tolist(), strict=True
        ):
            sides[owner].add(u)
        for side in sorted(sides.values(), key=len)[:-1]:
            require(all(around(u) & around(v) <= side for u in side), "a triangle spans two parts")
