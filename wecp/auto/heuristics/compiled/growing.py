"""The moves of decoding, which recovers cliques from widely varying weights.

A *column* is a clique with a weight. The moves dissolve columns, drop members, add members and
start new columns. They lower the cost that `leftovers` defines: roughly, the description length of
the weights that the columns leave uncovered. What a column or a member *saves* is the rise in that
cost if it were removed. Each column must also earn a fixed `fee`.

In the state `s`:

- `left` holds the uncovered weight of each *entry* (an edge or a vertex weight).
- `links` joins columns and vertices. `linked` lists a column's members, or a vertex's columns.
- `unused` is a stack of empty columns, of height `meters[UNUSED]`.
- `scratch` is a buffer for one list of vertices at a time.
- Vertex v's *row* is the span from `starts[v]` to `starts[v + 1]` of `neighbours` and `edges`.

`toggle` lets a vertex join or leave a column, and returns the change in cost. A vertex `fits` a
column if it is no member, and the entries that it would cover have the column's weight left.
"""

import math

import numpy as np

from wecp.auto.heuristics.compiled.leftovers import UNUSED, WORK, Leftovers, fits, repeats, toggle
from wecp.auto.heuristics.compiled.links import linked
from wecp.auto.heuristics.settings import (
    CLEAR_SAVING,
    JOINING_NOISE,
    JOINING_SLACK,
    MOST_UPHILL,
    UNIQUE_WEIGHT_TRIES,
)
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner

#: The steps of work that are charged for listing candidates, on top of one for each edge read.
WORK_PER_LISTING = 100


@compiled
def revise(
    s: Leftovers,
    columns: Array,
    fee: float,
    column_threshold: float,
    member_threshold: float,
    seed: int,
) -> None:
    """Dissolve some of the columns, drop some members of the others, and then grow those others.

    A column stays if it saves more than fee + column_threshold · draw, and is no fragment (see
    `_is_fragment`). A member stays if it saves more than member_threshold · draw − JOINING_SLACK,
    as it was allowed to cost that slack when it joined. Each draw is random, with mean 1.
    """
    np.random.seed(seed)
    # For a uniform x, -log(1 - x) is an exponential draw with mean 1.
    for column in columns:
        draw = -math.log(1 - np.random.random())
        saving_needed = fee + column_threshold * draw
        _dissolve(s, column, math.inf if _is_fragment(s, column) else saving_needed)
    for column in columns:
        for v in s.scratch[: _list_members(s, column)]:
            saving = toggle(s, v, column)  # v leaves
            draw = -math.log(1 - np.random.random())
            saving_needed = member_threshold * draw - JOINING_SLACK
            if saving > saving_needed:
                toggle(s, v, column)  # v comes back
        if s.links.size[column] == 1:  # a lone vertex covers no edge
            _dissolve(s, column, math.inf)
    for column in columns:
        if s.links.size[column]:
            _grow(s, column)


@compiled
def start_columns(s: Leftovers, edges: Array, tails: Array, heads: Array, fee: float) -> None:
    """Grow a column from each of these edges, and keep the column if it saves at least `fee`.

    The column takes the edge's whole uncovered weight. A true clique's weight tends to recur, so an
    edge is always tried if its weight `repeats` at either end, and otherwise only by chance.
    """
    for edge in edges:
        u, v = tails[edge], heads[edge]
        weight = s.left[edge]
        degree = min(s.starts[u + 1] - s.starts[u], s.starts[v + 1] - s.starts[v])
        if not weight or not s.meters[UNUSED]:  # the edge is covered, or no column is free
            continue
        # The chance is `UNIQUE_WEIGHT_TRIES` / degree.
        by_chance = np.random.random() * degree < UNIQUE_WEIGHT_TRIES
        if by_chance or repeats(s, u, weight) or repeats(s, v, weight):
            s.meters[UNUSED] -= 1
            column = s.unused[s.meters[UNUSED]]
            cost = fee
            s.weight[column] = weight
            for end in u, v:  # an end that does not fit rules the column out
                cost += toggle(s, end, column) if fits(s, end, column) else math.inf
            if cost == math.inf or cost + _grow(s, column) > 0:
                _dissolve(s, column, math.inf)


