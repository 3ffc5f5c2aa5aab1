"""Branch and bound on the clique model, which leaves a witness: a tree whose leaves are LP bounds.

The model has a variable for each clique, its number of *uses*, and an equation for each *entry*: an
edge or a weighted vertex. *Prices* are the LP's dual values, scaled to integers, and a clique
*costs* the sum of its entries' prices.

A *split* branches on how many cliques hold some set of vertices: at most t, or at least t + 1. That
divides the solutions far more evenly than the use of one clique does, and so keeps the tree small.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from wecp.bounds.hitting import hitting_cases
from wecp.bounds.linear.clique_lp import CliqueLp, Solved
from wecp.bounds.lp import Prices, lp_bounds, witness_of
from wecp.bounds.pricing import price
from wecp.bounds.settings import (
    FRACTIONAL,
    LP_WORK,
    MOST_CLIQUES,
    MOST_DEPTH,
    MOST_STRONG_TRIALS,
    RELIABLE,
    TRACE_NODES,
)
from wecp.errors import GaveUp, SolverError
from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices

#: A node as the witness records it: a split, or a leaf with the prices that refute it.
Case = dict[str, Any]

#: The lowest cost above which `price` is asked to list cliques. Twice this must fit in int64.
LOWEST_LIMIT = -(2**61)

#: The integers in the output of `price` for each clique, on average: its length and its vertices.
SPACE_PER_CLIQUE = 15

#: The LP uses a clique if its value is above this.
LEAST_USE = 1e-9

#: The sizes of the sets of vertices that are tried first for a split: single ones, and triples.
SPLIT_SIZES = (1, 3)

#: In the score of a split, the LP's value counts only up to k plus this: that is a leaf already.
JUST_PAST_K = 0.01

#: This is added to the rise on each side of a split, so that the product of the two is not 0.
EXTRA_RISE = 1e-3


class _Side(NamedTuple):
    """One side of a split: a bound on the total uses of the cliques that the mask `held` marks."""

    sign: int  # 1 if they are at least `bound`, and -1 if they are at most `bound`
    held: Array
    bound: int


class TooLarge(Exception):
    """The tree needs more linear programs than it may take."""


class _Found(Exception):
    """The LP's optimum is integral, and so is a solution."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution


def any_solution(
    instance: Instance, cliques: list[Vertices], k: int, programs: int
) -> Solution | None:
    """Return a solution of at most k of these cliques, or None if there is none.

    Raises `TooLarge` if that takes more than `programs` LPs.
    """
    try:
        deque(_Tree(instance, cliques, k, programs).cases([]), maxlen=0)  # walk the whole tree
    except _Found as found:
        return found.solution
    return None


def tree_witness(instance: Instance, target: int, programs: int) -> dict[str, Any] | None:
    """Return a witness that no solution is below `target`, or None after `programs` LPs.

    With `instance.distinct`, cliques have real weights and each counts once, however heavy. The LP
    then bounds nothing, so the tree comes from `hitting_cases` instead.
    """
    k = target - 1
    prices, trace, cliques = affordable_cliques(instance, k)
    if instance.distinct:
        cases = hitting_cases(instance, cliques, k, programs)
    else:
        try:
            cases = list(_Tree(instance, cliques, k, programs).cases([]))
        except TooLarge:
            cases = None
        except _Found:
            raise SolverError(f"a search has refuted {k} cliques, yet they suffice") from None
    listing = witness_of(instance, np.arange(instance.n), prices, trace)
    witness = {"kind": "tree", "target": target, "cliques": listing, "cases": cases}
    return None if cases is None else witness


