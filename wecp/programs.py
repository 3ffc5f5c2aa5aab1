"""What a floating-point solver's answer to one of the integer programs is worth."""

from wecp import mip
from wecp.encodings.choice import Model
from wecp.errors import VerificationError
from wecp.fitting import exact_weights
from wecp.instance import Cover, Instance
from wecp.verify import verify_cover


def read_answer(instance: Instance, model: Model, answer: mip.Answer) -> tuple[Cover | None, float]:
    """The cover, if it is exact after rounding, and the bound, if it can be believed."""
    bound = answer.bound if mip.can_be_trusted(instance) else 0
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
