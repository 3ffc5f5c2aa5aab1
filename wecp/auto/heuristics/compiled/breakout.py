"""A local search for problems with ranges of weights or limits on clique size. Compiled with Numba.

The search holds a fixed number of *columns*, each of which is a clique or empty. Each *entry* (a
pair or a vertex) must lie in a number of columns within its range. An entry out of its range is a
*fault*, and so is a clique that is too small.

Each step draws a fault, and makes the best move that brings it nearer to its range. A fault that no
move improves on gets a higher penalty weight, which breaks out of a local optimum (Morris, 1993).
Now and then all weights fade. When no fault is left, the clique that is cheapest to lose is
dropped, and the search goes on with one fewer. A move's *cost* is the change in the *penalty*: the
sum, over the faults, of their weight times their distance from their range.

The vertices are the *nodes* 0 to n - 1, and the columns are the nodes from n on. A fault is known
by its row of `Workspace.entries`: the m pairs that a clique may hold come first, and node x has row
m + x. A column's row holds the number of vertices that it lacks, with the range 0..0. *Work* is the
budget, and roughly counts the members of columns that are looked at.
"""

from collections.abc import Callable, Iterator
from random import Random
from typing import Any, NamedTuple, cast

import numpy as np

from wecp.auto.heuristics.compiled.links import (
    Links,
    columns_of,
    has_space,
    link,
    linked,
    links_of,
    unlink,
)
from wecp.auto.heuristics.settings import (
    COLUMNS_COMPARED,
    COLUMNS_TRIED,
    FADING_PERIODS,
    FEW_COLUMNS,
    FIRST_WEIGHT,
    TENURES,
    WORK_PER_REPORT,
)
from wecp.instance import Array, Solution, Vertices
from wecp.ranged import Ranged
from wecp.runtime.jit import compiled, hot, inner
from wecp.structures.solutions import gather, memberships

#: The fields of an entry: the number of cliques that hold it, the ends of its range, its penalty
#: weight, its place among the faults or -1, and its two vertices.
SUM, LOW, HIGH, WEIGHT, PLACE, ONE_END, OTHER_END = range(7)
ENTRY_FIELDS = OTHER_END + 1

#: The fields of a slot in a vertex's hash table: a neighbour, and the entry of the pair of the two.
#: Both are -1 in a free slot.
NEIGHBOUR, PAIR_ENTRY = range(2)

#: The fields of `Workspace.moved`: the column that a vertex has joined or left last, and the
#: step from which it may undo that.
LAST_COLUMN, TABU_UNTIL = range(2)

# The fields of `Workspace.tally`.
FAULTS = 0  # the number of entries that are out of range
WORK = 1  # the work that is left
STEP = 2  # the steps so far
COLUMNS = 3  # the columns that may be used
SMALLEST = 4  # the fewest vertices of a clique
LARGEST = 5  # the most vertices of a clique
SHRUNK = 6  # the column that has lost a vertex last
TENURE = 7  # a tabu lasts `LEAST_TENURE` steps, plus a random number below this
PERIOD = 8  # the steps between two fadings
TALLY_FIELDS = PERIOD + 1

#: The fields of `Workspace.move`: its cost, its column, and the vertices that join and leave.
#: -1 stands for no vertex.
COST, COLUMN, JOINS, ALSO_JOINS, LEAVES, ALSO_LEAVES = range(6)
MOVE_FIELDS = ALSO_LEAVES + 1

#: A value for `LEAVES` which means that all vertices leave the column.
EVERYONE = -2

#: Convert to a 64-bit integer. In compiled code, `int` leaves a narrow integer as it is.
wide = cast(Callable[[Any], int], np.int64)

#: The cost that stands for "no move found", above that of any real move.
INFINITE_COST = 2**60

#: The number of random low bits that are appended to a move's cost, to break ties.
TIE_BITS = 10

#: A move is tabu to undo for at least the step that makes it and the next one.
LEAST_TENURE = 2

#: The fixed work that is charged for each step of the search.
WORK_PER_STEP = 20

#: The fixed work that is charged for each try of a vertex in a column.
WORK_PER_JOIN = 4

