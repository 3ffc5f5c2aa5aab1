"""Each bound alone against brute force, and its witness against the checker."""

from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import fewest, fewest_distinct, instance_of, random_matrix, solved

import wecp
from wecp import generate
from wecp.auto.heuristics.drafting import peeled
from wecp.bounds import edges
from wecp.bounds.eigenvalues import eigenvalue_bound, inertia
from wecp.bounds.forcing import forced_cliques
from wecp.bounds.lp import affordable, lp_bounds
from wecp.bounds.overload import overload
from wecp.bounds.pricing import price
from wecp.checker.witnesses import _product, proven
from wecp.encodings.cliques import list_cliques
from wecp.formats.dispatch import as_instance
from wecp.reductions import pins
from wecp.structures.arrays import exact_product
from wecp.structures.solutions import graph_of_sets, remainder


def by_eigenvalues(instance, rows=None):
    rows = np.arange(instance.n) if rows is None else rows
    return eigenvalue_bound(instance, rows, peeled(instance), flips=5)


def by_lp(instance):
    found = lp_bounds(instance, np.arange(instance.n), None, 0, 10**8)
    return max(
        (bound for bound, _ in found), key=lambda b: b.value, default=edges.edge_bound(instance)
    )


def assert_sound(bound_of, cases, tight):
    met = 0
    for instance, best in cases:
        bound = bound_of(instance)
        assert proven(instance, bound.witness) == bound.value
        assert best is None or bound.value <= best
        met += bound.value == best
    assert met >= tight * len(cases)


@pytest.mark.slow
@pytest.mark.parametrize("bound_of", [edges.edge_bound, by_eigenvalues, by_lp])
def test_against_brute_force(bound_of):
    assert_sound(bound_of, solved(300), tight=0.4)


@pytest.mark.parametrize("tolerance", [0, 0.5, 1])
@pytest.mark.parametrize("bound_of", [edges.edge_bound, by_eigenvalues])
def test_distinct_against_brute_force(bound_of, tolerance):
    assert_sound(bound_of, solved(50 if tolerance else 100, 4, True, tolerance), tight=0.3)


def test_eigenvalues_of_some_rows():
    assert_sound(lambda i: by_eigenvalues(i, np.arange(i.n)[::2]), solved(300), tight=0.1)


def test_edges_in_rounds(monkeypatch):
    monkeypatch.setattr(pins, "EDGES_PER_ROUND", 1)
    assert_sound(lambda i: edges.edge_bound(i, peeled(i)), solved(300), tight=0.4)


def test_edges_of_a_graph_too_large_for_bitsets(monkeypatch):
    monkeypatch.setattr(edges, "suits_bitsets", lambda _: False)
    assert_sound(edges.edge_bound, solved(300), tight=0.4)


def test_overload():
    found = [(i, best, overload(i)) for i, best in solved(300) if overload(i)]
    assert len(found) > 10
    assert all(best is None and proven(i, bound.witness) > i.ceiling() for i, best, bound in found)


def test_repeats_against_brute_force():
    """Two twins or more of weight w, on top of a random graph: the rule's own ground."""
    used = 0
    for seed in range(150):
        random, matrix = Random(seed), np.pad(random_matrix(seed, 3), (0, 2))
        clique = [v for v in range(len(matrix)) if v >= len(matrix) - 2 or random.random() < 0.6]
        matrix[np.ix_(clique, clique)] += random.randint(2, 3)
        np.fill_diagonal(matrix, 0)
        bound = by_eigenvalues(instance_of(matrix))
        assert bound.value <= fewest(matrix)
        used += bool(bound.witness["repeats"])
    assert used > 100


def test_repeated_and_nested_cliques_both_count():
    sets = [range(14), range(3), range(3, 6), range(6, 9), range(12, 24)]
    instance = graph_of_sets(range(24), sets, [1, 1, 1, 1, 8])
    assert edges.edge_bound(instance).value < by_eigenvalues(instance).value == 12


def test_pricing_finds_what_listing_finds():
    for seed, (instance, _) in enumerate(solved(150)):
        prices = np.random.default_rng(seed).integers(-5, 6, instance.m + instance.n)
        table = np.diag(prices[instance.m :])
        table[instance.tails, instance.heads] = prices[: instance.m]
        cliques = {*list_cliques(instance, 100), *((v,) for v in range(instance.n))}
        cost = {clique: table[np.ix_(clique, clique)].sum() for clique in cliques}
        assert price(instance, prices, 2).costliest == max(2, *cost.values())
        assert sorted(price(instance, prices, 2, every=True).cliques) == sorted(
            c for c in cost if cost[c] > 2
        )


