"""Driving PySAT's engines: once, incrementally, or through every model.

An *engine* is one of the SAT programs that PySAT bundles, and a *solver* is an instance of it.

A formula encodes a 0/1 matrix B, with a row for each vertex and a column for each clique. A *cell*
is the variable of one entry of B. The clauses are stored in *tables*, and the tables are grouped
into *stages*, each of which adds the constraints of more rows. A *cube* gives truth values to the
first few cells that the encoding has not fixed.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from wecp.encodings.formula import TRUE, Formula
from wecp.errors import InputError, Spent
from wecp.instance import Array
from wecp.runtime import questions
from wecp.runtime.options import Options

#: The engine that runs without `--solver`.
DEFAULT_ENGINE = "cadical195"

#: Without `--solver`, CaDiCaL tries false first and never leaves its stable mode. That saves a
#: quarter of the conflicts on hard small graphs.
DEFAULT_TUNING = {"phase": 0, "stabilizeonly": 1}

#: The engines that get a new solver for each call. Kissat ignores assumptions and aborts on a
#: second solve. Lingeling takes no budget.
ONE_SHOT = ("kissat", "lingeling")

#: The engines that `--proof` refuses. MapleSAT's proofs can be invalid. MergeSat accepts the
#: request for a proof, and then has none.
_WITHOUT_SOUND_PROOFS = ("maplesat", "mergesat3")

#: The conflicts that are spent on one stage before the next stage's clauses are added.
CONFLICTS_PER_STAGE = 20_000

#: The most models that one solver blocks in `every_model`. Its part of the space is then split.
MOST_BLOCKED = 2000

#: The largest budget of conflicts that an engine is given.
MOST_CONFLICTS = 2**30


def known() -> dict[str, tuple[str, ...]]:
    """Return PySAT's engines, each with the names that it goes by."""
    from pysat.solvers import SolverNames

    # CryptoMiniSat is not bundled, and Python 3.13 adds `__static_attributes__` to each class.
    unusable = {"cryptosat", "__static_attributes__"}
    return {
        engine: aliases
        for engine, aliases in vars(SolverNames).items()
        if isinstance(aliases, tuple) and engine not in unusable
    }


def check(options: Options) -> None:
    """Raise `InputError` if the engine is unknown, or cannot do what is asked."""
    name = _name(options)
    if options.proof and name in _WITHOUT_SOUND_PROOFS:
        raise InputError(f"{options.solver} writes no valid proofs; {DEFAULT_ENGINE} does")
    if options.proof or options.option:
        _engine(options).delete()  # setting one up raises the error, if there is any


def is_incremental(options: Options) -> bool:
    """Whether one solver of the chosen engine can be called many times, each within a budget."""
    return not _name(options).startswith(ONE_SHOT)


def _name(options: Options) -> str:
    """Return the chosen engine's key in `known`, or raise `InputError` if it is unknown."""
    given = options.solver or DEFAULT_ENGINE
    for name, aliases in known().items():
        if given in (name, *aliases):
            return name
    raise InputError(
        f"PySAT has no engine {given!r}; choose from {', '.join(known())}, "
        "or use --backend external"
    )


def _engine(options: Options) -> Any:
    """Return a new, empty solver of the chosen engine, set up as the options say."""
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
        digits = {"true": "1", "false": "0"}.get(value, value)
        try:
            solver.configure({key: int(digits)})
        except (ValueError, OverflowError):
            raise InputError(
                f"CaDiCaL's options are whole numbers, and not {key}={value}"
            ) from None


def loaded(formula: Formula, options: Options) -> Any:
    """Return a new solver that holds all the formula's clauses."""
    solver = _engine(options)
    for clause in formula.clauses():
        solver.add_clause(clause)
    return solver


def is_satisfiable(solver: Any, assumptions: Sequence[int], conflicts: int | None) -> bool:
    """Whether the solver's clauses have a model under the assumptions. Log the work for `--stats`.

    It raises `Spent` once `conflicts` are used up. An engine that takes no budget runs to the end.
    """
    before = _conflicts_of(solver)
    try:
        return _solve(solver, assumptions, conflicts)
    finally:
        if before is not None:
            questions.note_work("conflicts", solver.accum_stats()["conflicts"] - before)


def _conflicts_of(solver: Any) -> int | None:
    """Return the solver's number of conflicts so far, or None if it does not report them."""
    try:
        return int(solver.accum_stats()["conflicts"])
    except NotImplementedError:
        return None


def _solve(solver: Any, assumptions: Sequence[int], conflicts: int | None) -> bool:
    """Whether the solver finds a model. Raise `Spent` after `conflicts`, if it takes a budget."""
    if conflicts is not None:
        with suppress(NotImplementedError):
            solver.conf_budget(min(conflicts, MOST_CONFLICTS))
            answer = solver.solve_limited(assumptions)
            if answer is None:
                raise Spent("the SAT solver stopped without an answer")
            return bool(answer)
    return bool(solver.solve(assumptions))


