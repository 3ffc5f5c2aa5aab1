"""Peeling: repeatedly subtract the clique with the best evidence, until no edge is left.

Every clique through an edge lies among the edge's *common neighbours*, which here include its two
ends. When those form a clique themselves, that clique is likely part of a best solution. This is
only a heuristic: one wrong step breaks a large clique into many small ones. So the cliques with the
strongest `Evidence` go first, and among them the large ones, which rarely occur by accident.

Vertex weights are ignored. The *residual* holds the edge weights that are still to be covered. A
set of vertices is the bits of an integer, and `closed[v]` is v with its remaining neighbours.
"""

import heapq
import time
from collections.abc import Iterator
from enum import IntEnum
from itertools import chain, islice

from wecp.auto.heuristics.settings import (
    EDGES_EXAMINED,
    FULL_DENSITY,
    GRACE_SECONDS_PER_EDGE,
    GUESSES_TIMES_N_IF_FULL,
    MOST_GUESSES,
    SECONDS_BETWEEN_CHECKS,
)
from wecp.instance import Instance
from wecp.runtime.deadline import NEVER, SECONDS_PER_CLIQUE, Deadline, OutOfTime
from wecp.structures.bitsets import each, lowest, members
from wecp.structures.residual import Residual

#: A stream of cliques, each as its vertices and its weight.
Peeled = Iterator[tuple[list[int], int]]

#: The empty set of vertices, which stands for a clique that is yet to be found.
NO_CLIQUE = 0


class Evidence(IntEnum):
    """The kinds of evidence that a clique belongs to a best solution, the strongest first.

    A vertex or an edge is *private* to a clique if it lies in no other maximal clique.
    """

    PRIVATE_VERTEX = 0  # the clique has a private vertex, whose edges all have one weight
    PRIVATE_EDGES = 1  # each member has a private edge among its lightest ones in the clique
    NEIGHBOURHOOD = 2  # the clique has a private vertex, whatever its weights
    EDGE = 3  # the clique has a private edge
    MAXIMAL = 4  # no evidence: the clique is only maximal, and so a guess


def peel(
    instance: Instance, deadline: Deadline = NEVER, noise: int = 0, bold: bool = False
) -> Peeled:
    """Yield weighted cliques that add up to the edges. Raise `OutOfTime` if time runs out first.

    Weights that differ by at most `noise` count as equal. With `bold`, any neighbourhood that is a
    clique ranks as `Evidence.PRIVATE_VERTEX`, whatever its weights. That suits nested cliques.
    """
    residual = Residual(instance, noise)
    clock = _Clock(residual, instance.m, deadline)
    by_evidence = _by_evidence(_CliqueFinder(residual, bold), _most_guesses(instance), clock)
    for clique in chain(by_evidence, _greedily(residual, clock)):
        clock.cliques += 1
        clock.pairs += len(clique[0]) ** 2 // 2
        yield clique


class _Clock:
    """A deadline that reserves the time to verify and write each remaining edge as a clique.

    Every edge that peeling covers shortens that output. So peeling may overrun the deadline for as
    long as it has saved more time than it has taken.
    """

    def __init__(self, residual: Residual, edges: int, deadline: Deadline) -> None:
        self.residual = residual
        self.edges = edges
        self.deadline = deadline
        #: The cliques peeled so far, and about how many pairs they hold. `peel` counts both.
        self.cliques = self.pairs = 0
        self.began = time.monotonic()
        #: The seconds after `began` at which `check` next tests the deadline.
        self.next_check = SECONDS_BETWEEN_CHECKS

    def check(self) -> None:
        """Raise `OutOfTime` if peeling must stop now."""
        spent = time.monotonic() - self.began
        if spent <= self.next_check:
            return
        self.next_check = spent + SECONDS_BETWEEN_CHECKS
        if self._has_time_to_write(self.cliques + self.edges):
            return  # there is time to write even all the edges, so skip counting those left
        # If peeling stopped now, the output would be its cliques and one for each edge left.
        output_cliques = self.cliques + self.residual.count_edges()
        # Without peeling it would be one clique for each edge. The difference is the time saved.
        saved = SECONDS_PER_CLIQUE * (self.edges - output_cliques)
        # The seconds in which nothing need be saved yet.
        grace = GRACE_SECONDS_PER_EDGE * self.edges
        pays_off = spent <= saved + grace
        if not pays_off and not self._has_time_to_write(output_cliques):
            raise OutOfTime

    def _has_time_to_write(self, cliques: int) -> bool:
        """Return whether any time would be left after verifying and writing this many cliques."""
        return self.deadline.in_time_for(cliques, self.pairs).left() != 0


