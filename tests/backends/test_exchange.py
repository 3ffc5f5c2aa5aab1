"""encode, decode, external solvers and proofs, with real solvers."""

import shlex
import subprocess
import sys
from pathlib import Path

import highspy
import networkx as nx
import numpy as np
import pytest
from brute import solved
from conftest import ROOT
from pysat.formula import CNF
from pysat.solvers import Solver

import wecp
from wecp import generate
from wecp.backends.external.backend import KNOWN
from wecp.bounds.linear import belief
from wecp.checker.drat import check_drat
from wecp.formats.graphs.writer import edge_list_lines

REFERENCE = ROOT / "encodings" / "reference"


def with_pysat(encoded):
    with Solver(bootstrap_with=CNF(from_file=encoded)) as solver:
        found = solver.solve()
        model = " ".join(map(str, solver.get_model() or ()))
    Path("model").write_text(f"s SATISFIABLE\nv {model} 0\n" if found else "s UNSATISFIABLE\n")


def with_highs(encoded, style=0):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # as wecp has it: HiGHS fails if that changes in a process
    assert highs.readModel(encoded).name != "kError"
    highs.run()
    highs.writeSolution("model", style)


def with_cbc(encoded):
    subprocess.run(["cbc", encoded, "solve", "solution", "model"], capture_output=True, check=True)


def with_opb_as_lp(encoded):
    """OPB's rows are also LP's, so HiGHS can stand in for a pseudo-Boolean solver."""
    header, *lines = Path(encoded).read_text().splitlines()
    rows = [line.removesuffix(";") for line in lines if not line.startswith("*")]
    variables, constraints, equations, bits = map(int, header.split()[2::2])
    assert (constraints, equations) == (len(rows), sum(" = " in row for row in rows))
    sums = (sum(abs(int(word)) for word in row.split() if word[0] not in "x>=") for row in rows)
    assert bits == max(sums).bit_length()
    names = " ".join(f"x{i + 1}" for i in range(variables))
    Path("opb.lp").write_text("\n".join(["Minimize", "Subject To", *rows, "Binary", names, "End"]))
    with_highs("opb.lp")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("encoded", "flags", "solve"),
    [
        ("out.cnf", [], with_pysat),
        ("out.lp", [], with_highs),
        ("out.lp", [], lambda encoded: with_highs(encoded, style=1)),
        ("out.mps", ["--model", "assignment"], with_highs),
        ("out.lp", ["--model", "assignment"], with_cbc),
        ("out.mps", [], with_cbc),
        ("out.opb", [], with_opb_as_lp),
    ],
)
def test_there_and_back_against_brute_force(cli, need, encoded, flags, solve):
    if solve is with_cbc:
        need("cbc")
    for instance, best in solved(30):
        Path("graph.txt").write_text("".join(edge_list_lines(instance)))
        for k in {best or 0, max((best or 3) - 1, 0)}:
            assert cli("encode", "graph.txt", "-k", k, "-o", encoded, *flags).code == 0
            solve(encoded)
            ran = cli("decode", "graph.txt", encoded, "model")
            assert ran.code == (3 if best is None or k < best else 0), ran


@pytest.mark.parametrize(
    "name", ["formula.cnf", "assignment.lp", "assignment.opb", "cliques.lp", "cliques.mps"]
)
def test_the_reference_files(cli, need, name):
    flags = [] if name.endswith(".cnf") else ["--model", name.partition(".")[0]]
    cli("encode", REFERENCE / "graph.txt", "-k", 4, "-o", name, *flags)
    assert Path(name).read_bytes() == (REFERENCE / name).read_bytes()
    if name.endswith(".cnf"):
        need("cadical")
        Path("model").write_bytes(
            subprocess.run(["cadical", name], capture_output=True, check=False).stdout
        )
    elif name.endswith(".opb"):
        with_opb_as_lp(name)
    else:
        need("cbc")
        with_cbc(name)
    assert cli("decode", REFERENCE / "graph.txt", name, "model").out.startswith(
        "feasible: 4 cliques"
    )


def test_decoding_knows_its_graph(cli):
    rows = ['"x\np cnf 1 1",é,2', "é,\\*,1"]
    for name, lines in {"graph é.csv": rows, "same.csv": rows[::-1], "other.csv": rows[:1]}.items():
        Path(name).write_text("\n".join(["source,target,weight", *lines]))
    cli("encode", "graph é.csv", "-k", 3, "-o", "out.cnf")
    assert Path("out.cnf").read_bytes().isascii()
    with_pysat("out.cnf")
    assert cli("decode", "same.csv", "out.cnf", "model").code == 0
    code, _, err = cli("decode", "other.csv", "out.cnf", "model")
    assert code == 2
    assert "it encodes the graph graph é.csv, and other.csv is a different one" in err


@pytest.mark.parametrize(
    ("output", "code"),
    [
        ("s UNKNOWN\n", 4),
        ("s SATISFIABLE\nv 1 0\n", 1),
        ("s SATISFIABLE\n", 2),
        ("hello\n", 2),
        ("", 2),
    ],
)
def test_output_that_is_no_solution(cli, davis, output, code):
    cli("encode", davis, "-k", 14, "-o", "out.cnf")
    Path("model").write_text(output)
    assert cli("decode", davis, "out.cnf", "model").code == code


@pytest.mark.parametrize(
    ("solver", "output"),
    [
        (belief.HIGHS, "Model status\nInfeasible\n"),
        (belief.CBC, "Infeasible - objective value 0.00000000\n"),
    ],
)
@pytest.mark.parametrize(
    ("encoded", "model", "limit"),
    [
        ("out.lp", "cliques", "counted_cliques"),
        ("out.mps", "assignment", "counted_assignment"),
        ("out.opb", "assignment", "counted_assignment"),
    ],
)
def test_a_refutation_is_believed_within_its_solvers_range(
    cli, monkeypatch, solver, output, encoded, model, limit
):
    monkeypatch.setitem(belief.LIMITS, solver, belief.LIMITS[solver]._replace(**{limit: 5}))
    Path("model").write_text(output)
    for weight, code in (5, 3), (6, 4):
        Path("graph.txt").write_text(f"a b {weight}\nb c 1\n")
        cli("encode", "graph.txt", "-k", weight + 1, "-o", encoded, "--model", model)
        ran = cli("decode", "graph.txt", encoded, "model")
        assert ran.code == code
        assert (f"for {solver} to prove anything" in ran.err) == (code == 4)


@pytest.mark.parametrize(("encoded", "code"), [("out.cnf", 3), ("out.opb", 3), ("out.lp", 4)])
def test_a_nameless_solver_refutes_only_formulas(cli, encoded, code):
    Path("graph.txt").write_text("a b\nb c\n")
    Path("model").write_text("s UNSATISFIABLE\n")
    cli("encode", "graph.txt", "-k", 1, "-o", encoded)
    assert cli("decode", "graph.txt", encoded, "model").code == code


@pytest.mark.slow
@pytest.mark.parametrize("solver", KNOWN)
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
    proof = (tmp_path / f"k{k}.drat").read_text()
    check_drat(formula, proof)
    if not trusting:
        lines = proof.splitlines(keepends=True)
        with pytest.raises(wecp.VerificationError):
            check_drat(formula, "".join(lines[: len(lines) // 10] + lines[-1:]))
