"""Peeling: subtract the cliques that the graph shows plainly, and see which show next.

Every clique through an edge lies among the edge's common neighbours. When those form a clique
themselves, it is likely part of a best solution. That is a guess and not a reduction: one wrong
step shatters a large clique into many small ones. So the best-attested cliques go first, and among
those the large ones, which are rarely seen by accident. Vertex weights are not looked at.
"""

import heapq
import time
from collections.abc import Iterator
from enum import IntEnum
from itertools import chain, islice

from wecp.auto.heuristics.settings import (
    FULL,
    LOOK_SECONDS,
    MOST_GUESSES,
    MOST_LOOKS_IF_FULL,
    PARTNERS,
    RUN_UP_AN_EDGE,
)
from wecp.instance import Instance
from wecp.runtime.deadline import NEVER, SECONDS_A_CLIQUE, Deadline, OutOfTime
from wecp.structures.bitsets import each, lowest, members
from wecp.structures.residual import Residual

Peeled = Iterator[tuple[list[int], int]]


class Evidence(IntEnum):
    """What speaks for a clique, the strongest first."""

    PRIVATE_VERTEX = 0  # a vertex has just these neighbours, all with one weight
    PRIVATE_EDGES = 1  # each member is on a lightest edge that has just these common neighbours
    NEIGHBOURHOOD = 2  # a vertex has just these neighbours
    EDGE = 3  # an edge has just these common neighbours
    MAXIMAL = 4  # nothing but that no vertex can join


def peel(
    instance: Instance, deadline: Deadline = NEVER, noise: int = 0, bold: bool = False
) -> Peeled:
    """Cliques with weights that add up to the edges. Raises `OutOfTime` if it must stop short.

    A `bold` peeling trusts any neighbourhood like a private vertex's, which suits hierarchies.
    """
    residual = Residual(instance, noise)
    clock = _Clock(residual, instance.m, deadline)
    by_evidence = _by_evidence(_Sighter(residual, bold), _most_guesses(instance), clock)
    for clique in chain(by_evidence, _in_haste(residual, clock)):
        clock.cliques += 1
        clock.pairs += len(clique[0]) ** 2 // 2
        yield clique


class _Clock:
    """A deadline that leaves time to verify and write each edge that is left as a clique.

    Peeling does not stop, though, if it has so far saved more of that time than it has taken.
    """

    def __init__(self, residual: Residual, edges: int, deadline: Deadline) -> None:
        self.residual = residual
        self.edges = edges
        self.deadline = deadline
        self.cliques = self.pairs = 0
        self.began = time.monotonic()
        self.next_look = LOOK_SECONDS

    def check(self) -> None:
        """Raise `OutOfTime` if peeling must stop now."""
        spent = time.monotonic() - self.began
        if spent <= self.next_look:
            return
        self.next_look = spent + LOOK_SECONDS
        if self.deadline.in_time_for(self.cliques + self.edges, self.pairs).left() != 0:
            return  # there is time even if no edge has gone, so they need not be counted
        size = self.cliques + self.residual.count_edges()
        saved = SECONDS_A_CLIQUE * (self.edges - size) + RUN_UP_AN_EDGE * self.edges
        if spent > saved and self.deadline.in_time_for(size, self.pairs).left() == 0:
            raise OutOfTime


def _most_guesses(instance: Instance) -> int:
    """Return how many cliques without evidence to try.

    Where nearly all pairs are edges, each guess changes every row, and is seldom right.
    """
    full = instance.m > FULL * instance.n**2 / 2
    return 1 + MOST_LOOKS_IF_FULL // instance.n if full else MOST_GUESSES


