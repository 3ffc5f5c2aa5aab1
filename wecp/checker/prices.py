"""Check the witnesses of the LP bound, and of branching trees with such a bound at each leaf.

An *entry* is an edge or a vertex that must lie in as many cliques as its weight says. A *wildcard*
is a vertex without a weight. A witness gives each entry an integer *price*, its dual value, and a
clique *costs* the sum of its entries' prices. Any solution then costs Σ price·weight in total. If
no clique costs more than a `limit`, a solution has at least total / limit cliques.

The *trace* is a recorded branch and bound over all cliques, which is replayed to confirm the limit.
*Twins* are vertices that can swap places. With `distinct`, a clique has a real weight and counts
once. The LP bound does not hold then.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from wecp.checker.kinds import LEAF, Lp, Tree, TreeCase
from wecp.checker.require import require
from wecp.checker.values import FITS_INT64
from wecp.checker.witnesses import check_witness, divided_up
from wecp.errors import VerificationError
from wecp.instance import WILDCARD, Array, Instance, Vertices

#: A weight or a price for each edge (u, v) with u < v, and for each weighted vertex as (v, v).
Entries = Mapping[tuple[int, int], int]

#: A `Tree` is refused for a graph with this many entries or more. With fewer, and prices of
#: 40 bits, a clique's cost fits int64.
TREE_ENTRY_LIMIT = 2**21

#: A `Tree` is refused at this depth, so that a cost still fits int64 with the branches' prices.
TREE_DEPTH_LIMIT = 2**20


class _Branch(NamedTuple):
    """A branching constraint on the number of cliques that hold all of some vertices.

    That number is at least `uses` if `sign` is 1, and at most `uses` if `sign` is -1.
    """

    sign: int
    #: For each clique, 1 if it holds those vertices, and else 0.
    held: Array
    uses: int


#: A node of the trace: the chosen vertices, their cost as a clique, the cost that each candidate
#: would add, and a mask of the candidates that may still join.
_TraceNode = tuple[Vertices, int, Array, Array]


@check_witness.register
def _lp_bound(witness: Lp, instance: Instance) -> int:
    """Return ⌈Σ price·weight / limit⌉, after checking that no clique costs more than the limit.

    The witness is about the subgraph on its vertices `rows`, which needs no more cliques than the
    whole graph does.
    """
    require(not instance.distinct, "the LP bound does not hold for distinct cliques")
    entries = _entries_by_place(instance, witness.rows)
    require_cheap(witness, entries)
    return max(0, divided_up(_total(witness, entries), witness.limit))


def _entries_by_place(instance: Instance, rows: Array) -> Entries:
    """Return the entries among the vertices `rows`, numbered like the prices: by place in `rows`.

    With the rows [7, 2, 5], the edge between the vertices 2 and 7 becomes (0, 1).
    """
    subgraph = instance.induced(np.sort(rows))
    place = rows.argsort().tolist()  # for each vertex of the subgraph, its place in `rows`
    entries = {}
    for (u, v), weight in _entries(subgraph).items():
        entries[min(place[u], place[v]), max(place[u], place[v])] = weight
    return entries


def require_cheap(witness: Lp, entries: Entries, largest: float = math.inf) -> None:
    """Check by the trace that no clique of up to `largest` vertices costs more than the limit."""
    costly = _costlier_than(witness.limit, witness, entries, largest)
    require(next(costly, None) is None, "the trace holds a clique above the limit")


@check_witness.register
def _tree_bound(witness: Tree, instance: Instance) -> int:
    """Return the `target`, after checking that the tree refutes k = target − 1 cliques.

    Each node of the tree is a *case*. The cases consider only the cliques that a solution of at
    most k cliques could use, which the trace lists.
    """
    k = witness.target - 1
    entries = _entries(instance)
    cliques = _affordable(witness.cliques, instance, entries, k)
    matrix = _incidence(cliques, entries)
    require(len(entries) < TREE_ENTRY_LIMIT, "the graph is too large for a tree")
    weights = np.array(list(entries.values()), object)
    cases = iter(witness.cases)
    if instance.distinct:
        _check_distinct_cases(matrix, weights, instance.tolerance, k, cases)
    else:
        _check_counted_cases(matrix, weights, cliques, k, cases)
    return witness.target


def _affordable(lp: Lp, instance: Instance, entries: Entries, k: int) -> list[Vertices]:
    """Return, sorted, the cliques that a solution of at most k cliques could use.

    The solution's cliques cost total = Σ price·weight together, and each at most the limit. So each
    costs at least limit − shortfall, where shortfall = k·limit − total.

    The parser ensures that `lp` is on all vertices and has no twins, so the trace omits no clique.
    """
    # A distinct clique may have any weight, so its cost does not rule it out.
    require(not (instance.distinct and lp.prices), "prices rule out no distinct clique")
    shortfall = max(k * lp.limit - _total(lp, entries), 0)
    least_cost = lp.limit - shortfall
    found = dict(_costlier_than(least_cost - 1, lp, entries))  # costs are integers
    require(max(found.values(), default=0) <= lp.limit, "a clique is above the limit")
    # A single wildcard holds no entry, and is of no use.
    return sorted(c for c in found if len(c) > 1 or instance.diagonal[c[0]] != WILDCARD)


def _incidence(cliques: Sequence[Vertices], entries: Entries) -> Any:
    """Return a sparse matrix with a row for each clique, and ones at the entries that it holds."""
    from scipy.sparse import csr_array

    number = {entry: e for e, entry in enumerate(entries)}
    held = [[number[pair] for pair in _pairs(clique) if pair in number] for clique in cliques]
    starts = np.cumsum([0, *map(len, held)])
    columns = np.array([e for row in held for e in row], np.int64)
    return csr_array((np.ones_like(columns), columns, starts), (len(cliques), len(entries)))


def _check_counted_cases(
    matrix: Any, weights: Array, cliques: Sequence[Vertices], k: int, cases: Iterator[TreeCase]
) -> None:
    """Check that these cases, depth first, leave no solution of at most k of the `cliques`.

    A case splits on how many cliques hold some vertices, or is a leaf with prices. `matrix` is the
    cliques' `_incidence`, and `weights` has the entries' weights.
    """
    sets = list(map(frozenset, cliques))

    @cache
    def holding(vertices: frozenset[int]) -> Array:
        """Return, for each clique, 1 if it holds all these vertices, and else 0."""
        return np.array([vertices <= clique for clique in sets], np.int64)

    paths: list[list[_Branch]] = [[]]  # for each open case, the branches that lead to it
    while paths:
        path = paths.pop()
        case = _next_case(cases)
        if len(case.vertices):  # a split; its branch "at most" comes off the stack first
            held = holding(frozenset(case.vertices.tolist()))
            paths.append([*path, _Branch(sign=1, held=held, uses=case.at_most + 1)])
            paths.append([*path, _Branch(sign=-1, held=held, uses=case.at_most)])
            require(len(path) < TREE_DEPTH_LIMIT, "the tree is too deep")
        else:
            _check_leaf(matrix, weights, k, path, case.prices)


def _check_leaf(matrix: Any, weights: Array, k: int, path: list[_Branch], prices: Array) -> None:
    """Check that a leaf's prices refute k cliques, under the branching constraints in `path`.

    There is a price for each entry, and then one for each branch, which must have the branch's
    sign. They refute k if any solution costs more than k times as much as the costliest clique.
    """
    require(len(prices) == len(weights) + len(path), "a leaf has too few or many prices")
    entry_prices = prices[: len(weights)]
    branch_prices = prices[len(weights) :].tolist()
    costs = matrix @ entry_prices
    total = entry_prices.astype(object) @ weights
    for price, branch in zip(branch_prices, path, strict=True):
        require(branch.sign * price >= 0, "a split's price has the wrong sign")
        costs = costs + price * branch.held
        total += price * branch.uses
    require(total > k * int(costs.max(initial=0)), "a leaf of the tree does not refute it")


def _check_distinct_cases(
    matrix: Any, weights: Array, tolerance: int, k: int, cases: Iterator[TreeCase]
) -> None:
    """Check that these cases, depth first, leave no solution of at most k distinct cliques.

    Each case has prices at which the weights have a positive total, while no clique in use has a
    positive cost. By Farkas's lemma, a solution must then also use a clique of positive cost.
    Unless k cliques are in use already, each such clique gives a child case, which uses that clique
    and forbids the earlier ones. `matrix` is the cliques' `_incidence`, and a sum may miss its
    entry's weight by `tolerance`.
    """
    # For each open case: the cliques in use, and whether each clique is still allowed.
    waiting: list[tuple[list[int], Array]] = [([], np.ones(matrix.shape[0], bool))]
    while waiting:
        used, allowed = waiting.pop()
        prices = _next_case(cases).prices
        require(len(prices) == len(weights), "a case has too few or too many prices")
        costs = matrix @ prices
        exact_prices = prices.astype(object)
        # The total must stay positive even if each weight is off by the tolerance.
        require(
            exact_prices @ weights > tolerance * abs(exact_prices).sum(),
            "a case's prices show no need",
        )
        require((costs[used] <= 0).all(), "a case's prices are met by a clique in use")
        if len(used) >= k:
            continue
        costly = np.flatnonzero(allowed & (costs > 0))
        for at in reversed(range(len(costly))):  # the first child must come off the stack first
            still_allowed = allowed.copy()
            still_allowed[costly[:at]] = False
            waiting.append(([*used, int(costly[at])], still_allowed))


def _next_case(cases: Iterator[TreeCase]) -> TreeCase:
    """Return the next case. Raises `VerificationError` if there is none."""
    case = next(cases, None)
    if case is None:
        raise VerificationError("the tree is cut short")
    return case


def _pairs(clique: Vertices) -> list[tuple[int, int]]:
    """Return the pairs u < v of a clique, and then each of its vertices as (v, v)."""
    return [*combinations(clique, 2), *zip(clique, clique, strict=True)]


def _entries(graph: Instance) -> Entries:
    """Return the edges' weights, and then those of the weighted vertices."""
    edges = {(u, v): w for u, v, w in graph.edges()}
    return edges | {(v, v): w for v, w in enumerate(graph.diagonal.tolist()) if w != WILDCARD}


