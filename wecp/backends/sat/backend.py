"""The CNF encoding on one of PySAT's engines."""

from collections.abc import Iterator

from wecp.backends.base import Backend, Search
from wecp.backends.sat import engines
from wecp.backends.sat.engines import Incremental
from wecp.encodings import cnf, twin_order
from wecp.encodings.formula import Formula
from wecp.encodings.pinning import lay_out
from wecp.errors import InputError
from wecp.formats.solvers.proofs import save_proof
from wecp.formats.writing.atomic import writable_folder
from wecp.instance import Cover
from wecp.ranged import Problem, Ranged
from wecp.reductions.pins import find_pins
from wecp.runtime import questions
from wecp.runtime.options import Options
from wecp.structures.covers import columns_as_cover

#: The conflicts of about half a second, and those of a glance.
CONFLICTS_AN_EFFORT, CONFLICTS_A_GLANCE = 4000, 300

#: A formula that has run out of columns is followed by one with so many to spare, or twice as many.
SPARE_COLUMNS = 4


class Sat(Backend):
    """CNF with cardinality constraints, on PySAT."""

    reads = ("solver", "cardinality", "proof")
    takes_pieces = heeds_effort = True

    def check(self, options: Options) -> None:
        engines.check(options)
        if options.proof:
            writable_folder(options.proof)

    def describe(self) -> str:
        import pysat

        return f"python-sat {pysat.__version__}: {', '.join(engines.known())}"

    def open_search(self, instance: Problem, options: Options) -> Search:
        return SatSearch(instance, options)


def formula_for(instance: Problem, k: int, options: Options) -> Formula:
    """The tuned formula or, for a proof, the plain one."""
    if not options.proof:
        formula = cnf.tuned(instance, k, options.symmetry, options.cardinality)
        twin_order.in_formula(formula, instance)
        return formula
    layout = lay_out(instance, k, options.symmetry)
    pins = find_pins(instance, min(k, instance.ceiling())) if layout is None else layout.pins
    formula = cnf.encode(instance, layout, options.cardinality)
    formula.key = {
        "pins": [[pin.u, pin.v] for pin in pins] if options.symmetry else None,
        "cardinality": options.cardinality or cnf.DEFAULT_CARDINALITY,
    }
    formula.has_ranges = isinstance(instance, Ranged)
    return formula


class SatSearch(Search):
    """One solver for many values of k. It is replaced only when k outgrows its columns."""

    def __init__(self, instance: Problem, options: Options) -> None:
        super().__init__(instance, options)
        self.solver: Incremental | None = None
        self.columns = self.spare = 0

    def ask(self, k: int, effort: int | None = None) -> Cover | None:
        instance, options = self.instance, self.options
        conflicts = (
            None if effort is None else max(effort * CONFLICTS_AN_EFFORT, CONFLICTS_A_GLANCE)
        )
        if options.proof or not engines.is_incremental(options):
            return self._afresh(k, conflicts)
        if self.solver is None or k > self.columns:
            self.columns = k + self.spare
            with questions.encoding():
                self.solver = Incremental(formula_for(instance, self.columns, options), options)
            self.spare = max(SPARE_COLUMNS, 2 * self.spare)
        questions.note_size(*self.solver.formula.size)
        if (model := self.solver.model(k, conflicts)) is None:
            return None
        return columns_as_cover(instance.pattern, self.solver.formula.decode(model))

    def solutions(self, k: int) -> Iterator[Cover]:
        instance, options = self.instance, self.options
        if not engines.is_incremental(options):
            raise InputError(f"{options.solver} solves only once, and so cannot list solutions")
        formula = cnf.tuned(instance, k, options.symmetry, options.cardinality, every=True)
        cnf.forbid_lone_wildcards(formula, instance.pattern)
        for model in engines.every_model(formula, options, isinstance(instance, Ranged)):
            if formula.layout is None or formula.layout.is_first_of_its_kind(formula.decode(model)):
                yield columns_as_cover(instance.pattern, formula.decode(model))

    def _afresh(self, k: int, conflicts: int | None) -> Cover | None:
        instance, options = self.instance, self.options
        with questions.encoding():
            formula = formula_for(instance, k, options)
            solver = engines.loaded(formula, options)
        questions.note_size(*formula.size)
        with solver:
            if engines.is_satisfiable(solver, [], conflicts):
                return columns_as_cover(instance.pattern, formula.decode(solver.get_model()))
            if options.proof:
                save_proof(options.proof, k, formula, solver.get_proof() or ())
            return None
