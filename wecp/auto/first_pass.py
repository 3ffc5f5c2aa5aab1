"""The quick first pass of `auto`, run in the caller's process with no solver.

It splits the graph into independent *pieces*, and gives each a greedy solution and cheap lower
bounds. Most real inputs need no more. *Peeling* is the greedy heuristic: it subtracts one clique
after another. Its result is a *draft*, which meets the edge weights but may miss the vertex
weights. A piece's *incumbent* holds its best solution and bound, and is *closed* when they meet.

The *board* holds all incumbents, and is *settled* once the user's question is answered.
`board.take(incumbent, result, name)` keeps a result if it is better, and credits the gain to the
technique (a step that the user can switch off) called `name`.
"""

from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.greedy import greedy_solution
from wecp.auto.settings import OVERDUE_SECONDS, QUICK_ROWS, QUICK_ROWS_PER_CLIQUE, SMALL_PIECE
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
    """Peel each piece, and bound it by edges, by counting and by a few eigenvalues.

    A piece is peeled even if the user gave a starting solution, since that may be poor.
    """
    board.show("peeling")
    if not board.settled:
        _peel(board, board.incumbents, deadline)
    board.show("bounding")
    deadline = board.search_deadline(deadline)  # earlier, to leave time for writing the answer
    for incumbent in board.incumbents:
        deadline.check()
        _bound_by_edges_and_counting(board, incumbent, deadline)
    for incumbent in board.incumbents:
        deadline.check()
        has_exact_weights = isinstance(incumbent.piece.problem, Instance)  # and not ranges
        is_open = not incumbent.closed and not board.settled
        if has_exact_weights and is_open and switches.is_on("eigenvalues"):
            _bound_by_eigenvalues(board, incumbent)


def peel_the_rest(board: Scoreboard, deadline: Deadline) -> None:
    """Peel the pieces that have neither a solution nor a draft.

    Only vertex weights and limits on clique size can leave a piece without a solution after this.
    """
    unpeeled = [each for each in board.incumbents if each.solution is None and each.draft is None]
    _peel(board, unpeeled, deadline)


def _peel(board: Scoreboard, incumbents: list[Incumbent], deadline: Deadline) -> None:
    """Find a greedy solution or draft for each of these pieces, the largest piece first.

    From `OVERDUE_SECONDS` past the deadline on, a small piece with exact weights is not peeled:
    each of its edges becomes a clique.
    """
    extended_deadline = deadline.earlier(-OVERDUE_SECONDS)  # a negative shift makes it later
    for incumbent in sorted(incumbents, key=lambda incumbent: -incumbent.piece.problem.m):
        piece = incumbent.piece.problem
        if isinstance(piece, Ranged):  # its weights are ranges
            solution = greedy_solution(piece, board.search_deadline(deadline))
            if solution is not None:
                board.take(incumbent, solution, "peeling")
        elif extended_deadline.left() == 0 and piece.m < SMALL_PIECE:
            board.take(incumbent, Draft(bare_edges(piece)))
        else:
            draft = peeled(piece, board.search_deadline(deadline))
            # `peeled` returns a draft even if peeling is off, but then no technique is credited.
            credited = "peeling" if switches.is_on("peeling") else ""
            board.take(incumbent, Draft(draft), credited)


def _bound_by_edges_and_counting(
    board: Scoreboard, incumbent: Incumbent, deadline: Deadline
) -> None:
    """Offer a piece its edge bound and its counting bound, stopping once the piece is closed.

    The edge bound comes from edges of which no two fit in one clique. The counting bound comes from
    the sizes of cliques: it is `counting_bound` for ranges, and `size_bound` for exact weights.
    """
    piece = incumbent.piece.problem
    if isinstance(piece, Ranged):
        board.take(incumbent, counting_bound(piece), "counting")
    if not incumbent.closed:
        board.take(incumbent, edge_bound(piece, incumbent.solution, deadline), "edge-bound")
    if not incumbent.closed and not board.settled and isinstance(piece, Instance):
        board.take(incumbent, size_bound(piece), "counting")


def _bound_by_eigenvalues(board: Scoreboard, incumbent: Incumbent) -> None:
    """Offer a piece the eigenvalue bound on a submatrix, with a few vertices from each clique.

    The cliques are those of the piece's best solution. Nothing is done if the submatrix would have
    more than `QUICK_ROWS` rows.
    """
    instance = incumbent.piece.instance
    most_rows = min(instance.n, QUICK_ROWS)
    if incumbent.bound.value >= most_rows:  # the eigenvalue bound is at most the number of rows
        return
    # Ask for one row too many, to learn whether `QUICK_ROWS` are enough.
    rows = representatives(instance.n, incumbent.solution, QUICK_ROWS_PER_CLIQUE, QUICK_ROWS + 1)
    if len(rows) > QUICK_ROWS:
        return
    with switches.as_a_turn("eigenvalues"):  # counts and times the call
        bound = eigenvalue_bound(instance, rows, incumbent.solution)
    board.take(incumbent, bound, "eigenvalues")
