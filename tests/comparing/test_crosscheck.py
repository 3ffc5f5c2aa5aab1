import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest

import wecp
from wecp.auto.methods import METHODS

GRAPH = "a b 3\nb c 1\na c 1\nc d 1\nd e 2\ne f 1\nd f 1\n"


@pytest.fixture
def graph(cli):
    Path("graph.txt").write_text(GRAPH)
    return "graph.txt"


def test_agreement(cli, graph):
    code, out, _ = cli("crosscheck", graph)
    assert code == 0
    assert [line.split()[:3] for line in out.splitlines()[2:5]] == [
        [b, "optimal", "6"] for b in ("fpt", "sat", "ilp")
    ]
    assert cli("crosscheck", graph, "-k", 5).code == 0


@pytest.mark.slow
@pytest.mark.parametrize("flags", [["--backends", "auto,fpt,sat:glucose42,ilp"], ["--distinct"]])
def test_random_instances(cli, flags):
    code, out, _ = cli("crosscheck", "--random", 16, "--seed", 1, "--json", *flags)
    statuses = {run["status"] for case in json.loads(out)["cases"] for run in case["runs"]}
    assert code == 0
    assert {"feasible", "infeasible"} <= statuses


@pytest.mark.parametrize(
    ("backend", "message"),
    [
        ("false-yes", "gave a false solution"),
        ("false-no", "says infeasible, but sat has"),
        ("crash", "the worker died"),
    ],
)
def test_a_faulty_backend_is_named(cli, faulty, graph, backend, message, monkeypatch):
    monkeypatch.setattr("wecp.comparing.shrink.SECONDS", 0)
    code, out, _ = cli(
        "crosscheck", graph, "-k", 6, "--backends", f"sat,{backend}", "--junit", "report.xml"
    )
    assert code == 1
    assert message in out
    assert f"disagree: {backend} at fault" in out
    assert backend in ElementTree.parse("report.xml").find("testcase/failure").get("message")


def test_a_disagreement_is_shrunk_and_repeats(cli, faulty, graph):
    command = shlex.split(
        cli("crosscheck", graph, "--backends", "sat,false-no").err.splitlines()[-1]
    )
    assert (wecp.read(command[2]).n, wecp.read(command[2]).m) == (2, 1)
    assert cli(*command[1:]).code == 1


@pytest.mark.slow
@pytest.mark.parametrize(("others", "code"), [("sat", 4), ("sat,sat:glucose42", 0)])
def test_a_hang_is_no_answer(cli, faulty, graph, others, code):
    ran = cli("crosscheck", graph, "--backends", f"{others},hang", "--time-limit", 3)
    assert ran.code == code
    assert ["hang", "time-out"] in [line.split()[:2] for line in ran.out.splitlines()]


def test_a_worker_killed_for_memory_is_no_refutation(cli, faulty, graph):
    code, out, err = cli("solve", graph, "-k", 6, "--backend", "starved")
    assert (code, out) == (1, "")
    assert "lack of memory" in err


def test_a_missing_backend_fails_first(cli, graph):
    assert cli("crosscheck", graph, "--backends", "sat,external:no-such-solver")[:2] == (2, "")


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--count"]])
def test_a_crash_that_auto_survives_is_a_failure(cli, davis, monkeypatch, flags):
    monkeypatch.delenv("WECP_STRICT")
    broken = METHODS[1]._replace(name="broken", run=int)
    monkeypatch.setattr("wecp.auto.portfolio.METHODS", (broken, *METHODS[1:]))
    monkeypatch.setattr("wecp.comparing.shrink.SECONDS", 0)
    code, _, err = cli("solve", davis)
    assert (code, "note: broken: the worker crashed" in err) == (0, True)
    code, out, _ = cli("crosscheck", davis, "--backends", "auto,fpt", *flags)
    assert (code, "disagree: auto at fault" in out) == (1, True)
