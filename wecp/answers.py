"""The plain data of an answer, which the checker and the writers read.

The public classes `Result` and `Fit`, in `wecp.result`, add methods to these records.

A clique's weight is how often it is used, and each use counts. With `distinct`, the weight is a
real number, and the clique counts once. A *fit* is a set of cliques whose sum is only close to the
graph. Solvers number the vertices from 0, and keep weights in units of 1/`scale`.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cache, partial
from itertools import chain, pairwise
from operator import index, itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

import numpy as np

from wecp.instance import Array, Solution, Weight, exact_text
from wecp.ranged import Problem


class Status(StrEnum):
    """What is known about an answer. Each is also the string of its name.

    Attributes:
        OPTIMAL: Verified cliques, as few as the lower bound.
        FEASIBLE: Verified cliques, at most k if that was given, but not proven fewest.
        INFEASIBLE: There is no solution, or none of at most k cliques.
        UNKNOWN: The run ended before it knew.

    Example:
        >>> wecp.solve([("a", "b")]).status == "optimal"
        True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


#: What may be known of a clique of a solution: every solution of no more cliques has it (certain),
#: some such solution lacks it (avoidable), or neither is proven (undecided).
VERDICTS = "certain", "avoidable", "undecided"

#: The significant digits of an error that people read. Files have it exactly.
SHOWN_DIGITS = 6


class Clique(NamedTuple):
    """A pair of vertices and a weight. Its length is therefore 2; `members` is the set.

    Attributes:
        vertices: A tuple of the graph's own labels.
        weight: How often it is used or, with `distinct`, its real weight. An int or a `Fraction`.

    Example:
        >>> (clique,) = wecp.solve([("a", "b", 3)]).cliques
        >>> vertices, weight = clique
        >>> weight, "a" in clique, clique.members == {"a", "b"}
        (3, True, True)
    """

    vertices: tuple[Hashable, ...]
    weight: Weight

    @property
    def members(self) -> "Members":
        """The vertices as a frozenset that also has the `weight`."""
        return Members(self.vertices, self.weight)

    def __contains__(self, item: object) -> bool:
        return item in self.vertices or item == self.vertices


class Members(frozenset[Hashable]):
    """A clique as the set of its vertices."""

    weight: Weight

    def __new__(cls, vertices: Iterable[Hashable] = (), weight: Weight = 1) -> Self:
        members = super().__new__(cls, vertices)
        members.weight = weight
        return members

    def __repr__(self) -> str:
        return "{" + ", ".join(sorted(map(repr, self))) + "}"


class Representative(list[Clique]):
    """A solution that stands for its isomorphism class."""

    def __init__(self, cliques: list[Clique], automorphisms: int) -> None:
        super().__init__(cliques)
        #: How many automorphisms of the graph map it to itself.
        self.automorphisms = automorphisms


class Exchange(NamedTuple):
    """Taking `remove` off a solution and putting `add` in gives another."""

    remove: list[Clique]
    add: list[Clique]


def labelled(instance: Problem, solution: Solution) -> list[Clique]:
    """Return a solution in the user's labels and units: largest cliques first, then by vertices."""
    weights = _in_user_units(list(solution.values()), instance.scale)
    # All cliques' vertices stand in `flat`, where clique i has `lengths[i]` from `starts[i]` on.
    lengths = np.fromiter(map(len, solution), np.int64, len(solution))
    flat = np.fromiter(chain.from_iterable(solution), np.int64)
    starts = lengths.cumsum() - lengths
    cliques: list[Clique] = []
    # The cliques of one length are the rows of a table, which NumPy sorts at once.
    for length in sorted(set(lengths.tolist()), reverse=True):
        numbers = np.flatnonzero(lengths == length)  # the cliques' places in `solution`
        table = flat[starts[numbers, None] + np.arange(length)]  # [i, j] is vertex j of row i
        # `lexsort` takes its main key last, so this sorts by first vertex, then second, and so on.
        order = np.lexsort([numbers, *table.T[::-1]])
        sorted_weights = map(weights.__getitem__, numbers[order].tolist())
        cliques += map(Clique, _labelled_rows(instance, table[order]), sorted_weights)
    return cliques


def _labelled_rows(instance: Problem, table: Array) -> Iterable[tuple[Hashable, ...]]:
    """Return each row of a table of vertex numbers as a tuple of labels."""
    length = table.shape[1]
    if not length:  # the only row is the empty clique
        return [()]
    labels = map(instance.labels.__getitem__, table.ravel().tolist())
    # `zip` draws `length` times from the same iterator, which cuts a b c d into (a, b), (c, d).
    return zip(*[labels] * length, strict=True)


def _in_user_units(weights: list[Weight], scale: int) -> list[Weight]:
    """Return the weights divided by `scale`, each as an int if it is whole."""
    if scale == 1 and set(map(type, weights)) <= {int}:
        return weights
    unscaled = cache(partial(_unscaled, scale=scale))  # equal weights are divided only once
    return list(map(unscaled, weights))


def _unscaled(weight: Weight, scale: int) -> Weight:
    """Return weight / scale, as an int if it is whole."""
    exact = Fraction(weight, scale)
    return int(exact) if exact.denominator == 1 else exact


