"""The annealing moves. A *sweep* visits the vertices, and each chooses its cliques anew.

A clique is called a *column*. The visited vertex has *options*: columns that it is in, could join
or could open. Their other vertices are its *partners*, and a *flip* takes or leaves one option. An
*entry* (an edge or a vertex weight) is *missed* if the columns do not add up to it. The arguments
`entry` and `load` are the visited vertex's own entry and the total weight of its columns. `row`
is scratch space for the visit, and `count` an array of counters, which also holds the random
generator's state. The module `state` describes the objective and the arrays.

A single flip from a good state spoils as many entries as the column has vertices. So flips come in
*chains*: the vertex leaves a column, and each further flip is the best that mends one of the
entries spoilt so far. The Metropolis rule keeps the chain as soon as it is cheap enough.

Of the `count[OPTIONS]` options, the first `count[JOINED]` are the vertex's own columns, and the
first `count[EXISTING]` are columns that exist. An option's `change` is what a flip adds to the
load, and so is negative while it is taken. A partner's `residual` is the uncovered weight of its
edge to the vertex, and its `pull` is the gain from covering more. An entry's `WANTED` is its
weight, or 0 for a vertex without one.

A residual r costs stiffness·r² + multiplier·r. `settings.attention` is the chance of trying a
vertex or a column that misses nothing.
"""

import math

import numpy as np

from wecp.auto.heuristics.compiled.links import Links
from wecp.auto.heuristics.compiled.options import (
    cost_options,
    find_options,
    list_holders,
    list_members,
    store_choice,
    vertex_cost,
    vertex_miss,
)
from wecp.auto.heuristics.compiled.state import (
    CHAINS,
    EXISTING,
    JOINED,
    MULTIPLIER,
    OPTIONS,
    RANDOM,
    STIFFNESS,
    WANTED,
    WORK,
    ColumnData,
    Entries,
    Settings,
    VisitScratch,
)
from wecp.auto.heuristics.settings import HOPELESS_FLIP
from wecp.instance import Array
from wecp.runtime.jit import compiled, hot, inner

#: The steps that are charged to `count[WORK]` for each search for a spoilt partner.
WORK_PER_SEARCH = 20
#: The further steps for each partner that such a search looks at.
WORK_PER_PARTNER = 4
#: The steps for looking at an option.
WORK_PER_LOOK = 2
#: The steps for costing an option, besides one for each of its partners.
WORK_PER_COSTING = 6

#: A cost above any real one, from which a search for the least starts.
HUGE_COST = 1e30


@compiled
def sweep(
    entries: Entries,
    links: Links,
    columns: ColumnData,
    row: VisitScratch,
    count: Array,
    settings: Settings,
) -> None:
    """Visit each vertex that misses an entry, and some of the others."""
    n = len(entries.misses)  # `misses` has for each vertex the missed edges last counted at it
    m = len(entries.table) - n  # `table` has the entries of the m edges, and then of the n vertices
    count[WORK] += n
    for v in range(n):
        overloaded = 0 < entries.table[m + v, WANTED] < columns.weight[v]
        if not (entries.misses[v] or overloaded) and _random(count) >= settings.attention:
            continue
        # Fill `row`: v's options, each option's partners, each partner's options, and the fees.
        find_options(v, entries, links, columns, row, count, settings)
        list_members(v, links, columns, row, count, settings)
        list_holders(row, count)
        cost_options(entries, columns, row, count, settings)
        # Choose within `row`, apply the choice to the columns, and update the penalties.
        _choose(entries.table[m + v], columns.weight[v], row, count, settings)
        store_choice(v, links, columns, row, count)
        _move_multipliers(v, entries, columns.weight[v], row, settings)


@hot
def _random(count: Array) -> float:
    """Return a number strictly between 0 and 1, from Knuth's linear congruential generator."""
    state = np.uint64(count[RANDOM]) * np.uint64(6364136223846793005)
    count[RANDOM] = np.int64(state + np.uint64(1442695040888963407))
    top_bits = count[RANDOM] >> 40  # the top 24 of the 64 bits, as a signed number
    centred = top_bits / 2**24  # from -0.5 to below 0.5, in steps of 2⁻²⁴
    half_step = 2.0**-25  # keeps the result above 0
    return float(centred + (0.5 + half_step))