#: A hash table has this many slots for each neighbour, before its length is rounded.
SLOTS_PER_NEIGHBOUR = 3

#: The spare cells in `Workspace.links` for each member of each starting clique.
SPACE_PER_MEMBER = 8

#: The spare cells in `Workspace.links` for each node.
SPACE_PER_NODE = 16


class Workspace(NamedTuple):
    """The state of the search, which the functions below take as `s`."""

    links: Links  # the columns of each vertex, and the vertices of each column
    entries: Array  # [m + n + k, 7] a row for each pair, vertex and column; see `SUM`
    slots: Array  # [n + 1] where each vertex's hash table begins; its length is a power of two
    table: Array  # [slots, 2] the hash tables, one after another; see `NEIGHBOUR`
    faults: Array  # the entries that are out of range
    moved: Array  # [n, 2] each vertex's last move; see `LAST_COLUMN`
    move: Array  # the best move that this step has found; see `COST`
    tally: Array  # counters and limits; see `FAULTS` and the fields after it


def searched(
    graph: Ranged, start: Solution, counts: range, work: int, random: Random
) -> Iterator[Solution]:
    """Yield ever smaller solutions whose number of cliques lies in `counts`.

    The search begins at the cliques of `start`, which may miss their ranges. It stops once it has
    spent about `work`.
    """
    if not counts:
        return
    fewest, most = counts[0], counts[-1]
    cliques = [clique for clique, times in start.items() for _ in range(int(times))]
    # The workspace is rebuilt whenever its lists run out of space.
    while work > 0 and fewest <= most:
        s = _workspace(graph, cliques, max(most, len(cliques)), work, random)
        _fill(s, graph.m)
        while fewest <= most and _search(s, graph.m, fewest, most, random.getrandbits(31)):
            columns = columns_of(s.links, graph.n).values()
            found = gather(graph.pattern, ((clique, 1) for clique in columns))
            yield found
            most = graph.size(found) - 1
        cliques = list(columns_of(s.links, graph.n).values())
        work = int(s.tally[WORK])


def _workspace(
    graph: Ranged, cliques: list[Vertices], k: int, work: int, random: Random
) -> Workspace:
    """Return a workspace of k columns that holds these cliques, with its sums yet to fill."""
    n, m = graph.n, graph.m
    every = np.arange(n)
    entries = np.zeros((m + n + k, ENTRY_FIELDS), np.int32)
    # `low` and `high` hold the m pairs and then the n vertices. A column's range stays 0..0.
    entries[: m + n, LOW] = graph.low
    entries[: m + n, HIGH] = np.minimum(graph.high, k)
    entries[:, WEIGHT] = FIRST_WEIGHT
    entries[:, PLACE] = -1
    entries[: m + n, ONE_END] = np.append(graph.tails, every)
    entries[: m + n, OTHER_END] = np.append(graph.heads, every)
    lengths = _table_lengths(graph)
    table = np.full((lengths.sum(), 2), -1, np.int32)
    vertices, owners = memberships(cliques)
    spare_space = SPACE_PER_MEMBER * len(vertices) + SPACE_PER_NODE * (n + k)
    links = links_of(n + k, vertices, n + owners, spare_space)
    tally = np.zeros(TALLY_FIELDS, np.int64)
    tally[WORK] = work
    tally[COLUMNS] = k
    tally[SMALLEST] = min(graph.min_size, n + 1)
    tally[LARGEST] = min(graph.max_size, n)
    tally[SHRUNK] = n  # the first column, until one shrinks
    tally[TENURE] = random.choice(TENURES)
    tally[PERIOD] = random.choice(FADING_PERIODS) * len(entries)
    return Workspace(
        links,
        entries,
        slots=np.append(0, lengths.cumsum()),
        table=table,
        faults=np.zeros(len(entries), np.int32),
        moved=np.zeros((n, 2), np.int64),
        move=np.zeros(MOVE_FIELDS, np.int64),
        tally=tally,
    )


def _table_lengths(graph: Ranged) -> Array:
    """Return the length of each vertex's hash table: a power of two that leaves a slot free."""
    wanted = np.minimum(SLOTS_PER_NEIGHBOUR * graph.pattern.degrees + 1, graph.n)
    exponents = np.ceil(np.log2(wanted)).astype(np.int64)
    lengths: Array = 2**exponents
    return lengths


