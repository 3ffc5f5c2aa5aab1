"""`--backend external`, with real solvers of all four kinds and with faulty ones."""

import shlex
import sys
from itertools import islice
from types import SimpleNamespace

import brute_ranges
import networkx as nx
import numpy as np
import pytest
from brute import solved
from pysat.formula import CNF

import wecp
from wecp import generate
from wecp.backends.external.backend import External, Optimiser
from wecp.backends.external.commands import SAT_SOLVERS, command_of
from wecp.checker.drat import check_drat
from wecp.formats.solvers.output import Output, SolverKind, SolverVerdict
from wecp.runtime.options import Options


@pytest.mark.slow
@pytest.mark.parametrize("solver", SAT_SOLVERS)
def test_external_solvers_against_brute_force(need, solver):
    need(solver)
    for instance, best in solved(30):
        assert wecp.solve(instance, backend="external", solver=solver).size == best


def fake_solver(code):
    return f"{shlex.join([sys.executable, '-c', code])} {{cnf}}"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import os; print('last words', flush=True); os.abort()", "(?s)was killed.*last words"),
        ("print('rubbish')", "(?s)printed no answer.*rubbish"),
        ("print('s SATISFIABLE\\nv -1 0'); exit(10)", "false model"),
        ("print('s SATISFIABLE\\nv one'); exit(10)", "rubbish"),
        ("print('s UNSATISFIABLE'); exit(1)", "code 1 but said unsat"),
        ("exit(20)", "code 20 and no answer"),
    ],
)
def test_a_solver_that_misbehaves(code, message):
    with pytest.raises(wecp.SolverError, match=message):
        wecp.solve(nx.path_graph(3), 2, backend="external", solver=fake_solver(code))


@pytest.mark.parametrize(
    "code", ["print('s UNKNOWN')", "print('c tired')", "print('s INDETERMINATE'); exit(15)"]
)
def test_a_solver_that_gives_up(code):
    assert (
        wecp.solve(nx.path_graph(3), 2, backend="external", solver=fake_solver(code)).status
        == "unknown"
    )


def test_a_missing_solver(cli, davis):
    code, _, err = cli("solve", davis, "--backend", "external", "--solver", "no-such-solver {cnf}")
    assert code == 2
    assert "no-such-solver is not installed" in err


