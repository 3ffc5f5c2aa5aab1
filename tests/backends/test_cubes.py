"""Cubes cover every case, and one that is lost refutes nothing."""

import os
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from random import Random

import brute_ranges
import networkx as nx
import pytest
from brute import solved

import wecp
from wecp.backends.cubes import CHOICES_PER_SPLIT, Cubes
from wecp.backends.sat.backend import SatSearch
from wecp.runtime.options import Options


@pytest.mark.parametrize("seed", range(20))
def test_the_cubes_hold_each_assignment_once(seed):
    random, cubes, refuted = Random(seed), Cubes(1), []
    depth = 3 * CHOICES_PER_SPLIT
    while cubes.waiting:
        assert not cubes.is_refuted
        running = [cubes.take() for _ in range(min(random.randint(1, 4), len(cubes.waiting)))]
        for cube in running:
            if len(cube) < depth and random.random() < 0.5:
                cubes.split(cube)
            else:
                cubes.refute(cube)
                refuted.append(cube)
    assert cubes.is_refuted
    for assignment in product([False, True], repeat=depth):
        assert sum(assignment[: len(cube)] == cube for cube in refuted) == 1


@pytest.mark.parametrize("model", ["assignment", "cliques"])
def test_some_cube_has_a_solution_just_if_there_is_one(model):
    ranged = [(case.problem(), best) for case, best in brute_ranges.solved(25)]
    for problem, best in [*solved(40), *ranged]:
        for k in {best or 0, max((best or 3) - 1, 0)}:
            # Each cube has a search of its own, as if on another machine.
            searches = (SatSearch(problem, Options(model=model)) for _ in range(8))
            cubes = product([False, True], repeat=3)
            found = [s.ask_cube(k, cube, 100) for s, cube in zip(searches, cubes, strict=True)]
            assert any(cover is not None for cover in found) == (best is not None and k >= best)


class Splitting(wecp.Backend):
    """`sat`, which answers only in cubes. It loses one of them as its `--solver` says."""

    reads = ("solver",)

    def splits(self, options):
        return True

    def open_search(self, instance, options):
        class InCubes(SatSearch):
            def ask(self, k, effort=None):
                raise wecp.Spent("too hard")

            def ask_cube(self, k, cube, effort):
                if all(cube) and options.solver == "gives up":
                    raise wecp.GaveUp("tired")
                if all(cube) and options.solver == "dies":
                    os._exit(1)
                return super().ask_cube(k, cube, 100)

        return InCubes(instance, Options(symmetry=False))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "refutation"), [(None, "infeasible"), ("gives up", "unknown"), ("dies", "unknown")]
)
def test_a_lost_cube_means_unknown(fault, refutation):
    settings = {"backend": Splitting, "solver": fault, "threads": 2, "kernel": "none"}
    assert wecp.solve(nx.octahedral_graph(), 3, **settings).status == refutation
    assert wecp.solve(nx.octahedral_graph(), 4, **settings).status == "feasible"


@pytest.mark.slow
def test_cubes_on_an_executor():
    with ThreadPoolExecutor(2) as executor:
        for k, status in (3, "infeasible"), (4, "feasible"):
            result = wecp.solve(
                nx.octahedral_graph(), k, backend=Splitting, kernel="none", executor=executor
            )
            assert result.status == status


def test_cubes_on_a_broken_executor_are_not_a_refutation():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(wecp.SolverError, match="the executor lost the task"):
        wecp.solve(nx.octahedral_graph(), 3, backend=Splitting, kernel="none", executor=executor)
