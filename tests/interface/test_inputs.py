"""Every form of a graph that a notebook holds, and what could be mistaken in it."""

import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from graph_samples import contents, graph
from scipy import sparse

import wecp
from wecp.formats.dispatch import as_instance

EDGES = [("a", "b", 2), ("b", "c", 1), ("c", "d", 3), ("a", "d", 1)]
PAIRS = {(u, v): weight for u, v, weight in EDGES}
NETWORK = nx.Graph([(u, v, {"weight": weight}) for u, v, weight in EDGES])
NAMED = nx.Graph([(u, v, {"shared": weight}) for u, v, weight in EDGES])
LONG = pd.DataFrame(EDGES, columns=["source", "target", "weight"])
POLARS = pl.DataFrame(EDGES, ["source", "target", "weight"], orient="row")
WIDE = pd.DataFrame([(2020, w, v, 9, u) for u, v, w in EDGES], columns=list("pqrst"))


@pytest.fixture(autouse=True)
def no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


@pytest.mark.parametrize(
    ("form", "keywords"),
    [
        (EDGES, {}),
        ([list(edge) for edge in EDGES], {}),
        (set(EDGES), {}),
        (iter(EDGES), {}),
        (PAIRS, {}),
        (PAIRS.items(), {}),
        (Counter(PAIRS).most_common(), {}),
        (Counter({frozenset(pair): weight for pair, weight in PAIRS.items()}), {}),
        (NETWORK.edges, {}),
        (NETWORK.edges(data=True), {}),
        (NETWORK.edges(data="weight"), {}),
        (nx.to_dict_of_dicts(NETWORK), {}),
        ({"a": {"b": 2, "d": 1}, "c": {"b": 1, "d": 3}}, {}),
        (NAMED, {"weight": "shared"}),
        (NAMED.edges(data=True), {"weight": "shared"}),
        (pd.Series(PAIRS), {}),
        (pd.DataFrame(PAIRS.items()), {}),
        (POLARS, {}),
        (pd.Series(PAIRS, name="n").to_frame(), {"weight": "n"}),
        (POLARS.to_arrow(), {}),
        (WIDE, {"source": "t", "target": "r", "weight": "q"}),
        (WIDE.set_axis(range(5), axis=1), {"source": 4, "target": 2, "weight": 1}),
        (pl.from_pandas(WIDE), {"source": "t", "target": "r", "weight": "q"}),
    ],
)
def test_forms_of_edges(form, keywords):
    assert contents(as_instance(form, **keywords)) == graph(*EDGES)


def test_paths(tmp_path):
    WIDE.to_csv(path := tmp_path / "wide.csv", index=False)
    for form in path, str(path):
        assert wecp.solve(form, source="t", target="r", weight="q").size == 7
    with pytest.raises(wecp.InputError, match=r"weight=") as error:
        wecp.solve(path, source="t", target="r")
    assert "--" not in str(error.value)


@pytest.mark.parametrize("form", [NETWORK, EDGES, POLARS, nx.to_numpy_array(NETWORK)])
def test_no_weight(form):
    assert wecp.solve(form, weight=None).size == 4


def test_a_narrow_float_means_its_own_repr():
    tenths = POLARS.with_columns((pl.col("weight") / 10).cast(pl.Float32))
    assert as_instance(tenths, distinct=True).scale == 10


def test_vertex_weights():
    nx.set_node_attributes(network := nx.Graph([("a", "b")]), {"a": 3}, "count")
    wanted = graph(("a", "b", 1), ("a", "a", 3))
    assert contents(as_instance(network, vertex_weight="count")) == wanted
    for weights in {"a": 3}, pd.Series({"a": 3}):
        assert contents(as_instance([("a", "b")], vertex_weight=weights)) == wanted
    with pytest.warns(UserWarning, match="vertex_weight='count'"):
        assert wecp.solve(network).size == 1


def test_repeats_in_a_narrow_type_add_up():
    ends = [0] * 300 + [1] * 300
    matrix = sparse.coo_array((np.ones(600, np.uint8), (ends, ends[::-1])))
    assert contents(as_instance(matrix)) == graph((0, 1, 300))
    assert matrix.dtype == np.uint8


