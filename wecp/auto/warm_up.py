"""Run each Numba routine once on a tiny graph, to compile it or load it from the cache.

The results are thrown away, and the arguments only need to reach the compiled code.
"""

from dataclasses import replace
from functools import cache
from random import Random

import numpy as np

from wecp.auto.heuristics.annealing import annealed
from wecp.auto.heuristics.compiled.breakout import searched
from wecp.auto.heuristics.compiled.lattice import axes
from wecp.auto.heuristics.compiled.recreating import recreated
from wecp.auto.heuristics.compiled.regrouping import Regrouping
from wecp.auto.heuristics.decoding import decoded
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.orbits.race import Race
from wecp.auto.heuristics.orbits.trials import Target
from wecp.auto.heuristics.schedules import LASTING
from wecp.backends.fpt.backend import BasisGuessing
from wecp.backends.fpt.paper import PaperSearch
from wecp.bounds.climbing import climbed
from wecp.bounds.lp import lp_bounds
from wecp.instance import Instance
from wecp.ranged import Ranged
from wecp.runtime.deadline import NEVER
from wecp.runtime.options import Options

#: The graph that the routines run on. Its smallest solution is the triangle and its heavy edge.
TRIANGLE = Instance.from_dense(np.array([[0, 2, 1], [2, 0, 1], [1, 1, 0]]))


@cache
def warm_basis_guessing() -> None:
    """Run the compiled searches of the `fpt` backend."""
    search = BasisGuessing(TRIANGLE, Options(threads=1))
    search.ask(2)
    list(search.solutions(2))
    list(search.families(2, np.arange(3)))
    PaperSearch(TRIANGLE, Options()).ask(2)


@cache
def warm_pricing() -> None:
    """Run the compiled routines of the LP bound."""
    list(lp_bounds(TRIANGLE, np.arange(3), None, 0, 10**6))
    climbed(TRIANGLE, np.zeros(6, np.int64), 1, [(0,)])


@cache
def warm_auto() -> None:
    """Run every compiled routine that `auto` may need, the most useful first."""
    annealed(TRIANGLE, {}, LASTING, Effort(1, 1, NEVER), Random(0))
    warm_pricing()
    recreated(TRIANGLE, {(0, 1, 2): 1, (0, 1): 1}, 1, Random(0))
    decoded(TRIANGLE, Effort(1, 1, NEVER), Random(0))
    warm_basis_guessing()
    list(searched(Ranged.of(TRIANGLE), {}, range(1, 3), 1000, Random(0)))
    ranged = Ranged.of(TRIANGLE)
    each_edge_once = replace(ranged, low=ranged.low.clip(0, 1))
    regrouping = Regrouping.of(each_edge_once, 100)
    if regrouping:
        list(regrouping.improved({(0, 1, 2): 1}, 1, 1, 0))
    Race().run(Target(TRIANGLE, 2, np.zeros(3, np.int64)), 10**5, Random(0))
    list(axes(TRIANGLE.dense() + np.diag([3.0, 2.0, 1.0]), 1, 0))