class AnswerData:
    """The base of `ResultData` and `FitData`: a sequence of cliques that knows its graph."""

    #: The graph that it was found for. It is left behind when the answer is pickled.
    _graph: Problem | None = None

    def _with_graph(self, graph: Problem) -> Self:
        """Note the graph that this answer is for, and return the answer."""
        object.__setattr__(self, "_graph", graph)
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_graph"}

    def __getitem__(self, place: int) -> Members:
        """Return the vertex set of the clique at this index."""
        # Python also iterates through this method. With an `__iter__`, pandas would take the answer
        # for a list, and not for a record.
        cliques = cast("ResultData | FitData", self).cliques or []
        return cliques[index(place)].members

    if TYPE_CHECKING:  # only tells type checkers that an answer is iterable

        def __iter__(self) -> Iterator[Members]: ...


@dataclass(frozen=True, kw_only=True)
class ResultData(AnswerData):
    """The fields of a `Result`, which describes them."""

    cliques: list[Clique] | None = field(repr=False)
    lower_bound: int
    infeasible: bool = field(default=False, repr=False)
    reason: str = ""
    k: int | None = None
    distinct: bool = False
    tolerance: Weight = 0
    backend: str = ""
    seconds: float = 0.0
    interrupted: bool = False
    labels: Sequence[Hashable] = field(default=(), repr=False)
    notes: Sequence[str] = ()
    certificate: Mapping[str, Any] | None = field(default=None, repr=False)
    certainty: Sequence[str] | None = field(default=None, repr=False)
    alternatives: Sequence[Exchange] | None = field(default=None, repr=False)
    stats: Mapping[str, Mapping[str, float]] | None = field(default=None, repr=False)
    terms: Mapping[str, Any] | None = field(default=None, repr=False)
    questions: Sequence[Mapping[str, Any]] | None = field(default=None, repr=False)
    #: For a compact letter display, in which each clique is a letter and each vertex a row: the
    #: order of the rows, and a warning to show with it.
    _order: Sequence[Hashable] | None = field(default=None, repr=False, compare=False)
    _doubt_for_letters: str | None = field(default=None, repr=False, compare=False)

    @property
    def size(self) -> int | None:
        """The number of cliques, repeats included unless `distinct`. None without a solution."""
        if self.cliques is None:
            return None
        return len(self.cliques) if self.distinct else int(sum(map(itemgetter(1), self.cliques)))

    @property
    def status(self) -> Status:
        """`optimal`, `feasible`, `infeasible` or `unknown`."""
        if self.cliques is None:
            return Status.INFEASIBLE if self.infeasible else Status.UNKNOWN
        return Status.OPTIMAL if self.size == self.lower_bound else Status.FEASIBLE

    def __repr__(self) -> str:
        return f"<Result: {self.status}, size {self.size}, lower bound {self.lower_bound}>"


@dataclass(frozen=True, kw_only=True)
class FitData(AnswerData):
    """The fields of a `Fit`, which describes them."""

    cliques: list[Clique] = field(repr=False)
    #: The error without any clique, which is the graph's whole weight, and then after each clique.
    errors: Sequence[Weight] = field(repr=False)
    noise: Mapping[str, Any]
    k: int | None = None
    distinct: bool = False
    penalty: float | None = None
    seconds: float = 0.0
    interrupted: bool = False
    labels: Sequence[Hashable] = field(default=(), repr=False)
    notes: Sequence[str] = ()
    support: Sequence[float] = field(default=(), repr=False)
    terms: Mapping[str, Any] | None = field(default=None, repr=False)
    ranked: Sequence[tuple[Hashable, ...]] = field(default=(), repr=False)
    unfinished: bool = False

    @property
    def size(self) -> int:
        """The number of cliques, repeats included unless `distinct`."""
        return len(self.cliques) if self.distinct else int(sum(c.weight for c in self.cliques))

    @property
    def error(self) -> Weight:
        """The sum of |A − B·W·Bᵀ| over all pairs and weighted vertices."""
        # A is the weight matrix, and B·W·Bᵀ is the weighted sum of the cliques.
        return self.errors[-1]

    @property
    def explained(self) -> list[float]:
        """The share of the graph's weight that each clique takes off the error, in their order."""
        return [
            float((before - after) / (self.errors[0] or 1))
            for before, after in pairwise(self.errors)
        ]

    def __repr__(self) -> str:
        state = ", unfinished" if self.unfinished else ""
        return f"<Fit: size {self.size}, error {short_text(self.error)}{state}>"


def short_text(number: Weight) -> str:
    """Return a whole or a short number exactly, and any other rounded, with "about" in front."""
    exact = exact_text(number)
    is_short = len(exact) <= SHOWN_DIGITS + len(".")
    if number.denominator == 1 or is_short:
        return exact
    if number >= 10 ** (SHOWN_DIGITS - 1):  # 1234567.8 gives 1234568, where "g" gives 1.23457e+06
        return f"about {round(number)}"
    return f"about {float(number):.{SHOWN_DIGITS}g}"  # 3.14159265 gives 3.14159
