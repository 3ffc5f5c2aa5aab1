"""From a table of pairwise tests to the letters of a figure."""

import json
import re
from itertools import combinations
from pathlib import Path
from random import Random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import tukey_hsd

import wecp

TESTS = pd.DataFrame(
    [
        ("low", "mid", 0.05, False),
        ("low", "top", 0.049, True),
        ("mid", "top", 0.7, False),
        ("low", "none", 1e-300, True),
        ("mid", "none", 0.0, True),
        ("top", "none", 0.001, True),
    ],
    columns=["group1", "group2", "p-adj", "reject"],
)
ORDER = ["low", "mid", "top", "none"]
DISPLAY = {"low": "a", "mid": "ab", "top": "b", "none": "c"}


def square(diagonal):
    frame = pd.DataFrame(float(diagonal), ORDER, ORDER)
    for u, v, p, _ in TESTS.itertuples(index=False):
        frame.loc[u, v] = frame.loc[v, u] = p
    return frame


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("table", "keywords"),
    [
        (TESTS, {"alpha": 0.05}),
        (TESTS, {"weight": "reject", "complement": True}),
        (square(-1), {"alpha": "0.05"}),
        (square(1).where(np.tri(4, k=-1, dtype=bool)).iloc[1:, :-1], {"alpha": 0.05}),
        (square(1) < 0.05, {"complement": True}),
        ([tuple(row[:2]) for row in TESTS[TESTS.reject].to_numpy()], {"complement": True}),
    ],
)
def test_every_form_of_the_tests(table, keywords):
    series = wecp.solve(table, cover=True, order=ORDER, **keywords).letter_series()
    assert list(series.items()) == list(DISPLAY.items())


def test_the_result_of_scipy():
    random = np.random.default_rng(0)
    tests = tukey_hsd(*(random.normal(mean, 1, 30) for mean in (0, 0.1, 5)))
    assert wecp.solve(tests.pvalue, alpha=0.05, cover=True).letters() == {
        0: ["a"],
        1: ["a"],
        2: ["b"],
    }


def test_the_command(cli):
    Path("tests.csv").write_text(TESTS.to_csv(index=False).replace("0.001", "<.001"))
    flags = "tests.csv", "--alpha", "0.05", "--cover"
    ran = cli("solve", *flags, "--letters", "--order", "top, none", "-o", "saved.json")
    assert ran.out.split("\n\n")[1].split() == ["top", "a", "none", "b", "low", "c", "mid", "ac"]
    assert "warning" not in ran.err
    assert cli("verify", "tests.csv", "saved.json", *flags[1:]).code == 0
    assert json.loads(cli("solve", *flags, "--letters", "--json").out)["letters"]["mid"] == [
        "a",
        "b",
    ]


@pytest.mark.parametrize("flags", [["--weight", "reject"], ["--weight", "p-adj", "--distinct"]])
def test_tests_are_not_taken_for_likeness_in_silence(cli, flags):
    Path("tests.csv").write_text(TESTS.round(3).to_csv(index=False))
    assert "warning" not in cli("solve", "tests.csv", "--cover", *flags).err
    said = cli("solve", "tests.csv", "--cover", "--letters", *flags).err
    assert "warning" in said
    assert "--alpha" in said
    assert "--complement" in said


def test_nor_in_python():
    result = wecp.solve(TESTS, weight="reject", cover=True)
    with pytest.warns(UserWarning, match="complement=True"):
        result.letters()


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("a b 1.2\n", ["--alpha", "0.05"], "line 1: '1.2' is no p-value"),
        ("a b <0.1\n", ["--alpha", "0.05"], "either side"),
        ("a b 0.5\nb c NA\n", ["--alpha", "0.05"], "line 2.*--missing unknown"),
        ("a b 0.5\n", ["--alpha", "5"], "--alpha takes a number"),
        ("a b\n", ["--alpha", "0.05"], "needs p-values"),
        ("a b 0.5\n", ["--alpha", "0.05", "--complement"], "drop --complement"),
        ("a b 1..2\n", ["--complement"], "is no number"),
        ("a b\n", ["--letters", "--order", "a,z"], "'z'"),
        ("a b\n", ["--letters", "--order", "a,a"], "twice"),
        ("a b\n", ["--order", "a,b"], "--letters"),
    ],
)
def test_refusals(cli, text, flags, cause):
    Path("tests.txt").write_text(text)
    ran = cli("solve", "tests.txt", "--cover", *flags)
    assert ran.code == 2
    assert re.search(cause, ran.err)


def test_a_pair_without_a_test_is_pointed_out():
    with pytest.warns(UserWarning, match="1 pair without a p-value"):
        wecp.read(TESTS[1:], alpha=0.05)


@pytest.mark.parametrize("doses", [["0.5", "2", "10"], ["0.5 mg", "2 mg", "10 mg"]])
def test_numbers_sort_as_numbers(tmp_path, doses):
    (path := tmp_path / "doses.csv").write_text("source,target\n{0},{1}\n{1},{2}\n".format(*doses))
    letters = wecp.solve(path, cover=True).letters()
    assert list(letters.items()) == list(zip(doses, [["a"], ["a", "b"], ["b"]], strict=True))


@pytest.mark.parametrize("seed", range(15))
def test_a_display_says_what_the_graph_does_and_has_no_holes(seed):
    graph, order = nx.gnp_random_graph(9, 0.65, seed), Random(seed).sample(range(9), 9)
    result = wecp.solve(graph, cover=True, threads=1)
    letters = result.letters(order)
    assert list(letters) == order
    for u, v in combinations(graph, 2):
        assert graph.has_edge(u, v) == bool(set(letters[u]) & set(letters[v]))
    in_turn = list(dict.fromkeys(letter for own in letters.values() for letter in own))
    assert in_turn == sorted(in_turn)
    maximal = set(map(frozenset, nx.find_cliques(graph)))
    assert {frozenset(v for v in graph if x in letters[v]) for x in in_turn} <= maximal
