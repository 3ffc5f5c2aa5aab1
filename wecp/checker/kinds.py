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
    #: Pairs of vertices. A weighted vertex is paired with itself.
    edges: Array


@dataclass(frozen=True)
class Overload(Witness):
    vertex: int
    neighbour: int


@dataclass(frozen=True)
class Eigenvalues(Witness):
    #: Ascending vertices.
    rows: Array
    #: For each row, the places in `rows` of some others, without repeats.
    stars: Sequence[Array]
    #: A matrix with a line for each row, and no more columns than that.
    vectors: Array
    #: Blocks of vertices, without repeats.
    repeats: Sequence[Array]


@dataclass(frozen=True)
class Lp(Witness):
    #: Vertices without repeats.
    rows: Array
    #: By pairs u ≤ v of places in `rows`.
    prices: Mapping[tuple[int, int], int]
    #: Positive.
    limit: int
    #: Each entry is `LEAF` or not negative.
    trace: Array
    #: Blocks of ascending places in `rows`, not empty.
    twins: Sequence[Array]


class Copy(NamedTuple):
    """One occurrence of a part."""

    #: Vertices of the graph that is divided, without repeats.
    vertices: Array
    #: Pairs of places in `vertices`.
    without: Array


class Part(NamedTuple):
    """One or more copies of equal length. The witness numbers vertices by their place in a copy."""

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
    """The parts lie in what the cliques of the `forced` vectors leave."""

    forced: Sequence[Vector]
    parts: Sequence[Part]


class Certificate(NamedTuple):
    labels: Sequence[str]
    division: Division


@dataclass(frozen=True)
class Wildcards(Witness):
    #: Of the graph without its vertex weights.
    rest: Division


@dataclass(frozen=True)
class Forcing(Witness):
    target: int
    eigenvalues: Eigenvalues
    #: Blocks of twins, not empty, in the order in which their neighbourhoods are subtracted.
    blocks: Sequence[Array]
    rest: Division


@dataclass(frozen=True)
class Twins(Witness):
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
    target: int
    #: On all rows, ascending, and without twins. Its trace ends at each clique that a solution
    #: below the target can afford.
    cliques: Lp
    #: Depth first.
    cases: Sequence[Case]


@dataclass(frozen=True)
class Counting(Witness):
    """The graph and the limit on size say it all."""


@dataclass(frozen=True)
class Induced(Witness):
    #: Ascending vertices.
    rows: Array
    #: Of the graph among them.
    witness: Witness


@dataclass(frozen=True)
class Floors(Witness):
    #: Ascending vertices.
    rows: Array
    #: Of the graph among them, with each vertex's least number of cliques on the diagonal.
    witness: Eigenvalues


@dataclass(frozen=True)
class Sizes(Witness):
    #: Vertices without repeats.
    apart: Array
    #: Of the graph with the vertex weights that the sizes force.
    rest: Witness | None


@dataclass(frozen=True)
class Congruence(Witness):
    #: Ascending vertices.
    rows: Array
    #: An odd prime.
    prime: int | None
