"""The `external` backend: it writes the problem to a file, and runs a solver's program on it.

The solver may be a SAT, MaxSAT, pseudo-Boolean or ILP solver. The *clique model* lists the graph's
cliques and chooses among them. The *assignment model* has a variable for each vertex and each of k
*columns*, where a column is one clique of the solution.

*Effort* is a question's budget, and `Spent` is raised when it runs out. A *cube* fixes the first
few variables, so that workers can share a hard question.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from wecp.backends.base import GLANCE, Backend, Finding, Search
from wecp.backends.cubes import CHOICES_PER_SPLIT
from wecp.backends.external import process
from wecp.backends.external.commands import KNOWN, MIP_FORMATS, command_of, version_of
from wecp.backends.external.process import Ran
from wecp.bounds.linear import belief
from wecp.encodings import models
from wecp.encodings.formula import Formula
from wecp.encodings.program import Program
from wecp.encodings.statement import Statement, build_statement, formula_for_solver, is_assignment
from wecp.errors import GaveUp, SolverError, Spent
from wecp.formats.solvers.output import Output, SolverVerdict
from wecp.formats.solvers.proofs import save_proof
from wecp.formats.solvers.writers import lines_of
from wecp.formats.writing.atomic import writable_folder
from wecp.instance import Solution
from wecp.ranged import Problem
from wecp.runtime import questions
from wecp.runtime.deadline import OUT_OF_TIME
from wecp.runtime.options import Options
from wecp.structures.entries import solves
from wecp.structures.solutions import gather

#: The seconds in one unit of effort. Time is the only budget that a program can be given.
SECONDS_PER_EFFORT = 1

#: The seconds of a glance (`GLANCE`), which is an effort of 0.
SECONDS_PER_GLANCE = 0.05

#: The factor by which each run of an optimiser is longer than the last, from one second on. A run
#: that is stopped returns its best solution, which a later Ctrl-C then cannot lose.
LONGER_RUN = 4

#: The seconds before the deadline at which an optimiser is stopped, to return what it has.
SECONDS_TO_HAND_IN = 0.8


class External(Backend):
    """Either model, on a SAT, MaxSAT, pseudo-Boolean or ILP solver's program."""

    reads = ("solver", "cardinality", "model", "proof", "option", "trust_solver")
    takes_pieces = True
    heeds_effort = True

    def check(self, options: Options) -> None:
        command_of(options)
        if options.proof:
            writable_folder(options.proof)

    def splits(self, options: Options) -> bool:
        return command_of(options).format == "cnf"

    def describe(self) -> str:
        return "\n".join(f"{name}: {version_of(name)}" for name in KNOWN)

    def open_search(self, instance: Problem, options: Options) -> Search:
        if command_of(options).format == "cnf":
            return SatProgram(instance, options)
        return Optimiser(instance, options)


class _Program(Search):
    """A search that writes each question to a file, and runs the solver's program on it."""

    def __init__(self, instance: Problem, options: Options) -> None:
        super().__init__(instance, options)
        self.command = command_of(options)
        self.authority = self.command.name  # the answer names it as the source of its bounds

    def _run(
        self, body: Formula | Program, folder: str, seconds: float | None, gently: bool
    ) -> Ran:
        """Write `body` into the folder, and run the program on that file for at most `seconds`.

        With `gently`, the program is asked to stop before it is killed.
        """
        format = self.command.format
        files = {name: Path(folder, f"problem.{name}") for name in (format, "model", "proof")}
        if format in MIP_FORMATS:  # some solvers choose their output format by the extension
            files["model"] = Path(folder, "problem.sol")
        with questions.encoding(), files[format].open("w") as file:
            file.writelines(lines_of(body, format, full_header=False))
        questions.note_size(*body.size)
        return process.run(self.command, files, seconds, gently)

    def _seconds(self, effort: int | None) -> float | None:
        """Return the seconds that this effort allows, or None for no limit."""
        if effort == GLANCE:
            return SECONDS_PER_GLANCE
        return None if effort is None else effort * SECONDS_PER_EFFORT

    def _no_answer(self, ran: Ran) -> GaveUp:
        """Return the error for a run without an answer, which is `Spent` if it was stopped."""
        name = self.command.words[0]
        return Spent(f"{name} took too long") if ran.stopped else GaveUp(f"{name} gave up")


class SatProgram(_Program):
    """A SAT solver, on the same formula as `sat`."""

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        return self._answer(k, cube=(), seconds=self._seconds(effort))

    def ask_cube(self, k: int, cube: tuple[bool, ...], effort: int) -> Solution | None:
        """Decide k within the cube, with one more unit of effort for each split that led to it.

        A run that is cut short is wasted, so each level of cubes gets more time.
        """
        splits = len(cube) // CHOICES_PER_SPLIT
        return self._answer(k, cube, self._seconds(effort + splits))

    def _answer(self, k: int, cube: tuple[bool, ...], seconds: float | None) -> Solution | None:
        """Decide k within the cube by one run. Check its model, or keep its proof if wanted."""
        with questions.encoding():
            formula = formula_for_solver(self.instance, k, self.options)
            for literal in formula.cube_literals(cube):
                formula.add(literal)
        with tempfile.TemporaryDirectory() as folder:
            ran = self._run(formula, folder, seconds, gently=False)
            output = ran.output()
            if output.verdict == SolverVerdict.UNSAT:
                if self.options.proof:
                    _keep_proof(Path(folder, "problem.proof"), self.options.proof, k, formula)
                return None
        if ran.stopped or not output.has_solution:
            raise self._no_answer(ran)
        model = [variable for variable, value in output.values.items() if value]
        if not formula.is_satisfied_by(model):
            raise ran.fault("gave a false model" if output.values else "gave no model")
        return formula.solution(self.instance.pattern, model)


