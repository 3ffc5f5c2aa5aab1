"""The data of the annealing search, which the modules `sweeps` and `options` work on.

A is the weight matrix, and an *entry* of A is an edge's weight or a vertex's. Each *column* of the
0/1 matrix B is a clique, and W holds the columns' weights. The search minimises

    column_fee·(number of columns) + Σ (stiffness·r² + multiplier·r),

where the sum is over the entries, and the residual r is the entry of A − B·W·Bᵀ. Each entry has its
own stiffness (penalty factor) and multiplier. An entry with r ≠ 0 is *missed*. Its multiplier grows
while it is missed, as in an augmented Lagrangian, so a lasting miss gets ever costlier. A *sweep*
visits the vertices in turn, and in a *visit* one vertex chooses its columns (its row of B) anew.
"""

from typing import NamedTuple

from wecp.instance import Array


class Settings(NamedTuple):
    """The parameters of one sweep. All are floats."""

    #: The temperature of annealing, in the units of the objective.
    temperature: float
    #: A common factor, by which the stiffness of every entry is multiplied.
    stiffness: float
    #: Each visit adds this share of the gradient 2·stiffness·r to an entry's multiplier.
    step: float = 0.0
    #: Each visit takes this share off an entry's multiplier.
    decay: float = 0.0
    #: Each visit raises the stiffness of a missed entry by this share.
    hardening: float = 0.0
    #: The chance that a sweep tries to change a row or a column that misses nothing.
    attention: float = 1.0
    #: The cost of each column.
    column_fee: float = 1.0
    #: The cost of each vertex in a column.
    member_fee: float = 0.0
    #: What a vertex pays for each unit of its weight that it leaves to one-vertex cliques.
    single_fee: float = 1.0
    #: The stiffness of a pair without an edge, or 0 to keep such pairs out of every column.
    gap_stiffness: float = 0.0


class Entries(NamedTuple):
    """The matrix A in compressed sparse rows. Entry e < m is an edge, and m + v is vertex v."""

    starts: Array  # [n + 1] row v has the places starts[v] to starts[v + 1] in the next two arrays
    neighbours: Array  # [2m] the neighbour at each place
    edges: Array  # [2m] the entry at each place
    table: Array  # [m + n, 3] a row for each entry, with the fields below
    misses: Array  # [n] how many entries of its row a vertex was last seen to miss


# An entry's fields in `Entries.table`, side by side so that one read from memory gets them all.
ENTRY_FIELDS = 3
WANTED = 0  # the entry's value in A; 0 for a vertex without a weight
STIFFNESS = 1
MULTIPLIER = 2


class ColumnData(NamedTuple):
    """The columns' weights and free list. Their members are kept in `links.Links`.

    The arrays are indexed by *node*: the n vertices come first, and then the columns.
    """

    weight: Array  # [nodes] a column's weight; for a vertex, the total weight of its columns
    unused: Array  # a stack of the columns that are empty
    shared: Array  # [nodes] scratch: how many neighbours of the visited vertex a column holds


class VisitScratch(NamedTuple):
    """Scratch space for one vertex's choice of columns, while all other vertices stay fixed.

    An *option* is a column that the vertex is in or could join, or a new column with one neighbour.
    The other vertices of the options are *partners*, numbered from 0 with the neighbours first. A
    *flip* takes or leaves one option, and a *chain* is a series of flips tried as one move.

    With sums over the option's partners, a flip raises the objective by

        inertia − change·Σ pull ± fee,

    where the fee is added for taking the option, and subtracted for leaving it.
    """

    partner_of: Array  # [n] a vertex's number as a partner, or -1
    # For each partner:
    vertex: Array  # its number in the graph
    residual: Array  # r, at the entry with the visited vertex
    stiffness: Array  # of that entry
    pull: Array  # the gradient 2·stiffness·r + multiplier: the gain from covering the entry more
    holder_starts: Array  # where the partner's options begin in `holders`
    holders: Array  # the options that hold each partner, one list after another
    # For each option:
    column: Array  # its node in `ColumnData`, or -1 for a new column
    weight: Array  # of that column
    change: Array  # what a flip takes off each partner's r: `weight`, or −`weight` while taken
    was_taken: Array  # whether it was taken when the visit began
    fee: Array  # what being taken costs, apart from its entries
    inertia: Array  # the second-order cost of a flip: weight²·Σ stiffness
    chain_of: Array  # the number of the last chain that flipped it, so that none flips it twice
    member_starts: Array  # where the option's partners begin in `members`
    members: Array  # the partners of each option, one list after another
    chain: Array  # the options that the present chain has flipped


#: The length of the array of counters, which holds the search's changing integers.
COUNTERS = 8

# Places in the array of counters.
WORK = 0  # the elementary steps so far
UNUSED = 1  # the height of the stack of empty columns
CHAINS = 2  # the chains so far
RANDOM = 3  # the state of the random generator
PARTNERS = 4  # the number of partners of the visited vertex
OPTIONS = 5  # the number of its options
JOINED = 6  # the number of options that the vertex is in, which come first
EXISTING = 7  # the number of options that are existing columns, which come before the new ones
