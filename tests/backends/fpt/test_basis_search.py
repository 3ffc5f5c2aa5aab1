"""The compiled search against the paper's Algorithm 1 as it is printed, and on several threads."""

from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from brute import instance_of, random_matrix

import wecp
from wecp import generate
from wecp.backends.fpt import backend as fpt
from wecp.checker.solution import verify_cover
from wecp.runtime.options import Options


def algorithm_1(a, k):
    n, w, vectors = len(a), a.max(initial=0), list(product([0, 1], repeat=k))

    def dot(x, y):
        return sum(p * q for p, q in zip(x, y, strict=True))

    def compatible(v, i, b):
        return a[i, i] in (0, dot(v, v)) and all(dot(v, row) == a[i, j] for j, row in b.items())

    def extend_basis(b):
        for i in (i for i in range(n) if i not in b):
            v = next((v for v in vectors if compatible(v, i, b)), None)
            if v is None:
                return b, i
            b = b | {i: v}
        return b, n

    if not n:
        return {}
    for p in product(vectors, repeat=k):
        if all(dot(x, y) <= w for x, y in combinations(p, 2)):
            basis, i = {}, 0
            for row in p:
                if not compatible(row, i, basis):
                    break
                basis[i] = row
                b, i = extend_basis(basis)
                if i == n:
                    return b
    return None


@pytest.mark.slow
@pytest.mark.parametrize("k", [1, 2, 3])
def test_against_the_literal_algorithm(k):
    answers = []
    for seed in range(80):
        matrix = random_matrix(seed, 7)
        kept = matrix.any(1)  # the paper's first basis row is the first row, which must not be 0
        answers.append(algorithm_1(matrix[kept][:, kept], k) is not None)
        for symmetry in True, False:
            cover = fpt.Fpt().decide(instance_of(matrix), k, Options(symmetry=symmetry))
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
        assert verify_cover(instance, fpt.Fpt().decide(instance, best, options)) == best
        assert fpt.Fpt().decide(instance, best - 1, options) is None


def test_running_out_of_steps_refutes_nothing(davis):
    instance = wecp.read(davis)
    for steps in np.geomspace(1, 10**8, 40).astype(int).tolist():
        try:
            assert fpt.BasisGuessing(instance, Options(threads=1)).within(14, steps) is not None
        except wecp.GaveUp:
            assert steps < 10**8
