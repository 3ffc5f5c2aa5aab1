"""The compiled search against the paper's Algorithm 1 as it is printed, and on several threads."""

from contextlib import suppress
from itertools import count
from random import Random

import numpy as np
import pytest
from brute import instance_of, random_matrix, solved

import wecp
from wecp import generate
from wecp.backends.fpt import backend as fpt
from wecp.checker.solution import verify_numbered
from wecp.runtime.options import Options


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_against_the_literal_algorithm(k):
    answers = []
    for seed in range(80):
        instance = instance_of(random_matrix(seed, 7))
        paper = fpt.Fpt().decide(instance, k, Options(model="paper"))
        answers.append(paper is not None)
        assert paper is None or verify_numbered(instance, paper) <= k
        for symmetry in True, False:
            cover = fpt.Fpt().decide(instance, k, Options(symmetry=symmetry))
            assert (cover is not None) == answers[-1]
    assert 10 < sum(answers) < 70


@pytest.mark.slow
@pytest.mark.parametrize("threads", [2, 3])
def test_threads_share_the_whole_tree(threads, monkeypatch):
    monkeypatch.setattr(fpt, "STEPS_ALONE", 1)
    for seed in range(25):
        instance = generate.planted(9, 7, Random(seed), 0.5)
        best = wecp.solve(instance, backend="sat").size
        options = Options(threads=threads, symmetry=bool(seed % 2))
        assert verify_numbered(instance, fpt.Fpt().decide(instance, best, options)) == best
        assert fpt.Fpt().decide(instance, best - 1, options) is None


def test_running_out_of_steps_refutes_nothing(davis):
    instance = wecp.read(davis)
    for steps in np.geomspace(1, 10**8, 40).astype(int).tolist():
        try:
            assert fpt.BasisGuessing(instance, Options(threads=1)).within(14, steps) is not None
        except wecp.GaveUp:
            assert steps < 10**8


@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_that_goes_on_in_short_turns_misses_nothing(threads, monkeypatch):
    monkeypatch.setattr(fpt, "STEPS_ALONE", 1)
    pauses = 0
    for seed in range(12):
        instance = generate.planted(9, 7, Random(seed), 0.5)
        options = Options(threads=threads, symmetry=False)
        best = wecp.solve(instance, backend="sat").size
        for k in best, best - 1:
            search = fpt.BasisGuessing(instance, options)
            for turn in count():
                with suppress(wecp.Spent):
                    cover = search.within(k, 2000 + 10 * turn)
                    break
            pauses += turn
            assert cover is None if k < best else verify_numbered(instance, cover) == best
    assert pauses > 20


def test_the_papers_algorithm_against_brute_force():
    for instance, best in solved(150):
        if best is not None and best <= 4:
            assert wecp.solve(instance, backend="fpt", model="paper", kernel="none").size == best


def test_the_papers_algorithm_out_of_effort_refutes_nothing():
    with pytest.raises(wecp.Spent):
        fpt.Fpt().open_search(generate.plane_graph(3), Options(model="paper")).ask(12, 0)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_every_basis_of_a_plane_has_many_ones(order):
    """Theorem 4: B has rank k, so a basis is B less one row, and has at least k·N ≈ k^1.5 ones."""
    k = order**2 + order
    matrix = wecp.solve(generate.plane_graph(order), k).matrix()
    assert matrix.shape == (k + 1, k)
    assert np.linalg.matrix_rank(matrix) == k
    assert matrix.sum() == k * (order + 1)
    bases = [b for v in range(k + 1) if np.linalg.matrix_rank(b := np.delete(matrix, v, 0)) == k]
    assert bases
    assert all(k * order <= basis.sum() <= k**1.5 + k for basis in bases)
