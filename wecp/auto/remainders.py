"""Bounds by way of a simpler graph, which falls into pieces where the other bounds are strong."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from wecp.auto.bounding import ROWS_A_CLIQUE, eigenvalues, lp, rows_for
from wecp.auto.exact import basis_guessing, clique_ilp
from wecp.auto.first_pass import first_pass
from wecp.auto.proving import prove_again
from wecp.auto.turn import Turn
from wecp.bounds.bound import Bound, Step
from wecp.bounds.eigenvalues import Inertia, inertia
from wecp.bounds.forcing import forced_cliques
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.reductions.folding import Folded
from wecp.runtime.deadline import NEVER
from wecp.structures.bitsets import MAX_BITSET_VERTICES
from wecp.structures.covers import remainder
from wecp.tracking.certificate import division_of
from wecp.tracking.scoreboard import Scoreboard, Standing

FORCED = "search after forced cliques"

#: The steps of each search for a star, in a first turn.
FLIPS = 30

#: Better stars will not raise the eigenvalue bound by this factor.
OUT_OF_REACH = 1.5

#: Forcing in what forcing has left goes no deeper.
MOST_DEPTH = 6


def forcing(turn: Turn) -> Iterator[Step]:
    """Subtract the cliques that a solution below a target must use, and bound what is left.

    A higher target forces fewer cliques, so the best one is sought by bisection from the top. Where
    forced cliques gain nothing, the lowest target shows whether any can.
    """
    found = _inertia(turn)
    lower, target, hopeless = turn.lower, turn.upper, turn.upper + 1
    if found.positive > lower:
        lower = found.positive
        yield Bound(lower, "eigenvalue bound", found.witness)
    while lower < target:
        bounds = _after_forcing(turn, found, target, MOST_DEPTH)
        out_of_reach = lower <= found.positive or lower > OUT_OF_REACH * found.positive
        if not bounds and target == lower + 1 and out_of_reach:
            raise GaveUp
        yield from bounds
        before, lower = lower, max([lower, *(bound.value for bound in bounds)])
        if lower < target:
            hopeless = target
        in_vain = bool(bounds) and lower == before
        target = min(lower + 1, hopeless - 1) if in_vain else (lower + hopeless) // 2


def without_vertex_weights(turn: Turn) -> Iterator[Step]:
    """Any solution is also one of the graph whose vertices are all wildcards."""
    edges = turn.instance.without_vertex_weights()
    rest, source = _bounded(edges, turn.upper, turn, MOST_DEPTH), "search without vertex weights"
    yield Bound(rest.lower, source)
    if turn.claimed is not None:
        yield Bound(int(rest.witnessed), source, {"kind": "wildcards", "rest": division_of(rest)})
    if edges.n > MAX_BITSET_VERTICES:
        raise GaveUp


def _inertia(turn: Turn) -> Inertia:
    rows = rows_for(turn, ROWS_A_CLIQUE[min(turn.level, 2)])
    return inertia(turn.instance, rows, turn.cover, min(turn.budget(FLIPS), 10 * FLIPS))


def _after_forcing(turn: Turn, found: Inertia, target: int, depth: int) -> list[Bound]:
    """A bound of at most `target` and, if wanted, its share with a witness; or no bound."""
    forced = forced_cliques(turn.instance, found, target)
    if not forced.cliques:
        return []
    size = turn.instance.size(forced.cliques)
    rest = _bounded(remainder(turn.instance, forced.cliques), target - size, turn, depth - 1)
    bounds = [Bound(target if rest.impossible else min(target, size + rest.lower), FORCED)]
    if turn.claimed is not None:
        witness = {"kind": "forcing", "target": target, "eigenvalues": found.witness}
        witness |= {"blocks": forced.blocks, "rest": division_of(rest)}
        bounds.append(Bound(int(min(target, size + rest.witnessed)), FORCED, witness))
    return bounds


def _bounded(instance: Instance, target: int, outer: Turn, depth: int) -> Scoreboard:
    """What the first pass and one turn of the other bounds prove, until they reach `target`.

    A graph that is too large for bitsets gets only the first pass.
    """
    board = Scoreboard(instance, target - 1, None)
    options = replace(outer.options, deadline=NEVER)
    first_pass(board, options)
    if instance.n > MAX_BITSET_VERTICES:
        return board
    for standing in sorted(board.standings, key=lambda standing: standing.piece.instance.m):
        if standing.closed or board.infeasible:
            continue
        piece, lower = Folded.plain(standing.piece.instance), standing.bound.value
        turn = Turn(
            piece,
            standing.cover,
            lower,
            outer.level,
            options,
            None if outer.claimed is None else lower,
        )
        if not (depth and _force_within(board, standing, turn, target, depth)):
            _bound_directly(board, standing, turn)
    return board


def _force_within(
    board: Scoreboard, standing: Standing, turn: Turn, target: int, depth: int
) -> bool:
    """Force cliques in the largest piece, below what the others leave of `target`, if any are."""
    piece = standing.piece
    others = board.lower - standing.bound.value
    is_largest = all(piece.instance.m >= other.piece.instance.m for other in board.standings)
    if not is_largest or len(piece.copies) > 1:
        return False
    with suppress(GaveUp):
        found = _inertia(turn)
        board.take(standing, Bound(found.positive, "eigenvalue bound", found.witness))
        bounds = _after_forcing(turn, found, target - others, depth)
        for bound in bounds:
            board.take(standing, bound)
        return bool(bounds)
    return False


def _bound_directly(board: Scoreboard, standing: Standing, turn: Turn) -> None:
    proving = turn.claimed is not None
    last = basis_guessing if turn.instance.distinct else lp
    for method in clique_ilp, eigenvalues, last, prove_again:
        if not (proving and standing.on_trust):
            if standing.closed or board.infeasible or method is prove_again:
                return
        elif method is basis_guessing and standing.closed:
            continue
        level = min(turn.level + 1, 2) if method is eigenvalues else turn.level
        lower = (standing.witnessed if proving else standing.bound).value
        claimed = standing.bound.value if proving else None
        now = replace(turn, cover=standing.cover, lower=lower, level=level, claimed=claimed)
        with suppress(GaveUp):
            for step in method(now):
                board.take(standing, step)
