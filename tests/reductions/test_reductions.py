from collections import Counter
from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import (
    all_distinct_solutions,
    all_solutions,
    fewest,
    instance_of,
    random_matrix,
    solved,
    with_twins,
)

import wecp
from wecp import generate
from wecp.backends.fpt.backend import Fpt
from wecp.checker.solution import verify_numbered
from wecp.formats.dispatch import as_instance
from wecp.reductions import triangles, twins
from wecp.reductions.crowding import forced_by_crowding
from wecp.reductions.kernel import kernelize, too_many_blocks
from wecp.reductions.pieces import split
from wecp.reductions.rigidity import is_only_solution
from wecp.runtime.deadline import NEVER
from wecp.runtime.options import Options
from wecp.structures.solutions import graph_of_sets


def are_twins(a, u, v):
    others = [x for x in range(len(a)) if x not in (u, v)]
    same_rows = (a[u, others] == a[v, others]).all()
    return bool(a[u, v] and same_rows and {a[u, u], a[v, v]} <= {0, a[u, v]})


def test_blocks_are_the_classes_of_twins():
    for seed in range(400):
        matrix = random_matrix(seed, 9)
        leader = twins.twin_blocks(instance_of(matrix)).leader
        for u, v in combinations(range(len(matrix)), 2):
            assert (leader[u] == leader[v]) == are_twins(matrix, u, v)


def test_a_clash_of_hashes_is_caught():
    caught = 0
    for seed in range(300):
        instance = instance_of(random_matrix(seed, 7))
        clashing = twins._proposed(instance, np.ones(instance.n, np.uint64))
        right = (clashing.leader == twins.twin_blocks(instance).leader).all()
        assert twins._confirmed(instance, clashing) == right
        caught += not right
    assert caught > 5


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["fisher", "paper"])
def test_the_kernel_keeps_the_answer(rule):
    shrunk = 0
    for instance, best in solved(300):
        for k in range(5):
            kernel = kernelize(instance, k, rule)
            reduced = fewest(kernel.instance.dense())
            assert not (too_many_blocks(instance, k) and best is not None and best <= k)
            for j in range(min(12, kernel.valid_up_to + 1)):
                assert (reduced is not None and reduced <= j) == (best is not None and best <= j)
            shrunk += bool(kernel.twins)
    assert shrunk > 50


def test_solutions_lift():
    instance = generate.planted(200, 3, Random(1))
    kernel = kernelize(instance, 3)
    assert kernel.instance.n <= 3 * 2**3
    small = wecp.solve(
        kernel.instance.part(np.arange(kernel.instance.n), np.arange(kernel.instance.m))
    )
    assert verify_numbered(instance, kernel.lift(dict(small.cliques))) == 3


def test_the_thresholds():
    clique = as_instance(nx.complete_graph(8))
    sizes = {
        rule: [kernelize(clique, k, rule).instance.n for k in (2, 3, 7, 8)]
        for rule in ("fisher", "paper")
    }
    assert sizes == {"fisher": [1, 1, 1, 8], "paper": [1, 8, 8, 8]}


def test_rule_1_ignores_isolated_wildcards():
    graph = nx.path_graph(3)
    graph.add_nodes_from(range(3, 30))
    assert [too_many_blocks(as_instance(graph), k) for k in (1, 2)] == [True, False]


def test_the_optimum_is_the_sum_over_pieces():
    for instance, best in solved(300):
        parts = split(instance)
        optima = [fewest(piece.instance.dense()) for piece in parts.pieces for _ in piece.copies]
        assert best == (None if None in optima else sum(parts.trivial.values()) + sum(optima))


@pytest.mark.parametrize("dense_degree", [0, 10**6])
def test_both_ways_find_the_chains_of_triangles(dense_degree, monkeypatch):
    monkeypatch.setattr(triangles, "DENSE_DEGREE", dense_degree)
    monkeypatch.setattr(triangles, "WEDGES_AT_ONCE", 7)
    for seed in range(40):
        graph = nx.gnp_random_graph(16, 0.05 + seed / 100, seed)
        edges = sorted(graph.edges)
        joined = nx.empty_graph(edges)
        for clique in nx.find_cliques(graph):
            nx.add_path(joined, combinations(sorted(clique), 2))
        expected = [edges.index(min(nx.node_connected_component(joined, edge))) for edge in edges]
        assert triangles.triangle_roots(as_instance(graph), NEVER).tolist() == expected


def test_renumbered_copies_are_one_piece():
    matrix = np.kron(
        np.eye(10, dtype=int), [[0, 1, 2, 0], [1, 0, 3, 4], [2, 3, 0, 1], [0, 4, 1, 0]]
    )
    order = np.random.default_rng(0).permutation(40)
    assert [len(piece.copies) for piece in split(instance_of(matrix[order][:, order])).pieces] == [
        10
    ]


@pytest.mark.slow
def test_crowding_keeps_every_solution():
    forced = refuted = 0
    for instance in [*map(with_twins, range(60)), *(instance for instance, _ in solved(100))]:
        for k in range(5):
            found, solutions = forced_by_crowding(instance, k), all_solutions(instance.dense(), k)
            refuted += found is None
            assert found is not None or not solutions
            for solution in solutions:
                assert Counter(found.cliques) <= Counter(solution)
                forced += bool(found.cliques)
    assert min(forced, refuted) > 100


def test_crowding_keeps_every_set_of_weighted_cliques():
    forced = 0
    for instance, best in solved(100, 4, True):
        for k in [best, best + 1] if best and best < 4 else []:
            for solution in all_distinct_solutions(instance.dense(), k):
                found = forced_by_crowding(instance, k).cliques
                assert set(found) <= set(solution)
                forced += bool(found)
    assert forced > 20


def test_a_rigid_solution_is_the_only_one():
    rigid = 0
    for seed in range(80):
        random = Random(seed)
        k = random.randint(2, 4)
        sets = [tuple(v for v in range(4 * k) if random.random() < 0.5) for _ in range(k)]
        instance = graph_of_sets(range(4 * k), sets)
        if is_only_solution(instance, dict.fromkeys(sets, 1)) and len(set(sets)) == k:
            rigid += 1
            assert len(list(Fpt().open_search(instance, Options()).solutions(k))) == 1
    assert rigid > 15


def test_rows_that_generate_only_some_vectors_show_no_rigidity():
    """With every row of even length, half a Hadamard matrix could turn them into others."""
    rows = list(combinations(range(4), 2)) * 4
    sets = [tuple(v for v, row in enumerate(rows) if j in row) for j in range(4)]
    assert not is_only_solution(graph_of_sets(range(24), sets), dict.fromkeys(sets, 1))
