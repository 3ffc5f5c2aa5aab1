"""The witnesses that hold for ranges and for limits on size. Any other is refused there."""

from dataclasses import replace

import numpy as np

from wecp.checker.kinds import Counting, Edges, Floors, Induced, Lp, Overload, Witness
from wecp.checker.prices import require_cheap
from wecp.checker.require import require
from wecp.checker.witnesses import check_witness, inertia_of, most_needed
from wecp.errors import VerificationError
from wecp.instance import Array, Instance, exact_array
from wecp.ranged import ANY, Problem, Ranged

Entry = tuple[int, int]


def check_bound(witness: Witness, problem: Problem) -> int:
    """The lower bound that `witness` proves. Raises `VerificationError` if it is faulty."""
    if isinstance(problem, Instance):
        return check_witness(witness, problem)
    if (instance := problem.exact()) is not None:
        return check_witness(witness, instance)
    match witness:
        case Edges():
            return _edges(witness, problem)
        case Overload():
            return _overload(witness, problem)
        case Counting():
            return _counting(problem)
        case Lp():
            return _lp(witness, problem.spelled_out())
        case Induced():
            return _induced(witness, problem)
        case Floors():
            return _floors(witness, problem)
    raise VerificationError("a witness needs exact weights, and its part has ranges or sizes")


def ranges_of(graph: Ranged) -> dict[Entry, tuple[int, float]]:
    """The range of each listed pair (u, v), and of each vertex as (v, v)."""
    every = np.arange(graph.n)
    us, vs = (np.append(ends, every).tolist() for ends in (graph.tails, graph.heads))
    highs = [high if high == ANY else int(high) for high in graph.high.tolist()]
    ranges = zip(graph.low.tolist(), highs, strict=True)
    return dict(zip(zip(us, vs, strict=True), ranges, strict=True))


def _edges(witness: Edges, graph: Ranged) -> int:
    """Entries that need cliques. Any two have a pair among their ends that no clique may hold."""
    rows: list[dict[int, float]] = [{} for _ in range(graph.n)]
    for (u, v), (_, high) in (ranges := ranges_of(graph)).items():
        rows[u][v] = rows[v][u] = ANY if u == v else high
    edges, total = witness.edges.tolist(), 0
    at: dict[int, list[int]] = {}
    for u, v in edges:
        at.setdefault(u, []).append(v)

    def joins(x: int, u: int, v: int) -> bool:
        return rows[u].get(x, graph.unlisted) > 0 < rows[v].get(x, graph.unlisted)

    for u, v in edges:
        low = ranges.get((min(u, v), max(u, v)), (0, 0))[0]
        require(low > 0, "a pinned edge needs no clique")
        near = (x for x in (at if graph.unlisted else rows[u]) if x in at and joins(x, u, v))
        inside = sum(joins(y, u, v) for x in near for y in at[x])
        require(inside == 1, "two pinned edges fit in one clique")
        total += 1 if graph.distinct else low
    return total


def _overload(witness: Overload, graph: Ranged) -> int:
    """A pair needs more than its vertex may have, so there is no solution of any size."""
    ranges, u, v = ranges_of(graph), witness.vertex, witness.neighbour
    low = ranges.get((min(u, v), max(u, v)), (0, 0))[0]
    require(low > ranges[u, u][1], "the edge is not too heavy")
    return most_needed(graph) + 1


def _least_cliques(graph: Ranged) -> list[int]:
    """For each vertex, the cliques that it lies in. Each gives it at most `max_size` − 1 pairs."""
    least, pairs = [0] * graph.n, [0] * graph.n
    for (u, v), (low, _) in ranges_of(graph).items():
        need = min(low, 1) if graph.distinct else low
        if u == v:
            least[v] = need
        else:
            pairs[u], pairs[v] = pairs[u] + need, pairs[v] + need
    if not 1 < graph.max_size < ANY:
        return least
    shares = (-(-total // (int(graph.max_size) - 1)) for total in pairs)
    return [max(own, share) for own, share in zip(least, shares, strict=True)]


def _counting(graph: Ranged) -> int:
    """Schönheim's bound: the cliques have room for all that the vertices need."""
    require(graph.max_size < ANY, "counting needs a limit on the size")
    if graph.max_size == 1 and graph.low[: graph.m].any():
        return most_needed(graph) + 1
    return -(-sum(_least_cliques(graph)) // int(graph.max_size))


def _lp(witness: Lp, graph: Ranged) -> int:
    """A positive price is paid at least `low` times, and a negative one at most `high` times."""
    require(not graph.distinct, "the LP bound does not hold for distinct cliques")
    require(witness.rows.tolist() == list(range(graph.n)), "with ranges, the LP takes all rows")
    ranges, least, total = ranges_of(graph), _least_cliques(graph), 0
    require(witness.prices.keys() <= ranges.keys(), "a price is for no pair that a clique may hold")
    for (u, v), price in witness.prices.items():
        low, high = ranges[u, v]
        require(price >= 0 or high != ANY, "a price is negative, and its range has no upper end")
        total += price * (int(high) if price < 0 else least[v] if u == v else low)
    require_cheap(witness, dict.fromkeys(ranges, 0), graph.max_size)
    return max(0, -(-total // witness.limit))


def _induced(witness: Induced, graph: Ranged) -> int:
    """Among some vertices, a solution leaves one of cliques of any size, and no more of them."""
    return check_witness(witness.witness, _exact_part(graph, witness.rows))


def _floors(witness: Floors, graph: Ranged) -> int:
    """The eigenvalue bound takes any diagonal that is at most the true one."""
    require(not graph.distinct, "a vertex's distinct cliques do not bound its weight")
    floors = exact_array(_least_cliques(graph))[witness.rows]
    part = replace(_exact_part(graph, witness.rows), diagonal=floors)
    return inertia_of(witness.witness, part)[0]


def _exact_part(graph: Ranged, rows: Array) -> Instance:
    instance = replace(graph.induced(rows), min_size=1, max_size=ANY).tidied().exact()
    if instance is None:
        raise VerificationError("the rows of a witness have a range among them")
    return instance
