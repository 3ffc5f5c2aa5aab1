"""Solving a linear or integer `Program`: on HiGHS, on CP-SAT, or on another through PuLP.

A `ProgramResult` has the variables' values (None if no solution was found) and a lower bound on the
objective. That bound is infinite for an infeasible program, and 0 if nothing is proven.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wecp.bounds.linear import belief, cpsat
from wecp.encodings.program import Program, ProgramResult
from wecp.errors import InputError
from wecp.instance import Array
from wecp.ranged import Problem

#: A sum that may lie in an interval gets this much more room on each side. Solvers refute feasible
#: programs, even of small weights, whose room is as thin as their own tolerances of about 1e-7.
ROOM = 1e-5

#: Slack for a solver's rounding when its bound on an integer objective is rounded up.
BOUND_SLACK = 1e-3

#: Units of CP-SAT's deterministic time for each node allowed. CP-SAT has no limit on nodes, and
#: this limit is reproducible too.
CPSAT_WORK_PER_NODE = 0.005

#: The most simplex pivots for a small LP. One that needs more is taken to have stalled.
MOST_PIVOTS = 20_000

#: The largest limit on nodes that is given to HiGHS, whose integer options have 32 bits.
MOST_NODES = 2**30

#: PuLP's status codes for a proven optimum and for an infeasible program.
PULP_OPTIMAL, PULP_INFEASIBLE = 1, -1

#: HiGHS's status code for a feasible solution.
HIGHS_FEASIBLE = 2

#: The user's own options for a solver, as pairs of a key and a value.
OwnOptions = Sequence[tuple[str, str]]


def can_be_trusted(instance: Problem) -> bool:
    """Whether HiGHS's proofs are believed for this instance, with a variable for each clique."""
    return belief.reason_to_distrust(instance, belief.HIGHS) is None


def pulp_solvers() -> list[str]:
    """The names of the solvers that PuLP finds."""
    import pulp

    return list(pulp.listSolvers(onlyAvailable=True))


def solver_named(name: str | None) -> str:
    """Return the canonical name of a solver, or raise `InputError`.

    Case is ignored, and short names such as `cbc`, `glpk` and `scip` will do. None means HiGHS.
    """
    if name is None or name.lower() == "highs":
        return belief.HIGHS
    if name.lower().replace("-", "") == "cpsat":
        if not cpsat.is_installed():
            raise InputError("--solver cpsat needs OR-Tools: pip install ortools")
        return belief.CPSAT
    found = pulp_solvers()
    spellings = [name.upper() + suffix for suffix in ("", "_CMD", "_PY")]
    if name.lower() == "cbc":
        spellings += [belief.CBC, belief.BUNDLED_CBC]
    for spelling in spellings:
        for solver in found:
            if solver.upper() == spelling:
                return solver
    raise InputError(f"PuLP finds no solver {name!r}; it finds {', '.join(found)}")


class StopLimits(NamedTuple):
    """The limits at which a solver may stop early.

    Only HiGHS and CP-SAT are given them, since other solvers claim false bounds when they stop
    early.
    """

    seconds: float | None = None
    nodes: int | None = None
    #: Whether the first solution is enough.
    any_will_do: bool = False
    #: For HiGHS: seek only solutions that cost at most this. The lower bound that it returns is
    #: then valid only up to `cutoff` + 1.
    cutoff: int | None = None
    #: For HiGHS: whether to switch off the primal heuristics, and work on the lower bound.
    only_bounds: bool = False
    #: For HiGHS, in place of nodes: the most calls of its interrupt callback, one for each LP.
    callbacks: int | None = None


def solve(
    program: Program, solver: str, patience: StopLimits, threads: int = 1, options: OwnOptions = ()
) -> ProgramResult:
    """Solve `program` on the solver of this canonical name, with the user's `options`."""
    answer = _trivial_answer(program)
    if answer is not None:
        return answer
    if solver == belief.HIGHS:
        return _solve_with_highs(_with_room(program), patience, options)
    if solver == belief.CPSAT:
        work = None if patience.nodes is None else patience.nodes * CPSAT_WORK_PER_NODE
        return cpsat.solve(program, patience.seconds, work, threads, patience.any_will_do, options)
    return _solve_with_pulp(_with_room(program), solver, options)


