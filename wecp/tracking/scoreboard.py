"""What a search knows so far: the incumbents of all pieces, and their totals."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from wecp.bounds.bound import Bound, Draft, Step
from wecp.errors import SolverError, WecpError
from wecp.instance import Instance, Solution
from wecp.ranged import Problem, Ranged
from wecp.reductions.covering import Sure, chosen_cliques, replaced_by, sure_choices
from wecp.reductions.pieces import Split, split
from wecp.reductions.ranges import after, split_ranges
from wecp.reductions.short_vectors import Axis, without_forced
from wecp.runtime import switches
from wecp.runtime.deadline import Deadline
from wecp.structures.labels import numbered
from wecp.structures.solutions import combined, difference, restricted
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.progress import Progress

#: A graph with fewer edges is solved sooner than SciPy, which short vectors need, is imported.
FORCING_FROM = 200


class Scoreboard:
    """It starts with the whole graph as one piece."""

    def __init__(
        self,
        problem: Problem,
        k: int | None,
        report: Callable[[Progress], None] | None,
        start: Solution | None = None,
    ) -> None:
        #: As it was posed, and as an `Instance` if it is one after all.
        self.posed = problem
        self.problem = (problem.exact() or problem) if isinstance(problem, Ranged) else problem
        self.k, self._report, self._start = k, report, start
        #: A solution of so many cliques ends the search. With None, only the fewest do.
        self.enough = k
        #: Whether the reductions may drop solutions, so long as a smallest one stays.
        self.wants_just_one = False
        #: The cliques of the covering rule, which some smallest solution has.
        self.sure: Solution = {}
        self.phase = "starting"
        #: What went wrong without ending the run, for the user to read.
        self.notes: list[str] = []
        self.force([], self.problem)

    def reduce(self, deadline: Deadline) -> None:
        """Start again from the cliques that the reductions take off, and the pieces of the rest."""
        if isinstance(self.problem, Instance) and self.problem.m >= FORCING_FROM:
            self.force(*without_forced(self.problem, deadline))
        rest = self.rest
        if isinstance(rest, Instance):
            self.divide(split(rest, deadline))
        elif self.wants_just_one and (choices := sure_choices(rest, deadline)):
            self._divide_after(rest, choices, deadline)
        else:
            self.divide(split_ranges(rest, deadline))
        for name, size in (
            ("short-vectors", len(self.forced)),
            ("covering", self.problem.size(self.sure)),
            ("pieces", self.problem.size(self.trivial)),
        ):
            if size:
                switches.present().counters[name].lower += size

    def _divide_after(self, graph: Ranged, choices: list[Sure], deadline: Deadline) -> None:
        """Start again from the sure cliques of a cover, and the pieces that still need any."""
        rest = after(graph, chosen_cliques(choices))
        pieces = split_ranges(rest.ranged, deadline).pieces
        self.sure = rest.fixed
        if self._start is not None:
            left = restricted(replaced_by(choices, self._start), np.array(rest.copies[0], int))
            self._start = replace(rest, fixed={}).lift(left)
        self.divide(Split({}, [piece.within(rest) for piece in pieces if piece.problem.ceiling()]))

    def force(self, forced: Sequence[Axis], rest: Problem) -> None:
        """Start again from cliques that are in every solution, and the graph that they leave."""
        self.forced, self.rest = forced, numbered(rest)
        self.sure = {}
        self.divide(Split.none(self.rest))

    def divide(self, split: Split) -> None:
        """Start again from these pieces of the `rest`."""
        incumbents = [Incumbent(piece) for piece in split.pieces]
        size = len(self.forced) + self.problem.size(self.sure) + self.problem.size(split.trivial)
        self.trivial, self.incumbents, self.lower = split.trivial, incumbents, size
        self._upper, self._uncovered, self._closed = size, len(incumbents), 0
        self._different, self._pairs = len(self.forced) + len(self.sure) + len(split.trivial), 0
        #: The bound that shows one piece to have no solution of any size.
        self.impossible: Bound | None = None
        if self._start is not None:
            rest = difference(self._start, {axis.clique: 1 for axis in self.forced})
            for incumbent, shares in zip(incumbents, split.shares(rest, self.rest.n), strict=True):
                self._update(incumbent, min(shares, key=self.problem.size))

    @property
    def upper(self) -> int | None:
        return None if self._uncovered else self._upper

    @property
    def witnessed(self) -> float:
        """The share of the lower bound that has witnesses; infinite if they leave no solution."""
        if any(s.witnessed.value > s.ceiling for s in self.incumbents if not s.solution):
            return math.inf
        unproven = (
            (s.bound.value - s.witnessed.value) * len(s.piece.copies) for s in self.incumbents
        )
        return self.lower - sum(unproven)

    @property
    def infeasible(self) -> bool:
        return self.impossible is not None or (self.k is not None and self.lower > self.k)

    @property
    def settled(self) -> bool:
        """Whether the question has its answer."""
        goal = self.lower if self.enough is None else self.enough
        return self.infeasible or (self.upper is not None and self.upper <= goal)

    def in_time(self, deadline: Deadline) -> Deadline:
        """When the search must end, so that the present covers are out by `deadline`."""
        return deadline.in_time_for(self._different, max(self._pairs, self.problem.m))

    def take(self, incumbent: Incumbent, step: Step | Draft, by: str = "") -> None:
        """Offer `step` to a piece, and credit what it gains to the technique `by`."""
        lower, upper = self._update(incumbent, step)
        if by and (lower or upper):
            counters = switches.present().counters[by]
            counters.lower, counters.upper = counters.lower + lower, counters.upper + upper
        self.show()

    def _update(self, incumbent: Incumbent, step: Step | Draft) -> tuple[int, int]:
        """What each bound gains. A first cover is measured against the ceiling."""
        copies, was_closed = len(incumbent.piece.copies), incumbent.closed
        bound, upper, solution = incumbent.bound.value, incumbent.upper, incumbent.solution
        incumbent.take(step)
        self.lower += (raised := copies * (incumbent.bound.value - bound))
        self._closed += incumbent.closed - was_closed
        if incumbent.impossible:
            self.impossible = incumbent.bound
        if incumbent.solution is None or incumbent.upper is None:
            return raised, 0
        self._upper += copies * (incumbent.upper - (upper or 0))
        self._different += copies * (len(incumbent.solution) - len(solution or ()))
        if upper is None:  # later covers have about as many pairs
            self._uncovered -= 1
            sizes = (size for size in map(len, incumbent.solution) if size < self.problem.n)
            self._pairs += copies * sum(size * (size - 1) for size in sizes) // 2
        return raised, copies * max(
            (incumbent.ceiling if upper is None else upper) - incumbent.upper, 0
        )

    def survive(self, method: str, error: WecpError, strict: bool) -> None:
        """Note that a method has failed. If it has crashed, a `strict` run fails with it."""
        if strict and isinstance(error, SolverError):
            raise SolverError(f"{method}: {error}")
        self.notes.append(f"{method}: {error}")

    def show(self, phase: str | None = None) -> None:
        self.phase = phase or self.phase
        if self._report:
            self._report(
                Progress(self.phase, self.lower, self.upper, self._closed, len(self.incumbents))
            )

    def solution(self) -> Solution | None:
        """The whole graph's cover, if every piece has one."""
        whole = dict(self.trivial)
        for incumbent in self.incumbents:
            if incumbent.solution is None:
                return None
            whole |= incumbent.piece.lift(incumbent.solution)
        for axis in self.forced:
            whole[axis.clique] = whole.get(axis.clique, 0) + 1
        return combined(self.sure, whole) if self.sure else whole

    def sources(self) -> dict[str, int]:
        """How much of the lower bound comes from where."""
        shares = Counter({"edge bound": self.problem.size(self.trivial)})
        shares["short lattice vectors"] = len(self.forced)
        shares["covering rule"] = self.problem.size(self.sure)
        for incumbent in self.incumbents:
            shares[incumbent.bound.source] += incumbent.bound.value * len(incumbent.piece.copies)
        return dict((+shares).most_common())
