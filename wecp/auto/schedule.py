"""Turns of the methods on the open pieces, side by side in worker processes.

Every method has its first turn on every piece before any has its second, and each turn has twice
the budget of the one before. Whichever method suits a piece thus gets a fair share of the time,
and nothing need be known in advance.
"""

import heapq
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

from wecp.auto.methods import METHODS
from wecp.auto.turn import Turn
from wecp.bounds.bound import Step
from wecp.errors import GaveUp
from wecp.runtime.options import Options
from wecp.runtime.remote import RemoteCrew
from wecp.runtime.workers import TICK_SECONDS, Crew, Finished
from wecp.tracking.scoreboard import Scoreboard, Standing

#: A turn on a piece that has closed is killed after this long: a new worker costs as much.
GRACE_SECONDS = 0.5

#: One worker starts alone. A tiny instance is done by then, and leaves no second one to kill.
ALONE_SECONDS = 0.1


class _Ticket(NamedTuple):
    """A turn that is due. Tickets are served in ascending order."""

    round: int
    method: int
    piece: int


def take_turns(
    board: Scoreboard, options: Options, witnesses: bool, executor: Executor | None
) -> None:
    """Improve `board` until it is settled or no method is left.

    With `witnesses`, a bound that rests on a solver's word does not excuse a piece from the first
    turn of the methods that could prove it.
    """
    standings: list[Standing] = sorted(board.standings, key=lambda s: -s.piece.instance.m)

    def wanted(ticket: _Ticket) -> bool:
        standing, method = standings[ticket.piece], METHODS[ticket.method]
        if witnesses and method.gives_witnesses and ticket.round == method.delay:
            return standing.witnessed.value != standing.upper
        return not standing.closed and not board.settled

    due = sorted(
        _Ticket(method.delay, m, p)
        for p, standing in enumerate(standings)
        for m, method in enumerate(METHODS)
        if not standing.closed and method.suits(standing.piece.instance)
    )
    started: dict[_Ticket, float] = {}
    crew = (
        Crew[_Ticket, Step]()
        if executor is None
        else RemoteCrew[_Ticket, Step](executor, options.deadline)
    )
    alone_until = time.monotonic() + ALONE_SECONDS
    with crew:
        while True:
            options.deadline.check()
            for ticket in crew.running():
                if not wanted(ticket) and time.monotonic() > started[ticket] + GRACE_SECONDS:
                    crew.cancel(ticket)
            slots = options.threads if time.monotonic() > alone_until else 1
            while due and len(crew.running()) < slots:
                if wanted(ticket := heapq.heappop(due)):
                    crew.start(ticket, _job(standings[ticket.piece], ticket, options))
                    started[ticket] = time.monotonic()
                    board.show(METHODS[ticket.method].name)
            if not any(map(wanted, crew.running())) and (
                not due or (board.settled and not witnesses)
            ):
                return
            if received := crew.receive(TICK_SECONDS):
                ticket, message = received
                if not isinstance(message, Finished):
                    board.take(standings[ticket.piece], message)
                elif message.error is None:
                    heapq.heappush(due, ticket._replace(round=ticket.round + 1))
                elif not isinstance(message.error, GaveUp):
                    board.notes.append(f"{METHODS[ticket.method].name}: {message.error}")
            board.show()


def _job(standing: Standing, ticket: _Ticket, options: Options) -> partial[Iterator[Step]]:
    method = METHODS[ticket.method]
    level = ticket.round - method.delay
    return partial(
        method.run,
        Turn(standing.piece.instance, standing.cover, standing.bound.value, level, options),
    )
