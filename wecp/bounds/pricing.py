"""Exact pricing: the costliest cliques, when edges and vertices have integer prices of either sign.

A clique *costs* the sum of the prices of its edges and vertices. The search is a branch and bound,
compiled with Numba, with a tree for each *root*: the first vertex of a clique. A node has chosen
some vertices, which cost `value`. A *candidate* is a vertex that could join them. Its `gain` is its
own price plus that of its edges to them, and its `positive` is the sum of its positive prices to
the other candidates. Each edge between candidates counts half at either end, so no clique below the
node costs more than

    value + Σ max(gain + positive / 2, 0), over the candidates.

The node is a leaf if that does not exceed the limit. Otherwise one candidate is first taken and
then left out. The *trace* lists the nodes, so that the search can be checked.

A candidate's *place* is its position among the root's later neighbours, and is fixed for the tree.
Its *index* is its position in one node's list `live`, and changes as candidates are removed.

*Twins* are vertices that can trade places, prices included. Only the first of them is a root, and a
branch that leaves out one twin leaves out all those that are still candidates.
"""

from typing import NamedTuple

import numpy as np

from wecp.instance import Array, Instance, Vertices
from wecp.runtime.jit import compiled, inner
from wecp.structures.solutions import unpacked

#: In `PricingSearch.table`, a pair of vertices without an edge.
NO_EDGE = np.iinfo(np.int64).min

#: In the trace, a leaf. Any other entry is the place of the candidate that is first taken and then
#: left out.
LEAF = -1

#: In place of a candidate's index: there is none to branch on.
NO_BRANCH = -1

#: The counters in `PricingSearch.used`: the lengths that `found` and `trace` would have with
#: unlimited space, and the steps of work done. `FOUND` must be 0: see `append`.
FOUND, TRACED, WORK = range(3)

#: The work charged for each visit of a node, apart from that for its candidates.
WORK_PER_VISIT = 30
#: At a new node, this many ordered pairs of candidates are charged as one step of work.
PAIRS_PER_STEP = 4
#: The work charged for each candidate when the walk comes back to a node.
WORK_PER_CANDIDATE = 3
#: The work charged, on entering a root, for each ordered pair of its candidates.
WORK_PER_ROOT_PAIR = 2

#: A limit that is never reached.
UNLIMITED = 2**62


class PricingSearch(NamedTuple):
    """The graph, scratch space for one root of at most c candidates, and the output."""

    starts: Array  # [n + 1] the edges from v to later vertices are starts[v] to starts[v + 1],
    heads: Array  # [m] with these ends
    prices: Array  # [m] and prices
    vertex_prices: Array  # [n] the price of a vertex
    leader: Array  # [n] the first vertex that this one can trade places with
    place: Array  # [n] where a vertex is among the root's later neighbours, or -1
    table: Array  # [c, c] the prices between those, or NO_EDGE
    # For each depth:
    chosen: Array  # [c + 1] the place of the candidate that was taken to get deeper,
    value: Array  # [c + 1] the price of the clique so far,
    live_count: Array  # [c + 1] the number of candidates,
    live: Array  # [c + 1, c] their places,
    gain: Array  # [c + 1, c] their gains,
    positive: Array  # [c + 1, c] and their positive prices to each other
    # The output:
    found: Array  # cliques, each as its length and its vertices
    trace: Array  # the nodes in the order of their visit
    finished: Array  # [n] whether a root's tree was searched to the end
    used: Array  # [3] the counters FOUND, TRACED and WORK


class Priced(NamedTuple):
    """Cliques above the limit, and the costliest price seen (or the limit, if that is more).

    If `complete`, no clique is costlier. If there is a `trace`, it shows that.
    """

    cliques: list[Vertices]
    costliest: int
    complete: bool
    trace: Array | None
    work: int
    #: The roots whose trees were not searched to the end.
    unfinished: Array


