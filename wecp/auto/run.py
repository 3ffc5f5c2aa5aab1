"""Run the `auto` backend: a quick first pass, and then the portfolio on the unsolved pieces.

The first pass reduces the graph to independent pieces, and finds greedy solutions and cheap bounds.
The *portfolio* then lets heuristics, bounds and exact searches take turns in worker processes.

The *board* holds the best solution and bound of each piece, and is *settled* once the question is
answered. A piece is *open* while its bounds have not met.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from wecp.auto.first_pass import peel_and_bound
from wecp.auto.settings import ALONE_SECONDS, FIRST_WORKERS
from wecp.runtime import switches
from wecp.runtime.options import Options
from wecp.tracking.scoreboard import Scoreboard

if TYPE_CHECKING:
    from concurrent.futures import Executor


def run_auto(
    board: Scoreboard, options: Options, witnesses: bool, executor: "Executor | None"
) -> None:
    """Improve `board` until it has the answer, no method is left, or `OutOfTime` is raised.

    With `witnesses`, a bound that rests on trust in a solver is proven again, if possible, in a
    form that the checker can verify.
    """
    board.show("splitting")
    board.reduce(options.deadline)
    # If one smallest solution is enough, `reduce` has applied the reduction `covering`, which may
    # drop others. So no method need try it again.
    exhausted = ["covering"] if board.wants_just_one else []
    with switches.also_off(*exhausted):
        peel_and_bound(board, options.deadline)
        if not board.settled:
            _take_turns(board, options, witnesses, executor)


def _take_turns(
    board: Scoreboard, options: Options, witnesses: bool, executor: "Executor | None"
) -> None:
    """Run the portfolio on the open pieces: in workers, or on the `executor` if there is one."""
    from wecp.runtime.tasks import run_tasks  # easy inputs skip these imports
    from wecp.runtime.workers import start_ahead

    if executor is None:
        start_ahead(min(options.threads, FIRST_WORKERS))

    from wecp.auto.portfolio import Portfolio  # while the workers start up

    # End early enough to verify and write the answer.
    options = replace(options, deadline=board.search_deadline(options.deadline))
    with Portfolio(board, options, witnesses) as portfolio:
        # For the first `ALONE_SECONDS`, only one worker runs.
        run_tasks(
            portfolio,
            options.threads,
            options.deadline,
            alone_seconds=ALONE_SECONDS,
            executor=executor,
        )
