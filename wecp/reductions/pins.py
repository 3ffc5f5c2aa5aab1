"""Pins: edges of which no two fit in one clique. They fix columns of B, and give a lower bound.

A weighted vertex v takes part as the edge (v, v). Two edges fit in one clique exactly when both
ends of one are among the common neighbours of the other, which here include that edge's own ends.
Pins are taken greedily. An edge is *free* while it fits in a clique with none of the pins so far.

B is the 0/1 matrix of a solution, with a column for each clique. A problem's `pattern` is the graph
of the pairs that a clique may hold, with its edges sorted. `needs` has the fewest cliques that must
hold each of those m edges, and then each vertex. With `distinct` that is at most 1, since a clique
has a real weight and counts once.
"""

from collections.abc import Callable, Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from wecp.instance import Array, Solution
from wecp.ranged import Problem
from wecp.runtime.deadline import NEVER, Deadline
from wecp.structures.bitsets import (
    closed_neighbourhoods,
    members,
    neighbourhoods,
)
from wecp.structures.entries import needs_of
from wecp.structures.sparse import closed_sets, neighbour_sets

#: The most free edges that are sorted all together. If there are more, the greedy choice goes in
#: rounds, each of which sorts only a sample of them.
EDGES_PER_ROUND = 30_000

#: A sample has about `EDGES_PER_ROUND` divided by this many edges, shared evenly among the
#: vertices.
CROWDED_ROUND_DIVISOR = 4
#: However many the vertices are, each may put this many edges into a sample.
LEAST_QUOTA = 2


class Pin(NamedTuple):
    """An edge (u, v), and the number of `cliques` that it needs.

    `within` is the bitset of the vertices that those cliques can hold: u, v and their common
    neighbours.
    """

    u: int
    v: int
    cliques: int
    within: int


#: A sort key for the greedy choice, from an edge's numbers of common neighbours and of cliques.
Order = Callable[[int, int], tuple[float, ...]]
ORDERS: tuple[Order, ...] = (
    lambda common, cliques: (common, -cliques),  # the fewest common neighbours first
    lambda common, cliques: (common**2 / cliques,),  # the fewest pairs blocked for each clique
    lambda common, cliques: (-cliques, common),  # the most cliques first
)


def find_pins(
    instance: Problem,
    enough: int | None = None,
    solution: Solution | None = None,
    deadline: Deadline = NEVER,
) -> list[Pin]:
    """Return pins that need many cliques together: the best of a few greedy orders.

    It stops early once they need `enough`, and at the deadline. On a large graph, edges from the
    cliques of `solution` are tried first.
    """
    picker = _Picker(instance)
    # Suggest the edges among each clique's first three vertices. Where the vertices are sorted by
    # degree, as `pieces.split` leaves them, those have the lowest degrees, and so block few edges.
    hints = {pair for clique in solution or () for pair in combinations(clique[:3], 2)}
    best: list[Pin] = []
    for order in _orders(instance):
        best = max(best, picker.pick(order, hints, deadline), key=cliques_needed)
        if enough is not None and cliques_needed(best) >= enough:
            break
    return best


def sparse_pins(problem: Problem, deadline: Deadline = NEVER) -> list[Pin]:
    """Return pins as `find_pins` does, for a graph too sparse for bitsets. Each `within` is 0."""
    graph = problem.pattern
    needs = needs_of(problem)
    # The ends of the edges that need a clique, and then (v, v) for the vertices that do.
    every = np.arange(problem.n)
    us, vs = (np.append(ends, every)[needs > 0] for ends in (graph.tails, graph.heads))
    closed = closed_sets(graph.n, graph.tails, graph.heads)  # each vertex with its neighbours
    entries = zip(us.tolist(), vs.tolist(), needs[needs > 0].tolist(), strict=True)
    # Each candidate is its number of common neighbours, and the pin that it would be.
    candidates = [(len(closed[u] & closed[v]), Pin(u, v, cliques, 0)) for u, v, cliques in entries]
    best: list[Pin] = []
    for order in _orders(problem):
        candidates.sort(key=lambda candidate: order(candidate[0], candidate[1].cliques))
        free = neighbour_sets(graph.n, us, vs)  # for each vertex, the other ends of its free edges
        pins = []
        for _, pin in candidates:
            if pin.v in free[pin.u] and deadline.left() != 0:
                pins.append(pin)
                within = closed[pin.u] & closed[pin.v]
                for x in within:
                    free[x] -= within
        best = max(best, pins, key=cliques_needed)
    return best


