"""What `solve` and `fit` return."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cache, partial
from itertools import chain, pairwise
from operator import itemgetter
from string import ascii_letters
from typing import Any, NamedTuple

import numpy as np

from wecp.errors import InputError
from wecp.instance import Cover, Weight, exact_text
from wecp.limits import MAX_DENSE_CELLS
from wecp.ranged import Problem


class Status(StrEnum):
    """What is known about the answer."""

    OPTIMAL = "optimal"  # verified cliques, as few as the lower bound
    FEASIBLE = "feasible"  # verified cliques (at most k), not proven fewest
    INFEASIBLE = "infeasible"  # proven: no solution (within k)
    UNKNOWN = "unknown"  # a limit was reached first


VERDICTS = "certain", "avoidable", "undecided"


class Clique(NamedTuple):
    """A clique in the user's labels, with how often it is used or, for `distinct`, its weight."""

    vertices: tuple[Hashable, ...]
    weight: Weight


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


@dataclass(frozen=True, kw_only=True)
class Result:
    """Verified cliques, if any were found, and a proven lower bound on their number."""

    cliques: list[Clique] | None = field(repr=False)
    lower_bound: int
    infeasible: bool = field(default=False, repr=False)
    #: Why the lower bound holds, or why there is no solution, in words.
    reason: str = ""
    k: int | None = None
    distinct: bool = False
    tolerance: Weight = 0
    backend: str = ""
    seconds: float = 0.0
    #: Whether Ctrl-C ended the search.
    interrupted: bool = False
    #: The graph's vertices, in the order of the rows of `matrix()`.
    labels: Sequence[Hashable] = field(default=(), repr=False)
    #: Why the search ended early, and what went wrong without ending it.
    notes: Sequence[str] = ()
    #: The witnesses of the lower bound, when `solve` was asked for them.
    certificate: Mapping[str, Any] | None = field(default=None, repr=False)
    #: When `solve` was asked: `certain`, `avoidable` or `undecided` for each of the cliques,
    certainty: Sequence[str] | None = field(default=None, repr=False)
    #: and the exchanges that show the avoidable ones to be so.
    alternatives: Sequence[Exchange] | None = field(default=None, repr=False)
    #: When `solve` was asked: each technique's turns and seconds, and its gain on either bound.
    stats: Mapping[str, Mapping[str, float]] | None = field(default=None, repr=False)
    #: With ranges or sizes: which of `cover`, `threshold`, `min_size` and `max_size` were given.
    terms: Mapping[str, Any] | None = field(default=None, repr=False)

    @property
    def size(self) -> int | None:
        """The number of cliques, repeats included; None without a solution."""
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

    def matrix(self, *, sparse: bool = False) -> Any:
        """The 0/1 matrix B of A = B·Bᵀ, as a NumPy array or a SciPy sparse array.

        A clique of weight w fills w columns. For `distinct` it fills one, and A = B·W·Bᵀ.
        """
        if self.cliques is None or self.size is None:
            raise InputError(f"there is no matrix: the status is {self.status}")
        return _matrix(self, sparse)

    def letters(self) -> dict[Hashable, list[str]]:
        """The compact letter display: each vertex with a letter for each of its cliques.

        Two vertices share a letter exactly if they share a clique, and one that is in no clique
        gets a letter of its own. After a to z and A to Z come a2, b2 and so on.
        """
        if self.cliques is None:
            raise InputError(f"there are no letters: the status is {self.status}")
        number = {label: v for v, label in enumerate(self.labels)}
        groups = [sorted(number[label] for label in clique.vertices) for clique in self.cliques]
        groups += [[v] for v in set(number.values()).difference(*groups)]
        letters: dict[Hashable, list[str]] = {label: [] for label in self.labels}
        for place, group in enumerate(sorted(groups)):
            turn, letter = divmod(place, len(ascii_letters))
            for v in group:
                letters[self.labels[v]].append(ascii_letters[letter] + f"{turn + 1}" * (turn > 0))
        return letters


@dataclass(frozen=True, kw_only=True)
class Fit:
    """Cliques whose sum is close to the graph, and their exact error. It claims no optimum."""

    cliques: list[Clique] = field(repr=False)
    #: The error without any clique, and then after each.
    errors: Sequence[Weight] = field(repr=False)
    #: What kinds of noise were found, and how much; `docs/fit.md` has the fields.
    noise: Mapping[str, Any]
    k: int | None = None
    distinct: bool = False
    penalty: float | None = None
    seconds: float = 0.0
    interrupted: bool = False
    labels: Sequence[Hashable] = field(default=(), repr=False)
    notes: Sequence[str] = ()
    #: For each clique, from 0 to 1, how well it stands up to the noise.
    support: Sequence[float] = field(default=(), repr=False)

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

    def matrix(self, *, sparse: bool = False) -> Any:
        """B, as for a `Result`."""
        return _matrix(self, sparse)


def _matrix(answer: Result | Fit, sparse: bool) -> Any:
    cliques, labels, size = answer.cliques or [], answer.labels, answer.size or 0
    repeats = [1 if answer.distinct else int(c.weight) for c in cliques]
    ones = sum(len(c.vertices) * r for c, r in zip(cliques, repeats, strict=True))
    if (ones if sparse else len(labels) * size) > MAX_DENSE_CELLS:
        raise InputError(f"B would be {len(labels):,} by {size:,}, which is too big")
    number = {label: v for v, label in enumerate(labels)}
    rows = np.array([number[v] for c in cliques for v in c.vertices], int)
    columns = np.repeat(np.arange(len(repeats)), [len(c.vertices) for c in cliques])

    from scipy.sparse import csc_array

    once = csc_array((np.ones_like(rows), (rows, columns)), (len(number), len(repeats)))
    matrix = once[:, np.repeat(np.arange(len(repeats)), repeats)]
    return matrix if sparse else matrix.toarray()
