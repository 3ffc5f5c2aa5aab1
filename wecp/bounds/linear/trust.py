"""What a floating-point solver's answer to one of the integer programs is worth."""

from wecp.bounds.linear import belief
from wecp.bounds.linear.weights import exact_weights
from wecp.encodings.assignment import Assignment
from wecp.encodings.models import Model
from wecp.encodings.program import Answer
from wecp.instance import Cover
from wecp.ranged import Problem
from wecp.structures.entries import solves


def doubt_about(instance: Problem, model: Model, solver: str, trusted: bool = False) -> str | None:
    """Why the bound that this solver gives for `model` is not believed, or None if it is."""
    if model.program.contradictory:  # no solver is asked
        return None
    assignment = isinstance(model, Assignment)
    return belief.doubt(instance, solver, assignment=assignment, trusted=trusted)


def read_answer(
    instance: Problem,
    model: Model,
    answer: Answer,
    solver: str = belief.HIGHS,
    trusted: bool = False,
) -> tuple[Cover | None, float]:
    """The cover, if it is exact after rounding, and the bound, if it can be believed."""
    bound = 0 if doubt_about(instance, model, solver, trusted) else answer.bound
    if answer.values is None:
        return None, bound
    cover = model.decode(instance.pattern, answer.values)
    if instance.distinct:
        return exact_weights(instance, list(cover)), bound
    return (cover, bound) if solves(instance, cover) else (None, 0)
