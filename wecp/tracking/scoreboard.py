"""What a search knows so far: for each piece, the best cover and the best bound."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wecp.bounds.bound import Bound, Step
from wecp.errors import SolverError, WecpError
from wecp.instance import Cover, Instance
from wecp.reductions.pieces import Piece, Split, split
from wecp.reductions.short_vectors import Axis, without_forced
from wecp.runtime.deadline import Deadline
from wecp.structures.covers import difference
from wecp.structures.labels import numbered

#: A graph with fewer edges is solved sooner than SciPy, which short vectors need, is imported.
FORCING_FROM = 200

NO_BOUND = Bound(0, "no bound", {"kind": "edges", "edges": []})


class Progress(NamedTuple):
    """A moment of a run. `upper` is None while there is no solution."""

    phase: str
    lower: int
    upper: int | None
    pieces_done: int
    pieces: int


@dataclass(eq=False)
class Standing:
    """One piece's best cover, its best bound, and its best bound that has a witness."""

    piece: Piece
    cover: Cover | None = None
    upper: int | None = None
    bound: Bound = NO_BOUND
    witnessed: Bound = NO_BOUND
    #: Once peeling has had its try: the draft that has come nearest to a first cover.
    draft: Cover | None = None

    @property
    def closed(self) -> bool:
        return self.upper == self.bound.value

    @property
    def on_trust(self) -> bool:
        return self.witnessed.value < self.bound.value


class Scoreboard:
    """The standings of all pieces and their totals. It starts with the whole graph as one piece."""

    def __init__(
        self,
        instance: Instance,
        k: int | None,
        report: Callable[[Progress], None] | None,
        start: Cover | None = None,
    ) -> None:
        self.instance, self.k, self._report, self._start = instance, k, report, start
        #: A solution of so many cliques ends the search. With None, only the fewest do.
        self.enough = k
        self.phase = "starting"
        #: What went wrong without ending the run, for the user to read.
        self.notes: list[str] = []
        self.force([], instance)

    def reduce(self, deadline: Deadline) -> None:
        """Start again from what short vectors force, and from the pieces of the rest."""
        if self.instance.m >= FORCING_FROM:
            self.force(*without_forced(self.instance, deadline))
        self.divide(split(self.rest, deadline))

    def force(self, forced: Sequence[Axis], rest: Instance) -> None:
        """Start again from cliques that are in every solution, and the graph that they leave."""
        self.forced, self.rest = forced, numbered(rest)
        self.divide(Split({}, [Piece(self.rest, [range(rest.n)])]))

    def divide(self, split: Split) -> None:
        """Start again from these pieces of the `rest`."""
        standings = [Standing(piece) for piece in split.pieces]
        size = len(self.forced) + self.instance.size(split.trivial)
        self.trivial, self.standings, self.lower = split.trivial, standings, size
        self._upper, self._uncovered, self._closed = size, len(standings), 0
        self._different, self._pairs = len(self.forced) + len(split.trivial), self.instance.m
        #: The bound that shows one piece to have no solution of any size.
        self.impossible: Bound | None = None
        if self._start is not None:
            rest = difference(self._start, {axis.clique: 1 for axis in self.forced})
            for standing, shares in zip(standings, split.shares(rest, self.rest.n), strict=True):
                self._take_cover(standing, min(shares, key=self.instance.size))
                self._closed += standing.closed

    @property
    def upper(self) -> int | None:
        return None if self._uncovered else self._upper

    @property
    def witnessed(self) -> float:
        """The share of the lower bound that has witnesses; infinite if they leave no solution."""
        if any(
            s.witnessed.value > s.piece.instance.ceiling() for s in self.standings if not s.cover
        ):
            return math.inf
        unproven = (
            (s.bound.value - s.witnessed.value) * len(s.piece.copies) for s in self.standings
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
        return deadline.in_time_for(self._different, self._pairs)

    def take(self, standing: Standing, step: Step) -> None:
        """Keep `step` if it is no worse than what the piece has."""
        was_closed = standing.closed
        if isinstance(step, Bound):
            self._take_bound(standing, step)
        else:
            self._take_cover(standing, step)
        if standing.upper is not None and standing.upper < standing.bound.value:
            bound = standing.bound
            raise SolverError(
                f"the {bound.source} says {bound.value} cliques, yet {standing.upper} do"
            )
        self._closed += standing.closed - was_closed
        self.show()

    def _take_bound(self, standing: Standing, bound: Bound) -> None:
        if bound.witness and bound.value > standing.witnessed.value:
            standing.witnessed = bound
        gain = bound.value - standing.bound.value
        if gain > 0 or (gain == 0 and bound is standing.witnessed):
            self.lower += len(standing.piece.copies) * gain
            standing.bound = bound
        if standing.cover is None and bound.value > standing.piece.instance.ceiling():
            self.impossible = bound

    def _take_cover(self, standing: Standing, cover: Cover) -> None:
        size = self.instance.size(cover)
        if standing.upper is None or size <= standing.upper:
            self._upper += len(standing.piece.copies) * (size - (standing.upper or 0))
            self._different += len(standing.piece.copies) * (len(cover) - len(standing.cover or ()))
            if standing.cover is None:  # later covers have about as many
                self._pairs += (
                    sum(len(c) * (len(c) - 1) for c in cover) // 2 - standing.piece.instance.m
                )
            self._uncovered -= standing.cover is None
            standing.cover, standing.upper = cover, size

    def survive(self, method: str, error: WecpError, strict: bool) -> None:
        """Note that a method has failed. If it has crashed, a `strict` run fails with it."""
        if strict and isinstance(error, SolverError):
            raise SolverError(f"{method}: {error}")
        self.notes.append(f"{method}: {error}")

    def show(self, phase: str | None = None) -> None:
        self.phase = phase or self.phase
        if self._report:
            self._report(
                Progress(self.phase, self.lower, self.upper, self._closed, len(self.standings))
            )

    def cover(self) -> Cover | None:
        """The whole graph's cover, if every piece has one."""
        whole = dict(self.trivial)
        for standing in self.standings:
            if standing.cover is None:
                return None
            whole |= standing.piece.lift(standing.cover)
        for axis in self.forced:
            whole[axis.clique] = whole.get(axis.clique, 0) + 1
        return whole

    def sources(self) -> dict[str, int]:
        """How much of the lower bound comes from where."""
        shares = Counter({"edge bound": self.instance.size(self.trivial)})
        shares["short lattice vectors"] = len(self.forced)
        for standing in self.standings:
            shares[standing.bound.source] += standing.bound.value * len(standing.piece.copies)
        return dict((+shares).most_common())