@hot
def _random_below(limit: int) -> int:
    """Return a random integer from 0 to limit - 1, or 0 if the limit is 0."""
    return int(limit * np.random.random())


@hot
def _slot(s: Workspace, u: int, v: int) -> int:
    """Return the slot of v in u's hash table, or the free slot where v would go.

    The hash of v is its low bits, and collisions are resolved by linear probing.
    """
    first, mask = s.slots[u], s.slots[u + 1] - s.slots[u] - 1
    at = v & mask
    while s.table[first + at, NEIGHBOUR] != v and s.table[first + at, NEIGHBOUR] >= 0:
        at = (at + 1) & mask
    return int(first + at)


@hot
def _entry(s: Workspace, m: int, u: int, v: int) -> int:
    """Return the entry of a pair, or of a vertex if u = v; -1 if no clique may hold the pair."""
    return wide(m + u if u == v else s.table[_slot(s, u, v), PAIR_ENTRY])


@compiled
def _fill(s: Workspace, m: int) -> None:
    """Fill the hash tables, count the columns that hold each entry, and list the faults."""
    n = len(s.moved)
    for e in range(m):
        # The pair goes into the tables of both its ends. Those are adjacent fields, so an offset
        # of 1 swaps them.
        for offset in range(2):
            u, v = s.entries[e, ONE_END + offset], s.entries[e, OTHER_END - offset]
            at = _slot(s, u, v)
            s.table[at, NEIGHBOUR], s.table[at, PAIR_ENTRY] = v, e
    for column in range(n, len(s.links.size)):
        for u in linked(s.links, column):
            for v in linked(s.links, column):
                if u <= v:
                    s.entries[_entry(s, m, wide(u), wide(v)), SUM] += 1
        _update_shortfall(s, m, column)
    for e in range(m + n):
        _add(s, e, 0)  # changes no sum, but lists the entry if it is a fault


@hot
def _add(s: Workspace, e: int, change: int) -> None:
    """Change an entry's sum, and keep the list of faults up to date."""
    s.entries[e, SUM] += change
    is_fault = not s.entries[e, LOW] <= s.entries[e, SUM] <= s.entries[e, HIGH]
    place = s.entries[e, PLACE]
    if is_fault and place < 0:
        s.faults[s.tally[FAULTS]] = e
        s.entries[e, PLACE] = s.tally[FAULTS]
        s.tally[FAULTS] += 1
    elif place >= 0 and not is_fault:
        s.tally[FAULTS] -= 1
        last = s.faults[s.tally[FAULTS]]
        s.faults[place] = last
        s.entries[last, PLACE] = place
        s.entries[e, PLACE] = -1


@hot
def _shortfall(s: Workspace, size: int) -> int:
    """Return how many vertices a column of this size lacks. An empty one lacks none."""
    return int(max(s.tally[SMALLEST] - size, 0)) if size else 0


@hot
def _update_shortfall(s: Workspace, m: int, column: int) -> None:
    """Set a column's own entry to its shortfall, so that it is a fault unless that is 0."""
    _add(s, m + column, _shortfall(s, wide(s.links.size[column])) - s.entries[m + column, SUM])


@hot
def _cost(s: Workspace, e: int, change: int) -> int:
    """Return the change in the penalty if entry e gains (+1) or loses (-1) a clique."""
    total, low, high = s.entries[e, SUM], s.entries[e, LOW], s.entries[e, HIGH]
    # The factor is 1 if the entry moves away from its range, -1 if towards it, and else 0. It is
    # computed without branches, because this is the innermost loop.
    if change > 0:
        return int(s.entries[e, WEIGHT] * (int(total >= high) - int(total < low)))
    return int(s.entries[e, WEIGHT] * (int(total <= low) - int(total > high)))


@hot
def _resizing_cost(s: Workspace, m: int, column: int, change: int) -> int:
    """Return the change in the penalty for a small column, if its size changes by `change`."""
    size = wide(s.links.size[column])
    return int(s.entries[m + column, WEIGHT] * (_shortfall(s, size + change) - _shortfall(s, size)))


