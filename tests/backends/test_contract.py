"""One contract for every backend: agree with brute force."""

from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import fewest, instance_of, random_matrix, solved
from scipy.linalg import block_diag

import wecp
from wecp import generate
from wecp.backends import descent, driver
from wecp.backends.gap import Gap
from wecp.backends.ilp import backend as ilp
from wecp.backends.registry import entry_of
from wecp.bounds.bound import Bound
from wecp.bounds.linear import belief
from wecp.checker.solution import verify_numbered
from wecp.encodings import cnf, row_sums
from wecp.formats.dispatch import as_instance
from wecp.runtime.options import CARDINALITIES, Options

BACKENDS = ["auto", "fpt", "sat", "ilp"]
SETTINGS = [
    {"backend": "auto"},
    {"backend": "auto", "threads": 1, "kernel": "none"},
    *(
        {"backend": name, "kernel": rule}
        for name in ("fpt", "sat")
        for rule in ("fisher", "paper", "none")
    ),
    *(
        {"backend": "ilp", "model": m, "kernel": rule}
        for m in ("assignment", "cliques")
        for rule in ("fisher", "none")
    ),
]


def assert_agrees(instance, best, **settings):
    result = wecp.solve(instance, **settings)
    assert (result.status, result.size) == ("infeasible" if best is None else "optimal", best)
    assert not result.notes
    for k in [0, 3] if best is None else {0, max(best - 1, 0), best, best + 2}:
        result = wecp.solve(instance, k, **settings)
        assert result.infeasible == (best is None or k < best)
        assert result.infeasible or result.lower_bound <= best <= result.size <= k


@pytest.mark.slow
@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_against_brute_force(settings):
    for instance, best in solved(150):
        assert_agrees(instance, best, **settings)


def test_the_samples_hold_every_kind_of_instance():
    cases = solved(150)
    assert sum(best is None for _, best in cases) > 5
    assert sum(best == 0 for _, best in cases) > 3
    assert sum(bool(best and i.diagonal.any()) for i, best in cases) > 20
    assert sum(bool(best and (i.degrees == 0).any()) for i, best in cases) > 5


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS[1:])
def test_without_symmetry_breaking(backend):
    model = "assignment" if backend == "ilp" else None
    for instance, best in solved(60, most=4):
        assert_agrees(instance, best, backend=backend, symmetry=False, model=model)


@pytest.mark.slow
@pytest.mark.parametrize("cardinality", CARDINALITIES)
def test_each_cardinality_encoding(cardinality):
    for instance, best in solved(60):
        assert_agrees(instance, best, backend="sat", cardinality=cardinality)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("backend", "solver"),
    [("sat", "glucose42"), ("sat", "kissat404"), ("ilp", "cbc"), ("ilp", "glpk")],
)
def test_other_engines(backend, solver, need):
    if backend == "ilp":
        need({"cbc": "cbc", "glpk": "glpsol"}[solver])
    for instance, best in solved(25):
        assert_agrees(instance, best, backend=backend, solver=solver)


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", [0, 0.5])
@pytest.mark.parametrize(
    "settings",
    [
        {"backend": "auto"},
        {"backend": "fpt"},
        {"backend": "fpt", "kernel": "none", "symmetry": False},
        {"backend": "ilp", "model": "cliques"},
        {"backend": "ilp", "model": "assignment"},
    ],
    ids=str,
)
def test_distinct_against_brute_force(settings, tolerance):
    for instance, best in solved(50 if tolerance else 100, 4, True, tolerance):
        assert_agrees(instance, best, **settings)


def assert_jobs_agree(backend, instance, best, options):
    ceiling = instance.ceiling()
    steps = list(driver.minimise(entry_of(backend), Gap(instance, 0, ceiling + 1), options))
    lower = max(step.value for step in steps if isinstance(step, Bound)) if best != 0 else 0
    sizes = [verify_numbered(instance, step) for step in steps if not isinstance(step, Bound)]
    assert (lower, min(sizes, default=None)) == (ceiling + 1 if best is None else best, best)
    for k in [3] if best is None else [max(best - 1, 0), best]:
        (step,) = driver.decide(entry_of(backend), instance, k, options)
        assert isinstance(step, Bound) == (best is None or k < best)


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS[1:])
def test_with_the_methods_of_large_graphs(monkeypatch, backend):
    monkeypatch.setattr(driver, "TINY", 0)
    monkeypatch.setattr(ilp, "HANDFUL", 0)  # so that cliques are generated
    monkeypatch.setattr(cnf, "FIRST_ROWS", 2)  # so that rows come in stages
    monkeypatch.setattr(cnf, "FIRST_ROWS_PER_COLUMN", 0.5)
    monkeypatch.setattr(row_sums, "FEWEST_FREE", 0)
    for instance, best in solved(150) + (solved(60, 4, True) if backend != "sat" else []):
        assert_jobs_agree(backend, instance, best, Options(threads=1))


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS[1:])
def test_pieces_share_k(backend):
    cases = [(instance.dense(), best) for instance, best in solved(150) if best]
    for start in range(0, 60, 4):
        matrices, optima = zip(*cases[start : start + 4], cases[start], strict=True)
        assert_agrees(instance_of(block_diag(*matrices)), sum(optima), backend=backend)


