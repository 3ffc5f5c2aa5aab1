"""The method that tries to raise the lower bound by one, by the test of Bruck, Ryser and Chowla.

If the number of cliques equals the rank of the weight matrix, that matrix must be congruent to the
identity over the rationals. The test needs the matrix's diagonal: the vertex weights.

A *turn* is one run of the method, within a budget, on one piece of the graph. `turn.lower` is the
piece's lower bound.
"""

from collections.abc import Iterator

from wecp.auto.method import Method, MethodKind, Turn, always
from wecp.auto.settings import LEAST_WEIGHT, MOST_CONGRUENCE_VERTICES, STRONG_CLAIM
from wecp.bounds.bound import Bound
from wecp.bounds.congruence import congruence_bound
from wecp.bounds.sizes import with_forced_sizes
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.ranged import Problem


def by_congruence(turn: Turn) -> Iterator[Bound]:
    """Yield a bound of `turn.lower + 1` if the test refutes `turn.lower`, or else the bound 0.

    It then raises `GaveUp`, so that the method runs only once on a piece.
    """
    yield congruence_bound(turn.instance, turn.lower)
    raise GaveUp


def _claim(piece: Problem, lower: int) -> float:
    """Return the least weight that the scheduler gives this method, or 0 if it does not apply.

    The weight sets the method's share of the time. It is high if a solution of `lower` cliques must
    have cliques of one size, as a block design does, since that fixes every vertex weight.
    """
    # The test needs exact weights and a 0/1 matrix of cliques. `distinct` gives them real weights.
    if piece.distinct or not isinstance(piece, Instance):
        return 0
    # The rank is at most n, so it cannot equal a larger `lower`.
    if lower > piece.n or piece.n > MOST_CONGRUENCE_VERTICES:
        return 0
    if with_forced_sizes(piece, lower):
        return STRONG_CLAIM
    has_vertex_weights = piece.diagonal.any()
    return LEAST_WEIGHT if has_vertex_weights else 0


CONGRUENCE = Method("congruence", MethodKind.BOUND, by_congruence, always, claim=_claim)
