"""Exact weights for cliques that floating point, or noisy data, has only suggested.

An *entry* is an edge or a weighted vertex. The weights of the cliques that hold it must add up to
its own weight, give or take the problem's `tolerance`, or else lie in the entry's range.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wecp.bounds.linear import belief, solvers
from wecp.bounds.linear.simplex import weights_for
from wecp.encodings.program import Program
from wecp.instance import Array, Instance, Solution, Vertices, Weight
from wecp.ranged import Problem
from wecp.structures.entries import finite_ends
from wecp.structures.solutions import gather, incidence, targets

#: The furthest that `corrected` moves a weight, in units of the tolerance.
MOST_SHIFT = 1e4

#: The denominators to which `corrected` tries to round the weights, the simplest first.
_DENOMINATORS = (1, 10**3, 10**6)


def exact_weights(problem: Problem, cliques: Sequence[Vertices]) -> Solution | None:
    """Return these few cliques with exact weights that solve `problem`, or None if none do."""
    instance = problem.pattern  # the graph of the pairs that a clique may hold
    lows, highs = finite_ends(problem, len(cliques))  # the least and the most sum of each entry
    entry, clique = incidence(instance, cliques)  # clique[i] holds entry[i]
    holders = [0] * len(lows)  # for each entry, the cliques that hold it, as a bitset
    for e, c in zip(entry.tolist(), clique.tolist(), strict=True):
        holders[e] |= 1 << c
    # Entries in the same cliques make one constraint, with the intersection of their ranges.
    sums: dict[int, tuple[int, int]] = {}
    for bits, low, high in zip(holders, lows.tolist(), highs.tolist(), strict=True):
        least, most = sums.get(bits, (low, high))
        sums[bits] = max(least, low), min(most, high)
    if any(least > most for least, most in sums.values()):
        return None
    weights = weights_for(sums, len(cliques))
    return None if weights is None else gather(instance, zip(cliques, weights, strict=True))


def corrected(instance: Instance, rough: Solution) -> Solution | None:
    """Return `rough` with weights that bring every entry within the tolerance, or None on failure.

    An LP finds the shifts of the weights that minimise the largest error. They are then rounded,
    and checked exactly.
    """
    cliques = list(rough)
    tolerance = instance.tolerance
    entry, clique = incidence(instance, cliques)
    wanted = targets(instance)  # the weight of each entry
    weights = np.array([int(w) for w in rough.values()], object)

    def shortfalls(numerators: Array, denominator: int) -> Array:
        """Return what each entry lacks, in units of 1/denominator, with these clique weights."""
        given = np.zeros(len(wanted), object)
        np.add.at(given, entry, numerators[clique])
        return np.asarray(wanted.astype(object) * denominator - given)

    # The LP works in units of the tolerance.
    missed = (shortfalls(weights, 1) / tolerance).astype(float)
    rows = _merged_rows(entry, clique, missed, len(cliques))
    shifts = _minimax_shifts(rows, weights / tolerance)
    if shifts is None:
        return None
    for denominator in _DENOMINATORS:
        rounded_shifts = [round(Fraction(shift) * tolerance * denominator) for shift in shifts]
        numerators = np.maximum(weights * denominator + np.array(rounded_shifts, object), 0)
        if (abs(shortfalls(numerators, denominator)) <= tolerance * denominator).all():
            exact: list[Weight] = [Fraction(numerator, denominator) for numerator in numerators]
            return gather(instance, zip(cliques, exact, strict=True))
    return None


class _Rows(NamedTuple):
    """The rows of an LP. Each stands for all the entries that lie in one set of cliques."""

    #: Row `row[i]` has clique `clique[i]` in its set.
    row: Array
    clique: Array
    #: For each row, the least and the most that one of its entries lacks.
    least_missed: Array
    most_missed: Array


def _merged_rows(entry: Array, clique: Array, missed: Array, clique_count: int) -> _Rows:
    """Return one row for each group of entries that lie in the same cliques.

    Clique `clique[i]` holds entry `entry[i]`, and `missed` is what each entry lacks.
    """
    # An entry's hash is the sum of a random number for each of its cliques. A clash of hashes is
    # safe, since `corrected` checks its result exactly.
    hashes = np.zeros(len(missed), np.uint64)
    salt = np.random.default_rng(0).integers(2**64, size=clique_count, dtype=np.uint64)
    np.add.at(hashes, entry, salt[clique])
    _, first_entry_of_row, row_of_entry = np.unique(hashes, return_index=True, return_inverse=True)

    least_missed = np.full(len(first_entry_of_row), np.inf)
    most_missed = np.full(len(first_entry_of_row), -np.inf)
    np.minimum.at(least_missed, row_of_entry, missed)
    np.maximum.at(most_missed, row_of_entry, missed)

    # Each row takes the cliques of its first entry.
    row = row_of_entry[entry]
    is_first = entry == first_entry_of_row[row]
    return _Rows(row[is_first], clique[is_first], least_missed, most_missed)


def _minimax_shifts(rows: _Rows, weights: Array) -> list[float] | None:
    """Return the shift of each clique's weight that minimises the largest error, or None.

    The LP minimises `error`, subject to these limits on the sum over each row's cliques:

        most_missed - error ≤ Σ shifts ≤ least_missed + error.

    The present `weights`, and all other amounts, are in units of the tolerance.
    """
    row_count = len(rows.most_missed)
    # A weight may fall by at most `most_down`. A program's variables cannot be negative, so a
    # clique's variable is its shift + `most_down`.
    most_down = np.minimum(weights, MOST_SHIFT).astype(float)
    program = Program()
    offset_shifts = program.add_variables(
        len(weights), upper_bounds=most_down + MOST_SHIFT, integer=False
    )
    error = program.add_variables(1, cost=1, integer=False)
    # So the variables of a row's cliques add up to Σ shifts + `row_offset`.
    row_offset = np.bincount(rows.row, most_down[rows.clique], row_count)

    # Each row has a term for each of its cliques, and one for the error.
    term_rows = np.append(rows.row, np.arange(row_count))
    variables = np.append(offset_shifts[rows.clique], np.repeat(error, row_count))
    unlimited = np.full(row_count, np.inf)
    # Σ shifts + error ≥ most missed
    program.add_sums(term_rows, variables, 1, rows.most_missed + row_offset, unlimited)
    # Σ shifts - error ≤ least missed
    signs = np.where(variables == error, -1, 1)
    program.add_sums(term_rows, variables, signs, -unlimited, rows.least_missed + row_offset)
    values = solvers.solve(program, belief.HIGHS, solvers.StopLimits()).values
    return None if values is None else (values[offset_shifts] - most_down).tolist()
