"""Verify that cliques add up to a graph. This shares no logic with any solver and never rounds.

An *entry* is a constraint on the total weight of some cliques. Entries 0..m-1 are the listed pairs
(the edges), and the next n are the vertices. An entry has an exact weight or, in a `Ranged`
problem, a range. A *wildcard* is a vertex without a constraint, and a *stray* is an unlisted pair
that lies in a clique. With `distinct`, a clique has a rational weight and counts once. Otherwise
its weight is the number of times that it is used.

The listed pairs (`tails`, `heads`) are sorted, with tail < head. Weights are integers in units of
1/`scale`. An `Instance` has the pairs' in `weights` and the vertices' in `diagonal`, and a sum may
miss them by its `tolerance`. A `Ranged` has `low` and `high` for all entries, where `ANY` is no
upper end, and allows a stray up to `unlisted`.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from wecp.answers import labelled
from wecp.checker.values import FITS_INT64
from wecp.errors import VerificationError
from wecp.instance import (
    WILDCARD,
    Array,
    Instance,
    Numerals,
    Solution,
    Vertices,
    Weight,
    exact_text,
)
from wecp.ranged import ANY, Problem, Ranged, range_text

#: A message names at most this many faults of each kind: unlisted pairs, edges and vertices.
FAULTS_SHOWN = 5

#: Cliques are added up in batches of at most about this many pairs, to bound the memory.
PAIRS_AT_ONCE = 4_000_000

#: The types that a weight may have.
_EXACT = int, Fraction


def verify_cliques(
    problem: Problem, cliques: Iterable[tuple[Sequence[Hashable], Weight]], k: int | None = None
) -> int:
    """Return the number of `cliques`, if they add up to `problem` and number at most k.

    Each clique is given as its vertices' labels and its weight. Raises `VerificationError` on a
    fault, with a message that names the first edges and vertices whose sums are wrong.
    """
    members, weights = numbered(problem, cliques)
    size = len(weights) if problem.distinct else int(sum(weights))
    if k is not None and size > k:
        raise VerificationError(f"there are {size} cliques, more than k = {k}")

    # Count in steps of 1/unit, so that every clique's weight is an integer `amount`. Multiplying
    # by `rescale` converts the problem's own integers to these steps. With a scale of 10 and a
    # clique of weight 1/4, the unit is 20, `rescale` is 2, and the clique's amount is 5.
    unit = math.lcm(problem.scale, *{weight.denominator for weight in weights})
    rescale = unit // problem.scale
    amounts = [weight.numerator * (unit // weight.denominator) for weight in weights]
    sums = _add_up(problem, members, _without_overflow(problem, amounts, rescale))
    if isinstance(problem, Instance):
        wrong = _off_their_weights(problem, sums.listed, rescale)
        unlisted_limit = 0.0
    else:
        wrong = _out_of_range(problem, sums.listed, rescale)
        unlisted_limit = problem.unlisted
    strays = _strays(problem, sums, unlisted_limit * rescale)
    if strays or len(wrong) > 0:
        faults = [_stray_fault(problem, u, v) for u, v in strays]
        faults += _entry_faults(problem, wrong, sums.listed, unit)
        raise VerificationError("; ".join(faults))
    return size


def _without_overflow(problem: Problem, amounts: list[int], rescale: int) -> Array:
    """Return `amounts` as an array whose type holds their sum, and any weight times `rescale`."""
    bound_on_weights = (problem.heaviest + problem.tolerance + 1) * rescale
    largest = max(sum(amounts), bound_on_weights)
    dtype = np.int64 if largest < FITS_INT64 else object  # Python's integers cannot overflow
    return np.array(amounts, dtype)


def _stray_fault(problem: Problem, u: int, v: int) -> str:
    """Return the message that the unlisted pair of u and v gets more than it may."""
    pair = f"{problem.labels[u]} and {problem.labels[v]}"
    if isinstance(problem, Ranged) and problem.unlisted:
        return f"{pair} share too many cliques for a pair with no edge"
    return f"{pair} share a clique but no edge"


def _entry_faults(problem: Problem, wrong: Array, sums: Array, unit: int) -> list[str]:
    """Return messages on the first few `wrong` edges and vertices, and a count of the others.

    `sums` has what the cliques give each entry, in steps of 1/`unit`.
    """
    wrong_edges = wrong[wrong < problem.m]
    wrong_vertices = wrong[wrong >= problem.m]
    shown = [*wrong_edges[:FAULTS_SHOWN], *wrong_vertices[:FAULTS_SHOWN]]
    faults = [_fault(problem, entry, exact_text(sums[entry], unit)) for entry in shown]
    not_shown = len(wrong) - len(shown)
    if not_shown:
        faults.append(f"and {not_shown:,} more")
    return faults


def _off_their_weights(instance: Instance, sums: Array, rescale: int) -> Array:
    """Return the entries whose `sums` miss their weights by more than the tolerance.

    Multiplying by `rescale` converts the weights to the unit of the sums.
    """
    wanted = np.append(instance.weights, instance.diagonal)
    off = abs(sums - wanted.astype(sums.dtype) * rescale) > instance.tolerance * rescale
    off[instance.m :] &= instance.diagonal != WILDCARD
    return np.flatnonzero(off)


def _out_of_range(graph: Ranged, sums: Array, rescale: int) -> Array:
    """Return the entries whose `sums` are out of range. `rescale` scales the ranges to the sums."""
    bounded = graph.high != ANY
    most = np.array([int(end) * rescale for end in graph.high[bounded]], sums.dtype)
    off = sums < graph.low.astype(sums.dtype) * rescale
    off[bounded] |= sums[bounded] > most
    return np.flatnonzero(off)


def _fault(problem: Problem, entry: int, given: str) -> str:
    """Return the message that the cliques give an entry the wrong amount `given`."""
    if isinstance(problem, Ranged):
        low, high = problem.low[entry], problem.high[entry]
    elif entry < problem.m:
        low = high = problem.weights[entry]
    else:
        low = high = problem.diagonal[entry - problem.m]
    wanted = range_text(low, high, problem.scale)
    return f"{_name(problem, entry)} has weight {wanted}, but its cliques give {given}"


def _name(problem: Problem, entry: int) -> str:
    """Return what a message calls an entry: an edge or, from number m on, a vertex."""
    if entry >= problem.m:
        return f"vertex {problem.labels[entry - problem.m]}"
    return f"edge {problem.labels[problem.tails[entry]]} - {problem.labels[problem.heads[entry]]}"


def verify_numbered(instance: Problem, solution: Solution) -> int:
    """Verify a solution whose cliques are in vertex numbers, not labels, and return its size."""
    return verify_cliques(instance, labelled(instance, solution))


def numbered(
    instance: Problem, cliques: Iterable[tuple[Sequence[Hashable], Weight]]
) -> tuple[list[Vertices], list[Weight]]:
    """Return each clique's vertex numbers and weight. Raises `VerificationError` if malformed."""
    number: Callable[[Hashable], int]
    if isinstance(instance.labels, Numerals):  # there may be too many for a dict
        number = instance.labels.place
    else:
        number = {label: v for v, label in enumerate(instance.labels)}.__getitem__
    members = []
    weights = []
    for place, (labels, weight) in enumerate(cliques, 1):
        try:
            vertices = tuple(sorted(set(map(number, labels))))
        except KeyError as unknown:
            raise VerificationError(f"clique {place}: {unknown} is not in the graph") from None
        if not vertices:
            raise VerificationError(f"clique {place} is empty")
        if len(vertices) < len(labels):
            raise VerificationError(f"clique {place} lists a vertex twice")
        if not isinstance(weight, _EXACT) or weight.numerator <= 0:
            raise VerificationError(f"clique {place}: weight {weight} is not exact and positive")
        if not instance.distinct and weight.denominator != 1:
            raise VerificationError(f"clique {place}: weight {exact_text(weight)} needs --distinct")
        if (
            isinstance(instance, Ranged)
            and not instance.min_size <= len(vertices) <= instance.max_size
        ):
            flag = "--min-size" if len(vertices) < instance.min_size else "--max-size"
            raise VerificationError(f"clique {place} has size {len(vertices)}, against {flag}")
        members.append(vertices)
        weights.append(weight)
    return members, weights


