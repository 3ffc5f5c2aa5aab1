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

#: The work charged for choosing a move, beside the vertices that are looked at.
WORK_A_MOVE = 20

#: The output has room for this many times the vertices of the starting cliques, and some to spare.
#: Cliques that do not fit are lost.
OUTPUT_GROWTH, OUTPUT_SPARE = 4, 1000


class Climb(NamedTuple):
    """The graph, the present clique, and the output.

    In a clique of `size` members, a vertex can join just if its `adjacent` equals `size`. That of a
    member is `size` - 1.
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
    counters: Array  # [2] at FILLED, how much of `found` is or would be filled; at WORK, the work


def climbed(
    instance: Instance, prices: Array, limit: int, cliques: Sequence[Vertices]
) -> tuple[list[Vertices], int]:
    """Climb from each of `cliques`. Return the best clique of each climb that beats `limit`, and
    the work done.

    `prices` has the edges' prices and then the vertices'.
    """
    starts, neighbours, edges = instance.rows
    vertices, _ = memberships(cliques)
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
    `CLIMBING_STEPS` moves without a record.
    """
    at, step = 0, 0
    for length in lengths:
        size = value = best_size = 0
        record = limit
        for v in vertices[at : at + length]:
            value += c.gain[v]
            size = _flip(c, v, size)
        at += length
        step += TABU_STEPS + 1  # no vertex is still tabu from the last climb
        stop_at = step + CLIMBING_STEPS
        while True:
            if value > record:
                record, best_size = value, size
                stop_at = step + CLIMBING_STEPS
                for i in range(size):
                    c.best[i] = c.members[i]
            v = _best_move(c, size, step - TABU_STEPS) if step < stop_at else -1
            if v < 0:
                break
            joins = c.adjacent[v] == size
            value += c.gain[v] if joins else -c.gain[v]
            size = _flip(c, v, size)
            step += 1
            c.moved[v] = step
        while size:  # empty the clique for the next climb
            size = _flip(c, c.members[0], size)
        if best_size:
            append(c.found, c.counters, best_size)
        for v in c.best[:best_size]:
            append(c.found, c.counters, v)


@hot
def _best_move(c: Climb, size: int, tabu_after: int) -> int:
    """Return the vertex whose joining or leaving gains most, or -1 if none may move.

    A vertex is tabu if it last moved after step `tabu_after`. The clique has `size` members.
    """
    choice, choice_gain = -1, -(2**62)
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
    c.counters[WORK] += last - first + size + WORK_A_MOVE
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
