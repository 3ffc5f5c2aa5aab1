"""Build the formula or the program that a file format takes, and say how to decode its solutions.

There are two models. The *assignment model* has a 0/1 matrix B, whose cell [v, j] says that vertex
v lies in clique j. The *clique model* lists cliques, and has a variable for how often each is used.

A *slot* is one clique that the variables may choose: a column of B, or a listed clique.

The assignment model's CNF comes in three forms:

- the *bare* one, which `solve --proof` saves beside each proof;
- the *plain* one, which `encode` writes: the bare one, and clauses that sort the rows of *twins*,
  vertices that can trade places;
- the *tuned* one, which has those clauses too, and is built for speed.

The first two stay the same in every release, since saved proofs refer to them.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wecp.encodings import assignment, cnf, models, twin_order
from wecp.encodings.binary import in_binary
from wecp.encodings.cardinality import DEFAULT_CARDINALITY
from wecp.encodings.clique_cnf import CliqueFormula, as_formula
from wecp.encodings.cliques import CliqueModel
from wecp.encodings.formula import TRUE, Formula
from wecp.encodings.pinning import lay_out
from wecp.encodings.program import Program
from wecp.errors import InputError
from wecp.instance import Array, Vertices
from wecp.ranged import Problem, Ranged
from wecp.reductions.pins import find_pins
from wecp.runtime.options import Options, refuse_paper_model

#: The file formats that hold a formula.
CLAUSAL = ("cnf", "wcnf")
#: The file formats that hold an integer program.
LINEAR = ("opb", "lp", "mps")
FORMATS = (*CLAUSAL, *LINEAR)


class Slot(NamedTuple):
    """A clique that a solver's values may choose. Variables count from 1, as in the file."""

    #: The vertices that the clique always holds.
    fixed: Sequence[int]
    #: Pairs of a vertex and the variable that puts that vertex in the clique.
    cells: Sequence[Sequence[int]]
    #: How often the clique is used: None for once, a variable, or a sum of (variable, factor).
    uses: int | Sequence[Sequence[int]] | None

    def chosen(self, values: Mapping[int, float]) -> tuple[Vertices, int]:
        """Return the clique's vertices and its number of uses. A variable without a value is 0."""
        vertices = (*self.fixed, *(v for v, x in self.cells if values.get(x, 0) > 0.5))
        if self.uses is None:
            return vertices, 1
        digits = [(self.uses, 1)] if isinstance(self.uses, int) else self.uses
        return vertices, sum(factor * round(values.get(x, 0)) for x, factor in digits)

    def variables(self) -> Iterator[int]:
        """Yield the variables that the slot depends on."""
        yield from (x for _, x in self.cells)
        if isinstance(self.uses, int):
            yield self.uses
        else:
            yield from (x for x, _ in self.uses or ())


class Statement(NamedTuple):
    """A formula or a program, and the cliques that its variables choose."""

    body: Formula | Program
    slots: list[Slot]


def is_assignment(slots: Sequence[Slot]) -> bool:
    """Whether these are the columns of B, and not the cliques of the clique model."""
    return all(slot.uses is None for slot in slots)


def check_options(format: str, options: Options) -> None:
    """Raise `InputError` for an option that this format has no use for."""
    refuse_paper_model(options)  # `--model paper` names a search, which no file can hold
    if options.cardinality and format not in CLAUSAL:
        raise InputError(f"--cardinality does not apply to .{format}")


def build_statement(
    problem: Problem,
    k: int,
    format: str,
    options: Options,
    *,
    tuned: bool = False,
    minimise: bool = False,
    limited: bool = True,
) -> Statement:
    """Return the model for at most k cliques, with their number as its objective if `minimise`.

    If `limited` is false, the clique model omits the constraint of at most k cliques. In LP and
    MPS, the clique model always has the objective.
    """
    if format in CLAUSAL:
        formula = formula_of(problem, k, options, tuned, limited)
        if minimise:
            _add_objective(formula)
        return Statement(formula, _slots_of(formula))

    model = models.build(problem, k, options.model, options.symmetry)
    if model is None:  # building the model has shown that k cliques are too few
        return Statement(Program(contradictory=True), [])
    if isinstance(model, assignment.Assignment):
        return _assignment_program(model, minimise)
    return _clique_program(model, k, format, minimise, limited)


def _assignment_program(model: assignment.Assignment, minimise: bool) -> Statement:
    """Return the assignment model as a program, with a slot for each column of B."""
    if minimise:
        assignment.add_objective(model)
    # `model.cell` counts variables from 0, with -1 for none. A file counts from 1, with 0 for none.
    return Statement(model.program, _columns(model.layout.forced, model.cell + 1))


