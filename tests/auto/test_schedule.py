from random import Random
from types import SimpleNamespace

from wecp import generate
from wecp.auto.methods import METHODS
from wecp.auto.schedule import _Schedule
from wecp.auto.tickets import Ticket, Tickets
from wecp.auto.turn import Draft
from wecp.bounds.bound import Bound
from wecp.checker.solution import verify_cover
from wecp.runtime.options import Options
from wecp.tracking.scoreboard import Scoreboard


class ColdCrew:
    """Its jobs never end, and all but the plain ones compile."""

    def __init__(self):
        self.tickets = []

    def running(self):
        return list(self.tickets)

    def compiling(self):
        return [ticket for ticket in self.tickets if not METHODS[ticket.method].plain]

    def start(self, ticket, job):
        self.tickets.append(ticket)

    def cancel(self, ticket):
        self.tickets.remove(ticket)


def schedule_of(instance):
    return _Schedule(Scoreboard(instance, None, None), Options(threads=2), False, ColdCrew())


def test_compiling_does_not_hold_up_every_worker():
    schedule = schedule_of(generate.planted(12, 8, Random(0)))
    schedule.due = Tickets(Ticket(int(method.plain), m, 0) for m, method in enumerate(METHODS))
    first, second = schedule.crew.tickets = [schedule.due.pop(), schedule.due.pop()]
    schedule._make_way()
    schedule._start(2)
    kept, plain = schedule.crew.running()
    assert kept == first
    assert METHODS[plain.method].plain
    assert schedule.due.pop() == second


def test_two_drafts_that_overload_make_a_solution_between_them():
    left, right = {(0, 1, 2): 1}, {(3, 4, 5): 1}
    instance = generate.summed(range(6), [*left, *right], diagonal=True)
    schedule = schedule_of(instance)
    ticket, standing = schedule.due.pop(), schedule.standings[0]
    schedule._take(ticket, Draft(left | dict.fromkeys([(3, 4), (3, 5), (4, 5)], 1)))
    assert standing.cover is None
    schedule._take(ticket, Draft(right | dict.fromkeys([(0, 1), (0, 2), (1, 2)], 1)))
    assert verify_cover(instance, standing.cover) == 2


def test_a_slow_turn_that_closes_its_piece_keeps_its_worker(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr("wecp.auto.schedule.time", clock)
    schedule = schedule_of(generate.summed(range(3), [(0, 1, 2)]))
    schedule.board.take(schedule.standings[0], Bound(1, "edge bound"))
    schedule._start(2)
    closing, _ = schedule.crew.running()
    clock.monotonic = lambda: 60
    schedule._take(closing, {(0, 1, 2): 1})
    schedule._cancel_unwanted()
    assert schedule.crew.running() == [closing]
    clock.monotonic = lambda: 120
    schedule._cancel_unwanted()
    assert not schedule.crew.running()
