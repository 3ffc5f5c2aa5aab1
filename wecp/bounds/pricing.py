"""Exact pricing: the costliest cliques, when edges and vertices have integer prices of either sign.

This is a branch and bound, compiled with Numba, with a tree for each *root*: the first vertex of a
clique. A node has chosen some vertices, which cost `value`. A *candidate* is a vertex that could
join them. Its `gain` is its own price plus that of its edges to them, and its `hope` is the sum of
its positive prices to the other candidates. No clique below the node costs more than

    value + Σ max(gain + hope / 2, 0), over the candidates,

and the node is a leaf if that does not exceed the limit. The *trace* lists the nodes, so that the
search can be checked.

Of interchangeable twins, only the first is a root, and a branch that excludes one excludes all.
"""

from typing import NamedTuple

import numpy as np

from wecp.instance import Array, Instance, Vertices
from wecp.runtime.jit import compiled, inner
from wecp.structures.solutions import unpacked

NO_EDGE = np.iinfo(np.int64).min

#: In the trace, a leaf. Other entries name the candidate that is first taken and then left out.
LEAF = -1


class Work(NamedTuple):
    """The graph, scratch space for one root, and the output."""

    starts: Array  # [n + 1] the edges from v to later vertices are starts[v] to starts[v + 1],
    heads: Array  # [m] with these ends
    prices: Array  # [m] and prices
    own: Array  # [n] the price of a vertex
    leader: Array  # [n] the first vertex that this one can trade places with
    place: Array  # [n] where a vertex is among the root's later neighbours, or -1
    table: Array  # [c, c] the prices between those, or NO_EDGE
    # For each depth:
    chosen: Array  # [c + 1] the candidate that was taken to get deeper,
    value: Array  # [c + 1] the price of the clique so far,
    alive: Array  # [c + 1] the number of candidates,
    live: Array  # [c + 1, c] their places,
    gain: Array  # [c + 1, c] their gains,
    hope: Array  # [c + 1, c] and their positive prices to each other
    # The output:
    found: Array  # cliques, each as its length and its vertices
    trace: Array  # the nodes in the order of their visit
    finished: Array  # [n] whether a root's tree was searched to the end
    used: Array  # [3] how much of `found` and of `trace` is, or would be, filled; the work done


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
    nodes: int = 2**62,
    work: int = 2**62,
    every: bool = False,
    traced: int = 0,
    space: int = 2_000_000,
    largest: int = 2**62,
) -> Priced:
    """Search for cliques costlier than `limit`, with at most `nodes` a root and `work` steps in
    all.

    - `prices` has the edges' prices and then the vertices'.
    - `leader` maps each vertex to the first of its twins, which must have the same prices too.
    - `every` reports all cliques above the limit. Otherwise each root reports ever costlier ones.
    - `traced` is the most nodes of a trace. A longer one is not kept.
    - `space` is the length of the buffer for the cliques, each as its length and its vertices.
    - `largest` is the most vertices of a clique.
    """
    starts = instance.tails.searchsorted(np.arange(instance.n + 1))
    c = int(np.diff(starts).max(initial=0))  # the most candidates of any root

    def scratch(*shape: int) -> Array:
        return np.empty(shape, np.int64)

    w = Work(
        starts=starts,
        heads=np.ascontiguousarray(instance.heads),
        prices=prices[: instance.m],
        own=prices[instance.m :],
        leader=np.arange(instance.n) if leader is None else leader,
        place=np.full(instance.n, -1),
        table=scratch(c, c),
        chosen=scratch(c + 1),
        value=scratch(c + 1),
        alive=scratch(c + 1),
        live=scratch(c + 1, c),
        gain=scratch(c + 1, c),
        hope=scratch(c + 1, c),
        found=np.empty(space, np.int32),
        trace=np.empty(traced, np.int32),
        finished=np.zeros(instance.n, bool),
        used=np.zeros(3, np.int64),
    )
    costliest = _search(w, limit, nodes, work, every, largest)

    filled, visited, done = w.used.tolist()
    complete = bool(w.finished.all()) and not (every and filled > space)
    kept = w.trace[:visited] if complete and visited <= traced else None
    unfinished = np.flatnonzero(~w.finished)
    return Priced(unpacked(w.found[:filled]), costliest, complete, kept, done, unfinished)


