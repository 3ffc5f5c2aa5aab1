"""What a method is given when its turn on a piece comes."""

from dataclasses import dataclass
from functools import cached_property

from wecp.instance import Cover, Instance
from wecp.reductions.folding import Folded
from wecp.runtime.options import Options

#: The most rows for a dense matrix of floats and its eigenvalues.
MOST_ROWS = 6000


@dataclass(frozen=True)
class Draft:
    """A step towards a first cover: cliques that add up to the edges but overload some vertex."""

    cliques: Cover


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

    @cached_property
    def instance(self) -> Instance:
        return self.folded.unfolded()

    @property
    def outline(self) -> Instance:
        """The piece without its edges, for a method that need not unfold it."""
        return self.folded.outline

    def budget(self, at_first: int) -> int:
        """The work allowed, in a method's own operations. `at_first` is about half a second's."""
        return int(at_first * 2.0 ** min(self.level, 24))

    @property
    def seed(self) -> int:
        return self.options.seed * 1000 + self.level

    @property
    def upper(self) -> int:
        """The size to beat."""
        return self.instance.ceiling() + 1 if self.cover is None else self.outline.size(self.cover)
