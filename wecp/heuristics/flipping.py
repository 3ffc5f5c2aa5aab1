"""Simulated annealing on the entries of B, compiled with Numba.

A move puts a vertex into a clique, takes it out of one, or both. Entries of A may be missed in
either direction along the way, at a price. That crosses the barriers that stop `annealing` where
many cliques nest in a few heavy vertices.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wecp.instance import WILDCARD, Array, Instance
from wecp.runtime.jit import compiled

#: A vertex weight that is missed by one costs as much as this many edges.
DIAGONAL_PRICE = 6.0

#: The temperature at the end, and the prices of an excess that then drive it out.
COLD, FINAL_PRICES = 0.15, (2.0, 4.0, 8.0, 30.0, 1000.0)

#: How many of a vertex's cliques are tried as the one to leave.
TRIES = 6

IMPOSSIBLE = 1e9


class State(NamedTuple):
    """Columns in numbered slots, and how far they are from A."""

    left: Array  # [n, n] A minus B·Bᵀ
    price: Array  # [n, n] of a miss by one; 0 for a non-edge or a wildcard
    vertices: Array  # [slots, n] each column's vertices,
    size: Array  # [slots] and how many those are
    through: Array  # [n, slots] each vertex's columns,
    many: Array  # [n] and how many those are
    ends: Array  # [2m, 2] each edge in both directions
    random: Array  # [1] the generator's state


def flip(
    instance: Instance,
    start: Sequence[Sequence[int]],
    slots: int,
    heat: float,
    moves: int,
    seed: int,
) -> list[list[int]]:
    """At most `slots` cliques, annealed from `start`, that come close to A and rarely exceed it."""
    n, left = instance.n, instance.dense().astype(np.int32)
    price = (left > 0).astype(np.float32)
    np.fill_diagonal(price, DIAGONAL_PRICE * (instance.diagonal != WILDCARD))
    columns = np.zeros((slots, n), np.int32), np.zeros(slots, np.int64)
    rows = np.zeros((n, slots), np.int32), np.zeros(n, np.int64)
    ends = np.stack([instance.tails, instance.heads], 1)
    s = State(
        left, price, *columns, *rows, np.vstack([ends, ends[:, ::-1]]), np.array([seed], np.uint64)
    )
    for slot, clique in enumerate(start):
        for v in clique:
            _join(s, slot, v)
    _run(s, moves, heat, COLD, 1.0)
    for excess in FINAL_PRICES:
        _run(s, moves // 30, COLD, COLD, excess)
    return [s.vertices[slot, :size].tolist() for slot, size in enumerate(s.size) if size]


@compiled
def _run(s: State, moves: int, hot: float, cold: float, excess: float) -> None:
    """Cool from `hot` to `cold`. Too much of an entry costs `excess` times what too little does."""
    for move in range(moves):
        temperature = hot + (cold - hot) * move / moves
        allowance = -temperature * math.log((_below(s, 1 << 30) + 1) / (1 << 30))
        edge = _below(s, len(s.ends))
        u, v = s.ends[edge, 0], s.ends[edge, 1]
        if _below(s, 8):
            if s.many[u]:
                _try_joining(s, s.through[u, _below(s, s.many[u])], v, allowance, excess)
            continue
        slot = _below(s, len(s.size))
        if s.size[slot]:
            v = s.vertices[slot, _below(s, s.size[slot])]
            if _leaving(s, slot, v, excess) < allowance:
                _leave(s, slot, v)
        elif (
            1 + _more(s, u, v, excess) + _more(s, u, u, excess) + _more(s, v, v, excess) < allowance
        ):
            _join(s, slot, u)
            _join(s, slot, v)


@compiled
def _below(s: State, limit: int) -> int:
    """A random number below `limit`, from Knuth's linear congruential generator."""
    s.random[0] = s.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(s.random[0] >> np.uint64(33)) * limit >> 31)


@compiled
def _more(s: State, u: int, v: int, excess: float) -> float:
    """What one more clique through u and v costs."""
    return float(s.price[u, v] * (-1.0 if s.left[u, v] > 0 else excess))


@compiled
def _leaving(s: State, slot: int, v: int, excess: float) -> float:
    """What taking v out of a column costs."""
    cost, size = 0.0, s.size[slot]
    for i in range(size):
        u = s.vertices[slot, i]
        cost += s.price[v, u] * (1.0 if s.left[v, u] >= 0 else -excess)
    other = s.vertices[slot, 0] + s.vertices[slot, 1] - v if size == 2 else v
    return cost - (size == 1 or (size == 2 and not s.price[other, other]))


@compiled
def _try_joining(s: State, slot: int, v: int, allowance: float, excess: float) -> None:
    """Put v into a column if that costs little, alone or with its leaving another."""
    cost = _more(s, v, v, excess)
    for i in range(s.size[slot]):
        u = s.vertices[slot, i]
        if u == v or not s.price[v, u]:
            return
        cost += _more(s, v, u, excess)
    if cost < allowance:
        _join(s, slot, v)
        return
    _shift_row(s, slot, v, -1)
    best, least = -1, IMPOSSIBLE
    for _ in range(min(s.many[v], TRIES)):
        other = s.through[v, _below(s, s.many[v])]
        leaving = _leaving(s, other, v, excess)
        if leaving < least:
            best, least = other, leaving
    _shift_row(s, slot, v, 1)
    if cost + least < allowance:
        _join(s, slot, v)
        _leave(s, best, v)


@compiled
def _shift_row(s: State, slot: int, v: int, change: int) -> None:
    """Change v's row of `left` at v itself and at a column's vertices."""
    s.left[v, v] += change
    for i in range(s.size[slot]):
        s.left[v, s.vertices[slot, i]] += change


@compiled
def _shift(s: State, slot: int, v: int, change: int) -> None:
    _shift_row(s, slot, v, change)
    for i in range(s.size[slot]):
        s.left[s.vertices[slot, i], v] += change


@compiled
def _join(s: State, slot: int, v: int) -> None:
    _shift(s, slot, v, -1)
    s.vertices[slot, s.size[slot]], s.through[v, s.many[v]] = v, slot
    s.size[slot] += 1
    s.many[v] += 1


@compiled
def _leave(s: State, slot: int, v: int) -> None:
    """Take v out of a column, and with it a wildcard that would be left alone there."""
    while True:
        s.size[slot] -= 1
        s.many[v] -= 1
        _drop(s.vertices[slot], s.size[slot], v)
        _drop(s.through[v], s.many[v], slot)
        _shift(s, slot, v, 1)
        v = s.vertices[slot, 0]
        if s.size[slot] != 1 or s.price[v, v]:
            return


@compiled
def _drop(items: Array, last: int, item: int) -> None:
    at = 0
    while items[at] != item:
        at += 1
    items[at] = items[last]