def _most_guesses(instance: Instance) -> int:
    """Return how many cliques without evidence to try.

    Where nearly all pairs are edges, each guess changes the neighbours of every vertex, and is
    seldom right. So the more vertices such a graph has, the fewer guesses it gets.
    """
    is_nearly_complete = instance.m > FULL_DENSITY * instance.n**2 / 2
    if is_nearly_complete:
        return 1 + GUESSES_TIMES_N_IF_FULL // instance.n
    return MOST_GUESSES


def _by_evidence(finder: "_CliqueFinder", most_guesses: int, clock: _Clock) -> Peeled:
    """Repeatedly subtract and yield the clique with the best evidence.

    Stop when no edge is left, or after `most_guesses` cliques that had no evidence.

    Cliques are sought lazily, with a heap that has one live item for each vertex with edges. A
    *request* says which evidence to seek next at the vertex. An *offer* holds a clique found there.
    At equal evidence, all requests are answered first, and then the largest offer is taken.
    """
    residual, closed = finder.residual, finder.residual.closed
    strongest = int(Evidence.PRIVATE_VERTEX)
    versions = [0] * len(closed)  # each vertex's current version; older items in the heap are stale
    with_edges = [v for v, around in enumerate(closed) if around != 1 << v]
    # An item is (evidence, is_offer, -size of the clique, vertex, version, clique). These first
    # requests are sorted, and so form a heap.
    queue = [(strongest, False, 0, v, versions[v], NO_CLIQUE) for v in with_edges]
    guesses = 0
    while queue and guesses < most_guesses:
        evidence, is_offer, _, v, version, clique = heapq.heappop(queue)
        if version != versions[v]:
            continue
        clock.check()
        if not (is_offer and finder.is_clique(clique)):
            # There is no offer yet, or a subtraction has broken it: examine v, and queue it again.
            evidence, clique = finder.find(v, evidence)
            is_offer = clique != NO_CLIQUE
            heapq.heappush(queue, (evidence, is_offer, -clique.bit_count(), v, version, clique))
            continue
        vertices = members(clique)
        weight = residual.weight_to_subtract(clique, v)
        residual.subtract(clique, weight)
        finder.forget()
        if evidence == Evidence.MAXIMAL:
            guesses += 1
        yield vertices, weight
        for u in vertices:  # their edges have changed, so they start afresh
            versions[u] += 1
            if closed[u] != 1 << u:
                heapq.heappush(queue, (strongest, False, 0, u, versions[u], NO_CLIQUE))


def _greedily(residual: Residual, clock: _Clock) -> Peeled:
    """Subtract and yield maximal cliques, vertex by vertex, until no edge is left."""
    closed = residual.closed
    for v in range(len(closed)):
        only_v = 1 << v
        while closed[v] != only_v:  # v still has edges
            clock.check()
            clique = only_v
            candidates = closed[v] ^ only_v  # the vertices that could join the clique
            while candidates:
                u = candidates.bit_length() - 1  # the highest candidate
                clique |= 1 << u
                candidates = (candidates & closed[u]) ^ (1 << u)  # keep only u's neighbours
            weight = residual.weight_to_subtract(clique, v)
            residual.subtract(clique, weight)
            yield members(clique), weight


