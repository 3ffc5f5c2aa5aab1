"""Running a `Program` on OR-Tools' CP-SAT. It works in integers, so weights of any size will do."""

import math
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from wecp.encodings.program import Program, ProgramResult
from wecp.errors import InputError

#: Beyond any sum of a program.
UNLIMITED = 2**60


def is_installed() -> bool:
    return find_spec("ortools") is not None


def solver_with(own: Sequence[tuple[str, str]]) -> Any:
    """Return a solver with these parameters, or raise `InputError`."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    for key, value in own:
        if not solver.parameters.merge_text_format(f"{key}: {value}"):
            raise InputError(f"CP-SAT does not take the option {key}={value}")
    return solver


def solve(
    program: Program,
    seconds: float | None,
    work: float | None,
    threads: int,
    any_will_do: bool,
    own: Sequence[tuple[str, str]] = (),
) -> ProgramResult:
    """Solve a program whose variables, coefficients and limits are all whole.

    `work` limits CP-SAT's deterministic time, and `own` are the user's options for it.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    solver = solver_with(own)
    for top in program.top.tolist():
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
    solver.parameters.num_workers = threads
    solver.parameters.stop_after_first_solution = any_will_do
    solver.parameters.max_time_in_seconds = math.inf if seconds is None else seconds
    solver.parameters.max_deterministic_time = math.inf if work is None else work
    solver.parameters.absolute_gap_limit = 0
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return ProgramResult(None, math.inf, solver.num_branches)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return ProgramResult(None, 0, solver.num_branches)
    response = solver.response_proto
    bound = max(response.inner_objective_lower_bound, 0)
    return ProgramResult(np.array(list(response.solution)), bound, solver.num_branches)
