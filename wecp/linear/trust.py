"""What a floating-point solver's answer to one of the integer programs is worth."""

from wecp.checker.solution import verify_cover
from wecp.encodings.models import Model
from wecp.errors import VerificationError
from wecp.instance import Cover, Instance
from wecp.linear import solvers
from wecp.linear.weights import exact_weights


def read_answer(
    instance: Instance, model: Model, answer: solvers.Answer
) -> tuple[Cover | None, float]:
    """The cover, if it is exact after rounding, and the bound, if it can be believed."""
    bound = answer.bound if solvers.can_be_trusted(instance) else 0
    if answer.values is None:
        return None, bound
    cover = model.decode(instance, answer.values)
    if instance.distinct:
        return exact_weights(instance, list(cover)), bound
    try:
        verify_cover(instance, cover)
    except VerificationError:
        return None, 0
    return cover, bound