def check_own_options(solver: str, options: OwnOptions) -> None:
    """Raise `InputError` for an option that HiGHS or CP-SAT does not take. PuLP cannot tell."""
    if options and solver == belief.HIGHS:
        _set_user_options(relaxation(Program()), options)
    elif options and solver == belief.CPSAT:
        cpsat.solver_with(options)


def _set_user_options(highs: Any, options: OwnOptions) -> None:
    """Give HiGHS the user's options, or raise `InputError`."""
    for key, value in options:
        # An objective bound would give false refutations. For the threads, see `relaxation`.
        if key in ("objective_bound", "threads"):
            raise InputError(f"wecp sets the option {key} of HiGHS itself")
        if highs.setOptionValue(key, value).name != "kOk":
            raise InputError(f"HiGHS does not take the option {key}={value}")


def _solve_with_pulp(program: Program, solver: str, options: OwnOptions) -> ProgramResult:
    """Run the program through PuLP. Only a proven optimum or a refutation gives a bound."""
    import pulp

    problem, variables = to_pulp(program)
    outcome = problem.solve(
        pulp.getSolver(solver, msg=False, **_pulp_settings(solver, program, options))
    )
    status = int(getattr(outcome, "status", outcome))  # PuLP 4 returns an object, 3 a number
    if status == PULP_INFEASIBLE:
        return ProgramResult(None, math.inf)
    if status == PULP_OPTIMAL and getattr(problem, "sol_status", PULP_OPTIMAL) == PULP_OPTIMAL:
        values = _values(variables)
        # The user's options may allow a gap, and "optimal" is then no bound.
        return ProgramResult(values, 0 if options else round(float(program.cost @ values)))
    return ProgramResult(None, 0)


def to_pulp(program: Program) -> tuple[Any, list[Any]]:
    """Return `program` as PuLP's problem and variables, by calls that versions 3.3 and 4 share."""
    import pulp

    problem = pulp.LpProblem("wecp")
    kinds = np.where(program.integer, "Integer", "Continuous").tolist()
    x = [
        problem.add_variable(f"x{i}", 0, top, kinds[i])
        for i, top in enumerate(program.upper_bounds.tolist())
    ]

    def total(variables: list[int], coefficients: list[float]) -> Any:
        terms = zip(variables, coefficients, strict=True)
        return pulp.lpSum([x[i] if factor == 1 else factor * x[i] for i, factor in terms])

    costly = program.cost.nonzero()[0].tolist() or [0]  # with no costs, the objective is 0·x0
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


def _pulp_settings(solver: str, program: Program, options: OwnOptions) -> dict[str, Any]:
    """Return PuLP's arguments for a solver: a gap of 0 if it takes one, and the user's options."""
    settings: dict[str, Any] = {}
    if solver not in (belief.GLPK, "PYGLPK", "CHOCO_CMD", "MIPCL_CMD"):
        settings["gapRel"] = 0
    # A command-line solver takes a list of options in its own spelling. Others take keywords.
    if solver == belief.GLPK:
        settings["options"] = [
            word for key, value in options for word in (f"--{key}", value) if word
        ]
        if not program.integer.any():
            # Its LP presolver reports a refutation as "undefined", just as it would a breakdown.
            settings["options"].append("--nopresol")
    elif options and solver in (belief.CBC, belief.BUNDLED_CBC):
        settings["options"] = [f"{key} {value}" for key, value in options]
    elif options and solver == "GUROBI_CMD":
        settings["options"] = list(options)
    elif options and solver.endswith("_CMD"):
        settings["options"] = [f"{key}={value}" for key, value in options]
    else:
        settings.update(options)
    return settings


def _values(variables: list[Any]) -> Array:
    """Return the values of PuLP's variables, with 0 for one that has none."""
    return np.array([variable.varValue or 0.0 for variable in variables])