def price(
    instance: Instance,
    prices: Array,
    limit: int,
    *,
    leader: Array | None = None,
    nodes: int = UNLIMITED,
    work: int = UNLIMITED,
    every: bool = False,
    traced: int = 0,
    space: int = 2_000_000,
    largest: int = UNLIMITED,
) -> Priced:
    """Search for cliques costlier than `limit`.

    - `prices` has the edges' prices and then the vertices'.
    - `leader` maps each vertex to the first of its twins, which must have the same prices too.
    - `nodes` is the most nodes to visit in each root's tree.
    - `work` is the most steps of work for the whole search.
    - `every` reports all cliques above the limit. Otherwise each root reports ever costlier ones.
      With `leader` too, it omits cliques that differ from a reported one only by twins.
    - `traced` is the length of the buffer for the trace. A longer trace is not returned.
    - `space` is the length of the buffer for the cliques, each as its length and its vertices.
    - `largest` is the most vertices of a clique.
    """
    # The edges are sorted by their smaller end, the tail.
    starts = instance.tails.searchsorted(np.arange(instance.n + 1))
    c = int(np.diff(starts).max(initial=0))  # the most candidates of any root

    def scratch(*shape: int) -> Array:
        return np.empty(shape, np.int64)

    s = PricingSearch(
        starts=starts,
        heads=np.ascontiguousarray(instance.heads),
        prices=prices[: instance.m],
        vertex_prices=prices[instance.m :],
        leader=np.arange(instance.n) if leader is None else leader,
        place=np.full(instance.n, -1),
        table=scratch(c, c),
        chosen=scratch(c + 1),
        value=scratch(c + 1),
        live_count=scratch(c + 1),
        live=scratch(c + 1, c),
        gain=scratch(c + 1, c),
        positive=scratch(c + 1, c),
        found=np.empty(space, np.int32),
        trace=np.empty(traced, np.int32),
        finished=np.zeros(instance.n, bool),
        used=np.zeros(3, np.int64),
    )
    costliest = _search(s, limit, nodes, work, every, largest)

    found_length, trace_length, work_done = s.used.tolist()
    cliques_are_missing = every and found_length > space
    complete = bool(s.finished.all()) and not cliques_are_missing
    trace = s.trace[:trace_length] if complete and trace_length <= traced else None
    unfinished = np.flatnonzero(~s.finished)
    cliques = unpacked(s.found[:found_length])
    return Priced(cliques, costliest, complete, trace, work_done, unfinished)


@compiled
def _search(s: PricingSearch, limit: int, nodes: int, work: int, every: bool, largest: int) -> int:
    """Walk each root's tree, depth first, and return the costliest price seen, or `limit`."""
    costliest = limit
    for root in range(len(s.vertex_prices)):
        if s.leader[root] != root:  # the tree of its first twin stands for its own
            s.finished[root] = True
            continue
        _enter(s, root)
        bar = limit  # what a clique must exceed: without `every`, the best from this root so far
        depth = 0
        nodes_left = nodes
        is_new_node = True  # false when the walk has come back to a node from its child
        while depth >= 0 and nodes_left and s.used[WORK] < work:
            nodes_left -= 1
            # Charge the work. At a new node, adding up `positive` was quadratic.
            candidates = s.live_count[depth]
            work_of_each = candidates // PAIRS_PER_STEP if is_new_node else WORK_PER_CANDIDATE
            s.used[WORK] += WORK_PER_VISIT + candidates * work_of_each
            if is_new_node and s.value[depth] > bar:
                _report(s, root, depth)
                costliest = max(costliest, s.value[depth])
                bar = limit if every else s.value[depth]
            clique_size = depth + 1  # the root, and one vertex for each level
            index = _most_promising(s, depth, bar) if clique_size < largest else NO_BRANCH
            append(s.trace, s.used[TRACED:], LEAF if index == NO_BRANCH else s.live[depth, index])
            if index == NO_BRANCH:  # go back to the parent, where the taken candidate is left out
                depth -= 1
                is_new_node = False
            else:
                _branch(s, depth, index)
                _leave_out_twins(s, root, depth)
                depth += 1
                is_new_node = True
        s.finished[root] = depth < 0
        cliques_are_missing = every and s.used[FOUND] > len(s.found)
        if s.used[WORK] >= work or cliques_are_missing:
            break
    return costliest