@pytest.mark.parametrize("solver", [None, "cadical", "picosat", "kissat", "glucose"])
@pytest.mark.parametrize(("k", "trusting"), [(5, True), (4, False), (1, True)])
def test_proofs(need, tmp_path, solver, k, trusting):
    if solver:
        need(solver)
    settings = {} if trusting else {"kernel": "none", "symmetry": False}
    backend = "external" if solver else "sat"
    result = wecp.solve(
        generate.plane_graph(2), k, backend=backend, solver=solver, proof=tmp_path, **settings
    )
    assert result.infeasible
    clauses = CNF(from_file=str(tmp_path / f"k{k}.cnf")).clauses
    formula = np.array([literal for clause in clauses for literal in (*clause, 0)])
    proof = (tmp_path / f"k{k}.drat").read_bytes()
    check_drat(formula, proof)
    if not trusting:
        lines = proof.splitlines(keepends=True)
        with pytest.raises(wecp.VerificationError):
            check_drat(formula, b"".join(lines[: len(lines) // 10] + lines[-1:]))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["assignment", "cliques"])
@pytest.mark.parametrize("solver", ["cadical", "clasp", "rc2.py", "cbc", "glpsol"])
def test_each_model_on_each_kind_of_solver_against_brute_force(need, solver, model):
    need(solver)
    settings = {"backend": "external", "solver": solver, "model": model, "threads": 1}
    rounds = 6 if solver == "rc2.py" else 15  # each of its runs starts Python
    for instance, best in solved(rounds):
        result = wecp.solve(instance, **settings)
        assert (result.size, result.status) == (best, "infeasible" if best is None else "optimal")
    for case, best in brute_ranges.solved(rounds):
        result = wecp.solve(case.matrix, **case.terms, **settings)
        assert (result.size, result.status) == (best, "infeasible" if best is None else "optimal")


STOPPED_OPTIMISER = """
import signal, subprocess, sys, time
lines = subprocess.run(["clasp", sys.argv[1]], capture_output=True, text=True).stdout.splitlines()
def hand_in(*_):
    print("s SATISFIABLE", *(line for line in lines if line.startswith("v ")), sep="\\n")
    sys.exit(10)
for number in signal.SIGINT, signal.SIGTERM:
    signal.signal(number, hand_in)
time.sleep(600)
"""


@pytest.mark.slow
def test_an_optimiser_that_is_stopped_gives_its_best_solution(need):
    need("clasp")
    solver = f"{shlex.join([sys.executable, '-c', STOPPED_OPTIMISER])} {{opb}}"
    result = wecp.solve(nx.complete_graph(4), backend="external", solver=solver, time_limit=4)
    assert result.size == 1


def renamed_cbc(tmp_path):
    """CBC, with its refutation in the words of a solver that was never tested."""
    script = tmp_path / "untested.py"
    script.write_text(
        "import pathlib, subprocess, sys\n"
        "subprocess.run(['cbc', sys.argv[1], 'solve', 'solu', sys.argv[2]])\n"
        "if 'nfeasible' in (answer := pathlib.Path(sys.argv[2])).read_text():\n"
        "    answer.write_text('solution status: infeasible\\nno solution available\\n')\n"
    )
    return f"{shlex.join([sys.executable, str(script)])} {{lp}} {{model}}"


def test_the_optimum_of_an_ilp_solver_is_no_bound_whatever_its_words(monkeypatch):
    """The solver returns the three edges of a triangle, in the words of a MaxSAT solver."""
    said = Output(SolverKind.MAXSAT, SolverVerdict.OPTIMAL)
    edges = {(0, 1): 1, (0, 2): 1, (1, 2): 1}
    monkeypatch.setattr(Optimiser, "_run", lambda *_, **__: SimpleNamespace(output=lambda: said))
    monkeypatch.setattr(Optimiser, "_solution", lambda *_: edges)
    search = External().open_search(
        wecp.read(nx.complete_graph(3)), Options(solver="sh {lp} {model}")
    )
    assert list(islice(search.narrow(1, 4), 2)) == [edges, edges]


def test_an_untested_solver_is_believed_only_when_asked(need, tmp_path):
    need("cbc")
    settings = {"backend": "external", "solver": renamed_cbc(tmp_path), "kernel": "none"}
    graph = nx.complement(nx.path_graph(7))
    fewer = wecp.solve(graph).size - 1
    doubted = wecp.solve(graph, fewer, **settings)
    assert doubted.status == "unknown"
    assert "trust" in " ".join(doubted.notes)
    trusted = wecp.solve(graph, fewer, trust_solver=True, **settings)
    assert trusted.status == "infeasible"
    assert "SCIP" in trusted.reason


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        ("cadical", ["--seed=3", "{cnf}"]),
        ("minisat", ["-seed=3", "{cnf}", "{model}"]),
        ("cbc", ["-seed", "3", "{lp}", "solve", "solu", "{model}"]),
        ("sh script {opb}", ["script", "{opb}", "--seed=3"]),
    ],
)
def test_an_option_is_spelled_as_its_solver_has_it(need, solver, words):
    need(solver.split()[0])
    assert command_of(Options(solver=solver, option=(("seed", "3"),))).words[1:] == words


def test_scip_takes_the_path_of_an_option_as_menus(tmp_path):
    (scip := tmp_path / "scip").touch(0o755)
    command = command_of(Options(solver=str(scip), option=(("limits/nodes", "9"),)))
    assert command.words[1:3] == ["-c", "set limits nodes 9"]


@pytest.mark.parametrize(
    ("settings", "status"),
    [
        ({"backend": "sat", "option": {"phase": False}}, "infeasible"),
        ({"backend": "ilp", "option": {"presolve": "off"}}, "infeasible"),
        ({"backend": "external", "solver": "picosat", "option": {"l": 0}}, "unknown"),
    ],
)
def test_an_option_reaches_its_solver(need, settings, status):
    need("picosat")
    assert wecp.solve(generate.plane_graph(2), 5, symmetry=False, **settings).status == status


@pytest.mark.parametrize("backend", ["sat", "ilp"])
def test_an_option_that_a_solver_cannot_take(backend):
    with pytest.raises(wecp.InputError, match="no_such"):
        wecp.solve(nx.path_graph(3), backend=backend, option={"no_such": "thing"})
