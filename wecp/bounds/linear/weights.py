"""Exact weights for cliques that floating point, or noisy data, has only suggested.

An *entry* is an edge or a weighted vertex. The weights of the cliques that hold it must add up to
its own weight, within the tolerance or its range.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from wecp.bounds.linear import belief, solvers
from wecp.bounds.linear.simplex import weights_for
from wecp.encodings.program import Program
from wecp.instance import Array, Instance, Solution, Vertices, Weight
from wecp.ranged import Problem
from wecp.structures.entries import finite_ends
from wecp.structures.solutions import gather, incidence, targets


def exact_weights(problem: Problem, cliques: Sequence[Vertices]) -> Solution | None:
    """Return these few cliques with exact weights that solve `problem`, or None if none do."""
    instance = problem.pattern  # the graph of the pairs that a clique may hold
    ends = finite_ends(problem, len(cliques))  # the least and the most sum of each entry
    entry, clique = incidence(instance, cliques)  # clique[i] holds entry[i]
    shared = [0] * len(ends[0])  # for each entry, the cliques that hold it, as a bitset
    for e, c in zip(entry.tolist(), clique.tolist(), strict=True):
        shared[e] |= 1 << c
    # Entries in the same cliques make one constraint, with the intersection of their ranges.
    sums: dict[int, tuple[int, int]] = {}
    for bits, low, high in zip(shared, *(side.tolist() for side in ends), strict=True):
        least, most = sums.get(bits, (low, high))
        sums[bits] = max(least, low), min(most, high)
    if any(least > most for least, most in sums.values()):
        return None
    weights = weights_for(sums, len(cliques))
    return None if weights is None else gather(instance, zip(cliques, weights, strict=True))


def corrected(instance: Instance, rough: Solution) -> Solution | None:
    """Return `rough` with weights that bring every entry within the tolerance, or None on failure.

    HiGHS proposes the shifts of the weights, which are then rounded and checked exactly.
    """
    cliques = list(rough)
    tolerance = instance.tolerance
    entry, clique = incidence(instance, cliques)
    wanted = targets(instance)  # the weight of each entry
    weights = np.array([int(w) for w in rough.values()], object)

    def misses(amounts: Array, finer: int) -> Array:
        """Return what each entry lacks with these weights, in units so many times finer."""
        given = np.zeros(len(wanted), object)
        np.add.at(given, entry, amounts[clique])
        return np.asarray(wanted.astype(object) * finer - given)

    shifts = _minimax_shifts(
        entry, clique, (misses(weights, 1) / tolerance).astype(float), weights / tolerance
    )
    if shifts is None:
        return None
    for finer in 1, 10**3, 10**6:  # the fewest digits that do
        steps = np.array([round(Fraction(shift) * tolerance * finer) for shift in shifts], object)
        amounts = np.maximum(weights * finer + steps, 0)
        if (abs(misses(amounts, finer)) <= tolerance * finer).all():
            exact: list[Weight] = [Fraction(amount, finer) for amount in amounts]
            return gather(instance, zip(cliques, exact, strict=True))
    return None


def _minimax_shifts(
    entry: Array, clique: Array, missed: Array, weights: Array
) -> list[float] | None:
    """Return the shift of each clique's weight that minimises the largest error, or None.

    Clique `clique[i]` holds entry `entry[i]`. `missed` is what each entry lacks at the present
    `weights`. All amounts are in units of the tolerance.
    """
    # Entries under the same cliques make one row. A clash of hashes only makes the fit fail.
    hashes = np.zeros(len(missed), np.uint64)
    salt = np.random.default_rng(0).integers(2**64, size=len(weights), dtype=np.uint64)
    np.add.at(hashes, entry, salt[clique])
    _, first, row = np.unique(hashes, return_index=True, return_inverse=True)
    # `low` and `high` are the least and the most that an entry of each row lacks.
    low, high = np.full(len(first), np.inf), np.full(len(first), -np.inf)
    np.minimum.at(low, row, missed)
    np.maximum.at(high, row, missed)

    # Variables start at 0, so each is its shift plus the most that it may go down.
    program = Program()
    down = np.minimum(weights, 1e4).astype(float)
    shift = program.fresh(len(weights), top=down + 1e4, integer=False)
    worst = program.fresh(1, cost=1, integer=False)
    kept = first[row[entry]] == entry  # each row takes the terms of its first entry
    rows = np.append(row[entry[kept]], np.arange(len(first)))
    variables = np.append(shift[clique[kept]], np.repeat(worst, len(first)))
    # A row's variables add up to its shifts plus this offset.
    offset = np.bincount(row[entry[kept]], down[clique[kept]], len(first))
    endless = np.full(len(first), np.inf)
    # For each row: Σ shifts + worst ≥ high, and Σ shifts - worst ≤ low.
    program.add_sums(rows, variables, 1, high + offset, endless)
    program.add_sums(rows, variables, np.where(variables == worst, -1, 1), -endless, low + offset)
    values = solvers.solve(program, belief.HIGHS, solvers.Patience()).values
    return None if values is None else (values[shift] - down).tolist()
