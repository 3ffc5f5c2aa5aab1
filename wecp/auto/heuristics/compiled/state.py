"""What the local search works on.

It lowers   fee·(columns) + Σ stiffness·r² + multiplier·r,   where r is an entry of A less that of
B·W·Bᵀ. The multiplier of an entry rises for as long as it is missed, as in an augmented Lagrangian,
so a miss that cooling would freeze in gets costlier until it is mended.
"""

from typing import NamedTuple

from wecp.instance import Array


class Settings(NamedTuple):
    """The terms of the objective, and how boldly to move. All are floats."""

    temperature: float
    #: A factor for each entry's own stiffness.
    stiffness: float
    #: The share of a miss's pull that each visit adds to its multiplier,
    step: float = 0.0
    #: the share of the multiplier that it takes off,
    decay: float = 0.0
    #: and the share by which it stiffens an entry that is missed.
    hardening: float = 0.0
    #: The chance that a sweep tries to change a row or a column that misses nothing.
    attention: float = 1.0
    #: What a column costs, and each vertex in it.
    column_fee: float = 1.0
    member_fee: float = 0.0
    #: What a vertex pays for each unit of its weight that it leaves to one-vertex cliques.
    single_fee: float = 1.0
    #: The stiffness of a pair without an edge, or 0 to keep such pairs out of every column.
    gap_stiffness: float = 0.0


class Entries(NamedTuple):
    """A by rows. Entry e < m is an edge, and entry m + v is vertex v."""

    starts: Array  # [n + 1] row v has the places starts[v] to starts[v + 1],
    neighbours: Array  # [2m] with these vertices
    edges: Array  # [2m] and these entries
    table: Array  # [m + n, 3] see below; a wildcard wants 0
    misses: Array  # [n] how many entries of its row a vertex was last seen to miss


# The columns of `Entries.table`, side by side so that one read from memory gets them all.
WANTED, STIFFNESS, MULTIPLIER = range(3)


class Columns(NamedTuple):
    """What `Links` does not say of B. Columns go by their numbers as nodes."""

    weight: Array  # [nodes] a column's weight; for a vertex, that of all its columns
    unused: Array  # a stack of the columns that are empty
    shared: Array  # [nodes] scratch: how many neighbours of the visited vertex a column holds


class Row(NamedTuple):
    """One vertex's choice of columns, the others' being fixed.

    An *option* is a column that it is in or could join, or a new one with a single neighbour. The
    other vertices of those are *partners*, numbered from 0 with the neighbours first.
    """

    partner_of: Array  # [n] a vertex's number as a partner, or -1
    # For each partner:
    vertex: Array
    residual: Array  # r, at the entry with the visited vertex
    stiffness: Array
    pull: Array  # what the cost falls by a unit of coverage, to first order
    holder_starts: Array  # where its options begin in
    holders: Array
    # For each option:
    column: Array  # or -1 for a new one
    weight: Array
    change: Array  # what a flip adds to its partners' entries: its weight, negated once taken
    taken: Array  # whether it was taken when the visit began
    fee: Array  # what being taken costs, apart from its entries
    inertia: Array  # the second-order cost of a flip
    chain_of: Array  # the last chain that flipped it
    member_starts: Array  # where its partners begin in
    members: Array
    chain: Array  # the options that the present chain has flipped


# Places in the array of counters.
WORK = 0  # the elementary steps so far
UNUSED = 1  # the height of the stack of empty columns
CHAINS = 2  # the chains so far
RANDOM = 3  # the state of the random generator
PARTNERS = 4  # the partners of the visited vertex
OPTIONS = 5  # its options
OWN = 6  # those that it is in, which come first
OLD = 7  # those that are columns already, which come before the new ones
