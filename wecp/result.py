"""What `solve` and `fit` return."""

import json
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cache, partial
from itertools import chain, pairwise
from operator import index, itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

import numpy as np

from wecp.instance import Cover, Weight, exact_text
from wecp.ranged import Problem
from wecp.structures.terms import Terms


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


VERDICTS = "certain", "avoidable", "undecided"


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


def labelled(instance: Problem, cover: Cover) -> list[Clique]:
    """A solver's cover in the user's labels and units, the largest cliques first."""
    vertices, weights, cliques = list(cover), list(cover.values()), list[Clique]()
    if instance.scale != 1 or not set(map(type, weights)) <= {int}:
        weights = list(map(cache(partial(_in_own_units, scale=instance.scale)), weights))
    lengths = np.fromiter(map(len, vertices), np.int64, len(vertices))
    flat, starts = np.fromiter(chain.from_iterable(vertices), np.int64), lengths.cumsum() - lengths
    for length in sorted(set(lengths.tolist()), reverse=True):
        group = np.flatnonzero(lengths == length)
        table = flat[starts[group, None] + np.arange(length)]
        order = np.lexsort([group, *table.T[::-1]])
        labels = map(instance.labels.__getitem__, table[order].ravel().tolist())
        rows = zip(*[labels] * length, strict=True) if length else [()]
        cliques += map(Clique, rows, map(weights.__getitem__, group[order].tolist()))
    return cliques


def _in_own_units(weight: Weight, scale: int) -> Weight:
    exact = Fraction(weight, scale)
    return int(exact) if exact.denominator == 1 else exact


