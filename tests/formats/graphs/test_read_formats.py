"""Each format as other programs write it, and damaged."""

import gzip
import io
import json
import random
from contextlib import suppress
from fractions import Fraction
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from graph_samples import contents, damage, graph, load, of_networkx, random_network

import wecp
from wecp.errors import InputError
from wecp.formats.dispatch import read_many

NETWORK = random_network(1)
ARRAY = nx.to_numpy_array(NETWORK, dtype=int)
SPARSE = scipy.sparse.csr_array(ARRAY)


def dimacs(file):
    edges = [f"e {u + 1} {v + 1} {ARRAY[u, v]}\n" for u, v in np.argwhere(np.triu(ARRAY))]
    file.write("".join([f"c test\np edge {len(ARRAY)} {len(edges)}\n", *edges]).encode())


#: How to write the network, and the number of the first vertex where names are lost.
WRITERS = {
    "networkx": (lambda file: nx.write_edgelist(NETWORK, file), None),
    "plain": (lambda file: nx.write_weighted_edgelist(NETWORK, file), None),
    "csv": (lambda file: nx.to_pandas_edgelist(NETWORK).to_csv(file), None),
    "csv matrix": (lambda file: nx.to_pandas_adjacency(NETWORK).to_csv(file), None),
    "xlsx": (lambda file: nx.to_pandas_edgelist(NETWORK).to_excel(file, startcol=2), None),
    "xlsx matrix": (lambda file: nx.to_pandas_adjacency(NETWORK).to_excel(file), None),
    "gml": (lambda file: nx.write_gml(NETWORK, file), None),
    "graphml": (lambda file: nx.write_graphml(NETWORK, file), None),
    "graphml directed": (lambda file: nx.write_graphml(NETWORK.to_directed(), file), None),
    "gexf": (lambda file: nx.write_gexf(NETWORK, file), None),
    "pajek": (lambda file: nx.write_pajek(NETWORK, file), None),
    "json": (
        lambda f: f.write(json.dumps(nx.node_link_data(NETWORK, edges="edges")).encode()),
        None,
    ),
    "savetxt": (lambda file: np.savetxt(file, ARRAY), 0),
    "npy": (lambda file: np.save(file, ARRAY.astype(float)), 0),
    "npz": (lambda file: np.savez_compressed(file, ARRAY), 0),
    "sparse npz": (lambda file: scipy.sparse.save_npz(file, SPARSE), 0),
    "mtx": (lambda file: scipy.io.mmwrite(file, SPARSE, symmetry="symmetric"), 1),
    "mtx general": (lambda file: scipy.io.mmwrite(file, SPARSE, symmetry="general"), 1),
    "mtx dense": (lambda file: scipy.io.mmwrite(file, ARRAY, symmetry="symmetric"), 1),
    "mtx dense general": (lambda file: scipy.io.mmwrite(file, ARRAY, symmetry="general"), 1),
    "dimacs": (dimacs, 1),
}


@cache
def written(name):
    WRITERS[name][0](file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("name", WRITERS)
def test_what_other_programs_write_is_read_back(name):
    first = WRITERS[name][1]
    expected = NETWORK if first is None else nx.convert_node_labels_to_integers(NETWORK, first)
    assert contents(load(written(name), said := [])) == of_networkx(expected)
    assert len(said) == 1
    assert contents(load(gzip.compress(written(name)))) == of_networkx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*WRITERS, "graph6", "sparse6", "gzip"])
def test_a_damaged_file_is_read_or_refused(name):
    others = {
        "graph6": nx.to_graph6_bytes(NETWORK),
        "sparse6": nx.to_sparse6_bytes(NETWORK),
        "gzip": gzip.compress(written("csv"), mtime=0),
    }
    data, rng = others.get(name) or written(name), random.Random(name)
    for _ in range(100):
        options = {"distinct": rng.random() < 0.5, "duplicates": rng.choice([None, "sum"])}
        with suppress(InputError):
            contents(load(damage(data, rng), **options))


PRECISE = "0.12345678901234567891"
AB = graph(("a", "b", PRECISE), alone="c")
GRAPHML = '<graphml><key id="k" for="edge" attr.name="count">{}</key><graph>{}</graph></graphml>'
NODES = '<node id="a"/><node id="b"/><node id="c"/>\n'
GML_NODES = 'node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]\n'


