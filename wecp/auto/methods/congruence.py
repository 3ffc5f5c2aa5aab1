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
    """Yield a bound of `turn.lower + 1` if the test refutes `turn.lower`, or else an empty one.

    It then raises `GaveUp`, so that the method runs only once on a piece.
    """
    yield congruence_bound(turn.instance, turn.lower)
    raise GaveUp


def _claim(piece: Problem, lower: int) -> float:
    """Return the method's minimum scheduling weight, or 0 if the test does not apply.

    The test needs vertex weights: given ones, or those implied if `lower` cliques must all have one
    size. It also needs exact weights (an `Instance`), and cliques that count once for each use,
    which with `distinct` they do not. The rank is at most n, so `lower` must be too.
    """
    if (
        piece.distinct
        or not lower <= piece.n <= MOST_CONGRUENCE_VERTICES
        or not isinstance(piece, Instance)
    ):
        return 0
    if with_forced_sizes(piece, lower):
        return STRONG_CLAIM
    return LEAST_WEIGHT if piece.diagonal.any() else 0


CONGRUENCE = Method("congruence", MethodKind.BOUND, by_congruence, always, claim=_claim)
