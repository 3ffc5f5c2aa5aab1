"""Driving PySAT's engines: once, incrementally, or through every model."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from wecp.encodings.formula import TRUE, Formula
from wecp.errors import InputError, Spent
from wecp.instance import Array
from wecp.runtime import questions
from wecp.runtime.options import Options

DEFAULT_ENGINE = "cadical195"

#: Unless it is named, it tries false first and never leaves its stable mode. That saves a quarter
#: of the conflicts on hard small graphs.
DEFAULT_TUNING = {"phase": 0, "stabilizeonly": 1}

#: Kissat ignores assumptions and aborts on a second solve. Lingeling takes no budget.
ONE_SHOT = ("kissat", "lingeling")

#: MapleSAT's proofs can be invalid. MergeSat agrees to keep one, and then has none.
_WITHOUT_SOUND_PROOFS = ("maplesat", "mergesat3")

#: The conflicts that the rows so far get, before more rows come in.
CONFLICTS_A_STAGE = 20_000

#: A solver blocks at most so many models. Then its part of the space is cut in two.
MOST_BLOCKED = 2000


def known() -> dict[str, tuple[str, ...]]:
    """PySAT's engines, each with the names that it goes by."""
    from pysat.solvers import SolverNames

    listed = {name: names for name, names in vars(SolverNames).items() if isinstance(names, tuple)}
    unusable = {"cryptosat", "__static_attributes__"}  # not bundled, and Python 3.13's own
    return {name: names for name, names in listed.items() if name not in unusable}


def check(options: Options) -> None:
    """Raise `InputError` if the engine is unknown, or cannot do what is asked."""
    name = _name(options)
    if options.proof and name in _WITHOUT_SOUND_PROOFS:
        raise InputError(f"{options.solver} writes no valid proofs; {DEFAULT_ENGINE} does")
    if options.proof or options.option:
        _engine(options).delete()


def is_incremental(options: Options) -> bool:
    return not _name(options).startswith(ONE_SHOT)


def _name(options: Options) -> str:
    given = options.solver or DEFAULT_ENGINE
    for name, others in known().items():
        if given in (name, *others):
            return name
    raise InputError(
        f"PySAT has no engine {given!r}; choose from {', '.join(known())}, "
        "or use --backend external"
    )


def _engine(options: Options) -> Any:
    from pysat.solvers import Solver

    try:
        solver = Solver(name=known()[_name(options)][0], with_proof=bool(options.proof))
    except NotImplementedError:
        raise InputError(f"{options.solver} writes no proofs; {DEFAULT_ENGINE} does") from None
    if options.solver is None:
        solver.configure(DEFAULT_TUNING)
    if options.option:
        _configure(solver, options)
    return solver


def _configure(solver: Any, options: Options) -> None:
    """Give CaDiCaL the user's options, which are all integers. No other engine takes any."""
    if not _name(options).startswith("cadical"):
        raise InputError(f"{options.solver} takes no --option; {DEFAULT_ENGINE} does")
    for key, value in options.option:
        try:
            solver.configure({key: int({"true": "1", "false": "0"}.get(value, value))})
        except (ValueError, OverflowError):
            raise InputError(
                f"CaDiCaL's options are whole numbers, and not {key}={value}"
            ) from None


def loaded(formula: Formula, options: Options) -> Any:
    """An engine with all the clauses."""
    solver = _engine(options)
    for clause in formula.clauses():
        solver.add_clause(clause)
    return solver


def is_satisfiable(solver: Any, assumptions: Sequence[int], conflicts: int | None) -> bool:
    """Raises `Spent` when the conflicts are. An engine that takes no budget gets none."""
    before = _conflicts_of(solver)
    try:
        return _solve(solver, assumptions, conflicts)
    finally:
        if before is not None:
            questions.note_work("conflicts", solver.accum_stats()["conflicts"] - before)


def _conflicts_of(solver: Any) -> int | None:
    """Return the conflicts that an engine has had so far, if it tells."""
    try:
        return int(solver.accum_stats()["conflicts"])
    except NotImplementedError:
        return None


def _solve(solver: Any, assumptions: Sequence[int], conflicts: int | None) -> bool:
    if conflicts is not None:
        with suppress(NotImplementedError):
            solver.conf_budget(min(conflicts, 2**30))
            if (answer := solver.solve_limited(assumptions)) is None:
                raise Spent("the SAT solver stopped without an answer")
            return bool(answer)
    return bool(solver.solve(assumptions))


class Incremental:
    """An engine that takes a formula stage by stage, and can be asked for fewer columns.

    The lightest rows often refute k by themselves, or fix a solution that the others only extend.
    """

    def __init__(self, formula: Formula, options: Options) -> None:
        self.formula, self.solver = formula, _engine(options)
        self.ends, self.fed, self.patience = [*formula.stages[:-1], len(formula.tables)], 0, 0
        self._feed()

    def model(self, k: int, conflicts: int | None, cube: Sequence[bool] = ()) -> list[int] | None:
        """Return a model of at most k columns within the cube, or None if there is none."""
        assumptions = self.formula.unused[k : k + 1].tolist() + self.formula.cube_literals(cube)
        while self.ends:
            allowed = min(self.patience, conflicts or self.patience)
            try:
                if not is_satisfiable(self.solver, assumptions, allowed):
                    return None
            except Spent:
                self.patience -= allowed
                if self.patience:
                    raise
            with questions.encoding():
                self._feed()
        if not is_satisfiable(self.solver, assumptions, conflicts):
            return None
        return list(self.solver.get_model())

    def _feed(self) -> None:
        end = self.ends.pop(0)
        for clause in self.formula.clauses(slice(self.fed, end)):
            self.solver.add_clause(clause)
        self.fed, self.patience = end, CONFLICTS_A_STAGE


def every_model(formula: Formula, options: Options, nested: bool) -> Iterator[list[int]]:
    """The true cells of each model. Unless `nested`, no model's are among another's."""
    cells = formula.cell[formula.cell > TRUE]

    def blocking(ones: Array) -> list[int]:
        return [-TRUE, *(-cells[ones]).tolist(), *cells[~ones & nested].tolist()]

    parts: list[tuple[list[int], list[Array]]] = [([], [])]
    while parts:
        literals, found = parts.pop()
        with loaded(formula, options) as solver:
            for clause in [*([x] for x in literals), *map(blocking, found)]:
                solver.add_clause(clause)
            while len(found) < MOST_BLOCKED and solver.solve():
                found.append(np.array(solver.get_model()[: cells.max(initial=1)])[cells - 1] > 0)
                yield cells[found[-1]].tolist()
                solver.add_clause(blocking(found[-1]))
        if len(found) == MOST_BLOCKED:
            at = int(abs(np.mean(found, 0) - 0.5).argmin())
            parts.append(([*literals, int(cells[at])], [ones for ones in found if ones[at]]))
            parts.append(([*literals, -int(cells[at])], [ones for ones in found if not ones[at]]))