@hot
def _cost_of_flip(row: VisitScratch, option: int) -> float:
    """Return what taking or leaving an option would add to the objective."""
    pull = 0.0
    for partner in row.members[row.member_starts[option] : row.member_starts[option + 1]]:
        pull += row.pull[partner]
    change = row.change[option]
    fee = row.fee[option] if change > 0 else -row.fee[option]
    # `inertia` is the second-order term of the penalty, and `fee` the cost of being taken.
    return float(row.inertia[option] - change * pull + fee)


@hot
def _flip(row: VisitScratch, option: int) -> None:
    """Take or leave an option, and update its partners' residuals."""
    change = row.change[option]
    for partner in row.members[row.member_starts[option] : row.member_starts[option + 1]]:
        row.residual[partner] -= change
        row.pull[partner] -= 2 * row.stiffness[partner] * change
    row.change[option] = -change


@inner
def _choose(entry: Array, load: float, row: VisitScratch, count: Array, settings: Settings) -> None:
    """Let the visited vertex choose its columns, recording the choice in `row`.

    It tries to join each existing column, then to open the cheapest new one, and then a chain from
    each column that it is in. Opening only one gives that column time to grow, where many at once
    would break a large clique into pairs.
    """
    joined = count[JOINED]
    temperature = settings.temperature
    for option in range(joined, count[EXISTING]):
        load = _join(option, entry, load, row, count, settings)

    opening, least = -1, HUGE_COST
    for option in range(count[EXISTING], count[OPTIONS]):
        cost = _cost_of_flip(row, option) + temperature * _random(count)
        if cost < least:
            opening, least = option, cost
    if opening >= 0:
        load = _join(opening, entry, load, row, count, settings)

    first = int(_random(count) * joined)  # go round the vertex's own columns from a random one
    for turn in range(joined):
        option = (first + turn) % joined
        is_outside = row.change[option] > 0  # a flip would add weight, so the option is not taken
        if is_outside:
            continue  # an earlier chain has left this column
        overloaded = 0 < entry[WANTED] < load
        if _random(count) < settings.attention or overloaded or _has_miss(row, option):
            load = _chain(option, entry, load, row, count, settings)


@hot
def _has_miss(row: VisitScratch, option: int) -> bool:
    """Return whether an entry with any of the option's partners is missed."""
    misses = 0
    for partner in row.members[row.member_starts[option] : row.member_starts[option + 1]]:
        misses += 1 if row.residual[partner] else 0
    return misses > 0


@hot
def _join(
    option: int, entry: Array, load: float, row: VisitScratch, count: Array, settings: Settings
) -> float:
    """Take `option` if the Metropolis rule accepts that. Return the vertex's new load."""
    heavier = load + row.weight[option]
    temperature = settings.temperature
    cost = _cost_of_flip(row, option)
    cost += vertex_cost(entry, heavier, settings) - vertex_cost(entry, load, settings)
    if cost < HOPELESS_FLIP * temperature and cost < -temperature * math.log(_random(count)):
        _flip(row, option)
        return float(heavier)
    return load


@hot
def _chain(
    option: int, entry: Array, load: float, row: VisitScratch, count: Array, settings: Settings
) -> float:
    """Try a chain of flips that starts with `option`, and return the vertex's new load.

    The chain is kept as soon as the Metropolis rule accepts it. If that never happens, it is
    undone.
    """
    count[CHAINS] += 1
    # The chain is accepted once
    #     cost of the flips + new vertex cost < old vertex cost + a random tolerated rise.
    # `allowance` is the right side, less the cost of the flips so far.
    allowance = vertex_cost(entry, load, settings)
    allowance -= settings.temperature * math.log(_random(count))
    new_load = load
    length = 0
    while option >= 0:
        allowance -= _cost_of_flip(row, option)
        new_load += row.change[option]
        _flip(row, option)
        if vertex_cost(entry, new_load, settings) < allowance:
            return float(new_load)
        row.chain[length] = option
        row.chain_of[option] = count[CHAINS]
        length += 1
        first_member = row.member_starts[option]
        has_one_partner = row.member_starts[option + 1] == first_member + 1
        if has_one_partner:
            # Leaving the column {v, p} and opening a new {v, p} would change nothing, so bar the
            # new one from this chain. The new columns follow the existing ones, by partner.
            same_pair = count[EXISTING] + row.members[first_member]
            row.chain_of[same_pair] = count[CHAINS]
        # Go on with a flip that mends a spoilt entry, unless the chain is full or there is none.
        partner = _spoilt_partner(row, length, count) if length < len(row.chain) else -1
        option = _best_mend(partner, row, count, settings.temperature) if partner >= 0 else -1
    for option in row.chain[:length]:  # undo the chain
        _flip(row, option)
    return load


