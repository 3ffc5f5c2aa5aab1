"""Connected components in NumPy alone: SciPy takes longer to import than most inputs to solve."""

import numpy as np

from wecp.instance import Array


def component_roots(count: int, a: Array, b: Array, roots: Array | None = None) -> Array:
    """For each of `count` nodes, the smallest that the links a[i] - b[i] join it to.

    `roots` carries on from an earlier call.
    """
    roots = np.arange(count) if roots is None else roots
    while (apart := (a := roots[a]) != (b := roots[b])).any():
        a, b = a[apart], b[apart]
        np.minimum.at(roots, np.maximum(a, b), np.minimum(a, b))
        while ((above := roots[roots]) != roots).any():
            roots = above
    return roots
