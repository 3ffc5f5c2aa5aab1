from random import Random

import numpy as np
from brute import fewest, instance_of, random_matrix, solved

import wecp
from wecp import generate
from wecp.checker.solution import verify_numbered
from wecp.reductions.folding import fold
from wecp.reductions.short_vectors import short_vectors, without_forced


def test_folding_loses_nothing():
    shrunk = 0
    for seed in range(300):
        matrix = random_matrix(seed, 9)
        folded, rows = fold(instance_of(matrix)), np.arange(len(matrix))[seed % 2 :: 2]
        assert (folded.unfolded().dense() == matrix).all()
        assert (folded.unfolded(rows).dense() == matrix[np.ix_(rows, rows)]).all()
        shrunk += folded.graph.n < len(matrix)
    assert shrunk > 100


def test_solutions_of_the_folded_graph_lift():
    for instance, best in solved(150):
        folded = fold(instance)
        if (cliques := wecp.solve(folded.graph, backend="sat").cliques) is not None:
            assert verify_numbered(instance, folded.blocks.lift(dict(cliques))) >= best


def test_forced_cliques_against_brute_force():
    forcing = 0
    for instance, best in solved(300):
        forced, rest = without_forced(instance)
        left = fewest(rest.dense())
        assert best == (None if left is None else len(forced) + left)
        forcing += bool(forced)
    assert forcing > 25


def test_each_vector_gives_its_clique():
    for seed in range(20):
        instance = generate.planted(60, 20, Random(seed), 0.12, 1 + seed % 3, diagonal=True)
        axes = short_vectors(instance, np.flatnonzero(instance.diagonal))
        assert len(axes) >= 10
        for clique, weight, vertices, coefficients in axes:
            products = np.array(coefficients) @ instance.dense()[vertices]
            assert (products == weight * np.isin(np.arange(60), clique)).all()
            assert products[vertices] @ coefficients == weight
