"""Where weights vary widely, tell the cliques by their weights."""

from collections.abc import Iterator
from random import Random

from wecp.auto.heuristics import decoding
from wecp.auto.heuristics.settings import DECODING_SWEEPS
from wecp.auto.heuristics.stripping import strip
from wecp.auto.method import Method, MethodKind, Turn, can_unfold, in_64_bits
from wecp.auto.methods.drafts import effort_of, repaired
from wecp.bounds.bound import Draft
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.reductions.folding import Folded
from wecp.structures.drafts import as_draft
from wecp.structures.solutions import combined


def by_weights(turn: Turn) -> Iterator[Draft]:
    """Yield a draft of the cliques that stripping shows, and of decoding for the rest.

    Stripping goes first: of a hierarchy with millions of edges it may leave some thousands.
    """
    sure = strip(turn.folded.graph)
    rest = turn.folded.less(sure)
    if not can_unfold(rest):
        raise GaveUp
    draft = decoding.decoded(rest.unfolded(), effort_of(turn, DECODING_SWEEPS), Random(turn.seed))
    yield repaired(turn, combined(as_draft(turn.folded.blocks.lift(sure)), draft))


def _applies(piece: Instance, _: Folded) -> bool:
    return not piece.tolerance and in_64_bits(piece) and decoding.suits(piece)


DECODING = Method("decoding", MethodKind.HEURISTIC, by_weights, _applies)
