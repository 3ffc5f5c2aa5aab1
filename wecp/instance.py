"""`Instance`, a graph with exact weights, and helpers for exact numbers.

It stands for a symmetric matrix A, with the edge weights off the diagonal and the vertex weights on
it. A solution is a set of weighted cliques that adds up to A. This one type serves all the paper's
problems: ECP, WECP, AWECP and BSD-DW (its Lemma 5).
"""

import math
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self, overload

import numpy as np
from numpy.typing import NDArray

from wecp.errors import InputError
from wecp.limits import INT64_DIGITS, MAX_DENSE_CELLS, MAX_WEIGHT, PastLimit

Array = NDArray[Any]
Weight = int | Fraction

#: A clique as solvers see it: ascending vertex numbers.
Vertices = tuple[int, ...]

#: A solution as solvers see it: each clique with its weight.
Solution = dict[Vertices, Weight]

#: On the diagonal: the vertex is a *wildcard*, which may lie in any number of cliques.
WILDCARD = 0

#: An exponent of four digits or more, past any float. Its power of ten could take hours.
_HUGE_EXPONENT = re.compile(r"[eE][-+]?[0_]*[1-9](_?\d){3}")


class Rows(NamedTuple):
    """Adjacency lists: `neighbours[starts[v]:starts[v + 1]]` ascends, and `edges` numbers them."""

    starts: Array
    neighbours: Array
    edges: Array


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A graph that has been read, from `read`, `from_sets` or `generate`, or given to a `Backend`.

    Its vertices are the numbers 0..n-1. Of its methods, `edges` and `dense` are public.

    Attributes:
        labels: Each vertex's own name.
        diagonal: The number of cliques that each vertex must lie in, or 0 if that is free.
        distinct: Whether each clique has a real weight and counts once.
        scale: Weights are integers in units of 1/`scale`, so that decimals are exact.
        tolerance: With `distinct`, the units by which a sum may miss its weight.

    Example:
        >>> graph = wecp.read([("a", "b", 2), ("b", "c", 1)])
        >>> graph.n, graph.m, graph.labels, list(graph.edges())
        (3, 2, ['a', 'b', 'c'], [(0, 1, 2), (1, 2, 1)])
    """

    labels: Sequence[Hashable]
    #: Edges are sorted by (tail, head), with tail < head and no repeats.
    tails: Array
    heads: Array
    #: Positive; see `exact_array` for their type.
    weights: Array
    diagonal: Array
    scale: int = 1
    distinct: bool = False
    tolerance: int = 0

    @classmethod
    def from_dense(cls, matrix: Array) -> Self:
        """The instance of a symmetric integer matrix that is known to be valid."""
        tails, heads = np.nonzero(np.triu(matrix, 1))
        weights, diagonal = exact_array(matrix[tails, heads]), exact_array(matrix.diagonal())
        return cls(range(len(matrix)), tails, heads, weights, diagonal)

    def __repr__(self) -> str:
        return f"<Instance: {self.n} vertices, {self.m} edges>"

    def __getstate__(self) -> dict[str, Any]:
        """Leave cached arrays behind on the way to a worker."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.diagonal)

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self.weights)

    @property
    def pattern(self) -> Self:
        """The graph of the pairs that a clique may hold. With exact weights, that is this one."""
        return self

    @property
    def sizes(self) -> tuple[int, float]:
        """The fewest and the most vertices of a clique, which only a `Ranged` problem limits."""
        return 1, math.inf

    def edges(self) -> Iterator[tuple[int, int, int]]:
        """Each edge as (u, v, weight), with u < v."""
        return zip(self.tails.tolist(), self.heads.tolist(), self.weights.tolist(), strict=True)

    def dense(self) -> Array:
        """The matrix A, with 0 for a wildcard on the diagonal."""
        if self.n**2 > MAX_DENSE_CELLS:
            raise PastLimit(f"{self.n:,} vertices are too many for a dense matrix; use auto")
        matrix = np.zeros((self.n, self.n), np.result_type(self.weights, self.diagonal))
        matrix[self.tails, self.heads] = matrix[self.heads, self.tails] = self.weights
        np.fill_diagonal(matrix, self.diagonal)
        return matrix

    @cached_property
    def degrees(self) -> Array:
        """The number of neighbours of each vertex."""
        return np.bincount(self.tails, minlength=self.n) + np.bincount(self.heads, minlength=self.n)

    @cached_property
    def rows(self) -> Rows:
        """The edges as seen from both ends."""
        # Each edge is listed twice, at e and at m + e. With the heads first, the stable sort puts a
        # vertex's smaller neighbours before its larger ones, so that each row ascends.
        owners = np.concatenate([self.heads, self.tails])
        # The cast keeps the order, and lets NumPy use a radix sort if n fits in 16 bits.
        order = np.argsort(owners.astype(np.min_scalar_type(self.n)), kind="stable")
        neighbours = np.concatenate([self.tails, self.heads])[order]
        starts = np.append(0, np.cumsum(self.degrees))
        edges = order % max(self.m, 1)  # both e and m + e become e; m may be 0
        return Rows(starts, neighbours, edges)

    @cached_property
    def heaviest(self) -> int:
        """The largest entry of A."""
        return int(max(self.weights.max(initial=0), self.diagonal.max(initial=0)))

    def size(self, solution: Solution) -> int:
        """How many cliques `solution` counts as."""
        return len(solution) if self.distinct else int(sum(solution.values()))

    def ceiling(self) -> int:
        """Return an upper bound on the fewest cliques, which holds if there is any solution."""
        if self.distinct:  # Carathéodory: one clique for each equation is enough
            return self.m + int(np.count_nonzero(self.diagonal))
        # Each clique holds a weighted vertex, or else an edge between two wildcards.
        free = self.diagonal == WILDCARD
        between_wildcards = self.weights[free[self.tails] & free[self.heads]]
        return sum(self.diagonal.tolist()) + int(between_wildcards.sum(dtype=object))

    def like(self, tails: Array, heads: Array, weights: Array, diagonal: Array) -> Self:
        """Return the graph of these arrays, labelled by number, in the same objective and units."""
        units = self.scale, self.distinct, self.tolerance
        return type(self)(range(len(diagonal)), tails, heads, weights, diagonal, *units)

    def part(self, vertices: Array, edges: Array) -> Self:
        """Return the subgraph on the ascending `vertices`, renumbered from 0.

        `edges` has the numbers of the edges to keep, which must lie among those vertices.
        """
        number = np.empty(self.n, np.int64)
        number[vertices] = np.arange(len(vertices))
        tails, heads = number[self.tails[edges]], number[self.heads[edges]]
        return self.like(tails, heads, self.weights[edges], self.diagonal[vertices])

    def induced(self, vertices: Array) -> Self:
        """Return the subgraph induced by the ascending `vertices`, renumbered from 0."""
        kept = np.zeros(self.n, bool)
        kept[vertices] = True
        return self.part(vertices, np.flatnonzero(kept[self.tails] & kept[self.heads]))

    def without_vertex_weights(self) -> Self:
        """Return the same graph with every vertex a wildcard."""
        return replace(self, diagonal=np.zeros(self.n, np.int64))

    def with_objective(self, distinct: bool, tolerance: Fraction = Fraction(0)) -> Self:
        """Return the same graph with this `distinct` and `tolerance`, or raise `InputError`.

        The weights are rescaled if that is needed to make the tolerance a whole number of units.
        """
        if tolerance and not distinct:
            raise InputError("--tolerance needs --distinct")
        if not distinct and self.scale != 1:
            raise InputError("the graph has fractional weights; --distinct allows them")
        if not distinct and self.heaviest > MAX_WEIGHT:
            raise InputError(f"weight {self.heaviest} is above the limit of {MAX_WEIGHT:,}")
        # A tolerance of 3/2 old units is 3 new units, each 2 times finer than an old one.
        tolerance_in_new_units, finer = (tolerance * self.scale).as_integer_ratio()
        posed = replace(self, distinct=distinct, tolerance=tolerance_in_new_units)
        if finer == 1:
            return posed
        return replace(
            posed,
            weights=exact_array(self.weights.astype(object) * finer),
            diagonal=exact_array(self.diagonal.astype(object) * finer),
            scale=self.scale * finer,
        )


