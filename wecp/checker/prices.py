"""The witnesses that put prices on the entries of A: the LP bound, and trees of such bounds."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from wecp.checker.kinds import LEAF, Case, Lp, Tree
from wecp.checker.require import require
from wecp.checker.witnesses import check_witness
from wecp.errors import VerificationError
from wecp.instance import WILDCARD, Array, Instance, Vertices

Entries = Mapping[tuple[int, int], int]


@check_witness.register
def _lp(witness: Lp, instance: Instance) -> int:
    """Prices for the entries of A among some rows, and the trace that no clique exceeds `limit`."""
    require(not instance.distinct, "the LP bound does not hold for distinct cliques")
    place, entries = witness.rows.argsort().tolist(), {}
    for (u, v), weight in _entries(instance.induced(np.sort(witness.rows))).items():
        entries[min(place[u], place[v]), max(place[u], place[v])] = weight
    require_cheap(witness, entries)
    return max(0, -(-_total(witness, entries) // witness.limit))


def require_cheap(witness: Lp, entries: Entries, largest: float = math.inf) -> None:
    """See that no clique on these entries, of up to `largest` vertices, is above the limit."""
    costly = _costlier_than(witness.limit, witness, entries, largest)
    require(next(costly, None) is None, "the trace holds a clique above the limit")


@check_witness.register
def _tree(witness: Tree, instance: Instance) -> int:
    """The cliques that fewer than `target` could use, and cases that each leave no such solution.

    Together they fall short of the limit by at most k·limit - total, so none does by more.
    """
    from scipy.sparse import csr_array

    k, first, entries = witness.target - 1, witness.cliques, _entries(instance)
    require(not (instance.distinct and first.prices), "prices rule out no distinct clique")
    shortfall = max(k * first.limit - _total(first, entries), 0)
    found = dict(_costlier_than(first.limit - shortfall - 1, first, entries))
    require(max(found.values(), default=0) <= first.limit, "a clique is above the limit")

    number = {entry: e for e, entry in enumerate(entries)}
    cliques = sorted(c for c in found if len(c) > 1 or instance.diagonal[c[0]] != WILDCARD)
    held = [[number[e] for e in _pairs(clique) if e in number] for clique in cliques]
    starts = np.cumsum([0, *map(len, held)])
    columns = np.array([e for own in held for e in own], np.int64)
    matrix = csr_array((np.ones_like(columns), columns, starts), (len(cliques), len(entries)))
    require(len(entries) < 2**21, "the graph is too large for a tree")
    weights, cases = np.array(list(entries.values()), object), iter(witness.cases)
    if instance.distinct:
        _hit(matrix, weights, instance.tolerance, k, cases)
    else:
        _branch(matrix, weights, cliques, k, cases)
    return witness.target


def _branch(
    matrix: Any, weights: Array, cliques: Sequence[Vertices], k: int, cases: Iterator[Case]
) -> None:
    """A case splits on how many cliques hold some vertices, or has prices that show k too few.

    Each split above a leaf has a price too. It is a sign, the cliques that it counts, and a number.
    """
    sets = list(map(frozenset, cliques))
    holding = cache(lambda vertices: np.array([vertices <= s for s in sets], np.int64))
    paths: list[list[tuple[int, Array, int]]] = [[]]
    while paths:
        path, case = paths.pop(), _next(cases)
        if len(case.vertices):
            held = holding(frozenset(case.vertices.tolist()))
            paths += [[*path, (1, held, case.at_most + 1)], [*path, (-1, held, case.at_most)]]
            require(len(path) < 2**20, "the tree is too deep")
            continue
        require(len(case.prices) == len(weights) + len(path), "a leaf has too few or many prices")
        prices, more = case.prices[: len(weights)], case.prices[len(weights) :].tolist()
        costs, total = matrix @ prices, prices.astype(object) @ weights
        for price, (sign, held, count) in zip(more, path, strict=True):
            require(sign * price >= 0, "a split's price has the wrong sign")
            costs, total = costs + price * held, total + price * count
        require(total > k * int(costs.max(initial=0)), "a leaf of the tree does not refute it")


def _hit(matrix: Any, weights: Array, tolerance: int, k: int, cases: Iterator[Case]) -> None:
    """For distinct cliques, a case has prices at which A costs something, and none in use does.

    So a costly clique is used too. Each, as the first that is, makes a case of its own.
    """
    waiting: list[tuple[list[int], Array]] = [([], np.ones(matrix.shape[0], bool))]
    while waiting:
        (used, allowed), prices = waiting.pop(), _next(cases).prices
        require(len(prices) == len(weights), "a case has too few or too many prices")
        costs, exact = matrix @ prices, prices.astype(object)
        require(exact @ weights > tolerance * abs(exact).sum(), "a case's prices show no need")
        require((costs[used] <= 0).all(), "a case's prices are met by a clique in use")
        costly = np.flatnonzero(allowed & (costs > 0)) if len(used) < k else np.empty(0, np.int64)
        for at in reversed(range(len(costly))):
            left = allowed.copy()
            left[costly[:at]] = False
            waiting.append(([*used, int(costly[at])], left))


def _next(cases: Iterator[Case]) -> Case:
    if (case := next(cases, None)) is None:
        raise VerificationError("the tree is cut short")
    return case


def _pairs(clique: Vertices) -> list[tuple[int, int]]:
    return [*combinations(clique, 2), *zip(clique, clique, strict=True)]


def _entries(graph: Instance) -> Entries:
    """The edges' weights, and then the vertices'."""
    edges = {(u, v): w for u, v, w in graph.edges()}
    return edges | {(v, v): w for v, w in enumerate(graph.diagonal.tolist()) if w != WILDCARD}


def _total(witness: Lp, entries: Entries) -> int:
    require(witness.prices.keys() <= entries.keys(), "a price is for no edge or weighted vertex")
    return sum(price * entries[entry] for entry, price in witness.prices.items())


def _costlier_than(
    floor: int, witness: Lp, entries: Entries, largest: float = math.inf
) -> Iterator[tuple[Vertices, int]]:
    """Each clique above `floor` with its price, up to a trade of twins; perhaps wildcards alone."""
    prices = {entry: witness.prices.get(entry, 0) for entry in entries}
    rows: list[dict[int, int]] = [{v: 0} for v in range(len(witness.rows))]
    for (u, v), price in prices.items():
        rows[u][v] = rows[v][u] = price
    leader, trace = _leaders(witness.twins, rows), iter(witness.trace.tolist())
    for root, row in enumerate(rows):
        if leader[root] == root:
            later = sorted(v for v in row if v > root)
            yield from _replay(prices, root, later, leader[later], floor, trace, largest)


def _leaders(twins: Sequence[Array], rows: Sequence[Mapping[int, int]]) -> Array:
    """For each vertex, one that is no later and can trade places with it, prices and all."""
    leader = np.arange(len(rows))
    for block in twins:
        first, *others = block.tolist()
        for twin in others:
            trade = {first: twin, twin: first}
            traded = {trade.get(v, v): price for v, price in rows[twin].items()}
            require(traded == rows[first], "twins differ in their neighbours or prices")
            leader[twin] = first
    return leader


def _replay(
    prices: Entries,
    root: int,
    later: list[int],
    leader: Array,
    floor: int,
    trace: Iterator[int],
    largest: float,
) -> Iterator[tuple[Vertices, int]]:
    """Follow the case split on the cliques that begin at `root`. A leaf is cheap, or one clique.

    The case without a vertex is also without its twins: they could only stand in for it.
    """
    costliest = max(abs(prices.get((u, v), 0)) for u in [root, *later] for v in [root, *later])
    exact = np.int64 if costliest * (len(later) + 2) ** 2 < 2**61 else object
    between, adjacent = np.zeros((len(later),) * 2, exact), np.zeros((len(later),) * 2, bool)
    for (i, u), (j, v) in combinations(enumerate(later), 2):
        if (u, v) in prices:
            between[i, j] = between[j, i] = prices[u, v]
            adjacent[i, j] = adjacent[j, i] = True
    positive = np.maximum(between, 0)
    gains = np.array([prices[root, v] + prices.get((v, v), 0) for v in later], exact)
    cases: list[tuple[Vertices, int, Array, Array]] = [
        ((root,), prices.get((root, root), 0), gains, np.ones(len(later), bool))
    ]
    while cases:
        chosen, value, gains, open_ = cases.pop()
        split, open_ = next(trace, None), open_ & (len(chosen) < largest)
        if split is None:
            raise VerificationError("the trace is cut short")
        if split != LEAF:
            require(split < len(later) and open_[split], "the trace names no candidate")
            cases.append((chosen, value, gains, open_ & (leader != leader[split])))
            taken = value + int(gains[split]), gains + between[split], open_ & adjacent[split]
            cases.append(((*chosen, later[split]), *taken))
        elif open_.any():
            promises = 2 * gains[open_] + positive[open_] @ open_
            most = 2 * value + int(np.maximum(promises, 0).sum())
            require(most <= 2 * floor, "a leaf of the trace may hold a clique above the limit")
        elif value > floor:
            yield tuple(sorted(chosen)), value
