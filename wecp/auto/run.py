"""A run of `auto`: the first pass, and then the portfolio on what that leaves open."""

from dataclasses import replace
from typing import TYPE_CHECKING

from wecp.auto.first_pass import first_pass
from wecp.auto.settings import ALONE_SECONDS, FIRST_WORKERS
from wecp.runtime.options import Options
from wecp.tracking.scoreboard import Scoreboard

if TYPE_CHECKING:
    from concurrent.futures import Executor


def run_auto(
    board: Scoreboard, options: Options, witnesses: bool, executor: "Executor | None"
) -> None:
    """Improve `board` until it is settled, no method is left, or `OutOfTime` is raised.

    With `witnesses`, a bound that rests on a solver's word is proven again if that can be done.
    """
    first_pass(board, options.deadline)
    if board.settled:
        return

    from wecp.runtime.tasks import run_tasks  # easy inputs skip these imports
    from wecp.runtime.workers import start_ahead

    if executor is None:
        start_ahead(min(options.threads, FIRST_WORKERS))

    from wecp.auto.portfolio import Portfolio

    options = replace(options, deadline=board.in_time(options.deadline))
    with Portfolio(board, options, witnesses) as portfolio:
        run_tasks(portfolio, options.threads, options.deadline, ALONE_SECONDS, executor)
