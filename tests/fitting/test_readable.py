"""A fit as people read it: ranked members, a first line, and a plot with names."""

from fractions import Fraction

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import wecp
from wecp.answers import Clique, short_text
from wecp.fitting.ranking import ranked


def test_ranks_against_a_dense_matrix():
    random = np.random.default_rng(0)
    for _ in range(20):
        upper = np.triu(random.integers(1, 10**6, (9, 9)) * (random.random((9, 9)) < 0.6), 1)
        a, members = upper + upper.T, random.permutation(9)[:4]
        inside = a[np.ix_(members, members)].sum(1)
        firmness = inside / 3 - (a[members].sum(1) - inside) / 5
        expected = tuple(members[np.argsort(-firmness, kind="stable")])
        assert ranked(wecp.read(a), [Clique(tuple(members.tolist()), 1)]) == [expected]


def test_the_ranks_are_in_the_frame_and_the_file(tmp_path):
    found = wecp.fit("examples/noisy.csv")
    assert list(map(set, found.ranked)) == list(found)
    assert found.ranked != [clique.vertices for clique in found.cliques]
    assert found.to_frame()["ranked"].tolist() == found.ranked
    found.save(tmp_path / "fit.json")
    assert wecp.load(tmp_path / "fit.json").ranked == found.ranked


def test_a_fit_that_is_cut_short_says_so(cli):
    cli("generate", "plane", "3", "-o", "plane.txt")
    ran = cli("fit", "plane.txt", "--time-limit", "0.001", "-o", "fit.json")
    assert ran.out.startswith("fit: unfinished, 0 groups so far")
    assert wecp.load("fit.json").unfinished


def test_a_long_error_is_rounded():
    numbers = 10**20, Fraction(5, 4), Fraction(123456789, 10**7), Fraction(12345678, 10)
    assert list(map(short_text, numbers)) == [str(10**20), "1.25", "about 12.3457", "about 1234568"]


def test_a_large_plot_names_the_chosen_groups():
    result = wecp.solve(nx.relabel_nodes(nx.caveman_graph(30, 3), "v{}".format))

    def texts(**keywords):
        figure = result.plot(**keywords).figure
        plt.close(figure)
        return [text.get_text() for text in figure.texts]

    assert "v0, v1, v2" in texts()
    assert "v87, v88, v89" not in texts()
    assert {"Group 30: 3 members", "v87, v88, v89"} <= set(texts(show=[29]))
    for show in "surest", [30], "some":
        with pytest.raises(wecp.InputError):
            texts(show=show)
    plt.close("all")
