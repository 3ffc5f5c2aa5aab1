"""The judge of every solution. It shares no logic with any solver and never rounds."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from wecp.answers import labelled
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

FAULTS_SHOWN = 5
PAIRS_AT_ONCE = 4_000_000

_EXACT = int, Fraction


def verify_cliques(
    problem: Problem, cliques: Iterable[tuple[Sequence[Hashable], Weight]], k: int | None = None
) -> int:
    """The size of `cliques`, given in labels, if they add up to `problem` and number at most k.

    Otherwise raises `VerificationError`, which names the first edges and vertices that are off.
    """
    members, weights = numbered(problem, cliques)
    size = len(weights) if problem.distinct else int(sum(weights))
    if k is not None and size > k:
        raise VerificationError(f"there are {size} cliques, more than k = {k}")

    # Count in a unit that makes every weight an integer.
    unit = math.lcm(problem.scale, *{weight.denominator for weight in weights})
    amounts = [weight.numerator * (unit // weight.denominator) for weight in weights]
    finer, slack = unit // problem.scale, problem.tolerance
    largest = max(sum(amounts), (problem.heaviest + slack + 1) * finer)
    sums = _add_up(problem, members, np.array(amounts, np.int64 if largest < 2**62 else object))
    if isinstance(problem, Instance):
        wanted = np.append(problem.weights, problem.diagonal)
        off = abs(sums.listed - wanted.astype(sums.listed.dtype) * finer) > slack * finer
        off[problem.m :] &= problem.diagonal != WILDCARD
        low, high, unlisted = wanted, wanted, 0.0
    else:
        low, high, unlisted = problem.low, problem.high, problem.unlisted
        bounded = high != ANY
        most = np.array([int(end) * finer for end in high[bounded]], sums.listed.dtype)
        off = sums.listed < low.astype(sums.listed.dtype) * finer
        off[bounded] |= sums.listed[bounded] > most

    def fault(e: int) -> str:
        has, gets = range_text(low[e], high[e], problem.scale), exact_text(sums.listed[e], unit)
        return f"{_name(problem, e)} has weight {has}, but its cliques give {gets}"

    label, wrong = problem.labels, np.flatnonzero(off)
    shared = "too many cliques for a pair with" if unlisted else "a clique but"
    strays = _strays(problem, sums, unlisted * finer)
    faults = [f"{label[u]} and {label[v]} share {shared} no edge" for u, v in strays]
    shown = [*wrong[wrong < problem.m][:FAULTS_SHOWN], *wrong[wrong >= problem.m][:FAULTS_SHOWN]]
    if faults := faults + list(map(fault, shown)):
        more = len(wrong) - len(shown)
        raise VerificationError("; ".join(faults) + (f"; and {more:,} more" if more else ""))
    return size


def _name(problem: Problem, entry: int) -> str:
    if entry >= problem.m:
        return f"vertex {problem.labels[entry - problem.m]}"
    return f"edge {problem.labels[problem.tails[entry]]} - {problem.labels[problem.heads[entry]]}"


def verify_numbered(instance: Problem, solution: Solution) -> int:
    """`verify_cliques` for a solver's own form of a solution."""
    return verify_cliques(instance, labelled(instance, solution))


def numbered(
    instance: Problem, cliques: Iterable[tuple[Sequence[Hashable], Weight]]
) -> tuple[list[Vertices], list[Weight]]:
    """Each clique's vertex numbers and weight, once both are seen to be well formed."""
    number: Callable[[Hashable], int]
    if isinstance(instance.labels, Numerals):  # there may be too many for a dict
        number = instance.labels.place
    else:
        number = {label: v for v, label in enumerate(instance.labels)}.__getitem__
    members, weights = [], []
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
    #: The cliques' total on each listed pair, and then on each vertex.
    listed: Array
    #: What the cliques of all the vertices give to every pair.
    everywhere: int
    #: What other cliques give to unlisted pairs, which may repeat: u·n + v, and an amount.
    strays: Array
    amounts: Array


def _add_up(problem: Problem, members: list[Vertices], amounts: Array) -> _Sums:
    n, m = problem.n, problem.m
    keys = np.append(problem.tails.astype(np.int64) * n + problem.heads, n * n)
    listed, everywhere = np.zeros(m + n, amounts.dtype), 0
    strays, on_strays = [np.empty(0, np.int64)], [amounts[:0]]
    for group in _groups_of_equal_length(members):
        if len(members[group[0]]) == n:  # its pairs may be too many to list
            everywhere += int(amounts[group].sum())
            continue
        flat = np.fromiter(chain.from_iterable(map(members.__getitem__, group)), np.int64)
        table = flat.reshape(len(group), -1)
        np.add.at(listed, m + table.ravel(), np.repeat(amounts[group], table.shape[1]))
        first, second = np.triu_indices(table.shape[1], 1)
        pairs = (table[:, first] * n + table[:, second]).ravel()
        places, each = np.searchsorted(keys, pairs), np.repeat(amounts[group], len(first))
        found = keys[places] == pairs
        np.add.at(listed, places[found], each[found])
        strays.append(pairs[~found])
        on_strays.append(each[~found])
    return _Sums(listed + everywhere, everywhere, np.concatenate(strays), np.concatenate(on_strays))


def _strays(problem: Problem, sums: _Sums, allowed: float) -> list[tuple[int, int]]:
    """The first unlisted pairs that get more than is `allowed`."""
    if sums.everywhere > allowed:
        listed = set(zip(problem.tails.tolist(), problem.heads.tolist(), strict=True))
        pairs = ((u, v) for v in range(problem.n) for u in range(v) if (u, v) not in listed)
        return list(islice(pairs, FAULTS_SHOWN))
    keys, which = np.unique(sums.strays, return_inverse=True)
    totals = np.full(len(keys), sums.everywhere, sums.amounts.dtype)
    np.add.at(totals, which, sums.amounts)
    return [divmod(key, problem.n) for key in keys[totals > allowed][:FAULTS_SHOWN].tolist()]


def _groups_of_equal_length(members: list[Vertices]) -> Iterator[list[int]]:
    by_length = defaultdict(list)
    for c, vertices in enumerate(members):
        by_length[len(vertices)].append(c)
    for length, group in by_length.items():
        step = max(1, PAIRS_AT_ONCE // length**2)
        yield from (group[start : start + step] for start in range(0, len(group), step))