def pins_among(instance: Problem, rows: Array) -> list[Pin]:
    """Return pins of the whole graph that have both ends among the ascending vertices `rows`."""
    closed = closed_neighbourhoods(instance.pattern)
    original = rows.tolist()
    pins = find_pins(instance.induced(rows))
    ends = ((original[pin.u], original[pin.v], pin.cliques) for pin in pins)
    return [Pin(u, v, cliques, closed[u] & closed[v]) for u, v, cliques in ends]


def cliques_needed(pins: Iterable[Pin]) -> int:
    """Return the number of cliques that `pins` need together, which is a lower bound."""
    return sum(pin.cliques for pin in pins)


def _orders(problem: Problem) -> tuple[Order, ...]:
    """Return the orders to try. They differ only if some edge needs several cliques."""
    return ORDERS[:1] if problem.distinct or problem.heaviest <= 1 else ORDERS


class _Picker:
    """The greedy choice of pins, on sets of vertices that are held as the bits of integers."""

    def __init__(self, problem: Problem) -> None:
        self.instance = instance = problem.pattern
        #: For each vertex, itself and its neighbours.
        self.closed = closed_neighbourhoods(instance)
        self.needs = needs_of(problem)
        #: The key u·n + v of each edge, ascending.
        self.keys = instance.tails * instance.n + instance.heads
        needy = self.needs[: instance.m] > 0
        if needy.all():  # the ends are all neighbours: the closed neighbourhood without v
            ends = [bits ^ (1 << v) for v, bits in enumerate(self.closed)]
        else:
            ends = neighbourhoods(instance.n, instance.tails[needy], instance.heads[needy])
        for v in np.flatnonzero(self.needs[instance.m :]).tolist():
            ends[v] |= 1 << v
        #: For each vertex, the other ends of its edges that need a clique; itself if it needs one.
        self.ends = ends

    def pick(self, order: Order, hints: set[tuple[int, int]], deadline: Deadline) -> list[Pin]:
        """Return pins, taken greedily in this order. On a large graph the `hints` go first."""
        free = self.ends.copy()  # for each vertex, the other ends of its free edges
        pins = []
        pairs = hints if hints and self.instance.m > EDGES_PER_ROUND else self._candidates(free)
        while pairs and deadline.left() != 0:
            for u, v, cliques in self._ranked(pairs, order):
                if free[u] >> v & 1:
                    within = self.closed[u] & self.closed[v]
                    pins.append(Pin(u, v, cliques, within))
                    for x in members(within):
                        free[x] ^= free[x] & within  # drop the edges inside `within`
            pairs = self._candidates(free)
        return pins

    def _candidates(self, free: list[int]) -> set[tuple[int, int]]:
        """Return the free edges to sort in the next round.

        If they are too many, each vertex gives only those to its neighbours of lowest degree.
        """
        with_free_edges = [u for u, ends in enumerate(free) if ends]
        # `free` has each edge at both of its ends.
        free_ends = sum(free[u].bit_count() for u in with_free_edges)
        if free_ends <= 2 * EDGES_PER_ROUND:
            quota = self.instance.n  # no vertex has more
        else:
            quota = max(
                LEAST_QUOTA, EDGES_PER_ROUND // CROWDED_ROUND_DIVISOR // len(with_free_edges)
            )
        degrees = self.instance.degrees
        pairs = set()
        for u in with_free_edges:
            ends = members(free[u])
            if len(ends) > quota:
                lowest_degrees = degrees[ends].argsort(kind="stable")[:quota]
                ends = np.take(ends, lowest_degrees).tolist()
            pairs.update([(u, v) if u < v else (v, u) for v in ends])
        return pairs

    def _ranked(self, pairs: set[tuple[int, int]], order: Order) -> list[tuple[int, int, int]]:
        """Return (u, v, cliques needed) for each of `pairs` that needs any, sorted by `order`."""
        instance, closed = self.instance, self.closed
        us, vs = np.array(sorted(pairs)).T
        # `needs` has the m edges first, and then each vertex, which comes here as (v, v).
        places = np.where(us == vs, instance.m + us, self.keys.searchsorted(us * instance.n + vs))
        edges = zip(us.tolist(), vs.tolist(), self.needs[places].tolist(), strict=True)

        def sort_key(edge: tuple[int, int, int]) -> tuple[float, ...]:
            u, v, cliques = edge
            return order((closed[u] & closed[v]).bit_count(), cliques)

        return sorted(((u, v, cliques) for u, v, cliques in edges if cliques), key=sort_key)
