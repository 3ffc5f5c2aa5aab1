"""The problem with a range for each entry of A, and limits on the sizes of cliques.

An *entry* is a pair or a single vertex, and its range bounds the total weight of its cliques. A
*listed* pair has a range of its own, and all *unlisted* pairs share one. A *wildcard* is a vertex
with the range 0..`ANY`. With `distinct`, cliques have real weights and each counts once; otherwise
a clique's weight is how often it is used, and each use counts.

A `Ranged` has no `weights` and no `diagonal`, so code that needs exact weights cannot take an end
of a range for one. Only `exact` converts it to an `Instance` with the same solutions.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution, exact_array, exact_text
from wecp.limits import MAX_SPELLED_OUT, MAX_WEIGHT, PastLimit

#: The upper end of a range, or of the sizes, where there is none.
ANY = math.inf


@dataclass(frozen=True, eq=False, repr=False)
class Ranged:
    """Entry e must lie in `low[e]`..`high[e]`. The m listed pairs come first, then the n vertices.

    Pairs are sorted by (tail, head), with tail < head. The ends are integers in units of 1/`scale`;
    see `upper_ends` for the type of `high`. Every other pair lies in 0..`unlisted`.
    """

    labels: Sequence[Hashable]
    tails: Array
    heads: Array
    low: Array
    high: Array
    unlisted: float = 0
    min_size: int = 1
    max_size: float = ANY
    scale: int = 1
    distinct: bool = False
    #: Whether some end is itself excluded, as in `<5`. With whole weights that is stored as 0..4.
    #: With real ones it is stored as 0..5, and only this flag tells it from `<=5`.
    open_ends: bool = False
    #: For each entry, whether the file wrote it as a range, even as `2..2`. `tidied` drops this.
    as_ranges: Array | None = None
    #: The user's keywords, such as `min_size`, that made this problem. For messages and files.
    terms: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, instance: "Problem") -> "Ranged":
        """Return the problem, which must have no tolerance, with each weight w as w..w."""
        if isinstance(instance, Ranged):
            return instance
        low = np.append(instance.weights, instance.diagonal)  # a `WILDCARD` is stored as 0
        high = upper_ends(low)
        high[instance.m :][instance.diagonal == WILDCARD] = ANY
        units: dict[str, Any] = {"scale": instance.scale, "distinct": instance.distinct}
        return cls(instance.labels, instance.tails, instance.heads, low, high, **units)

    def __repr__(self) -> str:
        return f"<Instance with ranges: {self.n} vertices, {self.m} listed pairs>"

    def __getstate__(self) -> dict[str, Any]:
        """Return the fields to pickle for a worker, without the cached properties."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.low) - self.m

    @property
    def m(self) -> int:
        """The number of listed pairs."""
        return len(self.tails)

    @property
    def tolerance(self) -> int:
        """Always 0: the ranges themselves say how far a sum may vary."""
        return 0

    @property
    def sizes(self) -> tuple[int, float]:
        """The fewest and the most vertices of a clique."""
        return self.min_size, self.max_size

    @cached_property
    def heaviest(self) -> int:
        """The largest absolute value of a finite end of a range."""
        return int(max(abs(self.low).max(initial=0), self.high[self.high != ANY].max(initial=0)))

    @property
    def is_signed(self) -> bool:
        """Whether some weight is negative, as only a fit allows."""
        return bool((self.low < 0).any())

    @property
    def is_cover(self) -> bool:
        """Whether no range has an upper end, and no clique may hold an unlisted pair."""
        return not self.unlisted and bool((self.high == ANY).all())

    def size(self, solution: Solution) -> int:
        """How many cliques `solution` counts as."""
        return len(solution) if self.distinct else int(sum(solution.values()))

    def ceiling(self) -> int:
        """Return an upper bound on the fewest cliques, which holds if there is any solution."""
        if self.distinct:  # Carathéodory: one clique for each constraint is enough
            return int(np.count_nonzero((self.low > 0) | (self.high != ANY)))
        # In a smallest solution, each clique is needed to reach some lower end.
        return int(self.low.sum(dtype=object))

    def exact(self) -> Instance | None:
        """Return the `Instance` with the same solutions, or None if there is none.

        There is one if each range is a single weight or that of a wildcard, and the limits on size
        exclude no useful clique.
        """
        m, low = self.m, self.low
        fixed = (low == self.high) & (low > 0)
        wildcards = (low[m:] == 0) & (self.high[m:] == ANY)
        if self.unlisted or not fixed[:m].all() or not (fixed[m:] | wildcards).all():
            return None
        weights, diagonal = exact_array(low[:m]), exact_array(low[m:])
        instance = Instance(
            self.labels, self.tails, self.heads, weights, diagonal, self.scale, self.distinct
        )
        # A clique of one vertex is of use only if that vertex has a weight.
        smallest_of_use = 2 if wildcards.all() else 1
        largest_possible = instance.degrees.max(initial=0) + 1
        if self.min_size > smallest_of_use or self.max_size < largest_possible:
            return None
        return instance

    @cached_property
    def pattern(self) -> Instance:
        """The pairs that a clique may hold, as edges, and the vertices that have a range.

        Its weights are only identifiers: two entries have the same one if their ranges are equal.
        So code for exact weights can find the cliques and the symmetries of this problem in it.
        """
        if self.unlisted:
            return self.spelled_out().pattern
        # Number the different ranges from 1, which leaves 0 for `WILDCARD`.
        ids = np.unique(self._range_keys, return_inverse=True)[1] + 1
        pair_ids, vertex_ids = ids[: self.m], ids[self.m :]
        vertex_ids[(self.low[self.m :] == 0) & (self.high[self.m :] == ANY)] = WILDCARD
        return Instance(self.labels, self.tails, self.heads, pair_ids, vertex_ids)

    @property
    def _range_keys(self) -> Array:
        """For each entry, a number that only entries of the same range share."""
        low_rank = np.unique(self.low, return_inverse=True)[1]
        high_rank = np.unique(self.high, return_inverse=True)[1]
        base = len(self.high)  # above every rank, so the two ranks are the digits of the key
        return np.asarray(low_rank * base + high_rank)

    @cached_property
    def _entry_with_id(self) -> Array:
        """For each identifier in `pattern`, an entry that has its range."""
        ids = np.append(self.pattern.weights, self.pattern.diagonal)
        entries = np.zeros(ids.max(initial=0) + 1, np.int64)
        entries[ids] = np.arange(len(ids))
        return entries

    def with_pattern(self, part: Instance) -> Self:
        """Return the problem on `part`, a subgraph of `pattern`, labelled by number."""
        entries = self._entry_with_id[np.append(part.weights, part.diagonal)]
        return self._like(part.tails, part.heads, self.low[entries], self.high[entries])

    def induced(self, vertices: Array) -> Self:
        """Return the problem induced by the ascending `vertices`, renumbered from 0."""
        number = np.full(self.n, -1)
        number[vertices] = np.arange(len(vertices))
        tails, heads = number[self.tails], number[self.heads]
        pairs = np.flatnonzero((tails >= 0) & (heads >= 0))
        entries = np.append(pairs, self.m + vertices)
        return self._like(tails[pairs], heads[pairs], self.low[entries], self.high[entries])

    def _like(self, tails: Array, heads: Array, low: Array, high: Array) -> Self:
        """Return these arrays as a problem, labelled by number, with all other fields the same."""
        labels = range(len(low) - len(tails))
        return replace(self, labels=labels, tails=tails, heads=heads, low=low, high=high)

    def tidied(self) -> Self:
        """Return the same problem without the listed pairs whose range is that of unlisted ones.

        Solvers and the checker count on this form. If every pair is listed, `unlisted` becomes 0.
        """
        has_unlisted_pairs = 2 * self.m < self.n * (self.n - 1)
        unlisted = self.unlisted if has_unlisted_pairs else 0
        kept = (self.low != 0) | (self.high != unlisted)
        kept[self.m :] = True  # the vertices all stay
        pairs = kept[: self.m]
        return replace(
            self,
            tails=self.tails[pairs],
            heads=self.heads[pairs],
            low=self.low[kept],
            high=self.high[kept],
            unlisted=unlisted,
            as_ranges=None,
        )

    def spelled_out(self) -> Self:
        """Return the same problem with every pair listed that a clique may hold."""
        if not self.unlisted:
            return self
        if self.n > MAX_SPELLED_OUT:
            raise PastLimit(
                f"with --threshold, this needs all pairs of {self.n:,} vertices, and the limit is "
                f"{MAX_SPELLED_OUT:,}; `wecp solve --backend auto` and `wecp fit` do not"
            )
        tails, heads = np.triu_indices(self.n, 1)
        # `entries[e]` is the new index of entry e. All pairs come first, and then the vertices.
        pairs = (tails * self.n + heads).searchsorted(self.tails * self.n + self.heads)
        entries = np.append(pairs, len(tails) + np.arange(self.n))
        low = np.zeros(len(tails) + self.n, self.low.dtype)
        high = np.full(len(low), self.unlisted, self.high.dtype)
        low[entries], high[entries] = self.low, self.high
        return replace(self, tails=tails, heads=heads, low=low, high=high).tidied()