def _total(witness: Lp, entries: Entries) -> int:
    """Return Σ price·weight, which is what the cliques of any solution cost together."""
    require(witness.prices.keys() <= entries.keys(), "a price is for no edge or weighted vertex")
    return sum(price * entries[entry] for entry, price in witness.prices.items())


def _costlier_than(
    floor: int, witness: Lp, entries: Entries, largest: float = math.inf
) -> Iterator[tuple[Vertices, int]]:
    """Yield each clique that costs more than `floor`, with its cost, by following the trace.

    Of cliques that differ by a swap of twins, one may stand for all. A single wildcard counts as a
    clique here. Cliques of more than `largest` vertices are left out.
    """
    prices = {entry: witness.prices.get(entry, 0) for entry in entries}
    # For each vertex, its prices to its neighbours and to itself. A wildcard's own price stays 0.
    prices_from: list[dict[int, int]] = [{v: 0} for v in range(len(witness.rows))]
    for (u, v), price in prices.items():
        prices_from[u][v] = prices_from[v][u] = price
    leader = _leaders(witness.twins, prices_from)
    trace = iter(witness.trace.tolist())
    for root, from_root in enumerate(prices_from):
        if leader[root] == root:  # a leader stands for its twins
            later = sorted(v for v in from_root if v > root)
            yield from _replay(
                prices, root, later, leader[later], floor=floor, trace=trace, largest=largest
            )


