"""Closing the gap from above, by a backend's own search alone.

Far above the optimum an exact search is lost among its choices. So it starts from the bare edges,
and is asked about a few cliques at a time whether fewer would do. Their number grows for as long
as it can answer, up to the whole solution.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from random import Random

import numpy as np

from wecp.backends.gap import Gap, Steps
from wecp.bounds.edges import edge_bound
from wecp.errors import GaveUp, InputError, Spent
from wecp.instance import WILDCARD, Solution, Vertices
from wecp.limits import MAX_WEIGHT
from wecp.ranged import Problem, Ranged
from wecp.structures.entries import bare_solution, left_by
from wecp.structures.solutions import bare_edges, difference, exact_remainder, restricted, summed
from wecp.structures.subproblem import NO_BOUNDS, Subproblem

#: Decides a k with little effort, or raises `GaveUp`.
Attempt = Callable[[Problem, int], Solution | None]

#: The regions between two reports, and the reports of a first turn. Each later has twice as many.
REGIONS, REPORTS = 40, 4

#: A turn ends once this share of it has gained nothing, with a region for each clique at least.
IDLE_SHARE = 1 / 32

#: A region has at first so many cliques. That grows after an answer and shrinks without one.
FIRST_SIZE, GROWTH, SHRINKING = 8, 1.03, 0.85

#: A region takes at most so many uses of a clique.
MOST_USES = 4

#: A backend that gives up so often, for more than lack of effort, is not asked again.
PATIENCE = 20


def descend(gap: Gap, attempt: Attempt, seed: int) -> Steps:
    """Ever smaller covers. The bare edges are not among them, as no search found those."""
    instance, random = gap.instance, Random(seed)
    start = gap.solution or _bare_solution(instance)
    if start is None and (start := _any_solution(gap, attempt)) is not None:
        yield gap.take(start)
    if start is None or instance.heaviest > MAX_WEIGHT:
        return
    cliques = _Cliques(instance, start)
    for level in count():
        in_vain = 0
        for _ in range(REPORTS * 2**level):
            before = instance.size(cliques.solution)
            cliques.search(attempt, gap.lower, random)
            in_vain = 0 if instance.size(cliques.solution) < before else in_vain + 1
            if instance.size(cliques.solution) < min(before, gap.upper):
                yield gap.take(dict(cliques.solution))
            elif gap.solution is None and not level and (solution := _any_solution(gap, attempt)):
                yield gap.take(solution)
            if cliques.refusals > PATIENCE or instance.size(cliques.solution) <= gap.lower:
                return
            if in_vain >= max(IDLE_SHARE * REPORTS * 2**level, len(cliques.solution) / REGIONS):
                break
        yield None


def _bare_solution(instance: Problem) -> Solution | None:
    if isinstance(instance, Ranged):
        return bare_solution(instance)
    edges = bare_edges(instance)
    if not instance.diagonal.any():
        return edges
    if (rest := exact_remainder(instance, edges)) is None:
        return None
    return edges | {(v,): int(rest.diagonal[v]) for v in rest.diagonal.nonzero()[0].tolist()}


def _any_solution(gap: Gap, attempt: Attempt) -> Solution | None:
    """A cover of a few more cliques than the bound, where the bare edges lead nowhere."""
    for more in 1, 2, 4, 8, 16:
        with suppress(GaveUp, InputError):
            if (solution := attempt(gap.instance, gap.lower + more)) is not None:
                return solution
    return None


class _Cliques:
    """A cover, and its cliques by vertex."""

    def __init__(self, instance: Problem, solution: Solution) -> None:
        self.instance, self.solution = instance, Solution()
        self.through: dict[int, dict[Vertices, None]] = defaultdict(dict)
        self.region_size, self.refusals = float(FIRST_SIZE), 0
        #: The hashes of the regions for which no fewer cliques would do.
        self.tight: set[int] = set()
        self._add(solution, 1)

    def search(self, attempt: Attempt, enough: int, random: Random) -> None:
        for _ in range(REGIONS):
            if self.refusals > PATIENCE or self.instance.size(self.solution) <= enough:
                return
            try:
                self._improve(self._nearby(round(self.region_size), random), attempt)
                self.region_size = min(self.region_size * GROWTH, len(self.solution) + FIRST_SIZE)
            except (GaveUp, InputError) as why:
                self.region_size = max(self.region_size * SHRINKING, FIRST_SIZE / 2)
                self.refusals += not isinstance(why, Spent | InputError)

    def _nearby(self, size: int, random: Random) -> Solution:
        """A clique, and the cliques that lie most within it and each other."""
        first = random.choice(list(self.through[random.choice(list(self.through))]))
        chosen, area, shared = {first: None}, set[int](), Counter[Vertices]()
        while True:
            for v in {v for clique in chosen for v in clique} - area:
                area.add(v)
                shared.update(self.through[v].keys())
            others = [clique for clique in shared if clique not in chosen]
            inside = [clique for clique in others if shared[clique] == len(clique)]
            if len(chosen) >= size or not others:
                break
            nearest = max(others, key=lambda c: shared[c] ** 2 / len(c) + random.random())
            chosen |= dict.fromkeys(inside[: size + len(area)] or [nearest])
        most = float("inf") if self.instance.distinct else MOST_USES
        whole = (clique for clique in chosen if self.solution[clique].denominator == 1)
        return {clique: int(min(self.solution[clique], most)) for clique in whole}

    def _improve(self, old: Solution, attempt: Attempt) -> None:
        """Ask for as few cliques as the edge bound allows, and else for one fewer than now."""
        key = hash(frozenset(old.items()))
        if not old or key in self.tight:
            return
        names = sorted({v for clique in old for v in clique})
        region = self._region(old, names)
        fewest, size = edge_bound(region).value, region.size(old)
        for k in dict.fromkeys([fewest, size - 1] if fewest < size else []):
            try:
                new = attempt(region, k)
            except GaveUp:
                if k == size - 1:
                    raise
                continue
            if new is not None:
                self._add(old, -1)
                self._add(Subproblem(region, [names], NO_BOUNDS).lift(new), 1)
                return
        self.tight.add(key)

    def _region(self, old: Solution, names: list[int]) -> Problem:
        """What cliques on these vertices must add up to, to stand in for `old`."""
        if isinstance(self.instance, Ranged):
            near = {clique: self.solution[clique] for v in names for clique in self.through[v]}
            others = restricted(difference(near, old), np.array(names))
            if any(weight.denominator > 1 for weight in others.values()):
                raise GaveUp
            return left_by(self.instance.induced(np.array(names)).tidied(), others)
        number = {v: i for i, v in enumerate(names)}
        sets = [[number[v] for v in clique] for clique in old]
        region = summed(range(len(names)), sets, [int(w) for w in old.values()], diagonal=True)
        diagonal = np.where(self.instance.diagonal[names] == WILDCARD, WILDCARD, region.diagonal)
        return replace(region, diagonal=diagonal, distinct=self.instance.distinct)

    def _add(self, cliques: Solution, sign: int) -> None:
        for clique, weight in cliques.items():
            left = self.solution.pop(clique, 0) + sign * weight
            for v in clique:
                self.through[v].pop(clique, None)
                if left:
                    self.through[v][clique] = None
                elif not self.through[v]:
                    del self.through[v]
            if left:
                self.solution[clique] = left
