"""Choose and build one of the two integer programs for an instance.

The *clique model* lists the cliques, and has a variable for how often each is used. The *assignment
model* has a 0/1 variable for each vertex in each of k cliques. It starts from *pins*: edges of
which no two fit in one clique, so that each needs cliques of its own.

A `distinct` instance has cliques with real weights that count once each, and takes the `weighted`
form of either model.
"""

from collections.abc import Sequence

from wecp.encodings import assignment, cliques, twin_order, weighted
from wecp.encodings.pinning import lay_out
from wecp.instance import Vertices
from wecp.limits import PastLimit
from wecp.ranged import Problem

#: If no model is named, the clique model is chosen for up to this many cliques.
FEW_CLIQUES = 60_000
#: The most cliques that are listed when the clique model is asked for by name.
MAX_CLIQUES = 1_000_000

Model = assignment.Assignment | cliques.CliqueModel


def build(instance: Problem, k: int, name: str | None, symmetry: bool = True) -> Model | None:
    """Return the model called `name` or, without a name, the one that suits the instance.

    Returns None if the pins alone need more than k cliques. The clique model comes without its
    limit of k, so that it can also be minimised.
    """
    listed = all_cliques(instance, name)
    if listed is not None:
        return clique_model(instance, listed)
    return assignment_model(instance, k, symmetry)


def all_cliques(instance: Problem, name: str | None) -> list[Vertices] | None:
    """Return the cliques for the clique model, or None if the assignment model is to be used.

    That is so if `name` is "assignment", or if `name` is None and the cliques are too many.
    """
    if name is None:
        return cliques.useful_cliques(instance, FEW_CLIQUES)
    if name == "assignment":
        return None
    return listed_cliques(instance)


def listed_cliques(instance: Problem) -> list[Vertices]:
    """Return the cliques for the clique model, or raise `PastLimit` if they are too many."""
    listed = cliques.useful_cliques(instance, MAX_CLIQUES)
    if listed is None:
        raise PastLimit(f"the kernel has over {MAX_CLIQUES:,} cliques; use --model assignment")
    return listed


def assignment_model(instance: Problem, k: int, symmetry: bool) -> assignment.Assignment | None:
    """Return the assignment model for k cliques, or None if the pins alone need more."""
    encode = weighted.encode_assignment if instance.distinct else assignment.encode
    layout = lay_out(instance, k, symmetry)
    if layout is None:
        return None
    model = encode(instance, layout)
    twin_order.in_program(model, instance)  # breaks the symmetry of interchangeable vertices
    return model


def clique_model(instance: Problem, listed: Sequence[Vertices]) -> cliques.CliqueModel:
    """Return the clique model over `listed`, with real weights if the instance is `distinct`."""
    return (weighted.encode_cliques if instance.distinct else cliques.encode)(instance, listed)
