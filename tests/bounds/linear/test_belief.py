"""A floating-point solver is believed only where it was tested, and is right there."""

import math
import runpy

import networkx as nx
import numpy as np
import pytest
from brute import instance_of, solved
from conftest import ROOT

import wecp
from wecp.backends import driver
from wecp.backends.gap import Gap
from wecp.backends.ilp.backend import Ilp
from wecp.backends.registry import ILP
from wecp.bounds.bound import Bound
from wecp.bounds.linear import belief, solvers
from wecp.encodings.program import Program
from wecp.errors import GaveUp
from wecp.runtime.options import Options

SWEEP = runpy.run_path(str(ROOT / "scripts" / "trust.py"))
PROGRAMS = {belief.CBC: "cbc", belief.GLPK: "glpsol"}
LIMIT_OF_FAMILY = {
    "counted": "counted_cliques",
    "distinct": "distinct",
    "tolerance": "tolerance",
    "wide": "tolerance",
    "coarse": "tolerance",
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "family"),
    [
        (solver, family)
        for solver in (belief.HIGHS, belief.CBC, belief.GLPK)
        for family, limit in LIMIT_OF_FAMILY.items()
        if getattr(belief.LIMITS[solver], limit) != belief.NEVER
    ],
)
def test_no_false_claim_at_the_limit(need, solver, family):
    if solver in PROGRAMS:
        need(PROGRAMS[solver])
    decade = round(math.log10(getattr(belief.LIMITS[solver], LIMIT_OF_FAMILY[family])))
    claims = list(SWEEP["claims"](solver, family, decade, range(4), seconds=None))
    assert len(claims) >= 8
    assert not any(claim.false for claim in claims)


@pytest.mark.parametrize("solver", [belief.HIGHS, belief.CBC, belief.GLPK])
def test_no_false_claim_about_counted_columns(need, solver):
    if solver in PROGRAMS:
        need(PROGRAMS[solver])
    claims = SWEEP["claims"](solver, "columns", 1, range(8), seconds=None)
    assert [claim.false for claim in claims] == [False] * 8


@pytest.mark.parametrize(("solver", "decade", "seed"), [("highs", 3, 8), ("glpk", 5, 6)])
def test_sums_at_the_very_edge_of_the_tolerance(need, solver, decade, seed):
    """These instances are refuted unless their intervals get `ROOM`."""
    if solver == "glpk":
        need("glpsol")
    claims = SWEEP["claims"](solver, "tolerance", decade, range(seed, seed + 1), seconds=None)
    assert [claim.false for claim in claims] == [False] * 3


@pytest.mark.parametrize(
    ("weights", "distinct", "tolerance", "expected"),
    [
        ((600, 900), False, 0, 900),
        ((600, 900), True, 0, 3),
        ((600, 901), True, 0, 901),
        ((600, 901), True, 10, 91),
        ((600, 901), True, 0.5, 901),
    ],
)
def test_the_range_of_weights(weights, distinct, tolerance, expected):
    a, b = weights
    path = instance_of([[0, a, 0], [a, 0, b], [0, b, 0]], distinct, tolerance)
    assert belief.weight_range(path) == expected


def test_each_solver_has_its_own_limit(need):
    need("glpsol")
    heavy = belief.LIMITS[belief.GLPK].tolerance + 1
    path = np.array([[0, heavy, 0], [heavy, 0, 5], [0, 5, 0]])
    settings = {"backend": "ilp", "distinct": True, "tolerance": 1}
    assert wecp.solve(path, 1, **settings).status == "infeasible"
    assert wecp.solve(path, 2, solver="glpk", **settings).status == "feasible"
    result = wecp.solve(path, 1, solver="glpk", **settings)
    assert result.status == "unknown"
    assert f"for GLPK_CMD to prove anything: their range is {heavy:,}" in result.notes[0]


def test_cbc_finds_weighted_cliques_and_proves_nothing(need):
    need("cbc")
    result = wecp.solve(nx.path_graph(3), backend="ilp", solver="cbc", distinct=True)
    assert (result.status, result.size) == ("feasible", 2)
    assert "errs on --distinct" in result.notes[0]


@pytest.mark.parametrize("model", ["cliques", "assignment"])
def test_an_untested_solver_finds_the_fewest_and_proves_nothing(monkeypatch, model):
    monkeypatch.delitem(belief.LIMITS, belief.HIGHS)
    options = Options(model=model, symmetry=False)
    cases = [(instance, best) for instance, best in solved(30, 4) if best and best > 1]
    assert len(cases) > 5
    for instance, best in cases:
        assert instance.size(Ilp().decide(instance, best, options)) == best
        steps = []
        with pytest.raises(GaveUp, match="HiGHS is untested"):
            for step in driver.minimise(ILP, Gap(instance, 1, instance.ceiling() + 1), options):
                steps.append(step)
        assert all(step.value <= 1 for step in steps if isinstance(step, Bound))
        assert min(instance.size(step) for step in steps if not isinstance(step, Bound)) == best


def test_a_refutation_without_a_solver_needs_no_trust(monkeypatch):
    monkeypatch.delitem(belief.LIMITS, belief.HIGHS)
    path = instance_of(nx.to_numpy_array(nx.path_graph(3)))
    assert Ilp().decide(path, 1, Options(model="assignment")) is None
    assert Ilp().decide(path, 0, Options(model="assignment", symmetry=False)) is None
    with pytest.raises(GaveUp, match="untested"):
        Ilp().decide(path, 1, Options(model="cliques"))


@pytest.mark.parametrize(("total", "bound"), [(1, 0), (3, math.inf)])
def test_glpk_decides_a_program_without_integers(need, total, bound):
    need("glpsol")
    program = Program()
    both, wanted = program.add_variables(2, integer=False), np.array([total])
    program.add_sums(np.zeros(2, int), both, 1, wanted, wanted)
    assert solvers.solve(program, belief.GLPK, solvers.StopLimits()).bound == bound
