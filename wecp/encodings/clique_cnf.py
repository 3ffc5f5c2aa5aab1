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

#: A rough estimate of the literals that each input of a cardinality constraint adds to the formula.
LITERALS_PER_INPUT = 20

#: A constraint's size counts this many times against the limit, since PySAT's lists take more
#: memory.
PYSAT_MEMORY_FACTOR = 4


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
    # Each term of a row names a clique, and all uses of that clique are inputs of its constraint.
    total_inputs = program.upper_bounds[program.variables].sum()
    refuse_past_limit(int(LITERALS_PER_INPUT * total_inputs))
    most_uses = program.upper_bounds.astype(np.int64)  # of each clique
    formula = _use_variables(model.cliques, most_uses)
    if program.contradictory:  # it had a false row without terms, which it does not store
        formula.add(FALSE)
        return formula

    uses_of = np.split(formula.uses, np.cumsum(most_uses)[:-1])  # the variables of each clique
    for row in program.rows():
        inputs = np.concatenate([uses_of[c] for c in row.variables])
        _limit_sum(formula, inputs, row.lower, row.upper, cardinality)
    return formula


def _use_variables(cliques: Sequence[Vertices], most_uses: Array) -> CliqueFormula:
    """Return a formula with a variable for each possible use of each clique.

    For `most_uses` = [2, 1], the three variables have the `owners` [0, 0, 1].
    """
    owners = np.repeat(np.arange(len(most_uses)), most_uses)
    formula = CliqueFormula(cliques=cliques, owners=owners)
    formula.uses = formula.add_variables(len(owners))
    # Each use of a clique implies the use before it.
    earlier = np.flatnonzero(owners[:-1] == owners[1:])
    later = earlier + 1
    formula.add(formula.uses[earlier], -formula.uses[later])
    return formula


def _limit_sum(
    formula: Formula, inputs: Array, lower: float, upper: float, cardinality: str
) -> None:
    """Require that from `lower` to `upper` of the `inputs` are true. A limit may be infinite."""
    count = len(inputs)
    least = math.ceil(max(lower, 0))
    most = math.floor(min(upper, count))
    if least > most:
        formula.add(FALSE)
    elif least > 0 or most < count:
        estimate = max(estimated_literals(count, bound, cardinality) for bound in (least, most))
        refuse_past_limit(formula.literals + PYSAT_MEMORY_FACTOR * estimate)
        add_counts(formula, inputs[None], least, most, cardinality)
