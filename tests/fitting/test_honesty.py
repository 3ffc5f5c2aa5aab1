"""`fit` finds nothing in noise, is sure only of what recurs, and can be steered."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import wecp
from wecp.fitting.groups import significant


def without_diagonal(matrix):
    upper = np.triu(matrix, 1)
    return upper + upper.T


def expression(seed, samples, loadings):
    """The correlations of genes that follow one factor for each column of `loadings`."""
    random = np.random.default_rng(seed)
    genes, factors = loadings.shape
    levels = random.normal(size=(samples, factors)) @ loadings.T
    levels += random.normal(size=(samples, genes))
    return without_diagonal(np.corrcoef(levels.T)).round(3)


def mean_size(fit):
    return np.mean([len(group) for group in fit])


@pytest.mark.slow
def test_very_popular_items_are_no_group():
    random = np.random.default_rng(0)
    popularity = 0.25 * np.exp(-np.arange(120) / 20) + 0.001
    bought = random.random((6000, 120)) < np.outer(random.gamma(2, 1 / 2, 6000), popularity)
    fit = wecp.fit(without_diagonal(bought.T.astype(int) @ bought), distinct=True)
    assert fit.size == 0
    assert fit.noise["background"] > 0.8


def test_a_large_group_with_a_blurred_edge_is_not_sure():
    """Its pairs are many, but each gene's correlation with all its members errs the same way."""
    loadings = np.zeros((400, 2))
    loadings[:30, 0] = 1
    loadings[30:130, 1] = np.geomspace(0.8, 0.15, 100)
    fit = wecp.fit(expression(0, 150, loadings), distinct=True)
    blurred, sharp = fit.support[:2]
    assert [len(group) > 40 for group in fit][:2] == [True, False]
    assert sharp >= 0.9 > blurred


def test_a_group_of_a_fifth_of_the_vertices_is_no_background():
    loadings = np.zeros((400, 1))
    loadings[:80, 0] = np.geomspace(0.5, 0.3, 80)
    fit = wecp.fit(expression(0, 400, loadings), distinct=True)
    assert (list(fit), fit.noise["background"]) == ([set(range(80))], 0)


def test_doubtful_groups_are_kept_only_beside_sure_ones():
    def groups_of(graph):
        edges = nx.to_scipy_sparse_array(graph, dtype=float)
        return significant(edges, np.random.default_rng(0), resolution=1)

    graph = nx.gnm_random_graph(900, 900, seed=0)
    assert groups_of(graph) == ([], [])
    for first in range(0, 300, 10):
        nx.add_cycle(graph, range(first, first + 3))
        graph.add_edges_from(combinations(range(first + 3, first + 10), 2))
    sure, doubtful = groups_of(graph)
    assert len(sure) >= 30
    assert doubtful
    assert max(map(len, doubtful)) < 7


def test_the_resolution_on_a_table():
    loadings = np.zeros((200, 2))
    loadings[:60, 0] = loadings[60:120, 1] = np.geomspace(1.5, 0.2, 60)
    table = expression(0, 1000, loadings)
    sizes = [mean_size(wecp.fit(table, distinct=True, resolution=r)) for r in (0.5, 1, 3)]
    assert sizes[0] >= sizes[1] > sizes[2]


def test_the_resolution_on_a_network():
    """Ten groups, each of two denser halves."""
    half, group = np.arange(240) // 12, np.arange(240) // 24
    chance = np.select([half == half[:, None], group == group[:, None]], [0.8, 0.3], 0.01)
    popularity = np.random.default_rng(0).uniform(0.7, 1.2, 240)
    draws = np.random.default_rng(1).random(chance.shape)
    graph = without_diagonal(draws < chance * np.outer(popularity, popularity))
    coarse, fine = (wecp.fit(graph, distinct=True, resolution=r) for r in (0.25, 2))
    assert len(coarse.cliques) == 10
    assert 20 <= len(fine.cliques) <= 22


@pytest.mark.parametrize(
    "keywords", [{"resolution": 0}, {"resolution": "2"}, {"resolution": 2, "penalty": 1}]
)
def test_a_resolution_that_cannot_work(keywords):
    with pytest.raises(wecp.InputError, match="resolution"):
        wecp.fit(nx.complete_graph(4), **keywords)


@pytest.mark.slow
def test_correlations_that_were_cut_off_get_a_hint():
    random = np.random.default_rng(0)
    loadings = (random.random((400, 8)) < 0.08) * random.uniform(0.5, 1, (400, 8))
    table = expression(0, 100, loadings)
    table[table < 0.25] = 0
    assert "--threshold 0.25" in wecp.fit(table, distinct=True).notes[0]
    assert wecp.fit(table, distinct=True, threshold=0.25).notes == ()
