"""The descent: a large neighbourhood search that shrinks a solution with a backend's exact search.

Far above the optimum, an exact search of the whole graph has too many choices. So the descent
starts from the best solution or from the *bare edges*, where each edge is a clique of its own. It
picks a *region*, which is a few nearby cliques of the solution, and asks the backend whether fewer
cliques have the same sum. Regions grow for as long as the backend can answer, up to the whole
solution.

Regions are tried in *rounds*, and rounds in *turns*. Other work can run between two turns. A `Gap`
holds the instance, its `lower` bound, the size `upper` to beat, and the best `solution` if any.

A solution maps each clique to its weight, and a weight of w counts as w *copies*. But with
`distinct`, weights are real and each clique counts once, however heavy. A `Ranged` problem has
*ranges* in place of exact weights. `diagonal` holds the vertex weights, with `WILDCARD` for a
vertex that may lie in any number of cliques.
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
from wecp.structures.entries import bare_solution, remaining_ranges
from wecp.structures.solutions import (
    bare_edges,
    difference,
    exact_remainder,
    graph_of_sets,
    restricted,
)
from wecp.structures.subproblem import NO_BOUNDS, Subproblem

#: Returns at most k cliques or None, with little effort. It raises `GaveUp` if it cannot decide.
Attempt = Callable[[Problem, int], Solution | None]

#: The regions that are tried in one round. After each round, a smaller solution is reported.
REGIONS = 40

#: The rounds of the first turn. Each later turn has twice as many as the one before.
FIRST_ROUNDS = 4

#: A turn ends early after a streak of rounds without gain. The streak must be at least this share
#: of the turn's rounds, and must have tried as many regions as the solution has cliques.
IDLE_SHARE = 1 / 32

#: The cliques in the first region.
FIRST_SIZE = 8

#: The fewest cliques that a region aims at.
_FEWEST_CLIQUES = FIRST_SIZE / 2

#: The factor on the size of a region after the backend has answered.
GROWTH = 1.03

#: The factor on the size of a region after the backend has not answered.
SHRINKING = 0.85

#: The most copies of one repeated clique that a region takes.
MOST_USES = 4

#: The most times that the backend may give up, other than for lack of effort, before the descent
#: ends.
MOST_TIMES_GIVEN_UP = 20

#: The numbers of cliques above the lower bound that are tried in turn, where any solution will do.
SPARE_CLIQUES = (1, 2, 4, 8, 16)


def descend(gap: Gap, attempt: Attempt, seed: int) -> Steps:
    """Yield ever smaller solutions, and None at the end of each turn. Record each one in `gap`.

    The bare edges are not yielded, as no search found them. The descent ends at the lower bound,
    or when the backend has given up too often. It ends before the first turn if there is no
    solution to start from, or a weight is above `MAX_WEIGHT`.
    """
    instance = gap.instance
    random = Random(seed)
    start = gap.solution or _bare_solution(instance)
    if start is None:
        start = _any_solution(gap, attempt)
        if start is not None:
            yield gap.take(start)
    if start is None or instance.heaviest > MAX_WEIGHT:
        return
    improver = _Improver(instance, start)
    for turn in count():
        yield from _run_turn(improver, gap, attempt, turn, random)
        if improver.is_finished(gap.lower):
            return
        yield None


def _run_turn(
    improver: "_Improver", gap: Gap, attempt: Attempt, turn: int, random: Random
) -> Steps:
    """Run the rounds of turn number `turn`, and yield the solutions that they find.

    The turn ends early if the improver is finished, or if too many rounds in a row gain nothing.
    """
    rounds = FIRST_ROUNDS * 2**turn
    idle_rounds = 0
    for _ in range(rounds):
        before = gap.instance.size(improver.solution)
        improver.run_round(attempt, gap.lower, random)
        after = gap.instance.size(improver.solution)
        if after < min(before, gap.upper):
            yield gap.take(dict(improver.solution))
        elif gap.solution is None and turn == 0:  # shrinking has given no solution yet
            solution = _any_solution(gap, attempt)
            if solution:
                yield gap.take(solution)

        idle_rounds = 0 if after < before else idle_rounds + 1
        rounds_to_try_each_clique = len(improver.solution) / REGIONS
        is_stuck = idle_rounds >= max(IDLE_SHARE * rounds, rounds_to_try_each_clique)
        if is_stuck or improver.is_finished(gap.lower):
            return


def _bare_solution(instance: Problem) -> Solution | None:
    """Return the solution whose cliques are single edges and lone vertices, if there is one."""
    if isinstance(instance, Ranged):
        return bare_solution(instance)
    edges = bare_edges(instance)
    if not instance.diagonal.any():
        return edges
    rest = exact_remainder(instance, edges)
    if rest is None:  # the edges exceed some vertex's weight
        return None
    return edges | {(v,): int(rest.diagonal[v]) for v in rest.diagonal.nonzero()[0].tolist()}


def _any_solution(gap: Gap, attempt: Attempt) -> Solution | None:
    """Return a solution of a few more cliques than the lower bound, if an attempt finds one.

    This is for when the bare edges are no solution, or have not shrunk below `gap.upper`.
    """
    for spare in SPARE_CLIQUES:
        with suppress(GaveUp, InputError):
            solution = attempt(gap.instance, gap.lower + spare)
            if solution is not None:
                return solution
    return None


class _Improver:
    """A solution that is made smaller, one region at a time."""

    def __init__(self, instance: Problem, solution: Solution) -> None:
        self.instance = instance
        self.solution = Solution()
        #: For each vertex, the solution's cliques through it, as an ordered set.
        self.cliques_at: dict[int, dict[Vertices, None]] = defaultdict(dict)
        #: The number of cliques that the next region is to have.
        self.region_cliques = float(FIRST_SIZE)
        #: How often the backend has given up for a reason other than lack of effort.
        self.times_given_up = 0
        #: The hashes of the regions that are known to have no smaller replacement.
        self.minimal_regions: set[int] = set()
        self._add(solution, sign=1)

    def is_finished(self, lower: int) -> bool:
        """Whether the backend gave up too often, or the solution is down to `lower` cliques."""
        if self.times_given_up > MOST_TIMES_GIVEN_UP:
            return True
        return self.instance.size(self.solution) <= lower

    def run_round(self, attempt: Attempt, lower: int, random: Random) -> None:
        """Try to improve `REGIONS` random regions. Stop early at a solution of `lower` cliques."""
        for _ in range(REGIONS):
            if self.is_finished(lower):
                return
            try:
                self._improve(self._random_region(round(self.region_cliques), random), attempt)
                # A region may grow to a little more than the whole solution.
                most_cliques = len(self.solution) + FIRST_SIZE
                self.region_cliques = min(self.region_cliques * GROWTH, most_cliques)
            except (GaveUp, InputError) as why:
                self.region_cliques = max(self.region_cliques * SHRINKING, _FEWEST_CLIQUES)
                # `Spent` is a lack of effort, and `InputError` a region that the backend refuses.
                if not isinstance(why, Spent | InputError):
                    self.times_given_up += 1

    def _random_region(self, wanted: int, random: Random) -> Solution:
        """Return about `wanted` nearby cliques, each with the number of its copies in the region.

        A clique whose weight is not an integer is left out.
        """
        chosen = self._nearby_cliques(wanted, random)
        # With `distinct`, taking only part of a clique's weight would not remove the clique.
        most_uses = float("inf") if self.instance.distinct else MOST_USES
        integral = (clique for clique in chosen if self.solution[clique].denominator == 1)
        return {clique: int(min(self.solution[clique], most_uses)) for clique in integral}

    def _nearby_cliques(self, wanted: int, random: Random) -> dict[Vertices, None]:
        """Return a random clique and those around it, as an ordered set of about `wanted`.

        The *area* is the set of vertices of the cliques chosen so far. The cliques that lie wholly
        inside the area join next. If there are none, the clique that overlaps the area most joins.
        """
        vertex = random.choice(list(self.cliques_at))
        first = random.choice(list(self.cliques_at[vertex]))
        chosen = {first: None}
        area: set[int] = set()
        shared: Counter[Vertices] = Counter()  # how many of a clique's vertices are in the area
        while True:
            for v in {v for clique in chosen for v in clique} - area:
                area.add(v)
                shared.update(self.cliques_at[v].keys())
            others = [clique for clique in shared if clique not in chosen]
            inside = [clique for clique in others if shared[clique] == len(clique)]
            if len(chosen) >= wanted or not others:
                return chosen
            # overlap = shared vertices · (shared vertices / clique's size) + noise below 1
            nearest = max(others, key=lambda c: shared[c] ** 2 / len(c) + random.random())
            # Cliques inside the area add no vertex, so they may take the region past `wanted`.
            most_joining = wanted + len(area)
            joining = inside[:most_joining] if inside else [nearest]
            chosen |= dict.fromkeys(joining)

    def _improve(self, old: Solution, attempt: Attempt) -> None:
        """Replace the cliques `old` by fewer cliques with the same sum, if the backend finds any.

        The backend is first asked for as few cliques as a quick lower bound allows, and then for
        one fewer than `old` has. Raises `GaveUp` if it cannot decide that last question.
        """
        key = hash(frozenset(old.items()))
        if not old or key in self.minimal_regions:
            return
        vertices = sorted({v for clique in old for v in clique})
        region = self._region_problem(old, vertices)
        fewest = edge_bound(region).value
        one_fewer = region.size(old) - 1
        sizes_to_try = sorted({fewest, one_fewer}) if fewest <= one_fewer else []
        for k in sizes_to_try:
            try:
                new = attempt(region, k)
            except GaveUp:
                if k == one_fewer:
                    raise
                continue
            if new is not None:
                self._add(old, sign=-1)
                # `lift` turns the region's vertex numbers back into the instance's.
                self._add(Subproblem(region, [vertices], NO_BOUNDS).lift(new), sign=1)
                return
        self.minimal_regions.add(key)

    def _region_problem(self, old: Solution, vertices: list[int]) -> Problem:
        """Return the problem on these vertices whose solutions can stand in for `old`.

        With ranges, it raises `GaveUp` if the other cliques there have fractional weights.
        """
        if isinstance(self.instance, Ranged):
            # The region's ranges are the instance's, less what the cliques outside `old` cover.
            near = {
                clique: self.solution[clique] for v in vertices for clique in self.cliques_at[v]
            }
            others = restricted(difference(near, old), np.array(vertices))
            if any(weight.denominator > 1 for weight in others.values()):
                raise GaveUp
            return remaining_ranges(self.instance.induced(np.array(vertices)).tidied(), others)
        # With exact weights, the region is the sum of `old`, and its wildcards stay wildcards.
        number = {v: i for i, v in enumerate(vertices)}
        sets = [[number[v] for v in clique] for clique in old]
        weights = [int(weight) for weight in old.values()]
        region = graph_of_sets(range(len(vertices)), sets, weights, diagonal=True)
        is_wildcard = self.instance.diagonal[vertices] == WILDCARD
        diagonal = np.where(is_wildcard, WILDCARD, region.diagonal)
        return replace(region, diagonal=diagonal, distinct=self.instance.distinct)

    def _add(self, cliques: Solution, sign: int) -> None:
        """Add `cliques` to the solution, or remove them if `sign` is -1. Update `cliques_at`."""
        for clique, weight in cliques.items():
            new_weight = self.solution.pop(clique, 0) + sign * weight
            for v in clique:
                self.cliques_at[v].pop(clique, None)
                if new_weight:
                    self.cliques_at[v][clique] = None
                elif not self.cliques_at[v]:
                    del self.cliques_at[v]
            if new_weight:
                self.solution[clique] = new_weight
