"""The heuristic method for widely varying weights, which identifies cliques by their weights.

It has two stages. *Stripping* subtracts the cliques that are nearly certain. *Decoding* then takes
the lightest remaining edge weight for the weight of one clique, and seeks that clique's vertices.

A *draft* is a set of weighted cliques that add up to the edge weights, but may exceed vertex
weights. A *folded* graph has one vertex for each block of twin vertices.

A *turn* is one run of the method, within a budget, on one piece of the graph. Raising `GaveUp` ends
the method's turns on the piece.
"""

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
    """Yield one draft: the stripped cliques, and the decoded cliques of what they leave.

    Stripping goes first, since it may cut millions of edges of nested cliques to some thousands.
    Raises `GaveUp` if what is left is still too large to unfold.
    """
    stripped = strip(turn.folded.graph)
    rest = turn.folded.minus(stripped)
    if not can_unfold(rest):
        raise GaveUp
    decoded = decoding.decoded(rest.unfolded(), effort_of(turn, DECODING_SWEEPS), Random(turn.seed))
    unfolded = as_draft(turn.folded.blocks.lift(stripped))  # in the piece's own vertices
    # `repaired` runs a local search to remove any excess over the vertex weights.
    yield repaired(turn, combined(unfolded, decoded))


def _applies(piece: Instance, _: Folded) -> bool:
    """Whether the weights have no tolerance, fit in 64 bits and vary widely."""
    return not piece.tolerance and in_64_bits(piece) and decoding.has_varied_weights(piece)


DECODING = Method("decoding", MethodKind.HEURISTIC, by_weights, _applies)