@inner
def _is_fragment(s: Leftovers, column: int) -> bool:
    """Whether the column overlaps twice or more with columns of its weight that are no smaller.

    Each member that it shares with each such column is one overlap. So `a b c` is a fragment beside
    `a b d e`, or beside both `a d e` and `b f g`. It likely keeps a larger clique from growing.
    """
    weight, size = s.weight[column], s.links.size[column]
    overlaps = 0
    for v in linked(s.links, column):
        for other in linked(s.links, v):
            if other != column and s.weight[other] == weight and s.links.size[other] >= size:
                overlaps += 1
    return overlaps > 1


@inner
def _list_members(s: Leftovers, column: int) -> int:
    """Copy a column's vertices to `scratch`, and return their number."""
    members = linked(s.links, column)
    for i in range(len(members)):
        s.scratch[i] = members[i]
    return len(members)


@inner
def _dissolve(s: Leftovers, column: int, saving_needed: float) -> None:
    """Give the column's weight back to its entries, unless it saves more than `saving_needed`.

    With `math.inf` for `saving_needed`, the column is always dissolved.
    """
    members = s.scratch[: _list_members(s, column)]
    saving = 0.0
    for v in members:
        saving += toggle(s, v, column)
    if saving > saving_needed:  # all members come back
        for v in members:
            toggle(s, v, column)
    else:
        s.unused[s.meters[UNUSED]] = column
        s.meters[UNUSED] += 1


@inner
def _grow(s: Leftovers, column: int) -> float:
    """Add vertices to the column, and return the change in cost.

    Each round prices the candidates by letting them join. Those that save more than `CLEAR_SAVING`
    stay. If none does, the cheapest joins, even if the cost then rises to as much as `MOST_UPHILL`
    above the best size's. At the end, the column shrinks back to its best size.
    """
    candidate_count = _list_candidates(s, column)
    total = 0.0  # the change in cost so far
    best_total, best_size = 0.0, s.links.size[column]
    while candidate_count:
        cheapest = -1  # no vertex yet
        cost_to_beat = best_total + MOST_UPHILL - total
        size_before = s.links.size[column]
        # The candidates that still fit, but have not joined, are packed to the front of `scratch`.
        count_before = candidate_count
        candidate_count = 0
        for v in s.scratch[:count_before]:
            if not fits(s, v, column):
                continue
            cost = toggle(s, v, column)
            if cost < -CLEAR_SAVING:
                total += cost
                continue
            toggle(s, v, column)  # v leaves again
            s.scratch[candidate_count] = v
            candidate_count += 1
            cost += JOINING_NOISE * (np.random.random() - 0.5)
            if cost < cost_to_beat:
                cheapest, cost_to_beat = v, cost
        if s.links.size[column] == size_before:  # no vertex saved enough to join at once
            if cheapest < 0:
                break
            total += toggle(s, cheapest, column)
        if total < best_total + JOINING_SLACK:  # a larger size wins even if it costs a little more
            best_total, best_size = total, s.links.size[column]
    # Members are listed in the order of joining, so this removes those that came after the best.
    for v in s.scratch[best_size : _list_members(s, column)]:
        toggle(s, v, column)
    return best_total


@inner
def _list_candidates(s: Leftovers, column: int) -> int:
    """List in `scratch` the vertices that might join the column, and return their number.

    They are the neighbours of the member of lowest degree, along edges that have at least the
    column's weight left.
    """
    # The span of the shortest row so far. It starts out longer than any row.
    first, last = 0, len(s.edges) + 1
    for v in linked(s.links, column):
        if s.starts[v + 1] - s.starts[v] < last - first:
            first, last = s.starts[v], s.starts[v + 1]
    count = 0
    for at in range(first, last):
        if s.left[s.edges[at]] >= s.weight[column]:
            s.scratch[count] = s.neighbours[at]
            count += 1
    s.meters[WORK] += last - first + WORK_PER_LISTING
    return count
