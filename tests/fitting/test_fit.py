import itertools
from fractions import Fraction
from functools import cache
from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import random_matrix

import wecp


def modules(seed=0, n=300, count=20, weights=(1,)):
    """Overlapping sets, one of them nested, and the upper triangle of their sum."""
    random = Random(seed)
    sets = [random.sample(range(n), random.randint(10, 30)) for _ in range(count - 1)]
    sets.append(sets[0][:8])
    matrix = np.zeros((n, n))
    for members in sets:
        matrix[np.ix_(members, members)] += random.choice(weights)
    return set(map(frozenset, sets)), matrix


def symmetric(matrix, diagonal=False):
    upper = np.triu(matrix, 1)
    return upper + upper.T + np.diag(matrix.diagonal() * diagonal)


def found(fit):
    return {frozenset(clique.vertices) for clique in fit.cliques}


def error_of(matrix, cliques):
    left = np.array(matrix, object)
    for vertices, weight in cliques:
        left[np.ix_(vertices, vertices)] -= weight
    return abs(np.triu(left, 1)).sum() + abs(left.diagonal()[np.diagonal(matrix) > 0]).sum()


def miscounted(matrix, random):
    lowered = (random.random(matrix.shape) < 0.05) & (matrix > 0)
    return matrix - lowered + (random.random(matrix.shape) < 0.005)


def thinned(matrix, random):
    return random.binomial(matrix.astype(int), 0.8)


def blurred(matrix, random):
    errors = random.normal(0, 0.3, matrix.shape) * (
        (matrix > 0) | (random.random(matrix.shape) < 0.1)
    )
    return (matrix + errors).clip(0).round(2)


