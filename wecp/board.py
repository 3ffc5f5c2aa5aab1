"""What a search knows so far: for each piece, the best cover and the best bound."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from wecp.errors import SolverError
from wecp.instance import Cover, Instance
from wecp.reductions.pieces import Piece, Split
from wecp.steps import Bound, Step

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

    @property
    def closed(self) -> bool:
        return self.upper == self.bound.value


class Board:
    """The standings of all pieces and their totals. It starts with the whole graph as one piece."""

    def __init__(
        self, instance: Instance, k: int | None, report: Callable[[Progress], None] | None
    ) -> None:
        self.instance, self.k, self._report = instance, k, report
        self.phase = "starting"
        #: What went wrong without ending the run, for the user to read.
        self.notes: list[str] = []
        self.divide(Split({}, [Piece(instance, [list(range(instance.n))])]))

    def divide(self, split: Split) -> None:
        """Start again from these pieces."""
        standings, size = (
            [Standing(piece) for piece in split.pieces],
            self.instance.size(split.trivial),
        )
        self.trivial, self.standings, self.lower = split.trivial, standings, size
        self._upper, self._uncovered, self._closed = size, len(standings), 0
        #: The bound that shows one piece to have no solution of any size.
        self.impossible: Bound | None = None

    @property
    def upper(self) -> int | None:
        return None if self._uncovered else self._upper

    @property
    def infeasible(self) -> bool:
        return self.impossible is not None or (self.k is not None and self.lower > self.k)

    @property
    def settled(self) -> bool:
        """Whether the question has its answer."""
        goal = self.lower if self.k is None else self.k
        return self.infeasible or (self.upper is not None and self.upper <= goal)

    def take(self, standing: Standing, step: Step) -> None:
        """Keep `step` if it is no worse than what the piece has."""
        instance, copies, was_closed = (
            standing.piece.instance,
            len(standing.piece.copies),
            standing.closed,
        )
        if isinstance(step, Bound):
            if step.witness and step.value > standing.witnessed.value:
                standing.witnessed = step
            if step.value > standing.bound.value or step is standing.witnessed:
                best = max(step, standing.bound, key=lambda bound: bound.value)
                self.lower += copies * (best.value - standing.bound.value)
                standing.bound = best
            if standing.cover is None and step.value > instance.ceiling():
                self.impossible = step
        elif (size := instance.size(step)) <= (size if standing.upper is None else standing.upper):
            self._upper += copies * (size - (standing.upper or 0))
            standing.cover, standing.upper, first = step, size, standing.cover is None
            self._uncovered -= first
        if standing.upper is not None and standing.upper < standing.bound.value:
            bound = standing.bound
            raise SolverError(
                f"the {bound.source} says {bound.value} cliques, yet {standing.upper} do"
            )
        self._closed += standing.closed - was_closed
        self.show()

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
        return whole

    def sources(self) -> dict[str, int]:
        """How much of the lower bound comes from where."""
        shares = Counter({"edge bound": self.instance.size(self.trivial)})
        for standing in self.standings:
            shares[standing.bound.source] += standing.bound.value * len(standing.piece.copies)
        return dict((+shares).most_common())