@pytest.mark.slow
def test_an_optimum_uses_only_affordable_cliques():
    checked = 0
    for instance, best in solved(150):
        for _, prices in lp_bounds(instance, np.arange(instance.n), None, 0, 10**8):
            if best and (listed := affordable(instance, prices, best, 1000)) is not None:
                assert set(dict(wecp.solve(instance, backend="sat").cliques)) <= set(listed)
                checked += 1
    assert checked > 50


def test_products_are_exact_past_64_bits():
    random = np.random.default_rng(0)
    left, right = random.integers(-(2**61), 2**61, (2, 6, 6))
    assert (_product(left, right) == left.astype(object) @ right.astype(object)).all()


def test_the_lp_bound_needs_no_list_of_cliques():
    graph = nx.complete_graph(20)
    graph.remove_edges_from(nx.complete_graph(10).edges)
    assert by_lp(as_instance(graph)).value == 55


@pytest.mark.parametrize("distinct", [False, True])
def test_forced_cliques_against_brute_force(distinct):
    optimum, forcing = fewest_distinct if distinct else fewest, 0
    for instance, best in solved(100, 4, True) if distinct else solved(300):
        found = inertia(instance, np.arange(instance.n), None, 0)
        for target in range(best + 1, best + 3) if best else ():
            forced = forced_cliques(instance, found, target).cliques
            rest = optimum(remainder(instance, forced).dense())
            assert instance.size(forced) + rest <= best
            assert instance.diagonal.any() or instance.size(forced) + rest == best
            forcing += bool(forced)
    assert forcing > 30


def test_nothing_is_forced_by_a_rounded_diagonal():
    """The Fano plane, with weights so large that floats hold only their size."""
    matrix = (np.ones((7, 7), int) + 2 * np.eye(7, dtype=int)) * (10**13 + 1)
    instance = instance_of(matrix, distinct=True)
    assert forced_cliques(instance, inertia(instance, np.arange(7), None, 0), 8).cliques == {}


def test_a_neighbourhood_that_only_looks_private_is_not_forced():
    """Twins of weight 2 that lie in three cliques each, as Fisher's inequality allows."""
    sets = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]
    matrix = graph_of_sets(range(4), sets).dense()
    for raised in range(4):
        matrix[raised, raised] = 3
        instance = instance_of(matrix)
        forced = forced_cliques(
            instance, inertia(instance, np.arange(4), None, 0), fewest(matrix) + 1
        ).cliques
        assert instance.size(forced) + fewest(remainder(instance, forced).dense()) == fewest(matrix)


def test_the_lp_bound_is_exact_on_huge_weights():
    weights = [2**31 - 7 * i for i in range(4)]
    sets = [[0, 1, 2, 3], [0, 1], [2, 3], [3, 4, 5]]
    assert by_lp(graph_of_sets(range(6), sets, weights)).value == sum(weights)


def test_a_witness_proves_the_same_in_blocks_of_any_size(monkeypatch):
    instance = generate.planted(40, 11, Random(1), diagonal=True)
    bound = eigenvalue_bound(instance, np.arange(instance.n))
    monkeypatch.setattr("wecp.checker.witnesses.ROWS_AT_ONCE", 3)
    assert proven(instance, bound.witness) == bound.value == 11
    vectors = bound.witness["vectors"]
    twice = bound.witness | {"vectors": np.hstack([vectors, vectors[:, :4]])}
    assert proven(instance, twice) <= 11


@pytest.mark.parametrize("bits", [(3, 3), (26, 26), (40, 5), (5, 61), (61, 61), (200, 30)])
def test_the_solvers_exact_product(bits):
    random = Random(0)
    left, right = (
        np.array([[random.randint(-(2**b), 2**b) for _ in range(6)] for _ in range(6)], object)
        for b in bits
    )
    given = (x.astype(np.int64) if b < 62 else x for x, b in zip((left, right), bits, strict=True))
    assert (exact_product(*given) == left @ right).all()
