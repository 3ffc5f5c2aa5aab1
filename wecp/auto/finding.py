"""The methods that only look for better covers."""

from collections.abc import Iterator
from dataclasses import replace

from wecp.auto.turn import Turn
from wecp.bounds.bound import Step
from wecp.errors import GaveUp
from wecp.heuristics.completion import gram_matrix
from wecp.heuristics.edge_covers import as_draft, as_solution, completed, in_integers, peeled
from wecp.heuristics.peeling import peel
from wecp.heuristics.repair import repair
from wecp.linear.weights import corrected
from wecp.structures.covers import gather


def denoising(turn: Turn) -> Iterator[Step]:
    """Peel with small differences taken for noise, then fit the weights to the tolerance."""
    instance = turn.instance
    for factor in 2, 4, 8, 32, 256:
        noise = factor * instance.tolerance
        rough = as_solution(
            replace(instance, tolerance=noise), gather(instance, peel(instance, noise=noise))
        )
        if rough and len(rough) < turn.upper and (cover := corrected(instance, rough)) is not None:
            yield cover
            if len(cover) <= turn.lower:
                break
    raise GaveUp


def lattice(turn: Turn) -> Iterator[Step]:
    """Lattice reduction, if a low rank fixes the diagonal."""
    if (gram := gram_matrix(turn.instance.dense(), tries=3 + 3 * turn.level)) is None:
        if turn.level or turn.instance.n > 500:
            raise GaveUp
        return

    from wecp.heuristics.lattice import axes

    found = list(axes(gram, turn.budget(1_000_000), turn.seed))
    if found and (cover := as_solution(turn.instance, completed(turn.instance, found))) is not None:
        yield cover


def repairing(turn: Turn) -> Iterator[Step]:
    instance = turn.instance
    start = peeled(instance) if turn.cover is None else in_integers(as_draft(turn.cover))
    if start is None:
        raise GaveUp
    for draft in repair(instance, start, turn.budget(4_000_000), turn.seed):
        if (cover := as_solution(instance, draft)) is not None:
            yield cover
