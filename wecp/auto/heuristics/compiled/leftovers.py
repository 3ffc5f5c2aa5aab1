"""The state and the cost of decoding, which recovers cliques from widely varying weights.

A *column* is a clique with a weight. The columns never exceed an *entry* of the weight matrix A,
which is an edge's weight or a vertex's. The cost is a description length of what they leave of A.
True cliques lower that cost, and false ones seldom do. It has these terms:

- Each non-zero entry that is left costs 1 in each of its rows. A row of A belongs to one vertex.
- Each different number in a row costs `novelty`, unless a column of that vertex has that weight.
- Each member of a column costs `member_fee`.
- A vertex with a weight pays `pressure`·log(1 + max(excess, 0) / `typical`). Its *excess* is the
  sum of what is left of its edges, minus what is left of its own weight.

For example, a row in which 5, 5 and 7 are left costs 3 for its entries and 2·`novelty` for its
numbers. If the vertex is in a column of weight 5, only the 7 is novel.
"""

import math
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.compiled.links import Links, has_space, link, linked, links_of, unlink
from wecp.auto.heuristics.compiled.tally import Tally, add, empty_tally
from wecp.auto.heuristics.settings import SPACE_PER_ENTRY
from wecp.instance import Array, Instance
from wecp.runtime.jit import compiled, hot, inner

#: What a column adds to the count of its weight in each member's row, where an entry adds 1. So a
#: count of `COLUMN` + 2 says that one column of the vertex and two entries have that number.
COLUMN = 2**31

#: The steps of work that `fits` charges for each member of the column.
WORK_PER_CHECK = 10

#: The steps of work that `toggle` charges for the vertex, and for each other member of the column.
WORK_PER_UPDATE = 40

# Places in `Leftovers.meters`: the steps so far, the height of the stack `unused`, and how many
# more memberships are allowed. Those are limited so that the hash table `numbers` cannot fill up.
WORK, UNUSED, SPARE_MEMBERS = range(3)


class Leftovers(NamedTuple):
    """The columns, and what they leave of A.

    Entry e < m is an edge, and entry m + v is vertex v. The last entry is always 0, and stands for
    every pair without an edge.
    """

    starts: Array  # these three hold A in compressed sparse rows, as `Instance.rows` does
    neighbours: Array
    edges: Array
    left: Array  # [m + n + 1] each entry of A, less its columns
    weighted: Array  # [n] whether the vertex has a weight
    excess: Array  # [n] the sum of a vertex's edges that is left, less its own entry
    numbers: Tally  # how often each row holds each number, by the key number·n + vertex
    links: Links  # the members of each column, and the columns of each vertex
    weight: Array  # [nodes] a column's weight; nodes are the n vertices and then the columns
    unused: Array  # a stack of the columns that are empty
    scratch: Array  # [n] working space for the callers
    meters: Array  # [3] the counters at `WORK`, `UNUSED` and `SPARE_MEMBERS`
    novelty: float
    member_fee: float
    pressure: float
    typical: float  # the lower quartile of the edge weights


