"""What `auto` does in the caller's own process, with no solver. Most real inputs need no more."""

from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.greedy import greedy_solution
from wecp.auto.settings import OVERDUE_SECONDS, QUICK_ROWS, SMALL_PIECE
from wecp.bounds.bound import Draft
from wecp.bounds.counting import counting_bound
from wecp.bounds.edges import edge_bound
from wecp.bounds.eigenvalues import eigenvalue_bound
from wecp.bounds.representatives import representatives
from wecp.bounds.sizes import size_bound
from wecp.instance import Instance
from wecp.ranged import Ranged
from wecp.runtime import switches
from wecp.runtime.deadline import Deadline
from wecp.structures.solutions import bare_edges
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.scoreboard import Scoreboard


def first_pass(board: Scoreboard, deadline: Deadline) -> None:
    """Reduce the graph, and then peel and bound each piece."""
    board.reduce(deadline)
    peel_and_bound(board, deadline)


def peel_and_bound(board: Scoreboard, deadline: Deadline) -> None:
    """Peel each piece, and bound it by edges and by a few eigenvalues.

    A piece that has a start is peeled too, since that may be poor.
    """
    board.show("peeling")
    if not board.settled:
        _peel(board, board.incumbents, deadline)
    board.show("bounding")
    deadline = board.in_time(deadline)
    for incumbent in board.incumbents:
        deadline.check()
        if isinstance(piece := incumbent.piece.problem, Ranged):
            board.take(incumbent, counting_bound(piece), "counting")
        if not incumbent.closed:
            board.take(incumbent, edge_bound(piece, incumbent.solution, deadline), "edge-bound")
        if not incumbent.closed and not board.settled and isinstance(piece, Instance):
            board.take(incumbent, size_bound(piece), "counting")
    for incumbent in board.incumbents:
        deadline.check()
        exact = isinstance(incumbent.piece.problem, Instance)
        if exact and not incumbent.closed and not board.settled and switches.is_on("eigenvalues"):
            _bound_by_eigenvalues(board, incumbent)


def solve_the_rest(board: Scoreboard, deadline: Deadline) -> None:
    """Peel the pieces that have nothing yet. Only vertex weights and sizes can leave one bare."""
    bare = [each for each in board.incumbents if each.solution is None and each.draft is None]
    _peel(board, bare, deadline)


def _peel(board: Scoreboard, incumbents: list[Incumbent], deadline: Deadline) -> None:
    overdue = deadline.earlier(-OVERDUE_SECONDS)
    for incumbent in sorted(incumbents, key=lambda incumbent: -incumbent.piece.problem.m):
        if isinstance(piece := incumbent.piece.problem, Ranged):
            if (solution := greedy_solution(piece, board.in_time(deadline))) is not None:
                board.take(incumbent, solution, "peeling")
            continue
        hurried = overdue.left() == 0 and piece.m < SMALL_PIECE
        draft = bare_edges(piece) if hurried else peeled(piece, board.in_time(deadline))
        board.take(incumbent, Draft(draft), "peeling" * (switches.is_on("peeling") and not hurried))


def _bound_by_eigenvalues(board: Scoreboard, incumbent: Incumbent) -> None:
    instance = incumbent.piece.instance
    if incumbent.bound.value < min(instance.n, QUICK_ROWS):
        rows = representatives(instance.n, incumbent.solution, 3, QUICK_ROWS + 1)
        if len(rows) <= QUICK_ROWS:
            with switches.as_a_turn("eigenvalues"):
                bound = eigenvalue_bound(instance, rows, incumbent.solution)
            board.take(incumbent, bound, "eigenvalues")
