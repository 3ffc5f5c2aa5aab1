"""Counting with sizes, forced sizes and rational congruence."""

import math
from itertools import combinations, combinations_with_replacement, product

import brute_ranges
import networkx as nx
import numpy as np
import pytest
from brute import all_solutions, instance_of, solved
from brute_symmetric import ranged_case
from brute_symmetric import solved as symmetric

import wecp
from wecp import generate
from wecp.bounds.congruence import congruence_bound
from wecp.bounds.sizes import size_bound, with_forced_sizes
from wecp.checker.certificate import check_certificate
from wecp.checker.parsing import parse_certificate
from wecp.checker.solution import verify_numbered
from wecp.checker.witnesses import proven
from wecp.errors import VerificationError
from wecp.formats.posing import posed


def every_case():
    return solved(300) + [(instance, best) for _, instance, best in symmetric(300)]


@pytest.mark.slow
def test_counting_against_brute_force():
    tight = 0
    for instance, best in every_case():
        bound = size_bound(instance)
        assert proven(instance, bound.witness) == bound.value <= (best or math.inf)
        tight += bound.value == best > 2 if best else 0
    assert tight > 20


@pytest.mark.slow
def test_forced_sizes_keep_every_solution():
    forced = 0
    for matrix, instance, _ in symmetric(400):
        k = size_bound(instance).value
        if k < 11 and (sized := with_forced_sizes(instance, k)):
            for solution in all_solutions(matrix, k):
                assert verify_numbered(sized, {c: solution.count(c) for c in solution}) == k
                forced += k > 1
    assert forced > 20


def test_forced_sizes_keep_every_solution_with_ranges():
    forced = 0
    for case, k in product(map(ranged_case, range(300)), range(1, 5)):
        if isinstance(problem := case.problem(), wecp.Instance):
            continue
        if sized := with_forced_sizes(problem, k):
            for solution in brute_ranges.all_solutions(case, k):
                assert verify_numbered(sized, {c: solution.count(c) for c in solution}) == k
                forced += 1
    assert forced > 5


@pytest.mark.parametrize(("points", "size", "k"), [(4, 3, 3), (4, 2, 6), (6, 4, 3), (6, 3, 6)])
def test_a_tight_counting_bound_keeps_every_cover(points, size, k):
    problem = posed(nx.complete_graph(points), cover=True, max_size=size)
    sized = with_forced_sizes(problem, k)
    assert (sized is not None) == (points * math.ceil((points - 1) / (size - 1)) == k * size)
    covers = 0
    for cliques in combinations(combinations(range(points), size), k):
        if len({pair for clique in cliques for pair in combinations(clique, 2)}) == problem.m:
            assert verify_numbered(sized or problem, dict.fromkeys(cliques, 1)) == k
            covers += 1
    assert covers


def test_congruence_against_brute_force():
    refuted = 0
    for instance, best in every_case():
        for k in range(1, 8):
            bound = congruence_bound(instance, k)
            assert bound.value <= proven(instance, bound.witness) <= (best or math.inf)
            refuted += bound.value == best
    assert refuted > 20


def test_congruence_never_refutes_a_square_matrix():
    random = np.random.default_rng(0)
    for n in [*range(2, 16)] * 15:
        rows = random.integers(2, size=(n, n))
        instance = instance_of(rows @ rows.T)
        assert congruence_bound(instance, n).value <= n
        if round(np.linalg.det(rows)):
            for prime in 3, 5, 7, 11:
                witness = {"kind": "congruence", "rows": list(range(n)), "prime": prime}
                assert proven(instance, witness) == n


@pytest.mark.slow
@pytest.mark.parametrize("order", range(2, 15))
def test_the_planes_that_bruck_and_ryser_exclude(order):
    squares = {a * a + b * b for a, b in combinations_with_replacement(range(order), 2)}
    excluded = order % 4 in (1, 2) and order not in squares
    graph, k = generate.plane_graph(order), order**2 + order
    bound = congruence_bound(graph, k)
    assert (size_bound(graph).value, bound.value > k) == (k, excluded)
    assert not excluded or order > 6 or proven(graph, bound.witness) == k + 1


@pytest.mark.parametrize(
    ("graph", "k"),
    [
        (generate.design_graph(22, 7, 2), 22),
        (generate.design_graph(29, 8, 2), 29),
        (nx.complete_multipartite_graph(*[6] * 7), 36),
    ],
)
def test_a_refutation_with_a_strict_certificate(graph, k):
    from wecp.checker.certificate import check_certificate
    from wecp.checker.parsing import parse_certificate
    from wecp.formats.dispatch import as_instance

    result = wecp.solve(graph, k, certificate=True)
    assert (result.status, result.reason) == ("infeasible", "rational congruence")
    checked = check_certificate(as_instance(graph), parse_certificate(result.certificate))
    assert checked.proven == k + 1


@pytest.mark.parametrize(
    ("witness", "fault"),
    [
        ({"kind": "sizes", "apart": [0, 3]}, "adjacent"),
        ({"kind": "sizes", "apart": []}, "vertex weights"),
        ({"kind": "sizes", "apart": [0, 1], "rest": {"kind": "edges", "edges": []}}, "not forced"),
        ({"kind": "congruence", "rows": [0, 1]}, "vertex weights"),
        ({"kind": "congruence", "rows": [0], "prime": 9}, "prime"),
        ({"kind": "congruence", "rows": [0], "prime": 2}, "prime"),
    ],
)
def test_false_witnesses(witness, fault):
    with pytest.raises(VerificationError, match=fault):
        proven(generate.plane_graph(2), witness)


def test_the_graph_of_a_design():
    graph = generate.design_graph(7, 3, 2)
    assert list(graph.edges()) == [(u, v, 2) for u, v in combinations(range(7), 2)]
    assert graph.diagonal.tolist() == [6] * 7


@pytest.mark.parametrize(
    ("numbers", "why"),
    [
        ("8 3 1", "= 7/2 blocks"),
        ("11 3 1", "= 55/3 blocks"),
        ("3 4 1", "K ≤ V"),
        ("7 3 0", "from 1"),
    ],
)
def test_no_graph_for_impossible_numbers(cli, numbers, why):
    code, out, err = cli("generate", "design", *numbers.split())
    assert (code, out, why in err) == (2, "", True)


@pytest.mark.parametrize("points", [5, 9, 14])
def test_the_rank_with_sizes_is_de_bruijn_and_erdos(points):
    graph, terms = nx.complete_graph(points), {"max_size": points - 1}
    result = wecp.solve(graph, points - 1, only="counting,eigenvalues", certificate=True, **terms)
    checked = check_certificate(posed(graph, **terms), parse_certificate(result.certificate))
    assert checked.proven == result.lower_bound == points
