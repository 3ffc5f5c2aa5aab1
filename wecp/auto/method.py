"""What a method of `auto` is, and what it is given when its turn on a piece comes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple, Self

from wecp.auto.settings import (
    EDGES_A_SECOND,
    LEAST_WEIGHT,
    MOST_LEVELS,
    MOST_NOMINAL_LEVELS,
    MOST_UNFOLDED,
    SHORTEST_TURN,
)
from wecp.bounds.bound import Draft, Step
from wecp.instance import Instance, Solution
from wecp.limits import MAX_WEIGHT
from wecp.ranged import Problem, Ranged
from wecp.reductions.folding import Folded
from wecp.runtime.options import Options
from wecp.structures.sparse import suits_bitsets
from wecp.tracking.incumbent import Incumbent


class MethodKind(Enum):
    """What a method gives."""

    HEURISTIC = auto()  # drafts and solutions
    WIDE = auto()  # solutions, from a task on each worker
    EXACT = auto()  # solutions, and bounds on its own word
    BOUND = auto()  # bounds with witnesses
    PROOF = auto()  # only the witness for a bound that has none


class Memory(NamedTuple):
    """What a method wants to be given back on its next turn on this piece."""

    content: Any


#: What a method may yield during its turn.
Report = Step | Draft | Memory


@dataclass(frozen=True, kw_only=True)
class Turn:
    """All that a method is given for one turn: a piece, the best known of it, and a budget."""

    #: With exact weights it travels folded, which is far smaller.
    piece: Folded | Ranged
    #: The best solution so far.
    solution: Solution | None
    #: The bound to beat.
    lower: int
    #: The size to beat: that of `solution`, or else one more than the piece's ceiling.
    upper: int
    #: The number of turns that this task has had. Each doubles the budget.
    level: int
    options: Options
    #: When witnesses are wanted: the piece's best bound, with or without one. `lower` has one.
    claimed: int | None = None
    #: While there is no solution: the draft that has come nearest.
    draft: Solution | None = None
    #: The content of the last `Memory` that this task has yielded.
    memory: Any = None
    #: Which of a wide method's tasks it is.
    lane: int = 0

    @classmethod
    def of(cls, incumbent: Incumbent, kind: MethodKind, witnesses: bool, **others: Any) -> Self:
        """Return the turn of a method of this kind, with the `others` as its remaining fields.

        If `witnesses` are wanted, a method that gives them need only beat the witnessed bound.
        """
        lower = incumbent.bound.value
        claimed = None
        if witnesses and kind in (MethodKind.BOUND, MethodKind.PROOF):
            lower = incumbent.witnessed.value
            claimed = incumbent.bound.value
        upper = incumbent.ceiling + 1 if incumbent.upper is None else incumbent.upper
        return cls(
            lower=lower,
            upper=upper,
            claimed=claimed,
            solution=incumbent.solution,
            draft=incumbent.draft,
            **others,
        )

    def budget(self, at_first: int) -> int:
        """Return the work that this turn is allowed, if a first turn is allowed `at_first`.

        Work is counted in a method's own operations, so that a run can be repeated.
        """
        return int(at_first * 2.0 ** min(self.level, MOST_LEVELS))

    @property
    def seconds(self) -> float:
        """The time that its budgets are meant to take."""
        edges = self.piece.graph.m if isinstance(self.piece, Folded) else self.piece.m
        return nominal_seconds(edges, self.level)

    @property
    def seed(self) -> int:
        """A seed of its own for each level and lane, made from the run's."""
        return self.options.seed * 1000 + self.level + (self.lane << 64)

    @cached_property
    def problem(self) -> Problem:
        """The piece, whole."""
        return self.piece.unfolded() if isinstance(self.piece, Folded) else self.piece

    @property
    def folded(self) -> Folded:
        """The folded piece, for a method that takes only exact weights."""
        assert isinstance(self.piece, Folded)
        return self.piece

    @property
    def instance(self) -> Instance:
        """The unfolded piece, for a method that takes only exact weights."""
        assert isinstance(self.problem, Instance)
        return self.problem

    @property
    def ranged(self) -> Ranged:
        """The piece, for a method that takes only ranges."""
        assert isinstance(self.piece, Ranged)
        return self.piece


def nominal_seconds(edges: int, level: int) -> float:
    """Return the time that a turn of this level on so many edges is meant to take."""
    first = min(max(edges / EDGES_A_SECOND, SHORTEST_TURN), 1)
    return first * 2.0 ** min(level, MOST_NOMINAL_LEVELS)


def always(*_: object) -> bool:
    return True


def never(*_: object) -> bool:
    return False


def least_claim(problem: Problem, lower: int) -> float:
    """Return the default `claim` of a method, which is the least that any task keeps."""
    return LEAST_WEIGHT


def no_seconds(incumbent: Incumbent, level: int) -> float:
    """Return the default `least_seconds` of a method, all of whose work a budget limits."""
    return 0


class Method(NamedTuple):
    """A heuristic, a bound or an exact search that takes turns on the pieces."""

    #: Its name is also that of its switch and its counter.
    name: str
    kind: MethodKind
    #: Runs one turn. It raises `GaveUp` when no later turn could do better.
    run: Callable[[Turn], Iterator[Report]]
    #: Whether it applies to a piece with exact weights, which is given whole and folded.
    on_exact: Callable[[Instance, Folded], bool]
    #: Whether it applies to a piece with ranges or sizes.
    on_ranges: Callable[[Ranged], bool] = never
    #: From a piece and its bound, the least weight of its task. With 0 at first, it gets no task.
    claim: Callable[[Problem, int], float] = least_claim
    #: For work that no budget limits: about how long it takes on a piece, at a level.
    least_seconds: Callable[[Incumbent, int], float] = no_seconds

    def applies(self, problem: Problem, piece: Folded | Ranged) -> bool:
        """Whether it applies to a problem, which a `Turn` would hold as this `piece`."""
        if isinstance(problem, Instance) and isinstance(piece, Folded):
            return self.on_exact(problem, piece)
        return isinstance(problem, Ranged) and self.on_ranges(problem)


def can_unfold(folded: Folded) -> bool:
    """Whether a worker can afford the whole piece, twins and all."""
    return folded.graph.m <= MOST_UNFOLDED


def in_bitsets(piece: Instance, folded: Folded) -> bool:
    """Whether a worker can afford the whole piece, with a bitset for each vertex."""
    return can_unfold(folded) and suits_bitsets(piece)


def in_64_bits(piece: Instance) -> bool:
    """Whether the weights are light enough to be kept in 64-bit integers."""
    return piece.heaviest <= MAX_WEIGHT


def is_listed(graph: Ranged) -> bool:
    """Whether the pairs that a clique may hold are all listed, and not too many."""
    return not graph.unlisted and graph.m <= MOST_UNFOLDED
