"""What a bound's witness proves, worked out in exact integers and without search.

Like the verifier, this shares no logic with the code that finds the witnesses. `docs/algorithms.md`
has the proofs. Vertices are numbers of the instance.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from wecp.errors import VerificationError
from wecp.instance import WILDCARD, Array, Instance

Witness = Mapping[str, Any]


def proven(instance: Instance, witness: Witness) -> int:
    """The lower bound that `witness` proves. Raises `VerificationError` if it is faulty."""
    checks = {"edges": _edges, "overload": _overload, "eigenvalues": _eigenvalues, "lp": _lp}
    require(witness["kind"] in checks, f"unknown kind of witness {witness['kind']!r}")
    return checks[witness["kind"]](instance, witness)


def require(holds: object, fault: str) -> None:
    """Raise `VerificationError` with `fault` unless `holds`."""
    if not holds:
        raise VerificationError(fault)


def _integers(values: Any) -> Array:
    """`values` as an array, if they are integers of at most 62 bits."""
    array = np.asarray(values)
    fits = array.size == 0 or (
        array.dtype.kind == "i" and -(2**62) < array.min() <= array.max() < 2**62
    )
    require(fits, "a witness holds something other than integers")
    return array.astype(np.int64)


def vertices_of(values: Any, n: int) -> Array:
    """`values` as an array, if they are vertices of a graph with n of them."""
    vertices = _integers(values)
    require(((vertices >= 0) & (vertices < n)).all(), "a witness names an unknown vertex")
    return vertices


def _row(instance: Instance, v: int) -> dict[int, int]:
    """v's neighbours, with the weights to them."""
    starts, neighbours, edges = instance.rows
    span = slice(starts[v], starts[v + 1])
    return dict(zip(neighbours[span].tolist(), instance.weights[edges[span]].tolist(), strict=True))


def _edges(instance: Instance, witness: Witness) -> int:
    """Edges, and weighted vertices as loops, of which no two fit in one clique."""
    edges = vertices_of(witness["edges"], instance.n).reshape(-1, 2).tolist()
    at: dict[int, list[int]] = {}
    for u, v in edges:
        at.setdefault(u, []).append(v)
    total = 0
    for u, v in edges:
        row = _row(instance, u) | {u: int(instance.diagonal[u])}
        require(row.get(v, 0) > instance.tolerance, "a pinned edge needs no clique")
        common = row.keys() & (_row(instance, v).keys() | {v})
        inside = sum(y in common for x in common for y in at.get(x, ()))
        require(inside == 1, "two pinned edges fit in one clique")
        total += 1 if instance.distinct else row[v]
    return total


def _overload(instance: Instance, witness: Witness) -> int:
    """An edge outweighs its vertex, so there is no solution of any size."""
    vertex, other = vertices_of(witness["edge"], instance.n).tolist()
    own, weight = int(instance.diagonal[vertex]), _row(instance, vertex).get(other, 0)
    require(own != WILDCARD and weight > own + 2 * instance.tolerance, "the edge is not too heavy")
    return instance.ceiling() + 1


def _eigenvalues(instance: Instance, witness: Witness) -> int:
    """Vectors X on which M, which is A with a diagonal that is not too high, is positive."""
    rows = vertices_of(witness["rows"], instance.n)
    require((np.diff(rows) > 0).all(), "the rows do not ascend")
    matrix, slack = instance.induced(rows).dense(), instance.tolerance
    known = matrix.diagonal().tolist()
    np.fill_diagonal(matrix, 0)
    require(len(witness["stars"]) == len(rows), "each row needs a star")
    diagonal = []
    for v, listed in enumerate(witness["stars"]):
        star = np.unique(vertices_of(listed, len(rows)))
        among = matrix[np.ix_(star, star)].astype(object)
        least = matrix[v, star].sum(dtype=object) - slack * len(star)
        least -= (among.sum() + slack * int(np.count_nonzero(among))) // 2
        require(v not in star, "a star holds its centre")
        # Taking off the most that the row's entries can be off keeps M below the true matrix.
        diagonal.append(max(least, known[v] - slack) - slack * int(np.count_nonzero(matrix[v])))
    if max(map(abs, diagonal), default=0) >= 2**62:
        matrix = matrix.astype(object)
    matrix[range(len(rows)), range(len(rows))] = diagonal

    vectors = _integers(witness["vectors"])
    require(vectors.ndim == 2 and len(vectors) == len(rows), "each row needs a vector's entries")
    form = _product(vectors.T, _product(matrix, vectors)).astype(object)
    dominant = 2 * form.diagonal() > abs(form).sum(1)
    raised = dict(zip(rows.tolist(), diagonal, strict=True))
    return int(dominant.sum()) + proven_repeats(instance, witness["repeats"], raised)