#: What a search or a check can be about.
Problem = Instance | Ranged


def lower_ends(graph: Problem) -> Instance:
    """Return the graph with each range replaced by its lower end, without the pairs that get 0."""
    if isinstance(graph, Instance):
        return graph
    pairs = np.flatnonzero(graph.low[: graph.m])
    arrays = graph.tails[pairs], graph.heads[pairs], graph.low[pairs], graph.low[graph.m :]
    return Instance(graph.labels, *arrays, graph.scale, graph.distinct)


def upper_ends(ends: Sequence[float] | Array) -> Array:
    """Return an array of upper ends, which are integers or `ANY`.

    It holds floats, which are exact up to `MAX_WEIGHT`, or Python's own numbers if a finite end is
    larger.
    """
    array = ends if isinstance(ends, np.ndarray) else np.array(ends, dtype=object)
    largest_finite = abs(array[array != ANY]).max(initial=0)
    return array.astype(float if largest_finite <= MAX_WEIGHT else object)


def range_text(low: float, high: float, scale: int = 1) -> str:
    """Return a range as a file would spell it, such as `2`, `1..3`, `>=1` or `?`."""
    least = exact_text(int(low), scale)
    if high == ANY:
        return f">={least}" if low else "?"
    if low == high and low != 0:
        return least
    return f"{least}..{exact_text(int(high), scale)}"
