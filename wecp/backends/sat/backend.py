"""The `sat` backend: the problem as a CNF, solved by one of PySAT's engines.

The *assignment model* has a variable for each vertex and *column*, where a column is one of the k
cliques. The *clique model* lists the graph's cliques and chooses among them. *Effort* is a
question's budget, and `Spent` is raised when it runs out. A *cube* fixes the first few variables,
so that workers can share a hard question.
"""

from collections.abc import Iterator, Sequence

from wecp.backends.base import Backend, Search
from wecp.backends.sat import engines
from wecp.backends.sat.engines import Incremental
from wecp.encodings import cnf
from wecp.encodings.statement import formula_for_solver
from wecp.errors import InputError, Spent
from wecp.formats.solvers.proofs import save_proof
from wecp.formats.writing.atomic import writable_folder
from wecp.instance import Solution
from wecp.ranged import Problem, Ranged
from wecp.runtime import questions
from wecp.runtime.options import Options, refuse_paper_model

#: The conflicts in one unit of effort, which take about half a second.
CONFLICTS_PER_EFFORT = 4000

#: The conflicts that an effort of 0 allows.
CONFLICTS_PER_GLANCE = 300

#: The fewest columns beyond k in a formula that has spare columns. See `SatSearch`.
SPARE_COLUMNS = 4

#: The number of literals that can be encoded and loaded in about the time of one conflict.
LITERALS_PER_CONFLICT = 100


class Sat(Backend):
    """CNF with cardinality constraints, on PySAT."""

    reads = ("solver", "cardinality", "model", "proof", "option")
    takes_pieces = True
    heeds_effort = True

    def check(self, options: Options) -> None:
        refuse_paper_model(options)
        engines.check(options)
        if options.proof:
            writable_folder(options.proof)

    def splits(self, options: Options) -> bool:
        return engines.is_incremental(options)

    def describe(self) -> str:
        import pysat

        return f"python-sat {pysat.__version__}: {', '.join(engines.known())}"

    def open_search(self, instance: Problem, options: Options) -> Search:
        return SatSearch(instance, options)


class SatSearch(Search):
    """The search of `sat`, which keeps one solver for many values of k.

    A formula with more than k columns serves k too: assumptions keep the spare columns empty. The
    first formula has none. Each time k outgrows the formula, the next gets more spare columns:
    `SPARE_COLUMNS`, and then twice as many each time. If a k proves hard, it gets a formula with
    exactly k columns, and the count of spare columns starts again from 0.
    """

    def __init__(self, instance: Problem, options: Options) -> None:
        super().__init__(instance, options)
        self.authority = options.solver  # the answer names it as the source of its bounds
        self.solver: Incremental | None = None
        #: The most cliques that the solver's formula allows.
        self.columns = 0
        #: The columns beyond k that the next formula is to have.
        self.spare = 0

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        if self.options.proof or not engines.is_incremental(self.options):
            return self._afresh(k, _conflicts(effort))
        return self._incrementally(k, _conflicts(effort), cube=())

    def ask_cube(self, k: int, cube: tuple[bool, ...], effort: int) -> Solution | None:
        return self._incrementally(k, _conflicts(effort), cube)

    def solutions(self, k: int) -> Iterator[Solution] | None:
        if not engines.is_incremental(self.options):
            raise InputError(
                f"{self.options.solver} solves only once, and so cannot list solutions"
            )
        if self.options.model == "cliques":
            return None  # the caller then lists the solutions itself, by many calls of `ask`
        return self.every_assignment(k)

    def every_assignment(self, k: int) -> Iterator[Solution]:
        """Yield each solution of at most k cliques once, on the assignment model."""
        instance = self.instance
        options = self.options
        # `every` sorts the columns, which rules out most permutations of one solution.
        formula = cnf.tuned(instance, k, options.symmetry, options.cardinality, every=True)
        # A wildcard is a vertex without a vertex weight. A column that holds just one wildcard adds
        # nothing, and so would repeat a solution.
        cnf.forbid_lone_wildcards(formula, instance.pattern)
        # With ranges in place of exact weights, one model's true variables may be a subset of
        # another's, so the clause that blocks a model must name its false variables too.
        nested = isinstance(instance, Ranged)
        for model in engines.every_model(formula, options, nested=nested):
            # Of the models that have the same cliques in other columns, only one is canonical.
            if formula.layout is None or formula.layout.is_canonical(formula.decode(model)):
                yield formula.solution(instance.pattern, model)

    def _incrementally(
        self, k: int, conflicts: int | None, cube: Sequence[bool]
    ) -> Solution | None:
        """Return a solution of at most k cliques within the cube, or None if there is none.

        The solver is kept for later calls. Raises `Spent` if the `conflicts` do not suffice.
        """
        self._ensure_formula_for(k)
        assert self.solver is not None
        if k == self.columns:
            return self._answer(k, conflicts, cube)
        # Spare columns weaken the formula. So it gets a trial of only as many conflicts as would
        # take the time of building a formula with exactly k columns.
        trial = max(self.solver.formula.literals // LITERALS_PER_CONFLICT, CONFLICTS_PER_GLANCE)
        try:
            return self._answer(k, min(trial, conflicts) if conflicts else trial, cube)
        except Spent:
            if conflicts is not None and conflicts < trial:  # the caller's budget ran out first
                raise
        # This k is hard, and so worth a formula of its own.
        self._load(k)
        self.spare = 0
        return self._answer(k, conflicts, cube)

    def _ensure_formula_for(self, k: int) -> None:
        """Load a new formula, with `spare` columns beyond k, unless the present one serves k."""
        # The clique model has no columns to leave empty, so its formula serves only its own k.
        has_columns = self.options.model != "cliques"
        serves_k = k <= self.columns if has_columns else k == self.columns
        if self.solver is None or not serves_k:
            self._load(k + self.spare)
            if has_columns:
                self.spare = max(SPARE_COLUMNS, 2 * self.spare)

    def _load(self, columns: int) -> None:
        """Replace the solver by one with a formula for at most `columns` cliques."""
        with questions.encoding():
            formula = formula_for_solver(self.instance, columns, self.options)
            self.solver = Incremental(formula, self.options)
            self.columns = columns

    def _answer(self, k: int, conflicts: int | None, cube: Sequence[bool]) -> Solution | None:
        """Decide k within the cube on the present solver. Raise `Spent` after `conflicts`."""
        assert self.solver is not None
        questions.note_size(*self.solver.formula.size)
        model = self.solver.model(k, conflicts, cube)
        return None if model is None else self.solver.formula.solution(self.instance.pattern, model)

    def _afresh(self, k: int, conflicts: int | None) -> Solution | None:
        """Decide k on a new solver, and save the proof of a refutation if one is wanted."""
        instance = self.instance
        options = self.options
        with questions.encoding():
            formula = formula_for_solver(instance, k, options)
            solver = engines.loaded(formula, options)
        questions.note_size(*formula.size)
        with solver:
            if engines.is_satisfiable(solver, [], conflicts):
                return formula.solution(instance.pattern, solver.get_model())
            if options.proof:
                save_proof(options.proof, k, formula, solver.get_proof() or ())
            return None


def _conflicts(effort: int | None) -> int | None:
    """Return the conflicts that this effort allows, or None for no limit."""
    return None if effort is None else max(effort * CONFLICTS_PER_EFFORT, CONFLICTS_PER_GLANCE)
