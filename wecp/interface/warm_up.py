"""Each compiled routine, run once, which fills Numba's cache."""

from random import Random

import numpy as np

from wecp.auto.heuristics.annealing import annealed
from wecp.auto.heuristics.compiled.breakout import searched
from wecp.auto.heuristics.compiled.lattice import axes
from wecp.auto.heuristics.compiled.recreating import recreated
from wecp.auto.heuristics.decoding import decoded
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.orbits.race import Race
from wecp.auto.heuristics.orbits.trials import Target
from wecp.auto.heuristics.schedules import LASTING
from wecp.backends.fpt.backend import BasisGuessing
from wecp.bounds.climbing import climbed
from wecp.bounds.lp import lp_bounds
from wecp.checker.drat import check_drat
from wecp.fitting.groups import significant, symmetric
from wecp.fitting.job import fits
from wecp.instance import Instance
from wecp.ranged import Ranged
from wecp.runtime.deadline import NEVER
from wecp.runtime.options import Options


def compile_all() -> None:
    """Run each compiled routine on a triangle, the most useful first."""
    matrix = np.array([[0, 2, 1], [2, 0, 1], [1, 1, 0]])
    triangle = Instance.from_dense(matrix)
    annealed(triangle, {}, LASTING, Effort(1, 1, NEVER), Random(0))
    list(lp_bounds(triangle, np.arange(3), None, 0, 10**6))
    climbed(triangle, np.zeros(6, np.int64), 1, [(0,)])
    recreated(triangle, {(0, 1, 2): 1, (0, 1): 1}, 1, Random(0))
    decoded(triangle, Effort(1, 1, NEVER), Random(0))
    search = BasisGuessing(triangle, Options(threads=1))
    search.ask(2)
    list(search.solutions(2))
    list(search.families(2, np.arange(3)))
    list(fits(Instance.from_dense(1 - np.eye(7, dtype=int)), None, None, 0))
    significant(symmetric(*np.triu_indices(4, 1), np.ones(6), 4), np.random.default_rng(0))
    list(searched(Ranged.of(triangle), {}, range(1, 3), 1000, Random(0)))
    Race().run(Target(triangle, 2, np.zeros(3, np.int64)), 10**5, Random(0))
    list(axes(matrix + np.diag([3.0, 2.0, 1.0]), 1, 0))
    check_drat(np.array([1, 0, -1, 0]), "")
