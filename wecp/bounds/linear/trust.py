"""Reading a floating-point solver's answer: its solution is checked, and its bound judged."""

from wecp.bounds.linear import belief
from wecp.bounds.linear.weights import exact_weights
from wecp.encodings.assignment import Assignment
from wecp.encodings.models import Model
from wecp.encodings.program import ProgramResult
from wecp.instance import Solution
from wecp.ranged import Problem
from wecp.structures.entries import solves


def doubt_about(instance: Problem, model: Model, solver: str, trusted: bool = False) -> str | None:
    """Return why this solver's bound for `model` is not believed, or None if it is."""
    if model.program.contradictory:  # no solver is asked
        return None
    assignment = isinstance(model, Assignment)
    return belief.doubt(instance, solver, assignment=assignment, trusted=trusted)


def read_answer(
    instance: Problem,
    model: Model,
    answer: ProgramResult,
    solver: str = belief.HIGHS,
    trusted: bool = False,
) -> tuple[Solution | None, float]:
    """Return the solution and the lower bound in a solver's answer.

    The solution is None unless it can be made exact. The bound is 0 unless it is believed.
    `trusted` takes the word of an untested solver.
    """
    bound = 0 if doubt_about(instance, model, solver, trusted) else answer.bound
    if answer.values is None:
        return None, bound
    solution = model.decode(instance.pattern, answer.values)  # the cliques that the values choose
    if instance.distinct:  # cliques have real weights: keep the cliques, and weigh them exactly
        return exact_weights(instance, list(solution)), bound
    # Whole weights are only checked. If they are wrong, the solver's bound is dropped too.
    return (solution, bound) if solves(instance, solution) else (None, 0)
