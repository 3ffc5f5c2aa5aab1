"""Connected components in NumPy alone: SciPy takes longer to import than most inputs to solve."""

import numpy as np

from wecp.instance import Array


def component_roots(count: int, a: Array, b: Array, roots: Array | None = None) -> Array:
    """Return for each of `count` nodes the smallest node that the links a[i] - b[i] join it to.

    To add links to those of an earlier call, pass its result as `roots`, which may be overwritten.
    """
    roots = np.arange(count) if roots is None else roots
    while True:
        a = roots[a]
        b = roots[b]
        apart = a != b
        if not apart.any():
            return roots
        a, b = a[apart], b[apart]
        # Hang the larger root of each link under the smaller, and then flatten the trees.
        np.minimum.at(roots, np.maximum(a, b), np.minimum(a, b))
        above = roots[roots]
        while (above != roots).any():
            roots = above
            above = roots[roots]
