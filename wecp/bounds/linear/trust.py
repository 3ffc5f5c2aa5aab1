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
    """Return why this solver's bound for `model` is not believed, or None if it is.

    A bound rests on the solver's tolerances, so it is believed only for the range of weights that
    the solver was tested on. A solver that was never tested is believed only if it is `trusted`.
    """
    if model.program.contradictory:  # infeasible as built, so the bound owes nothing to a solver
        return None
    is_assignment = isinstance(model, Assignment)
    return belief.reason_to_distrust(instance, solver, assignment=is_assignment, trusted=trusted)


def read_answer(
    instance: Problem,
    model: Model,
    answer: ProgramResult,
    solver: str = belief.HIGHS,
    trusted: bool = False,
) -> tuple[Solution | None, float]:
    """Return the solution and the lower bound in a solver's answer.

    The solution is None unless the solver's cliques solve `instance` in exact arithmetic. The bound
    is 0 if `doubt_about` has a reason against it.
    """
    bound = 0 if doubt_about(instance, model, solver, trusted) else answer.bound
    if answer.values is None:
        return None, bound
    solution = model.decode(instance.pattern, answer.values)  # the cliques that the values choose
    if instance.distinct:  # cliques have real weights: keep the cliques, and weigh them exactly
        return exact_weights(instance, list(solution)), bound
    # Cliques have whole numbers of uses. If those fail the check, the bound is not believed either.
    return (solution, bound) if solves(instance, solution) else (None, 0)
