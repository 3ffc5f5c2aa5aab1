"""The bounds as methods with a budget."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wecp.auto.exact import basis_guessing, best_of, clique_ilp
from wecp.auto.first_pass import first_pass
from wecp.auto.turn import MOST_ROWS, Turn
from wecp.bounds.bound import Bound, Step
from wecp.bounds.eigenvalues import eigenvalue_bound, inertia
from wecp.bounds.forcing import forced_cliques, remainder
from wecp.bounds.representatives import representatives
from wecp.errors import GaveUp
from wecp.instance import Array, Instance
from wecp.linear import solvers
from wecp.runtime.deadline import NEVER
from wecp.tracking.scoreboard import Scoreboard

#: The rows that each clique gives to the eigenvalue bound, turn by turn.
ROWS_A_CLIQUE = (2, 4, 8, MOST_ROWS)


def _rows(turn: Turn, each: int) -> Array:
    """Rows for eigenvalues, unless there are more cliques to count than there could be rows."""
    if min(turn.lower, len(turn.cover or ())) >= MOST_ROWS:
        raise GaveUp
    return representatives(turn.instance, turn.cover, each, MOST_ROWS)


def eigenvalues(turn: Turn) -> Iterator[Step]:
    rows = _rows(turn, ROWS_A_CLIQUE[turn.level])
    yield eigenvalue_bound(turn.instance, rows, turn.cover, flips=turn.budget(30))
    if turn.level + 1 == len(ROWS_A_CLIQUE):
        raise GaveUp


def lp(turn: Turn) -> Iterator[Step]:
    """The LP bound. If few cliques are cheap enough to meet it, the clique model on those."""
    from wecp.bounds.lp import affordable, lp_bounds

    instance, lower, best = turn.instance, turn.lower, None
    if whole := instance.m <= 6000 or instance.m < min(150_000, 8 * instance.n):
        rows = np.arange(instance.n)
    else:
        rows = representatives(instance, turn.cover, 2 + turn.level % 3, MOST_ROWS)
    for bound, prices in lp_bounds(instance, rows, turn.cover, lower, turn.budget(10**9)):
        yield bound
        if bound.value >= lower:
            lower, best = bound.value, prices
    if whole and best and lower < turn.upper and solvers.can_be_trusted(instance):
        listed = affordable(instance, best, lower, min(turn.budget(4000), 10**6))
        if listed is not None:
            yield from filter(None, best_of(instance, listed, lower, turn))


def forcing(turn: Turn) -> Iterator[Step]:
    """Subtract the cliques that a solution below a target must use, and bound what is left.

    A higher target forces fewer cliques, so the best one is sought by bisection from the top.
    """
    instance, lower, hopeless = turn.instance, turn.lower, turn.upper + 1
    rows = _rows(turn, ROWS_A_CLIQUE[min(turn.level + 1, 2)])
    found = inertia(instance, rows, turn.cover, flips=100)
    if not forced_cliques(instance, found, lower + 1):
        raise GaveUp
    target = turn.upper
    while lower < target:
        if forced := forced_cliques(instance, found, target):
            rest = _bound_of(remainder(instance, forced), turn)
            lower = max(lower, min(target, instance.size(forced) + rest))
            yield Bound(lower, "search after forced cliques")
        hopeless = target if lower < target else hopeless
        target = (lower + hopeless) // 2


def _bound_of(instance: Instance, turn: Turn) -> int:
    """What the first pass and one turn of the other bounds prove, piece by piece."""
    board, options = Scoreboard(instance, None, None), replace(turn.options, deadline=NEVER)
    first_pass(board, options)
    for standing in board.standings:
        piece = standing.piece.instance
        for method in clique_ilp, eigenvalues, basis_guessing if piece.distinct else lp:
            if standing.closed or board.impossible:
                break
            level = min(turn.level + 1, 2) if method is eigenvalues else turn.level
            with suppress(GaveUp):
                for step in method(
                    Turn(piece, standing.cover, standing.bound.value, level, options)
                ):
                    board.take(standing, step)
    return board.lower
