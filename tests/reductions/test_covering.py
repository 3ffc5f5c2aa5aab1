"""Covers: the covering rule, regrouping, and graphs that bitsets do not suit."""

from functools import cache
from itertools import combinations
from random import Random

import networkx as nx
import pytest
from brute_ranges import Case, fewest, solved

import wecp
from wecp.auto.heuristics.compiled.breakout import searched
from wecp.auto.heuristics.compiled.regrouping import Regrouping
from wecp.auto.heuristics.greedy import greedy_solution
from wecp.bounds.edges import edge_bound
from wecp.checker.parsing import parse_witness
from wecp.checker.ranges import check_bound
from wecp.checker.solution import verify_numbered
from wecp.formats.posing import posed
from wecp.ranged import ANY, Ranged
from wecp.reductions.covering import chosen_cliques, sure_choices, without_replaced
from wecp.structures.entries import bare_solution
from wecp.structures.solutions import combined


@cache
def covers(heaviest):
    """Small covers with their optima. Some pairs are free, and some vertices needy."""
    found = []
    for seed in range(60):
        random = Random(seed)
        n = random.randint(4, 8 - heaviest)
        matrix, ranges = [["0"] * n for _ in range(n)], {}
        for u in range(n):
            for v in range(u, n):
                low = (
                    random.randint(1, heaviest)
                    if random.random() < (0.1 if u == v else 0.85)
                    else 0
                )
                is_allowed = u == v or random.random() < 0.7
                ranges[u, v] = (low, ANY) if is_allowed else (0, 0)
                matrix[u][v] = matrix[v][u] = f">={low}" if is_allowed else "0"
        case = Case(matrix, {}, ranges, range(1, n + 1))
        found.append((Ranged.of(case.problem()), fewest(case)))
    return found


@pytest.mark.parametrize("heaviest", [1, 2])
def test_sure_cliques_can_replace_as_many_of_any_solution(heaviest):
    taken = 0
    for graph, best in covers(heaviest):
        choices, start = sure_choices(graph), bare_solution(graph)
        exchanged = combined(chosen_cliques(choices), without_replaced(choices, start))
        assert verify_numbered(graph, exchanged) == graph.size(start)
        for given in None, list(start.items()):
            result = wecp.solve(graph, start=given, threads=1)
            assert (result.status, result.size) == ("optimal", best)
        taken += len(choices)
    assert taken > 100


def test_regrouping_never_gets_worse_and_mostly_reaches_the_optimum():
    reached = 0
    for graph, best in covers(1):
        start = bare_solution(graph)
        found = Regrouping.of(graph, 10**4).improved(start, 10**6, 10**5, 0)
        sizes = [graph.size(start), *(verify_numbered(graph, cover) for cover in found)]
        assert sizes == sorted(sizes, reverse=True)
        reached += sizes[-1] == best
    assert reached > 55


def test_regrouping_declines_a_graph_of_too_many_pairs():
    graph, _ = max(covers(1), key=lambda pair: pair[0].m)
    assert Regrouping.of(graph, 3) is None


def test_breakout_reports_an_optimum_of_many_cliques_that_it_reaches_at_once():
    triangles = [(v, v + 1, v + 2) for v in range(0, 6000, 3)]
    edges = [pair for triangle in triangles for pair in combinations(triangle, 2)]
    graph = posed(nx.Graph(edges), cover=True)
    start = dict.fromkeys([*triangles[1:], *edges[:3]], 1)
    found = searched(graph, start, range(1, len(start)), 10**7, Random(0))
    assert [verify_numbered(graph, cover) for cover in found][-1] == len(triangles)


def test_greedy_and_pins_without_bitsets(few_bitsets):
    ranged = [(case.problem(), best) for case, best in solved(200)]
    for graph, best in [*covers(2), *ranged]:
        if isinstance(graph, Ranged) and best is not None:
            bound, cover = edge_bound(graph), greedy_solution(graph)
            assert check_bound(parse_witness(bound.witness, graph.n), graph) == bound.value <= best
            assert cover is None or verify_numbered(graph, cover) >= best


@pytest.mark.slow
def test_a_strip_too_long_for_bitsets():
    edges = {
        pair for first in range(0, 60_000, 2) for pair in combinations(range(first, first + 4), 2)
    }
    result = wecp.solve(sorted(edges), cover=True)
    assert (result.status, result.size) == ("optimal", 30_000)


@pytest.mark.parametrize("terms", [{}, {"cover": True}])
def test_a_poor_start_does_not_keep_a_graph_from_being_peeled(terms):
    graph, settings = nx.gnp_random_graph(40, 0.5, 1), {"only": "peeling,pieces", **terms}
    started = wecp.solve(graph, start=[(edge, 1) for edge in graph.edges], **settings)
    assert started.size <= wecp.solve(graph, **settings).size < len(graph.edges)
