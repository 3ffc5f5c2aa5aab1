"""The LP bound where twins trade places, pricing is cut short, and climbing helps it."""

from functools import cache
from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import fewest, instance_of, random_matrix

from wecp.bounds import lp, relaxation
from wecp.bounds.climbing import climbed
from wecp.bounds.pricing import price
from wecp.bounds.symmetry import Symmetry
from wecp.checker.witnesses import proven
from wecp.encodings.cliques import list_cliques
from wecp.errors import VerificationError


@cache
def doubled_graphs():
    """Small graphs with some vertices doubled, and their optima."""
    found = []
    for seed in range(120):
        random, matrix = Random(seed), random_matrix(seed, 4)
        rows = sorted([*range(len(matrix)), *random.choices(range(len(matrix)), k=2)])
        random.shuffle(rows)
        inside = np.where(matrix.diagonal(), matrix.diagonal(), matrix.max(1).clip(1))
        doubled = (matrix + np.diag(inside - matrix.diagonal()))[np.ix_(rows, rows)]
        np.fill_diagonal(doubled, [matrix[v, v] * (random.random() < 0.7) for v in rows])
        if (instance := instance_of(doubled)).m and doubled.sum() < 60:
            found.append((instance, fewest(doubled)))
    return found


def bounds_of(instance, work=10**8):
    return [bound for bound, _ in lp.lp_bounds(instance, np.arange(instance.n), None, 0, work)]


def costs_of(instance, prices):
    table = np.diag(prices[instance.m :])
    table[instance.tails, instance.heads] = prices[: instance.m]
    cliques = {*list_cliques(instance, 200), *((v,) for v in range(instance.n))}
    return {clique: table[np.ix_(clique, clique)].sum() for clique in cliques}


@pytest.mark.slow
def test_against_brute_force():
    traded = met = 0
    for instance, best in doubled_graphs():
        for bound in (bounds := bounds_of(instance)):
            assert proven(instance, bound.witness) == bound.value
            assert best is None or bound.value <= best
        traded += any(bound.witness["twins"] for bound in bounds)
        met += any(bound.value == best for bound in bounds)
    assert traded > 50
    assert met > 30


def test_penalties_leave_the_bound_sound(monkeypatch):
    monkeypatch.setattr(relaxation, "NODES", 2)
    monkeypatch.setattr(lp, "DEPTHS", ())
    surcharge, calls = relaxation.Relaxation.penalise, []
    monkeypatch.setattr(relaxation.Relaxation, "penalise", lambda *a: calls.append(surcharge(*a)))
    for instance, best in doubled_graphs()[:40]:
        for bound in bounds_of(instance, 10**7):
            assert proven(instance, bound.witness) == bound.value
            assert best is None or bound.value <= best
    assert len(calls) > 20


def test_pricing_misses_nothing_by_trading_twins():
    for seed, (instance, _) in enumerate(doubled_graphs()):
        symmetry, prices = Symmetry.of_twins(instance), np.zeros(instance.m + instance.n, np.int64)
        priced = np.flatnonzero(np.append(instance.weights, instance.diagonal))
        each = np.random.default_rng(seed).integers(-5, 6, len(symmetry.sizes))
        prices[priced] = each[symmetry.kind]
        costs = costs_of(instance, prices)
        assert price(instance, prices, 0, leader=symmetry.leader).costliest == max(
            0, *costs.values()
        )
        assert all(costs[symmetry.earliest(clique)] == cost for clique, cost in costs.items())


def test_climbing_reports_dear_cliques_only():
    reached = 0
    for seed, (instance, _) in enumerate(doubled_graphs()):
        prices = np.random.default_rng(seed).integers(-5, 6, instance.m + instance.n)
        costs = costs_of(instance, prices)
        found, _ = climbed(instance, prices, 2, [(v,) for v in range(instance.n)])
        assert all(costs[clique] > 2 for clique in found)
        reached += max(map(costs.get, found), default=2) == max(2, *costs.values())
    assert reached > 0.9 * len(doubled_graphs())


def test_twins_put_large_overlapping_cliques_within_reach():
    graph = nx.complete_graph(60)
    graph.remove_edges_from(nx.complete_graph(30).edges)
    instance = instance_of(nx.to_numpy_array(graph, dtype=int))
    best = max(bounds_of(instance, 10**9), key=lambda bound: bound.value)
    assert proven(instance, best.witness) == best.value == 30 * 30 - 30 * 29 // 2


@pytest.mark.parametrize(
    ("edges", "prices"),
    [
        ([(0, 1), (0, 2), (1, 2)], [[1, 2, 5]]),
        ([(0, 1), (1, 2)], [[1, 2, 5]]),
        ([(0, 1), (1, 2), (1, 3), (2, 3)], [[2, 3, 1]]),
    ],
)
def test_false_twins_are_refused(edges, prices):
    instance = instance_of(nx.to_numpy_array(nx.Graph(edges), dtype=int))
    witness = {"kind": "lp", "rows": [*range(instance.n)], "prices": prices, "limit": 1}
    with pytest.raises(VerificationError, match="twins differ"):
        proven(instance, witness | {"trace": [-1] * instance.n, "twins": [[0, 1]]})