class _Sums(NamedTuple):
    """What some cliques add up to."""

    #: The cliques' total on each listed pair, and then on each vertex.
    listed: Array
    #: The total of the cliques that hold all n vertices, which every pair receives.
    everywhere: int
    #: The key u·n + v of each stray, once for each clique of fewer than n vertices that holds it.
    stray_keys: Array
    #: For each of the `stray_keys`, the amount of the clique that holds the pair.
    stray_amounts: Array


def _add_up(problem: Problem, members: list[Vertices], amounts: Array) -> _Sums:
    """Return the sums of the cliques with these `members`, each taken with its amount."""
    n, m = problem.n, problem.m
    # A pair's key is u·n + v. The last key is a sentinel, so that a binary search stays in range.
    listed_keys = np.append(problem.tails.astype(np.int64) * n + problem.heads, n * n)
    listed = np.zeros(m + n, amounts.dtype)
    everywhere = 0
    stray_keys = [np.empty(0, np.int64)]
    stray_amounts = [np.empty(0, amounts.dtype)]
    for batch in _batches_of_equal_length(members):
        length = len(members[batch[0]])
        if length == n:  # its pairs may be too many to list
            everywhere += int(amounts[batch].sum())
            continue
        # Each clique adds its amount to its vertices, which are the entries from m on.
        vertices = np.fromiter(chain.from_iterable(map(members.__getitem__, batch)), np.int64)
        np.add.at(listed, m + vertices, np.repeat(amounts[batch], length))

        # It also adds it to its listed pairs. Its other pairs are strays.
        pair_keys, pair_amounts = _pairs_of(vertices.reshape(len(batch), length), amounts[batch], n)
        places = np.searchsorted(listed_keys, pair_keys)
        is_listed = listed_keys[places] == pair_keys
        np.add.at(listed, places[is_listed], pair_amounts[is_listed])
        stray_keys.append(pair_keys[~is_listed])
        stray_amounts.append(pair_amounts[~is_listed])
    return _Sums(
        listed + everywhere, everywhere, np.concatenate(stray_keys), np.concatenate(stray_amounts)
    )


