"""A lower bound as parts with witnesses, and its check in exact arithmetic without search.

A part is a subgraph that occurs once or more. The check sees that no clique can span two
occurrences, so that their bounds add up. `docs/files.md` describes the format.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from wecp.checker.forced import without_forced
from wecp.checker.kinds import Certificate, Copy, Division, Part
from wecp.checker.ranges import check_bound
from wecp.checker.require import require
from wecp.checker.witnesses import most_needed
from wecp.errors import VerificationError
from wecp.instance import WILDCARD, Array, Instance
from wecp.ranged import Problem, Ranged

#: The owner of an edge or a vertex that lies in no part.
NOBODY = -1


class Checked(NamedTuple):
    """What the witnesses prove, and how much more each source's word adds."""

    proven: int
    on_trust: dict[str, int]
    #: Whether a part's bound, with what is on trust, leaves no solution of any size.
    impossible: bool

    @property
    def total(self) -> int:
        """The lower bound, with what is on trust."""
        return self.proven + sum(self.on_trust.values())


class _Subgraphs:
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


class _Owners:
    """The occurrence that each edge and each weighted vertex lies in."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.of_edges = np.full(instance.m, NOBODY)
        self.of_vertices = np.full(instance.n, NOBODY)
        self.count = 0

    def add(self, vertices: Array, edges: Array) -> None:
        """One more occurrence, which may share only wildcards with the others."""
        weighted = vertices[self.instance.diagonal[vertices] != WILDCARD]
        require(
            (self.of_edges[edges] == NOBODY).all() and (self.of_vertices[weighted] == NOBODY).all(),
            "two parts share an edge or a weighted vertex",
        )
        self.of_edges[edges] = self.count
        self.of_vertices[weighted] = self.count
        self.count += 1


def check_certificate(instance: Problem, certificate: Certificate) -> Checked:
    """What `certificate` shows about `instance`. Raises `VerificationError` if it is faulty."""
    renumbered = _renumbered(instance, certificate.labels)
    forced, parts = certificate.division

    def own(copy: Copy) -> Copy:
        return copy._replace(vertices=renumbered[copy.vertices])

    forced = [x._replace(vertices=renumbered[x.vertices]) for x in forced]
    parts = [part._replace(copies=list(map(own, part.copies))) for part in parts]
    return check_division(instance, Division(forced, parts))


def check_division(problem: Problem, division: Division) -> Checked:
    """With ranges, the parts divide the pairs that a clique may hold."""
    if isinstance(problem, Ranged):
        problem = problem.exact() or problem
    if isinstance(problem, Instance):
        instance = without_forced(problem, division.forced)
    elif division.forced:
        raise VerificationError("forced cliques need exact weights")
    elif problem.unlisted:
        return _check_whole(problem, division.parts)
    else:
        instance = problem.pattern
    subgraphs, owners = _Subgraphs(instance), _Owners(instance)
    proven, on_trust, impossible = len(division.forced), Counter[str](), False
    for part in division.parts:
        values: dict[str, tuple[int, int]] = {}
        for copy in part.copies:
            piece, edges = _occurrence(subgraphs, copy)
            owners.add(copy.vertices, edges)
            key = _spelled_out(piece) if len(part.copies) > 1 else ""
            if key not in values:
                own = problem.with_pattern(piece) if isinstance(problem, Ranged) else piece
                values[key] = check_bound(part.witness, own), most_needed(own)
            value, most = values[key]
            proven += value
            on_trust[part.source] += max(0, part.bound - value)
            impossible |= max(value, part.bound) > most
    _require_separate(instance, owners)
    return Checked(proven, dict(+on_trust), impossible)


def _check_whole(graph: Ranged, parts: Sequence[Part]) -> Checked:
    """Where a clique may hold unlisted pairs, the one part is the graph in some order."""
    copies = [copy for part in parts for copy in part.copies]
    whole = len(copies) == 1 and len(copies[0].vertices) == graph.n and not len(copies[0].without)
    require(whole, "with --threshold, the one part must be the whole graph")
    place = copies[0].vertices.argsort()
    tails, heads = np.sort([place[graph.tails], place[graph.heads]], axis=0)
    pairs = np.lexsort((heads, tails))
    entries = np.append(pairs, graph.m + copies[0].vertices)
    low, high = graph.low[entries], graph.high[entries]
    graph = replace(graph, tails=tails[pairs], heads=heads[pairs], low=low, high=high)
    (part,), value = parts, check_bound(parts[0].witness, graph)
    on_trust = {part.source: part.bound - value} if part.bound > value else {}
    return Checked(value, on_trust, max(value, part.bound) > most_needed(graph))


def _renumbered(instance: Problem, theirs: Sequence[str]) -> Array:
    """The vertex of each of a certificate's labels. Labels that read alike are paired in order.

    Any pairing would be sound, because every witness is checked on the graph itself.
    """
    labels = [str(label) for label in instance.labels]
    require(sorted(labels) == sorted(theirs), "the certificate is for another graph")
    their_order = sorted(range(instance.n), key=theirs.__getitem__)
    renumbered = np.empty(instance.n, np.int64)
    renumbered[their_order] = sorted(range(instance.n), key=labels.__getitem__)
    return renumbered


def _occurrence(subgraphs: _Subgraphs, copy: Copy) -> tuple[Instance, Array]:
    """The subgraph, numbered in the copy's order, and its edges' numbers in the graph."""
    instance, count = subgraphs.instance, len(copy.vertices)
    codes, edges = subgraphs.edges_among(copy.vertices)
    if len(copy.without):
        kept = ~np.isin(codes, copy.without @ np.array([count, 1]))
        codes, edges = codes[kept], edges[kept]
    tails, heads = np.divmod(codes, count or 1)
    piece = instance.like(tails, heads, instance.weights[edges], instance.diagonal[copy.vertices])
    return piece, edges


def _spelled_out(piece: Instance) -> str:
    """A text that only equal subgraphs share, so that a witness is checked once for them all."""
    arrays = piece.tails, piece.heads, piece.weights, piece.diagonal
    return str([array.tolist() for array in arrays])


def _require_separate(instance: Instance, owners: _Owners) -> None:
    """See that a clique's edges and weighted vertices all have one owner."""
    edge_owner, vertex_owner = owners.of_edges, owners.of_vertices
    lowest, highest = np.full(instance.n, owners.count), np.full(instance.n, NOBODY)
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
