"""Ruin and recreate under simulated annealing, compiled with Numba.

The state is a *draft*: weighted cliques that add up to the edges exactly. A move *ruins* (removes)
a few overlapping cliques, whose vertices are its *area*. It then covers their sum again with random
greedy cliques. Vertex weights are soft constraints: what a vertex lacks costs one-vertex cliques,
and any excess costs a penalty.

A move's *allowance* is the most that its new cliques may cost for the Metropolis rule to accept it.

A clique costs 1 − `EVENNESS`·log(size) for each unit of its weight. The small discount leads the
search across plateaus on which the number of cliques is constant. With `distinct`, a clique counts
once however heavy it is, so it has that cost only once.
"""

import math
from random import Random
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.settings import (
    EVENNESS,
    MOST_CELLS,
    MOST_DRAWN,
    MOST_RUINED,
    MOST_TEMPERATURE,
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
    """The search's state, called `s` below: the present draft and the move under way."""

    # The draft. Its cliques change only in `_accept`, but `lacking` follows a move step by step.
    draft: CliquePool
    order: Array  # [slots] the slots, with those in use first
    rank: Array  # [slots] the position of each slot in `order`
    through: Array  # [n, slots] the slots of the cliques through each vertex
    through_count: Array  # [n] the number of cliques through each vertex
    lacking: Array  # [n] a vertex's weight minus the weights of its cliques; negative for an excess
    penalty: Array  # [n] the cost of each unit of excess; 0 for a vertex without a weight
    # The move.
    made: CliquePool  # the move's new cliques
    ruined: Array  # [MOST_RUINED] the slots of the move's old cliques
    is_ruined: Array  # [slots]
    area: Array  # [n] the vertices of the ruined cliques
    in_area: Array  # [n]
    uncovered: Array  # [n, n] the ruined cliques' edge weights, less those of the new cliques
    degree: Array  # [n] each vertex's degree in `uncovered`
    # Scratch space for `_grow`.
    clique: Array  # [n] a clique that is being grown
    candidates: Array  # [n] the vertices that could join that clique
    inner_degree: Array  # [n] how many other candidates each candidate is adjacent to
    # The whole search.
    tally: Array  # [TALLY_LENGTH] the counters, in an array since a tuple's fields cannot change
    distinct: bool  # whether a clique counts once, whatever its weight


# Places in `tally`.
IN_USE = 0  # the number of cliques in the draft
RUINED = 1  # the number of cliques in `ruined`
AREA = 2  # the number of vertices in `area`
MADE = 3  # the number of cliques in `made`
WORK = 4  # the elementary steps so far
TALLY_LENGTH = 5

#: The steps that are charged to `WORK` for each move, besides those that loops count.
WORK_PER_MOVE = 300
#: The same for each measuring of a clique's overlap with the area.
WORK_PER_OVERLAP = 10
#: The same for each clique that is grown.
WORK_PER_GROWN_CLIQUE = 50

#: The most cliques that are sampled in order to choose one to ruin.
MOST_TRIES = 12
#: Added to an allowance, so that rounding does not reject a move that keeps the cost the same.
ROUNDING_SLACK = 1e-9
#: A move gives up when less than this is left of its allowance. With an `EVENNESS` of 0.03, only a
#: clique of many hundreds of vertices costs less.
CHEAPEST_CLIQUE = 0.8
#: The largest bonus for a forced clique (see `_grow`), as a multiple of the clique's size.
MOST_FORCED_BONUS = 3
#: The most noise that is added to a candidate's degree when a clique grows, in neighbours.
DEGREE_NOISE = 2
#: What `_recreate` returns if it gives up. It is below any cost, so the move is rejected.
GAVE_UP = -1.0
#: The length in bits of the seed for the compiled code's random generator.
SEED_BITS = 31


def recreated(instance: Instance, draft: Solution, work: int, random: Random) -> Solution:
    """Return the draft that about `work` elementary steps lead to from `draft`. It may be worse."""
    n = instance.n
    slots = 2 * len(draft) + MOST_RUINED
    if not draft or n * slots > MOST_CELLS:
        return draft

    def zeros(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    pool = CliquePool(zeros(slots, n), zeros(slots), zeros(slots))
    for slot, (vertices, weight) in enumerate(draft.items()):
        pool.vertices[slot, : len(vertices)] = vertices
        pool.size[slot], pool.weight[slot] = len(vertices), weight
    s = Rebuilding(
        pool,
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
        uncovered=zeros(n, n),
        degree=zeros(n),
        clique=zeros(n),
        candidates=zeros(n),
        inner_degree=zeros(n),
        tally=zeros(TALLY_LENGTH),
        distinct=instance.distinct,
    )
    heat = MOST_TEMPERATURE * random.random()
    _run(s, len(draft), heat, work, random.getrandbits(SEED_BITS))
    used_slots = s.order[: s.tally[IN_USE]]
    cliques = (
        (pool.vertices[slot, : pool.size[slot]].tolist(), int(pool.weight[slot]))
        for slot in used_slots
    )
    return gather(instance, cliques)


@compiled
def _run(s: Rebuilding, count: int, heat: float, work: int, seed: int) -> None:
    """Make moves while cooling from `heat` to zero, until about `work` steps are spent.

    The first `count` slots hold the cliques to start from.
    """
    np.random.seed(seed)
    for _ in range(count):
        _use_next_slot(s)
    while s.tally[WORK] < work and s.tally[IN_USE]:
        _ruin_some(s)
        temperature = heat * (1 - s.tally[WORK] / work)
        tolerated_rise = -temperature * math.log(1 - np.random.random())  # the Metropolis rule
        # The allowance is that rise, plus the old cost of the area's vertices and ruined cliques.
        allowance = _vertex_cost(s) + tolerated_rise + ROUNDING_SLACK
        for i in range(s.tally[RUINED]):
            allowance += _add_to_uncovered(s, s.draft, s.ruined[i], 1)
        # What the new cliques leave of it must pay the new cost of the area's vertices.
        unspent = _recreate(s, allowance)
        if unspent >= _vertex_cost(s):
            _accept(s)
        else:
            _reject(s)
        for i in range(s.tally[RUINED]):
            s.is_ruined[s.ruined[i]] = False
        for i in range(s.tally[AREA]):
            s.in_area[s.area[i]] = False
        s.tally[WORK] += WORK_PER_MOVE


@inner
def _below(limit: int) -> int:
    """Return a random integer from 0 to below `limit`."""
    return int(np.random.random() * limit)


@inner
def _ruin_some(s: Rebuilding) -> None:
    """Choose the cliques to ruin: one, some that overlap it, and perhaps small enclosed ones."""
    s.tally[RUINED] = s.tally[AREA] = s.tally[MADE] = 0

    # First, a random clique. One of its vertices is the centre of the move.
    _ruin(s, s.order[_below(s.tally[IN_USE])])
    centre = s.area[_below(s.tally[AREA])]

    # Second, a log-uniform number of cliques. Each is the best of `tries` samples, by the score
    # (vertices in the area)² / size. A sample is a random clique through the centre, with
    # `centre_chance`, or else through a random vertex of the area.
    centre_chance = np.random.random() - 0.5  # negative, and so never, in half the moves
    tries = 1 + _below(MOST_TRIES)
    for _ in range(int(MOST_DRAWN ** np.random.random())):
        best, best_score = -1, 0.0
        for _ in range(tries):
            v = centre if np.random.random() < centre_chance else s.area[_below(s.tally[AREA])]
            slot = s.through[v, _below(s.through_count[v])]
            score = 0.0 if s.is_ruined[slot] else _overlap(s, slot) ** 2 / s.draft.size[slot]
            if score > best_score:
                best, best_score = slot, score
        if best >= 0:
            _ruin(s, best)

    # Third, small cliques that lie wholly inside the area: all of them in a quarter of the moves,
    # and those through the centre in another quarter.
    quarter = _below(4)
    everywhere, only_at_centre = quarter == 0, quarter == 1
    if everywhere or only_at_centre:
        # The limit for "small" is log-uniform, from 3 vertices to twice those of the area.
        size_limit = int(2 * s.tally[AREA] ** np.random.random()) + 1
        for i in range(s.tally[AREA]):
            v = s.area[i]
            if only_at_centre and v != centre:
                continue
            for j in range(s.through_count[v]):
                slot = s.through[v, j]
                size = s.draft.size[slot]
                if size <= size_limit and not s.is_ruined[slot] and _overlap(s, slot) == size:
                    _ruin(s, slot)


@inner
def _overlap(s: Rebuilding, slot: int) -> int:
    """Return how many of a clique's vertices lie in the area."""
    shared = 0
    for i in range(s.draft.size[slot]):
        shared += s.in_area[s.draft.vertices[slot, i]]
    s.tally[WORK] += s.draft.size[slot] + WORK_PER_OVERLAP
    return shared


@inner
def _ruin(s: Rebuilding, slot: int) -> None:
    """Mark a clique as ruined and add its vertices to the area, unless `ruined` is full."""
    if s.tally[RUINED] == MOST_RUINED:
        return
    s.ruined[s.tally[RUINED]] = slot
    s.is_ruined[slot] = True
    s.tally[RUINED] += 1
    for i in range(s.draft.size[slot]):
        v = s.draft.vertices[slot, i]
        if not s.in_area[v]:
            s.area[s.tally[AREA]] = v
            s.in_area[v] = True
            s.tally[AREA] += 1


@inner
def _add_to_uncovered(s: Rebuilding, pool: CliquePool, slot: int, sign: int) -> float:
    """Add a clique to `uncovered`, or with `sign` -1 subtract it, and return the clique's cost.

    The arrays `degree` and `lacking` are kept in step.
    """
    vertices, size = pool.vertices[slot], pool.size[slot]
    change = sign * pool.weight[slot]
    for i in range(size):
        row = s.uncovered[vertices[i]]
        degree_change = 0
        for j in range(size):
            if i != j:
                degree_change += 1 if row[vertices[j]] == 0 else 0  # an edge appears
                degree_change -= 1 if row[vertices[j]] == -change else 0  # an edge drops to 0
                row[vertices[j]] += change
        s.degree[vertices[i]] += degree_change
        s.lacking[vertices[i]] += change
    s.tally[WORK] += size * size
    uses = 1 if s.distinct else pool.weight[slot]
    return float(uses * (1 - EVENNESS * math.log(size)))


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

    Return what remains of `allowance`, or `GAVE_UP` if the allowance or the slots run out first.
    """
    samples = 1 << _below(4)  # 1, 2, 4 or 8
    # A clique scores its size, with a bonus if it is forced (see `_grow`).
    forced_bonus = np.random.random() * MOST_FORCED_BONUS
    # A clique starts at the vertex of lowest degree among 1 + `extra_starts` random ones.
    extra_starts = _below(3) ** 2  # 0, 1 or 4
    free_slots = len(s.order) - s.tally[IN_USE] + s.tally[RUINED]
    live = s.tally[AREA]  # the first `live` vertices of the area may have uncovered edges
    while True:
        # Move the vertices that have no uncovered edge behind the `live` ones.
        i = 0
        while i < live:
            if s.degree[s.area[i]]:
                i += 1
            else:
                live -= 1
                s.area[i], s.area[live] = s.area[live], s.area[i]
        if not live:
            return allowance
        slot = s.tally[MADE]
        if allowance < CHEAPEST_CLIQUE or slot == min(MOST_RUINED, free_slots):
            return GAVE_UP

        # Grow `samples` cliques, and keep the best one in `slot` of the new cliques.
        best_score = 0.0
        for _ in range(samples):
            u = s.area[_below(live)]
            for _ in range(extra_starts):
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
        allowance -= _add_to_uncovered(s, s.made, slot, -1)


@inner
def _grow(s: Rebuilding, u: int, live: int) -> tuple[int, bool]:
    """Grow a maximal clique in `s.clique` from an edge at u, in the graph of uncovered edges.

    Return its size, and whether it is *forced*: the only maximal clique through that first edge.
    Only the first `live` vertices of the area have uncovered edges.
    """
    candidates, inner_degree, uncovered = s.candidates, s.inner_degree, s.uncovered
    # The first `count` places of `candidates` are in use. They start as the neighbours of u.
    count = 0
    for i in range(live):
        if uncovered[u, s.area[i]]:
            candidates[count] = s.area[i]
            count += 1

    # Choose the first edge (u, v): the lightest at u three times in four, and else a random one.
    v = candidates[_below(count)]
    start = _below(count)  # a random start breaks ties
    takes_lightest = _below(4) > 0
    if takes_lightest:
        for i in range(count):
            other = candidates[(start + i) % count]
            v = other if uncovered[u, other] < uncovered[u, v] else v

    s.clique[0] = u
    size = 1
    forced = True
    s.tally[WORK] += live + WORK_PER_GROWN_CLIQUE
    while v >= 0:  # v is the next vertex to join, or -1 when no candidate is left
        s.clique[size] = v
        size += 1

        # Keep only the candidates that are adjacent to v.
        old_count = count
        count = 0
        for i in range(old_count):
            if uncovered[v, candidates[i]]:
                candidates[count] = candidates[i]
                count += 1

        # Find each candidate's degree among the candidates.
        for i in range(count):
            row = uncovered[candidates[i]]
            neighbours = 0
            for j in range(count):
                neighbours += 1 if row[candidates[j]] > 0 else 0
            inner_degree[i] = neighbours
        s.tally[WORK] += count * count

        # Candidates that are adjacent to all other candidates join at once. The rest stay
        # candidates, and the one of highest degree, with noise, joins next.
        v, best_score = -1, -1.0
        old_count = count
        count = 0
        for i in range(old_count):
            adjacent_to_all = inner_degree[i] == old_count - 1
            if adjacent_to_all:
                s.clique[size] = candidates[i]
                size += 1
                continue
            forced = False
            candidates[count] = candidates[i]
            count += 1
            score = inner_degree[i] + DEGREE_NOISE * np.random.random()
            if score > best_score:
                v, best_score = candidates[i], score
    return size, forced


@inner
def _weight_for(s: Rebuilding, vertices: Array, size: int) -> int:
    """Return a weight for a new clique: usually that of its lightest edge, and sometimes less."""
    weight = s.uncovered[vertices[0], vertices[1]]
    for i in range(size):
        for j in range(i):
            weight = min(weight, s.uncovered[vertices[i], vertices[j]])
    # One time in three, a clique larger than an edge gets a random weight, if each use counts.
    takes_all = s.distinct or size == 2 or _below(3) > 0
    return int(weight if takes_all else 1 + _below(weight))


@inner
def _use_next_slot(s: Rebuilding) -> None:
    """Mark the first free slot as used, and list its clique at each of the clique's vertices."""
    slot = s.order[s.tally[IN_USE]]
    s.tally[IN_USE] += 1
    for i in range(s.draft.size[slot]):
        v = s.draft.vertices[slot, i]
        s.through[v, s.through_count[v]] = slot
        s.through_count[v] += 1


@inner
def _release(s: Rebuilding, slot: int) -> None:
    """Take a slot out of use."""
    for i in range(s.draft.size[slot]):
        v = s.draft.vertices[slot, i]
        # Find the slot in v's list, and overwrite it with the list's last item.
        at = 0
        while s.through[v, at] != slot:
            at += 1
        s.through_count[v] -= 1
        s.through[v, at] = s.through[v, s.through_count[v]]
        s.tally[WORK] += at
    s.tally[IN_USE] -= 1
    # In `order`, swap the slot with the last one in use, so that those in use still come first.
    old_rank, last_rank = s.rank[slot], s.tally[IN_USE]
    last_slot = s.order[last_rank]
    s.order[old_rank], s.rank[last_slot] = last_slot, old_rank
    s.order[last_rank], s.rank[slot] = slot, last_rank


@inner
def _accept(s: Rebuilding) -> None:
    """Put the move's new cliques in the place of its old ones."""
    for i in range(s.tally[RUINED]):
        _release(s, s.ruined[i])
    for new in range(s.tally[MADE]):
        slot = s.order[s.tally[IN_USE]]
        s.draft.size[slot], s.draft.weight[slot] = s.made.size[new], s.made.weight[new]
        for i in range(s.made.size[new]):
            s.draft.vertices[slot, i] = s.made.vertices[new, i]
        _use_next_slot(s)


@inner
def _reject(s: Rebuilding) -> None:
    """Undo the move's changes to `uncovered`, `degree` and `lacking`."""
    for new in range(s.tally[MADE]):
        _add_to_uncovered(s, s.made, new, 1)
    for i in range(s.tally[RUINED]):
        _add_to_uncovered(s, s.draft, s.ruined[i], -1)
