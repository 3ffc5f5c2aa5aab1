"""The default backend: pieces, heuristics, bounds and the exact backends, working together."""

from concurrent.futures import Executor
from dataclasses import replace

from wecp.auto.first_pass import first_pass
from wecp.runtime.options import Options
from wecp.tracking.scoreboard import Scoreboard

#: So many workers start up while the turns are planned.
FIRST_WORKERS = 4


def run(board: Scoreboard, options: Options, witnesses: bool, executor: Executor | None) -> None:
    """Improve `board` until it is settled, no method is left, or `OutOfTime` is raised."""
    first_pass(board, options)
    if not board.settled:
        from wecp.runtime.workers import hire_ahead  # easy inputs skip these imports

        if executor is None:
            hire_ahead(min(options.threads, FIRST_WORKERS))

        from wecp.auto.schedule import take_turns

        deadline = board.in_time(options.deadline)
        take_turns(board, replace(options, deadline=deadline), witnesses, executor)