@hot
def _spoilt_partner(row: VisitScratch, length: int, count: Array) -> int:
    """Return a partner whose entry the first `length` flips of the chain have spoilt, or -1.

    An entry is *spoilt* by a flip if it is missed, and flipping back would work against the miss.
    The choice is random, and favours partners that lie in few options.
    """
    chosen, least = -1, HUGE_COST
    count[WORK] += WORK_PER_SEARCH
    for option in row.chain[:length]:
        members = row.members[row.member_starts[option] : row.member_starts[option + 1]]
        count[WORK] += WORK_PER_PARTNER * len(members)
        for partner in members:
            # Flipping back would subtract `change` from the residual: a gain if their signs agree.
            is_spoilt = row.residual[partner] * row.change[option] > 0
            if is_spoilt:
                options = row.holder_starts[partner + 1] - row.holder_starts[partner]
                score = _random(count) * options
                if score < least:
                    chosen, least = partner, score
    return chosen


@hot
def _best_mend(partner: int, row: VisitScratch, count: Array, temperature: float) -> int:
    """Return the cheapest option, with noise, whose flip mends the partner's entry; or -1.

    Options that the present chain has flipped already are skipped.
    """
    best, least = -1, HUGE_COST
    work = 0
    for option in row.holders[row.holder_starts[partner] : row.holder_starts[partner + 1]]:
        work += WORK_PER_LOOK
        flipped_already = row.chain_of[option] == count[CHAINS]
        # A flip subtracts `change` from the residual, so with opposite signs it worsens the miss.
        if flipped_already or row.change[option] * row.residual[partner] < 0:
            continue
        work += row.member_starts[option + 1] - row.member_starts[option] + WORK_PER_COSTING
        cost = _cost_of_flip(row, option) + 2 * temperature * _random(count)
        if cost < least:
            best, least = option, cost
    count[WORK] += work
    return best


@inner
def _move_multipliers(
    v: int, entries: Entries, load: float, row: VisitScratch, settings: Settings
) -> None:
    """Update the multipliers in v's row, and stiffen the entries that are missed.

    A multiplier becomes (1 − decay)·multiplier + step·2·stiffness·residual. The other end of each
    missed edge is marked in `misses`, so that it gets a visit too.
    """
    first = entries.starts[v]
    kept = 1 - settings.decay
    missed_edges = 0
    for partner in range(entries.starts[v + 1] - first):  # the first partners are v's neighbours
        edge = entries.table[entries.edges[first + partner]]
        residual = row.residual[partner]
        push = 2 * settings.step * row.stiffness[partner] * residual
        edge[MULTIPLIER] = kept * edge[MULTIPLIER] + push
        if residual:
            edge[STIFFNESS] *= 1 + settings.hardening
            neighbour = row.vertex[partner]
            entries.misses[neighbour] = max(entries.misses[neighbour], 1)
            missed_edges += 1
    m = len(entries.table) - len(entries.misses)  # the number of edges
    entry = entries.table[m + v]  # that of v's own weight
    if entry[WANTED]:
        # An edge is visited from both ends, so a vertex takes a double step: 4 in place of 2.
        step = 4 * settings.step * settings.stiffness * entry[STIFFNESS]
        entry[MULTIPLIER] = kept * entry[MULTIPLIER] + step * vertex_miss(entry, load, settings)
        if load > entry[WANTED]:
            entry[STIFFNESS] *= 1 + settings.hardening
    entries.misses[v] = missed_edges