def _solve_with_highs(program: Program, patience: StopLimits, options: OwnOptions) -> ProgramResult:
    """Run the program on HiGHS, which takes the arrays a hundred times faster than through PuLP."""
    # A limit on callbacks replaces that on nodes.
    nodes = None if patience.callbacks else patience.nodes
    highs = relaxation(
        program,
        time_limit=patience.seconds,
        mip_max_nodes=min(nodes, MOST_NODES) if nodes else None,
        mip_max_improving_sols=1 if patience.any_will_do else None,
        objective_bound=None if patience.cutoff is None else patience.cutoff + 0.5,
        mip_heuristic_effort=0.0 if patience.only_bounds else None,
    )
    if patience.callbacks is not None:
        _limit_callbacks(highs, patience.callbacks)
        if not patience.only_bounds:  # strong branching raises the bound, but slows a short run
            highs.setOptionValue("mip_pscost_minreliable", 0)
    _set_user_options(highs, options)
    count = len(program.cost)
    highs.changeColsIntegrality(count, np.arange(count), program.integer.astype(np.uint8))
    highs.run()
    return _answer_of(highs)._replace(nodes=max(highs.getInfo().mip_node_count, 0))


def _limit_callbacks(highs: Any, most: int) -> None:
    """Make HiGHS stop after `most` calls of its interrupt callback.

    Unlike a limit on nodes, this bounds the work at the root. Unlike a time limit, it is
    reproducible.
    """
    for heuristic in "rins", "rens", "root_reduced_cost":  # these never call back
        highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
    seen = itertools.count()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(next(seen) >= most))


def optimal_vertex(program: Program, small: bool = False) -> Array | None:
    """Return an optimal vertex of the LP relaxation, or None.

    A `small` program, one of few rows, gets the simplex method, and any other an interior point
    method.
    """
    if small:
        highs = relaxation(program, presolve="off", simplex_iteration_limit=MOST_PIVOTS)
    else:
        highs = relaxation(program, solver="ipm")
    highs.run()
    return _answer_of(highs).values


def relaxation(program: Program, **settings: float | str | None) -> Any:
    """Return a silent HiGHS, loaded with `program` without integrality, and with these options.

    It has one thread, since HiGHS fails silently when its number of threads changes within a
    process.
    """
    import highspy

    highs = highspy.Highs()
    count = len(program.cost)
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **settings}.items():
        if value is not None:
            highs.setOptionValue(name, value)
    highs.addVars(count, np.zeros(count), program.upper_bounds)
    highs.changeColsCost(count, np.arange(count), program.cost)
    terms = program.starts[:-1], program.variables, program.coefficients
    highs.addRows(len(program.lower), program.lower, program.upper, len(program.variables), *terms)
    return highs


def _with_room(program: Program) -> Program:
    """Return `program` with its ranged rows widened by `ROOM`, which keeps its bounds valid."""
    width = program.upper - program.lower
    room = np.where((width > 0) & np.isfinite(width), ROOM, 0)
    return replace(program, lower=program.lower - room, upper=program.upper + room)


def _trivial_answer(program: Program) -> ProgramResult | None:
    """Return the answer to a program with no rows or a contradictory one, or else None.

    Solvers mishandle such programs.
    """
    if program.contradictory:
        return ProgramResult(None, math.inf)
    row_count = len(program.lower)
    if row_count == 0:
        return ProgramResult(np.zeros(len(program.cost)), 0)
    return None


def _answer_of(highs: Any) -> ProgramResult:
    """Return the values and the bound of a HiGHS that has run."""
    status = highs.getModelStatus().name
    info = highs.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # bounded, as all variables are
        return ProgramResult(None, math.inf)
    if status not in ("kOptimal", "kTimeLimit", "kSolutionLimit", "kInterrupt"):
        return ProgramResult(None, 0)
    is_feasible = info.primal_solution_status == HIGHS_FEASIBLE
    values = np.array(highs.getSolution().col_value) if is_feasible else None
    bound = info.mip_dual_bound
    return ProgramResult(values, math.ceil(bound - BOUND_SLACK) if 0 < bound < math.inf else 0)