def leftovers_of(
    instance: Instance, novelty: float, member_fee: float, pressure: float
) -> Leftovers:
    """Return the state with no columns, in which all of A is left."""
    n, m = instance.n, instance.m
    no_links = np.empty(0, np.int64)
    columns = m + n  # one for each entry
    nodes = n + columns
    row_places = 2 * m + n  # an edge lies in two rows, and a vertex's own entry in one
    most_members = row_places  # in all columns together
    s = Leftovers(
        *instance.rows,
        left=np.concatenate([instance.weights, instance.diagonal, [0]]),
        weighted=instance.diagonal > 0,
        excess=-instance.diagonal,
        numbers=empty_tally(row_places + most_members),
        links=links_of(nodes, no_links, no_links, SPACE_PER_ENTRY * row_places),
        weight=np.zeros(nodes, np.int64),
        unused=np.arange(nodes - 1, n - 1, -1),  # all columns, with the first, node n, on top
        scratch=np.zeros(n, np.int64),
        meters=np.array([0, columns, most_members]),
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
            _count_number(s, v, s.left[edge], 1)
            s.excess[v] += s.left[edge]
        _count_number(s, v, s.left[_entry(s, v, v)], 1)


@hot
def _entry(s: Leftovers, u: int, v: int) -> int:
    """Return the entry of the pair, or of the vertex if u = v. A non-edge gets the last entry."""
    if u == v:
        m = len(s.left) - 1 - len(s.weighted)
        return m + v
    low, high = s.starts[u], s.starts[u + 1]  # binary search for v among u's neighbours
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
def _count_number(s: Leftovers, v: int, number: int, change: int) -> float:
    """Add `change` to the count of a number in v's row. Return the change in the novelty cost."""
    if not number:
        return 0.0
    before = add(s.numbers.keys, s.numbers.counts, number * len(s.weighted) + v, change)
    # A number is novel if some entry of the row has it, and no column of v does.
    was_novel = 0 < before < COLUMN
    is_novel = 0 < before + change < COLUMN
    if is_novel == was_novel:
        return 0.0
    return s.novelty if is_novel else -s.novelty


@hot
def _change_excess(s: Leftovers, v: int, change: int) -> float:
    """Add `change` to v's excess, and return the change in the cost of that excess."""
    old, new = max(s.excess[v], 0), max(s.excess[v] + change, 0)
    s.excess[v] += change
    if not s.weighted[v] or old == new:
        return 0.0
    return s.pressure * math.log((s.typical + new) / (s.typical + old))


@inner
def repeats(s: Leftovers, v: int, number: int) -> bool:
    """Whether v's row holds the number more than once, or one of v's columns has that weight."""
    key = number * len(s.weighted) + v
    return add(s.numbers.keys, s.numbers.counts, key, 0) > 1  # adding 0 only reads the count


@inner
def fits(s: Leftovers, v: int, column: int) -> bool:
    """Whether v can join the column without exceeding an entry, or the space for memberships."""
    weight, size = s.weight[column], s.links.size[column]
    if s.weighted[v] and s.left[_entry(s, v, v)] < weight:
        return False
    for u in linked(s.links, column):
        s.meters[WORK] += WORK_PER_CHECK
        if u == v or s.left[_entry(s, v, u)] < weight:
            return False
    return s.meters[SPARE_MEMBERS] > 0 and has_space(s.links, s.links.size[v] + size)


@inner
def toggle(s: Leftovers, v: int, column: int) -> float:
    """Let v leave the column if it is a member, and else join it. Return the change in cost.

    Before a join, the caller must check that v `fits`.
    """
    sign = 1  # 1 for joining, and -1 for leaving
    for u in linked(s.links, column):
        if u == v:
            sign = -1
    if sign < 0:
        unlink(s.links, v, column)
    weight = s.weight[column]
    others = linked(s.links, column)

    # The membership costs its fee, and makes the column's weight a known number in v's row.
    cost = sign * s.member_fee + _count_number(s, v, weight, sign * COLUMN)

    # The weight comes off the entry (v, u) for each other member u, or goes back on. If v has a
    # vertex weight, one more round does the same for u = v.
    changed_entries = len(others) + 1 if s.weighted[v] else len(others)
    for i in range(changed_entries):
        u = others[i] if i < len(others) else v
        entry = _entry(s, v, u)
        old = s.left[entry]
        new = old - sign * weight
        s.left[entry] = new
        old_entry_cost, new_entry_cost = min(old, 1), min(new, 1)  # 1 unless the entry is zero
        for row in v, u:
            novelty = _count_number(s, row, old, -1) + _count_number(s, row, new, 1)
            cost += novelty + new_entry_cost - old_entry_cost
            if u == v:  # a vertex's own entry lies in only one row
                break

    # A join takes the weight off one edge of each other member. At v it comes off all those edges,
    # which lowers the excess, and off its own entry, which raises it.
    for u in others:
        cost += _change_excess(s, u, -sign * weight)
    cost += _change_excess(s, v, sign * weight * (1 - len(others)))

    if sign > 0:
        link(s.links, v, column)
    s.meters[SPARE_MEMBERS] -= sign
    s.meters[WORK] += WORK_PER_UPDATE * (len(others) + 1)
    return float(cost)
