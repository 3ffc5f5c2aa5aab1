from fractions import Fraction
from random import Random

import networkx as nx
import numpy as np
import pytest

import wecp

GRAPH = nx.Graph(
    [("a", "b", {"weight": 2}), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "d", {"weight": 2})]
)
RIGHT = [("abc", 1), ("ab", 1), ("cd", 1), ("d", 1)]


def test_a_right_solution():
    assert wecp.verify(GRAPH, RIGHT) == 4


@pytest.mark.parametrize(
    ("cliques", "message"),
    [
        (RIGHT[1:], "edge a - b has weight 2, but its cliques give 1; edge a - c"),
        (RIGHT[:3], "vertex d has weight 2, but its cliques give 1"),
        ([*RIGHT, ("ad", 1)], "a and d share a clique but no edge"),
        ([*RIGHT, ("az", 1)], "clique 5: 'z' is not in the graph"),
        ([*RIGHT, ("aa", 1)], "lists a vertex twice"),
        ([*RIGHT, ("", 1)], "is empty"),
        ([*RIGHT, ("ab", 1), ("ab", -1)], "not exact and positive"),
        ([("ab", 0.5), ("ab", 0.5), *RIGHT[:1], *RIGHT[2:]], "needs --distinct"),
        ([*RIGHT, ("ab", 2**64)], "give 18446744073709551618"),
    ],
)
def test_faults_are_named(cliques, message):
    with pytest.raises(wecp.VerificationError, match=message):
        wecp.verify(GRAPH, cliques)


def test_too_many():
    with pytest.raises(wecp.VerificationError, match="more than k = 3"):
        wecp.verify(GRAPH, RIGHT, 3)


def test_the_tolerance_is_exact():
    graph = np.array([[0, 0.3], [0.3, 0]])
    assert wecp.verify(graph, [([0, 1], 0.4)], distinct=True, tolerance=0.1) == 1
    with pytest.raises(wecp.VerificationError):
        wecp.verify(
            graph, [([0, 1], Fraction(2, 5) + Fraction(1, 10**30))], distinct=True, tolerance=0.1
        )


def test_against_the_matrix_product():
    for seed in range(200):
        random = Random(seed)
        b = np.array([[random.random() < 0.5 for _ in range(4)] for _ in range(6)], int)
        a, other = b @ b.T, b.copy()
        other[random.randrange(6), random.randrange(4)] ^= 1
        np.fill_diagonal(a, a.diagonal() * (seed % 2))
        same = ((other @ other.T == a) | np.diag(a.diagonal() == 0)).all()
        try:
            wecp.verify(
                a, [(column.nonzero()[0].tolist(), 1) for column in other.T if column.any()]
            )
        except wecp.VerificationError:
            assert not same
        else:
            assert same
