"""The interface between the portfolio of `auto` and its methods: heuristics, bounds and searches.

- A *piece* is a subgraph that is solved by itself. It has exact weights, or ranges of weights.
- A *folded* piece has one vertex for each block of twins (vertices with equal weights to others).
- A *task* is one method on one piece, and a *turn* is one run of a task within a budget.
- A task's *weight* sets its share of the time.
- A *draft* is a set of cliques that meets the edge weights, but may miss the vertex weights.
- A piece's *incumbent* holds its best solution, draft and bound.
- A *witness* is data from which a lower bound can be checked without a search.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple, Self

from wecp.auto.settings import (
    EDGES_PER_SECOND,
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

#: The run's seed is multiplied by this, which leaves room for a different seed at each level.
_SEEDS_PER_RUN = 1000

#: `Turn.lane` is multiplied by this, which keeps the seeds of different lanes apart.
_SEEDS_PER_LANE = 2**64

#: The seconds that a first turn is meant to take on the largest pieces.
_LONGEST_FIRST_TURN = 1


class MethodKind(Enum):
    """The kind of result that a method reports."""

    HEURISTIC = auto()  # drafts and solutions
    WIDE = auto()  # solutions, from parallel tasks, one for each worker
    EXACT = auto()  # solutions, and bounds without witnesses
    BOUND = auto()  # bounds with witnesses
    PROOF = auto()  # only the witness for a bound that has none


class Memory(NamedTuple):
    """State that a method yields, to get it back as `Turn.memory` on its next turn."""

    content: Any


#: What a method may yield during its turn. A `Step` is a solution or a lower bound.
Report = Step | Draft | Memory


@dataclass(frozen=True, kw_only=True)
class Turn:
    """All that a method is given for one turn: a piece, the best known of it, and a budget."""

    #: The piece. With exact weights it is sent to the worker folded, which is far smaller.
    piece: Folded | Ranged
    #: The best solution so far.
    solution: Solution | None
    #: The lower bound to beat.
    lower: int
    #: The size to beat: that of `solution`, or else one more than any smallest solution can have.
    upper: int
    #: The number of turns that this task has had before. Each doubles the budget.
    level: int
    options: Options
    #: Set only when witnesses are wanted: the piece's best bound, which may lack a witness.
    #: `lower` is then the best bound that has one.
    claimed: int | None = None
    #: While there is no solution: the draft that exceeds the vertex weights least.
    draft: Solution | None = None
    #: The content of the last `Memory` that this task has yielded.
    memory: Any = None
    #: The index of this task among the parallel tasks of a `WIDE` method.
    lane: int = 0

    @classmethod
    def of(cls, incumbent: Incumbent, kind: MethodKind, witnesses: bool, **others: Any) -> Self:
        """Return a turn on the incumbent's piece for a method of this `kind`.

        `others` are the remaining fields. If `witnesses` are wanted, a method that gives them need
        only beat the best bound that has one.
        """
        lower = incumbent.bound.value
        claimed = None
        if witnesses and kind in (MethodKind.BOUND, MethodKind.PROOF):
            lower = incumbent.witnessed.value
            claimed = incumbent.bound.value
        # If the piece has any solution, a smallest one has at most `ceiling` cliques.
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
        """The time that this turn is meant to take."""
        edges = self.piece.graph.m if isinstance(self.piece, Folded) else self.piece.m
        return nominal_seconds(edges, self.level)

    @property
    def seed(self) -> int:
        """A random seed made from the run's, different for each level and lane."""
        return self.options.seed * _SEEDS_PER_RUN + self.level + self.lane * _SEEDS_PER_LANE

    @cached_property
    def problem(self) -> Problem:
        """The piece, unfolded if it was folded."""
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
    """Return the time that a turn of this level on this many edges is meant to take."""
    first_turn = min(max(edges / EDGES_PER_SECOND, SHORTEST_TURN), _LONGEST_FIRST_TURN)
    return first_turn * 2.0 ** min(level, MOST_NOMINAL_LEVELS)


def always(*_: object) -> bool:
    """Return True: the test of a method that applies to every piece."""
    return True


def never(*_: object) -> bool:
    """Return False: the test of a method that applies to no piece."""
    return False


def least_claim(problem: Problem, lower: int) -> float:
    """Return the default `Method.claim`: the minimum weight that all tasks have."""
    return LEAST_WEIGHT


def no_seconds(incumbent: Incumbent, level: int) -> float:
    """Return the default `Method.least_seconds`: 0, for a method whose work is all budgeted."""
    return 0


class Method(NamedTuple):
    """A heuristic, a bound or an exact search that takes turns on the pieces."""

    #: The name by which it is switched off, and under which its statistics are counted.
    name: str
    kind: MethodKind
    #: Runs one turn. It raises `GaveUp` when no later turn could do better.
    run: Callable[[Turn], Iterator[Report]]
    #: Whether it applies to a piece with exact weights, which is given both unfolded and folded.
    on_exact: Callable[[Instance, Folded], bool]
    #: Whether it applies to a piece with ranges of weights or limits on clique size.
    on_ranges: Callable[[Ranged], bool] = never
    #: Returns its claim to a share of the time: the minimum weight of its task, given the piece and
    #: its lower bound. If that is 0 when the tasks are created, it gets no task on the piece.
    claim: Callable[[Problem, int], float] = least_claim
    #: Estimates the seconds of the work that no budget limits, given a piece and a turn's level.
    least_seconds: Callable[[Incumbent, int], float] = no_seconds

    def applies(self, problem: Problem, piece: Folded | Ranged) -> bool:
        """Whether the method applies to `problem`. `piece` is its form in a `Turn`."""
        if isinstance(problem, Instance) and isinstance(piece, Folded):
            return self.on_exact(problem, piece)
        return isinstance(problem, Ranged) and self.on_ranges(problem)


def can_unfold(folded: Folded) -> bool:
    """Whether the piece is small enough for a worker to unfold it."""
    return folded.graph.m <= MOST_UNFOLDED


def in_bitsets(piece: Instance, folded: Folded) -> bool:
    """Whether a worker can unfold the piece, and keep a bitset of neighbours for each vertex."""
    return can_unfold(folded) and suits_bitsets(piece)


def in_64_bits(piece: Instance) -> bool:
    """Whether the piece's weights are small enough to be kept in 64-bit integers."""
    return piece.heaviest <= MAX_WEIGHT


def is_listed(graph: Ranged) -> bool:
    """Whether `graph` explicitly lists all pairs that a clique may hold, and has few enough."""
    # `graph.unlisted` is the most cliques that may hold a pair that is not listed.
    return not graph.unlisted and graph.m <= MOST_UNFOLDED
