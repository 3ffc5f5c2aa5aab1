"""Running a `Program`: through PuLP on any solver, or straight on HiGHS, which starts faster."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wecp.encodings.program import Program
from wecp.errors import InputError
from wecp.instance import Array, Instance
from wecp.linear import ranges

#: A sum that may lie in an interval gets this much more room on each side. Solvers refute feasible
#: programs, even of small weights, whose room is as thin as their own tolerances of about 1e-7.
ROOM = 1e-5

#: Slack for a solver's rounding when its bound on an integer objective is rounded up.
BOUND_SLACK = 1e-3


class Answer(NamedTuple):
    """The best values found, if any, and a bound on the objective: infinite if infeasible."""

    values: Array | None
    bound: float


def can_be_trusted(instance: Instance) -> bool:
    """Whether HiGHS's proofs about this instance's clique model are believed."""
    return ranges.doubt(instance, ranges.HIGHS) is None


def pulp_solvers() -> list[str]:
    """The names of the solvers that PuLP finds."""
    import pulp

    return list(pulp.listSolvers(onlyAvailable=True))


def pulp_solver_named(name: str | None) -> str:
    """PuLP's own name for a solver, whatever the case; `cbc` and `glpk` are understood."""
    if name is None or name.lower() == "highs":
        return ranges.HIGHS
    found = pulp_solvers()
    spellings = [name.upper(), f"{name.upper()}_CMD"]
    if name.lower() == "cbc":
        spellings += [ranges.CBC, ranges.BUNDLED_CBC]
    for spelling in spellings:
        for solver in found:
            if solver.upper() == spelling:
                return solver
    raise InputError(f"PuLP finds no solver {name!r}; it finds {', '.join(found)}")


def solve_with_pulp(program: Program, name: str | None, seconds: float | None) -> Answer:
    """Only HiGHS is told the time: others were seen to claim false bounds when it runs out."""
    import pulp

    if answer := _obvious(program):
        return answer
    problem, variables = to_pulp(_with_room(program))
    if (solver := pulp_solver_named(name)) == ranges.HIGHS:
        # HiGHS fails silently when its number of threads changes within a process.
        problem.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1, timeLimit=seconds))
        answer = _answer_of(problem.solverModel)
        return answer if answer.values is None else answer._replace(values=_values(variables))

    outcome = problem.solve(pulp.getSolver(solver, msg=False, **_settings(solver, program)))
    status = int(getattr(outcome, "status", outcome))  # PuLP 4 returns an object, 3 a number
    if status == -1:
        return Answer(None, math.inf)
    if status == 1 and getattr(problem, "sol_status", 1) == 1:
        return Answer(values := _values(variables), round(float(program.cost @ values)))
    return Answer(None, 0)


def to_pulp(program: Program) -> tuple[Any, list[Any]]:
    """PuLP's problem and variables, by calls that versions 3.3 and 4 share."""
    import pulp

    problem = pulp.LpProblem("wecp")
    kinds = np.where(program.integer, "Integer", "Continuous").tolist()
    x = [
        problem.add_variable(f"x{i}", 0, top, kinds[i])
        for i, top in enumerate(program.top.tolist())
    ]

    def total(variables: list[int], coefficients: list[float]) -> Any:
        terms = zip(variables, coefficients, strict=True)
        return pulp.lpSum([x[i] if factor == 1 else factor * x[i] for i, factor in terms])

    costly = program.cost.nonzero()[0].tolist() or [0]
    problem += total(costly, program.cost[costly].tolist())
    for row in program.rows():
        terms = total(row.variables, row.coefficients)
        if row.lower == row.upper:
            problem += terms == row.upper
            continue
        if row.upper < math.inf:
            problem += terms <= row.upper
        if row.lower > -math.inf:
            problem += terms >= row.lower
    return problem, x


def _settings(solver: str, program: Program) -> Mapping[str, object]:
    """What makes this solver see a proof through and report it."""
    if solver == ranges.GLPK and not program.integer.any():
        # Its LP presolver reports a refutation as "undefined", just as it would a breakdown.
        return {"options": ["--nopresol"]}
    return {} if solver in (ranges.GLPK, "PYGLPK", "CHOCO_CMD", "MIPCL_CMD") else {"gapRel": 0}


def _values(variables: list[Any]) -> Array:
    return np.array([variable.varValue or 0.0 for variable in variables])


def solve_with_highs(program: Program, nodes: int | None, seconds: float | None = None) -> Answer:
    """Hand the arrays over as they are, and stop after so many nodes or seconds."""
    if answer := _obvious(program):
        return answer
    highs = _relaxation(_with_room(program), mip_max_nodes=nodes, time_limit=seconds)
    count = len(program.cost)
    highs.changeColsIntegrality(count, np.arange(count), program.integer.astype(np.uint8))
    highs.run()
    return _answer_of(highs)


def corner(program: Program) -> Array | None:
    """A best vertex of the relaxation, by the interior-point method, or None."""
    highs = _relaxation(program, solver="ipm")
    highs.run()
    return _answer_of(highs).values


def reduced_costs(program: Program) -> tuple[float, Array]:
    """For a program of equations: a floor for the cost, and what each variable adds to it a unit.

    Any duals make that true. Interior ones make the most variables dear, so there is no crossover.
    """
    unbounded = replace(program, top=np.full(len(program.top), np.inf))
    highs = _relaxation(unbounded, presolve="off", solver="ipm", run_crossover="off")
    highs.run()
    duals = np.nan_to_num(highs.getSolution().row_dual, posinf=0, neginf=0).clip(-1e3, 1e3)
    terms = program.coefficients * np.repeat(duals, np.diff(program.starts))
    reduced = program.cost - np.bincount(program.variables, terms, len(program.cost))
    floor = duals @ program.upper + reduced.clip(max=0) @ program.top
    return float(floor) - BOUND_SLACK, reduced


def _relaxation(program: Program, **settings: float | str | None) -> Any:
    """A silent HiGHS on one thread, loaded with all of `program` but integrality."""
    import highspy

    highs, count = highspy.Highs(), len(program.cost)
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **settings}.items():
        if value is not None:
            highs.setOptionValue(name, value)
    highs.addVars(count, np.zeros(count), program.top)
    highs.changeColsCost(count, np.arange(count), program.cost)
    terms = program.starts[:-1], program.variables, program.coefficients
    highs.addRows(len(program.lower), program.lower, program.upper, len(program.variables), *terms)
    return highs


def _with_room(program: Program) -> Program:
    """`program` with its intervals widened. It only gains solutions, so its bounds still hold."""
    width = program.upper - program.lower
    room = ROOM * ((width > 0) & np.isfinite(width))
    return replace(program, lower=program.lower - room, upper=program.upper + room)


def _obvious(program: Program) -> Answer | None:
    """The answer to a program without rows or with a false one, which solvers mishandle."""
    if program.contradictory:
        return Answer(None, math.inf)
    return None if len(program.lower) else Answer(np.zeros(len(program.cost)), 0)


def _answer_of(highs: Any) -> Answer:
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # every variable has bounds
        return Answer(None, math.inf)
    if status not in ("kOptimal", "kTimeLimit", "kSolutionLimit"):
        return Answer(None, 0)
    values = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
    bound = info.mip_dual_bound
    return Answer(values, math.ceil(bound - BOUND_SLACK) if 0 < bound < math.inf else 0)
