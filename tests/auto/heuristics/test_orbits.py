"""The search on the orbits of assumed groups."""

from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import instance_of
from brute_symmetric import ranged_case, solved

import wecp
from wecp import generate
from wecp.auto.heuristics.orbits import groups
from wecp.auto.heuristics.orbits.race import Race
from wecp.auto.heuristics.orbits.regular import regular_parts
from wecp.auto.heuristics.orbits.trials import Target
from wecp.checker.solution import verify_numbered
from wecp.reductions.interchange import twin_classes


@pytest.mark.parametrize("vectors", [2, 7, 8, 9, 12, 16, 25])
def test_groups_act_on_the_cosets_of_their_subgroups(vectors):
    for seed in range(5):
        found = groups.subgroups(groups.random_recipe(vectors, Random(seed)))
        products = found[0].products
        assert (np.sort(products) == np.arange(len(products))).all()
        assert {1, len(products)} <= {subgroup.index for subgroup in found}
        for subgroup in found:
            action = subgroup.action
            assert (action[products] == action[:, action]).all()
            assert np.flatnonzero(action[:, 0] == 0).tolist() == subgroup.members.tolist()


@pytest.mark.slow
def test_whatever_it_finds_is_a_solution():
    cases = [(instance, best) for _, instance, best in solved(80) if best]
    cases += [(case.problem(), 4) for case in map(ranged_case, range(60))]
    found = 0
    for problem, k in cases:
        leader = twin_classes(problem)
        has_twins = len(set(leader)) < problem.n
        if has_twins and (cover := Race().run(Target(problem, k, leader), 30_000, Random(0))):
            assert verify_numbered(problem, cover) <= k
            found += 1
    assert found > 25


def shuffled(matrix):
    order = np.random.default_rng(0).permutation(len(matrix))
    return matrix[np.ix_(order, order)]


@pytest.mark.parametrize(
    ("graph", "terms", "best"),
    [
        (shuffled(generate.plane_graph(7).dense()), {}, 56),
        (generate.design_graph(25, 4, 1), {}, 50),
        (nx.complete_multipartite_graph(*[5] * 6), {}, 25),
        (nx.complete_graph(28), {"max_size": 4}, 63),
    ],
)
def test_designs(graph, terms, best):
    result = wecp.solve(graph, only="counting,orbits", threads=1, **terms)
    assert (result.status, result.size) == ("optimal", best)


def test_a_design_with_other_cliques_on_it_and_a_point_lost():
    matrix = np.pad(generate.design_graph(25, 4, 1).dense()[1:, 1:], (0, 3))
    for clique in [0, 1, 24], [1, 2, 24, 25, 26]:
        matrix[np.ix_(clique, clique)] += 1
    part = regular_parts(instance := instance_of(shuffled(matrix)))[0]
    assert (part.graph.n, len(part.originals), part.k) == (25, 24, 50)
    assert wecp.solve(instance, threads=1).size == 52


@pytest.mark.slow
@pytest.mark.parametrize(
    ("points", "terms", "most"),
    [
        (14, {"max_size": 12}, 19),
        (19, {"max_size": 5}, 21),
        (23, {"max_size": 5, "cover": True}, 30),
        (26, {"max_size": 5, "cover": True}, 37),
        (33, {"max_size": 6, "cover": True}, 39),
    ],
)
def test_a_plane_with_some_points_fewer_or_more(points, terms, most):
    graph = nx.complete_graph(points)
    result = wecp.solve(graph, most, only="counting,peeling,regular-part", **terms)
    assert result.status in ("feasible", "optimal")


@pytest.mark.slow
def test_a_regular_part_fits_under_the_graph():
    found = 0
    for _, instance, _ in solved(300):
        for part in regular_parts(instance)[:1]:
            cover = wecp.solve(part.graph, part.k, backend="fpt", threads=1).cliques or ()
            sums = np.zeros((instance.n, instance.n), int)
            for clique, weight in part.lift(dict(cover), instance, Random(0)).items():
                sums[np.ix_(clique, clique)] += weight
                found += 1
            assert (np.triu(sums, 1) <= instance.dense()).all()
    assert found
