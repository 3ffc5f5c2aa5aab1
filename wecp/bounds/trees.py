"""Branch and bound on the clique model, which leaves a witness: a tree whose leaves are LP bounds.

A *split* branches on how many cliques hold some set of vertices: at most t, or at least t + 1. That
divides the solutions far more evenly than the use of one clique does, and so keeps the tree small.
A *case* is a node as the witness records it: a split, or a leaf with the integer dual values
(*prices*) that refute it. `programs` is a budget of linear programs.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from itertools import combinations
from typing import Any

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
    RELIABLE,
    TRACE_NODES,
    TRIED,
)
from wecp.errors import GaveUp, SolverError
from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices

Case = dict[str, Any]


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
    """Return a witness that no solution is below `target`, or None after `programs` LPs."""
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
            raise SolverError(f"a search has refuted {k} cliques, yet they do") from None
    listing = witness_of(instance, np.arange(instance.n), prices, trace)
    witness = {"kind": "tree", "target": target, "cliques": listing, "cases": cases}
    return None if cases is None else witness


def affordable_cliques(instance: Instance, k: int) -> tuple[Prices, Array, list[Vertices]]:
    """Return the LP's prices, a trace of pricing, and the cliques that a solution of k could use.

    No clique of such a solution costs more than k·limit - total below the limit. The trace shows
    that the list of those cliques is complete. Raises `GaveUp` if either is too long.
    """
    best = Prices(np.zeros(instance.m + instance.n, np.int64), 0, 1)
    if not instance.distinct:
        found = (proof for _, proof in lp_bounds(instance, np.arange(instance.n), None, 0, LP_WORK))
        best = max([best, *found], key=lambda proof: proof.value)
    floor = best.limit - max(k * best.limit - best.total, 0) - 1
    priced = price(
        instance,
        best.prices,
        max(floor, -(2**61)),
        every=True,
        traced=TRACE_NODES,
        space=15 * MOST_CLIQUES,
        work=LP_WORK,
    )
    if priced.trace is None or not priced.complete or len(priced.cliques) > MOST_CLIQUES:
        raise GaveUp
    cliques = (c for c in priced.cliques if len(c) > 1 or instance.diagonal[c[0]] != WILDCARD)
    return best, priced.trace, sorted(cliques)


class _Tree:
    """A proof that k of these cliques are too few, which may solve so many linear programs."""

    def __init__(self, instance: Instance, cliques: list[Vertices], k: int, programs: int) -> None:
        self.lp = CliqueLp(instance, cliques)
        self.cliques = cliques
        self.k = k
        self.programs = programs
        self.members = np.zeros((instance.n, len(cliques)), bool)
        for c, clique in enumerate(cliques):
            self.members[clique, c] = True
        #: Pseudocosts: for each set of vertices, the score of each trial of splitting on it.
        self.gains: dict[Vertices, list[float]] = defaultdict(list)

    def cases(self, path: list[tuple[int, Array, int]]) -> Iterator[Case]:
        """Yield the cases of the subtree at `path`, depth first.

        Each step of `path` is (sign, mask of cliques, count). The uses of those cliques add up to
        at least `count` if the sign is 1, and to at most `count` if it is -1.
        """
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

    def _sides(self, vertices: Vertices, at_most: int) -> Iterator[tuple[int, Array, int]]:
        """Yield each side of a split as a step of a path. The LP has that side's row until the
        next.
        """
        held = self._holding(vertices)
        for sign, count, limits in (
            (-1, at_most, (-np.inf, at_most)),
            (1, at_most + 1, (at_most + 1, np.inf)),
        ):
            self.lp.add_row(np.flatnonzero(held), *limits)
            yield sign, held, count
            self.lp.drop_row()

    def _refuting(self, solved: Solved, path: list[tuple[int, Array, int]]) -> Array | None:
        """Return the LP's prices if they refute k on this path in exact integers, and else None."""
        if solved.value <= self.k:
            return None
        prices = solved.prices
        entries = len(self.lp.wanted)
        costs = self.lp.entries @ prices[:entries]
        total = prices[:entries].astype(object) @ self.lp.wanted.astype(object)
        for row, (sign, held, count) in enumerate(path, entries):
            if sign * prices[row] < 0:  # a price of the wrong sign proves nothing
                prices[row] = 0
            costs = costs + prices[row] * held
            total += int(prices[row]) * count
        return prices if total > self.k * int(costs.max(initial=0)) else None

    def _best_split(self, solved: Solved) -> tuple[Vertices, int]:
        """Return the vertices to split on, and the most cliques that hold them on the lower side.

        This is reliability branching. Sets with few trials have both sides solved, and are scored
        by the product of the rises of the LP's value. The others are judged by their mean score so
        far.
        """
        sums = self._fractional_sums(solved.uses)
        untried = (vertices for vertices in sums if len(self.gains[vertices]) < RELIABLE)
        # Small sets go first, and then those whose fractional part is nearest a half.
        for vertices in sorted(untried, key=lambda s: (len(s), abs(sums[s] % 1 - 0.5)))[:TRIED]:
            values = [
                self._solved().value for _ in self._sides(vertices, math.floor(sums[vertices]))
            ]
            rises = (min(value, self.k + 0.01) - solved.value + 1e-3 for value in values)
            self.gains[vertices].append(math.prod(rises) / _balance(sums[vertices]))
            if min(values) > self.k + FRACTIONAL:  # both sides are leaves
                return vertices, math.floor(sums[vertices])
        best = max(
            sums, key=lambda s: _balance(sums[s]) * sum(self.gains[s]) / (len(self.gains[s]) or 1)
        )
        return best, math.floor(sums[best])

    def _fractional_sums(self, uses: Array) -> dict[Vertices, float]:
        """Return the sets of vertices that the LP's cliques hold a fractional number of times, with
        that sum.

        Single vertices and triples are tried first, and then the cliques in use. If all sums are
        whole, it raises `_Found` with the rounded `uses`, or `GaveUp` if they are no solution of at
        most k.
        """
        sums = Counter[Vertices]()
        used = np.flatnonzero(uses > 1e-9).tolist()
        for c in used:
            for size in 1, 3:
                sums.update(dict.fromkeys(combinations(self.cliques[c], size), uses[c]))
        if found := {s: float(x) for s, x in sums.items() if _balance(x) > FRACTIONAL}:
            return found
        for c in sorted(used, key=lambda c: -len(self.cliques[c])):
            total = float(uses[self._holding(self.cliques[c])].sum())
            if _balance(total) > FRACTIONAL:
                return {self.cliques[c]: total}
        whole = np.rint(uses).astype(np.int64)
        if whole.sum() > self.k or (whole @ self.lp.entries != self.lp.wanted).any():
            raise GaveUp
        raise _Found({self.cliques[c]: int(whole[c]) for c in whole.nonzero()[0].tolist()})


def _balance(number: float) -> float:
    """Return f·(1 − f) for the fractional part f: 0 for a whole number, and most at a half."""
    return number % 1 * (1 - number % 1)
