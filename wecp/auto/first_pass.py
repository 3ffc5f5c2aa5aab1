"""What `auto` does in the caller's own process, with no solver. Most real inputs need no more."""

from wecp.bounds.edges import edge_bound
from wecp.bounds.eigenvalues import eigenvalue_bound
from wecp.bounds.representatives import representatives
from wecp.heuristics.drafting import peeled
from wecp.heuristics.edge_covers import as_solution
from wecp.runtime.deadline import Deadline
from wecp.runtime.options import Options
from wecp.structures.covers import bare_edges
from wecp.tracking.scoreboard import Scoreboard, Standing

#: The eigenvalue bound on this many rows takes about a tenth of a second.
QUICK_ROWS = 500

#: So long past the deadline, pieces of fewer edges than this are no longer peeled.
OVERTIME_SECONDS, SMALL_PIECE = 0.5, 10_000


def first_pass(board: Scoreboard, options: Options) -> None:
    """Split the graph, peel each piece, and bound it by edges and by a few eigenvalues."""
    deadline = options.deadline
    if options.reduces:
        board.show("splitting")
        board.reduce(deadline)
    board.show("peeling")
    cover_the_rest(board, deadline)
    board.show("bounding")
    deadline = board.in_time(deadline)
    for standing in board.standings:
        deadline.check()
        board.take(standing, edge_bound(standing.piece.instance, standing.cover, deadline))
    for standing in board.standings:
        deadline.check()
        if not standing.closed and not board.settled:
            _bound_by_eigenvalues(board, standing)


def cover_the_rest(board: Scoreboard, deadline: Deadline) -> None:
    """Peel the pieces that have not been. Only vertex weights can leave one without a cover."""
    overdue = deadline.earlier(-OVERTIME_SECONDS)
    for standing in sorted(board.standings, key=lambda standing: -standing.piece.instance.m):
        if standing.draft is None and (standing.cover is None or deadline.left() != 0):
            instance = standing.piece.instance
            hurried = overdue.left() == 0 and instance.m < SMALL_PIECE
            standing.draft = (
                bare_edges(instance) if hurried else peeled(instance, board.in_time(deadline))
            )
            if (cover := as_solution(instance, standing.draft)) is not None:
                board.take(standing, cover)


def _bound_by_eigenvalues(board: Scoreboard, standing: Standing) -> None:
    instance = standing.piece.instance
    if standing.bound.value < min(instance.n, QUICK_ROWS):
        rows = representatives(instance, standing.cover, 3, QUICK_ROWS + 1)
        if len(rows) <= QUICK_ROWS:
            board.take(standing, eigenvalue_bound(instance, rows, standing.cover))