@compiled
def _search(w: Work, limit: int, nodes: int, work: int, every: bool, largest: int) -> int:
    """Walk each root's tree, depth first, and return the costliest price seen, or `limit`."""
    costliest = limit
    for root in range(len(w.own)):
        if w.leader[root] != root:
            w.finished[root] = True
            continue
        _enter(w, root)
        bar = limit  # what a clique must exceed
        depth = 0
        left = nodes
        arrived = True  # whether the node is new, or is one that the walk has come back to
        while depth >= 0 and left and w.used[2] < work:
            left -= 1
            # Charge the work. A new node has had its hopes added up, which is quadratic.
            w.used[2] += 30 + w.alive[depth] * (w.alive[depth] // 4 if arrived else 3)
            if arrived and w.value[depth] > bar:
                _report(w, root, depth)
                costliest = max(costliest, w.value[depth])
                bar = limit if every else w.value[depth]
            at = _most_promising(w, depth, bar) if depth + 1 < largest else -1
            append(w.trace, w.used[1:], LEAF if at < 0 else w.live[depth, at])
            arrived = at >= 0
            if arrived:
                _branch(w, depth, at)
                _leave_out_twins(w, root, depth)
            depth += 1 if arrived else -1
        w.finished[root] = depth < 0
        if w.used[2] >= work or (every and w.used[0] > len(w.found)):
            break
    return costliest


@inner
def _enter(w: Work, root: int) -> None:
    """Set up depth 0, where the candidates are the root's later neighbours."""
    first, count = w.starts[root], w.starts[root + 1] - w.starts[root]
    for i in range(count):
        w.place[w.heads[first + i]] = i
        for j in range(count):
            w.table[i, j] = NO_EDGE
    for i in range(count):
        v = w.heads[first + i]
        w.live[0, i] = i
        w.gain[0, i] = w.prices[first + i] + w.own[v]
        for e in range(w.starts[v], w.starts[v + 1]):
            other = w.place[w.heads[e]]
            if other >= 0:
                w.table[i, other] = w.table[other, i] = w.prices[e]
    for i in range(count):
        w.place[w.heads[first + i]] = -1
    w.value[0] = w.own[root]
    w.alive[0] = count
    w.used[2] += 2 * count * count
    _add_up_hope(w.table, w.live[0], w.hope[0], count)


@inner
def _add_up_hope(table: Array, live: Array, hope: Array, count: int) -> None:
    """Set each candidate's hope to the sum of its positive prices to the other candidates."""
    for i in range(count):
        row = table[live[i]]
        total = 0
        for j in range(count):
            total += max(row[live[j]], 0)
        hope[i] = total


@inner
def _most_promising(w: Work, depth: int, bar: int) -> int:
    """Return the index of the candidate to branch on, or -1 if no clique below exceeds `bar`."""
    twice = 2 * w.value[depth]  # twice the bound, which keeps the halves whole
    best, most = -1, 0
    for i in range(w.alive[depth]):
        promise = 2 * w.gain[depth, i] + w.hope[depth, i]
        twice += max(promise, 0)
        if best < 0 or promise > most:
            best, most = i, promise
    return best if twice > 2 * bar else -1


@inner
def _branch(w: Work, depth: int, at: int) -> None:
    """Set up the child node that takes candidate `at`, and remove that candidate from this node."""
    live, gain, hope = w.live[depth], w.gain[depth], w.hope[depth]
    v = live[at]
    last = w.alive[depth] - 1
    w.chosen[depth] = v
    w.value[depth + 1] = w.value[depth] + gain[at]
    w.alive[depth] = last
    live[at], gain[at], hope[at] = live[last], gain[last], hope[last]
    count = 0
    for i in range(last):
        between = w.table[v, live[i]]
        if between != NO_EDGE:
            hope[i] -= max(between, 0)
            w.live[depth + 1, count] = live[i]
            w.gain[depth + 1, count] = gain[i] + between
            count += 1
    w.alive[depth + 1] = count
    _add_up_hope(w.table, w.live[depth + 1], w.hope[depth + 1], count)


@inner
def _leave_out_twins(w: Work, root: int, depth: int) -> None:
    """Leave out the twins of the chosen vertex too, since they give equally costly cliques."""
    live, gain, hope = w.live[depth], w.gain[depth], w.hope[depth]
    first = w.starts[root]
    leader = w.leader[w.heads[first + w.chosen[depth]]]
    for i in range(w.alive[depth] - 1, -1, -1):
        twin = live[i]
        if w.leader[w.heads[first + twin]] == leader:
            w.alive[depth] -= 1
            last = w.alive[depth]
            live[i], gain[i], hope[i] = live[last], gain[last], hope[last]
            for j in range(last):
                hope[j] -= max(w.table[twin, live[j]], 0)


@inner
def _report(w: Work, root: int, depth: int) -> None:
    """Append the present clique to `found`."""
    append(w.found, w.used, depth + 1)
    append(w.found, w.used, root)
    for level in range(depth):
        append(w.found, w.used, w.heads[w.starts[root] + w.chosen[level]])


@inner
def append(array: Array, used: Array, value: int) -> None:
    """Write `value` at `used[0]` if there is space, and count it anyway."""
    if used[0] < len(array):
        array[used[0]] = value
    used[0] += 1
