"""What can be done with an answer in Python."""

import json
import pickle
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from conftest import ROOT
from matplotlib import pyplot

import wecp

EDGES = [(0, 1, 3), (0, 2, 1), (1, 2, 1), (2, 3, 1)]
NOISY = ROOT / "examples" / "noisy.csv"
FORMATS = ["json", "csv", "gmt", "hif", "mtx", "npz", "npy"]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def result():
    return wecp.solve(EDGES, certificate=True, certain=True, stats=True)


@pytest.fixture(scope="module")
def found():
    return wecp.fit(NOISY)


def test_cliques_as_sets_and_as_pairs(result):
    assert [(set(each), each.weight) for each in result] == [
        ({0, 1, 2}, 1),
        ({0, 1}, 2),
        ({2, 3}, 1),
    ]
    vertices, weight = clique = result.cliques[1]
    assert (vertices, weight, len(clique), 0 in clique, 2 in clique) == ((0, 1), 2, 2, True, False)
    assert pickle.loads(pickle.dumps(clique.members)).weight == 2
    assert list(refuted := wecp.solve(EDGES, 1)) == []
    assert refuted


def test_pandas_takes_results_for_records(result):
    assert pd.DataFrame([result, result]).lower_bound.tolist() == [4, 4]


def test_tables(result):
    frame = result.to_frame()
    assert frame.to_dict("list") == {
        "vertices": [(0, 1, 2), (0, 1), (2, 3)],
        "size": [3, 2, 2],
        "weight": [1, 2, 1],
        "certainty": ["certain"] * 3,
    }
    members = result.memberships()
    assert (members * frame.weight @ members.T).loc[0].tolist() == [3, 3, 1, 0]
    with pytest.raises(wecp.InputError, match="infeasible"):
        wecp.solve(EDGES, 1).to_frame()


def test_a_network(result):
    network = result.to_networkx()
    assert sorted(network.edges(data="weight")) == EDGES
    assert list(wecp.from_sets(result).edges()) == EDGES
    assert (network.nodes[2]["cliques"], network.edges[0, 1]["cliques"]) == ([0, 2], [0, 1])


def test_plain_values(result, found):
    for answer in result, found:
        assert json.loads(json.dumps(answer.to_dict())) == answer.to_dict()
    assert json.loads(json.dumps(result.certificate)) == result.to_dict()["certificate"]


def test_residuals(found, cli):
    cli("fit", NOISY, "--residual", "missed.csv")
    assert found.residuals().equals(pd.read_csv("missed.csv"))
    assert found.residuals().residual.abs().sum() == found.error
    alone = pickle.loads(pickle.dumps(found))
    assert alone.residuals(graph=NOISY).equals(found.residuals())
    with pytest.raises(wecp.InputError, match="graph="):
        alone.residuals()
    with pytest.raises(wecp.InputError, match="another graph"):
        alone.residuals(graph=EDGES)


@pytest.mark.slow
def test_labels_stay_text_in_html(found):
    html = wecp.solve([("<script>x</script>", "$a & b$")])._repr_html_()
    assert "<script>" not in html
    assert "&lt;script&gt;x&lt;/script&gt;, $a &amp; b$" in html
    assert "support" in found._repr_html_()
    assert "infeasible" in wecp.solve(EDGES, 1)._repr_html_()
    assert (
        len(wecp.solve(nx.disjoint_union(nx.complete_graph(900), nx.path_graph(900)))._repr_html_())
        < 4000
    )


@pytest.mark.slow
def test_plots(result, found):
    large = wecp.solve(wecp.generate.planted(100, 3))
    for answer in result, found, large:
        _, (left, right) = pyplot.subplots(1, 2)
        assert answer.plot(ax=right) is right
        assert (right.has_data(), left.has_data()) == (True, False)
        assert len(answer.plot().figure.axes) > 1


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_saved_and_loaded(result, suffix, cli):
    result.save(path := f"answer.{suffix}")
    assert wecp.load(path).size == wecp.verify(EDGES, path) == 4
    loaded = wecp.load(path, EDGES)
    assert sorted(loaded.cliques) == sorted(result.cliques)
    assert loaded.status == ("optimal" if suffix == "json" else "feasible")
    assert loaded.plot().has_data()
    with pytest.raises(wecp.VerificationError):
        wecp.load(path, [*EDGES, (0, 3, 1)])


def test_json_holds_all_of_an_answer(result, found):
    asked = [{"k": 1, "certificate": True}, {"max_size": 2}, {"distinct": True, "tolerance": 0.1}]
    for answer in result, found, *(wecp.solve(EDGES, **keywords) for keywords in asked):
        answer.save("answer.json")
        graph = NOISY if answer is found else EDGES
        rounded = (
            {"explained": pytest.approx(sum(found.explained), abs=1e-5)} if answer is found else {}
        )
        assert wecp.load("answer.json").to_dict() == answer.to_dict() | rounded
        loaded = wecp.load("answer.json", graph)
        assert (loaded.to_dict(), loaded.cliques) == (answer.to_dict(), answer.cliques)
    result.save("answer.json")
    assert wecp.load("answer.json").cliques == result.cliques


