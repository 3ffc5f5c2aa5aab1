from random import Random

import numpy as np
import pytest

from wecp import generate
from wecp.auto.heuristics.compiled import search as module
from wecp.auto.heuristics.compiled.search import LocalSearch, entries_of
from wecp.auto.heuristics.compiled.state import Settings


def search_on(instance, more):
    return LocalSearch(entries_of(instance, np.ones(instance.m + instance.n)), [], 1, more, seed=1)


def coverage(search, n):
    total = np.zeros((n, n))
    for clique, weight in search.columns():
        total[np.ix_(clique, clique)] += weight
    return total


@pytest.mark.parametrize(("more", "spare"), [(200, 16), (3, 16), (200, 0)])
def test_columns_stay_cliques_however_little_room_there_is(more, spare, monkeypatch):
    monkeypatch.setattr(module, "SPACE_PER_LINK", spare)
    instance = generate.planted(25, 12, Random(0), 0.3, 2, diagonal=True)
    search = search_on(instance, more)
    for _ in range(200):
        search.sweep(Settings(2.0, 0.5, 0.05))
        assert not coverage(search, 25)[instance.dense() == 0].any()
    assert 0 < len(search.columns()) <= more
    assert all(len(set(clique)) == len(clique) > 1 for clique, _ in search.columns())


def test_no_misses_means_an_exact_sum():
    instance = generate.planted(25, 8, Random(1), 0.3)
    search = search_on(instance, 200)
    for _ in range(2000):
        search.sweep(Settings(0.1, 0.3, 0.05, 0.001, 0.01))
        if not search.misses:
            break
    assert (np.triu(coverage(search, 25), 1) == np.triu(instance.dense(), 1)).all()
