"""encode and decode, with real solvers between them."""

import json
import re
import subprocess
from pathlib import Path

import brute_ranges
import highspy
import pytest
from brute import solved
from conftest import ROOT
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

from wecp.bounds.linear import belief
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


def with_rc2(encoded):
    with RC2(WCNF(from_file=encoded)) as solver:
        model = solver.compute()
        literals = " ".join(map(str, model or ()))
        found = f"s OPTIMUM FOUND\no {solver.cost}\nv {literals}\n"
    Path("model").write_text("s UNSATISFIABLE\n" if model is None else found)


def with_clasp(encoded):
    """clasp refuses the second half of the header."""
    text = re.sub(r" #equal.*", "", Path(encoded).read_text(), count=1)
    ran = subprocess.run(["clasp"], input=text, capture_output=True, text=True, check=False)
    Path("model").write_text(ran.stdout)


def with_glpk(encoded, style="-w"):
    kind = "--lp" if encoded.endswith(".lp") else "--freemps"
    subprocess.run(["glpsol", kind, encoded, style, "model"], capture_output=True, check=True)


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
        ("out.cnf", ["--tuned"], with_pysat),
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


SOLVERS = {
    "cnf": with_pysat,
    "wcnf": with_rc2,
    "opb": with_clasp,
    "lp": with_glpk,
    "mps": with_highs,
}


@pytest.mark.slow
@pytest.mark.parametrize("model", ["assignment", "cliques"])
@pytest.mark.parametrize("format", SOLVERS)
def test_each_model_in_each_format_against_brute_force(cli, need, format, model):
    """With ranges and sizes; at the optimum, one below it, and with the objective."""
    need("clasp")
    need("glpsol")
    encoded = f"out.{format}"
    for case, best in brute_ranges.solved(24):
        Path("graph.txt").write_text("".join(" ".join(row) + "\n" for row in case.matrix))
        flags = ["--format", "matrix"]
        for name, value in case.terms.items():
            flags += ["--cover"] if name == "cover" else [f"--{name.replace('_', '-')}", value]
        questions = {best or 0, max((best or 3) - 1, 0), *([] if format == "cnf" else [None])}
        for k in questions:
            bound = [] if k is None else ["-k", k]
            ran = cli("encode", "graph.txt", *flags, *bound, "--model", model, "-o", encoded)
            assert ran.code == 0, ran
            SOLVERS[format](encoded)
            ran = cli("decode", "graph.txt", encoded, "model", *flags, "--json")
            assert ran.code == (3 if best is None or (k is not None and k < best) else 0), ran
            if k is None and best is not None:
                answer = json.loads(ran.out)
                assert (answer["status"], answer["size"]) == ("optimal", best)


@pytest.mark.parametrize(
    "name", sorted(path.name for path in REFERENCE.iterdir() if path.name != "graph.txt")
)
def test_the_reference_files(cli, need, name):
    flags = [] if name.startswith("formula") else ["--model", name.partition(".")[0]]
    cli("encode", REFERENCE / "graph.txt", "-k", 4, "-o", name, *flags)
    assert Path(name).read_bytes() == (REFERENCE / name).read_bytes()
    if name.endswith(".cnf"):
        need("cadical")
        Path("model").write_bytes(
            subprocess.run(["cadical", name], capture_output=True, check=False).stdout
        )
    elif name.endswith(".wcnf"):
        with_rc2(name)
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


@pytest.mark.parametrize(("encoded", "code"), [("out.cnf", 3), ("out.opb", 3), ("out.lp", 2)])
def test_a_nameless_solver_refutes_only_formulas(cli, encoded, code):
    Path("graph.txt").write_text("a b\nb c\n")
    Path("model").write_text("s UNSATISFIABLE\n")
    cli("encode", "graph.txt", "-k", 1, "-o", encoded)
    assert cli("decode", "graph.txt", encoded, "model").code == code
