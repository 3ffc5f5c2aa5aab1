"""The congruence test, which can refute a lower bound that equals the rank."""

from collections.abc import Iterator

from wecp.auto.method import Method, MethodKind, Turn, always
from wecp.auto.settings import LEAST_WEIGHT, MOST_CONGRUENT, STRONG_CLAIM
from wecp.bounds.bound import Bound
from wecp.bounds.congruence import congruence_bound
from wecp.bounds.sizes import with_forced_sizes
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.ranged import Problem


def by_congruence(turn: Turn) -> Iterator[Bound]:
    """Yield what the test makes of the present bound, in the method's only turn."""
    yield congruence_bound(turn.instance, turn.lower)
    raise GaveUp


def _claim(piece: Problem, lower: int) -> float:
    """Return the method's least weight, which is 0 without known or forced vertex weights."""
    if piece.distinct or not lower <= piece.n <= MOST_CONGRUENT or not isinstance(piece, Instance):
        return 0
    if with_forced_sizes(piece, lower):
        return STRONG_CLAIM
    return LEAST_WEIGHT if piece.diagonal.any() else 0


CONGRUENCE = Method("congruence", MethodKind.BOUND, by_congruence, always, claim=_claim)
