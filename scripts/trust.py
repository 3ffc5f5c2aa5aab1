#!/usr/bin/env python3
"""How far each ILP solver can be believed: its false claims on planted instances, by range.

A planted instance is a sum of known cliques, so "infeasible" or a bound above their number is
false. Each cell of the table gives false claims/answers, and the last column the lowest range with
a false claim. A run that gives no answer in time counts as neither.

scripts/trust.py --solvers highs glpk --families distinct tolerance --decades 4 7 --trials 200
"""

import argparse
from collections.abc import Iterator
from functools import partial
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from wecp import Instance, SolverError
from wecp.bounds.linear import belief, solvers
from wecp.encodings import models
from wecp.encodings.program import Program, ProgramResult
from wecp.runtime.deadline import Deadline, OutOfTime
from wecp.runtime.workers import stream


class Family(NamedTuple):
    """An objective, how the weights lie, and the models to try."""

    distinct: bool
    tolerance: int = 0
    #: Whether the weights have a common factor far above the tolerance, in place of noise.
    coarse: bool = False
    models: tuple[str, ...] = ("cliques", "assignment")


FAMILIES = {
    "counted": Family(False, models=("cliques",)),
    "columns": Family(False, models=("assignment",)),
    "distinct": Family(True),
    "tolerance": Family(True, 1),
    "wide": Family(True, 10**6),
    "coarse": Family(True, 1, coarse=True),
}

#: The assignment model has a column for each use of a clique, and is left out past this many.
MOST_COLUMNS = 2000

SECONDS_PER_RUN = 1.5


def planted(family: Family, span: int, random: Random) -> tuple[Instance, int]:
    """A graph of light and heavy cliques whose range is close to `span`, and their number."""
    n, count = random.randint(4, 7), random.randint(2, 5)
    members = np.zeros((n, count), np.int64)
    for column in members.T:
        column[random.sample(range(n), random.randint(2, n))] = 1
    weights = _weights(max(family.tolerance, 1), span, count, random)
    matrix = members * weights @ members.T
    if family.coarse:
        matrix *= 10 ** random.randint(1, 8)
    else:
        matrix = _noisy(matrix, family.tolerance, random)
    weighted_share = random.choice([0, 0.5, 1])
    for v in range(n):
        matrix[v, v] *= random.random() < weighted_share
    instance = Instance.from_dense(matrix).with_objective(family.distinct, family.tolerance)
    return instance, count if family.distinct else sum(weights)


def _weights(unit: int, span: int, count: int, random: Random) -> list[int]:
    """One heavy weight, and others that are tiny, heavy, nearly the same, or in between."""
    most = span * unit
    heavy = random.randint(most // 2 + 1, most)
    weights = [heavy]
    for _ in range(count - 1):
        tiny = random.randint(1, 4 * unit)
        between = round(most ** random.random())
        weights.append(random.choice([tiny, tiny, between, random.randint(1, most), heavy + tiny]))
    shrink = -(-sum(weights) // most)
    return [weight if weight <= 4 * unit else max(weight // shrink, 1) for weight in weights]


def _noisy(matrix: np.ndarray, tolerance: int, random: Random) -> np.ndarray:
    """Each entry off by up to the tolerance, and often by all of it, which leaves no room."""
    noisy = matrix.copy()
    for u, v in np.argwhere(np.triu(matrix)):
        miss = random.choice([-tolerance, tolerance, random.randint(-tolerance, tolerance)])
        noisy[u, v] = noisy[v, u] = max(matrix[u, v] + miss, 1)
    return noisy


def programs(family: Family, instance: Instance, k: int) -> Iterator[Program]:
    """The clique model, minimised and limited to k, and the assignment model."""
    if "cliques" in family.models:
        yield models.build(instance, k, "cliques").program
        limited = models.build(instance, k, "cliques")
        limited.limit(k)
        yield limited.program
    if "assignment" in family.models and k <= MOST_COLUMNS:
        yield models.build(instance, k, "assignment").program


def answer_of(solver: str, program: Program, seconds: float | None) -> ProgramResult:
    """The solver's own answer, from a worker that is killed after `seconds`."""
    run = partial(solvers.solve, solver=solvers.solver_named(solver), patience=solvers.StopLimits())
    try:
        [answer] = stream(partial(map, run, [program]), Deadline(seconds))
    except (OutOfTime, SolverError):
        return ProgramResult(None, 0)
    return answer


class Claim(NamedTuple):
    weight_range: int
    false: bool


def claims(
    solver: str, name: str, decade: int, seeds: range, seconds: float | None = SECONDS_PER_RUN
) -> Iterator[Claim]:
    """The solver's answers on the family of that name, with ranges close to 10^decade."""
    for seed in seeds:
        instance, k = planted(FAMILIES[name], 10**decade, Random(f"{name} {decade} {seed}"))
        for program in programs(FAMILIES[name], instance, k):
            answer = answer_of(solver, program, seconds)
            if answer.bound > k or answer.values is not None:
                yield Claim(belief.weight_range(instance), answer.bound > k)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--solvers", nargs="+", default=["highs", "coin", "pulp_cbc", "glpk"])
    add("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    add("--decades", nargs=2, type=int, default=[1, 9], metavar=("FIRST", "LAST"))
    add("--trials", type=int, default=100, help="instances for each cell")
    add("--seed", type=int, default=0, help="the seed of the first instance")
    args = parser.parse_args()
    decades = range(args.decades[0], args.decades[1] + 1)
    seeds = range(args.seed, args.seed + args.trials)

    print("solver", "family", *(f"10^{decade}" for decade in decades), "lowest", sep="\t")
    for solver, name in product(args.solvers, args.families):
        print(solver, name, sep="\t", end="\t")
        failures = []
        for decade in decades:
            found = list(claims(solver, name, decade, seeds))
            false = [claim.weight_range for claim in found if claim.false]
            failures += false
            print(f"{len(false)}/{len(found)}", end="\t", flush=True)
        print(min(failures, default="none"))


if __name__ == "__main__":
    main()
