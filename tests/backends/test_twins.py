"""Each backend's use of twins keeps the optimum. Here it applies to every graph, however small."""

import brute_ranges
import networkx as nx
import numpy as np
import pytest
from brute import all_solutions, as_tuple, fewest_distinct, instance_of
from brute_symmetric import automorphisms, blown_up, images, ranged_case, solved

import wecp
from wecp import generate
from wecp.backends.fpt import backend as fpt
from wecp.backends.fpt import walks
from wecp.backends.ilp.backend import Ilp
from wecp.backends.sat.backend import Sat
from wecp.bounds.sizes import forced_size_subproblem, with_forced_sizes
from wecp.checker.solution import verify_numbered
from wecp.encodings import cnf, twin_order
from wecp.reductions.interchange import has_many_twins, twin_classes
from wecp.runtime.options import Options


@pytest.fixture
def always(monkeypatch):
    for module in fpt, twin_order:
        monkeypatch.setattr(module, "has_many_twins", lambda *_: True)


def by_rejection(problem, k):
    found = walks.families(problem, k, twin_classes(problem), 10**9, listing=False)
    return next(found, [None])[0]


DECIDERS = {
    "fpt": by_rejection,
    "sat": lambda problem, k: Sat().decide(problem, k, Options(threads=1)),
    "ilp": lambda problem, k: Ilp().decide(problem, k, Options(threads=1, model="assignment")),
}


@pytest.mark.slow
def test_the_classes_are_those_of_the_transpositions():
    for matrix, instance, _ in solved(200):
        swaps = {p for p in automorphisms(matrix) if sum(v != u for v, u in enumerate(p)) <= 2}
        assert twin_classes(instance).tolist() == [
            min(images) for images in zip(*swaps, strict=True)
        ]


@pytest.mark.slow
@pytest.mark.parametrize("name", DECIDERS)
def test_the_optimum_against_brute_force(always, name):
    cases = [(instance, best) for _, instance, best in solved(200)]
    cases += [(case.problem(), brute_ranges.fewest(case)) for case in map(ranged_case, range(150))]
    for problem, best in cases[:: 3 if name == "ilp" else 1]:
        if best is not None and 0 < best <= (5 if name == "ilp" else 8):
            assert DECIDERS[name](problem, best - 1) is None
            assert verify_numbered(problem, DECIDERS[name](problem, best)) == best
            assert verify_numbered(problem, DECIDERS[name](problem, best + 1)) <= best + 1


@pytest.mark.slow
def test_the_order_with_real_weights(always):
    for matrix in (blown_up(seed, 4) for seed in range(40)):
        if best := fewest_distinct(matrix):
            instance = instance_of(matrix, distinct=True)
            assert verify_numbered(instance, DECIDERS["ilp"](instance, best)) == best


def assert_one_of_each_family(problem, k, wanted):
    leader = twin_classes(problem)
    group = automorphisms(np.where(np.equal.outer(leader, leader), leader + 1, 0))
    group = [p for p in group if (leader[list(p)] == leader).all()]
    covered = []
    for cover, size in fpt.BasisGuessing(problem, Options()).families(k, leader):
        covered += (family := images(as_tuple(cover.items()), group))
        assert size == len(family)
    assert sorted(covered) == sorted(wanted)


@pytest.mark.slow
def test_the_families_against_brute_force():
    for matrix, instance, best in solved(150):
        if best and best < 8:
            assert_one_of_each_family(instance, best + 1, all_solutions(matrix, best + 1))


def test_the_families_with_ranges_and_sizes():
    for case in map(ranged_case, range(120)):
        assert_one_of_each_family(case.problem(), 4, brute_ranges.all_solutions(case, 4))


def test_the_order_leaves_one_fano_plane():
    from wecp.backends.sat.engines import every_model

    graph = generate.design_graph(7, 3, 1)
    formula = cnf.tuned(graph, 7, True, None)
    assert len(list(every_model(formula, Options(), False))) == 30
    twin_order.in_formula(formula, graph)
    assert len(list(every_model(formula, Options(), False))) == 1


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["auto", "fpt"])
def test_a_design_that_only_search_refutes(backend):
    assert wecp.solve(generate.design_graph(15, 5, 2), 21, backend=backend).infeasible


@pytest.mark.parametrize("backend", ["auto", "fpt", "sat", "ilp"])
def test_no_mark_of_certainty_comes_from_the_order(backend):
    for graph, terms in (
        (generate.design_graph(7, 3, 1), {}),
        (nx.complete_graph(7), {"max_size": 3}),
    ):
        if backend == "auto" or not terms:
            result = wecp.solve(graph, backend=backend, certain=True, **terms)
            assert list(result.certainty) == ["avoidable"] * 7


def test_a_sum_of_sets_is_not_symmetric():
    for seed in range(20):
        sets = generate.planted(100, 5, seed, 0.5, max_weight=1 + seed)
        assert not has_many_twins(sets, wecp.solve(sets).size)
    assert has_many_twins(generate.plane_graph(3), 12)


def test_sets_of_one_size_keep_their_kernel():
    sets = [range(start, start + 40) for start in (0, 10, 20, 30)]
    graph = wecp.from_sets(sets, weights=[40] * 4, diagonal=True)
    assert with_forced_sizes(graph, 160) is not None
    assert forced_size_subproblem(graph, 160) is None


def test_a_heavy_design_is_counted_without_its_matrix():
    assert wecp.count(generate.design_graph(4, 2, 10**8)) == 1
