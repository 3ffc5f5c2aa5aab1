"""Python objects as instances."""

from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from graph_samples import contents, graph, of_networkx, random_network

from wecp.errors import InputError
from wecp.formats.dispatch import as_instance

NETWORK = nx.relabel_nodes(random_network(4), {"gene0": (1, 2), "gene1": 7, "gene2": "7"})
ROWS = [[3, 2, 0], [2, 0, 1], [0, 1, 0]]


def weighted(kind, *edges):
    network = kind()
    network.add_weighted_edges_from(edges)
    return network


@pytest.mark.filterwarnings("ignore:.*look alike")
@pytest.mark.parametrize(
    "form",
    [
        nx.Graph,
        nx.DiGraph,
        nx.MultiGraph,
        nx.MultiDiGraph,
        nx.to_pandas_edgelist,
        nx.to_pandas_adjacency,
        lambda network: nx.to_pandas_adjacency(network).iloc[::-1],
        lambda network: nx.to_pandas_edgelist(network).iloc[:, ::-1].assign(colour="red"),
        lambda network: pd.DataFrame(list(network.edges(data="weight"))),
    ],
)
def test_labels_come_back_as_they_went_in(form):
    assert contents(as_instance(form(NETWORK))) == of_networkx(NETWORK, lambda label: label)


@pytest.mark.parametrize(
    "matrix",
    [
        ROWS,
        np.array(ROWS, np.uint8),
        np.array(ROWS) + np.diag([0, np.nan, 0]),
        np.ma.masked_array(np.array(ROWS) + np.diag([0, 9, 0]), np.diag([0, 1, 0])),
        [[3, 2.0, 0], [2, None, 1], [0, True, "*"]],
        scipy.sparse.csr_array(ROWS),
        scipy.sparse.lil_matrix(np.array(ROWS)),
        scipy.sparse.coo_array(
            ([3, 1, 1, 2, 1, 1, 0], ([0, 0, 0, 1, 1, 2, 2], [0, 1, 1, 0, 2, 1, 0]))
        ),
    ],
)
def test_matrices(matrix):
    instance = as_instance(matrix)
    assert contents(instance) == graph((0, 0, 3), (0, 1, 2), (1, 2, 1))
    assert instance.weights.dtype == instance.tails.dtype == instance.diagonal.dtype == np.int64


@pytest.mark.parametrize("empty", [[], np.zeros((0, 0)), nx.Graph(), nx.MultiGraph()])
def test_the_empty_graph(empty):
    assert contents(as_instance(empty)) == graph()


def test_an_instance_is_returned_as_it_is():
    instance = as_instance(ROWS)
    assert as_instance(instance, distinct=True) is instance


def test_parallel_edges_add_up():
    assert contents(as_instance(nx.MultiGraph([(1, 2), (2, 1), (1, 2)]))) == graph((1, 2, 3))
    both_ways = weighted(nx.MultiDiGraph, (1, 2, 1), (1, 2, 2), (2, 1, 3))
    assert contents(as_instance(both_ways)) == graph((1, 2, 3))


def test_only_a_loop_with_a_weight_is_a_vertex_weight():
    network = nx.Graph([(1, 1), (1, 2), (2, 2, {"weight": 4})])
    with pytest.warns(UserWarning, match=r"self-loop at edge \(1, 1\)"):
        assert contents(as_instance(network)) == graph((1, 2, 1), (2, 2, 4))


def test_a_weight_under_another_name_is_pointed_out():
    with pytest.warns(UserWarning, match="'value'"):
        as_instance(nx.Graph([(1, 2, {"value": 4})]))


