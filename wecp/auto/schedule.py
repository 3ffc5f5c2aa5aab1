"""Turns of the methods on the open pieces, side by side in worker processes.

Every method has its first turn on every piece before any has its second, and each turn has twice
the budget of the one before. Whichever method suits a piece thus gets a fair share of the time,
and nothing need be known in advance. A turn that gains something brings the next one forward.
"""

import math
import time
from collections import defaultdict
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from wecp.auto.methods import METHODS, Method
from wecp.auto.tickets import Ticket, Tickets
from wecp.auto.turn import Draft, Turn
from wecp.bounds.bound import Bound, Step
from wecp.errors import GaveUp
from wecp.heuristics.crossover import crossover
from wecp.heuristics.edge_covers import as_draft, as_solution, excess, in_integers, with_singles
from wecp.instance import Cover
from wecp.limits import MAX_WEIGHT
from wecp.reductions.folding import MOST_UNFOLDED, Folded, fold
from wecp.reductions.pieces import Piece
from wecp.runtime.options import Options
from wecp.runtime.remote import RemoteCrew
from wecp.runtime.workers import TICK_SECONDS, Crew, Finished
from wecp.tracking.scoreboard import Scoreboard, Standing

#: A turn on a piece that has closed is killed once it has been silent this long: a new worker
#: costs as much. The turn that closed it is thus left to finish, however long it took.
GRACE_SECONDS = 0.5

#: One worker starts alone. A tiny instance is done by then, and leaves no second one to kill.
ALONE_SECONDS = 0.1

#: The rounds until a method's next turn, after one that gained nothing and after one that gained.
WAIT, WAIT_AFTER_GAIN = 1.0, 0.6

#: The rounds after a search in vain for a better cover, which may well not exist.
WAIT_IN_VAIN = 1.5

#: A turn that took longer than this, doubled for each round, counts as one of a later round.
LONG_TURN_SECONDS = 4

#: With more edges, a piece's bounds take long.
LARGE_PIECE = 5000

#: The turns that a bound gets to replace a solver's word, and without a time limit a case split.
BOUND_TURNS, PROVING_TURNS = 2, 5

_Crew = Crew[Ticket, Step | Draft] | RemoteCrew[Ticket, Step | Draft]


def take_turns(
    board: Scoreboard, options: Options, witnesses: bool, executor: Executor | None
) -> None:
    """Improve `board` until it is settled or no method is left.

    With `witnesses`, a bound that rests on a solver's word is proven again if that can be done.
    """
    crew: _Crew = Crew() if executor is None else RemoteCrew(executor, options.deadline)
    with crew:
        _Schedule(board, options, witnesses, crew).run()