@pytest.mark.parametrize("backend", BACKENDS[1:])
def test_a_search_from_above_finds_solutions(backend, monkeypatch):
    monkeypatch.setattr(descent, "REGIONS", 30)
    hard = as_instance(nx.gnp_random_graph(26, 0.7, seed=1))
    weighted = generate.planted(8, 9, Random(1), 0.4, diagonal=True)
    for instance in hard, weighted:
        gap = Gap(instance, 8, instance.ceiling() + 1)
        cover = next(driver.minimise(entry_of(backend), gap, Options(), driver.Side.ABOVE))
        assert verify_numbered(instance, cover) < 0.8 * instance.ceiling()


def test_a_search_from_above_does_not_repeat_a_refuted_question():
    asked = []
    graph = as_instance(nx.complete_multipartite_graph(2, 1, 1, 1))
    gap = Gap(graph, 0, 4, dict(wecp.solve(graph).cliques))
    assert next(descent.descend(gap, lambda _, k: asked.append(k), 0)) is None
    assert asked.count(3) == 1


@pytest.mark.slow
def test_cp_sat_is_exact_on_any_weights():
    for instance, best in solved(40):
        for model in "cliques", "assignment":
            assert_agrees(instance, best, backend="ilp", solver="cpsat", model=model, threads=1)
    weight = 2**35
    graph = np.array([[0, weight, weight], [weight, 0, weight - 1], [weight, weight - 1, 0]])
    assert_agrees(graph, weight + 1, backend="ilp", solver="cpsat", kernel="none")


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_empty_graph(backend):
    for graph in nx.Graph(), nx.empty_graph(3):
        assert_agrees(graph, 0, backend=backend)


@pytest.mark.parametrize("backend", BACKENDS)
def test_large_twin_blocks(backend):
    for seed in range(12):
        matrix = random_matrix(seed, 3)
        matrix[np.diag_indices_from(matrix)] = matrix.max(1)
        if (best := fewest(matrix)) is not None:
            copies = np.repeat(np.arange(len(matrix)), 20)
            blown_up = matrix[np.ix_(copies, copies)] * ~np.eye(len(copies), dtype=bool)
            assert_agrees(instance_of(blown_up), best, backend=backend)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("order", [2, 3])
def test_the_solution_of_g_n_is_a_projective_plane(backend, order):
    result = wecp.solve(generate.plane_graph(order), backend=backend)
    assert (result.status, result.size) == ("optimal", order**2 + order)
    at_infinity = np.arange(order**2 + order + 1) <= order
    plane = np.column_stack([result.matrix(), at_infinity])
    for products in plane @ plane.T, plane.T @ plane:  # two points share a line, and dually
        assert (products == 1 + order * np.eye(len(plane))).all()


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["auto", "fpt", "sat"])
def test_davis(backend, davis):
    assert_agrees(wecp.read(davis), 14, backend=backend)


@pytest.mark.parametrize("backend", BACKENDS)
def test_more_than_64_cliques(backend):
    assert_agrees(nx.complete_bipartite_graph(9, 8), 72, backend=backend)


def test_a_huge_k_costs_nothing():
    assert wecp.solve(nx.path_graph(3), 10**30, backend="sat").size == 2


def test_an_ilp_solver_is_not_believed_on_huge_weights():
    weight = belief.LIMITS[belief.HIGHS].counted_cliques + 1
    graph = np.array([[0, weight, weight], [weight, 0, 0], [weight, 0, 0]])
    assert wecp.solve(graph, 2 * weight - 1, backend="ilp", kernel="none").status == "unknown"
    assert wecp.solve(graph, 2 * weight, backend="ilp", kernel="none").status == "feasible"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"backend": "nope"}, "unknown backend"),
        ({"backend": "sat", "solver": "nope"}, "no engine"),
        ({"backend": "ilp", "solver": "nope"}, "no solver"),
        ({"backend": "fpt", "solver": "cadical"}, "--solver does not apply"),
        ({"model": "cliques"}, "--model does not apply"),
        ({"backend": "sat", "distinct": True}, "cannot do --distinct"),
        ({"tolerance": 0.1}, "needs --distinct"),
        ({"k": -1}, "whole number"),
        ({"k": 1.5}, "whole number"),
        ({"threads": 0}, "at least 1"),
        ({"time_limit": float("nan")}, "time limit"),
    ],
)
def test_options_that_cannot_work(settings, message):
    with pytest.raises(wecp.InputError, match=message):
        wecp.solve(nx.path_graph(3), **settings)


@pytest.mark.parametrize(
    "settings", [{"backend": "sat"}, {"backend": "ilp", "model": "assignment"}]
)
def test_a_formula_past_the_limit_is_refused(settings):
    with pytest.raises(wecp.InputError, match=r"limit.*--backend auto"):
        wecp.solve(nx.path_graph(2000), 1999, symmetry=False, kernel="none", **settings)


@pytest.mark.slow
def test_a_backend_past_a_size_limit_keeps_its_cliques(faulty):
    graph = nx.gnp_random_graph(18, 0.4, seed=1)
    result = wecp.solve(graph, backend="cramped", threads=1)
    assert (result.status, result.notes) == ("feasible", ("too large",))
    with pytest.raises(wecp.InputError, match="too large"):
        wecp.solve(graph, result.lower_bound + 1, backend="cramped", kernel="none")
