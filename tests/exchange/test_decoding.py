"""What `decode` takes from solvers that cannot run here, what it refuses, and its proofs."""

import json
import subprocess
from pathlib import Path

import pytest

from wecp import generate
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.solvers import competition

CPLEX = """<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header objectiveValue="2" solutionStatusString="integer optimal solution"/>
 <variables>
  <variable name="x1" index="0" value="1"/>
  <variable name="x2" index="1" value="0.9999999"/>
 </variables>
</CPLEXSolution>
"""

GUROBI_JSON = json.dumps(
    {
        "SolutionInfo": {"Status": 2, "SolCount": 1},
        "Vars": [{"VarName": "x1", "X": 1}, {"VarName": "x2", "X": "1"}],
    }
)

#: Solution files for the clique model of a path of two edges, and whether each claims the optimum.
SOLUTIONS = {
    "SCIP": (
        "solution status: optimal solution found\nobjective value: 2\n"
        "x1    1 \t(obj:1)\nx2    1 \t(obj:1)\n",
        True,
    ),
    "Gurobi": ("# Solution for model obj\n# Objective value = 2\nx1 1\nx2 1\n", False),
    "Gurobi's JSON": (GUROBI_JSON, True),
    "CPLEX": (CPLEX, True),
}


@pytest.fixture
def decode(cli):
    """Encodes a path of two edges, and decodes this output for it."""
    Path("path.txt").write_text("a b\nb c\n")

    def run(output, encoded="path.lp", *flags, k=None):
        bound = [] if k is None else ["-k", k]
        assert cli("encode", "path.txt", *bound, "--model", "cliques", "-o", encoded).code == 0
        Path("output").write_text(output)
        return cli("decode", "path.txt", encoded, "output", *flags)

    return run


@pytest.mark.parametrize("solver", SOLUTIONS)
def test_a_solution_file(decode, solver):
    text, claims_optimum = SOLUTIONS[solver]
    assert decode(text).out.startswith("feasible: 2 cliques")
    trusted = decode(text, "path.lp", "--trust-solver").out
    assert trusted.startswith("optimal: 2 cliques" if claims_optimum else "feasible: 2 cliques")


@pytest.mark.parametrize("solver", SOLUTIONS)
def test_a_solution_file_that_is_cut_short(decode, solver):
    text = SOLUTIONS[solver][0]
    ran = decode(text[: text.index("x2")])
    assert ran.code == 2
    assert "cut short" in ran.err or "damaged" in ran.err


@pytest.mark.parametrize(
    ("log", "solver"),
    [
        ("solution status: infeasible\nno solution available\n", "SCIP"),
        ("Explored 0 nodes\n\nModel is infeasible\n", "Gurobi"),
        ("MIP - Integer infeasible.\n", "CPLEX"),
    ],
)
def test_an_untested_solver_refutes_only_on_trust(decode, log, solver):
    assert decode(log, k=1).code == 4
    ran = decode(log, "path.lp", "--trust-solver", k=1)
    assert ran.code == 3
    assert solver in ran.out


@pytest.mark.parametrize(
    ("output", "encoded", "cause"),
    [
        (SOLUTIONS["SCIP"][0], "path.cnf", "output of an ILP solver"),
        ("s SATISFIABLE\nv 1 2 3 0\n", "path.lp", "output of a SAT solver"),
        ("s SATISFIABLE\nv x1 x2\n", "path.cnf", "output of a pseudo-Boolean solver"),
        ("c found 'p cnf 900 4000' header\ns UNSATISFIABLE\n", "path.cnf", "900 variables"),
        ("s SATISFIABLE\nv 1 2 3 900 0\n", "path.cnf", "sets variable 900"),
        ("s SATISFIABLE\nv 1 -2\n", "path.cnf", "cut short"),
        ("s SATISFIABLE\ns UNSATISFIABLE\n", "path.cnf", "says both"),
    ],
)
def test_output_about_something_else(decode, output, encoded, cause):
    ran = decode(output, encoded, k=2)
    assert ran.code == 2
    assert cause in ran.err


@pytest.fixture
def refuted(cli, need):
    """Encodes that five cliques make the plane of order 2, and has CaDiCaL prove that false."""
    need("cadical")
    Path("plane.txt").write_text("".join(edge_list_lines(generate.plane_graph(2))))

    def run(*flags, style=()):
        assert cli("encode", "plane.txt", "-k", 5, "-o", "plane.cnf", *flags).code == 0
        ran = subprocess.run(
            ["cadical", *style, "plane.cnf", "plane.drat"], capture_output=True, check=False
        )
        Path("log").write_bytes(ran.stdout)

    return run


@pytest.mark.parametrize("style", [(), ("--no-binary",)])
@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--tuned"],
        ["--model", "cliques"],
        ["--no-kernel", "--no-symmetry", "--cardinality", "totalizer"],
    ],
)
def test_a_proof_comes_back(cli, refuted, flags, style):
    refuted(*flags, style=style)
    assert "the solver's word" in cli("decode", "plane.txt", "plane.cnf", "log").out
    ran = cli("decode", "plane.txt", "plane.cnf", "log", "--proof", "plane.drat")
    assert ran.code == 3
    assert "proven" in ran.out
    assert "on trust" in ran.out + ran.err


def test_a_proof_of_a_changed_formula_shows_nothing(cli, refuted):
    refuted("--no-symmetry")
    formula = Path("plane.cnf")
    formula.write_text(formula.read_text().replace("\n1 0\n", "\n-1 0\n"))
    ran = cli("decode", "plane.txt", "plane.cnf", "--proof", "plane.drat")
    assert ran.code == 2
    assert "cannot be rebuilt" in ran.err


def test_half_a_proof_shows_nothing(cli, refuted):
    refuted("--no-symmetry")
    proof = Path("plane.drat")
    proof.write_bytes(proof.read_bytes()[: proof.stat().st_size // 2])
    ran = cli("decode", "plane.txt", "plane.cnf", "--proof", "plane.drat")
    assert ran.code == 1
    assert "is no proof" in ran.err


def test_a_model_of_digits_that_is_cut_short_gives_way_to_the_one_before():
    assert competition.read("o 2\nv 0101\no 1\nv 11").values == {1: 0, 2: 1, 3: 0, 4: 1}