def affordable_cliques(instance: Instance, k: int) -> tuple[Prices, Array, list[Vertices]]:
    """Return the LP's prices, a trace of pricing, and the cliques that a solution of k could use.

    The cliques of any solution cost `total` together, and none costs more than `limit`; both are
    fields of the prices. So k cliques fall short of k·limit by shortfall = k·limit - total, and
    each costs at least limit - shortfall. *Pricing* lists the cliques that cost this much, and its
    *trace* proves the list complete. Raises `GaveUp` if the list or the trace is too long.
    """
    # Prices of 0 rule out no clique. They are kept with `distinct`, where the LP bounds nothing.
    best = Prices(np.zeros(instance.m + instance.n, np.int64), total=0, limit=1)
    if not instance.distinct:
        # Solve the LP on all vertices, with no known solution and no known bound.
        found = (
            prices for _, prices in lp_bounds(instance, np.arange(instance.n), None, 0, LP_WORK)
        )
        best = max([best, *found], key=lambda prices: prices.value)  # by their bound
    shortfall = max(k * best.limit - best.total, 0)  # it is negative if the prices refute k
    least_cost = best.limit - shortfall
    priced = price(
        instance,
        best.prices,
        max(least_cost - 1, LOWEST_LIMIT),  # pricing lists the cliques strictly above this
        every=True,
        traced=TRACE_NODES,
        space=SPACE_PER_CLIQUE * MOST_CLIQUES,
        work=LP_WORK,
    )
    if priced.trace is None or not priced.complete or len(priced.cliques) > MOST_CLIQUES:
        raise GaveUp
    # Drop a clique that is one vertex without a weight (a wildcard): it adds to no entry.
    cliques = (c for c in priced.cliques if len(c) > 1 or instance.diagonal[c[0]] != WILDCARD)
    return best, priced.trace, sorted(cliques)


