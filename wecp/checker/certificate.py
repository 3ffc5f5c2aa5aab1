"""Check a certificate of a lower bound, in exact arithmetic and without search.

A certificate divides the graph into forced cliques, which every solution has, and *parts*. A part
is a subgraph with a claimed bound and a *witness*, the data that proves a bound. A part may occur
several times, and each occurrence is a *copy*. The check makes sure that no clique can span two
copies, so that their bounds add up. What a part claims beyond its witness is taken *on trust*.

A weighted vertex must lie in a given number of cliques, and a *wildcard* may lie in any number. An
`Instance` has exact weights, with the vertices' on its `diagonal`. A `Ranged` problem has a range
`low`..`high` for each of its m listed pairs, and then for each of its n vertices. In both, the
pairs (`tails`, `heads`) are sorted, with tail < head.

`docs/files.md` describes the format.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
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

#: The edges among c vertices are looked up pair by pair if the graph has at least this many times
#: c² edges. Otherwise all edges are scanned.
LOOKUP_COST = 8


class Checked(NamedTuple):
    """The result of checking a certificate: a proven lower bound, and what is claimed beyond it."""

    #: The number of cliques that the forced cliques and the witnesses prove necessary.
    proven: int
    #: For each source of bounds, such as a solver, the further cliques that it claims unproven.
    on_trust: dict[str, int]
    #: Whether some part's bound, proven or on trust, rules out solutions of every size.
    impossible: bool

    @property
    def total(self) -> int:
        """The proven lower bound plus all that is taken on trust."""
        return self.proven + sum(self.on_trust.values())


class _EdgeFinder:
    """Finds the edges among given vertices of one graph."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        #: The key tail·n + head of each edge, ascending, and then a sentinel for binary searches.
        self.keys = np.append(instance.tails * instance.n + instance.heads, instance.n**2)
        #: A cached function that returns all pairs a < b of the numbers below `count`.
        self.pairs = cache(lambda count: np.triu_indices(count, 1))

    def edges_among(self, vertices: Array) -> tuple[Array, Array]:
        """Return the edges among `vertices`: as ascending codes, and by their numbers in the graph.

        A vertex's *place* is its index in `vertices`. The edge between the places a < b has the
        code a·len(vertices) + b. So among the vertices [7, 4, 9], the edge 4 - 9 has 1·3 + 2.
        """
        if len(vertices) ** 2 <= self.instance.m // LOOKUP_COST:
            return self._by_lookup(vertices)
        return self._by_scan(vertices)

    def _by_lookup(self, vertices: Array) -> tuple[Array, Array]:
        """Return `edges_among` a few vertices, by a binary search for each pair."""
        count = len(vertices)
        a, b = self.pairs(count)
        u, v = vertices[a], vertices[b]
        wanted = np.minimum(u, v) * self.instance.n + np.maximum(u, v)
        edges = self.keys.searchsorted(wanted)
        found = self.keys[edges] == wanted
        return (a * count + b)[found], edges[found]

    def _by_scan(self, vertices: Array) -> tuple[Array, Array]:
        """Return `edges_among` many vertices, by one pass over all edges."""
        count = len(vertices)
        place = np.full(self.instance.n, -1)
        place[vertices] = np.arange(count)
        a, b = place[self.instance.tails], place[self.instance.heads]
        edges = np.flatnonzero((a >= 0) & (b >= 0))
        codes = (np.minimum(a, b) * count + np.maximum(a, b))[edges]
        return np.sort(codes), edges[codes.argsort()]