class _CliqueFinder:
    """Finds a clique at a vertex, trying the strongest kind of evidence first."""

    def __init__(self, residual: Residual, bold: bool = False) -> None:
        self.residual = residual
        self.bold = bold
        #: The cached answers of `is_clique`, by set of vertices.
        self.clique_cache: dict[int, bool] = {}
        #: The cached answers of `_has_private_edges`, by clique.
        self.private_cache: dict[int, bool] = {}

    def forget(self) -> None:
        """Clear the cached answers, which a subtraction makes stale."""
        self.clique_cache.clear()
        self.private_cache.clear()

    def is_clique(self, vertices: int) -> bool:
        """Return whether the vertices form a clique in the residual. The answer is cached."""
        known = self.clique_cache.get(vertices)
        if known is None:
            known = self.clique_cache[vertices] = self.residual.is_clique(vertices)
        return known

    def find(self, v: int, sought: int) -> tuple[int, int]:
        """Look for a clique through v with the `sought` evidence, and return (evidence, clique).

        If there is none, return (the weaker evidence to seek next, `NO_CLIQUE`).
        """
        around = self.residual.closed[v]
        ends = self.residual.lightest(v, around)[1]  # the far ends of v's lightest edges

        if sought == Evidence.PRIVATE_VERTEX:  # the strongest: try v's whole neighbourhood
            has_one_weight = (ends | 1 << v) == around  # all of v's edges are lightest
            if (self.bold or has_one_weight) and self.is_clique(around):
                return sought, around
            return Evidence.PRIVATE_EDGES, NO_CLIQUE

        if sought == Evidence.MAXIMAL:  # the weakest, which never fails: grow a lightest edge
            common_neighbours = around & self.residual.closed[lowest(ends)]
            return sought, self._maximal_clique(common_neighbours)

        # The three kinds between those are sought together, among the cliques that are all the
        # common neighbours of a lightest edge. The strongest kind that is found is returned.
        cliques = sorted(self._cliques_at_edges(v, ends), key=int.bit_count, reverse=True)
        for clique in cliques:
            if clique not in self.private_cache:
                self.private_cache[clique] = self._has_private_edges(clique, v)
            if self.private_cache[clique]:
                return Evidence.PRIVATE_EDGES, clique
        if not cliques:
            return Evidence.MAXIMAL, NO_CLIQUE
        largest = cliques[0]
        return (Evidence.NEIGHBOURHOOD if largest == around else Evidence.EDGE), largest

    def _cliques_at_edges(self, v: int, ends: int) -> Iterator[int]:
        """Yield the common neighbours of v and each of a few `ends`, where those form a clique."""
        closed = self.residual.closed
        for _ in range(EDGES_EXAMINED):
            if not ends:
                return
            u = lowest(ends)
            common = closed[u] & closed[v]
            if self.is_clique(common):
                yield common
                ends ^= ends & common  # skip the other ends in this clique
            else:
                ends ^= 1 << u

    def _has_private_edges(self, clique: int, v: int) -> bool:
        """Return whether each member has an edge that lies in no other maximal clique.

        Only a few of each member's lightest edges in the clique are tried. They must weigh the same
        as those of the member v, up to the noise.
        """
        residual, closed = self.residual, self.residual.closed
        weight = residual.lightest(v, clique)[0]
        for u in reversed(members(clique)):
            lightest, ends = residual.lightest(u, clique)
            if abs(lightest - weight) > residual.noise:
                return False
            if not any(closed[u] & closed[x] == clique for x in islice(each(ends), EDGES_EXAMINED)):
                return False
        return True

    def _maximal_clique(self, vertices: int) -> int:
        """Return a maximal clique within `vertices`, taking the highest degrees there first."""
        closed = self.residual.closed
        degrees = {v: (closed[v] & vertices).bit_count() for v in members(vertices)}
        for v in sorted(degrees, key=degrees.__getitem__, reverse=True):
            if vertices >> v & 1:  # v is still there: take it, and drop its non-neighbours
                vertices &= closed[v]
        return vertices
