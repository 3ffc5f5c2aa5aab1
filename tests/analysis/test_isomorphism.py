"""Listing up to isomorphism, and counting by classes."""

import json
import math

import brute_ranges
import networkx as nx
import pytest
from brute import all_distinct_solutions, all_solutions, as_tuple, instance_of
from brute import solved as unsymmetric
from brute_symmetric import automorphisms, blown_up, images, ranged_case, solved

import wecp
from wecp import generate
from wecp.backends.registry import entry_of
from wecp.formats.dispatch import as_instance
from wecp.runtime.options import Options
from wecp.solutions import rising_counts


def assert_one_of_each(matrix, k, wanted, **arguments):
    group, covered = automorphisms(matrix), []
    for cliques in wecp.solutions(matrix, k, up_to_isomorphism=True, threads=1, **arguments):
        covered += (own := images(as_tuple(cliques, "distinct" in arguments), group))
        assert cliques.automorphisms * len(own) == len(group)
    assert sorted(covered) == sorted(wanted)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["auto", "fpt", "sat"])
def test_against_brute_force(backend):
    cases = solved(60) + [(graph.dense(), graph, best) for graph, best in unsymmetric(30)]
    for matrix, instance, best in cases[:: 1 if backend == "auto" else 3]:
        if best and best < 7:
            wanted = all_solutions(matrix, best + 1)
            assert_one_of_each(matrix, best + 1, wanted, backend=backend)
            assert max(
                rising_counts(instance, best + 1, entry_of(backend), Options(threads=1))
            ) == len(wanted)


@pytest.mark.slow
def test_with_ranges_and_sizes():
    for case in map(ranged_case, range(50)):
        wanted = brute_ranges.all_solutions(case, 4)
        assert_one_of_each(case.matrix, 4, wanted, **case.terms)
        assert max(rising_counts(case.problem(), 4, entry_of("auto"), Options(threads=1))) == len(
            wanted
        )


def test_with_real_weights():
    for matrix in (blown_up(seed, 4) for seed in range(15)):
        assert_one_of_each(matrix, 3, all_distinct_solutions(matrix, 3), distinct=True)


def test_pieces_that_share_twins():
    """In each piece all four are twins, but one of them lies in the other piece too."""
    matrix = nx.to_numpy_array(nx.windmill_graph(2, 4), dtype=int)
    assert_one_of_each(matrix, 10, wanted := all_solutions(matrix, 10))
    assert max(rising_counts(instance_of(matrix), 10, entry_of("auto"), Options())) == len(wanted)


@pytest.mark.parametrize(
    ("graph", "k", "classes", "labelled"),
    [
        (as_instance(nx.complete_graph(6)), 15, 10, 353),
        (as_instance(nx.complete_graph(7)), 21, 24, 8390),
        (generate.design_graph(7, 3, 2), None, 4, 465),
        (generate.design_graph(13, 3, 1), None, 2, 1_197_504_000),
    ],
)
def test_published_numbers(graph, k, classes, labelled):
    orders = [each.automorphisms for each in wecp.solutions(graph, k, up_to_isomorphism=True)]
    assert len(orders) == classes
    assert sum(math.factorial(graph.n) // order for order in orders) == labelled
    assert max(rising_counts(graph, k, entry_of("auto"), Options())) == labelled


def test_automorphisms_that_exchange_classes():
    """The Latin squares of order 4 are 576, in two main classes."""
    graph = nx.complete_multipartite_graph(4, 4, 4)
    orders = [each.automorphisms for each in wecp.solutions(graph, up_to_isomorphism=True)]
    assert sorted(24**3 * 6 // order for order in orders) == [144, 432]


def test_the_command(cli, tmp_path):
    cli("generate", "design", 7, 3, 1, "-o", graph := tmp_path / "fano.txt")
    code, out, err = cli("solutions", graph, "--up-to-isomorphism")
    assert (code, json.loads(out)["automorphisms"]) == (0, 168)
    assert "complete: 1 optimal solution up to isomorphism" in err
    (saved := tmp_path / "class.json").write_text(out)
    assert cli("verify", graph, saved).code == 0
    assert cli("solutions", graph, "--up-to-isomorphism", "--count").out == "1\n"


def test_without_igraph(monkeypatch):
    monkeypatch.setattr("wecp.analysis.isomorphism.find_spec", lambda _: None)
    with pytest.raises(wecp.InputError, match="pip install igraph"):
        next(wecp.solutions(nx.complete_graph(3), up_to_isomorphism=True))
