"""The default backend: pieces, heuristics, bounds and the exact backends, working together."""

from concurrent.futures import Executor

from wecp.auto.first_pass import first_pass
from wecp.board import Board
from wecp.options import Options


def run(board: Board, options: Options, witnesses: bool, executor: Executor | None) -> None:
    """Improve `board` until it is settled, no method is left, or `OutOfTime` is raised."""
    first_pass(board, options)
    if not board.settled:
        from wecp.auto.schedule import take_turns  # easy inputs skip these imports

        take_turns(board, options, witnesses, executor)
