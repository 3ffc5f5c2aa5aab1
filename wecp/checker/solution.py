"""The judge of every solution. It shares no logic with any solver and never rounds."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain

import numpy as np

from wecp.errors import VerificationError
from wecp.instance import WILDCARD, Array, Cover, Instance, Numerals, Vertices, Weight, exact_text
from wecp.result import labelled

FAULTS_SHOWN = 5
PAIRS_AT_ONCE = 4_000_000

_EXACT = int, Fraction


def verify_cliques(
    instance: Instance, cliques: Iterable[tuple[Sequence[Hashable], Weight]], k: int | None = None
) -> int:
    """The size of `cliques`, given in labels, if they add up to `instance` and number at most k.

    Otherwise raises `VerificationError`, which names the first edges and vertices that are off.
    """
    members, weights = numbered(instance, cliques)
    size = len(weights) if instance.distinct else int(sum(weights))
    if k is not None and size > k:
        raise VerificationError(f"there are {size} cliques, more than k = {k}")

    # Count in a unit that makes every weight an integer.
    unit = math.lcm(instance.scale, *{weight.denominator for weight in weights})
    amounts = [weight.numerator * (unit // weight.denominator) for weight in weights]
    finer = unit // instance.scale
    largest = max(sum(amounts), (instance.heaviest + instance.tolerance + 1) * finer)
    exact = np.int64 if largest < 2**62 else object
    on_edges, on_vertices, strays = _add_up(instance, members, np.array(amounts, exact))

    def off(found: Array, wanted: Array) -> Array:
        return np.asarray(abs(found - wanted.astype(exact) * finer) > instance.tolerance * finer)

    def fault(what: str, found: int, wanted: int) -> str:
        has, gets = exact_text(wanted, instance.scale), exact_text(found, unit)
        return f"{what} has weight {has}, but its cliques give {gets}"

    label = instance.labels
    edges = np.flatnonzero(off(on_edges, instance.weights))
    vertices = np.flatnonzero(off(on_vertices, instance.diagonal) & (instance.diagonal != WILDCARD))
    faults = [f"{label[u]} and {label[v]} share a clique but no edge" for u, v in strays]
    for e in edges[:FAULTS_SHOWN]:
        ends = f"edge {label[instance.tails[e]]} - {label[instance.heads[e]]}"
        faults.append(fault(ends, on_edges[e], instance.weights[e]))
    for v in vertices[:FAULTS_SHOWN]:
        faults.append(fault(f"vertex {label[v]}", on_vertices[v], instance.diagonal[v]))
    if faults:
        more = len(edges[FAULTS_SHOWN:]) + len(vertices[FAULTS_SHOWN:])
        raise VerificationError("; ".join(faults) + (f"; and {more:,} more" if more else ""))
    return size


def verify_cover(instance: Instance, cover: Cover) -> int:
    """`verify_cliques` for a solver's own form of a solution."""
    return verify_cliques(instance, labelled(instance, cover))


def numbered(
    instance: Instance, cliques: Iterable[tuple[Sequence[Hashable], Weight]]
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
        members.append(vertices)
        weights.append(weight)
    return members, weights


def _add_up(
    instance: Instance, members: list[Vertices], amounts: Array
) -> tuple[Array, Array, list[tuple[int, int]]]:
    """The cliques' total on each edge and on each vertex, and the first pairs that are no edge."""
    n = instance.n
    keys = np.append(instance.tails.astype(np.int64) * n + instance.heads, n * n)
    on_edges, on_vertices = np.zeros(instance.m, amounts.dtype), np.zeros(n, amounts.dtype)
    strays: list[tuple[int, int]] = []
    for group in _groups_of_equal_length(members):
        flat = np.fromiter(chain.from_iterable(map(members.__getitem__, group)), np.int64)
        table = flat.reshape(len(group), -1)
        np.add.at(on_vertices, table.ravel(), np.repeat(amounts[group], table.shape[1]))
        first, second = np.triu_indices(table.shape[1], 1)
        pairs = (table[:, first] * n + table[:, second]).ravel()
        places = np.searchsorted(keys, pairs)
        found = keys[places] == pairs
        np.add.at(on_edges, places[found], np.repeat(amounts[group], len(first))[found])
        strays += [divmod(pair, n) for pair in pairs[~found][:FAULTS_SHOWN].tolist()]
    return on_edges, on_vertices, strays[:FAULTS_SHOWN]


def _groups_of_equal_length(members: list[Vertices]) -> Iterator[list[int]]:
    by_length = defaultdict(list)
    for c, vertices in enumerate(members):
        by_length[len(vertices)].append(c)
    for length, group in by_length.items():
        step = max(1, PAIRS_AT_ONCE // length**2)
        yield from (group[start : start + step] for start in range(0, len(group), step))
