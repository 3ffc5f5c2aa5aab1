"""The short reason for no solution at all: an edge that outweighs one of its vertices."""

import numpy as np

from wecp.bounds.bound import Bound
from wecp.instance import WILDCARD, Instance, exact_text
from wecp.runtime.switches import technique


@technique("overload", otherwise=lambda _: None)
def overload(instance: Instance) -> Bound | None:
    """A bound above every size, if there is such an edge."""
    if not instance.diagonal.any():
        return None
    for ends, others in (instance.tails, instance.heads), (instance.heads, instance.tails):
        own = instance.diagonal[ends]
        excess = instance.weights - own
        for e in np.flatnonzero((own != WILDCARD) & (excess > 2 * instance.tolerance))[:1]:
            v, other = int(ends[e]), int(others[e])
            weight, limit = (exact_text(w, instance.scale) for w in (instance.weights[e], own[e]))
            reason = (
                f"edge {instance.labels[v]} - {instance.labels[other]} has weight {weight}, "
                f"more than the {limit} of vertex {instance.labels[v]}"
            )
            return Bound(instance.ceiling() + 1, reason, {"kind": "overload", "edge": [v, other]})
    return None
