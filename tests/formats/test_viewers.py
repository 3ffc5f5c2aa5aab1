"""GraphML and GEXF open in other tools, and come back as the answer that was saved."""

from dataclasses import replace

import igraph
import networkx as nx
import pytest

import wecp
from wecp.formats.solutions import SUFFIXES

EDGES = [("a&b", "c", 3), ("a&b", "d", 1), ("c", "d", 1), ("d", "e", 1)]
READERS = {".graphml": nx.read_graphml, ".gexf": nx.read_gexf}


@pytest.fixture(scope="module")
def found():
    return wecp.fit("examples/noisy.csv")


@pytest.mark.parametrize("suffix", READERS)
def test_networkx_reads_the_groups(tmp_path, suffix):
    wecp.solve(EDGES).save(path := tmp_path / f"saved{suffix}")
    network = READERS[suffix](path)
    groups = {"a&b": "1;2", "c": "1;2", "d": "1;3", "e": "3"}
    assert dict(network.nodes(data="groups")) == groups
    assert (network.nodes["d"]["group"], network.nodes["d"]["group_count"]) == (1, 2)
    assert [network[u][v]["weight"] for u, v, _ in EDGES] == [3, 1, 1, 1]
    assert network["d"]["e"]["groups"] == "3"
    assert wecp.verify(path, path) == 4


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_igraph_reads_the_groups(tmp_path):
    wecp.solve(EDGES).save(path := tmp_path / "saved.graphml")
    network = igraph.Graph.Read_GraphML(str(path))
    assert (network.vs["name"], network.vs["group"]) == (["a&b", "c", "d", "e"], [1, 1, 1, 3])


@pytest.mark.parametrize("suffix", READERS)
def test_a_fit_shows_the_edges_that_were_observed(tmp_path, found, suffix):
    found.save(path := tmp_path / f"saved{suffix}")
    assert READERS[suffix](path).number_of_edges() == wecp.read("examples/noisy.csv").m
    loaded = wecp.load(path, "examples/noisy.csv")
    assert (loaded.cliques, loaded.error, loaded.support) == (found.cliques, 7, found.support)


def test_a_graph_is_no_answer(tmp_path):
    nx.write_graphml(nx.path_graph(3), path := tmp_path / "graph.graphml")
    with pytest.raises(wecp.InputError, match="no answer"):
        wecp.load(path)


@pytest.mark.parametrize("suffix", sorted(set(SUFFIXES) - {".npy"}))
@pytest.mark.parametrize("unfinished", [False, True])
def test_every_format_says_that_a_fit_is_unfinished(tmp_path, found, suffix, unfinished):
    replace(found, unfinished=unfinished).save(path := tmp_path / f"saved{suffix}")
    assert wecp.load(path).unfinished is unfinished
