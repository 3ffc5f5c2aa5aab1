"""The compiled inner loops of community detection in a sparse graph.

`shared_weight` measures how alike the ends of each edge are, `move_vertices` improves a partition
into groups, `join` lets the groups overlap, and `rewire` makes a random graph to compare with.
"""

import math
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.compiled.tally import Tally, add
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner

#: Vertices move until none does, or for this many sweeps.
MOST_SWEEPS = 30

#: A gain up to this is taken for a rounding error.
ROUNDING = 1e-9


class Sparse(NamedTuple):
    """A CSR matrix: row v is the slice `starts[v] : starts[v + 1]` of `columns` and `values`."""

    starts: Array
    columns: Array
    values: Array


@compiled
def shared_weight(graph: Sparse, row: Array, shared: Array) -> None:
    """Write to `shared` the inner product of the matrix rows of each edge's two ends.

    An edge is listed at both ends. The product goes to the end with more neighbours, and 0 to the
    other. `row` is scratch space: a zero for each vertex.
    """
    starts, columns, values = graph
    for u in range(len(row)):
        degree = starts[u + 1] - starts[u]
        for at in range(starts[u], starts[u + 1]):
            row[columns[at]] = values[at]
        for at in range(starts[u], starts[u + 1]):
            v = columns[at]
            total = 0.0
            degree_of_v = starts[v + 1] - starts[v]
            if (degree_of_v, v) < (degree, u):  # u has more neighbours, or as many and is higher
                for other in range(starts[v], starts[v + 1]):
                    total += values[other] * row[columns[other]]
            shared[at] = total
        for at in range(starts[u], starts[u + 1]):
            row[columns[at]] = 0


@compiled
def move_vertices(
    graph: Sparse, sizes: Array, pair_cost: float, order: Array, label: Array, scratch: Array
) -> None:
    """Move each vertex in `order` to its best group, until none moves. v's group is `label[v]`.

    The objective is the constant Potts quality: the weight inside groups, less `pair_cost` for each
    pair inside. Vertex v stands for `sizes[v]` original vertices. The group n + v is kept free for
    v to be alone in. `scratch` is a [2, 2n] array of zeros.
    """
    starts, columns, values = graph
    n = len(sizes)
    group_size = scratch[0]  # in original vertices
    weight_to = scratch[1]  # the weight from the visited vertex to each group
    for v in range(n):
        group_size[label[v]] += sizes[v]
    for _ in range(MOST_SWEEPS):
        moved = False
        for v in order:
            current = label[v]
            group_size[current] -= sizes[v]
            for at in range(starts[v], starts[v + 1]):
                if columns[at] != v:
                    weight_to[label[columns[at]]] += values[at]
            # A group's gain is v's weight to it, less the cost of v's pairs with its members.
            cost_per_member = pair_cost * sizes[v]
            best = current
            best_gain = weight_to[current] - cost_per_member * group_size[current] + ROUNDING
            own_group = n + v
            if best_gain < 0 and not group_size[own_group]:  # being alone gains 0
                best, best_gain = own_group, 0.0
            for at in range(starts[v], starts[v + 1]):
                group = label[columns[at]]
                gain = weight_to[group] - cost_per_member * group_size[group]
                # Clear `weight_to` for the next vertex. If another edge leads to this group, it
                # finds a lower gain than this one, and so changes nothing.
                weight_to[group] = 0
                if gain > best_gain:
                    best, best_gain = group, gain
            label[v] = best
            moved = moved or best != current
            group_size[best] += sizes[v]
        if not moved:
            return


class Joining(NamedTuple):
    """The k current groups, the thresholds for membership, and scratch space for one vertex."""

    graph: Sparse
    groups_of: Sparse  # [n, k] the groups of each vertex
    members: Sparse  # [k, n] the vertices of each group
    density: Array  # [k] the mean weight of a pair in each group
    volume: Array  # [k] each group's share of the sum of all degrees
    bars: Array  # [3] the thresholds `JOIN`, `STAY` and `SURPRISE`
    met: Array  # [4, k] the current vertex's `WEIGHT`, `EDGES`, `DISCOUNTED` and `STATE` by group
    touched: Array  # [k] the groups that the current vertex has an edge to
    row: Array  # [n] the current vertex's weight to each other vertex
    explained_for: Array  # [n] holds v if this vertex is v, or is in a group that v has chosen
    found: Array  # [·, 2] the new memberships, as (vertex, group)


#: Indices into `bars`. A vertex's mean weight to a group's members must exceed the share `JOIN` of
#: the group's density to join it, and the share `STAY` to stay in it. To join, it also needs the
#: *surprise* `SURPRISE`, which is −ln of the chance of having as many edges to the group at random.
JOIN, STAY, SURPRISE = range(3)

#: Rows of `met`. For each group: the current vertex's weight and number of edges to the members
#: that still count, the number of members that are discounted, and the group's state. A member is
#: discounted if it is the current vertex, or lies in a group which that vertex has chosen.
WEIGHT, EDGES, DISCOUNTED, STATE = range(4)
#: The states: the vertex has no edge to the group, was not in it, was in it, or has now chosen it.
UNTOUCHED, WAS_OUT, WAS_IN, CHOSEN = range(4)


