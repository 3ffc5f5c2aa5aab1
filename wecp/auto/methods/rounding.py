"""Round the LP of the whole piece. Its corners say much where weights are heavy."""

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
    """Yield the repaired draft that rounding the LP gives."""
    from wecp.auto.heuristics.rounding import rounded

    effort = effort_of(turn, SWEEPS, factor=2)
    yield repaired(turn, rounded(turn.instance, start_of(turn), effort, Random(turn.seed)))


def _applies(piece: Instance, folded: Folded) -> bool:
    """Whether the piece is small enough for the LP, and too heavy for annealing.

    Distinct cliques gain nothing from the LP but a way to meet vertex weights. So for those, the
    piece must have vertex weights instead, and no tolerance.
    """
    weighted = bool(piece.diagonal.any())
    helps = (weighted and not piece.tolerance) if piece.distinct else piece.heaviest > HEAVIEST
    small = folded.graph.m <= (MOST_SOLVED if weighted else MOST_REBUILT)
    return helps and small and in_64_bits(piece)


ROUNDING = Method("rounding", MethodKind.HEURISTIC, from_the_lp, _applies)
