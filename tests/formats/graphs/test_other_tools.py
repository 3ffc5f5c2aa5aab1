"""The formats of other graph tools: read, or named."""

import gzip
import io
import json
import pickle
import random
from contextlib import suppress

import networkx as nx
import pytest
from graph_samples import contents, damage, graph, load, of_networkx, random_network

from wecp.errors import InputError
from wecp.formats.dispatch import read
from wecp.formats.reading import listing, source

NETWORK = random_network(2)
PAW = graph(("1", "2", 1), ("1", "3", 1), ("2", "3", 1), ("3", "4", 1))
HEAVY = graph(("1", "2", 5), ("2", "3", 7))
LINKS = [{"source": 1, "target": 2, "weight": 5}, {"source": 2, "target": 3, "weight": 7}]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 pp 2 3\n2 pd 3\n3 pp 4\n", PAW),
        ("1\tinteracts with\t2\t3\n2\tpp\t3\n3\tpp\t4\n", PAW),
        ("1 -- 2\n1 -- 3\n2 -- 3\n3 -- 4\n", PAW),
        ("% a paw\n4 4\n2 3\n1 3\n1 2 4\n3\n", PAW),
        ("3 2 001\n2 5\n1 5 3 7\n2 7\n", HEAVY),
        ("3 2 011\n9 2 5\n9 1 5 3 7\n9 2 7\n", HEAVY),
        ("3 1\n3\n\n1\n", graph(("1", "3", 1), alone="2")),
        ("1: 2 3\n2: 1 3\n3: 1 2 4\n4: 3\n", PAW),
        ("1: 2, 3\n2: [3]\n3: 4\n4:\n", PAW),
        ("1:2,3\n2:3\n3:4\n4:\n", PAW),
        ('{"1": [2, 3], "2": [3], "3": [4]}', PAW),
        ("1 2 3\n2 3\n3 4\n4\n", PAW),
        ("# 1\n2 5\n# 2\n3 7\n", HEAVY),
        ("# 1\n2\n3\n# 2\n3\n# 3\n4\n", PAW),
        ("(1, 2)\n(1, 3)\n(2, 3)\n(3, 4)\n", PAW),
        ("[(1, 2), (1, 3),\n (2, 3), (3, 4)]\n", PAW),
        ("[[1, 2], [1, 3], [2, 3], [3, 4]]", PAW),
        ("('1', '2', 5),\n('2', '3', {'weight': 7}),\n", HEAVY),
        ("a, b, {'weight': 2}\n", graph(("a", "b", 2))),
        ("a,  b,  {'weight': 2}\n", graph(("a", "b", 2))),
        ("[((0,\n   0), (0,\n   1), 2)]\n", graph(("(0, 0)", "(0, 1)", 2))),
        ("(0, 0) (0, 1) {'weight': 2}\n", graph(("(0, 0)", "(0, 1)", 2))),
        ("(0, 0) (0, 1) 2\n", graph(("(0, 0)", "(0, 1)", 2))),
        ("*Network n\n*Vertices 3\n*Edges\n1 2 5\n2 3 7\n*Vector v\n*Vertices 3\n1\n2\n3\n", HEAVY),
        ("*Partition p\n*Vertices 1\n1\n*Network n\n*Vertices 3\n*Edges\n1 2 5\n2 3 7\n", HEAVY),
        (json.dumps(LINKS), HEAVY),
        (json.dumps({"graph": {"graph": {}, "nodes": [1, 2, 3], "links": LINKS}}), HEAVY),
        (json.dumps({"elements": [{"data": item} for item in LINKS]}), HEAVY),
        (json.dumps({"graph": {"nodes": {"1": {}, "2": {}, "3": {}}, "edges": LINKS}}), HEAVY),
        (
            '{"network": {"items": [{"id": 7, "label": "1"}, {"id": 8, "label": "2"}],'
            ' "links": [{"source_id": 7, "target_id": 8, "strength": 5}]}}',
            graph(("1", "2", 5)),
        ),
        (
            '{"nodes": [{"key": "1"}, {"key": "2"}],'
            ' "edges": [{"source": "1", "target": "2", "attributes": {"weight": 5}}]}',
            graph(("1", "2", 5)),
        ),
    ],
)
def test_formats_are_known_by_their_content(text, expected):
    assert contents(load(text)) == expected
    rng = random.Random(text)
    for _ in range(40):
        with suppress(InputError):  # and no other error
            contents(load(damage(text.encode(), rng)))


@pytest.mark.parametrize("convert", [nx.cytoscape_data, nx.adjacency_data, nx.to_dict_of_dicts])
def test_other_json_of_networkx(convert):
    assert contents(load(json.dumps(convert(NETWORK)))) == of_networkx(NETWORK)