class _Owners:
    """Records the *owner* of each edge and weighted vertex: the number of the copy it lies in."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.of_edges = np.full(instance.m, NOBODY)
        self.of_vertices = np.full(instance.n, NOBODY)
        self.count = 0

    def add(self, vertices: Array, edges: Array) -> None:
        """Record one more copy, which may share only wildcards with the earlier copies."""
        weighted = vertices[self.instance.diagonal[vertices] != WILDCARD]
        require(
            (self.of_edges[edges] == NOBODY).all() and (self.of_vertices[weighted] == NOBODY).all(),
            "two parts share an edge or a weighted vertex",
        )
        self.of_edges[edges] = self.count
        self.of_vertices[weighted] = self.count
        self.count += 1


def check_certificate(instance: Problem, certificate: Certificate) -> Checked:
    """Return the lower bound that `certificate` shows. Raises `VerificationError` on a fault."""
    # The certificate numbers the vertices in its own way, so translate them to the instance's.
    renumbered = _renumbered(instance, certificate.labels)
    forced, parts = certificate.division

    def in_graph(copy: Copy) -> Copy:
        return copy._replace(vertices=renumbered[copy.vertices])

    forced = [clique._replace(vertices=renumbered[clique.vertices]) for clique in forced]
    parts = [part._replace(copies=list(map(in_graph, part.copies))) for part in parts]
    return check_division(instance, Division(forced, parts))


def check_division(problem: Problem, division: Division) -> Checked:
    """Return the bound from the forced cliques and parts. Raises `VerificationError` on a fault.

    If the problem has ranges in place of exact weights, the parts divide its `pattern`: the graph
    of the pairs that a clique may hold.
    """
    if isinstance(problem, Ranged):
        problem = problem.exact() or problem  # an `Instance`, if the ranges are exact weights
    if isinstance(problem, Instance):
        instance = without_forced(problem, division.forced)
    elif division.forced:
        raise VerificationError("forced cliques need exact weights")
    elif problem.unlisted:  # a clique may hold pairs that are no edges
        return _check_whole(problem, division.parts)
    else:
        instance = problem.pattern

    finder = _EdgeFinder(instance)
    owners = _Owners(instance)
    proven = len(division.forced)
    on_trust = Counter[str]()
    impossible = False
    for part in division.parts:
        for witnessed, upper_bound in _checked_copies(problem, part, finder, owners):
            proven += witnessed
            on_trust[part.source] += max(0, part.bound - witnessed)
            if max(witnessed, part.bound) > upper_bound:
                impossible = True
    _require_separate(instance, owners)
    trusted = {source: amount for source, amount in on_trust.items() if amount > 0}
    return Checked(proven, trusted, impossible)


def _checked_copies(
    problem: Problem, part: Part, finder: _EdgeFinder, owners: _Owners
) -> Iterator[tuple[int, int]]:
    """Record each copy of `part` in `owners`, and yield a lower and an upper bound for it.

    The lower bound is what the witness proves. The upper bound holds if the copy has any solution,
    so a lower bound above it shows that there is none. Equal subgraphs are checked only once.
    """
    bounds: dict[str, tuple[int, int]] = {}
    for copy in part.copies:
        subgraph, edges = _subgraph_of(finder, copy)
        owners.add(copy.vertices, edges)
        key = _as_key(subgraph) if len(part.copies) > 1 else ""  # a single copy needs no comparing
        if key not in bounds:
            # With ranges, the subgraph was cut from the pattern, and now gets its ranges back.
            subproblem = problem.with_pattern(subgraph) if isinstance(problem, Ranged) else subgraph
            bounds[key] = check_bound(part.witness, subproblem), most_needed(subproblem)
        yield bounds[key]


def _check_whole(graph: Ranged, parts: Sequence[Part]) -> Checked:
    """Return the bound of the only part, which must be the whole graph in some vertex order.

    This is for a graph in which a clique may hold unlisted pairs. Such a graph is never divided.
    """
    copies = [copy for part in parts for copy in part.copies]
    is_whole = (
        len(copies) == 1 and len(copies[0].vertices) == graph.n and len(copies[0].without) == 0
    )
    require(is_whole, "with --threshold, the one part must be the whole graph")
    (part,) = parts
    graph = _reordered(graph, copies[0].vertices)
    witnessed = check_bound(part.witness, graph)
    on_trust = {part.source: part.bound - witnessed} if part.bound > witnessed else {}
    impossible = max(witnessed, part.bound) > most_needed(graph)
    return Checked(witnessed, on_trust, impossible)


def _reordered(graph: Ranged, order: Array) -> Ranged:
    """Return `graph` with each vertex numbered by its place in `order`."""
    new_number = order.argsort()
    # Renumber the ends of each pair, with the lower one as its tail, and sort the pairs again.
    tails, heads = np.sort([new_number[graph.tails], new_number[graph.heads]], axis=0)
    pair_order = np.lexsort((heads, tails))
    entry_order = np.append(pair_order, graph.m + order)  # the vertices' ranges follow the pairs'
    low, high = graph.low[entry_order], graph.high[entry_order]
    return replace(graph, tails=tails[pair_order], heads=heads[pair_order], low=low, high=high)


def _renumbered(instance: Problem, theirs: Sequence[str]) -> Array:
    """Return the instance's vertex number for each of the certificate's labels, `theirs`.

    Labels that read alike are paired in order. Any pairing would be sound, because every witness is
    checked on the graph itself.
    """
    labels = [str(label) for label in instance.labels]
    require(sorted(labels) == sorted(theirs), "the certificate is for another graph")
    # Sorted by label, the certificate's vertices and the instance's match one for one.
    their_order = sorted(range(instance.n), key=theirs.__getitem__)
    our_order = sorted(range(instance.n), key=labels.__getitem__)
    renumbered = np.empty(instance.n, np.int64)
    renumbered[their_order] = our_order
    return renumbered


def _subgraph_of(finder: _EdgeFinder, copy: Copy) -> tuple[Instance, Array]:
    """Return a copy's subgraph, and the numbers that its edges have in the whole graph.

    The subgraph's vertices are numbered by their place in the copy. It lacks the pairs of places in
    `copy.without`.
    """
    instance = finder.instance
    count = len(copy.vertices)
    codes, edges = finder.edges_among(copy.vertices)
    if len(copy.without):
        left_out = copy.without @ np.array([count, 1])  # the code a·count + b of each pair
        kept = ~np.isin(codes, left_out)
        codes, edges = codes[kept], edges[kept]
    tails, heads = np.divmod(codes, max(count, 1))
    subgraph = instance.like(
        tails, heads, instance.weights[edges], instance.diagonal[copy.vertices]
    )
    return subgraph, edges


def _as_key(subgraph: Instance) -> str:
    """Return a text that only equal subgraphs share, so that a witness is checked once for all."""
    arrays = subgraph.tails, subgraph.heads, subgraph.weights, subgraph.diagonal
    return str([array.tolist() for array in arrays])


def _require_separate(instance: Instance, owners: _Owners) -> None:
    """Raise `VerificationError` unless each clique's edges and weighted vertices have one owner.

    That holds if each weighted vertex has the owner of all its edges, and each triangle has one
    owner.
    """
    edge_owner = owners.of_edges
    # The lowest and the highest owner among the edges at each vertex.
    lowest = np.full(instance.n, owners.count)
    highest = np.full(instance.n, NOBODY)
    for ends in instance.tails, instance.heads:
        weighted = instance.diagonal[ends] != WILDCARD
        same_owner = owners.of_vertices[ends] == edge_owner
        require(same_owner[weighted].all(), "a weighted vertex is in two parts")
        np.minimum.at(lowest, ends, edge_owner)
        np.maximum.at(highest, ends, edge_owner)
    mixed = np.flatnonzero(lowest < highest)
    if len(mixed):
        _require_no_mixed_triangle(instance, edge_owner, mixed)


def _require_no_mixed_triangle(instance: Instance, edge_owner: Array, mixed: Array) -> None:
    """Raise `VerificationError` if a triangle's two edges at a `mixed` vertex differ in owner.

    The `mixed` vertices are those whose edges have several owners. The neighbours of such a vertex
    fall into *sides*, by the owner of the edge to them, and no edge may join two sides. An
    offending edge is found from either of its ends, so the largest side is skipped.
    """
    starts, neighbours, edges = instance.rows  # adjacency lists, with each edge's number
    neighbours_of = cache(lambda v: frozenset(neighbours[starts[v] : starts[v + 1]].tolist()))
    for v in mixed.tolist():
        sides = defaultdict(set)
        span = slice(starts[v], starts[v + 1])
        owned = zip(neighbours[span].tolist(), edge_owner[edges[span]].tolist(), strict=True)
        for u, owner in owned:
            sides[owner].add(u)
        all_but_largest = sorted(sides.values(), key=len)[:-1]
        for side in all_but_largest:
            # Each triangle on the edge from v to u must have its third corner on u's side.
            third_corners = (neighbours_of(u) & neighbours_of(v) for u in side)
            stay_on_side = all(corners <= side for corners in third_corners)
            require(stay_on_side, "a triangle spans two parts")