def proven_repeats(instance: Instance, blocks: Sequence[Any], diagonal: Mapping[int, float]) -> int:
    """Blocks of t twins with weight w to all their neighbours each add min(t, w) - 1."""
    require(not (blocks and instance.distinct), "repeats do not count for distinct cliques")
    total, seen = 0, set[frozenset[int]]()
    for listed in blocks:
        block = set(vertices_of(listed, instance.n).tolist())
        rows = {v: _row(instance, v) for v in block}
        weights = {weight for row in rows.values() for weight in row.values()}
        around = {frozenset([v, *row]) for v, row in rows.items()}
        require(len(weights) == len(around) == 1, "a block is not twins of one weight")
        require(around.isdisjoint(seen), "two blocks have the same neighbours")
        require(all(diagonal.get(v, 0) <= max(weights) for v in block), "a block is raised")
        seen |= around
        total += min(len(block), *weights) - 1
    return total


def _product(left: Array, right: Array) -> Array:
    """The exact product, from digits so short that floating point adds them without rounding."""
    width = (53 - left.shape[1].bit_length()) // 2
    tops = [int(abs(factor).max(initial=0)) for factor in (left, right)]
    small = tops[0] * tops[1] * left.shape[1] < 2**62
    total = np.zeros((len(left), right.shape[1]), np.int64 if small else object)

    def digits(matrix: Array, top: int) -> Iterator[tuple[int, Array]]:
        for shift in range(0, top.bit_length(), width):
            yield (
                shift,
                (np.right_shift(abs(matrix), shift) % 2**width * np.sign(matrix)).astype(float),
            )

    for a_shift, a in digits(left, tops[0]):
        for b_shift, b in digits(right, tops[1]):
            total += (a @ b).astype(np.int64).astype(total.dtype) << (a_shift + b_shift)
    return total


def _lp(instance: Instance, witness: Witness) -> int:
    """Prices for the entries of A among some rows, and the trace that no clique exceeds `limit`."""
    require(not instance.distinct, "the LP bound does not hold for distinct cliques")
    rows = vertices_of(witness["rows"], instance.n)
    require((np.diff(rows) > 0).all(), "the rows do not ascend")
    graph, limit = instance.induced(rows), int(_integers(witness["limit"]))
    prices = {(u, v): 0 for u, v, _ in graph.edges()}
    weights = {(u, v): w for u, v, w in graph.edges()}
    weights |= {(v, v): w for v, w in enumerate(graph.diagonal.tolist()) if w != WILDCARD}
    for u, v, price in _integers(witness["prices"]).reshape(-1, 3).tolist():
        require((u, v) in weights and abs(price) < 2**40, "a price is out of place or range")
        prices[u, v] = price
    require(limit > 0, "the limit is not positive")

    trace = iter(_integers(witness["trace"]).tolist())
    for root in range(graph.n):
        _replay(prices, root, [v for v in _row(graph, root) if v > root], limit, trace)
    return -(-sum(price * weights[entry] for entry, price in prices.items()) // limit)


def _replay(
    prices: Mapping[tuple[int, int], int],
    root: int,
    later: list[int],
    limit: int,
    trace: Iterator[int],
) -> None:
    """Follow the case split on the cliques whose first vertex is `root`, and check each leaf."""
    dearest = max(abs(prices.get((u, v), 0)) for u in [root, *later] for v in [root, *later])
    exact = np.int64 if dearest * (len(later) + 2) ** 2 < 2**61 else object
    between, adjacent = np.zeros((len(later),) * 2, exact), np.zeros((len(later),) * 2, bool)
    for (i, u), (j, v) in combinations(enumerate(later), 2):
        if (u, v) in prices:
            between[i, j] = between[j, i] = prices[u, v]
            adjacent[i, j] = adjacent[j, i] = True
    positive = np.maximum(between, 0)
    gains = np.array([prices[root, v] + prices.get((v, v), 0) for v in later], exact)
    cases = [(prices.get((root, root), 0), gains, np.ones(len(later), bool))]
    while cases:
        value, gains, open_ = cases.pop()
        v = next(trace, -2)
        if not -1 <= v < len(later) or (v >= 0 and not open_[v]):
            raise VerificationError("the trace is cut short or names no candidate")
        if v >= 0:
            without = open_.copy()
            without[v] = False
            cases.append((value, gains, without))
            cases.append((value + int(gains[v]), gains + between[v], open_ & adjacent[v]))
        else:
            promises = 2 * gains[open_] + positive[open_] @ open_
            most = 2 * value + int(np.maximum(promises, 0).sum())
            require(most <= 2 * limit, "a leaf of the trace may hold a clique above the limit")
