"""The heuristic method that solves a piece's LP relaxation, and rounds it down.

The LP has a variable for each clique. Rounding loses little when the edge weights are large. A
*draft* is a set of weighted cliques that add up to the edge weights, but may exceed vertex weights.

A *turn* is one run of the method, within a budget, on one piece of the graph. A *folded* piece has
one vertex for each block of twins.
"""

from collections.abc import Iterator
from random import Random

from wecp.auto.heuristics.settings import HEAVIEST, MOST_SOLVED
from wecp.auto.method import Method, MethodKind, Turn, in_64_bits
from wecp.auto.methods.drafts import effort_of, repaired, start_of
from wecp.auto.settings import MOST_REBUILT, SWEEPS
from wecp.bounds.bound import Draft
from wecp.instance import Instance
from wecp.reductions.folding import Folded


def from_the_lp(turn: Turn) -> Iterator[Draft]:
    """Yield one draft: the rounded LP solution, after trying to repair exceeded vertex weights."""
    from wecp.auto.heuristics.rounding import rounded

    # Twice the turn's usual work, and at least `SWEEPS` rounds of column generation.
    effort = effort_of(turn, SWEEPS, factor=2)
    yield repaired(turn, rounded(turn.instance, start_of(turn), effort, Random(turn.seed)))


def _applies(piece: Instance, folded: Folded) -> bool:
    """Whether rounding can help on the piece, and its LP is small enough.

    Normally a clique of weight w counts as w cliques, and the LP minimises that count. Rounding
    then helps if a weight is too large for annealing. With `distinct`, a clique counts once,
    however heavy, so the LP is just a way to meet vertex weights. The piece must then have some,
    and no `tolerance` for inexact sums.
    """
    has_vertex_weights = bool(piece.diagonal.any())  # a vertex without a weight has 0 there
    if piece.distinct:
        helps = has_vertex_weights and not piece.tolerance
    else:
        helps = piece.heaviest > HEAVIEST
    # Vertex weights need the LP solved exactly. Without them an approximate solution will do,
    # which allows more edges.
    most_edges = MOST_SOLVED if has_vertex_weights else MOST_REBUILT
    return helps and folded.graph.m <= most_edges and in_64_bits(piece)


ROUNDING = Method("rounding", MethodKind.HEURISTIC, from_the_lp, _applies)