class _Tree:
    """A proof that k of these cliques are too few, by at most `programs` linear programs."""

    def __init__(self, instance: Instance, cliques: list[Vertices], k: int, programs: int) -> None:
        self.lp = CliqueLp(instance, cliques)
        self.cliques = cliques
        self.k = k
        self.programs = programs
        #: `members[v, c]` is whether clique number c holds vertex v.
        self.members = np.zeros((instance.n, len(cliques)), bool)
        for c, clique in enumerate(cliques):
            self.members[clique, c] = True
        #: Pseudocosts: for each set of vertices, the score of each trial of splitting on it. A more
        #: fractional sum scores higher, so a score is stored per unit of `_fractionality`.
        self.scores: dict[Vertices, list[float]] = defaultdict(list)

    def cases(self, path: list[_Side]) -> Iterator[Case]:
        """Yield the cases of a subtree, depth first. `path` has the sides that lead to it."""
        solved = self._solved()
        prices = self._refuting(solved, path)
        if prices is not None:
            yield {"prices": prices}
            return
        if len(path) == MOST_DEPTH:
            raise GaveUp
        vertices, at_most = self._best_split(solved)
        yield {"vertices": vertices, "at_most": at_most}
        for side in self._sides(vertices, at_most):
            yield from self.cases([*path, side])

    def _holding(self, vertices: Vertices) -> Array:
        """Return which cliques hold all these vertices."""
        return np.asarray(self.members[list(vertices)].all(0))

    def _solved(self) -> Solved:
        """Solve the LP, or raise `TooLarge` if no more programs are allowed."""
        self.programs -= 1
        if self.programs < 0:
            raise TooLarge
        return self.lp.solve()

    def _sides(self, vertices: Vertices, at_most: int) -> Iterator[_Side]:
        """Yield the lower and then the upper side of a split.

        While the caller works on a side, the LP has that side's bound as an extra row.
        """
        held = self._holding(vertices)
        self.lp.add_row(np.flatnonzero(held), -np.inf, at_most)
        yield _Side(-1, held, at_most)
        self.lp.drop_row()

        self.lp.add_row(np.flatnonzero(held), at_most + 1, np.inf)
        yield _Side(1, held, at_most + 1)
        self.lp.drop_row()

    def _refuting(self, solved: Solved, path: list[_Side]) -> Array | None:
        """Return the LP's prices if they refute k on this path in exact integers, and else None.

        This is weak duality. Each side on the path is one more entry, whose price is added to the
        cost of the cliques that it marks. A solution then costs at least `total`, the sum of price
        times right-hand side over all rows, but k cliques cost at most k times the costliest.
        """
        if solved.value <= self.k:
            return None
        prices = solved.prices
        # `lp.wanted` has the entries' weights, and `lp.entries` a 0/1 row of them for each clique.
        entries = len(self.lp.wanted)
        costs = self.lp.entries @ prices[:entries]
        # Python's integers (`object`) cannot overflow.
        total = prices[:entries].astype(object) @ self.lp.wanted.astype(object)
        # The rows of the path follow those of the entries.
        for row, (sign, held, bound) in enumerate(path, entries):
            if sign * prices[row] < 0:  # a price of the wrong sign proves nothing
                prices[row] = 0
            costs = costs + prices[row] * held
            total += int(prices[row]) * bound
        return prices if total > self.k * int(costs.max(initial=0)) else None

    def _best_split(self, solved: Solved) -> tuple[Vertices, int]:
        """Return the vertices to split on, and the most cliques that hold them on the lower side.

        This is reliability branching. A *trial* of a set solves both sides of its split, and scores
        the product of the rises of the LP's value. Up to `MOST_STRONG_TRIALS` sets that have had
        fewer than `RELIABLE` trials get one now. Then the set with the best mean score is taken.
        Raises `_Found` if the LP's optimum is a solution.
        """
        sums = self._fractional_sums(solved.uses)
        if not sums:
            raise _Found(self._rounded(solved.uses))
        unreliable = (vertices for vertices in sums if len(self.scores[vertices]) < RELIABLE)

        def trial_order(vertices: Vertices) -> tuple[int, float]:
            """Put small sets first, and then those whose fractional part is nearest a half."""
            return len(vertices), abs(sums[vertices] % 1 - 0.5)

        for vertices in sorted(unreliable, key=trial_order)[:MOST_STRONG_TRIALS]:
            at_most = math.floor(sums[vertices])
            # `_sides` puts each side into the LP in turn.
            values = [self._solved().value for _ in self._sides(vertices, at_most)]
            score = self._product_of_rises(solved.value, values) / _fractionality(sums[vertices])
            self.scores[vertices].append(score)
            if min(values) > self.k + FRACTIONAL:  # both sides are leaves
                return vertices, at_most

        def expected_score(vertices: Vertices) -> float:
            """Return the set's mean score, scaled to its present sum, or 0 if it had no trial."""
            scores = self.scores[vertices]
            return _fractionality(sums[vertices]) * sum(scores) / (len(scores) or 1)

        best = max(sums, key=expected_score)
        return best, math.floor(sums[best])

    def _product_of_rises(self, before: float, after: list[float]) -> float:
        """Return the product of how far the LP's value rises from `before` on a split's sides."""
        return math.prod(min(value, self.k + JUST_PAST_K) - before + EXTRA_RISE for value in after)

    def _fractional_sums(self, uses: Array) -> dict[Vertices, float]:
        """Return candidates for a split: sets of vertices, each with its fractional sum.

        A set's *sum* is the total of the LP's `uses` over the cliques that hold the set. It counts
        as fractional if its `_fractionality` is above `FRACTIONAL`. The candidates are all such
        single vertices and triples or, failing those, the largest such clique in use. If there is
        none either, the result is empty.
        """
        sums = Counter[Vertices]()
        used = np.flatnonzero(uses > LEAST_USE).tolist()
        for c in used:
            for size in SPLIT_SIZES:
                sums.update(dict.fromkeys(combinations(self.cliques[c], size), uses[c]))
        fractional = {
            vertices: float(total)
            for vertices, total in sums.items()
            if _fractionality(total) > FRACTIONAL
        }
        if fractional:
            return fractional
        for c in sorted(used, key=lambda c: -len(self.cliques[c])):
            total = float(uses[self._holding(self.cliques[c])].sum())
            if _fractionality(total) > FRACTIONAL:
                return {self.cliques[c]: total}
        return {}

    def _rounded(self, uses: Array) -> Solution:
        """Return the rounded `uses` as a solution of at most k. Raises `GaveUp` if it is none."""
        whole = np.rint(uses).astype(np.int64)
        if whole.sum() > self.k or (whole @ self.lp.entries != self.lp.wanted).any():
            raise GaveUp
        return {self.cliques[c]: int(whole[c]) for c in whole.nonzero()[0].tolist()}


def _fractionality(number: float) -> float:
    """Return f·(1 − f) for the fractional part f: 0 for a whole number, and most at a half."""
    return number % 1 * (1 - number % 1)
