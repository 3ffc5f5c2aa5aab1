"""`auto` as a whole."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import solved

import wecp
from wecp import generate
from wecp.checker.certificate import check_certificate
from wecp.checker.parsing import parse_certificate
from wecp.formats.dispatch import as_instance
from wecp.runtime.switches import REDUCTIONS
from wecp.structures.solutions import graph_of_sets
from wecp.tracking import scoreboard


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k", "heaviest", "diagonal"),
    [(240, 60, 1, False), (60, 30, 1, False), (45, 40, 1, True), (120, 30, 500, False)],
)
def test_dense_overlap(n, k, heaviest, diagonal):
    instance = generate.planted(n, k, Random(1), 0.4, heaviest, diagonal)
    result = wecp.solve(instance, distinct=True, time_limit=100)
    assert (result.status, result.size) == ("optimal", k)


def test_karate():
    result = wecp.solve(nx.karate_club_graph())
    assert (result.status, result.size) == ("optimal", 125)


def test_huge_weights():
    weights = [2**31, 2**31 - 1, 7]
    result = wecp.solve(graph_of_sets(range(12), [range(6), range(4, 10), range(8, 12)], weights))
    assert (result.status, result.size, len(result.cliques)) == ("optimal", sum(weights), 3)


@pytest.mark.parametrize("seconds", [0, 0.5])
def test_there_is_always_a_solution(seconds):
    result = wecp.solve(nx.gnp_random_graph(70, 0.6, seed=1), time_limit=seconds)
    assert result.status == "feasible"
    assert result.notes == ("the time limit was reached",)


def test_a_seed_repeats_a_run():
    graph = nx.les_miserables_graph().subgraph(list(nx.les_miserables_graph())[:50])
    first, second = (wecp.solve(graph, threads=1, seed=3) for _ in range(2))
    assert first.cliques == second.cliques


def test_progress_only_tightens():
    seen = []
    wecp.solve(nx.karate_club_graph(), progress=seen.append)
    assert [p.lower for p in seen] == sorted(p.lower for p in seen)
    assert (seen[-1].lower, seen[-1].upper, seen[-1].pieces_done) == (125, 125, seen[-1].pieces)


def test_open_pieces_go_to_an_executor():
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    with Counting(2) as executor:
        assert wecp.solve(nx.karate_club_graph(), executor=executor).size == 125
    assert executor.tasks


def test_easy_inputs_import_no_solver(tmp_path):
    (tmp_path / "easy.txt").write_text("a b 2\nb c 1\na c 1\nc d 1\n")
    script = "import sys, wecp.cli; wecp.cli.main(['solve', 'easy.txt']); print(*sys.modules)"
    out = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert out.startswith("optimal: 3 cliques")
    assert not {"numba", "pulp", "pysat", "scipy", "pandas", "networkx"} & set(out.split())


def modules(seed):
    random = np.random.default_rng(seed)
    members = random.random((150, 15)) < 0.12
    matrix = members * random.uniform(1, 10, 15) @ members.T
    np.fill_diagonal(matrix, 0)
    return np.triu(matrix) + np.triu(matrix).T


@pytest.mark.parametrize(("digits", "tolerance"), [(2, 0.005), (None, 1e-9)])
def test_rounded_weights_within_a_tolerance(digits, tolerance):
    matrix = modules(0) if digits is None else modules(0).round(digits)
    result = wecp.solve(matrix, distinct=True, tolerance=tolerance, time_limit=100)
    assert (result.status, result.size) == ("optimal", 15)
    assert wecp.verify(matrix, result.cliques, distinct=True, tolerance=tolerance) == 15
    with pytest.raises(wecp.VerificationError):
        wecp.verify(matrix, result.cliques, distinct=True)


def test_decimals_are_exact():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 0.3), ("a", "c", 0.1), ("b", "c", 0.1)])
    result = wecp.solve(as_instance(graph, distinct=True))
    assert result.cliques == [(("a", "b", "c"), Fraction(1, 10)), (("a", "b"), Fraction(1, 5))]


@pytest.mark.slow
def test_forced_cliques_and_their_certificates(monkeypatch):
    monkeypatch.setattr(scoreboard, "FORCING_FROM", 0)
    forced = 0
    for instance, best in solved(300):
        if instance.diagonal.any():
            result = wecp.solve(instance, certificate=True, threads=1)
            checked = check_certificate(instance, parse_certificate(result.certificate))
            assert (result.size, checked.impossible) == (best, best is None)
            assert best is None or checked.total == best
            forced += "forced" in result.certificate
    assert forced > 20


@pytest.mark.slow
@pytest.mark.parametrize("distinct", [False, True])
def test_vertex_weights_with_overlapping_sets(distinct):
    instance = generate.planted(60, 70, Random(3), 0.08, 5000 if distinct else 1, diagonal=True)
    assert wecp.solve(instance, 70, distinct=distinct, time_limit=200).size <= 70


def test_without_the_kernel_nothing_is_reduced():
    for instance, best in solved(100) + solved(40, 4, True):
        result = wecp.solve(instance, kernel="none", threads=1, certificate=True, stats=True)
        assert result.stats.keys().isdisjoint(REDUCTIONS)
        assert (result.size, result.infeasible) == (best, best is None)
        check_certificate(instance, parse_certificate(result.certificate))


def test_peeling_that_runs_out_of_time_leaves_bare_edges(monkeypatch):
    monkeypatch.setattr("wecp.auto.heuristics.peeling.SECONDS_BETWEEN_CHECKS", 0)
    monkeypatch.setattr("wecp.auto.heuristics.peeling.GRACE_SECONDS_PER_EDGE", 0)
    instance = generate.planted(30, 20, Random(0))
    assert len(wecp.solve(instance, time_limit=0).cliques) == instance.m