def exact_array(integers: Sequence[int] | Array) -> Array:
    """Return an int64 array or, if a value is beyond ±`MAX_WEIGHT`, one of Python's integers."""
    array = integers if isinstance(integers, np.ndarray) else np.array(integers, dtype=object)
    small = array.max(initial=0) <= MAX_WEIGHT and int(array.min(initial=0)) >= -MAX_WEIGHT
    return array.astype(np.int64 if small else object)


def exact_number(number: object, what: str) -> Fraction:
    """Return the fraction that a number's text spells, so that the float 0.1 is a tenth.

    `what` names the value in the `InputError` for a text that is no number.
    """
    text = str(number)
    if _HUGE_EXPONENT.search(text):
        raise InputError(f"{what} has too large an exponent: {text:.80}")
    try:
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{what} must be a number, not {number!r}") from None


def exact_text(number: int | Fraction, scale: int = 1) -> str:
    """Return number/scale as an exact decimal or, if it has none, as a fraction such as 1/3."""
    value = Fraction(number if isinstance(number, Fraction) else int(number), scale)
    top, bottom = abs(value).as_integer_ratio()
    # The decimal places that it needs: 0 if it is whole, or has no finite decimal. A finite one
    # has bottom = 2^a * 5^b, and needs max(a, b) places, which is fewer than `bottom` has bits.
    places = next((p for p in range(bottom.bit_length()) if 10**p % bottom == 0), 0)
    if not places:
        return str(value)
    whole, part = divmod(top * 10**places // bottom, 10**places)
    sign = "-" if value < 0 else ""
    return f"{sign}{whole}.{part:0{places}}"


@dataclass(frozen=True)
class Numerals(Sequence[str]):
    """Labels that are the numbers of a range as text, and take no memory."""

    numbers: range

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[str]: ...
    def __getitem__(self, at: int | slice) -> str | Sequence[str]:
        return Numerals(self.numbers[at]) if isinstance(at, slice) else str(self.numbers[at])

    def place(self, label: Hashable) -> int:
        """Return a label's index. Like a dict, raise `KeyError` for any other value."""
        text = str(label)
        is_numeral = text.isdecimal() and len(text) <= INT64_DIGITS
        number = int(text) if is_numeral else -1  # -1 is not among the numbers
        if str(number) != label or number not in self.numbers:  # "07" and the int 7 are no labels
            raise KeyError(label)
        return self.numbers.index(number)