class Incremental:
    """A solver that takes a formula stage by stage, and can be asked for fewer columns.

    The first stages hold the rows of lowest weight. These often show by themselves that k columns
    are too few, or fix a partial solution that the other rows only extend.
    """

    def __init__(self, formula: Formula, options: Options) -> None:
        self.formula = formula
        self.solver = _engine(options)
        #: For each stage that is still to come, the number of the formula's tables up to its end.
        #: The last stage is extended to the end of the tables.
        self.stage_ends = [*formula.stages[:-1], len(formula.tables)]
        #: The number of tables that the solver holds.
        self.tables_loaded = 0
        #: The conflicts that are left for the present stage.
        self.stage_conflicts_left = 0
        self._load_next_stage()

    def model(self, k: int, conflicts: int | None, cube: Sequence[bool] = ()) -> list[int] | None:
        """Return a model of at most k columns within the cube, or None if there is none.

        The next stage is added once the present stage has a model, or has used up
        `CONFLICTS_PER_STAGE`. It raises `Spent` if `conflicts` run out within one stage before
        that.
        """
        # `unused[k]` says that the columns from k on are empty. Without such columns, this is [].
        later_columns_empty = self.formula.unused[k : k + 1].tolist()
        assumptions = later_columns_empty + self.formula.cube_literals(cube)
        while self.stage_ends:
            if self._stage_refutes(assumptions, conflicts):
                return None
            with questions.encoding():
                self._load_next_stage()
        # The solver now holds the whole formula.
        if not is_satisfiable(self.solver, assumptions, conflicts):
            return None
        return list(self.solver.get_model())

    def _stage_refutes(self, assumptions: list[int], conflicts: int | None) -> bool:
        """Whether the clauses so far are refuted within the conflicts that the stage has left.

        It raises `Spent` if the caller's `conflicts` run out before those of the stage.
        """
        allowed = self.stage_conflicts_left
        if conflicts:
            allowed = min(allowed, conflicts)
        try:
            return not is_satisfiable(self.solver, assumptions, allowed)
        except Spent:
            self.stage_conflicts_left -= allowed
            if self.stage_conflicts_left:  # it was the caller's budget that ran out
                raise
            return False

    def _load_next_stage(self) -> None:
        """Give the solver the clauses of the next stage."""
        end = self.stage_ends.pop(0)
        for clause in self.formula.clauses(slice(self.tables_loaded, end)):
            self.solver.add_clause(clause)
        self.tables_loaded = end
        self.stage_conflicts_left = CONFLICTS_PER_STAGE


class _Part(NamedTuple):
    """A part of the search space of `every_model`."""

    #: The literals that hold throughout the part.
    literals: list[int]
    #: For each of its models that has been yielded, the mask of the true cells.
    found: list[Array]


def every_model(formula: Formula, options: Options, nested: bool) -> Iterator[list[int]]:
    """Yield the true cells of each model, once for each different matrix B. Omit fixed cells.

    Each model is blocked by a clause. After `MOST_BLOCKED` of them, the search space is split in
    two, and each part gets a new solver with only the clauses of the models that lie in it.

    `nested` says that the true cells of one model may be a subset of those of another model.
    Otherwise the blocking clause needs only the true cells.
    """
    # TRUE is a variable that is always true. A fixed cell holds the literal TRUE or -TRUE, and all
    # other variables have higher numbers.
    cells = formula.cell[formula.cell > TRUE]

    def blocking(true_mask: Array) -> list[int]:
        """Return a clause against the model whose true cells are this mask."""
        turn_one_off = (-cells[true_mask]).tolist()
        turn_one_on = cells[~true_mask].tolist() if nested else []
        # The false literal -TRUE keeps the clause from being empty.
        return [-TRUE, *turn_one_off, *turn_one_on]

    parts = [_Part(literals=[], found=[])]
    while parts:
        literals, found = parts.pop()
        with loaded(formula, options) as solver:
            for literal in literals:
                solver.add_clause([literal])
            for true_mask in found:
                solver.add_clause(blocking(true_mask))
            while len(found) < MOST_BLOCKED and solver.solve():
                true_mask = _true_cells(solver, cells)
                found.append(true_mask)
                yield cells[true_mask].tolist()
                solver.add_clause(blocking(true_mask))
        if len(found) == MOST_BLOCKED:
            # Split on the cell that divides the models found so far most evenly.
            share_true = np.mean(found, 0)
            at = int(abs(share_true - 0.5).argmin())
            variable = int(cells[at])
            with_cell = [true_mask for true_mask in found if true_mask[at]]
            without_cell = [true_mask for true_mask in found if not true_mask[at]]
            parts.append(_Part([*literals, variable], with_cell))
            parts.append(_Part([*literals, -variable], without_cell))


def _true_cells(solver: Any, cells: Array) -> Array:
    """Return a mask of the `cells` that are true in the solver's model."""
    # A model has the literal of variable v at index v - 1. Those past the cells are not needed.
    last_cell = cells.max(initial=1)
    literals = np.array(solver.get_model()[:last_cell])
    is_true: Array = literals[cells - 1] > 0
    return is_true
