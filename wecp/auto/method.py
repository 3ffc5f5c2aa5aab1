"""What a method of `auto` is, and what it is given when its turn on a piece comes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from wecp.auto.settings import MOST_LEVELS, MOST_UNFOLDED
from wecp.bounds.bound import Draft, Step
from wecp.instance import Cover, Instance
from wecp.limits import MAX_WEIGHT
from wecp.reductions.folding import Folded
from wecp.runtime.options import Options
from wecp.structures.bitsets import MAX_BITSET_VERTICES
from wecp.tracking.incumbent import Incumbent


class Kind(Enum):
    """What a method gives."""

    HEURISTIC = auto()  # drafts and covers
    EXACT = auto()  # covers, and bounds on its own word
    BOUND = auto()  # bounds with witnesses
    PROOF = auto()  # only the witness for a bound that has none


class Memory(NamedTuple):
    """What a method wants to be given back on its next turn on this piece."""

    content: Any


Report = Step | Draft | Memory


@dataclass(frozen=True)
class Turn:
    """A piece as it stands, and how many turns this method has had on it."""

    folded: Folded
    cover: Cover | None
    lower: int
    level: int
    options: Options
    #: When witnesses are wanted: the piece's best bound, with or without one. `lower` has one.
    claimed: int | None = None
    #: While there is no cover: the draft that has come nearest.
    draft: Cover | None = None
    memory: Any = None

    @cached_property
    def instance(self) -> Instance:
        return self.folded.unfolded()

    def budget(self, at_first: int) -> int:
        """The work allowed, in a method's own operations, so that a run can be repeated."""
        return int(at_first * 2.0 ** min(self.level, MOST_LEVELS))

    @property
    def seed(self) -> int:
        return self.options.seed * 1000 + self.level

    @property
    def upper(self) -> int:
        """The size to beat."""
        if self.cover is None:
            return self.instance.ceiling() + 1
        return self.folded.vertex_weights.size(self.cover)


class Method(NamedTuple):
    """`run` raises `GaveUp` when no later turn could do better. Its name is also its switch."""

    name: str
    kind: Kind
    run: Callable[[Turn], Iterator[Report]]
    applies: Callable[[Instance, Folded], bool]

    def turn(
        self, incumbent: Incumbent, folded: Folded, level: int, options: Options, witnesses: bool
    ) -> Turn:
        lower, claimed = incumbent.bound.value, None
        if witnesses and self.kind in (Kind.BOUND, Kind.PROOF):
            lower, claimed = incumbent.witnessed.value, lower
        return Turn(folded, incumbent.cover, lower, level, options, claimed, incumbent.draft)


def can_unfold(folded: Folded) -> bool:
    """Whether a worker can afford the whole piece, twins and all."""
    return folded.graph.m <= MOST_UNFOLDED


def in_bitsets(piece: Instance, folded: Folded) -> bool:
    return can_unfold(folded) and piece.n <= MAX_BITSET_VERTICES


def in_64_bits(piece: Instance) -> bool:
    return piece.heaviest <= MAX_WEIGHT
