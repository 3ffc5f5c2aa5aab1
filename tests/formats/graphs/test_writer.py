"""Writing a graph and reading it back is the identity."""

import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest
from graph_samples import contents, load, of_networkx, random_network

from wecp.errors import InputError
from wecp.formats.dispatch import as_instance
from wecp.formats.graphs.writer import edge_list_lines

PLAIN = [*"01234abcpe", "source", "target", "weight", "edge", "graph", "NA", "007", "1.5", "é", "-"]
PLAIN += [
    "Total",
    "Grand",
    "a|b",
    "a:",
    "pp",
    "->",
    "TRUE",
    "(a",
    "b)",
    "$",
    "sep=",
    "=A1",
    "dl",
    "n=",
]
AWKWARD = ["", " ", "a b", " a", "a,b", "1;2", '"', "'", "#", "#x", "%", "%41", "a\nb", "\r", "\t"]
AWKWARD += ["e\u0301", "\0", "\ufeff", "\xa0", "\ud800", "{}", "[", "graph[", "<gexf>", "*Vertices"]
WEIGHTS = [[1, 2, 3], [1, Fraction(7, 2), Fraction(1, 10**20)], [Fraction(1, 3), 10**30]]


@pytest.mark.slow
@pytest.mark.parametrize("pool", [PLAIN[:5], PLAIN, PLAIN + AWKWARD], ids=len)
def test_round_trip(pool):
    rng = random.Random(len(pool))
    for _ in range(1000):
        network, weights = nx.empty_graph(rng.sample(pool, rng.randint(0, 5))), rng.choice(WEIGHTS)
        for _ in range(rng.randint(0, 2 * len(network))):
            network.add_edge(*rng.choices(list(network), k=2), weight=rng.choice(weights))
        distinct = weights is not WEIGHTS[0]
        instance = as_instance(network, distinct=distinct)
        text = "".join(edge_list_lines(instance, rng.choice([[], ['two\nlines, "open']])))
        again = load(text, said := [], distinct=distinct)
        assert not any("going by looks" in line for line in said), text
        assert (contents(again), again.scale) == (of_networkx(network), instance.scale), text


def test_plain_labels_give_a_file_that_networkx_reads():
    network = random_network(2)
    lines = list(edge_list_lines(as_instance(network)))
    assert all(len(line.split()) == 3 for line in lines if not line.startswith("#"))
    assert of_networkx(nx.parse_edgelist(lines, data=[("weight", int)])) == of_networkx(network)


def test_labels_that_would_merge_are_refused():
    with pytest.raises(InputError, match="same as text"):
        list(edge_list_lines(replace(as_instance([[0, 1], [1, 0]]), labels=[1, "1"])))


def test_a_kernel_says_how_far_it_holds():
    instance = as_instance(random_network(3))
    text = "".join(edge_list_lines(instance, ["wecp kernel, format 1, k = 17"]))
    assert contents(load(text, said := [])) == contents(instance)
    assert "kernel that holds for k up to 17" in said[0]
    with pytest.raises(InputError, match="format 99"):
        load(text.replace("format 1", "format 99"))
