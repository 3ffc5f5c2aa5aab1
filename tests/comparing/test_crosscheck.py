import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest

import wecp
from wecp.auto.methods import METHODS
from wecp.backends.sat.backend import Sat
from wecp.comparing.cases import planted_cases, tiny_cases
from wecp.formats.writing.versions import fingerprint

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
    code, out, _ = cli(
        "crosscheck", "--random", 16, "--seed", 1, "--sizes", "tiny", "--json", *flags
    )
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


def test_configurations_are_compared_and_tallied(cli, graph):
    runs = "sat --cardinality totalizer", "ilp --model assignment --no-symmetry", "sat:glucose42"
    flags = [word for run in runs for word in ("--run", run)]
    code, out, _ = cli(
        "crosscheck", graph, "--backends", "fpt", *flags, "--json", "--junit", "j.xml"
    )
    rows = json.loads(out)["configurations"]
    assert code == 0
    assert [(row["name"], row["answered"]) for row in rows] == [(n, 1) for n in ("fpt", *runs)]
    test = ElementTree.parse("j.xml").find("testcase[@name='sat:glucose42']")
    assert test.find("*/property[@name='answered']").get("value") == "1"


def test_a_configurations_flags_reach_its_backend(cli, graph):
    class Picky(wecp.Backend):
        reads = ("cardinality",)

        def decide(self, instance, k, options):
            raise wecp.GaveUp(f"{options.cardinality} {options.symmetry} {options.seed}")

    given = {"backend": Picky, "cardinality": "totalizer", "symmetry": False, "seed": 7}
    ((name, result),) = wecp.compare(graph, backends=[given]).items()
    assert name == "Picky --cardinality totalizer --no-symmetry --seed 7"
    assert result.notes == ("totalizer False 7",)


@pytest.mark.parametrize(
    ("run", "message"),
    [
        ("sat --cover", "unrecognized arguments: --cover"),
        ("fpt --cardinality totalizer", "does not apply"),
        ("sat --solver 'glucose", "No closing quotation"),
        ("", "required: backend"),
    ],
)
def test_a_bad_configuration_fails_first(cli, graph, run, message):
    code, out, err = cli("crosscheck", graph, "--run", run)
    assert (code, out, message in err) == (2, "", True)


class Silent(wecp.Backend):
    def decide(self, instance, k, options):
        raise wecp.GaveUp


class Shy(wecp.Backend):
    def decide(self, instance, k, options):
        if k > 2:
            raise wecp.GaveUp
        return Sat().decide(instance, k, options)


def test_one_that_answers_nothing_fails_on_random_questions_and_is_warned_of_on_files(graph):
    report = wecp.crosscheck(random=8, sizes="tiny", backends=["fpt", "sat", Silent])
    assert report.verdict == "inconclusive"
    assert "Silent answered none" in str(report)
    assert ElementTree.fromstring(report.to_junit()).get("failures") == "1"
    report = wecp.crosscheck([graph], backends=["fpt", "sat", Silent])
    assert (report.passed, report.warnings) == (True, ["Silent answered no question"])


@pytest.mark.parametrize("require", [False, True])
def test_one_that_misses_a_question_fails_only_if_all_are_required(require):
    report = wecp.crosscheck(random=8, sizes="tiny", backends=["fpt", "sat", Shy], require=require)
    assert report.passed != require


def test_one_that_only_times_out_is_soon_asked_no_more(faulty):
    report = wecp.crosscheck(random=8, sizes="tiny", backends=["hang"], time_limit=0)
    assert report.to_dict()["configurations"][0]["timed_out"] == 3
    assert not report.passed


def test_the_same_seed_gives_the_same_questions():
    def drawn(seed):
        cases = [*tiny_cases(10, seed, False, ranges=0.5), *planted_cases(100, seed)]
        return [(fingerprint(case.instance), case.k, case.settings) for case in cases]

    assert drawn(1) == drawn(1) != drawn(2)
    assert {len(settings) for _, _, settings in drawn(1)} == {0, 1, 2}


@pytest.mark.slow
def test_planted_questions_are_hard_or_large():
    conflicts, variables = [], []
    for case in planted_cases(100, 1):
        result = wecp.solve(
            case.instance, case.k, backend="sat", stats=True, threads=1, **case.settings
        )
        conflicts.append(sum(question["conflicts"] for question in result.questions))
        variables += [question["variables"] for question in result.questions]
    assert any(10**4 < count < 10**5 for count in conflicts)
    assert max(variables) > 10**5
