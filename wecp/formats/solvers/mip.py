"""Read the solution files of ILP solvers, for a program whose variables are x1, x2, ...

There is a reader for each solver's format, which returns None for another solver's file.

`belief.CBC` and the like are the names by which `belief` knows how far to trust each solver.
"""

import json
import math
import re
from collections.abc import Callable, Iterable

from wecp.bounds.linear import belief
from wecp.errors import InputError
from wecp.formats.solvers.output import Output, Size, SolverKind, SolverVerdict

CUT_SHORT = "it is cut short"


def read(text: str) -> Output | None:
    """Return what an ILP solver's file says, or None if no reader recognises the text."""
    try:
        return next(filter(None, (reader(text) for reader in _READERS)), None)
    except (KeyError, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"it is damaged ({error})") from None


def _output(
    solver: str,
    verdict: SolverVerdict,
    values: Iterable[tuple[str, str]] = (),
    variables: re.Match[str] | None = None,
    objective: str | None = None,
    lacks_end_mark: bool = False,
) -> Output:
    """Return an ILP solver's `Output`, from the pieces of text that a reader has found.

    `values` has each variable's number and value. `variables` is a match whose first group is the
    number of variables. `lacks_end_mark` says that the file lists every variable but has no end
    mark, so that missing values show it to be cut short.
    """
    numbers = {int(x): float(value) for x, value in values}
    if not all(map(math.isfinite, numbers.values())):
        raise InputError("a value is not finite")
    return Output(
        SolverKind.MIP,
        verdict,
        numbers,
        solver,
        size=None if variables is None else Size(int(variables[1])),
        objective=None if objective is None else float(objective),
        lacks_end_mark=lacks_end_mark,
    )


def _cbc(text: str) -> Output | None:
    """Read the file of CBC's `solve solu FILE`."""
    header = re.match(r"(.+) - objective value (\S+)", text)
    if header is None:
        return None
    status = header[1].strip().lower()
    if status in ("infeasible", "integer infeasible"):
        return _output(belief.CBC, SolverVerdict.UNSAT)
    if "no integer solution" in status:
        return _output(belief.CBC, SolverVerdict.UNKNOWN)
    # A line such as `4 x5 2 1` has an index, the name, the value and a cost.
    values = re.findall(r"(?m)^[ *]*\d+ +x(\d+) +(\S+)", text)
    verdict = SolverVerdict.OPTIMAL if status == "optimal" else SolverVerdict.SAT
    return _output(belief.CBC, verdict, values, objective=header[2])


def _highs(text: str) -> Output | None:
    """Read the file of HiGHS's `--solution_file`, in its raw style or in its pretty one."""
    header = re.search(r"(?m)^Model status(?:\n|: *)(.+)", text)
    if header is None:
        return None
    status = header[1].strip().lower()
    if status == "infeasible":
        return _output(belief.HIGHS, SolverVerdict.UNSAT)
    primal = text.partition("# Dual solution")[0]
    values = _highs_raw_values(primal) or _highs_pretty_values(text)
    # In the raw style, `# Columns 5` announces all five values. Its sparse variant has a negative
    # count and lists only the nonzero values, of which there may be none.
    column_count = re.search(r"(?m)^# Columns (\d+)", primal)
    is_sparse = "# Columns -" in primal
    if status == "optimal" and not values and not is_sparse:
        raise InputError(CUT_SHORT)
    # The raw style says on the line above the objective whether the values are feasible.
    values_are_infeasible = "\nInfeasible\nObjective" in text
    if not values or values_are_infeasible:
        return _output(belief.HIGHS, SolverVerdict.UNKNOWN)
    verdict = SolverVerdict.OPTIMAL if status == "optimal" else SolverVerdict.SAT
    return _output(
        belief.HIGHS, verdict, values, column_count, lacks_end_mark=column_count is not None
    )


def _highs_raw_values(text: str) -> list[tuple[str, str]]:
    """Return the variable's number and value from each line such as `x5 2`."""
    return re.findall(r"(?m)^x(\d+) (\S+)", text)


def _highs_pretty_values(text: str) -> list[tuple[str, str]]:
    """Return the variable's number and value from each line such as `4 0 3 2 Integer x5`."""
    line = (
        r"(?m)^ *\d+ +"  # the index
        r"(?:[A-Z]+ +)?"  # perhaps a status
        r"\S+ +\S+ +"  # the lower and the upper bound
        r"(?!Integer|Continuous)(\S+)"  # the value; after a time-out the type follows at once
        r" .*x(\d+) *$"  # further cells, and the name
    )
    return [(variable, value) for value, variable in re.findall(line, text)]


