"""The start and the end of an annealing *visit*, in which one vertex v chooses its cliques anew.

A clique is called a *column*. An *option* is a column that v is in or could join, or a new column
with one neighbour. The other vertices of the options are v's *partners*. The functions here list
the options and partners in a `VisitScratch`, price them, and store the choice that `sweeps` then
makes.

A vertex's *load* is the total weight of its columns. `columns.weight` holds the load at the index
of a vertex, and the weight at that of a column. The *residual* r of an edge or a vertex is its
weight minus that of its columns, and costs stiffness·r² + multiplier·r. A *fee* is a fixed cost.

`a` is the weight matrix, and `links` lists each vertex's columns and each column's vertices.
`count` holds counters. The options come in this order:

    0 to count[JOINED]         v's own columns
    then to count[EXISTING]    the columns that v could join
    then to count[OPTIONS]     new columns, whose `row.column` is `NEW_COLUMN`
"""

import math

from wecp.auto.heuristics.compiled.links import Links, has_space, link, linked, unlink
from wecp.auto.heuristics.compiled.state import (
    EXISTING,
    JOINED,
    MULTIPLIER,
    OPTIONS,
    PARTNERS,
    STIFFNESS,
    UNUSED,
    WANTED,
    WORK,
    ColumnData,
    Entries,
    Settings,
    VisitScratch,
)
from wecp.auto.heuristics.settings import LEAST_SHARE
from wecp.instance import Array
from wecp.runtime.jit import inner

#: The steps of work that are charged for a visit.
WORK_PER_VISIT = 50
#: The further steps for each neighbour of the visited vertex.
WORK_PER_NEIGHBOUR = 20
#: The further steps for each option.
WORK_PER_OPTION = 8
#: The further steps for each partner in each option.
WORK_PER_MEMBER = 4

#: In `row.column`, a column that does not exist yet.
NEW_COLUMN = -1


@inner
def vertex_miss(entry: Array, load: float, settings: Settings) -> float:
    """Return the residual of a vertex's weight, after adding one-vertex cliques at least cost.

    `entry` is the vertex's row of `Entries.table`. A negative result means too much load.
    """
    stiffness = settings.stiffness * entry[STIFFNESS]
    lacking = entry[WANTED] - load
    # A one-vertex clique costs `single_fee`, and lowers the residual from r to r - 1. That saves a
    # penalty of stiffness·(2r - 1) + multiplier. `bearable` is the largest r at which the saving is
    # at most the fee, so such cliques are added until the residual is down to it.
    bearable = math.floor((settings.single_fee - entry[MULTIPLIER]) / (2 * stiffness) + 0.5)
    return float(min(lacking, bearable))


@inner
def vertex_cost(entry: Array, load: float, settings: Settings) -> float:
    """Return the cost of a vertex's weight at this load: one-vertex cliques plus the penalty."""
    if not entry[WANTED]:  # the vertex has no weight
        return 0.0
    miss = vertex_miss(entry, load, settings)
    singles = entry[WANTED] - load - miss
    penalty_per_unit = settings.stiffness * entry[STIFFNESS] * miss + entry[MULTIPLIER]
    return float(settings.single_fee * singles + penalty_per_unit * miss)


@inner
def find_options(
    v: int,
    a: Entries,
    links: Links,
    columns: ColumnData,
    row: VisitScratch,
    count: Array,
    settings: Settings,
) -> None:
    """List v's own columns, then those that it could join, and make its neighbours partners.

    v could join a column if enough of its members are neighbours of v. To find those columns, it
    counts in `columns.shared` the neighbours in each, and lists one when its count becomes enough.
    """
    first, degree = a.starts[v], a.starts[v + 1] - a.starts[v]
    # v's own columns are listed first. Their counts start too high to be listed a second time.
    above_any_size = len(row.vertex)
    options = 0
    for column in linked(links, v):
        row.column[options] = column
        columns.shared[column] = above_any_size
        options += 1
    count[JOINED] = options
    # The share of a column's members that must be neighbours of v. It is all of them, unless
    # `gap_stiffness` lets columns hold pairs without an edge.
    share = LEAST_SHARE if settings.gap_stiffness else 1.0
    for partner in range(degree):
        u = a.neighbours[first + partner]
        entry = a.table[a.edges[first + partner]]
        # First make u a partner.
        row.partner_of[u] = partner
        row.vertex[partner] = u
        row.residual[partner] = entry[WANTED]  # `list_members` subtracts v's columns
        row.stiffness[partner] = settings.stiffness * entry[STIFFNESS]
        row.pull[partner] = entry[MULTIPLIER]  # `list_holders` adds the rest
        count[WORK] += links.size[u] + WORK_PER_NEIGHBOUR
        # Then count u in its columns, and list each one whose count thereby becomes enough.
        for column in linked(links, u):
            columns.shared[column] += 1
            surplus = columns.shared[column] - share * links.size[column]
            has_just_enough = 0 <= surplus < 1  # true only once, as the count rises by ones
            # To spare a branch, always write the column, but move on only if it is to be listed.
            row.column[options] = column
            options += 1 if has_just_enough else 0
    # Clear the scratch counts.
    for u in a.neighbours[first : first + degree]:
        for column in linked(links, u):
            columns.shared[column] = 0
    for column in linked(links, v):
        columns.shared[column] = 0
    count[EXISTING] = options
    count[PARTNERS] = degree