MEMBERS = np.array([[1, 1, 0], [0, 1, 1]], bool)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ([(0, 1), (1, 2)], 'format="edgelist"'),
        (NAMED, "weight='shared'"),
        (MEMBERS.T @ MEMBERS, "truth values"),
        (pd.DataFrame(MEMBERS.T @ MEMBERS, *[list("abc")] * 2), "for a mark"),
        (np.array([[44, 200], [200, 9]], np.uint8), "overflowed"),
        (Counter({("a", "b"): 1, ("b", "a"): 1, ("b", "c"): 1}), "duplicates='sum'"),
    ],
)
def test_what_is_ambiguous_gets_a_warning_at_the_callers_line(form, words):
    with pytest.warns(UserWarning, match=words) as warned:
        wecp.solve(form)
    assert warned[0].filename == __file__


def test_the_keyword_that_a_warning_names_decides():
    rows = [(0, 1), (1, 2)]
    for form in rows, np.array(rows):
        assert contents(wecp.read(form, format="edgelist")) == graph((0, 1, 1), (1, 2, 1))
    assert contents(wecp.read(rows, format="matrix")) == graph((0, 1, 1), (1, 1, 2))
    assert contents(as_instance([(0, 1), (2, 3)])) == graph((0, 1, 1), (2, 3, 1))


@pytest.mark.parametrize(
    ("form", "keywords", "words"),
    [
        ([("a", "b"), ("b", "c", "d")], {}, "from_sets"),
        ([{"a", "b", "c"}, {"a", "d"}], {}, "from_sets"),
        ([("a", "b", "c"), ("a", "b", "d")], {}, "not a number"),
        ({"one": ["a", "b"], "two": ["b", "c"]}, {}, "from_sets"),
        (["ab", "bc"], {}, "item 0 is 'ab'"),
        ([[0, 1], [2, 3]], {}, "not symmetric"),
        ([("a", "b", 1), ("b", "a", 2)], {}, "duplicates='sum'"),
        ([("a", None)], {}, "None or NaN"),
        ([(["a"], "b")], {}, "cannot be a label"),
        (pd.concat([LONG, pd.DataFrame([("a", "Total", 3)], columns=LONG.columns)]), {}, "adds up"),
        (np.ones((5, 2)), {}, "edgelist"),
        (NAMED, {"weight": "shard"}, "shared"),
        (NAMED, {"weight": "weight"}, "no edge has"),
        (NETWORK, {"vertex_weight": "size"}, "no node has"),
        (EDGES, {"vertex_weight": {"z": 1}}, "'z'"),
        (EDGES, {"vertex_weight": {"a": -1}}, "vertex_weight of 'a'"),
        (EDGES, {"source": "x"}, "a list has none"),
        (WIDE, {"source": "x", "target": "r"}, "source="),
        (np.eye(2), {"weight": "x"}, "a matrix has none"),
        (wecp.read(EDGES), {"weight": "x"}, "already read"),
        (7, {}, "not int"),
        ("nowhere.csv", {}, "nowhere.csv"),
        (EDGES, {"seed": 0.5}, "seed"),
    ],
)
def test_refusals_name_the_remedy(form, keywords, words):
    with pytest.raises(wecp.InputError, match=words):
        wecp.solve(form, **keywords)


def test_every_function_takes_the_keywords():
    named = {"weight": "shared"}
    assert wecp.solve(NAMED, seed=None, **named).size == 7
    assert wecp.verify(NAMED, wecp.solve(NETWORK, seed=np.int64(1)), **named) == 7
    assert wecp.fit(NAMED, penalty=0, seed=None, **named).error == 0
    assert len(list(wecp.solutions(NAMED, **named))) == wecp.count(NAMED, **named) == 1
    assert dict(wecp.solve_many({0: NAMED}, **named))[0].size == 7
    assert dict(wecp.solve_many({0: NETWORK}, weight=None))[0].size == 4


SETS = {"one": ["a", "b", "c", "a"], "two": ("b", "c")}