class Answer:
    """What a `Result` and a `Fit` can be turned into. Cliques go by their place in `cliques`."""

    #: The graph that it was found for. It is left behind when the answer is pickled.
    _graph: Problem | None = None

    def _about(self, graph: Problem) -> Self:
        object.__setattr__(self, "_graph", graph)
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_graph"}

    @property
    def _self(self) -> "Result | Fit":
        return cast("Result | Fit", self)

    def __getitem__(self, place: int) -> Members:
        # This makes it iterable. With an `__iter__`, pandas would no longer take it for a record.
        return (self._self.cliques or [])[index(place)].members

    if TYPE_CHECKING:

        def __iter__(self) -> Iterator[Members]: ...

    def _repr_html_(self) -> str:
        from wecp.interface.views import html

        return html(self._self)

    def to_frame(self) -> Any:
        """A pandas frame with a row for each different clique: `vertices`, `size` and `weight`.

        It also has `certainty`, or a fit's `explained` and `support`. `.explode("vertices")` gives
        a row for each membership. Without a solution it raises `InputError`, as the next three do.
        """
        from wecp.interface.views import frame

        return frame(self._self)

    def memberships(self) -> Any:
        """A pandas frame of 0 and 1, with a row for each vertex and a column for each clique."""
        from wecp.interface.views import memberships

        return memberships(self._self)

    def matrix(self, *, sparse: bool = False) -> Any:
        """The 0/1 matrix B of A = B·Bᵀ, as a NumPy array or, with `sparse`, a SciPy sparse array.

        It has a row for each of `labels`. A clique of weight w fills w columns. With `distinct` it
        fills one, and A = B·W·Bᵀ.
        """
        from wecp.interface.views import matrix

        return matrix(self._self, sparse)

    def to_networkx(self) -> Any:
        """The graph that the cliques add up to. Each node and each edge lists its `cliques`."""
        from wecp.interface.views import network

        return network(self._self)

    def to_dict(self) -> dict[str, Any]:
        """The fields of the saved JSON, as plain values that `json.dumps` takes."""
        from wecp.formats.solutions.record import saved_json

        return dict(json.loads(saved_json(self._self)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file that `wecp.load` and `wecp verify` read, in the format of its extension.

        That is .json, .csv, .gmt, .hif, .mtx, .npz or .npy. Only JSON holds the lower bound and the
        certificate. Raises `InputError` if the file cannot be written.
        """
        from wecp.formats.solutions import save_checked

        save_checked(self._self, path)

    def plot(self, *, ax: Any = None, graph: Any = None) -> Any:
        """Draw the cliques with Matplotlib, and return the axes.

        On the axes `ax` it draws the graph with its cliques in colour or, past 80 vertices, its
        matrix. Without `ax` it makes a figure with more panels, and returns the first. An answer
        that was loaded alone or unpickled needs its `graph`, or raises `InputError`.
        """
        from wecp.interface.views import graph_of
        from wecp.plotting import plot

        return plot(graph_of(self._self, graph), self._self, ax)


@dataclass(frozen=True, kw_only=True)
class Result(Answer):
    """What `solve` returns. Iterating over it gives each different clique as a set of vertices.

    Attributes:
        cliques: The verified `Clique`s, the largest first. None without a solution.
        lower_bound: No solution has fewer cliques.
        reason: Where that bound comes from, or why there is no solution, in words.
        infeasible: Whether there is no solution, or none of at most `k` cliques.
        labels: The graph's vertices, in the order of the rows of `matrix()`.
        notes: Why the search ended early, and what went wrong without ending it.
        interrupted: Whether Ctrl-C or a notebook's stop button ended the search.
        certificate: If asked for, the data from which `verify` proves the lower bound.
        certainty: If asked for, "certain", "avoidable" or "undecided" for each of `cliques`.
        alternatives: Then also pairs of cliques to `remove` and to `add`, which give other
            solutions.
        stats: If asked for, each technique's turns and seconds, and its gain on either bound.
        k, distinct, tolerance, backend, seconds: The question and the run.
        terms: Those of `cover`, `threshold`, `min_size` and `max_size` that were given.

    Example:
        >>> result = wecp.solve([("a", "b", 2), ("a", "c", 1), ("b", "c", 1)])
        >>> [(group, len(group), group.weight) for group in result]
        [({'a', 'b', 'c'}, 3, 1), ({'a', 'b'}, 2, 1)]
        >>> result.matrix().tolist()
        [[1, 1], [1, 1], [1, 0]]
    """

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

    def letters(self) -> dict[Hashable, list[str]]:
        """The compact letter display: each vertex with a letter for each of its cliques.

        Two vertices share a letter exactly if they share a clique, and one that is in no clique
        gets a letter of its own. After a to z and A to Z come a2, b2 and so on.
        """
        from wecp.interface.views import letters

        return letters(self)


@dataclass(frozen=True, kw_only=True)
class Fit(Answer):
    """What `fit` returns: cliques whose sum is close to the graph. It claims no optimum.

    Iterating over it gives each clique as a set of vertices.

    Attributes:
        cliques: The `Clique`s, the largest first.
        support: For each, from 0 to 1, how well it stands up to the noise.
        errors: The error without any clique, and then after each.
        noise: What kinds of noise were found, and how much.
        labels, notes, interrupted, seconds: As for a `Result`.
        k, distinct, penalty: The question.
        terms: The `threshold`, if one was given.

    Example:
        >>> found = wecp.fit("examples/noisy.csv")
        >>> found.size, found.error, len(found.residuals())
        (4, 7, 7)
    """

    cliques: list[Clique] = field(repr=False)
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

    @property
    def size(self) -> int:
        """The number of cliques, repeats included."""
        return len(self.cliques) if self.distinct else int(sum(c.weight for c in self.cliques))

    @property
    def error(self) -> Weight:
        """The sum of |A − B·W·Bᵀ| over all pairs and weighted vertices."""
        return self.errors[-1]

    @property
    def explained(self) -> list[float]:
        """The share of the graph's weight that each clique takes off the error, in their order."""
        return [float((a - b) / (self.errors[0] or 1)) for a, b in pairwise(self.errors)]

    def __repr__(self) -> str:
        return f"<Fit: size {self.size}, error {exact_text(self.error)}>"

    def residuals(self, *, graph: Any = None) -> Any:
        """A pandas frame of the pairs whose `observed` weight differs from the `fitted` one.

        Its other columns are `source`, `target` and `residual`. A fit that was loaded alone or
        unpickled needs its `graph`, or raises `InputError`.
        """
        from wecp.interface.views import residuals

        return residuals(self, graph)


def terms_of(answer: Result | Fit) -> Terms:
    """The terms of the question that this answers."""
    tolerance = answer.tolerance if isinstance(answer, Result) else 0
    return Terms(**(answer.terms or {}), distinct=answer.distinct, tolerance=tolerance)