@pytest.mark.parametrize("suffix", ["csv", "gmt", "hif"])
def test_a_fit_in_a_table(found, suffix):
    found.save(path := f"fit.{suffix}")
    for loaded in wecp.load(path), wecp.load(path, NOISY):
        assert (loaded.cliques, loaded.error) == (found.cliques, found.error)
        assert loaded.support == found.support
    assert loaded.errors == found.errors


def test_a_vertex_named_cliques_in_a_hypergraph():
    result = wecp.solve(nx.Graph([("cliques", "b")]))
    result.save(path := "answer.hif.json")
    assert wecp.load(path).cliques == result.cliques


def test_the_hyperedges_of_a_fit_may_be_reordered(found):
    marked = replace(found, support=[number / 10 for number in range(len(found.cliques))])
    marked.save(path := Path("fit.hif"))
    document = json.loads(path.read_text())
    document["edges"].reverse()
    path.write_text(json.dumps(document))
    assert wecp.load(path).support == marked.support


def test_tuples_and_fractions_come_back():
    grid = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(grid, Fraction(1, 3), "weight")
    (answer := wecp.solve(grid, distinct=True, certificate=True)).save("grid.json")
    assert wecp.load("grid.json", grid).cliques == answer.cliques
    assert wecp.verify(grid, answer, strict=True) == 4


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_files_of_each_release_load(version):
    folder, opened = ROOT / "tests" / "saved" / f"format-{version}", 0
    for path in folder.glob("*.json"):
        if "cliques" in (fields := json.loads(path.read_text())):
            again = wecp.load(path).to_dict()
            assert again == again | {
                name: fields[name] for name in ("size", "cliques") if name in fields
            }
            opened += 1
    assert opened


def test_what_cannot_be_saved_or_loaded(result):
    for answer, path in (result, "a.txt"), (result, "no/a.json"), (wecp.solve(EDGES, 1), "a.csv"):
        with pytest.raises(wecp.InputError):
            answer.save(path)
    for fields in {"format": 99}, {"seconds": []}, {"lower_bound": "x"}:
        Path("bad.json").write_text(json.dumps(result.to_dict() | fields))
        with pytest.raises(wecp.WecpError):
            wecp.load("bad.json")


def test_verify_takes_every_form(result, found):
    lists = [[0, 1, 2], [0, 1], (0, 1), {2, 3}]
    for cliques in result, result.cliques, list(result), lists, iter(lists), dict(result.cliques):
        assert wecp.verify(EDGES, cliques) == 4
    assert wecp.verify([("1", "2")], [["1", "2"]]) == wecp.verify([("1", "2")], [("12", "1")]) == 1
    assert wecp.verify(NOISY, found) == found.size
    with pytest.raises(wecp.VerificationError, match="9"):
        wecp.verify(EDGES, [[0, 9]])


def test_verify_checks_the_certificate():
    result = wecp.solve(EDGES, certificate=True)
    assert wecp.verify(EDGES, result, strict=True) == 4
    assert wecp.verify(EDGES, wecp.solve(EDGES, 3, certificate=True), 3, strict=True) is None
    worse = [wecp.Clique((u, v), weight) for u, v, weight in EDGES]
    with pytest.raises(wecp.VerificationError, match="claims 6"):
        wecp.verify(EDGES, replace(result, cliques=worse, lower_bound=6))
    on_trust = wecp.solve(plane := wecp.generate.plane_graph(2), backend="sat", certificate=True)
    for graph, answer in (EDGES, wecp.solve(EDGES)), (EDGES, result.cliques), (plane, on_trust):
        with pytest.raises(wecp.VerificationError):
            wecp.verify(graph, answer, strict=True)


def test_a_file_sets_no_terms():
    (answer := wecp.solve(EDGES, cover=True, max_size=2)).save("cover.json")
    assert wecp.verify(EDGES, answer) == answer.size
    wecp.solve(kite := [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], cover=True).save("cover.json")
    with pytest.raises(wecp.VerificationError, match="cover"):
        wecp.verify(kite, "cover.json")


def test_proofs_and_encodings(need):
    plane = wecp.generate.plane_graph(2)
    wecp.solve(plane, 5, backend="sat", proof="proofs")
    assert wecp.verify(plane, "proofs", 5) is None
    need("cadical")
    wecp.encode(plane, 6, "plane.cnf")
    Path("out").write_bytes(
        subprocess.run(
            [shutil.which("cadical"), "plane.cnf"], capture_output=True, check=False
        ).stdout
    )
    assert wecp.decode(plane, "plane.cnf", "out").size == 6


def test_compare_finds_a_false_backend(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tests" / "plugin")
    with pytest.raises(wecp.SolverError, match="false-no"):
        wecp.compare(ROOT / "examples" / "davis.csv", backends=["sat", "false-no"])


def test_a_progress_bar(capsys, monkeypatch):
    monkeypatch.setattr("wecp.tracking.progress.SECONDS_BEFORE", 0)
    monkeypatch.setattr("wecp.tracking.progress.SECONDS_BETWEEN", 0)
    wecp.solve(wecp.generate.plane_graph(3), progress=True)
    assert "12..12" in capsys.readouterr().err
    wecp.fit(NOISY, progress=True)
    assert "00:0" in capsys.readouterr().err