@inner
def _enter(s: PricingSearch, root: int) -> None:
    """Set up depth 0, where the candidates are the root's later neighbours."""
    first, count = s.starts[root], s.starts[root + 1] - s.starts[root]
    for i in range(count):
        s.place[s.heads[first + i]] = i
        for j in range(count):
            s.table[i, j] = NO_EDGE
    # List each candidate with its gain, and enter its edges to later candidates in the table.
    for i in range(count):
        v = s.heads[first + i]
        s.live[0, i] = i
        s.gain[0, i] = s.prices[first + i] + s.vertex_prices[v]
        for e in range(s.starts[v], s.starts[v + 1]):
            other = s.place[s.heads[e]]
            if other >= 0:
                s.table[i, other] = s.table[other, i] = s.prices[e]
    for i in range(count):  # clear `place` for the next root
        s.place[s.heads[first + i]] = -1
    s.value[0] = s.vertex_prices[root]
    s.live_count[0] = count
    s.used[WORK] += WORK_PER_ROOT_PAIR * count * count
    _add_up_positive(s.table, s.live[0], s.positive[0], count)


@inner
def _add_up_positive(table: Array, live: Array, positive: Array, count: int) -> None:
    """Set each candidate's `positive` to the sum of its positive prices to the other candidates."""
    for i in range(count):
        row = table[live[i]]
        total = 0
        for j in range(count):
            total += max(row[live[j]], 0)
        positive[i] = total


@inner
def _most_promising(s: PricingSearch, depth: int, bar: int) -> int:
    """Return the index of the candidate that adds most to the bound, to branch on it.

    Returns `NO_BRANCH` if there is none, or if the bound shows that no clique below exceeds `bar`.
    """
    twice_bound = 2 * s.value[depth]  # doubling keeps the halves whole
    best, most = NO_BRANCH, 0
    for i in range(s.live_count[depth]):
        twice_share = 2 * s.gain[depth, i] + s.positive[depth, i]
        twice_bound += max(twice_share, 0)
        if best == NO_BRANCH or twice_share > most:
            best, most = i, twice_share
    return best if twice_bound > 2 * bar else NO_BRANCH


@inner
def _branch(s: PricingSearch, depth: int, index: int) -> None:
    """Set up the child node that takes the candidate at `index`, and remove it from this node."""
    live, gain, positive = s.live[depth], s.gain[depth], s.positive[depth]
    place = live[index]
    last = s.live_count[depth] - 1
    s.chosen[depth] = place
    s.value[depth + 1] = s.value[depth] + gain[index]
    # Remove the candidate from this node, by moving the last one to its index.
    s.live_count[depth] = last
    live[index], gain[index], positive[index] = live[last], gain[last], positive[last]
    # Its neighbours lose it from their `positive` here, and are the candidates of the child.
    count = 0
    for i in range(last):
        between = s.table[place, live[i]]
        if between != NO_EDGE:
            positive[i] -= max(between, 0)
            s.live[depth + 1, count] = live[i]
            s.gain[depth + 1, count] = gain[i] + between
            count += 1
    s.live_count[depth + 1] = count
    _add_up_positive(s.table, s.live[depth + 1], s.positive[depth + 1], count)


@inner
def _leave_out_twins(s: PricingSearch, root: int, depth: int) -> None:
    """Remove the chosen vertex's twins from this node too, but not from its child.

    A clique with such a twin in place of the chosen vertex costs the same as one below the child.
    """
    live, gain, positive = s.live[depth], s.gain[depth], s.positive[depth]
    first = s.starts[root]
    leader = s.leader[s.heads[first + s.chosen[depth]]]
    for i in range(s.live_count[depth] - 1, -1, -1):
        place = live[i]
        if s.leader[s.heads[first + place]] == leader:
            s.live_count[depth] -= 1
            last = s.live_count[depth]
            live[i], gain[i], positive[i] = live[last], gain[last], positive[last]
            for j in range(last):
                positive[j] -= max(s.table[place, live[j]], 0)


@inner
def _report(s: PricingSearch, root: int, depth: int) -> None:
    """Append the present clique to `found`, as its length and then its vertices."""
    append(s.found, s.used, depth + 1)
    append(s.found, s.used, root)
    for level in range(depth):
        append(s.found, s.used, s.heads[s.starts[root] + s.chosen[level]])


@inner
def append(array: Array, used: Array, value: int) -> None:
    """Write `value` to `array[used[0]]` if there is space, and add 1 to `used[0]` in any case.

    Only the first element of `used` counts. So pass `s.used` to count in `FOUND`, and the view
    `s.used[TRACED:]` to count in `TRACED`.
    """
    if used[0] < len(array):
        array[used[0]] = value
    used[0] += 1
