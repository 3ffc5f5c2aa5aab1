from collections import Counter
from random import Random

from wecp import generate
from wecp.auto.portfolio import Portfolio
from wecp.bounds.bound import Bound, Draft
from wecp.checker.solution import verify_numbered
from wecp.runtime.options import Options
from wecp.runtime.workers import Finished
from wecp.structures.solutions import bare_edges, graph_of_sets
from wecp.tracking.scoreboard import Scoreboard


def test_time_follows_gain_and_no_task_starves():
    board = Scoreboard(generate.planted(40, 30, Random(0)), None, None)
    board.take(board.incumbents[0], bare_edges(board.problem))
    portfolio, seconds, turns = Portfolio(board, Options(threads=1), False), Counter(), Counter()
    for _ in range(80):
        portfolio.job(task := portfolio.next())
        seconds[task.method.name] += task.nominal
        turns[task.method.name] += 1
        if task.method.name == "lp-bound":
            portfolio.take(task, Bound(board.lower + 20, "a test"))
        portfolio.take(task, Finished())
    assert seconds["lp-bound"] > 0.5 * seconds.total()
    assert min(turns.values()) > 3


def test_two_drafts_that_overload_make_a_solution_between_them():
    left, right = {(0, 1, 2): 1}, {(3, 4, 5): 1}
    instance = graph_of_sets(range(6), [*left, *right], diagonal=True)
    (incumbent,) = Scoreboard(instance, None, None).incumbents
    incumbent.take(Draft(left | dict.fromkeys([(3, 4), (3, 5), (4, 5)], 1)))
    assert (incumbent.solution, incumbent.excess) == (None, 3)
    incumbent.take(Draft(right | dict.fromkeys([(0, 1), (0, 2), (1, 2)], 1)))
    assert verify_numbered(instance, incumbent.solution) == 2
