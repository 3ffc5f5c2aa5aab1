"""The heuristic method that finds cliques by lattice reduction (LLL), in a dense piece.

With a diagonal that gives it low rank, the weight matrix is the Gram matrix of a lattice. The
shortest vectors of that lattice, its *axes*, correspond to the cliques. A *draft* is a set of
weighted cliques that add up to the edge weights, but may exceed vertex weights.

A *turn* is one run of the method, within a budget, on one piece of the graph. Its `level` is the
number of turns before it. Raising `GaveUp` ends the method's turns on the piece.
"""

from collections.abc import Iterator

from wecp.auto.heuristics.drafting import completed
from wecp.auto.heuristics.low_rank import gram_matrix
from wecp.auto.method import Method, MethodKind, Turn, in_64_bits
from wecp.auto.settings import LATTICE_DENSITY, LATTICE_VERTICES, QUICK_ROWS, RANKS_TRIED, SWAPS
from wecp.bounds.bound import Draft
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.reductions.folding import Folded


def by_axes(turn: Turn) -> Iterator[Draft]:
    """Yield a draft of the cliques that the axes give, and greedy cliques for the rest.

    If no diagonal of low rank is found, the method gives up. A small piece gets one more try.
    """
    gram = gram_matrix(turn.instance.dense(), tries=RANKS_TRIED * (turn.level + 1))
    if gram is None:
        is_small = turn.instance.n <= QUICK_ROWS
        if turn.level > 0 or not is_small:
            raise GaveUp
        return

    from wecp.auto.heuristics.compiled.lattice import axes

    if found := list(axes(gram, turn.budget(SWAPS), turn.seed)):
        yield Draft(completed(turn.instance, found))


def _applies(piece: Instance, _: Folded) -> bool:
    """Whether the piece is dense and of moderate size, with exact weights that fit in 64 bits."""
    dense = piece.n in LATTICE_VERTICES and piece.m > LATTICE_DENSITY * piece.n**2
    return dense and not piece.tolerance and in_64_bits(piece)


LATTICE = Method("lattice", MethodKind.HEURISTIC, by_axes, _applies)