@hot
def _leaving_cost(s: Workspace, m: int, v: int, column: int) -> int:
    """Return the cost of v leaving the column, without the `_resizing_cost`."""
    cost = 0
    s.tally[WORK] -= s.links.size[column]
    for x in linked(s.links, column):
        cost += _cost(s, _entry(s, m, v, wide(x)), -1)
    return cost


@hot
def _first_member(s: Workspace, column: int) -> int:
    """Return a column's first vertex."""
    return wide(s.links.space[s.links.start[column]])


@hot
def _is_tabu(s: Workspace, v: int, column: int) -> bool:
    """Return whether v has joined or left this column too recently to undo that."""
    return bool(s.moved[v, LAST_COLUMN] == column and s.moved[v, TABU_UNTIL] > s.tally[STEP])


@hot
def _best_cost(s: Workspace) -> int:
    """Return the cost of the best move so far, without the bits that break ties."""
    return wide(s.move[COST] >> TIE_BITS)


@hot
def _offer(
    s: Workspace, cost: int, column: int, joins: int, also_joins: int, leaves: int, also_leaves: int
) -> None:
    """Keep this move if it is the best so far, breaking ties at random.

    Up to two vertices join the column, and up to two leave it. -1 stands for no vertex.
    """
    if cost <= _best_cost(s):
        with_tie_bits = (cost << TIE_BITS) + _random_below(2**TIE_BITS)
        if with_tie_bits < s.move[COST]:
            s.move[COST] = with_tie_bits
            s.move[COLUMN] = column
            s.move[JOINS], s.move[ALSO_JOINS] = joins, also_joins
            s.move[LEAVES], s.move[ALSO_LEAVES] = leaves, also_leaves


@inner
def _try_joining(s: Workspace, m: int, v: int, column: int, stays: int) -> None:
    """Offer the moves in which v joins the column.

    Members that may not share a clique with v must leave, and there may be at most two of them. If
    there are none, v may simply join, or replace any member other than `stays` (-1 for none).
    """
    size = wide(s.links.size[column])
    cost = _cost(s, m + v, 1)
    first, second = -1, -1  # the members that may not share a clique with v
    s.tally[WORK] -= size + WORK_PER_JOIN
    for member in linked(s.links, column):
        x = wide(member)
        e = _entry(s, m, v, x)
        if x == v:  # it is a member already
            return
        if e >= 0:
            cost += _cost(s, e, 1)
        elif second >= 0 or _is_tabu(s, x, column):  # a third one, or one that may not leave
            return
        elif first < 0:
            first = x
        else:
            second = x
    if _is_tabu(s, v, column):
        return
    if second >= 0:  # v replaces two members
        # The pair of the two is part of both their leaving costs.
        counted_twice = _cost(s, _entry(s, m, first, second), -1)
        cost += _leaving_cost(s, m, first, column) + _leaving_cost(s, m, second, column)
        cost += _resizing_cost(s, m, column, -1) - counted_twice
        _offer(s, cost, column, v, -1, first, second)
        return
    if first >= 0:  # v replaces one
        _offer(s, cost + _leaving_cost(s, m, first, column), column, v, -1, first, -1)
        return
    if size < s.tally[LARGEST]:
        _offer(s, cost + _resizing_cost(s, m, column, 1), column, v, -1, -1, -1)
    # v may replace x if their pair would raise the cost, or if the column is full.
    for member in linked(s.links, column):
        x = wide(member)
        pair_cost = _cost(s, _entry(s, m, v, x), 1)
        worth_replacing = pair_cost > 0 or size == s.tally[LARGEST]
        if x != stays and worth_replacing and not _is_tabu(s, x, column):
            _offer(s, cost - pair_cost + _leaving_cost(s, m, x, column), column, v, -1, x, -1)


@inner
def _emptying_cost(s: Workspace, m: int, column: int, enough: int) -> int:
    """Return the cost of emptying a column. The sum stops early once it exceeds `enough`."""
    cost = 0
    size = wide(s.links.size[column])
    for u in linked(s.links, column):
        s.tally[WORK] -= size
        for v in linked(s.links, column):
            if u <= v:
                cost += _cost(s, _entry(s, m, wide(u), wide(v)), -1)
        if cost > enough:
            break
    return cost + _resizing_cost(s, m, column, -size)


