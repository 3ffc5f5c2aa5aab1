import json
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from brute import solved
from brute_ranges import solved as solved_with_ranges

import wecp
from wecp import generate
from wecp.comparing.benchmark import Benchmark
from wecp.comparing.timing import renumbered
from wecp.formats.writing.versions import fingerprint


@pytest.fixture
def graphs(cli):
    Path("graphs").mkdir()
    cli("generate", "plane", 2, "-o", "graphs/plane.txt")
    cli("generate", "random", "-n", 6, "-o", "graphs/random.txt")
    return "graphs"


def lines(path="runs.jsonl"):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


@pytest.mark.slow
def test_runs_tables_and_plots(cli, graphs):
    runs = "--run", "sat", "--run", "sat --cardinality totalizer"
    files = "-o", "runs.jsonl", "--table", "t.csv", "--times", "g.md", "--plot", "p.svg"
    code, out, _ = cli("bench", graphs, *runs, *files)
    assert (code, "PAR-2" in out) == (0, True)
    assert [line["status"] for line in lines()] == ["optimal"] * 4
    assert {"versions", "processor", "seed", "threads"} <= lines()[0].keys()
    assert pd.read_csv("t.csv")["solved"].tolist() == [2, 2, 2]
    assert "| graphs/plane.txt | 6 |" in Path("g.md").read_text()
    assert "mathdefault" not in Path("p.svg").read_text()  # the axes have plain numbers
    assert len(ElementTree.parse("p.svg").findall(".//*[@id='axes_2']")) == 1

    before = lines()
    assert cli("bench", graphs, *runs, "-o", "runs.jsonl", "--seeds", 2).code == 0
    assert (lines()[:4], [line["seed"] for line in lines()[4:]]) == (before, [1] * 4)


def run(graph, configuration, seconds, size=5, lower=5):
    answer = {"status": "optimal", "size": size, "lower_bound": lower, "solved": seconds < 10}
    return {"name": graph, "configuration": configuration, "seed": 0, "seconds": seconds, **answer}


def test_the_scores():
    runs = [run("a", "x", 1), run("a", "y", 3), run("b", "x", 10), run("b", "y", 2)]
    assert Benchmark(runs, 10).to_frame().to_dict("index") == {
        "x": {"runs": 2, "solved": 1, "fastest": 1, "PAR-2": 10.5},
        "y": {"runs": 2, "solved": 2, "fastest": 1, "PAR-2": 2.5},
        "virtual best": {"runs": 2, "solved": 2, "fastest": 2, "PAR-2": 1.5},
    }
    assert Benchmark([run("a", "x", 1), run("a", "y", 1, 6, 6)], 10).faults == [
        "a: y denies the 5 verified cliques of x"
    ]


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["false-no", "false-yes", "crash"])
def test_a_fault_fails_the_benchmark(cli, faulty, backend):
    Path("graph.txt").write_text("a b 3\nb c 1\n")
    code, _, err = cli("bench", "graph.txt", "--backends", f"sat,{backend}", "-k", 4)
    assert (code, f"graph.txt: {backend}" in err) == (1, True)
    with pytest.raises(wecp.SolverError, match=backend):
        wecp.bench(["graph.txt"], 4, backends=["sat", backend])


@pytest.mark.slow
def test_peers(cli, graphs):
    script = "import sys; print('found', sys.argv[2], len(open(sys.argv[1]).readlines()))"
    told = f"told={shlex.join([sys.executable, '-c', script])} {{file}} {{k}}"
    peers = "--peer", told, "--peer", "wrong=true", "--peer-says", "found 6 18"
    assert cli("bench", "graphs/plane.txt", "--run", "sat", *peers, "-o", "runs.jsonl").code == 0
    assert [line["status"] for line in lines()] == ["optimal", "solved", "failed"]


@pytest.mark.slow
def test_a_time_out_on_an_executor():
    with ThreadPoolExecutor() as executor:
        hard = {"hard": generate.plane_graph(6)}
        found = wecp.bench(hard, 42, run=["sat"], time_limit=0.5, executor=executor)
    assert found.to_frame().loc["sat", "PAR-2"] == 1


@pytest.mark.parametrize(
    "flags", [["--table", "t.txt"], ["--seeds", 0], ["--peer", "x"], ["--run", "nope"], ["missing"]]
)
def test_what_cannot_work_fails_first(cli, graphs, flags):
    assert cli("bench", graphs, *flags, "-o", "runs.jsonl")[:2] == (2, "")
    assert not Path("runs.jsonl").exists()


def test_a_seed_only_renumbers_the_graph():
    ranged = [(case.problem(), best) for case, best in solved_with_ranges(30)]
    for seed, (graph, best) in enumerate(solved(30) + ranged):
        assert wecp.solve(renumbered(graph, seed), threads=1).size == best


def test_the_standard_set_stays_the_same(cli):
    assert cli("generate", "standard", "-o", "set").code == 0
    marks = {path.stem: fingerprint(wecp.read(path)) for path in Path("set").iterdir()}
    assert marks == {name: fingerprint(graph) for name, graph in generate.standard_set().items()}
    assert f"{sum(int(mark, 16) for mark in marks.values()) % 2**32:x}" == "50e8bc42"
