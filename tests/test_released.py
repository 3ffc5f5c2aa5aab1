"""What a program written against a release relies on. The files were made by that release."""

import gzip
import inspect
import json
import pickle
import re
import shutil
from fractions import Fraction
from operator import attrgetter
from pathlib import Path

import pytest
from conftest import ROOT

import wecp
import wecp.errors

SAVED = ROOT / "tests" / "saved"
RELEASES = {
    release: json.loads((SAVED / release / "interface.json").read_text())
    for release in ("format-1", "format-2", "format-3")
}


def each_released(kind):
    """Runs a test on each name of this kind in each release, with what that release promised."""
    cases = [
        pytest.param(name, promised, id=f"{release}-{name}")
        for release, interface in RELEASES.items()
        for name, promised in interface[kind].items()
    ]
    return pytest.mark.parametrize(("name", "promised"), cases)


def pickled(release):
    return pickle.loads((SAVED / release / "objects.pickle").read_bytes())


def test_the_public_names():
    """A released name is a promise, so this list may only grow, and only on purpose."""
    assert " ".join(name for name in wecp.__all__ if hasattr(wecp, name)) == (
        "Backend Benchmark Clique Fit GaveUp InputError Instance Report Result Search SolverError "
        "Spent Status VerificationError WecpError bench compare count crosscheck decode encode "
        "fit from_sets generate kernel load read solutions solve solve_many verify"
    )


@each_released("parameters")
def test_calls_keep_their_meaning(name, promised):
    now = inspect.signature(attrgetter(name)(wecp)).parameters
    for place, (parameter, kind, default) in enumerate(promised):
        assert now[parameter].kind.name == kind
        assert default in (repr(now[parameter].default), repr(inspect.Parameter.empty))
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == parameter


@each_released("attributes")
def test_classes_keep_their_attributes(name, promised):
    assert set(promised) <= set(dir(getattr(wecp, name)))


@each_released("errors")
def test_errors_keep_their_place_and_bases(name, promised):
    error = getattr(wecp.errors, name)
    assert error is getattr(wecp, name)
    assert set(promised) <= {base.__name__ for base in error.__mro__}


@each_released("flags")
def test_commands_keep_their_flags(cli, name, promised):
    shown = re.findall(r"--?[\w-]+", cli(*name.split(), "--help").out)
    assert set(promised) <= set(shown)


@pytest.mark.parametrize("release", ["format-2", "format-3"])
def test_pickled_answers_open(release):
    saved = pickled(release)
    graph, result, fit = saved["graph"], saved["result"], saved["fit"]
    assert (type(result), type(fit)) == (wecp.Result, wecp.Fit)
    assert result.status is saved["status"] is wecp.Status.OPTIMAL
    assert wecp.verify(graph, result) == len(result.to_frame()) == 4
    assert result.certainty.count("certain") == len(result.alternatives) == 1
    assert saved["infeasible"].to_dict()["status"] == "infeasible"
    assert wecp.verify(SAVED / "format-2" / "noisy.txt", fit) == fit.size
    assert sorted(saved["solutions"]) == sorted(wecp.solutions(graph))
    assert isinstance(saved["error"], wecp.InputError)


def test_pickled_ranges_and_classes_open():
    saved = pickled("format-3")
    assert wecp.verify(saved["ranged"], saved["ranged_result"]) == 2
    assert wecp.solve(saved["kernel"], cover=True).size == 3
    assert saved["members"] == list(saved["result"])
    assert [solution.automorphisms for solution in saved["classes"]] == [2, 2]


def test_the_first_pickles_open():
    graph, result, decimal, weighted = pickled("format-1")
    assert (result.status, result.size) == (wecp.Status.OPTIMAL, wecp.solve(graph).size)
    assert wecp.verify(graph, result.cliques) == result.matrix().shape[1]
    assert result.certificate["labels"] == list(graph.labels)
    assert weighted.cliques == wecp.solve(decimal).cliques
    assert weighted.cliques[0] == wecp.Clique(("a", "b", "c"), Fraction(1, 10))


def test_the_pickle_of_a_large_numbered_graph_opens():
    graph = pickle.loads(gzip.decompress((SAVED / "format-1" / "numbered.pickle.gz").read_bytes()))
    assert wecp.solve(graph).cliques == [(("1", "100001"), 1)]


def test_a_plug_in_backend(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tests" / "plugin")
    path = [[0, 2, 0], [2, 0, 1], [0, 1, 0]]
    result = wecp.solve(path, backend="edgewise", solver="mine", seed=7, threads=3)
    assert (result.status, result.size) == ("optimal", 3)
    assert wecp.solve(path, 1, backend="edgewise", solver="mine", distinct=True).infeasible
    with pytest.raises(wecp.InputError, match="only mine"):
        wecp.solve(path, backend="edgewise")


def test_a_kernel_of_format_4_brings_its_terms():
    result = wecp.solve(SAVED / "format-4" / "kernel.txt")
    assert (result.size, result.terms) == (4, {"cover": True, "max_size": 2})


def test_encodings_and_proofs_of_format_4(cli):
    folder = SAVED / "format-4"
    graph = folder / "plane.txt"
    fewest = cli("decode", graph, folder / "fewest.opb", folder / "opb.out")
    assert fewest.out.startswith("optimal: 6 cliques")
    assert (
        "proven" in cli("decode", graph, folder / "tuned.cnf", "--proof", folder / "tuned.drat").out
    )
    assert cli("verify", graph, folder / "proof").out.startswith(
        "proven: no solution has fewer than 6"
    )


def test_a_certificate_of_format_4(cli):
    graph, saved = SAVED / "format-4" / "floors.txt", SAVED / "format-4" / "floors.json"
    assert json.loads(saved.read_text())["format"] == 4
    assert cli("verify", graph, saved, "--max-size", 7, "--strict").code == 0


def test_a_benchmark_goes_on_from_its_saved_runs(cli):
    for name in "plane.txt", "runs.jsonl":
        shutil.copy(SAVED / "format-4" / name, name)
    saved = Path("runs.jsonl").read_text()
    assert cli("bench", "plane.txt", "--run", "fpt", "-o", "runs.jsonl").code == 0
    assert Path("runs.jsonl").read_text() == saved
