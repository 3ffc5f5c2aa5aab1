"""The heuristic method for weights that need only be met within a tolerance.

It *peels* the graph, subtracting one clique after another, and treats weights as equal if they
differ by no more than a noise level. HiGHS then corrects the cliques' weights to meet the
tolerance.

A *turn* is one run of the method, within a budget, on one piece of the graph. `turn.lower` is the
piece's lower bound, and `turn.upper` the number of cliques to beat.
"""

from collections.abc import Iterator
from dataclasses import replace

from wecp.auto.heuristics.peeling import peel
from wecp.auto.method import Method, MethodKind, Turn, in_bitsets
from wecp.auto.settings import NOISE_FACTORS
from wecp.bounds.linear.weights import corrected
from wecp.errors import GaveUp
from wecp.instance import Instance, Solution
from wecp.reductions.folding import Folded
from wecp.structures.drafts import as_solution
from wecp.structures.solutions import gather


def denoised(turn: Turn) -> Iterator[Solution]:
    """Yield the improved solutions found at each noise level, a multiple of the tolerance.

    At the end it raises `GaveUp`, so that the method runs only once on a piece.
    """
    instance = turn.instance
    for factor in NOISE_FACTORS:
        noise = factor * instance.tolerance
        peeled = gather(instance, peel(instance, noise=noise))
        # Add one-vertex cliques to meet the vertex weights within the noise. The result is None
        # if the peeled cliques already exceed a vertex weight.
        rough = as_solution(replace(instance, tolerance=noise), peeled)
        if not rough or len(rough) >= turn.upper:
            continue
        solution = corrected(instance, rough)
        if solution is not None:
            yield solution
            if len(solution) <= turn.lower:
                break
    raise GaveUp


def _applies(piece: Instance, folded: Folded) -> bool:
    """Whether the weights have a tolerance, and the piece is small enough to peel in bitsets."""
    return piece.tolerance > 0 and in_bitsets(piece, folded)


DENOISING = Method("denoising", MethodKind.HEURISTIC, denoised, _applies)