class _Schedule:
    def __init__(
        self,
        board: Scoreboard,
        options: Options,
        witnesses: bool,
        crew: _Crew,
    ) -> None:
        self.board, self.options, self.witnesses, self.crew = board, options, witnesses, crew
        unsolved = (standing for standing in board.standings if not standing.closed)
        self.standings = sorted(unsolved, key=lambda standing: -standing.piece.instance.m)
        self.folded: list[Folded] = []
        for standing in self.standings:
            options.deadline.check()
            self.folded.append((fold if options.reduces else Folded.plain)(standing.piece.instance))
        self.due = Tickets(
            Ticket(_first_round(method, standing), m, p)
            for p, standing in enumerate(self.standings)
            for m, method in enumerate(METHODS)
            if method.suits(standing.piece.instance, self.folded[p])
        )
        for standing, folded in zip(self.standings, self.folded, strict=True):
            if standing.piece.instance.m > MOST_UNFOLDED:  # it is seldom needed whole again
                standing.piece = Piece(folded, standing.piece.copies)
        self.started: dict[Ticket, float] = {}
        self.last_heard: dict[Ticket, float] = {}
        self.gained: set[Ticket] = set()
        self.made_way = False
        #: By piece, the turns that were not wanted. A bound without a witness may call for them.
        self.resting: dict[int, list[Ticket]] = defaultdict(list)

    def run(self) -> None:
        alone_until = time.monotonic() + ALONE_SECONDS
        while True:
            self.options.deadline.check()
            self._cancel_unwanted()
            self._make_way()
            self._start(self.options.threads if time.monotonic() > alone_until else 1)
            more_due = self.due and (self.witnesses or not self.board.settled)
            if not more_due and not any(map(self._wanted, self.crew.running())):
                return
            if received := self.crew.receive(TICK_SECONDS):
                self._take(*received)
            self.board.show()

    def _wanted(self, ticket: Ticket) -> bool:
        standing, method = self.standings[ticket.piece], METHODS[ticket.method]
        unproven = self.witnesses and standing.on_trust
        if method.only_proves:
            timed = self.options.deadline.left() is not None
            return unproven and (timed or ticket.level < PROVING_TURNS)
        if unproven and method.gives_witnesses and ticket.level < BOUND_TURNS:
            return True
        return not standing.closed and not self.board.settled

    def _cancel_unwanted(self) -> None:
        for ticket in self.crew.running():
            silent = time.monotonic() - self.last_heard[ticket] > GRACE_SECONDS
            if silent and not self._wanted(ticket):
                self.crew.cancel(ticket)

    def _start(self, slots: int) -> None:
        while self.due and len(self.crew.running()) < slots:
            ticket = self.due.pop(self.due.plain(self._wanted) if self.crew.compiling() else None)
            if not self._wanted(ticket):
                if self.witnesses:
                    self.resting[ticket.piece].append(ticket)
                continue
            standing, method = self.standings[ticket.piece], METHODS[ticket.method]
            turn = Turn(
                self.folded[ticket.piece],
                standing.cover,
                standing.bound.value,
                ticket.level,
                self.options,
                draft=standing.draft if standing.cover is None else None,
            )
            if self.witnesses and (method.gives_witnesses or method.only_proves):
                turn = replace(turn, lower=standing.witnessed.value, claimed=turn.lower)
            self.crew.start(ticket, partial(method.run, turn))
            self.started[ticket] = self.last_heard[ticket] = time.monotonic()
            self.board.show(method.name)

    def _make_way(self) -> None:
        """The first time that all workers compile, the last of them takes a plain turn instead."""
        compiling = self.crew.compiling()
        stuck = len(compiling) == self.options.threads > 1
        if stuck and not self.made_way and self.due.plain(self._wanted):
            self.made_way = True
            self.crew.cancel(compiling[-1])
            self.due.push(compiling[-1])

    def _take(self, ticket: Ticket, message: Step | Draft | Finished) -> None:
        standing = self.standings[ticket.piece]
        if isinstance(message, Draft):
            self._take_draft(ticket, message.cliques)
        elif not isinstance(message, Finished):
            before = standing.bound.value, standing.upper
            self.board.take(standing, _merged(self.folded[ticket.piece], standing.cover, message))
            if (standing.bound.value, standing.upper) != before:
                self.gained.add(ticket)
                for resting in self.resting.pop(ticket.piece, ()):
                    self.due.push(resting)
        elif message.error is None:
            later = ticket._replace(round=self._next_round(ticket), level=ticket.level + 1)
            self.due.push(later)
        elif not isinstance(message.error, GaveUp):
            self.board.survive(METHODS[ticket.method].name, message.error, self.options.strict)
        self.last_heard[ticket] = time.monotonic()

    def _take_draft(self, ticket: Ticket, draft: Cover) -> None:
        """Two drafts that each overload some vertex may have a solution between them."""
        standing, outline = self.standings[ticket.piece], self.folded[ticket.piece].outline
        old = standing.draft or draft
        draft = standing.draft = crossover(outline, old, draft)
        if standing.cover is None and excess(outline, draft) < excess(outline, old):
            self.gained.add(ticket)
        if (cover := as_solution(outline, draft)) is not None:
            self._take(ticket, cover)

    def _next_round(self, ticket: Ticket) -> float:
        present = ticket.round
        if self.options.threads > 1:  # with one thread a run must repeat, so no clock has a say
            seconds = time.monotonic() - self.started[ticket]
            present = max(present, math.log2(seconds / LONG_TURN_SECONDS + 1e-9))
        if ticket in self.gained:
            return present + WAIT_AFTER_GAIN
        has_cover = self.standings[ticket.piece].cover is not None
        return present + (WAIT_IN_VAIN if has_cover and METHODS[ticket.method].only_finds else WAIT)


def _first_round(method: Method, standing: Standing) -> int:
    """A large piece without a cover must not wait for one behind the bounds of all pieces."""
    if standing.cover is None and method.finds_first_cover:
        return -1 if standing.piece.instance.m > LARGE_PIECE else 0
    return method.delay


def _merged(piece: Folded, cover: Cover | None, step: Step) -> Step:
    """A cover together with what other turns have gained since its own began."""
    if isinstance(step, Bound) or cover is None or piece.graph.tolerance:
        return step
    old, new = in_integers(as_draft(cover)), in_integers(as_draft(step))
    if old is None or new is None or piece.graph.heaviest > MAX_WEIGHT:
        return step
    return with_singles(piece.outline, crossover(piece.outline, old, new))
