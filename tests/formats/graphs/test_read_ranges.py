"""Ranges and unknown pairs, in files and in Python's objects."""

import io
import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import wecp
from wecp.checker.ranges import ranges_of
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.posing import posed

ANY = math.inf
EDGES = [("a", "b", "2..5"), ("a", "c", "<5"), ("b", "c", "3"), ("c", "d", "?")]
WANTED = [(2, 5), (0, 4), (3, 3), (0, ANY)]


def pairs_of(graph):
    return [ends for (u, v), ends in ranges_of(graph).items() if u != v]


def load(text, **options):
    return wecp.read(io.BytesIO(text.encode()), report=lambda _: None, **options)


def lines(form, ends=str):
    return "".join(form.format(ends(u), ends(v), weight) + "\n" for u, v, weight in EDGES)


def number(label):
    return "abcd".index(label) + 1


def network():
    return nx.Graph([(u, v, {"weight": weight}) for u, v, weight in EDGES])


FILES = {
    "spaces": lines("{} {} {}"),
    "numerals": lines("{} {} {}", number),
    "csv": "from,to,count\n" + lines("{},{},{}"),
    "unknown header": "gene1,gene2,shared\n" + lines("{},{},{}"),
    "matrix": ",a,b,c,d\na,0,2..5,<5,0\nb,2..5,0,3,0\nc,< 5,3,0,?\nd,0,0,?,0\n",
    "bare matrix": "0 2..5 <5 0\n2..5 0 3 0\n<=4 3 0 ?\n0 0 ? 0\n",
    "triangle": ",a,b,c,d\na,,2..5,≤4,0\nb,,,3,0\nc,,,,?\nd,,,,\n",
    "mtx": "%%MatrixMarket matrix coordinate integer symmetric\n4 4 4\n"
    + lines("{} {} {}", number),
    "pajek": "*Vertices 4\n*Edges\n" + lines("{} {} {}", number),
    "dimacs": "p edge 4 4\n" + lines("e {} {} {}", number),
    "gml": "\n".join(nx.generate_gml(network())),
    "graphml": "\n".join(nx.generate_graphml(network())),
    "json": json.dumps(nx.node_link_data(network(), edges="links")),
}


@pytest.mark.parametrize("name", FILES)
def test_any_file_takes_ranges(name):
    assert pairs_of(load(FILES[name])) == WANTED


def test_objects_take_ranges():
    frame = pd.DataFrame(EDGES, columns=["source", "target", "weight"])
    tuples = nx.Graph([(u, v, {"weight": w}) for (u, v, _), w in zip(EDGES, WANTED, strict=True)])
    for graph in network(), frame, tuples:
        assert pairs_of(posed(graph)) == WANTED


def test_what_is_written_is_read_back():
    graph = load("a b >2\nb c 0..0\na a 1..2\nd d 0\n")
    assert ranges_of(load("".join(edge_list_lines(graph)))) == ranges_of(graph)


@pytest.mark.parametrize("cell", ["", "NA", "NaN"])
def test_a_missing_value_is_unknown_only_when_asked(cell):
    for text in (
        f",a,b,c\na,0,1,{cell}\nb,1,0,0\nc,{cell},0,0\n",
        f"from,to,weight\na,b,1\na,c,{cell}\n",
    ):
        assert pairs_of(load(text, missing="unknown")) == [(1, 1), (0, ANY)]
        with pytest.raises(wecp.InputError, match=r"line \d.*missing.{1,2}unknown"):
            load(text)


def test_nan_in_an_array():
    matrix = np.array([[np.nan, 1, np.nan], [1, 0, 1], [np.nan, 1, 0]])
    assert wecp.solve(matrix, missing="unknown").size == 1
    with pytest.raises(wecp.InputError, match="missing='unknown'"):
        wecp.solve(matrix)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b 1\nb c 5..2\n", "line 2: no weight lies in the range '5..2'"),
        ("a b 1\nb c <0\n", "line 2: no weight lies"),
        ("a b 1\nb c <2.5\n", "line 2: weight '2.5' is not a whole number"),
        ("a b 1\nb c -1..2\n", "line 2: weight '-1' is negative"),
        ("a b 1\nb c 0...3\n", "line 2: weight '0...3' is not a number"),
        ("a b 1\nb c <x\n", "line 2"),
        ("a b <3\nb c 1\nb a <4\n", "more than once"),
        (",a,b\na,0,<3\nb,2,0\n", "not symmetric"),
    ],
)
def test_bad_ranges(text, message):
    with pytest.raises(wecp.InputError, match=message):
        load(text)


def test_a_threshold_lists_no_pair():
    graph = posed(nx.path_graph(30_000), threshold=2)
    assert (graph.m, wecp.solve(graph).size) == (29_999, 1)
    with pytest.raises(wecp.VerificationError, match="0 and 2 share too many cliques"):
        wecp.verify(graph, [([0, 1, 2], 1), ([0, 2], 1)])


def test_a_cover_keeps_a_range_of_one_number():
    assert wecp.solve(load("a b 3\nb c 3\na c 2..2\n"), cover=True).size == 4


def test_an_open_end_stays_open_for_real_weights():
    with pytest.raises(wecp.InputError, match="write <=5"):
        wecp.solve(load("a a 1\na b >0\na c >0\n"), distinct=True)


def test_missing_is_for_the_reader():
    with pytest.warns(match="give it to read"):
        wecp.solve(load("a b 1\n"), missing="unknown")


def test_a_matrix_of_ranges_alone():
    assert wecp.solve([[(1, 2), (2, None)], [(2, None), (0, 3)]]).size == 2
