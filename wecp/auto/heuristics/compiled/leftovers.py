"""Weighted columns that fit under A, and how much it takes to write down what they leave.

Each entry that is left costs 1 in each of its rows. A number costs `novelty` more where it first
occurs in a row, unless it is the weight of one of that vertex's columns. Where weights vary widely,
true columns lower that cost and false ones seldom do.

A weighted vertex whose edges have more left than it has itself pays `pressure` times the logarithm
of that excess, which is measured in `typical` weights.
"""

import math
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.compiled.links import Links, has_space, link, linked, links_of, unlink
from wecp.auto.heuristics.compiled.tally import Tally, add, empty_tally
from wecp.auto.heuristics.settings import SPACE_AN_ENTRY
from wecp.instance import Array, Instance
from wecp.runtime.jit import compiled, hot, inner

#: In the tally of a row's numbers, a column's weight counts so many times.
COLUMN = 2**31


# Places in `Leftovers.meters`. The memberships are limited so that the tally cannot fill up.
WORK, UNUSED, SPARE_MEMBERS = range(3)


class Leftovers(NamedTuple):
    """Entry e < m is an edge, entry m + v is vertex v, and the last stands for all gaps."""

    starts: Array  # as in `Instance.rows`
    neighbours: Array
    edges: Array
    left: Array  # [m + n + 1] each entry of A, less its columns
    weighted: Array  # [n]
    excess: Array  # [n] the sum of a vertex's edges that is left, less its own entry
    numbers: Tally  # how often each row holds each number
    links: Links
    weight: Array  # [nodes] a column's weight
    unused: Array  # a stack of the columns that are empty
    scratch: Array  # [n]
    meters: Array
    novelty: float
    member_fee: float
    pressure: float
    typical: float


def leftovers_of(
    instance: Instance, novelty: float, member_fee: float, pressure: float
) -> Leftovers:
    """All of A, with no column yet."""
    n, m = instance.n, instance.m
    none = np.empty(0, np.int64)
    nodes = 2 * n + m
    entries = 2 * m + n
    s = Leftovers(
        *instance.rows,
        left=np.concatenate([instance.weights, instance.diagonal, [0]]),
        weighted=instance.diagonal > 0,
        excess=-instance.diagonal,
        numbers=empty_tally(2 * entries),
        links=links_of(nodes, none, none, SPACE_AN_ENTRY * entries),
        weight=np.zeros(nodes, np.int64),
        unused=np.arange(nodes - 1, n - 1, -1),
        scratch=np.zeros(n, np.int64),
        meters=np.array([0, nodes - n, entries]),
        novelty=novelty,
        member_fee=member_fee,
        pressure=pressure,
        typical=float(np.quantile(instance.weights, 0.25)) if m else 1.0,
    )
    _tally_rows(s)
    return s


@compiled
def _tally_rows(s: Leftovers) -> None:
    """Count the numbers of each row of A, and add up each vertex's excess."""
    for v in range(len(s.weighted)):
        for edge in s.edges[s.starts[v] : s.starts[v + 1]]:
            _note(s, v, s.left[edge], 1)
            s.excess[v] += s.left[edge]
        _note(s, v, s.left[_entry(s, v, v)], 1)


@hot
def _entry(s: Leftovers, u: int, v: int) -> int:
    """Return the entry of a vertex or a pair, by binary search, or that of all gaps."""
    if u == v:
        return len(s.left) - 1 - len(s.weighted) + v
    low, high = s.starts[u], s.starts[u + 1]
    while low < high:
        middle = (low + high) // 2
        if s.neighbours[middle] == v:
            return int(s.edges[middle])
        if s.neighbours[middle] < v:
            low = middle + 1
        else:
            high = middle
    return len(s.left) - 1


@hot
def _note(s: Leftovers, v: int, number: int, change: int) -> float:
    """Count a number into v's row or out of it. Returns how the cost of novelty changes."""
    if not number:
        return 0.0
    before = add(s.numbers.keys, s.numbers.counts, number * len(s.weighted) + v, change)
    was_novel = 0 < before < COLUMN
    is_novel = 0 < before + change < COLUMN
    if is_novel == was_novel:
        return 0.0
    return s.novelty if is_novel else -s.novelty


@hot
def _press(s: Leftovers, v: int, change: int) -> float:
    """Change v's excess. Returns how its cost changes."""
    old, new = max(s.excess[v], 0), max(s.excess[v] + change, 0)
    s.excess[v] += change
    if not s.weighted[v] or old == new:
        return 0.0
    return s.pressure * math.log((s.typical + new) / (s.typical + old))


@inner
def repeats(s: Leftovers, v: int, number: int) -> bool:
    """Whether v's row holds the number more than once."""
    return add(s.numbers.keys, s.numbers.counts, number * len(s.weighted) + v, 0) > 1


@inner
def fits(s: Leftovers, v: int, column: int) -> bool:
    """Whether v can join the column."""
    weight, size = s.weight[column], s.links.size[column]
    if s.weighted[v] and s.left[_entry(s, v, v)] < weight:
        return False
    for u in linked(s.links, column):
        s.meters[WORK] += 10
        if u == v or s.left[_entry(s, v, u)] < weight:
            return False
    return s.meters[SPARE_MEMBERS] > 0 and has_space(s.links, s.links.size[v] + size)


@inner
def toggle(s: Leftovers, v: int, column: int) -> float:
    """Let v leave the column or, if it `fits`, join it. Returns how the cost changes."""
    sign = 1
    for u in linked(s.links, column):
        if u == v:
            sign = -1
    if sign < 0:
        unlink(s.links, v, column)
    weight = s.weight[column]
    others = linked(s.links, column)
    cost = sign * s.member_fee + _note(s, v, weight, sign * COLUMN)
    entries = len(others) + 1 if s.weighted[v] else len(others)  # the last is its own
    for i in range(entries):
        u = others[i] if i < len(others) else v
        entry = _entry(s, v, u)
        old = s.left[entry]
        new = old - sign * weight
        s.left[entry] = new
        for row in v, u:
            cost += _note(s, row, old, -1) + _note(s, row, new, 1) + min(new, 1) - min(old, 1)
            if u == v:
                break
    for u in others:
        cost += _press(s, u, -sign * weight)
    cost += _press(s, v, sign * weight * (1 - len(others)))
    if sign > 0:
        link(s.links, v, column)
    s.meters[SPARE_MEMBERS] -= sign
    s.meters[WORK] += 40 * len(others) + 40
    return float(cost)
