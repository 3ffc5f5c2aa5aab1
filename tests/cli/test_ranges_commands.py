"""Each command with ranges and sizes."""

import json
import shutil
import subprocess
from pathlib import Path

import highspy
import networkx as nx
import pytest
from conftest import ROOT

import wecp
from wecp.backends.sat.backend import Sat

TERMS = ["--cover", "--max-size", 3]


@pytest.fixture
def graph(cli):
    """A wheel of five spokes and a leaf: six cliques cover it."""
    edges = [*nx.wheel_graph(6).edges, (1, 6)]
    Path("graph.txt").write_text("".join(f"v{u} v{v} 1\n" for u, v in edges) + "v2 v4 0..0\n")
    return "graph.txt"


def test_a_certificate_needs_its_flags(cli, graph):
    assert cli("solve", graph, *TERMS, "--certificate", "c.json", "--plot", "c.png").code == 0
    saved = json.loads(Path("c.json").read_text())
    assert (saved["format"], saved["size"], saved["terms"]) == (
        3,
        6,
        {"cover": True, "max_size": 3},
    )
    assert "optimal" in cli("verify", graph, "c.json", "--strict", *TERMS).out
    code, _, err = cli("verify", graph, "c.json")
    assert (code, "it was solved with --cover --max-size 3" in err) == (1, True)
    assert cli("verify", graph, "c.json", "--cover", "--max-size", 2).code == 1


@pytest.mark.parametrize("suffix", ["cnf", "lp", "mps"])
@pytest.mark.parametrize("model", [[], ["--no-symmetry"]])
@pytest.mark.parametrize(("k", "code"), [(6, 0), (5, 3)])
def test_encode_and_decode(cli, need, graph, suffix, model, k, code):
    model = model if suffix == "cnf" or not model else ["--model", "assignment"]
    name = f"e.{suffix}"
    assert cli("encode", graph, "-k", k, "-o", name, *TERMS, *model).code == 0
    if suffix == "cnf":
        need("cadical")
        Path("out").write_bytes(subprocess.run(["cadical", name], capture_output=True).stdout)
    else:
        (highs := highspy.Highs()).silent()
        highs.setOptionValue("threads", 1)  # another number would spoil it for later tests
        highs.readModel(name), highs.run(), highs.writeSolution("out", 0)
    assert cli("decode", graph, name, "out", *TERMS).code == code
    assert "must be as they were" in cli("decode", graph, name, "out", "--cover").err


def test_the_kernel_of_a_cover(cli):
    Path("twins.txt").write_text("".join(f"{u} {v}\n" for u, v in nx.barbell_graph(5, 0).edges))
    assert "10 -> 4 vertices" in cli("kernel", "twins.txt", "-k", 3, "--cover", "-o", "k.txt").err
    assert "optimal: 3 cliques" in cli("solve", "k.txt").out
    assert "solve it with --cover --max-size 3" in cli("kernel", "twins.txt", "-k", 3, *TERMS).out


def test_a_batch_tells_terms_apart(cli, graph):
    for flags in [], TERMS, TERMS:
        assert cli("batch", graph, "-o", "all.jsonl", *flags).code == 0
    assert [json.loads(line)["size"] for line in Path("all.jsonl").read_text().splitlines()] == [
        7,
        6,
    ]


def test_starting_and_listing(cli, graph):
    cli("solve", graph, "-o", "start.csv")
    assert "optimal: 6" in cli("solve", graph, "--start", "start.csv", *TERMS).out
    assert cli("solutions", graph, "--count", *TERMS).out == "11\n"
    assert "1 certain, 5 avoidable" in cli("solve", graph, "--certain", "-o", "c.json", *TERMS).out
    assert "do without 5" in cli("verify", graph, "c.json", *TERMS).out


def test_letters(cli):
    Path("g.txt").write_text("a b 1\nb c 1\nd d 0\n")
    letters = json.loads(cli("solve", "g.txt", "--cover", "--letters", "--json").out)["letters"]
    assert letters == {"a": ["a"], "b": ["a", "b"], "c": ["b"], "d": ["c"]}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--min-size", 4, "--max-size", 3], "--min-size 4 is above --max-size 3"),
        (["--max-size", 0], "1 or more"),
        (["--threshold", 0], "above 0"),
        (["--threshold", "x"], "must be a number"),
        (["--distinct", "--threshold", 1], "only `wecp fit`"),
        (["--distinct", "--cover", "--tolerance", 1], "--tolerance does not go with"),
        (["--distinct", "--cover", "--certain"], "--certain takes neither"),
        (["--duplicates", "sum"], "--duplicates does not go with ranges"),
        (["--cover", "--backend", "edgewise", "--solver", "mine"], "takes neither ranges"),
    ],
)
def test_refusals(cli, faulty, graph, flags, message):
    code, _, err = cli("solve", graph, *flags)
    assert (code, message in err) == (2, True), err


def test_sizes_that_cannot_hold(cli, graph):
    for flags in ["--min-size", 3], ["--max-size", 1]:
        assert cli("solve", graph, *flags).code == 3


def test_a_subclass_of_a_built_in_backend_gets_no_ranges():
    class Mine(Sat):
        pass

    with pytest.raises(wecp.InputError, match="takes neither ranges"):
        wecp.solve([("a", "b", "1..2")], backend=Mine)


def test_saved_files_of_format_3_open(cli):
    shutil.copytree(ROOT / "tests" / "saved" / "format-3", "saved")
    for name in "counting", "lp", "induced", "congruence":
        flags = Path(f"saved/{name}.flags").read_text().split()
        assert (
            cli("verify", f"saved/{name}.txt", f"saved/{name}.json", "--strict", *flags).code == 0
        )
    assert "fewer than 7" in cli("verify", "saved/counting.txt", "saved/proof", "--max-size", 3).out
    ran = cli("decode", "saved/counting.txt", "saved/encoded.cnf", "saved/cnf.out", "--max-size", 3)
    assert ran.code == 0
    assert cli("solve", "saved/kernel.txt").code == 0
