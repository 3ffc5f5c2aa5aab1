"""Where a library or a system does not do what its name suggests."""

import hashlib
import math
import subprocess
import sys
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from pysat.solvers import SolverNames

import wecp
from wecp import generate
from wecp.backends.ilp import backend as ilp
from wecp.backends.sat import engines
from wecp.bounds.linear import solvers
from wecp.encodings.cardinality import clause_pattern
from wecp.formats.solvers import mip
from wecp.runtime.options import Options


def python(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


@pytest.fixture(params=["local class", "bare objects", "equal texts"])
def network(request):
    """A graph whose labels no worker could send back."""
    local = namedtuple("Local", "number")
    same = type("Same", (), {"__str__": lambda _: "same"})
    make = {
        "local class": local,
        "bare objects": lambda _: object(),
        "equal texts": lambda _: same(),
    }
    return nx.relabel_nodes(nx.octahedral_graph(), make[request.param])


@pytest.mark.parametrize("backend", ["auto", "fpt", "sat", "ilp"])
@pytest.mark.parametrize("kernel", ["fisher", "none"])
def test_labels_that_cannot_be_pickled(network, backend, kernel):
    result = wecp.solve(network, backend=backend, kernel=kernel, certain=True)
    assert wecp.verify(network, result.cliques) == 4
    assert not result.notes
    assert set(result.certainty) == {"avoidable"}
    listed = list(wecp.solutions(network, backend=backend, kernel=kernel))
    assert [wecp.verify(network, cliques) for cliques in listed] == [4, 4]


def test_they_come_back_from_a_batch_a_fit_and_an_executor(network):
    ((_, result),) = wecp.solve_many({"g": network}, certain=True)
    assert wecp.verify(network, result.cliques) == 4
    assert list(result.labels) == list(network)
    assert all(v in network for old, new in result.alternatives for c in old + new for v in c[0])
    assert all(v in network for clique in wecp.fit(network, penalty=0).cliques for v in clique[0])
    with ThreadPoolExecutor(2) as executor:
        assert wecp.verify(network, wecp.solve(network, executor=executor).cliques) == 4


@pytest.mark.slow
def test_numba_without_a_folder_for_its_cache():
    script = """
from numba.core import caching
caching.CacheImpl._locator_classes = []
from wecp.runtime.jit import compiled
print(compiled(eval("lambda x: x + 1"))(1))
"""
    assert python(script).stdout == "2\n"


@pytest.mark.slow
def test_cached_code_follows_a_change_in_another_file(tmp_path):
    (tmp_path / "caller.py").write_text(
        "from callee import Pair, times\nfrom wecp.runtime.jit import compiled\n"
        "@compiled\ndef run(pair): return times(pair.a)\n"
        "print(run(Pair(1, 10)), sum(run.stats.cache_hits.values()))"
    )

    def run(factor=2, sign="+", fields="a b"):
        (tmp_path / "constants.py").write_text(f"FACTOR = {factor}")
        (tmp_path / "callee.py").write_text(
            "import collections\nfrom constants import FACTOR\nfrom wecp.runtime.jit import inner\n"
            f"Pair = collections.namedtuple('Pair', '{fields}')\n"
            f"@inner\ndef times(x): return {sign}FACTOR * x"
        )
        command = [sys.executable, "-B", "-c", "import caller"]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    assert [run(), run()] == [["2", "0"], ["2", "1"]]
    assert [run(factor=3)[0], run(sign="-")[0], run(fields="b a")[0]] == ["3", "-2", "20"]


@pytest.mark.parametrize("engine", engines.known())
def test_each_sat_engine_solves_and_proves_or_says_that_it_cannot(engine, cli):
    cli("generate", "plane", 2, "-o", "g.txt")
    assert cli("solve", "g.txt", "-k", 6, "--backend", "sat", "--solver", engine).code == 0
    ran = cli("solve", "g.txt", "-k", 5, "--backend", "sat", "--solver", engine, "--proof", "p")
    if engine.startswith(("maplesat", "mergesat", "mini", "kissat")):
        assert (ran.code, "proofs; cadical195 does" in ran.err) == (2, True)
    else:
        assert (ran.code, cli("verify", "g.txt", "p").code) == (3, 0)


def test_pythons_own_attributes_are_no_engines(monkeypatch):
    monkeypatch.setattr(SolverNames, "__static_attributes__", (), raising=False)
    assert not any(name.startswith("_") for name in engines.known())


def test_a_solver_from_a_wheel_is_found_off_the_path(tmp_path, monkeypatch, need):
    need("cadical")
    (folder := tmp_path / "sage_wheels" / "bin").mkdir(parents=True)
    (folder / "kissat").write_text('#!/bin/sh\nexec cadical "$@"\n')
    (folder / "kissat").chmod(0o755)
    monkeypatch.syspath_prepend(tmp_path)
    assert wecp.solve(generate.plane_graph(2), backend="external", solver="kissat").size == 6


@pytest.mark.parametrize("model", ["cliques", "assignment"])
def test_glpk_refutes_in_its_presolver(model, need):
    need("glpsol")
    odd = [[1, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 1], [1, 0, 1, 0]]
    settings = {"backend": "ilp", "solver": "glpk", "model": model, "kernel": "none"}
    assert wecp.solve(odd, 6, **settings).status == "infeasible"


def test_a_pretty_file_of_highs_without_values():
    text = (
        "Columns\n    Index Status  Lower  Upper  Primal  Dual  Type     Name\n"
        "        0             0      1                Integer  x1\n"
        "\nModel status: Time limit reached\n"
    )
    assert (mip.read(text).verdict, mip.read(text).values) == ("unknown", {})


@pytest.mark.parametrize(
    "call", ["from wecp.__main__ import run; run()", "import wecp; wecp.solve([[0, 1], [1, 0]])"]
)
def test_windows_is_pointed_to_wsl(call):
    ran = python(f"import os, random, concurrent.futures, numpy; del os.register_at_fork; {call}")
    assert ran.returncode == 1
    assert "WSL" in ran.stderr.splitlines()[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cardinality", "digest"),
    [
        ("seqcounter", "8e350aa9dd3c"),
        ("sortnetwrk", "378ed916703c"),
        ("cardnetwrk", "f753d76f4640"),
        ("totalizer", "84482b0a8955"),
        ("mtotalizer", "6f52cf27e21e"),
        ("kmtotalizer", "136a7b826136"),
    ],
)
def test_pysat_makes_the_clauses_that_saved_proofs_hold(cardinality, digest):
    """If this fails on a new PySAT, its limit in `pyproject.toml` must not be raised."""
    sums = [(n, k) for n in (1, 2, 3, 5, 8, 13, 21, 40) for k in range(n + 1)]
    clauses = [
        [table.tolist() for table in clause_pattern(*each, each[1], cardinality)[1]]
        for each in sums
    ]
    assert hashlib.sha256(repr(clauses).encode()).hexdigest().startswith(digest)


def test_scip_goes_by_its_short_name(monkeypatch):
    monkeypatch.setattr(solvers, "pulp_solvers", lambda: ["HiGHS", "SCIP_PY"])
    assert solvers.solver_named("scip") == "SCIP_PY"


def test_cpsat_keeps_to_its_threads_and_finds_few_cliques(monkeypatch, davis):
    from ortools.sat.python.cp_model import CpSolver

    solve, seen = CpSolver.solve, set()

    def watched(solver, model):
        seen.add((solver.parameters.num_workers, solver.parameters.max_time_in_seconds))
        return solve(solver, model)

    monkeypatch.setattr(CpSolver, "solve", watched)
    search = ilp.IlpSearch(wecp.read(davis), Options(solver="cpsat", threads=2))
    assert sum(search.ask(14, effort=100).values()) == 14
    assert seen == {(2, math.inf)}


def test_an_option_of_cpsat_overrules_the_threads():
    from wecp.bounds.linear.cpsat import solver_with

    assert solver_with([("num_workers", "8")], threads=2).parameters.num_workers == 8