@pytest.mark.parametrize("sets", [SETS, SETS.values(), pd.Series(SETS), map(set, SETS.values())])
def test_from_sets(sets):
    assert contents(wecp.from_sets(sets)) == graph(("a", "b", 1), ("a", "c", 1), ("b", "c", 2))


def test_from_sets_with_weights_and_from_a_file(tmp_path):
    weighted = wecp.from_sets(SETS, weights={"two": 3, "one": 1}, diagonal=True)
    assert weighted.dense().tolist() == [[1, 1, 1], [1, 4, 4], [1, 4, 4]]
    (path := tmp_path / "sets.gmt").write_text("one\t-\ta\tb\tc\ntwo\t-\tb\tc\n")
    assert contents(wecp.from_sets(path)) == contents(wecp.from_sets(SETS))
    assert wecp.from_sets([[1, "x"]]).m == 1


@pytest.mark.parametrize(
    ("sets", "keywords", "words"),
    [
        (["abc"], {}, "no collection"),
        ([["a", float("nan")]], {}, "missing"),
        (WIDE, {}, "groupby"),
        (MEMBERS, {}, "B @ B.T"),
        (SETS, {"weights": [1]}, "each set"),
        (SETS, {"weights": [1, 0.5]}, "whole number"),
        (SETS, {"transpose": True}, "only for a file"),
    ],
)
def test_what_is_no_sets(sets, keywords, words):
    with pytest.raises(wecp.InputError, match=words):
        wecp.from_sets(sets, **keywords)


def test_times_and_memberships_that_other_tools_append(tmp_path):
    (times := tmp_path / "times.txt").write_text("1 2 1082040961\n3 4 1082155839\n2 3 1082414391\n")
    with pytest.warns(UserWarning, match="looks like times"):
        wecp.read(times)
    (sets := tmp_path / "sets.gmt").write_text("one\t\ta,1.0\tb,1.0\t\n")
    assert wecp.from_sets(sets).labels == ["a", "b"]


def test_the_stored_index_of_a_filtered_frame_is_no_weight():
    edges = pd.DataFrame({"source": list("xaab"), "target": list("ybcc")}).iloc[[1, 3, 2]]
    assert wecp.solve(pa.Table.from_pandas(edges)).size == 1


def test_a_square_frame_without_an_index_is_labelled_by_its_columns():
    columns = {"a": [0, 2], "b": [2, 0]}
    for frame in pl.DataFrame(columns), pa.table(columns):
        assert list(wecp.solve(frame)) == [{"a", "b"}]
    assert list(wecp.solve(pl.DataFrame(np.array([[0, 2], [2, 0]])))) == [{0, 1}]


def test_the_views_of_a_multigraph_keep_its_parallel_edges():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2, {"weight": 3}), (2, 3)])
    views = graph.adj, nx.to_dict_of_dicts(graph), graph.edges, graph.edges(data=True, keys=True)
    for view in *views, graph.edges(data="weight", default=1):
        assert wecp.read(view).dense().tolist() == wecp.read(graph).dense().tolist()
    with pytest.warns(UserWarning, match="multigraph's keys"):
        wecp.read(list(nx.MultiGraph(nx.path_graph(5)).edges))


def test_sets_of_the_scalars_of_numpy_and_arrow():
    for sets in [set(np.arange(2))], pa.array([[0, 1]]):
        assert list(map(type, wecp.from_sets(sets).labels)) == [int, int]
    with pytest.raises(wecp.InputError, match="missing value"):
        wecp.from_sets(pa.array([[0, None]]))


def test_a_column_of_pairs_with_a_named_weight():
    frame = pd.DataFrame({"pair": [("a", "b"), ("b", "c")], "count": [2, 3]})
    assert wecp.solve(frame, weight="count").size == 5


def test_a_negative_weight_between_two_zeros_is_a_repeat():
    rows = [("a", "b", 0), ("a", "b", -1), ("a", "b", 0), ("b", "c", 1)]
    with pytest.raises(wecp.InputError, match="duplicates"):
        wecp.fit(rows, distinct=True)
