"""Run an integer `Program` on OR-Tools' CP-SAT. It works in 64-bit integers and never rounds, so it
can be believed at far larger weights than a floating-point solver.
"""

import math
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from wecp.encodings.program import Program, ProgramResult
from wecp.errors import InputError

#: Stands for an infinite limit of a row: it is beyond any sum of a program.
UNLIMITED = 2**60


def is_installed() -> bool:
    return find_spec("ortools") is not None


def solver_with(options: Sequence[tuple[str, str]], threads: int = 1) -> Any:
    """Return a solver with the user's options, or raise `InputError`. They overrule `threads`."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.absolute_gap_limit = 0
    for key, value in options:
        if not solver.parameters.merge_text_format(f"{key}: {value}"):
            raise InputError(f"CP-SAT does not take the option {key}={value}")
    return solver


def solve(
    program: Program,
    seconds: float | None,
    work: float | None,
    threads: int,
    any_will_do: bool,
    options: Sequence[tuple[str, str]] = (),
) -> ProgramResult:
    """Solve a program whose variables, coefficients and limits are all integers.

    `seconds` limits the time and `work` CP-SAT's deterministic time; a tighter limit among the
    user's `options` holds too. With `any_will_do` the first solution ends the search. If the solver
    stops without a solution, or refuses the model, the result has the trivial bound 0.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    solver = solver_with(options, threads)
    for top in program.upper_bounds.tolist():  # each variable's upper bound
        model.proto.variables.add().domain.extend([0, int(top)])
    for row in program.rows():
        linear = model.proto.constraints.add().linear
        linear.vars.extend(row.variables)
        linear.coeffs.extend(list(map(int, row.coefficients)))
        linear.domain.extend([int(max(row.lower, -UNLIMITED)), int(min(row.upper, UNLIMITED))])
    costly = program.cost.nonzero()[0]
    if len(costly):
        model.proto.objective.vars.extend(costly.tolist())
        model.proto.objective.coeffs.extend(program.cost[costly].astype(int).tolist())
    parameters = solver.parameters
    if any_will_do:
        parameters.stop_after_first_solution = True
    if seconds is not None:
        parameters.max_time_in_seconds = min(parameters.max_time_in_seconds, seconds)
    if work is not None:
        parameters.max_deterministic_time = min(parameters.max_deterministic_time, work)
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return ProgramResult(None, math.inf, solver.num_branches)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return ProgramResult(None, 0, solver.num_branches)
    response = solver.response_proto
    bound = max(response.inner_objective_lower_bound, 0)
    return ProgramResult(np.array(list(response.solution)), bound, solver.num_branches)