@compiled
def join(s: Joining) -> int:
    """Let each vertex choose its groups anew, greedily. Return the number of rows put in `found`.

    Once a vertex has chosen a group, its edges to that group are *explained*, and count for no
    other group.
    """
    count = 0
    for v in range(len(s.row)):
        candidates = _tally_groups(s, v)
        unexplained = s.graph.starts[v + 1] - s.graph.starts[v]
        while count < len(s.found):
            group = _best_group(s, candidates, unexplained)
            if group < 0:
                break
            s.found[count, 0], s.found[count, 1] = v, group
            s.met[STATE, group] = CHOSEN
            count += 1
            unexplained -= _explain(s, v, group)
        for group in s.touched[:candidates]:
            s.met[STATE, group] = UNTOUCHED
        for u in s.graph.columns[s.graph.starts[v] : s.graph.starts[v + 1]]:
            s.row[u] = 0
    return count


@inner
def _tally_groups(s: Joining, v: int) -> int:
    """Add up v's edges to each group in `s.met`, and return how many groups it has touched.

    Those groups are listed in `s.touched`, and v's weights are written to `s.row`.
    """
    starts, groups, _ = s.groups_of
    candidates = 0
    for at in range(s.graph.starts[v], s.graph.starts[v + 1]):
        u = s.graph.columns[at]
        s.row[u] = s.graph.values[at]
        for group in groups[starts[u] : starts[u + 1]]:
            if s.met[STATE, group] == UNTOUCHED:
                s.met[WEIGHT, group] = s.met[EDGES, group] = s.met[DISCOUNTED, group] = 0
                s.met[STATE, group] = WAS_OUT
                s.touched[candidates] = group
                candidates += 1
            s.met[WEIGHT, group] += s.row[u]
            s.met[EDGES, group] += 1
    s.explained_for[v] = v
    for group in groups[starts[v] : starts[v + 1]]:
        if s.met[STATE, group] == WAS_OUT:
            s.met[STATE, group] = WAS_IN
            s.met[DISCOUNTED, group] = 1  # v itself
    return candidates


@inner
def _best_group(s: Joining, candidates: int, unexplained: int) -> int:
    """Return the group that the current vertex gains most by, among those that admit it, or -1.

    `candidates` is the number of groups in `s.touched`, and `unexplained` the number of the
    vertex's edges that no chosen group explains. With `others` members that still count,

        gain = (the vertex's weight to those members) / density − bar · others,

    where `bar` is the share `STAY` if the vertex was in the group, and else the share `JOIN`.
    """
    best, best_gain = -1, ROUNDING
    for group in s.touched[:candidates]:
        edges = s.met[EDGES, group]
        was_member = s.met[STATE, group] == WAS_IN
        # Staying in a group takes one edge to it, and joining takes two.
        if s.met[STATE, group] == CHOSEN or edges < (1 if was_member else 2):
            continue
        others = s.members.starts[group + 1] - s.members.starts[group] - s.met[DISCOUNTED, group]
        bar = s.bars[STAY if was_member else JOIN]
        gain = s.met[WEIGHT, group] / s.density[group] - bar * others
        # At random, each of unexplained + 1 edges would reach the group with the chance `volume`.
        by_chance = (unexplained + 1) * s.volume[group]
        expected = min(by_chance, edges)  # so that fewer edges than that have a surprise of 0
        # Chernoff's bound on −ln P(X ≥ edges), for a Poisson count X with the mean `expected`.
        surprise = edges * math.log(edges / expected) - edges + expected
        if gain > best_gain and (was_member or surprise >= s.bars[SURPRISE]):
            best, best_gain = group, gain
    return best


@inner
def _explain(s: Joining, v: int, group: int) -> int:
    """Discount the members of a group that v has chosen from all its other candidate groups.

    Return the number of v's edges that this group newly explains.
    """
    starts, groups, _ = s.groups_of
    explained = 0
    for u in s.members.columns[s.members.starts[group] : s.members.starts[group + 1]]:
        if s.explained_for[u] != v:
            s.explained_for[u] = v
            edges = 1 if s.row[u] > 0 else 0
            explained += edges
            for other in groups[starts[u] : starts[u + 1]]:
                s.met[WEIGHT, other] -= s.row[u]
                s.met[EDGES, other] -= edges
                s.met[DISCOUNTED, other] += 1
    return explained


@compiled
def rewire(ends: Array, n: int, present: Tally, swaps: int, seed: int) -> None:
    """Try `swaps` times to turn random edges a-b and c-d of `ends` into a-d and c-b.

    A swap is skipped if it would make a loop or a parallel edge. `present` is an empty hash table
    for the edges. `add` changes an edge's count in it and returns the old count, so adding 0 looks
    an edge up.
    """
    np.random.seed(seed)
    keys, counts = present
    for e in range(len(ends)):
        add(keys, counts, _key(ends[e, 0], ends[e, 1], n), 1)
    for _ in range(swaps):
        e, f = int(len(ends) * np.random.random()), int(len(ends) * np.random.random())
        side = int(2 * np.random.random())
        a, b, c, d = ends[e, 0], ends[e, 1], ends[f, side], ends[f, 1 - side]
        if a in (c, d) or b in (c, d):
            continue
        makes_parallel = add(keys, counts, _key(a, d, n), 0) or add(keys, counts, _key(c, b, n), 0)
        if not makes_parallel:
            for u, v, change in (a, b, -1), (c, d, -1), (a, d, 1), (c, b, 1):
                add(keys, counts, _key(u, v, n), change)
            ends[e, 1], ends[f, 1 - side] = d, b


@inner
def _key(u: int, v: int, n: int) -> int:
    """Return the key of the edge u-v in the hash table, which is the same for v-u."""
    return min(u, v) * n + max(u, v)