@pytest.mark.slow
@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize(
    ("noise", "weights", "kind"),
    [
        (miscounted, (1,), "miscounts"),
        (thinned, (1, 2), "gaps"),
        (blurred, (1.5, 2.25, 4), "scatter"),
    ],
)
def test_the_sets_are_recovered(noise, weights, kind, diagonal):
    sets, matrix = modules(weights=weights)
    graph = symmetric(noise(matrix, np.random.default_rng(0)), diagonal)
    fit = wecp.fit(graph, distinct=noise is blurred)
    assert len(found(fit) & sets) >= 19
    assert len(fit.cliques) <= 21
    assert float(fit.error) == pytest.approx(error_of(graph, fit.cliques))
    assert fit.noise[kind]
    assert not fit.noise["clustered"]
    assert fit.noise["seen"] == pytest.approx(0.8 if noise is thinned else 1, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize("weights", [(1,), (1, 3), (2**31, 2**31 - 5), (0.25, 1.5)])
def test_clean_sets_come_back_whole_down_to_pairs(weights, diagonal):
    sets, matrix = modules(weights=weights)
    for small in [290, 3], [5, 6, 7], [20, 30, 40, 50]:
        matrix[np.ix_(small, small)] += weights[0]
        sets.add(frozenset(small))
    fit = wecp.fit(symmetric(matrix, diagonal), distinct=weights[0] < 1)
    assert (found(fit), fit.error, fit.notes) == (sets, 0, ())
    assert sum(fit.explained) == pytest.approx(1)


def test_a_lone_stray_is_no_group():
    sets, matrix = modules()
    matrix[tuple(np.argwhere(np.triu(matrix == 0, 1))[0])] = 1
    fit = wecp.fit(symmetric(matrix))
    assert (found(fit), fit.error, fit.noise["strays"]) == (sets, 1, 1)


@pytest.mark.slow
@pytest.mark.parametrize("distinct", [False, True])
def test_dense_overlap(distinct):
    random = np.random.default_rng(1)
    members = random.random((120, 12)) < 0.4
    matrix = members * (random.integers(1, 4, 12) if distinct else 1) @ members.T
    fit = wecp.fit(symmetric(miscounted(matrix, random)), distinct=distinct)
    assert found(fit) == {frozenset(np.flatnonzero(column).tolist()) for column in members.T}


@pytest.mark.slow
@pytest.mark.parametrize("density", [0.02, 0.2, 0.6])
def test_pure_noise_gives_nothing_much(density):
    fit = wecp.fit(nx.gnp_random_graph(150, density, seed=1))
    assert fit.size <= 2
    assert "looks like noise" in fit.notes[0]


def test_a_rewired_network_has_no_groups():
    graph = nx.powerlaw_cluster_graph(200, 8, 0.8, seed=0)
    nx.double_edge_swap(graph, 10 * graph.size(), 10**6, seed=0)
    fit = wecp.fit(graph, distinct=True)
    assert (fit.size, "no group stands out" in fit.notes[0]) == (0, True)


def similar(sets, fit, least=0.7):
    """How many of the sets have a clique that is much the same."""
    return sum(any(len(a & b) >= least * len(a | b) for b in found(fit)) for a in sets)


def test_loose_groups_among_popular_vertices():
    random = np.random.default_rng(0)
    sets, popularity = (
        [frozenset(range(v, v + 12)) for v in range(0, 240, 12)],
        random.pareto(2, 400),
    )
    chance = np.outer(popularity, popularity) / 60
    for members in map(list, sets):
        chance[np.ix_(members, members)] = random.uniform(0.5, 0.9)
    fit = wecp.fit(symmetric(random.random(chance.shape) < chance), distinct=True)
    assert (fit.noise["clustered"], similar(sets, fit) >= 18, len(fit.cliques) < 26) == (True,) * 3


def expression(sets, n=150, samples=400):
    random = np.random.default_rng(0)
    levels = random.normal(0, random.uniform(1, 2, n), (samples, n))
    for members in map(list, sets):
        levels[:, members] += random.normal(0, 1, (samples, 1))
    return levels


def test_correlations_as_numpy_gives_them():
    sets = modules(n=150, count=6)[0]
    sets.remove(min(sets, key=len))
    matrix = np.corrcoef(expression(sets).T)
    fit = wecp.fit(matrix, distinct=True)
    assert (similar(sets, fit, 0.85), fit.size, min(fit.support) >= 0.9) == (5, 5, True)
    assert float(fit.error) == pytest.approx(error_of(matrix, fit.cliques))
    assert wecp.fit(np.corrcoef(expression([]).T), distinct=True).size == 0
    with pytest.raises(wecp.InputError, match="is negative; only a fit"):
        wecp.solve(matrix, distinct=True)

    cut_off = wecp.fit(matrix * (matrix > 0.22), distinct=True, threshold=0.22)
    matrix[:40, 110:] = matrix[110:, :40] = np.nan
    panels = wecp.fit(matrix, distinct=True, missing="unknown")
    assert (similar(sets, cut_off), similar(sets, panels)) == (5, 5)


def test_a_faint_group_has_less_support():
    levels = expression([range(20)])
    levels[:, 30:42] += np.random.default_rng(1).normal(0, 0.6, (len(levels), 1))
    fit = wecp.fit(np.corrcoef(levels.T), distinct=True)
    assert fit.support[0] == 1 > fit.support[1]


@pytest.mark.slow
def test_the_background_of_popular_items():
    random = np.random.default_rng(0)
    bought = random.random((8000, 80)) < 0.4 / np.arange(1, 81) ** 0.7
    assert wecp.fit(symmetric(bought.T * 1 @ bought)).size == 0
    bought[:150, 60:68] |= random.random((150, 8)) < 0.7
    fit = wecp.fit(symmetric(bought.T * 1 @ bought), distinct=True)
    assert (found(fit), fit.noise["background"] > 0.7) == ({frozenset(range(60, 68))}, True)


@pytest.mark.slow
def test_half_of_the_counts_lost():
    sets = {frozenset(range(v, v + 50)) for v in range(0, 200, 40)}
    matrix = sum(np.outer(*[np.isin(range(400), list(members))] * 2) * 1 for members in sets)
    assert found(wecp.fit(symmetric(np.random.default_rng(0).binomial(matrix, 0.5)))) == sets


def test_the_error_of_a_range_is_its_distance():
    graph = [[0, "2..3", "<2"], ["2..3", 0, ">=5"], ["<2", ">=5", 0]]
    errors = [wecp.fit(graph, start=[([0, 1, 2], w)], time_limit=0).error for w in (2, 4)]
    assert errors == [0 + 1 + 3, 1 + 3 + 1]
    assert wecp.fit(nx.path_graph(3), start=[([0, 1, 2], 1)], threshold=2, time_limit=0).error == 0


@cache
def least_errors(seed):
    """For a small graph, the least error of 0, 1, 2 and 3 cliques."""
    matrix = symmetric(random_matrix(seed, 5)).astype(int)
    pairs = list(itertools.combinations(range(len(matrix)), 2))
    subsets = itertools.product([0, 1], repeat=len(matrix))
    columns = np.array([[s[u] * s[v] for u, v in pairs] for s in subsets]).reshape(
        2 ** len(matrix), -1
    )
    left, errors = np.array([[matrix[u, v] for u, v in pairs]]), []
    for _ in range(4):
        errors.append(abs(left).sum(1).min())
        left = np.vstack([left - column for column in np.unique(columns, axis=0)])
    return matrix, errors


@pytest.mark.slow
def test_small_fits_against_brute_force():
    met = []
    for seed in range(40):
        matrix, errors = least_errors(seed)
        for k, penalty in (1, 0), (2, 0), (3, 0), (3, 1.5):
            fit = wecp.fit(matrix, k, penalty=penalty)
            best = min(error + penalty * size for size, error in enumerate(errors[: k + 1]))
            assert fit.size <= k
            assert fit.error == error_of(matrix, fit.cliques) >= errors[fit.size]
            met.append(fit.error + penalty * fit.size == best)
    assert np.mean(met) > 0.95


@pytest.mark.slow
def test_the_penalty_trades_cliques_for_error():
    graph = symmetric(miscounted(modules(count=8, n=100)[1], np.random.default_rng(0)))
    fits = [wecp.fit(graph, penalty=penalty) for penalty in (0, 5, 150, 10**6)]
    assert fits[0].error == fits[-1].size == 0
    assert fits[0].size > fits[1].size > fits[2].size > 0
    assert fits[0].error < fits[1].error < fits[2].error < fits[3].error


def test_k_keeps_the_cliques_that_explain_most():
    sets, matrix = modules()
    fit = wecp.fit(symmetric(miscounted(matrix, np.random.default_rng(0))), 5)
    assert found(fit) <= sets
    assert sorted(map(len, found(fit))) == sorted(map(len, sets))[-5:]


@pytest.mark.slow
def test_a_seed_repeats_a_run():
    graph = nx.les_miserables_graph()
    assert wecp.fit(graph, seed=4).cliques == wecp.fit(graph, seed=4).cliques


def test_without_time_the_fit_is_empty():
    fit = wecp.fit([[0, 0.5], [0.5, 0]], distinct=True, time_limit=0)
    assert (fit.cliques, fit.error) == ([], Fraction(1, 2))
    assert fit.notes == ("the time limit was reached",)


def test_ctrl_c_returns_the_best_so_far():
    def interrupt(progress):
        if progress.size:
            raise KeyboardInterrupt

    fit = wecp.fit(symmetric(modules()[1]), progress=interrupt)
    assert fit.interrupted
    assert fit.size


def test_graphs_without_edges():
    assert wecp.fit(nx.Graph()).error == 0
    assert wecp.fit([[2]]).error == 2


@pytest.mark.parametrize("settings", [{"penalty": -1}, {"penalty": "1"}, {"k": -1}, {"seed": -1}])
def test_options_that_cannot_work(settings):
    with pytest.raises(wecp.InputError):
        wecp.fit(nx.path_graph(3), **settings)


def test_solve_points_to_fit_only_under_noise():
    sets, matrix = modules(n=900, count=4)
    assert not wecp.solve(symmetric(matrix)).notes
    matrix[tuple(sorted(max(sets, key=len))[:2])] -= 1
    assert "wecp fit" in wecp.solve(symmetric(matrix), time_limit=100).notes[0]