@inner
def _try_refilling(s: Workspace, m: int, e: int) -> None:
    """Offer moves that empty a column and put only the ends of entry e in it.

    The columns tried are the one that shrank last, and a few random ones.
    """
    n = len(s.moved)
    u, v = wide(s.entries[e, ONE_END]), wide(s.entries[e, OTHER_END])
    joining_cost = _cost(s, e, 1)
    if u != v:
        joining_cost += _cost(s, m + u, 1) + _cost(s, m + v, 1)
    for attempt in range(COLUMNS_TRIED):
        column = s.tally[SHRUNK] if attempt == 0 else n + _random_below(s.tally[COLUMNS])
        if column < n + s.tally[COLUMNS]:  # the one that shrank last may have been dropped
            cost = joining_cost + s.entries[m + column, WEIGHT] * _shortfall(s, 1 if u == v else 2)
            cost += _emptying_cost(s, m, column, _best_cost(s) - cost)
            _offer(s, cost, column, u, v if u != v else -1, EVERYONE, -1)


@inner
def _try_leaving(s: Workspace, m: int, v: int, column: int) -> None:
    """Offer the move in which v leaves the column, unless that is tabu."""
    if not _is_tabu(s, v, column):
        cost = _leaving_cost(s, m, v, column) + _resizing_cost(s, m, column, -1)
        _offer(s, cost, column, -1, -1, v, -1)


@inner
def _try_cliques_of(s: Workspace, m: int, host: int, guest: int) -> None:
    """Offer the moves in which `guest` joins a clique of `host`, and `host` stays."""
    for column in linked(s.links, host):
        _try_joining(s, m, guest, wide(column), host)


@hot
def _random_neighbour(s: Workspace, v: int) -> int:
    """Return the first neighbour at or after a random slot of v's hash table, or else v."""
    first, length = s.slots[v], s.slots[v + 1] - s.slots[v]
    drawn = _random_below(length)
    for offset in range(length):
        neighbour = s.table[first + (drawn + offset) % length, NEIGHBOUR]
        if neighbour >= 0:
            return wide(neighbour)
    return v


@inner
def _try_repairs(s: Workspace, m: int, e: int) -> None:
    """Offer the moves that bring an entry nearer to its range."""
    n = len(s.moved)
    u, v = wide(s.entries[e, ONE_END]), wide(s.entries[e, OTHER_END])
    if e >= m + n:  # a column is too small: empty it, or add a neighbour of its first vertex
        small_column = e - m
        cost = _emptying_cost(s, m, small_column, INFINITE_COST)
        _offer(s, cost, small_column, -1, -1, EVERYONE, -1)
        u = _first_member(s, small_column)
        for at in range(s.slots[u], s.slots[u + 1]):
            if s.table[at, NEIGHBOUR] >= 0:
                _try_joining(s, m, wide(s.table[at, NEIGHBOUR]), small_column, -1)
    elif s.entries[e, SUM] > s.entries[e, HIGH]:  # too many cliques hold the entry
        # Either end may leave a column that holds both.
        for column in linked(s.links, u):
            for x in linked(s.links, column):
                if x == v:
                    _try_leaving(s, m, u, wide(column))
                    _try_leaving(s, m, v, wide(column))
    else:  # too few do
        # Each end of a pair tries the cliques of the other. A vertex tries those of two neighbours.
        is_pair = e < m
        _try_cliques_of(s, m, u if is_pair else _random_neighbour(s, v), v)
        _try_cliques_of(s, m, v if is_pair else _random_neighbour(s, u), u)
        _try_refilling(s, m, e)


