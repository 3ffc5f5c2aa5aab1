"""The heuristic method that finds cliques by lattice reduction (LLL), in a dense piece.

If B is the 0/1 matrix of vertices by cliques, the weight matrix is B·Bᵀ off its diagonal. With the
right diagonal it has low rank, and is the Gram matrix of the lattice that the rows of B span. The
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

    If no diagonal gives a low rank, the method gives up. But the first turn on a small piece just
    yields nothing, so that a second turn can try more ranks.
    """
    ranks_to_try = RANKS_TRIED * (turn.level + 1)
    gram = gram_matrix(turn.instance.dense(), tries=ranks_to_try)
    if gram is None:
        is_small = turn.instance.n <= QUICK_ROWS  # its eigenvalues are quick to compute
        if turn.level == 0 and is_small:
            return
        raise GaveUp

    from wecp.auto.heuristics.compiled.lattice import axes

    lll_swaps = turn.budget(SWAPS)
    cliques = list(axes(gram, lll_swaps, turn.seed))
    if cliques:
        yield Draft(completed(turn.instance, cliques))


def _applies(piece: Instance, _: Folded) -> bool:
    """Whether the piece is dense and of moderate size, with exact weights that fit in 64 bits."""
    has_moderate_size = piece.n in LATTICE_VERTICES
    is_dense = piece.m > LATTICE_DENSITY * piece.n**2
    return has_moderate_size and is_dense and not piece.tolerance and in_64_bits(piece)


LATTICE = Method("lattice", MethodKind.HEURISTIC, by_axes, _applies)
