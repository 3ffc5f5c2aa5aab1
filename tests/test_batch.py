import json
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import pytest

import wecp


@pytest.fixture
def stream(cli):
    """The cycles on 4 to 23 vertices. Line i has i + 3 cliques."""
    Path("cycles.g6").write_bytes(
        b"".join(nx.to_graph6_bytes(nx.cycle_graph(n), header=False) for n in range(4, 24))
    )
    return "cycles.g6"


def lines():
    return [json.loads(line) for line in Path("out.jsonl").read_text().splitlines()]


def assert_complete(results):
    assert sorted((line["size"], line["name"]) for line in results) == [
        (i + 3, f"cycles.g6:{i}") for i in range(1, 21)
    ]


def test_a_bad_file_costs_only_itself(cli):
    Path("graphs").mkdir()
    Path("graphs/good.txt").write_text("a b 2\n")
    Path("graphs/bad.txt").write_text("a b 2\nb c -1\n")
    for _ in range(2):
        assert cli("batch", "graphs", "-o", "out.jsonl").code == 1
        bad, good = sorted(lines(), key=lambda line: line["name"])
        assert (good["status"], good["size"], bad["status"]) == ("optimal", 2, "error")
        assert "line 2" in bad["error"]


def test_a_list_of_files_to_standard_output(cli, stream):
    Path("list").write_text(f"{stream}\n")
    assert_complete(map(json.loads, cli("batch", "@list").out.splitlines()))


@pytest.mark.parametrize("share", [0.001, 0.5, 0.9999])
def test_going_on_after_a_kill(cli, stream, share):
    cli("batch", stream, "-o", "out.jsonl")
    text = Path("out.jsonl").read_text()
    Path("out.jsonl").write_text(left := text[: int(len(text) * share)])
    assert cli("batch", stream, "-o", "out.jsonl").code == 0
    assert_complete(lines())
    assert Path("out.jsonl").read_text().startswith(left.rpartition("\n")[0])


def test_other_options_and_changed_graphs_are_not_done(cli):
    Path("graph.txt").write_text("a b 2\n")
    cli("batch", "graph.txt", "-o", "out.jsonl", "-k", 1)
    assert "other options" in cli("batch", "graph.txt", "-o", "out.jsonl").err
    Path("graph.txt").write_text("a b 3\n")
    cli("batch", "graph.txt", "-o", "out.jsonl")
    assert [line["size"] for line in lines()] == [None, 3]


def test_another_file_is_left_alone(cli, stream):
    Path("notes.txt").write_text("my notes")
    assert cli("batch", stream, "-o", "notes.txt").code == 2
    assert Path("notes.txt").read_text() == "my notes"


def test_a_dead_worker_costs_one_graph(faulty):
    graphs = {n: nx.path_graph(n) for n in range(3, 9)}
    outcomes = dict(wecp.solve_many(graphs, backend="fragile", jobs=1))
    assert isinstance(outcomes.pop(4), wecp.SolverError)
    assert {n: result.size for n, result in outcomes.items()} == {
        n: n - 1 for n in graphs if n != 4
    }


def test_any_executor():
    with ThreadPoolExecutor(2) as executor:
        outcomes = dict(
            wecp.solve_many(
                {"good": nx.path_graph(3), "bad": [[0, -1], [-1, 0]]}, executor=executor
            )
        )
    assert outcomes["good"].size == 2
    assert isinstance(outcomes["bad"], wecp.InputError)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker(cli, spawn):
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    graphs = [nx.gnp_random_graph(8, 0.6, seed) for seed in range(400)]
    Path("many.g6").write_bytes(
        b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)
    )
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        process = spawn(
            "batch", "many.g6", "-o", "out.jsonl", "--scheduler", cluster.scheduler_address
        )
        while process.poll() is None and not (
            Path("out.jsonl").exists() and Path("out.jsonl").stat().st_size
        ):
            time.sleep(0.01)
        psutil.Process(cluster.workers[0].pid).kill()
        assert Path("out.jsonl").read_text().count("\n") < 400
        assert process.wait() == 0
        assert sorted(line["name"] for line in lines()) == sorted(
            f"many.g6:{i + 1}" for i in range(400)
        )
        assert {line["status"] for line in lines()} == {"optimal"}

        nx.write_weighted_edgelist(nx.karate_club_graph(), "karate.txt")
        assert cli("solve", "karate.txt", "--scheduler", cluster.scheduler_address).out.startswith(
            "optimal: 125"
        )