def _keep_proof(written: Path, folder: Path, k: int, formula: Formula) -> None:
    """Save the proof that the solver has `written` into the user's folder, with its formula."""
    try:
        with written.open(encoding="ascii") as steps:
            save_proof(folder, k, formula, steps)
    except (FileNotFoundError, UnicodeDecodeError):
        raise SolverError("the solver wrote no proof, or not as text") from None


class _Found(NamedTuple):
    """An optimiser's answer."""

    #: At most k cliques, or None if there are believed to be none.
    solution: Solution | None
    #: Whether a solver with exact arithmetic says that the solution is optimal.
    is_optimal: bool = False


class Optimiser(_Program):
    """A MaxSAT, pseudo-Boolean or ILP solver. It minimises the clique model by itself."""

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        return self._run_optimiser(k, effort, minimise=False).solution

    def narrow(self, lower: int, upper: int, effort: int | None = 1) -> Iterator[Finding]:
        """Yield the solutions of ever longer minimising runs, and at last the matching lower bound.

        On the assignment model it asks for one k after another instead, since minimising would need
        as many as `upper` columns.
        """
        # No solution has fewer than `lower` cliques, and only one below `upper` is wanted.
        if self._options_with_model.model == "assignment":
            yield from super().narrow(lower, upper, effort)
            return
        # Runs are limited even if the caller sets no limit, as only a finished run gives a
        # solution.
        effort = 1
        while lower < upper:
            try:
                with questions.asking(upper - 1, self.instance.n) as question:
                    solution, is_optimal = self._run_optimiser(upper - 1, effort, minimise=True)
                    question.answer = "infeasible" if solution is None else "feasible"
            except Spent:
                yield None  # lets other work have a turn
            else:
                if solution is not None:
                    yield solution
                    upper = self.instance.size(solution)
                if solution is None or is_optimal:
                    yield upper  # as the lower bound: no solution has fewer cliques
                    return
            effort *= LONGER_RUN

    @cached_property
    def _options_with_model(self) -> Options:
        """The options with a model: by default, the clique model if the cliques are few."""
        if self.options.model:
            return self.options
        # Without the name of a model, `all_cliques` returns None if the cliques are many.
        has_few = models.all_cliques(self.instance, name=None) is not None
        return replace(self.options, model="cliques" if has_few else "assignment")

    def _run_optimiser(self, k: int, effort: int | None, minimise: bool) -> _Found:
        """Ask the solver for at most k cliques. Raise `GaveUp` if it gives no usable answer."""
        format = self.command.format
        with questions.encoding():
            statement = build_statement(
                self.instance, k, format, self._options_with_model, tuned=True, minimise=minimise
            )
        seconds, is_last_run = self._seconds_in_time(effort)
        with tempfile.TemporaryDirectory() as folder:
            ran = self._run(statement.body, folder, seconds, gently=effort != GLANCE)
        output = ran.output()
        if output.verdict == SolverVerdict.UNSAT:
            self._check_refutation(output, statement)
            return _Found(None)
        solution = self._solution(k, statement, output, ran) if output.has_solution else None
        if solution is not None:
            # A floating-point solver's "optimal" may allow a gap, so it must go on to refute one
            # clique fewer.
            is_optimal = output.verdict == SolverVerdict.OPTIMAL and self._is_exact(output)
            return _Found(solution, is_optimal)
        if ran.stopped and is_last_run:
            raise GaveUp(OUT_OF_TIME)
        raise self._no_answer(ran)

    def _seconds_in_time(self, effort: int | None) -> tuple[float | None, bool]:
        """Return the seconds of the next run, and whether the deadline has cut them short."""
        seconds = self._seconds(effort)
        left = self.options.deadline.left()
        if left is None:
            return seconds, False
        # Leave time to hand in a solution, but give the run at least half of what is left.
        in_time = max(left - SECONDS_TO_HAND_IN, left / 2)
        if seconds is None or in_time < seconds:
            return in_time, True
        return seconds, False

    def _is_exact(self, output: Output) -> bool:
        """Whether the solver is taken to work in exact arithmetic: any but an ILP solver is."""
        # `output.solver` is set only if the output is in the format of an ILP solver.
        return output.solver is None and self.command.format not in MIP_FORMATS

    def _check_refutation(self, output: Output, statement: Statement) -> None:
        """Raise `GaveUp` unless the solver's refutation is to be believed.

        Only a floating-point solver is doubted. If one is believed, it becomes the `authority`.
        """
        if self._is_exact(output):
            return
        solver = output.solver or self.command.name
        assignment = is_assignment(statement.slots)
        trusted = self.options.trust_solver
        doubt = belief.reason_to_distrust(
            self.instance, solver, assignment=assignment, trusted=trusted
        )
        if doubt:
            raise GaveUp(doubt)
        self.authority = self.command.name if belief.is_tested(solver) else belief.authority(solver)

    def _solution(self, k: int, statement: Statement, output: Output, ran: Ran) -> Solution | None:
        """Return the solution of at most k cliques that the solver's values give.

        If the values give no such solution, raise `SolverError`. But return None if the solver was
        stopped, as its values may then be incomplete.
        """
        # A slot is a clique that the variables may choose. It gives its vertices and its weight.
        chosen = (slot.chosen(output.values) for slot in statement.slots)
        solution = gather(self.instance.pattern, chosen)
        is_positive = all(weight > 0 for weight in solution.values())
        if is_positive and solves(self.instance, solution) and self.instance.size(solution) <= k:
            return solution
        if ran.stopped:
            return None
        raise ran.fault("gave a false solution" if output.values else "gave no solution")