def _leaders(twins: Sequence[Array], prices_from: Sequence[Mapping[int, int]]) -> Array:
    """Return each vertex's *leader*: the first vertex of its block of `twins`, or else itself.

    Raises `VerificationError` unless swapping a vertex with its leader keeps all edges and prices.

    `prices_from` has each vertex's prices to itself and to its neighbours.
    """
    leader = np.arange(len(prices_from))
    for block in twins:
        first, *others = block.tolist()
        for twin in others:
            swap = {first: twin, twin: first}
            swapped = {swap.get(v, v): price for v, price in prices_from[twin].items()}
            require(swapped == prices_from[first], "twins differ in their neighbours or prices")
            leader[twin] = first
    return leader


def _replay(
    prices: Entries,
    root: int,
    later: list[int],
    later_leaders: Array,
    floor: int,
    trace: Iterator[int],
    largest: float,
) -> Iterator[tuple[Vertices, int]]:
    """Yield each clique with the lowest vertex `root` that costs more than `floor`, and its cost.

    The candidates to join the clique are the root's `later` neighbours. The `trace` and all arrays
    here, such as `later_leaders`, number a candidate by its place in `later`.

    An inner node of the trace names a candidate. Its first branch takes the candidate. Its second
    leaves out the candidate and its twins, which would only give symmetric cliques. At a leaf,
    either no candidate is left, or a bound must show that no clique costs more than `floor`.
    """
    between, adjacent = _prices_among(prices, root, later)
    positive = np.maximum(between, 0)
    gains = np.array([prices[root, v] + prices.get((v, v), 0) for v in later], between.dtype)
    nodes: list[_TraceNode] = [
        ((root,), prices.get((root, root), 0), gains, np.ones(len(later), bool))
    ]
    while nodes:
        chosen, cost, gains, allowed = nodes.pop()
        if len(chosen) >= largest:
            allowed = np.zeros_like(allowed)
        split = next(trace, None)
        if split is None:
            raise VerificationError("the trace is cut short")
        if split != LEAF:
            require(split < len(later) and allowed[split], "the trace names no candidate")
            # The second branch goes on the stack first, so that it comes off last.
            without_twins = allowed & (later_leaders != later_leaders[split])
            nodes.append((chosen, cost, gains, without_twins))
            grown = (*chosen, later[split])
            grown_cost = cost + int(gains[split])
            nodes.append((grown, grown_cost, gains + between[split], allowed & adjacent[split]))
        elif allowed.any():
            # A leaf with candidates. Split the price of each pair of them between its two ends. A
            # candidate then adds at most its gain, plus half of its positive prices to the others.
            # Everything is doubled, so that the halves are integers.
            positive_to_others = positive[allowed] @ allowed
            twice_added = 2 * gains[allowed] + positive_to_others
            twice_most = 2 * cost + int(np.maximum(twice_added, 0).sum())
            is_cheap = twice_most <= 2 * floor
            require(is_cheap, "a leaf of the trace may hold a clique above the limit")
        elif cost > floor:  # a leaf without candidates, which is a single clique
            yield tuple(sorted(chosen)), cost


def _prices_among(prices: Entries, root: int, later: list[int]) -> tuple[Array, Array]:
    """Return two matrices on a root's `later` neighbours: their prices, and which are adjacent.

    The integer type of the prices is wide enough for every sum in `_replay`.
    """
    costliest = max(abs(prices.get((u, v), 0)) for u in [root, *later] for v in [root, *later])
    # The largest sum is a leaf's doubled bound. It has a term for each candidate, and each term has
    # at most one price for each other candidate, for the root, and for the candidate itself.
    most_prices = len(later) + 2
    largest_sum = 2 * costliest * most_prices**2
    dtype = np.int64 if largest_sum < FITS_INT64 else object
    between = np.zeros((len(later), len(later)), dtype)
    adjacent = np.zeros((len(later), len(later)), bool)
    for (i, u), (j, v) in combinations(enumerate(later), 2):
        if (u, v) in prices:
            between[i, j] = between[j, i] = prices[u, v]
            adjacent[i, j] = adjacent[j, i] = True
    return between, adjacent
