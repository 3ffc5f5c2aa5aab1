"""Translate the clique model, an integer program, to CNF. See `encodings/cliques.md`.

The program has an integer for each clique, which says how often the clique is used. An integer from
0 to t becomes t Boolean variables, of which the i-th says "at least i uses". Each row of the
program becomes a cardinality constraint.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from wecp.encodings.cardinality import (
    DEFAULT_CARDINALITY,
    add_counts,
    estimated_literals,
    refuse_past_limit,
)
from wecp.encodings.cliques import CliqueModel
from wecp.encodings.formula import FALSE, Formula
from wecp.instance import Array, Instance, Solution, Vertices
from wecp.structures.solutions import gather


@dataclass
class CliqueFormula(Formula):
    """The clique model's CNF. The variable `uses[i]` stands for one use of clique `owners[i]`."""

    cliques: Sequence[Vertices] = ()
    uses: Array = field(default_factory=lambda: np.empty(0, np.int32))
    owners: Array = field(default_factory=lambda: np.empty(0, np.int64))

    def solution(self, pattern: Instance, model: Iterable[int]) -> Solution:
        """Return the solution that the true literals stand for."""
        chosen = self.owners[np.isin(self.uses, list(model))]
        return gather(pattern, ((self.cliques[c], 1) for c in chosen.tolist()))

    def open_choices(self) -> Array:
        """Return the variables to split on: the largest cliques first, as they decide the most."""
        sizes = np.array([len(clique) for clique in self.cliques], np.int64)
        return self.uses[np.argsort(-sizes[self.owners], kind="stable")]


def as_formula(model: CliqueModel, cardinality: str | None) -> CliqueFormula:
    """Return a formula with the same solutions as `model`, whose coefficients must all be 1.

    `cardinality` names the PySAT encoding of the cardinality constraints, or is None for the
    default.
    """
    program = model.program
    cardinality = cardinality or DEFAULT_CARDINALITY
    # Refuse early, on a rough estimate of 20 literals for each input of a constraint.
    refuse_past_limit(int(20 * program.top[program.variables].sum()))
    tops = program.top.astype(np.int64)  # the most uses of each clique
    formula = CliqueFormula(cliques=model.cliques, owners=np.repeat(np.arange(len(tops)), tops))
    formula.uses = formula.fresh(len(formula.owners))
    # Each use of a clique implies the use before it.
    repeats = np.flatnonzero(formula.owners[1:] == formula.owners[:-1])
    formula.add(formula.uses[repeats], -formula.uses[repeats + 1])
    if program.contradictory:  # it had a false row without terms, which it does not store
        formula.add(FALSE)
        return formula

    uses_of = np.split(formula.uses, np.cumsum(tops)[:-1])
    for row in program.rows():
        literals = np.concatenate([uses_of[c] for c in row.variables])
        least = math.ceil(max(row.lower, 0))
        most = math.floor(min(row.upper, len(literals)))
        if least > most:
            formula.add(FALSE)
        elif least > 0 or most < len(literals):
            sides = (estimated_literals(len(literals), end, cardinality) for end in (least, most))
            refuse_past_limit(formula.literals + 4 * max(sides))  # PySAT's lists take more memory
            add_counts(formula, literals[None], least, most, cardinality)
    return formula
