"""The hard core of a piece: what stripping leaves of it, with the twins of that folded.

A hierarchy of millions of edges may have a core of some thousands, which any method can take on.
"""

from dataclasses import dataclass
from typing import Self

from wecp.errors import GaveUp
from wecp.heuristics.drafting import lifted
from wecp.heuristics.edge_covers import as_draft
from wecp.heuristics.stripping import strip
from wecp.instance import Cover, Instance
from wecp.reductions.folding import MOST_UNFOLDED, Folded, fold
from wecp.structures.covers import combined, difference

#: The rounds of stripping.
ROUNDS = 8


@dataclass(frozen=True)
class Core:
    """The piece is the sum of the `sure` cliques and the unfolded `rest`."""

    sure: Cover
    rest: Folded

    @classmethod
    def of(cls, piece: Folded, draft: Cover | None = None) -> Self:
        """With a `draft`, only such cliques are stripped as it has too."""
        sure = strip(piece.graph, ROUNDS)
        if draft is not None:
            both = zip(sure, piece.lift(sure).items(), strict=True)
            sure = {clique: w for clique, (whole, w) in both if draft.get(whole, 0) >= w}
        rest = piece.less(sure)
        if rest.graph.m > MOST_UNFOLDED:
            raise GaveUp
        return cls(as_draft(piece.lift(sure)), fold(rest.unfolded()))

    @property
    def graph(self) -> Instance:
        return self.rest.graph

    def lower(self, draft: Cover) -> Cover:
        """The core's share of a draft that has the sure cliques."""
        return as_draft(self.rest.lower(difference(draft, self.sure)))

    def lift(self, draft: Cover) -> Cover:
        """A draft of the piece, from one of the core."""
        largest_first = {clique: draft[clique] for clique in sorted(draft, key=len, reverse=True)}
        return combined(self.sure, lifted(self.rest, largest_first))
