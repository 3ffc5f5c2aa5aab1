"""Bounds by way of a simpler graph, which falls into pieces where the other bounds are strong."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from wecp.auto.bounding import ROWS_A_CLIQUE, eigenvalues, lp, rows_for
from wecp.auto.exact import basis_guessing, clique_ilp
from wecp.auto.first_pass import first_pass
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
from wecp.tracking.scoreboard import Scoreboard, Standing

FORCED = "search after forced cliques"

#: The steps of each search for a star, in a first turn.
FLIPS = 30

#: Forcing in what forcing has left goes no deeper.
MOST_DEPTH = 6


def forcing(turn: Turn) -> Iterator[Step]:
    """Subtract the cliques that a solution below a target must use, and bound what is left.

    A higher target forces fewer cliques, so the best one is sought by bisection from the top.
    """
    found = _inertia(turn)
    lower, target, hopeless = turn.lower, turn.upper, turn.upper + 1
    if found.positive > lower:
        lower = found.positive
        yield Bound(lower, "eigenvalue bound", found.witness)
    while lower < target:
        value = _after_forcing(turn, found, target, MOST_DEPTH)
        if value is None and target == lower + 1 and lower <= found.positive:
            raise GaveUp
        if value is not None and value > lower:
            lower = value
            yield Bound(lower, FORCED)
        if lower < target:
            hopeless = target
        target = (lower + hopeless) // 2


def without_vertex_weights(turn: Turn) -> Iterator[Step]:
    """Any solution is also one of the graph whose vertices are all wildcards."""
    edges = turn.instance.without_vertex_weights()
    yield Bound(_bound_of(edges, turn.upper, turn, MOST_DEPTH), "search without vertex weights")


def _inertia(turn: Turn) -> Inertia:
    rows = rows_for(turn, ROWS_A_CLIQUE[min(turn.level, 2)])
    return inertia(turn.instance, rows, turn.cover, min(turn.budget(FLIPS), 10 * FLIPS))


def _after_forcing(turn: Turn, found: Inertia, target: int, depth: int) -> int | None:
    """A bound of at most `target`, or None if that target forces nothing."""
    forced = forced_cliques(turn.instance, found, target)
    if not forced:
        return None
    size = turn.instance.size(forced)
    rest = _bound_of(remainder(turn.instance, forced), target - size, turn, depth - 1)
    return min(target, size + rest)


def _bound_of(instance: Instance, target: int, outer: Turn, depth: int) -> int:
    """What the first pass and one turn of the other bounds prove, until they reach `target`."""
    board = Scoreboard(instance, target - 1, None)
    options = replace(outer.options, deadline=NEVER)
    first_pass(board, options)
    for standing in sorted(board.standings, key=lambda standing: standing.piece.instance.m):
        if standing.closed or board.infeasible:
            continue
        piece = standing.piece.instance
        turn = Turn(Folded.plain(piece), standing.cover, standing.bound.value, outer.level, options)
        if not (depth and _force_within(board, standing, turn, target, depth)):
            _bound_directly(board, standing, turn)
    return target if board.impossible else board.lower


def _force_within(
    board: Scoreboard, standing: Standing, turn: Turn, target: int, depth: int
) -> bool:
    """Force cliques in the largest piece, below what the others leave of `target`, if any are."""
    piece = standing.piece
    others = board.lower - standing.bound.value
    is_largest = all(piece.instance.m >= other.piece.instance.m for other in board.standings)
    if not is_largest or len(piece.copies) > 1 or piece.instance.n > MAX_BITSET_VERTICES:
        return False
    with suppress(GaveUp):
        found = _inertia(turn)
        board.take(standing, Bound(found.positive, "eigenvalue bound"))
        value = _after_forcing(turn, found, target - others, depth)
        if value is not None:
            board.take(standing, Bound(value, FORCED))
        return value is not None
    return False


def _bound_directly(board: Scoreboard, standing: Standing, turn: Turn) -> None:
    for method in clique_ilp, eigenvalues, basis_guessing if turn.instance.distinct else lp:
        if standing.closed or board.infeasible:
            return
        level = min(turn.level + 1, 2) if method is eigenvalues else turn.level
        now = replace(turn, cover=standing.cover, lower=standing.bound.value, level=level)
        with suppress(GaveUp):
            for step in method(now):
                board.take(standing, step)
