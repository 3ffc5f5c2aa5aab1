"""The contents of a certificate as typed values. `docs/files.md` describes the format.

A certificate proves a lower bound on the number of cliques, with a *witness* for each part of the
graph. A is the graph's weight matrix, and a solution is a 0/1 matrix B with A = B·Bᵀ. An *entry* is
an edge or a vertex with a weight, which is the number of cliques that it must lie in. *Twins* are
vertices with equal weights to all others, and a *place* is an index into a list of vertices. A
*block* is a set of twins. A problem *with ranges* allows an interval of weights for an entry.

A new kind of witness takes a class here, a parser in `parsing`, and a registered check.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wecp.instance import Array

#: In a trace, a case that is split no further.
LEAF = -1


class Witness:
    """The data behind a bound. Its vertices are numbers of one graph, and its arrays are int64."""


@dataclass(frozen=True)
class Edges(Witness):
    """Entries of which no two fit in one clique, so that each needs cliques of its own."""

    #: Pairs of vertices. A weighted vertex is paired with itself.
    edges: Array


@dataclass(frozen=True)
class Overload(Witness):
    """An edge that outweighs its end `vertex`, which leaves no solution."""

    vertex: int
    neighbour: int


@dataclass(frozen=True)
class Eigenvalues(Witness):
    """The eigenvalue bound: a solution has as many cliques as M has positive eigenvalues, or more.

    M is A among the `rows`, with a diagonal that is at most each vertex's true number of cliques.
    """

    #: Ascending vertices.
    rows: Array
    #: For each row its *star*: the places in `rows` of some other rows, all different. The row lies
    #: in at least (its weights to the star) − (the weights within the star) cliques, which M may
    #: take as its diagonal entry. Edges of weight 2 and 3 to two non-adjacent rows give 5.
    stars: Sequence[Array]
    #: A matrix whose columns are directions in which M is positive. It has a line for each of the
    #: `rows`, and no more columns than lines.
    vectors: Array
    #: Blocks of twins that raise the bound, none with a vertex twice. Take t twins whose edges all
    #: weigh w. Either they and their neighbours form a clique that is used w times, which the
    #: eigenvalues count only once, or the twins add t − 1 positive eigenvalues. That is w − 1 or
    #: t − 1 more cliques, so the bound rises by at least min(t, w) − 1.
    repeats: Sequence[Array]


@dataclass(frozen=True)
class Lp(Witness):
    """The LP bound: dual prices of entries, at which no clique costs more than `limit`.

    A clique costs the sum of its entries' prices, so a solution needs Σ price·weight / limit
    cliques.
    """

    #: Vertices without repeats.
    rows: Array
    #: The price of each entry, keyed by a pair u ≤ v of places in `rows`.
    prices: Mapping[tuple[int, int], int]
    #: The most that a clique costs. It is positive.
    limit: int
    #: A branch and bound over all cliques that confirms the limit, as its nodes in depth-first
    #: order. A node is `LEAF`, or names the vertex that is first taken and then left out, by its
    #: place among the neighbours that follow the clique's first vertex in `rows`.
    trace: Array
    #: Blocks of twins that the trace treats as interchangeable, as ascending places in `rows`.
    #: No block is empty.
    twins: Sequence[Array]


class Copy(NamedTuple):
    """One occurrence of a part."""

    #: Vertices of the graph that is divided, without repeats.
    vertices: Array
    #: The edges among them that are left out, as pairs of places in `vertices`.
    without: Array


class Part(NamedTuple):
    """A subgraph that occurs once or more, with the bound that is claimed for each copy.

    The copies are of equal length. The witness numbers vertices by their place in a copy.
    """

    copies: Sequence[Copy]
    bound: int
    #: The name of the method that found the bound.
    source: str
    witness: Witness


class Vector(NamedTuple):
    """A sparse integer vector x with xᵀAx = 1, which forces the clique Ax into every solution.

    As Bᵀx is an integer vector of length 1, Ax = B·Bᵀx is a column of B, up to its sign.
    """

    #: Vertices of the graph that is divided, without repeats.
    vertices: Array
    coefficients: Array


class Division(NamedTuple):
    """A graph divided into forced cliques and parts, whose bounds add up.

    The parts are subgraphs of what remains once the cliques of the `forced` vectors are subtracted.
    """

    forced: Sequence[Vector]
    parts: Sequence[Part]


class Certificate(NamedTuple):
    """A division of a graph, whose vertices are numbered by their place in `labels`."""

    labels: Sequence[str]
    division: Division


@dataclass(frozen=True)
class Wildcards(Witness):
    """A bound on the graph without its vertex weights, which holds with them too."""

    #: The division of the graph without its vertex weights.
    rest: Division


@dataclass(frozen=True)
class Forcing(Witness):
    """Cliques that every solution below `target` uses, and a bound on what they leave."""

    #: A number of cliques. The witness proves no higher bound.
    target: int
    #: An eigenvalue bound. Unless a block of t twins and its neighbours are one of the cliques, a
    #: solution needs t − 1 more cliques than this bound. If that reaches the target, every solution
    #: below the target has that clique.
    eigenvalues: Eigenvalues
    #: Blocks of twins, not empty, in the order in which their neighbourhoods are subtracted.
    blocks: Sequence[Array]
    #: The division of the graph that is left.
    rest: Division


@dataclass(frozen=True)
class Twins(Witness):
    """A bound on the *kernel*: the graph with each of these `blocks` merged into one vertex."""

    #: Blocks of twins, not empty. Each block is merged into its first vertex.
    blocks: Sequence[Array]
    #: The witness for the kernel, whose vertices are those that stay, in their order.
    kernel: Witness


class TreeCase(NamedTuple):
    """A node of a tree: a split or a leaf.

    A split branches on whether at most `at_most` cliques hold all its `vertices`. A leaf has no
    vertices, and has `prices` that refute its branch: one for each entry, and then one for each
    split above it. If cliques have real weights (`distinct`), every node has prices for the entries
    alone, and they determine its children.
    """

    vertices: Array
    at_most: int
    prices: Array


@dataclass(frozen=True)
class Tree(Witness):
    """A case split in which no case leaves a solution of fewer than `target` cliques."""

    target: int
    #: An LP witness on all vertices, ascending, and without twins. Its trace lists each clique
    #: that a solution below the target could use.
    cliques: Lp
    #: The nodes of the tree, in depth-first order.
    cases: Sequence[TreeCase]


@dataclass(frozen=True)
class Counting(Witness):
    """Schönheim's covering bound. It needs only the graph and the limit on a clique's size."""


@dataclass(frozen=True)
class Induced(Witness):
    """A bound on some vertices of a problem with ranges, among which all weights are exact."""

    #: Ascending vertices.
    rows: Array
    #: The witness for the subgraph that the rows induce.
    witness: Witness


@dataclass(frozen=True)
class Floors(Witness):
    """An eigenvalue bound on vertices with exact weights among them, in a problem with ranges."""

    #: Ascending vertices.
    rows: Array
    #: The witness for the subgraph that the rows induce, with each vertex's least number of
    #: cliques on the diagonal.
    witness: Eigenvalues


@dataclass(frozen=True)
class Sizes(Witness):
    """A bound from counting: the weights fix Σ s(s − 1) and bound Σ s, over the cliques' sizes s.

    A size does not count the vertices that are set `apart`.
    """

    #: Vertices without repeats, no two of them adjacent.
    apart: Array
    #: If meeting the bound forces all sizes to be equal, that fixes the vertex weights. This
    #: optional witness refutes the graph with those weights, which raises the bound by one.
    rest: Witness | None


@dataclass(frozen=True)
class Congruence(Witness):
    """A bound of r or r + 1, from r `rows` on which A is positive definite.

    With just r cliques, B is square on those rows. A's determinant there must then be a square
    number, and its Hasse invariant 1 at every prime. If either test fails, the bound is r + 1.
    """

    #: Ascending vertices.
    rows: Array
    #: An odd prime at which to take the Hasse invariant, or None for the determinant alone.
    prime: int | None