@pytest.mark.parametrize(
    "text",
    [
        f'Creator "me"\ngraph [ {GML_NODES} edge [ source 1 target 2 value {PRECISE} ] ]',
        GRAPHML.format(f"<default>{PRECISE}</default>", NODES + '<edge source="a" target="b"/>'),
        f'<gexf><graph>{NODES}<edge source="a" target="b" weight="{PRECISE}"/></graph></gexf>',
        '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c", "value": 7}],'
        f' "links": [{{"source": 0, "target": 1.0, "value": {PRECISE}}}]}}',
        f'*Vertices 3\n1 "a" 0.1 0.2\n2 "b"\n3 c\n*Arcs\n1 2 {PRECISE} c Blue\n',
        f"*vertices 3\n1 a\n2 b\n3 c\n*matrix\n0 {PRECISE} 0\n{PRECISE} 0 0\n0 0 0\n",
        f"a b {{'weight': {PRECISE}}}\nc c {{}}\n",
    ],
)
def test_weights_stay_exact_and_lone_vertices_stay(text):
    assert contents(load(text, distinct=True)) == AB
    with pytest.raises(InputError, match=r"(line|link) \d.*--distinct"):
        load(text)


MTX = "%%MatrixMarket matrix coordinate real "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 100000000000 1\n", "above the limit"),
        ("*Vertices 100000000000\n", "above the limit"),
        (MTX + "general\n100000000000 100000000000 0\n", "above the limit"),
        (":~~~~~~~~\n", "above the limit"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "entities"),
        ("p edge 2 1\ne 1 3\n", "line 2: vertex '3' is not in 1..2"),
        (MTX + "general\n2 2 1\n1 2 1\n", "not symmetric"),
        (MTX + "symmetric\n3 3 2\n2 1 1\n", "promises 2 entries"),
        (MTX + "symmetric\n3 3 2\n2 0 1\n3 1 1\n", "line 3: vertex '0'"),
        (MTX + "general\n2 3 0\n", "not square"),
        (GRAPHML.format("", NODES + '<edge source="a" target="x"/>'), "line 2: there is no node"),
        (f"graph [ {GML_NODES} edge [ source 1 target 2 km 4 ] ]", "'km'.*--weight"),
        (f"graph [ {GML_NODES} edge [ source 1", "line 2.*never closed"),
        ('{"cliques": []}', "node-link"),
        ("Bw\nBg\n", "2 graphs.*wecp batch"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_pickles_are_never_loaded():
    np.save(file := io.BytesIO(), np.array([[0, Fraction(1)], [Fraction(1), 0]]))
    with pytest.raises(InputError, match="NumPy"):
        load(file.getvalue())


def test_matrix_market_numbered_from_zero():
    instance = load(MTX + "symmetric\n3 3 2\n1 0 4\n2 1 5\n", said := [])
    assert contents(instance) == graph(("0", "1", 4), ("1", "2", 5))
    assert "numbered from 0" in said[0]


def test_many_unnamed_vertices_cost_no_strings():
    instance = load("p edge 5000000 1\ne 1 5000000\n")
    assert [instance.labels[v] for v in next(instance.edges())[:2]] == ["1", "5000000"]
    assert wecp.verify(instance, [(["1", "5000000"], 1)]) == 1
    for stranger in "0", "01", 1, "5000001":
        with pytest.raises(wecp.VerificationError, match="not in the graph"):
            wecp.verify(instance, [([stranger, "5000000"], 1)])


def test_the_sheet_with_the_table_is_found():
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        pd.DataFrame({"Notes": ["see the next sheet"]}).to_excel(book, sheet_name="A", index=False)
        nx.to_pandas_edgelist(NETWORK).to_excel(book, sheet_name="B", index=False)
    assert contents(load(file.getvalue(), said := [])) == of_networkx(NETWORK)
    assert "only 'B'" in said[0]


@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("header", [False, True])
def test_graph6_agrees_with_networkx(encode, header):
    networks = [nx.gnp_random_graph(n, p, n) for n in [*range(18), 32, 70] for p in (0.1, 0.6)]
    data = b"".join(encode(network, header=header) for network in networks)
    for stream in (data, gzip.compress(data)):
        found = [(name, contents(graph)) for name, graph in read_many(io.BytesIO(stream))]
        assert found == [(f"input:{i}", of_networkx(g)) for i, g in enumerate(networks, 1)]
    assert contents(load(encode(networks[-1], header=header))) == of_networkx(networks[-1])


def test_a_stream_is_lazy_and_goes_on_after_a_bad_line():
    stream = io.BytesIO(b"Bw\nBg\n\nB!\nBw\n")
    graphs = read_many(stream)
    assert next(graphs)[1].m == 3
    assert stream.tell() < 8
    _, (name, error), (_, last) = graphs
    assert (name, str(error), last.m) == ("input:4", "input: line 4: not graph6 or sparse6", 3)


def test_any_other_file_is_a_stream_of_one(tmp_path):
    ((name, instance),) = read_many(io.BytesIO(b"Bw\n\nsource,target\na,b\n"), report=print)
    assert (name, instance.m) == ("input", 1)
    ((_, error),) = read_many(tmp_path / "missing")
    assert isinstance(error, InputError)


def test_blank_lines_above_broken_xml_are_counted():
    with pytest.raises(InputError, match="mismatched tag: line 5,"):
        load("\n\n\n<graphml>\n<graph></x></graphml>")
