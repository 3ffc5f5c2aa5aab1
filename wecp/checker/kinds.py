"""The parts of a certificate as typed values. `docs/files.md` describes the format.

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
    """The eigenvalue bound: directions in which a matrix M is positive.

    M is A among the `rows`, with a diagonal that the `stars` show to be at most the true one.
    """

    #: Ascending vertices.
    rows: Array
    #: For each row its star: the places in `rows` of some others, without repeats.
    stars: Sequence[Array]
    #: The directions, as columns: a line for each row, and no more columns than that.
    vectors: Array
    #: Blocks of twins whose neighbourhood may be a repeated clique. None lists a vertex twice.
    repeats: Sequence[Array]


@dataclass(frozen=True)
class Lp(Witness):
    """The LP bound: prices of entries, and a `trace` that shows no clique to exceed `limit`."""

    #: Vertices without repeats.
    rows: Array
    #: By pairs u ≤ v of places in `rows`.
    prices: Mapping[tuple[int, int], int]
    #: The most that a clique costs. It is positive.
    limit: int
    #: The nodes of a case split, depth first: `LEAF`, or a candidate's place, which is 0 or more.
    trace: Array
    #: Blocks of ascending places in `rows`, not empty.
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
    source: str
    witness: Witness


class Vector(NamedTuple):
    """A sparse integer vector."""

    #: Vertices of the graph that is divided, without repeats.
    vertices: Array
    coefficients: Array


class Division(NamedTuple):
    """A graph divided into forced cliques and parts, whose bounds add up.

    The parts lie in what the cliques of the `forced` vectors leave.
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

    #: Of the graph without its vertex weights.
    rest: Division


@dataclass(frozen=True)
class Forcing(Witness):
    """Cliques that every solution below `target` uses, and a bound on what they leave."""

    target: int
    eigenvalues: Eigenvalues
    #: Blocks of twins, not empty, in the order in which their neighbourhoods are subtracted.
    blocks: Sequence[Array]
    rest: Division


@dataclass(frozen=True)
class Twins(Witness):
    """A bound on the kernel in which each of some blocks of twins is one vertex."""

    #: Blocks of twins, not empty. The first of each stands for it.
    blocks: Sequence[Array]
    #: Of the kernel, whose vertices are those that stay, in their order.
    kernel: Witness


class Case(NamedTuple):
    """A node of a tree. With `vertices` it splits on how many cliques hold them all."""

    vertices: Array
    at_most: int
    prices: Array


@dataclass(frozen=True)
class Tree(Witness):
    """A case split in which no case leaves a solution of fewer than `target` cliques."""

    target: int
    #: On all rows, ascending, and without twins. Its trace ends at each clique that a solution
    #: below the target can afford.
    cliques: Lp
    #: Depth first.
    cases: Sequence[Case]


@dataclass(frozen=True)
class Counting(Witness):
    """Schönheim's bound. It needs no data but the graph and the limit on size."""


@dataclass(frozen=True)
class Induced(Witness):
    """A bound on some vertices of a problem with ranges, among which all weights are exact."""

    #: Ascending vertices.
    rows: Array
    #: Of the graph among them.
    witness: Witness


@dataclass(frozen=True)
class Floors(Witness):
    """An eigenvalue bound on vertices with exact weights among them, in a problem with ranges."""

    #: Ascending vertices.
    rows: Array
    #: Of the graph among them, with each vertex's least number of cliques on the diagonal.
    witness: Eigenvalues


@dataclass(frozen=True)
class Sizes(Witness):
    """The bound from the sizes of cliques, counted without the vertices that are set `apart`."""

    #: Vertices without repeats.
    apart: Array
    #: Of the graph with the vertex weights that the sizes force.
    rest: Witness | None


@dataclass(frozen=True)
class Congruence(Witness):
    """Independent rows, whose determinant or Hasse invariant may rule out a square B."""

    #: Ascending vertices.
    rows: Array
    #: An odd prime at which to take the Hasse invariant, or None for the determinant alone.
    prime: int | None