_GLPK_VERDICTS = {
    "INTEGER OPTIMAL": SolverVerdict.OPTIMAL,
    "INTEGER NON-OPTIMAL": SolverVerdict.SAT,
    "INTEGER EMPTY": SolverVerdict.UNSAT,
}


def _glpk(text: str) -> Output | None:
    """Read the file of `glpsol -o`, or of `glpsol -w`, which has the same heading as comments."""
    if not re.match(r"(c )?Problem: .*\n(c )?Rows: ", text):
        return None
    status = re.search(r"(?m)^(?:c )?Status: +(.+)", text)
    if status is None or not text.rstrip().endswith(("End of output", "e o f")):
        raise InputError(CUT_SHORT)
    # `-w` writes x5 = 2 as `j 5 2`. The table of `-o` has `5 x5 * 2 ...`, where * marks an integer.
    values = re.findall(r"(?m)^j (\d+) (\S+)", text)
    values = values or re.findall(r"(?m)^ *\d+ x(\d+)\s+\*? +(\S+)", text)
    verdict = _GLPK_VERDICTS.get(status[1].strip(), SolverVerdict.UNKNOWN)
    return _output(belief.GLPK, verdict, values, re.search(r"Columns: +(\d+)", text))


def _scip(text: str) -> Output | None:
    """Read the file of SCIP's `write solution`. A file from SCIP's API lacks the status line."""
    header = re.match(r"solution status: *(.+)|objective value: ", text)
    if header is None:
        return None
    status = (header[1] or "").strip()
    if status == "infeasible":
        return _output("SCIP", SolverVerdict.UNSAT)
    objective = re.search(r"(?m)^objective value: +(\S+)", text)
    if objective is None:
        if "no solution available" not in text:
            raise InputError(CUT_SHORT)
        return _output("SCIP", SolverVerdict.UNKNOWN)
    verdict = SolverVerdict.OPTIMAL if status == "optimal solution found" else SolverVerdict.SAT
    values = re.findall(r"(?m)^x(\d+) +(\S+)", text)
    return _output("SCIP", verdict, values, objective=objective[1])


def _gurobi(text: str) -> Output | None:
    """Read Gurobi's `ResultFile=FILE.sol`, which has no status, or its log of a refutation."""
    if re.search(r"(?m)^Model is infeasible", text):
        return _output("Gurobi", SolverVerdict.UNSAT)
    objective = re.match(r"(?:# Solution for model.*\n)?# Objective value = (\S+)", text)
    if objective is None:
        return None
    values = re.findall(r"(?m)^x(\d+) (\S+)", text)
    return _output("Gurobi", SolverVerdict.SAT, values, objective=objective[1], lacks_end_mark=True)


#: Gurobi's codes of a status.
_GUROBI_OPTIMAL, _GUROBI_INFEASIBLE = 2, 3


def _gurobi_json(text: str) -> Output | None:
    """Read Gurobi's `ResultFile=FILE.json`."""
    if not re.match(r'\s*\{\s*"SolutionInfo"', text):
        return None
    document = json.loads(text)
    status = int(document["SolutionInfo"]["Status"])
    if status == _GUROBI_INFEASIBLE:
        return _output("Gurobi", SolverVerdict.UNSAT)
    if not int(document["SolutionInfo"].get("SolCount", 0)):
        return _output("Gurobi", SolverVerdict.UNKNOWN)
    values = [(str(v["VarName"]).removeprefix("x"), v["X"]) for v in document.get("Vars", ())]
    return _output(
        "Gurobi", SolverVerdict.OPTIMAL if status == _GUROBI_OPTIMAL else SolverVerdict.SAT, values
    )


def _cplex(text: str) -> Output | None:
    """Read the file of CPLEX's `write FILE.sol`, or its log of a refutation."""
    if re.search(r"(?m)^(MIP - Integer infeasible|Presolve - Infeasible)\.", text):
        return _output("CPLEX", SolverVerdict.UNSAT)
    if "<CPLEXSolution" not in text:
        return None
    solution, is_whole, _ = text.partition("</CPLEXSolution>")
    if not is_whole:
        raise InputError(CUT_SHORT)
    values = re.findall(r'<variable name="x(\d+)"[^>]*? value="([^"]*)"', solution)
    is_optimal = 'solutionStatusString="integer optimal solution"' in solution
    return _output("CPLEX", SolverVerdict.OPTIMAL if is_optimal else SolverVerdict.SAT, values)


_READERS: tuple[Callable[[str], Output | None], ...] = (
    *(_cbc, _highs, _glpk, _scip),
    *(_gurobi, _gurobi_json, _cplex),
)