def _pairs_of(cliques: Array, amounts: Array, n: int) -> tuple[Array, Array]:
    """Return the key u·n + v of each pair in each clique, and for each pair its clique's amount.

    `cliques` has a row of ascending vertices for each clique.
    """
    first, second = np.triu_indices(cliques.shape[1], 1)
    keys = cliques[:, first] * n + cliques[:, second]
    return keys.ravel(), np.repeat(amounts, len(first))


def _strays(problem: Problem, sums: _Sums, allowed: float) -> list[tuple[int, int]]:
    """Return the first few unlisted pairs whose cliques add up to more than `allowed`."""
    if sums.everywhere > allowed:  # then every unlisted pair has too much
        listed = set(zip(problem.tails.tolist(), problem.heads.tolist(), strict=True))
        pairs = ((u, v) for v in range(problem.n) for u in range(v) if (u, v) not in listed)
        return list(islice(pairs, FAULTS_SHOWN))
    keys, which = np.unique(sums.stray_keys, return_inverse=True)
    totals = np.full(len(keys), sums.everywhere, sums.stray_amounts.dtype)
    np.add.at(totals, which, sums.stray_amounts)
    return [divmod(key, problem.n) for key in keys[totals > allowed][:FAULTS_SHOWN].tolist()]


def _batches_of_equal_length(members: list[Vertices]) -> Iterator[list[int]]:
    """Yield the cliques' numbers in batches of equally large cliques, within `PAIRS_AT_ONCE`."""
    by_length = defaultdict(list)
    for c, vertices in enumerate(members):
        by_length[len(vertices)].append(c)
    for length, group in by_length.items():
        step = max(1, PAIRS_AT_ONCE // length**2)
        for start in range(0, len(group), step):
            yield group[start : start + step]
