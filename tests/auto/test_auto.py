"""`auto` and each of its methods alone."""

import contextlib
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import fewest, solved

import wecp
from wecp import generate
from wecp.auto import bounding, finding, remainders
from wecp.auto.methods import METHODS
from wecp.auto.turn import Draft, Turn
from wecp.bounds.bound import Bound
from wecp.checker.certificate import check_certificate
from wecp.checker.parsing import parse_certificate
from wecp.checker.solution import verify_cover
from wecp.checker.witnesses import proven
from wecp.formats.graphs.objects import as_instance
from wecp.heuristics import cores, drafting, edge_covers
from wecp.reductions.folding import fold
from wecp.runtime.options import Options
from wecp.tracking import scoreboard


def heavier(instance):
    return replace(instance, weights=instance.weights * 6000, diagonal=instance.diagonal * 6000)


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_each_method_against_brute_force(method, monkeypatch):
    cases = solved(80) + solved(40, 4, True) + solved(50, 4, True, 0.5)
    if method.name in ("common unit", "decoding", "exchanging", "rounding"):
        cases = [(heavier(instance), best) for instance, best in solved(40, 4, True)]
    monkeypatch.setattr(finding, "within_reach", lambda graph, _: graph.m > 0)
    monkeypatch.setattr(cores, "ROUNDS", 0)  # or these small graphs have no core
    steps = 0
    for instance, best in cases:
        folded = fold(instance)
        always = method.name in ("lattice", "decoding", "exchanging")
        if not instance.m or not (method.suits(instance, folded) or always):
            continue
        cover = edge_covers.as_solution(instance, drafting.peeled(instance))
        cover = None if method.name == "sparing" else cover  # it leaves small cliques to others
        level = -3 * (method.name in ("annealing", "sparing", "repair", "decoding", "rounding"))
        with contextlib.suppress(wecp.GaveUp):
            for step in method.run(Turn(folded, cover, 0, level, Options(threads=1), best)):
                steps += 1
                if isinstance(step, Bound):
                    assert best is None or step.value <= best
                elif isinstance(step, Draft):
                    verify_cover(instance.without_vertex_weights(), step.cliques)
                else:
                    assert verify_cover(instance, step) >= best
    assert steps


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
    result = wecp.solve(generate.summed(range(12), [range(6), range(4, 10), range(8, 12)], weights))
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


@pytest.mark.parametrize("method", [remainders.forcing, remainders.without_vertex_weights])
def test_bounds_through_remainders_against_brute_force(method):
    """Every vertex has a twin here, so that cliques are forced, and forced again in the rest."""
    forced = 0
    for seed in range(120):
        random = Random(seed)
        sets = [random.sample(range(4), random.randint(1, 3)) for _ in range(random.randint(2, 5))]
        doubled = [[v + half for v in chosen for half in (0, 4)] for chosen in sets]
        instance = generate.summed(range(8), doubled, diagonal=seed % 3 == 0)
        best = wecp.solve(instance, backend="sat").size
        assert best == fewest(instance.dense()) if instance.weights.sum() < 20 else best
        shattered = None if seed % 3 == 0 else {(u, v): w for u, v, w in instance.edges()}
        for cover in shattered, edge_covers.as_solution(instance, drafting.peeled(instance)):
            with contextlib.suppress(wecp.GaveUp):
                for bound in method(Turn(fold(instance), cover, 0, 0, Options(threads=1))):
                    assert bound.value <= best
                    forced += bound.source != "eigenvalue bound"
    assert forced > 10


def test_a_piece_too_large_for_bitsets_is_bounded_once_by_its_edges_alone(monkeypatch):
    monkeypatch.setattr(remainders, "MAX_BITSET_VERTICES", 0)
    for instance, best in solved(150):
        if instance.m and instance.diagonal.any() and best:
            steps = remainders.without_vertex_weights(
                Turn(fold(instance), None, 0, 0, Options(), 0)
            )
            assert 0 < next(steps).value <= best
            assert 0 < proven(instance, next(steps).witness) <= best
            with pytest.raises(wecp.GaveUp):
                next(steps)


def test_a_piece_too_large_to_unfold(monkeypatch):
    monkeypatch.setattr(bounding, "MOST_UNFOLDED", 0)
    for instance, best in solved(150):
        if instance.m and best:
            cover = edge_covers.as_solution(instance, drafting.peeled(instance))
            bound = next(bounding.eigenvalues(Turn(fold(instance), cover, 0, 0, Options())))
            assert proven(instance, bound.witness) == bound.value <= best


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


@pytest.mark.parametrize("distinct", [False, True])
def test_vertex_weights_with_overlapping_sets(distinct):
    instance = generate.planted(60, 70, Random(3), 0.08, 5000 if distinct else 1, diagonal=True)
    assert wecp.solve(instance, 70, distinct=distinct, time_limit=200).size <= 70


def test_without_the_kernel_nothing_is_reduced(monkeypatch):
    monkeypatch.setattr(scoreboard.Scoreboard, "reduce", None)
    monkeypatch.setattr("wecp.auto.schedule.fold", None)
    for instance, best in solved(100) + solved(40, 4, True):
        result = wecp.solve(instance, kernel="none", threads=1, certificate=True)
        assert (result.size, result.infeasible) == (best, best is None)
        check_certificate(instance, parse_certificate(result.certificate))


def test_peeling_that_runs_out_of_time_leaves_bare_edges(monkeypatch):
    monkeypatch.setattr("wecp.heuristics.peeling.LOOK_SECONDS", 0)
    monkeypatch.setattr("wecp.heuristics.peeling.RUN_UP_AN_EDGE", 0)
    instance = generate.planted(30, 20, Random(0))
    assert len(wecp.solve(instance, time_limit=0).cliques) == instance.m