@pytest.mark.parametrize(
    ("weight", "exact", "scale"),
    [
        (0.1, "0.1", 10),
        (np.float32(0.1), "0.1", 10),
        (0.1 + 0.2, "0.30000000000000004", 10**17),
        (Decimal("1.250"), "1.25", 100),
        (Fraction(1, 3), "1/3", 3),
        (2**70 + 1, 2**70 + 1, 1),
    ],
)
def test_real_weights_are_exact(weight, exact, scale):
    rows = [[0 * weight, weight], [weight, 0 * weight]]
    for form in (weighted(nx.Graph, (0, 1, weight)), rows, np.array(rows)):
        instance = as_instance(form, distinct=True)
        assert (contents(instance), instance.scale) == (graph((0, 1, exact)), scale)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.array([[0, 1], [2, 0]]), "not symmetric: row 0, column 1.*row 1, column 0"),
        (scipy.sparse.csr_array([[0, 1], [0, 0]]), "not symmetric"),
        ([[0, 0.5], [0.5, 0]], "distinct=True"),
        ([[0, np.nan], [np.nan, 0]], "not a number"),
        ([[-1]], "negative"),
        ([[0, 1], [1]], "square"),
        (np.ones((2, 3)), "square"),
        (np.eye(2, dtype=complex), "real numbers"),
        (weighted(nx.DiGraph, (1, 2, 1), (2, 1, 2)), r"edge \(1, 2\).*edge \(2, 1\)"),
        (weighted(nx.Graph, (1, 2, [1])), "not a number"),
        (weighted(nx.MultiGraph, (1, 2, 2**36), (1, 2, 1)), "above the limit"),
        (pd.DataFrame({"source": ["a", None], "target": ["b", "c"]}), "row 1: a vertex is missing"),
        (pd.DataFrame([[0, 1, 1], [1, 2, 3], [1, 3, 4]]), "edge list or a matrix"),
        (pd.DataFrame(np.ones((2, 5))), "two rows are labelled"),
        (7, "expected a graph"),
    ],
)
def test_refusals(value, message):
    with pytest.raises(InputError, match=message):
        as_instance(value)


def test_a_frame_without_row_labels_that_is_a_matrix():
    frame = pd.DataFrame([[0, 1, 1], [1, 0, 1], [1, 1, 0]], columns=list("abc"))
    assert contents(as_instance(frame)) == graph(("a", "b", 1), ("a", "c", 1), ("b", "c", 1))


LONG = pd.DataFrame([("a", "b", 2), ("c", "b", 1), ("c", "d", 3)], columns=["p", "q", "n"])
EVENTS = LONG.loc[LONG.index.repeat(LONG.n)].reset_index(drop=True)
SQUARE = pd.DataFrame([[0, 2, 0, 0], [2, 0, 1, 0], [0, 1, 0, 3], [0, 0, 3, 0]], *[list("abcd")] * 2)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "frame",
    [
        LONG.rename_axis("id").reset_index(),
        LONG.assign(year=2020)[["year", "p", "q", "n"]],
        LONG.astype("category"),
        EVENTS.groupby(["p", "q"]).size(),
        SQUARE.rename_axis("name").reset_index(),
        SQUARE.reset_index(drop=True),
        SQUARE.where(SQUARE > 0),
        SQUARE.where(np.triu(SQUARE) > 0, 0),
        SQUARE.assign(All=SQUARE.sum()),
        SQUARE.astype("Int64").astype("category"),
        pd.crosstab(pd.Series(list("aabccc")), pd.Series(list("bbcddd"))),
        pd.crosstab(pd.Series(list("aabccc")), pd.Series(list("bbcddd")), margins=True),
    ],
)
def test_frames_in_every_shape(frame):
    assert contents(as_instance(frame)) == graph(("a", "b", 2), ("b", "c", 1), ("c", "d", 3))


@pytest.mark.parametrize(
    "frame",
    [
        pd.crosstab(EVENTS.p, EVENTS.q),
        pd.crosstab(pd.Series([1, 2, 3, 3]), pd.Series(list("xyxz"))),
        pd.DataFrame({"g1": [1, 1, 0], "g2": [0, 1, 1]}, index=list("abc")),
        pd.DataFrame({"gene": list("abc"), "pathway": list("xxy")}),
    ],
)
def test_a_frame_of_sets_is_no_graph(frame):
    with pytest.raises(InputError, match="from_sets"):
        as_instance(frame)


@pytest.mark.parametrize("dtype", ["float32", "Float32", {"a": "float32", "b": "Float64"}])
def test_a_narrow_float_in_a_frame_means_its_own_repr(dtype):
    frame = pd.DataFrame([[0, 0.1], [0.1, 0]], *[["a", "b"]] * 2).astype(dtype)
    assert contents(as_instance(frame, distinct=True)) == graph(("a", "b", "0.1"))
    edges = pd.DataFrame({"source": [1, 2], "target": [2, 3], "weight": frame["a"].array})
    assert contents(as_instance(edges, distinct=True)) == graph((2, 3, "0.1"), alone=[1])