def _by_evidence(sighter: "_Sighter", most_guesses: int, clock: _Clock) -> Peeled:
    """Subtract and yield the best-attested clique, again and again, until too many were guesses."""
    residual, closed = sighter.residual, sighter.residual.closed
    # A vertex waits for the next look at it, or with the clique that the last look showed.
    queue = [(0, False, 0, v, 0, 0) for v, around in enumerate(closed) if around != 1 << v]
    changes = [0] * len(closed)  # to each vertex's row, which outdate its place in the queue
    guesses = 0
    while queue and guesses < most_guesses:
        evidence, seen, _, v, age, clique = heapq.heappop(queue)
        if age != changes[v]:
            continue
        clock.check()
        if not (seen and sighter.is_clique(clique)):
            evidence, clique = sighter.look(v, evidence)
            heapq.heappush(queue, (evidence, clique > 0, -clique.bit_count(), v, age, clique))
            continue
        vertices = members(clique)
        weight = residual.lightest_within(clique, v)
        residual.subtract(clique, weight)
        sighter.forget()
        if evidence == Evidence.MAXIMAL:
            guesses += 1
        yield vertices, weight
        for u in vertices:
            changes[u] += 1
            if closed[u] != 1 << u:
                heapq.heappush(queue, (0, False, 0, u, changes[u], 0))


def _in_haste(residual: Residual, clock: _Clock) -> Peeled:
    """Subtract and yield maximal cliques, vertex by vertex, until no edge is left."""
    closed = residual.closed
    for v in range(len(closed)):
        while candidates := closed[v] ^ 1 << v:
            clock.check()
            clique = 1 << v
            while candidates:
                u = candidates.bit_length() - 1
                clique |= 1 << u
                candidates = (candidates & closed[u]) ^ (1 << u)
            weight = residual.lightest_within(clique, v)
            residual.subtract(clique, weight)
            yield members(clique), weight


class _Sighter:
    """Looks for a clique at a vertex, with no more work than the evidence at hand calls for."""

    def __init__(self, residual: Residual, bold: bool = False) -> None:
        self.residual = residual
        self.bold = bold
        self.cliques: dict[int, bool] = {}
        self.private: dict[int, bool] = {}

    def forget(self) -> None:
        """Drop the answers from before a subtraction."""
        self.cliques.clear()
        self.private.clear()

    def is_clique(self, vertices: int) -> bool:
        known = self.cliques.get(vertices)
        if known is None:
            known = self.cliques[vertices] = self.residual.is_clique(vertices)
        return known

    def look(self, v: int, level: int) -> tuple[int, int]:
        """A clique at v with its evidence; or the level at which to look again, and 0."""
        around = self.residual.closed[v]
        ends = self.residual.lightest(v, around)[1]
        if level == Evidence.PRIVATE_VERTEX:
            private = (self.bold or ends | 1 << v == around) and self.is_clique(around)
            return (level, around) if private else (Evidence.PRIVATE_EDGES, 0)
        if level == Evidence.MAXIMAL:
            return level, self._grown(around & self.residual.closed[lowest(ends)])
        cliques = sorted(self._at_edges(v, ends), key=int.bit_count, reverse=True)
        for clique in cliques:
            if clique not in self.private:
                self.private[clique] = self._has_private_edges(clique, v)
            if self.private[clique]:
                return Evidence.PRIVATE_EDGES, clique
        if not cliques:
            return Evidence.MAXIMAL, 0
        return Evidence.NEIGHBOURHOOD if cliques[0] == around else Evidence.EDGE, cliques[0]

    def _at_edges(self, v: int, ends: int) -> Iterator[int]:
        """Yield the common neighbours of v and each of a few `ends`, where those form a clique."""
        closed = self.residual.closed
        for _ in range(PARTNERS):
            if not ends:
                return
            u = lowest(ends)
            common = closed[u] & closed[v]
            if self.is_clique(common):
                yield common
                ends ^= ends & common
            else:
                ends ^= 1 << u

    def _has_private_edges(self, clique: int, v: int) -> bool:
        """Return whether each member is on a lightest edge that lies in no other maximal clique."""
        residual, closed = self.residual, self.residual.closed
        weight = residual.lightest(v, clique)[0]
        for u in reversed(members(clique)):
            lightest, ends = residual.lightest(u, clique)
            if abs(lightest - weight) > residual.noise:
                return False
            if not any(closed[u] & closed[x] == clique for x in islice(each(ends), PARTNERS)):
                return False
        return True

    def _grown(self, vertices: int) -> int:
        """A maximal clique among `vertices`, taking those with the most neighbours there first."""
        closed = self.residual.closed
        links = {v: (closed[v] & vertices).bit_count() for v in members(vertices)}
        for v in sorted(links, key=links.__getitem__, reverse=True):
            if vertices >> v & 1:
                vertices &= closed[v]
        return vertices
