"""Ruin and recreate under simulated annealing, compiled with Numba.

The state is a *draft*: weighted cliques that add up to the edges exactly. A move *ruins* (removes)
a few overlapping cliques, whose vertices are its *area*. It then covers their sum again with random
greedy cliques. Vertex weights are soft constraints: what a vertex lacks costs one-vertex cliques,
and any excess costs a penalty.

A move's *allowance* is the most that its new cliques may cost for the Metropolis rule to accept it.

A clique of s vertices costs 1 − `EVENNESS`·log(s) for each unit of its weight. With `distinct`, a
clique counts once however heavy it is, so it costs that only once.
"""

import math
from random import Random
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.settings import (
    EVENNESS,
    MOST_CELLS,
    MOST_DRAWN,
    MOST_HEAT,
    MOST_RUINED,
    PENALTY,
)
from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.runtime.jit import compiled, inner
from wecp.structures.drafts import lacking
from wecp.structures.solutions import gather


class CliquePool(NamedTuple):
    """Cliques in numbered slots."""

    vertices: Array  # [slots, n]
    size: Array  # [slots]
    weight: Array  # [slots]


class Rebuilding(NamedTuple):
    """The present draft and the move under way."""

    solution: CliquePool
    order: Array  # [slots] the slots, with those in use first
    rank: Array  # [slots] the position of each slot in `order`
    through: Array  # [n, slots] the slots of the cliques through each vertex
    through_count: Array  # [n] the number of cliques through each vertex
    lacking: Array  # [n] a vertex's weight minus the weights of its cliques; negative for an excess
    penalty: Array  # [n] the cost of each unit of excess; 0 for a vertex without a weight
    made: CliquePool  # the move's new cliques
    ruined: Array  # [MOST_RUINED] the slots of the move's old cliques
    is_ruined: Array  # [slots]
    area: Array  # [n] the vertices of the ruined cliques
    in_area: Array  # [n]
    left: Array  # [n, n] the edge weights of the ruined cliques that are yet to be covered again
    degree: Array  # [n] each vertex's degree in `left`
    clique: Array  # [n] a clique that is being grown
    candidates: Array  # [n] the vertices that could join that clique
    links: Array  # [n] how many other candidates each candidate is adjacent to
    tally: Array  # [5] see below
    distinct: bool  # whether a clique counts once, whatever its weight


# Places in `tally`, which counts used slots, ruined cliques, their vertices, new cliques and steps.
IN_USE, RUINED, AREA, MADE, WORK = range(5)