def test_an_adjacency_list_of_networkx():
    nx.write_adjlist(plain := nx.Graph(NETWORK.edges), file := io.BytesIO())
    assert contents(load(file.getvalue())) == of_networkx(plain)


def test_the_extension_decides_where_the_content_does_not(tmp_path):
    (tmp_path / "g.sif.gz").write_bytes(gzip.compress(b"1 binds 2 3\n2 binds 3\n3 binds 4\n"))
    (tmp_path / "g.adjlist").write_text("1 2 3\n3 2 4\n")
    (tmp_path / "g.graph").write_text("4 5\n2 3\n1 3\n1 2 4\n3\n")
    assert contents(read(tmp_path / "g.sif.gz")) == contents(read(tmp_path / "g.adjlist")) == PAW
    with pytest.raises(InputError, match="promises 5 edges"):
        read(tmp_path / "g.graph")


@pytest.mark.parametrize("convert", [nx.to_pandas_edgelist, nx.to_pandas_adjacency])
def test_parquet(convert):
    assert contents(load(convert(NETWORK).to_parquet())) == of_networkx(NETWORK)


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek])
def test_a_direction_is_not_dropped_in_silence(write):
    write(nx.DiGraph(["ab", "ba", "bc", "cd"]), file := io.BytesIO())
    assert load(file.getvalue(), said := []).m == 3
    assert "dropped the direction of 2 one-way edges" in said[0]


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf])
def test_nor_is_the_weight_of_a_node(write):
    network = nx.Graph(["ab"])
    network.add_node("a", weight=3)
    write(network, file := io.BytesIO())
    assert not load(file.getvalue(), said := []).diagonal.any()
    assert "'weight' of 1 node" in said[0]


def test_two_modes_are_pointed_out():
    assert load("*Vertices 3 1\n*Matrix\n1 1\n", said := []).m == 2
    assert "generate sets" in said[0]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:12\nsize 5\n", "Git LFS"),
        ("DL N = 3\nFORMAT = FULLMATRIX\nDATA:\n0 1 1\n", "UCINET"),
        ("// made by hand\ndigraph G {\n a -> b\n}\n", "DOT"),
        ("graph {\na -- b\n}\n", "DOT"),
        ("nodedef>name VARCHAR\na\nedgedef>node1,node2\n", "GDF"),
        ("*Node data\nID\na\n", "VNA"),
        ("1 first\n2 second\n#\n1 2\n", "TGF"),
        ("LEDA.GRAPH\nstring\n", "LEDA"),
        ("&DI?AO?\n", "digraph6"),
        ("p cnf 2 1\n1 -2 0\n", "CNF"),
        ("<http://a> <http://b> <http://c> .\n", "RDF"),
        ("| source | target |\n| --- | --- |\n| a | b |\n", "Markdown"),
        ('{"source": 1, "target": 2}\n{"source": 2, "target": 3}\n', "JSON Lines"),
        ('<?xml version="1.0"?>\n<graph xmlns="http://www.cs.rpi.edu/XGMML">', "XGMML"),
        ("set\thttp://x.org\ta\tb\n", "GMT.*generate sets"),
        ('{"incidences": []}', "HIF.*generate sets"),
        (pickle.dumps([1]), "pickle"),
        (gzip.compress(b"X\n\0\0\0\3", mtime=0), "RDS"),
        (b"\x89HDF\r\n", "HDF5"),
        ("*Vertices 2\n*Matrix\n0 1\n", "line 2: the matrix has 1 row, and needs 2"),
        ("*Vertices 2\n*Matrix\n0 1\n2 0\n", "not symmetric"),
        ("*Vertices 1\n*Network b\n*Vertices 1\n", "line 3: a second network"),
        ("New York Boston {}\n", "space"),
        ("a: b(2) c(1)\nb: a(2)\n", "no weights"),
        ("[[0, 1], [1, 0]]", "matrix"),
    ],
)
def test_what_is_not_read_is_named(content, name):
    with pytest.raises(InputError, match=name):
        load(content)


def test_a_flood_of_empty_lines_is_refused_at_its_start(monkeypatch):
    monkeypatch.setattr(source, "_BLOCK", 1000)
    with pytest.raises(InputError, match="empty lines"):
        load(gzip.compress(b"\n" * 5000))


def test_what_would_not_fit_the_memory_is_refused(monkeypatch):
    assert listing.memory_limit() > 2**20
    for module in listing, source:
        monkeypatch.setattr(module, "memory_limit", lambda: 2**20)
    with pytest.raises(InputError, match=r"90,000,000 vertices need about [\d.]+ GB"):
        load("p edge 90000000 1\ne 1 2\n")
    with pytest.raises(InputError, match="too many to read"):
        load(gzip.compress(b"a b\n" * 2**17))