@inner
def _toggle(s: Workspace, m: int, v: int, column: int, change: int) -> None:
    """Let v join the column if `change` is 1, or leave it if -1, and make the way back tabu."""
    if change > 0:
        link(s.links, v, column)
    for x in linked(s.links, column):
        _add(s, _entry(s, m, v, wide(x)), change)
    if change < 0:
        unlink(s.links, v, column)
        s.tally[SHRUNK] = column
    _update_shortfall(s, m, column)
    s.moved[v, LAST_COLUMN] = column
    extra_tenure = _random_below(s.tally[TENURE])
    s.moved[v, TABU_UNTIL] = s.tally[STEP] + LEAST_TENURE + extra_tenure


@inner
def _make_move(s: Workspace, m: int) -> None:
    """Make the best move that was offered."""
    column = s.move[COLUMN]
    while s.move[LEAVES] == EVERYONE and s.links.size[column]:
        _toggle(s, m, _first_member(s, column), column, -1)
    for field in LEAVES, ALSO_LEAVES, JOINS, ALSO_JOINS:
        if s.move[field] >= 0:
            is_leaving = field >= LEAVES  # `LEAVES` and `ALSO_LEAVES` are the last two fields
            _toggle(s, m, s.move[field], column, -1 if is_leaving else 1)


@inner
def _drop_a_column(s: Workspace, m: int) -> None:
    """Empty the cheapest of some random columns, and move the last column into its place."""
    n = len(s.moved)
    cheapest, least_cost = wide(0), wide(INFINITE_COST)
    last = n + s.tally[COLUMNS] - 1
    for _ in range(COLUMNS_COMPARED):
        column = n + _random_below(s.tally[COLUMNS])
        cost = _emptying_cost(s, m, column, least_cost)
        if cost < least_cost:
            cheapest, least_cost = column, cost
        if least_cost <= 0:
            break
    while s.links.size[cheapest]:
        _toggle(s, m, _first_member(s, cheapest), cheapest, -1)
    while s.links.size[last]:
        v = _first_member(s, last)
        _toggle(s, m, v, last, -1)
        _toggle(s, m, v, cheapest, 1)
    s.tally[COLUMNS] -= 1


@compiled
def _search(s: Workspace, m: int, fewest: int, most: int, seed: int) -> bool:
    """Return whether a solution of `most` cliques or fewer was found, and leave it in `s`.

    The search fails when the work is spent or the links lack space. It aims no lower than `fewest`.

    Reporting a solution of thousands of cliques takes longer than finding the next. So until it has
    spent the work of one report, the search skips each solution and drops a column. If it then has
    no solution, it takes the last dropped column back, since that number of columns was enough.
    """
    np.random.seed(seed)
    nodes = len(s.moved) + s.tally[COLUMNS]  # the vertices and the columns
    # The work counts down, and a solution is worth reporting once it has fallen to `report_at`.
    reporting_work = WORK_PER_REPORT * max(most - FEW_COLUMNS, 0)
    report_at = s.tally[WORK] - min(reporting_work, s.tally[WORK] // 2)
    has_skipped_solution = False
    while s.tally[WORK] > 0 and has_space(s.links, 2 * nodes):
        if s.tally[COLUMNS] > most:
            _drop_a_column(s, m)
            continue
        is_time_to_report = s.tally[WORK] <= report_at
        if not s.tally[FAULTS]:
            if is_time_to_report or most <= fewest:
                return True
            has_skipped_solution = True
            most -= 1
            continue
        if has_skipped_solution and is_time_to_report:
            has_skipped_solution = False
            most += 1
            s.tally[COLUMNS] += 1  # the column that was dropped last, which is empty

        # One step: draw a fault, and make the best move for it even if that raises the penalty.
        e = s.faults[_random_below(s.tally[FAULTS])]
        s.tally[STEP] += 1
        s.move[COST] = INFINITE_COST
        s.tally[WORK] -= WORK_PER_STEP
        _try_repairs(s, m, wide(e))
        if s.move[COST] >= 0:  # no move is an improvement
            s.entries[e, WEIGHT] += 1
        if s.move[COST] < INFINITE_COST:
            _make_move(s, m)
        # Fade: each weight moves a quarter of the way back to its first value.
        if s.tally[STEP] % s.tally[PERIOD] == 0:
            for at in range(len(s.entries)):
                s.entries[at, WEIGHT] = (3 * s.entries[at, WEIGHT] + FIRST_WEIGHT) // 4
    return False