def _clique_program(
    model: CliqueModel, k: int, format: str, minimise: bool, limited: bool
) -> Statement:
    """Return the clique model as a program, with a slot for each listed clique."""
    if limited:
        model.limit(k)  # at most k cliques in all
    if format == "opb":
        if limited:
            # An edge of large weight w leaves at most k − w cliques without it. That is implied,
            # but a solver that cannot subtract constraints is slow to learn it.
            model.limit_beside_heavy_entries(k)
        return _pseudo_boolean(model, minimise)
    slots = [Slot(fixed=clique, cells=[], uses=x) for x, clique in enumerate(model.cliques, 1)]
    return Statement(model.program, slots)


def _add_objective(formula: Formula) -> None:
    """Make the number of cliques the objective of either model's formula."""
    if isinstance(formula, CliqueFormula):
        formula.costly = formula.uses  # each of these variables costs 1 if it is true
    else:
        cnf.add_objective(formula)


def _pseudo_boolean(model: CliqueModel, minimise: bool) -> Statement:
    """Return the clique model with each clique's uses as binary digits, as OPB needs it."""
    program, digits_by_clique = in_binary(model.program)
    slots = [
        Slot(fixed=clique, cells=[], uses=[(x + 1, factor) for x, factor in digits])
        for clique, digits in zip(model.cliques, digits_by_clique, strict=True)
    ]
    if not minimise:  # drop the objective
        program = replace(program, cost=0 * program.cost)
    return Statement(program, slots)


def formula_of(
    problem: Problem, k: int, options: Options, tuned: bool, limited: bool = True
) -> Formula:
    """Return the clique model's CNF if `options` names it, or else the plain or tuned formula."""
    if options.model == "cliques":
        model = models.clique_model(problem, models.listed_cliques(problem))
        if limited:
            model.limit(k)
        return as_formula(model, options.cardinality)
    if tuned:
        formula = cnf.tuned(problem, k, options.symmetry, options.cardinality)
    else:
        formula = cnf.encode(problem, lay_out(problem, k, options.symmetry), options.cardinality)
    twin_order.in_formula(formula, problem)  # breaks the symmetry of interchangeable vertices
    return formula


def formula_for_solver(problem: Problem, k: int, options: Options) -> Formula:
    """Return the tuned formula or, for `--proof`, the bare formula or the clique model's.

    A formula for a proof has a `key`: the choices from which the checker can rebuild it.
    Among them are the *pins*, edges of which no two fit in one clique. The *layout* of B reserves
    columns for the pins, and so fixes some cells.
    """
    if not options.proof:
        return formula_of(problem, k, options, tuned=True)
    if options.model == "cliques":
        formula = formula_of(problem, k, options, tuned=False)
        formula.key = {"model": "cliques"}
    else:
        # The layout is None if the pins alone need more than k cliques. The formula is then a
        # contradiction, and the key still needs those pins, so they are found again.
        layout = lay_out(problem, k, options.symmetry)
        pins = find_pins(problem, min(k, problem.ceiling())) if layout is None else layout.pins
        formula = cnf.encode(problem, layout, options.cardinality)
        formula.key = {"pins": [[pin.u, pin.v] for pin in pins] if options.symmetry else None}
    formula.key["cardinality"] = options.cardinality or DEFAULT_CARDINALITY
    formula.has_ranges = isinstance(problem, Ranged)
    return formula


def _slots_of(formula: Formula) -> list[Slot]:
    """Return the cliques that a formula's variables may choose."""
    if isinstance(formula, CliqueFormula):
        # A clique has one variable for each time that it may be used, and each of those is a slot.
        cliques = [formula.cliques[owner] for owner in formula.owners.tolist()]
        variables = formula.uses.tolist()
        return [
            Slot(fixed=clique, cells=[], uses=x)
            for clique, x in zip(cliques, variables, strict=True)
        ]
    # A cell holds the literal TRUE or -TRUE if it is fixed, and else a variable above TRUE.
    return _columns(formula.cell == TRUE, np.where(formula.cell > TRUE, formula.cell, 0))


def _columns(forced: Array, variable: Array) -> list[Slot]:
    """Return a slot for each column of B.

    `forced` marks the cells that are fixed at 1, and `variable` has each cell's variable, or 0 for
    none.
    """
    return [
        Slot(
            fixed=is_forced.nonzero()[0].tolist(),
            cells=[(v, x) for v, x in enumerate(variables.tolist()) if x],
            uses=None,
        )
        for is_forced, variables in zip(forced.T, variable.T, strict=True)
    ]
