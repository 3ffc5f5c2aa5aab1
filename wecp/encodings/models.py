"""Which of the two integer programs suits an instance."""

from collections.abc import Sequence

from wecp.encodings import assignment, cliques, twin_order, weighted
from wecp.encodings.pinning import lay_out
from wecp.instance import Vertices
from wecp.limits import PastLimit
from wecp.ranged import Problem

#: The most cliques at which the clique model is chosen unasked.
FEW_CLIQUES = 60_000
#: The most cliques that are listed when it is asked for by name.
MAX_CLIQUES = 1_000_000

Model = assignment.Assignment | cliques.CliqueModel


def build(instance: Problem, k: int, name: str | None, symmetry: bool = True) -> Model | None:
    """The model of that name, or else the better one. None if pinning alone refutes k.

    The clique model comes without its limit of k, so that it can also be minimised.
    """
    listed = all_cliques(instance, name)
    if listed is not None:
        return clique_model(instance, listed)
    return assignment_model(instance, k, symmetry)


def all_cliques(instance: Problem, name: str | None) -> list[Vertices] | None:
    """All cliques, unless the assignment model is named, or is the better one."""
    if name is None:
        return cliques.useful_cliques(instance, FEW_CLIQUES)
    if name == "assignment":
        return None
    listed = cliques.useful_cliques(instance, MAX_CLIQUES)
    if listed is None:
        raise PastLimit(f"the kernel has over {MAX_CLIQUES:,} cliques; use --model assignment")
    return listed


def assignment_model(instance: Problem, k: int, symmetry: bool) -> assignment.Assignment | None:
    """The assignment model for the instance's objective, or None if pinning alone refutes k."""
    encode = weighted.encode_assignment if instance.distinct else assignment.encode
    layout = lay_out(instance, k, symmetry)
    if layout is None:
        return None
    model = encode(instance, layout)
    twin_order.in_program(model, instance)
    return model


def clique_model(instance: Problem, listed: Sequence[Vertices]) -> cliques.CliqueModel:
    """The clique model over `listed`, for the instance's objective."""
    return (weighted.encode_cliques if instance.distinct else cliques.encode)(instance, listed)
