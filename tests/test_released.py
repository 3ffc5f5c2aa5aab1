"""What a program written against a release relies on. The files were made by that release."""

import gzip
import inspect
import json
import pickle
import re
from fractions import Fraction

import pytest
from conftest import ROOT

import wecp
import wecp.errors

SAVED = ROOT / "tests" / "saved" / "format-1"
INTERFACE = json.loads((SAVED / "interface.json").read_text())


def test_the_public_names():
    """A released name is a promise, so this list may only grow, and only on purpose."""
    assert " ".join(name for name in wecp.__all__ if hasattr(wecp, name)) == (
        "Backend Clique Fit GaveUp InputError Instance Result SolverError Status "
        "VerificationError WecpError compare count decode encode fit from_sets generate kernel "
        "load read solutions solve solve_many verify"
    )


@pytest.mark.parametrize("name", INTERFACE["parameters"])
def test_calls_keep_their_meaning(name):
    now = inspect.signature(getattr(wecp, name)).parameters
    for place, (parameter, kind, default) in enumerate(INTERFACE["parameters"][name]):
        assert (now[parameter].kind.name, repr(now[parameter].default)) == (kind, default)
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == parameter


@pytest.mark.parametrize("name", INTERFACE["attributes"])
def test_classes_keep_their_attributes(name):
    assert set(INTERFACE["attributes"][name]) <= set(dir(getattr(wecp, name)))


@pytest.mark.parametrize("name", INTERFACE["errors"])
def test_errors_keep_their_place_and_bases(name):
    error = getattr(wecp.errors, name)
    assert error is getattr(wecp, name)
    assert set(INTERFACE["errors"][name]) <= {base.__name__ for base in error.__mro__}


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_commands_keep_their_flags(cli, command):
    shown = re.findall(r"--?[\w-]+", cli(*command.split(), "--help").out)
    assert set(INTERFACE["flags"][command]) <= set(shown)


def test_pickles_open():
    graph, result, decimal, weighted = pickle.loads((SAVED / "objects.pickle").read_bytes())
    assert (result.status, result.size) == (wecp.Status.OPTIMAL, wecp.solve(graph).size)
    assert wecp.verify(graph, result.cliques) == result.matrix().shape[1]
    assert result.certificate["labels"] == list(graph.labels)
    assert weighted.cliques == wecp.solve(decimal).cliques
    assert weighted.cliques[0] == wecp.Clique(("a", "b", "c"), Fraction(1, 10))


def test_the_pickle_of_a_large_numbered_graph_opens():
    graph = pickle.loads(gzip.decompress((SAVED / "numbered.pickle.gz").read_bytes()))
    assert wecp.solve(graph).cliques == [(("1", "100001"), 1)]


def test_a_plug_in_backend(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tests" / "plugin")
    path = [[0, 2, 0], [2, 0, 1], [0, 1, 0]]
    result = wecp.solve(path, backend="edgewise", solver="mine", seed=7, threads=3)
    assert (result.status, result.size) == ("optimal", 3)
    assert wecp.solve(path, 1, backend="edgewise", solver="mine", distinct=True).infeasible
    with pytest.raises(wecp.InputError, match="only mine"):
        wecp.solve(path, backend="edgewise")