def recreated(instance: Instance, draft: Solution, work: int, random: Random) -> Solution:
    """Return the draft that about `work` elementary steps lead to from `draft`. It may be worse."""
    n = instance.n
    slots = 2 * len(draft) + MOST_RUINED
    if not draft or n * slots > MOST_CELLS:
        return draft

    def zeros(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    solution = CliquePool(zeros(slots, n), zeros(slots), zeros(slots))
    for slot, (vertices, weight) in enumerate(draft.items()):
        solution.vertices[slot, : len(vertices)] = vertices
        solution.size[slot], solution.weight[slot] = len(vertices), weight
    s = Rebuilding(
        solution,
        order=np.arange(slots),
        rank=np.arange(slots),
        through=zeros(n, slots),
        through_count=zeros(n),
        lacking=lacking(instance, draft).astype(np.int64),
        penalty=np.where(instance.diagonal == WILDCARD, 0.0, PENALTY),
        made=CliquePool(zeros(MOST_RUINED, n), zeros(MOST_RUINED), zeros(MOST_RUINED)),
        ruined=zeros(MOST_RUINED),
        is_ruined=zeros(slots),
        area=zeros(n),
        in_area=zeros(n),
        left=zeros(n, n),
        degree=zeros(n),
        clique=zeros(n),
        candidates=zeros(n),
        links=zeros(n),
        tally=zeros(5),
        distinct=instance.distinct,
    )
    heat = MOST_HEAT * random.random()
    _run(s, len(draft), heat, work, random.getrandbits(31))
    used = s.order[: s.tally[IN_USE]]
    cliques = (
        (solution.vertices[c, : solution.size[c]].tolist(), int(solution.weight[c])) for c in used
    )
    return gather(instance, cliques)


@compiled
def _run(s: Rebuilding, count: int, heat: float, work: int, seed: int) -> None:
    """Make moves while cooling from `heat` to zero, until about `work` steps are spent.

    The first `count` slots hold the cliques to start from.
    """
    np.random.seed(seed)
    for _ in range(count):
        _enlist(s)
    while s.tally[WORK] < work and s.tally[IN_USE]:
        _ruin_some(s)
        temperature = heat * (1 - s.tally[WORK] / work)
        # The allowance is the old cost of the area, plus a random Metropolis threshold.
        allowance = _vertex_cost(s) - temperature * math.log(1 - np.random.random()) + 1e-9
        for i in range(s.tally[RUINED]):
            allowance += _add_to_left(s, s.solution, s.ruined[i], 1)
        allowance = _recreate(s, allowance)
        if allowance >= _vertex_cost(s):  # never so if `_recreate` has failed
            _accept(s)
        else:
            _reject(s)
        for i in range(s.tally[RUINED]):
            s.is_ruined[s.ruined[i]] = False
        for i in range(s.tally[AREA]):
            s.in_area[s.area[i]] = False
        s.tally[WORK] += 300


@inner
def _below(limit: int) -> int:
    """Return a random integer from 0 to below `limit`."""
    return int(np.random.random() * limit)


@inner
def _ruin_some(s: Rebuilding) -> None:
    """Ruin a clique, some that overlap it, and perhaps the smaller ones that they enclose."""
    s.tally[RUINED] = s.tally[AREA] = s.tally[MADE] = 0
    _ruin(s, s.order[_below(s.tally[IN_USE])])
    centre = s.area[_below(s.tally[AREA])]
    around_centre = np.random.random() - 0.5  # the chance, if positive, to draw from the centre
    tries = 1 + _below(12)
    # Ruin a log-uniform number of cliques. Each overlaps the area most among `tries` samples.
    for _ in range(int(MOST_DRAWN ** np.random.random())):
        best, best_score = -1, 0.0
        for _ in range(tries):
            v = centre if np.random.random() < around_centre else s.area[_below(s.tally[AREA])]
            slot = s.through[v, _below(s.through_count[v])]
            score = 0.0 if s.is_ruined[slot] else _overlap(s, slot) ** 2 / s.solution.size[slot]
            if score > best_score:
                best, best_score = slot, score
        if best >= 0:
            _ruin(s, best)
    # In half the moves, also ruin small cliques that lie wholly inside the area: either all of
    # them, or only those through the centre.
    draw = _below(4)
    only_at_centre = draw == 1
    if draw < 2:
        largest = int(2 * s.tally[AREA] ** np.random.random()) + 1
        for i in range(s.tally[AREA]):
            v = s.area[i]
            if only_at_centre and v != centre:
                continue
            for j in range(s.through_count[v]):
                slot = s.through[v, j]
                size = s.solution.size[slot]
                if size <= largest and not s.is_ruined[slot] and _overlap(s, slot) == size:
                    _ruin(s, slot)


@inner
def _overlap(s: Rebuilding, slot: int) -> int:
    """Return how many of a clique's vertices lie in the area."""
    shared = 0
    for i in range(s.solution.size[slot]):
        shared += s.in_area[s.solution.vertices[slot, i]]
    s.tally[WORK] += s.solution.size[slot] + 10
    return shared


@inner
def _ruin(s: Rebuilding, slot: int) -> None:
    """Add a clique to the move, and its vertices to the area."""
    if s.tally[RUINED] == MOST_RUINED:
        return
    s.ruined[s.tally[RUINED]] = slot
    s.is_ruined[slot] = True
    s.tally[RUINED] += 1
    for i in range(s.solution.size[slot]):
        v = s.solution.vertices[slot, i]
        if not s.in_area[v]:
            s.area[s.tally[AREA]] = v
            s.in_area[v] = True
            s.tally[AREA] += 1


@inner
def _add_to_left(s: Rebuilding, pool: CliquePool, slot: int, sign: int) -> float:
    """Add a clique to what is left to cover, or with `sign` -1 take it off. Return its cost."""
    vertices, size = pool.vertices[slot], pool.size[slot]
    change = sign * pool.weight[slot]
    for i in range(size):
        row = s.left[vertices[i]]
        degree = 0
        for j in range(size):
            if i != j:
                degree += 1 if row[vertices[j]] == 0 else 0  # an edge appears
                degree -= 1 if row[vertices[j]] == -change else 0  # or goes
                row[vertices[j]] += change
        s.degree[vertices[i]] += degree
        s.lacking[vertices[i]] += change
    s.tally[WORK] += size * size
    return float((1 if s.distinct else pool.weight[slot]) * (1 - EVENNESS * math.log(size)))


@inner
def _vertex_cost(s: Rebuilding) -> float:
    """Return the cost of the area's vertex weights: excesses, and one-vertex cliques.

    With `distinct`, one clique makes up any lack, and an excess is charged only by its logarithm.
    """
    cost = 0.0
    for i in range(s.tally[AREA]):
        lack, penalty = s.lacking[s.area[i]], s.penalty[s.area[i]]
        if lack < 0:
            cost += penalty * (math.log1p(-lack) if s.distinct else -lack)
        elif lack > 0 and penalty:  # a vertex without a weight has no penalty, and lacks nothing
            cost += 1 if s.distinct else lack
    return cost


@inner
def _recreate(s: Rebuilding, allowance: float) -> float:
    """Cover the ruined edges, each time by the best of a few random cliques.

    Return what remains of `allowance`, or -1 if the allowance or the slots run out first.
    """
    samples = 1 << _below(4)
    # A clique scores its size, with a bonus if it is the only maximal one through its first edge.
    forced_bonus = np.random.random() * 3
    # A clique starts at the vertex of lowest degree among 1 + low_degree_bias² random ones.
    low_degree_bias = _below(3)
    free_slots = len(s.order) - s.tally[IN_USE] + s.tally[RUINED]
    live = s.tally[AREA]  # the first `live` vertices of the area may have edges left
    while True:
        i = 0
        while i < live:  # vertices with edges left come first
            if s.degree[s.area[i]]:
                i += 1
            else:
                live -= 1
                s.area[i], s.area[live] = s.area[live], s.area[i]
        if not live:
            return allowance
        slot = s.tally[MADE]
        # A clique costs a little under 1, so a lower allowance cannot pay for another.
        if allowance < 0.8 or slot == min(MOST_RUINED, free_slots):
            return -1.0
        best_score = 0.0
        for _ in range(samples):
            u = s.area[_below(live)]
            for _ in range(low_degree_bias * low_degree_bias):
                other = s.area[_below(live)]
                u = other if s.degree[other] < s.degree[u] else u
            size, forced = _grow(s, u, live)
            score = size * (1 + forced_bonus if forced else 1.0)
            if score > best_score:
                best_score = score
                s.made.size[slot] = size
                for i in range(size):
                    s.made.vertices[slot, i] = s.clique[i]
        s.made.weight[slot] = _weight_for(s, s.made.vertices[slot], s.made.size[slot])
        s.tally[MADE] += 1
        allowance -= _add_to_left(s, s.made, slot, -1)


@inner
def _grow(s: Rebuilding, u: int, live: int) -> tuple[int, bool]:
    """Grow a maximal clique in `s.clique` from a light edge at u, among the `live` vertices.

    Return its size, and whether it is the only maximal clique through that edge.
    """
    candidates, links, left = s.candidates, s.links, s.left
    count = 0
    for i in range(live):
        if left[u, s.area[i]]:
            candidates[count] = s.area[i]
            count += 1
    v = candidates[_below(count)]
    start = _below(count)
    if _below(4):  # mostly, take the lightest edge
        for i in range(count):
            other = candidates[(start + i) % count]
            v = other if left[u, other] < left[u, v] else v
    s.clique[0] = u
    size = 1
    forced = True
    s.tally[WORK] += live + 50
    while v >= 0:  # v is the next vertex to join, or -1 when no candidate is left
        s.clique[size] = v
        size += 1
        # Keep the candidates that are adjacent to v, and count the edges among them.
        before = count
        count = 0
        for i in range(before):
            if left[v, candidates[i]]:
                candidates[count] = candidates[i]
                count += 1
        for i in range(count):
            row = left[candidates[i]]
            linked = 0
            for j in range(count):
                linked += 1 if row[candidates[j]] > 0 else 0
            links[i] = linked
        s.tally[WORK] += count * count
        # Candidates that are adjacent to all other candidates join at once. Of the rest, the one
        # with the highest degree among the candidates, with noise, joins next.
        v, best = -1, -1.0
        before = count
        count = 0
        for i in range(before):
            if links[i] == before - 1:
                s.clique[size] = candidates[i]
                size += 1
                continue
            forced = False
            candidates[count] = candidates[i]
            count += 1
            score = links[i] + 2 * np.random.random()
            if score > best:
                v, best = candidates[i], score
    return size, forced


@inner
def _weight_for(s: Rebuilding, vertices: Array, size: int) -> int:
    """Return a weight for a new clique: usually that of its lightest edge, and sometimes less."""
    weight = s.left[vertices[0], vertices[1]]
    for i in range(size):
        for j in range(i):
            weight = min(weight, s.left[vertices[i], vertices[j]])
    # One time in three, a clique larger than an edge gets a random weight, if each use counts.
    takes_all = s.distinct or size == 2 or _below(3) > 0
    return int(weight if takes_all else 1 + _below(weight))


@inner
def _enlist(s: Rebuilding) -> None:
    """Mark the first free slot as used, and list its clique at each of the clique's vertices."""
    slot = s.order[s.tally[IN_USE]]
    s.tally[IN_USE] += 1
    for i in range(s.solution.size[slot]):
        v = s.solution.vertices[slot, i]
        s.through[v, s.through_count[v]] = slot
        s.through_count[v] += 1


@inner
def _release(s: Rebuilding, slot: int) -> None:
    """Take a slot out of use."""
    for i in range(s.solution.size[slot]):
        v = s.solution.vertices[slot, i]
        at = 0
        while s.through[v, at] != slot:
            at += 1
        s.through_count[v] -= 1
        s.through[v, at] = s.through[v, s.through_count[v]]
        s.tally[WORK] += at
    s.tally[IN_USE] -= 1
    last, at = s.order[s.tally[IN_USE]], s.rank[slot]
    s.order[at], s.rank[last] = last, at
    s.order[s.tally[IN_USE]], s.rank[slot] = slot, s.tally[IN_USE]


@inner
def _accept(s: Rebuilding) -> None:
    """Put the move's new cliques in the place of its old ones."""
    for i in range(s.tally[RUINED]):
        _release(s, s.ruined[i])
    for new in range(s.tally[MADE]):
        slot = s.order[s.tally[IN_USE]]
        s.solution.size[slot], s.solution.weight[slot] = s.made.size[new], s.made.weight[new]
        for i in range(s.made.size[new]):
            s.solution.vertices[slot, i] = s.made.vertices[new, i]
        _enlist(s)


@inner
def _reject(s: Rebuilding) -> None:
    """Undo the move's changes to the sums."""
    for new in range(s.tally[MADE]):
        _add_to_left(s, s.made, new, 1)
    for i in range(s.tally[RUINED]):
        _add_to_left(s, s.solution, s.ruined[i], -1)
