"""Filling Numba's disk cache, by running each compiled routine once on a tiny input."""

import numpy as np

from wecp.auto.warm_up import warm_auto
from wecp.checker.drat import check_drat
from wecp.fitting.groups import significant, symmetric
from wecp.fitting.job import fits
from wecp.fitting.report import Goal
from wecp.instance import Instance


def compile_all() -> None:
    """Run each compiled routine on a tiny graph."""
    warm_auto()  # the routines of the backend "auto"
    # The routines of `fit`, on the complete graphs with 7 and with 4 vertices.
    list(fits(Instance.from_dense(1 - np.eye(7, dtype=int)), Goal()))
    complete = symmetric(*np.triu_indices(4, 1), weights=np.ones(6), n=4)
    significant(complete, np.random.default_rng(0), resolution=1)
    # The DRAT checker, on all four clauses over two variables, with a text and a binary proof.
    for proof in b"1 0 0", b"a\x02\x00":
        check_drat(np.array([1, 2, 0, 1, -2, 0, -1, 2, 0, -1, -2, 0]), proof)