@inner
def list_members(
    v: int, links: Links, columns: ColumnData, row: VisitScratch, count: Array, settings: Settings
) -> None:
    """Give each option its partners, and add an option for a new column with each neighbour."""
    degree = count[PARTNERS]
    options = count[EXISTING]
    top = 0  # how much of `row.members` is filled
    for option in range(options):
        row.member_starts[option] = top
        row.weight[option] = columns.weight[row.column[option]]
        for u in linked(links, row.column[option]):
            if u == v:
                continue
            if row.partner_of[u] < 0:  # a member that is not a neighbour of v
                partner = count[PARTNERS]
                count[PARTNERS] += 1
                row.partner_of[u] = partner
                row.vertex[partner] = u
                row.residual[partner] = row.pull[partner] = 0
                row.stiffness[partner] = settings.gap_stiffness
            row.members[top] = row.partner_of[u]
            top += 1
            if option < count[JOINED]:  # this column already covers the pair of v and u
                row.residual[row.partner_of[u]] -= row.weight[option]
    # New columns are offered only if columns may not hold pairs without an edge.
    new_columns = 0 if settings.gap_stiffness else degree
    for partner in range(new_columns):
        row.column[options] = NEW_COLUMN
        row.weight[options] = 1
        row.member_starts[options] = top
        row.members[top] = partner
        options += 1
        top += 1
    row.member_starts[options] = top
    count[OPTIONS] = options
    count[WORK] += WORK_PER_MEMBER * top + WORK_PER_OPTION * options + WORK_PER_VISIT


@inner
def list_holders(row: VisitScratch, count: Array) -> None:
    """List for each partner the options that hold it, and complete its `pull`.

    The pull is 2·stiffness·r + multiplier, the gradient of the cost of the partner's pair with v.
    """
    partners = count[PARTNERS]
    # A counting sort: count, take running sums, and fill each list from its end.
    starts = row.holder_starts
    for partner in range(partners + 1):
        starts[partner] = 0
    for partner in row.members[: row.member_starts[count[OPTIONS]]]:
        starts[partner] += 1
    for partner in range(partners):
        starts[partner + 1] += starts[partner]
        row.pull[partner] += 2 * row.stiffness[partner] * row.residual[partner]
    for option in range(count[OPTIONS]):
        for partner in row.members[row.member_starts[option] : row.member_starts[option + 1]]:
            starts[partner] -= 1
            row.holders[starts[partner]] = option


@inner
def cost_options(
    a: Entries, columns: ColumnData, row: VisitScratch, count: Array, settings: Settings
) -> None:
    """Set each option's `change`, `fee` and `inertia`.

    - `change` is what flipping the option adds to v's load, and so is negative while it is taken.
    - `fee` is what being in the column costs, apart from v's residuals.
    - `inertia` is weight²·Σ stiffness over its partners: the second-order cost of a flip.

    A column of two vertices ends if either leaves. So its option's fee also includes the column's
    own fee and the costs of the other vertex.
    """
    n = len(a.misses)  # the number of vertices
    m = len(a.table) - n  # the number of edges, so vertex u has the row m + u of `a.table`
    for option in range(count[OPTIONS]):
        members = row.members[row.member_starts[option] : row.member_starts[option + 1]]
        weight = row.weight[option]
        taken = option < count[JOINED]
        fee = settings.member_fee
        stiffness = 0.0
        for partner in members:
            stiffness += row.stiffness[partner]
        if len(members) == 1:  # the column is just v and u
            u = row.vertex[members[0]]
            load = columns.weight[u]
            load_without = load - weight if taken else load
            fee += settings.column_fee + settings.member_fee  # for the column, and u's place in it
            fee += vertex_cost(a.table[m + u], load_without + weight, settings)
            fee -= vertex_cost(a.table[m + u], load_without, settings)
        row.was_taken[option] = taken
        row.change[option] = -weight if taken else weight
        row.fee[option] = fee
        row.inertia[option] = stiffness * weight * weight


@inner
def store_choice(
    v: int, links: Links, columns: ColumnData, row: VisitScratch, count: Array
) -> None:
    """Let v join and leave the columns that it has chosen. A join that lacks space is skipped."""
    for option in range(count[OPTIONS]):
        is_taken_now = row.change[option] < 0
        if is_taken_now == row.was_taken[option]:
            continue  # the option is as it was when the visit began
        column, weight = row.column[option], row.weight[option]
        u = row.vertex[row.members[row.member_starts[option]]]  # its first partner
        if row.was_taken[option]:  # v leaves
            unlink(links, v, column)
            columns.weight[v] -= weight
            if links.size[column] == 1:  # only u is left, so the column ends
                unlink(links, u, column)
                columns.weight[u] -= weight
                columns.unused[count[UNUSED]] = column
                count[UNUSED] += 1
            continue
        # v joins. That lengthens v's list of links, and the column's or, if the column is new, u's.
        is_new = column == NEW_COLUMN
        other_length = links.size[u] if is_new else links.size[column]
        fits = has_space(links, links.size[v] + other_length)
        if not fits or (is_new and not count[UNUSED]):
            continue
        if is_new:  # take an empty column from the stack, and put u in it
            count[UNUSED] -= 1
            column = columns.unused[count[UNUSED]]
            columns.weight[column] = weight
            link(links, u, column)
            columns.weight[u] += weight
        link(links, v, column)
        columns.weight[v] += weight
    # Clear the partners for the next visit.
    for u in row.vertex[: count[PARTNERS]]:
        row.partner_of[u] = -1
