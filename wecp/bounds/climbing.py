"""Heuristic pricing: tabu search for costly cliques, for when the exact search must stop early.

A clique costs the sum of the prices of its edges and vertices. A *climb* is one run of the search
from a given clique. Each of its moves adds or removes one vertex.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wecp.bounds.pricing import append
from wecp.bounds.settings import CLIMBING_STEPS, TABU_STEPS
from wecp.instance import Array, Instance, Vertices
from wecp.runtime.jit import compiled, hot
from wecp.structures.solutions import memberships, unpacked

#: The indices of the two counters in `Climb.counters`. `append` advances the one at index 0.
FILLED, WORK = 0, 1

#: The fixed work charged for choosing a move. Looking at one vertex is one unit of work.
WORK_PER_MOVE = 20

#: `Climb.found` has this many places for each vertex of each starting clique.
OUTPUT_GROWTH = 4

#: It has this many places more. Cliques that still do not fit are lost.
OUTPUT_SPARE = 1000

#: Stands for the vertex to move when none may move.
NO_MOVE = -1

#: A gain below that of any move.
WORST_GAIN = -(2**62)


class Climb(NamedTuple):
    """The graph, the present clique, and the output.

    In a clique of `size` members, a vertex v can join exactly if `adjacent[v]` equals `size`. For a
    member, `adjacent[v]` is `size` - 1.
    """

    starts: Array  # [n + 1] v's neighbours are at starts[v] to starts[v + 1]
    neighbours: Array  # [2m]
    prices: Array  # [2m] the price of the edge to each of `neighbours`
    gain: Array  # [n] a vertex's own price, and that of its edges into the clique
    adjacent: Array  # [n] the number of those edges
    moved: Array  # [n] the step at which it last joined or left
    members: Array  # [n + 1] the clique, at the front; `_flip` writes one place past it
    best: Array  # [n] the costliest clique of this climb
    found: Array  # cliques, each as its length and its vertices
    counters: Array  # [2] at FILLED, the values appended to `found`, even if lost; and the WORK


def climbed(
    instance: Instance, prices: Array, limit: int, cliques: Sequence[Vertices]
) -> tuple[list[Vertices], int]:
    """Return the cliques found that cost more than `limit`, and the work done.

    It climbs from each of `cliques`, and each climb gives at most one clique, its costliest.
    `prices` has the edges' prices and then the vertices'.
    """
    starts, neighbours, edges = instance.rows
    vertices, _ = memberships(cliques)  # the cliques' vertices, one clique after another
    adjacent, moved, members, best = np.zeros((4, instance.n + 1), np.int64)
    c = Climb(
        starts,
        neighbours,
        prices=prices[edges],
        gain=prices[instance.m :].copy(),
        adjacent=adjacent,
        moved=moved,
        members=members,
        best=best,
        found=np.empty(OUTPUT_GROWTH * len(vertices) + OUTPUT_SPARE, np.int32),
        counters=np.zeros(2, np.int64),
    )
    _climb_all(c, vertices, np.array(list(map(len, cliques)), np.int64), limit)
    return unpacked(c.found[: c.counters[FILLED]]), int(c.counters[WORK])


@compiled
def _climb_all(c: Climb, vertices: Array, lengths: Array, limit: int) -> None:
    """Climb from each clique in turn, and append the best of each climb that beats `limit`.

    `vertices` has the cliques one after another, and `lengths` their sizes. A climb ends after
    `CLIMBING_STEPS` moves in a row that do not raise `best_cost`, which starts at `limit`.
    """
    at = 0  # where the next starting clique begins in `vertices`
    step = 0  # counts the moves of all climbs
    for length in lengths:
        # Build the starting clique.
        size = cost = 0
        for v in vertices[at : at + length]:
            cost += c.gain[v]
            size = _flip(c, v, size)
        at += length

        # Climb, and keep the costliest clique in `c.best`.
        best_cost = limit
        best_size = 0  # stays 0 unless a clique beats `limit`
        step += TABU_STEPS + 1  # no vertex is still tabu from the last climb
        stop_at = step + CLIMBING_STEPS
        while True:
            if cost > best_cost:
                best_cost, best_size = cost, size
                stop_at = step + CLIMBING_STEPS
                for i in range(size):
                    c.best[i] = c.members[i]
            v = _best_move(c, size, step - TABU_STEPS) if step < stop_at else NO_MOVE
            if v == NO_MOVE:
                break
            joins = c.adjacent[v] == size
            cost += c.gain[v] if joins else -c.gain[v]
            size = _flip(c, v, size)
            step += 1
            c.moved[v] = step

        # Empty the clique for the next climb, and write out the best one.
        while size:
            size = _flip(c, c.members[0], size)
        if best_size:
            append(c.found, c.counters, best_size)
        for v in c.best[:best_size]:
            append(c.found, c.counters, v)


@hot
def _best_move(c: Climb, size: int, tabu_after: int) -> int:
    """Return the vertex whose joining or leaving gains most, or `NO_MOVE` if none may move.

    A vertex is tabu if it last moved after step `tabu_after`. The clique has `size` members.
    """
    choice, choice_gain = NO_MOVE, WORST_GAIN
    # A vertex that can join is a neighbour of every member, so the shortest list of neighbours is
    # enough. That is `neighbours[first:last]`, which starts out longer than any list.
    first, last = 0, len(c.neighbours) + 1
    for v in c.members[:size]:
        degree = c.starts[v + 1] - c.starts[v]
        if degree < last - first:
            first, last = c.starts[v], c.starts[v + 1]
        # Try v leaving, unless it is the only member.
        if size > 1 and c.moved[v] <= tabu_after and -c.gain[v] > choice_gain:
            choice, choice_gain = v, -c.gain[v]
    for v in c.neighbours[first:last]:  # try v joining
        if c.adjacent[v] == size and c.moved[v] <= tabu_after and c.gain[v] > choice_gain:
            choice, choice_gain = v, c.gain[v]
    c.counters[WORK] += last - first + size + WORK_PER_MOVE
    return choice


@hot
def _flip(c: Climb, v: int, size: int) -> int:
    """Add v to the clique, or remove it if it is a member. Return the new size."""
    joins = c.adjacent[v] == size
    sign = 1 if joins else -1
    for at in range(c.starts[v], c.starts[v + 1]):
        c.gain[c.neighbours[at]] += sign * c.prices[at]
        c.adjacent[c.neighbours[at]] += sign
    c.counters[WORK] += c.starts[v + 1] - c.starts[v] + size
    for i in range(size):
        if c.members[i] == v:  # v leaves, and the last member takes its place
            c.members[i] = c.members[size - 1]
    c.members[size] = v  # if v has left, this place is past the end of the clique
    return size + sign
