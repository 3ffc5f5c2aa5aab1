"""Subtract the cliques that a solution below a target must use, and bound what is left."""

from collections.abc import Iterator

from wecp.auto.method import Kind, Method, Turn, in_64_bits, in_bitsets
from wecp.auto.methods.remainders import after_forcing, inertia_of
from wecp.auto.settings import MOST_DEPTH, OUT_OF_REACH
from wecp.bounds.bound import Bound
from wecp.bounds.forcing import forced_cliques
from wecp.errors import GaveUp
from wecp.instance import Cover, Instance
from wecp.reductions.folding import Folded


def by_forced_cliques(turn: Turn) -> Iterator[Bound]:
    """A higher target forces fewer cliques, so the best one is sought by bisection from the top.

    Where forced cliques gain nothing, the lowest target shows whether any can.
    """
    found = inertia_of(turn)
    lower, target, hopeless = turn.lower, turn.upper, turn.upper + 1
    if found.positive > lower:
        lower = found.positive
        yield Bound(lower, "eigenvalue bound", found.witness)
    failed: list[Cover] = []
    while lower < target:
        forced, before = forced_cliques(turn.instance, found, target), lower
        out_of_reach = lower <= found.positive or lower > OUT_OF_REACH * found.positive
        if not forced.cliques and target == lower + 1 and out_of_reach:
            raise GaveUp
        if forced.cliques and forced.cliques not in failed:
            for bound in after_forcing(turn, found, forced, target, MOST_DEPTH):
                yield bound
                lower = max(lower, bound.value)
        if lower < target:
            hopeless = target
            failed.append(forced.cliques)
        in_vain = bool(forced.cliques) and lower == before
        target = min(lower + 1, hopeless - 1) if in_vain else (lower + hopeless) // 2


def _applies(piece: Instance, folded: Folded) -> bool:
    return not piece.tolerance and in_64_bits(piece) and in_bitsets(piece, folded)


FORCING = Method("forcing", Kind.BOUND, by_forced_cliques, _applies)
