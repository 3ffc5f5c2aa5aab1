"""Check the witnesses of lower bounds for problems with ranges, or with limits on clique size.

A *witness* is data from which a lower bound on the number of cliques follows. An *entry* is a pair
or a vertex. In a `Ranged` problem, the total of an entry's cliques must lie between a lower and an
upper *end*, and an unlisted pair has the range 0..`unlisted`. Only the kinds of witness here are
valid for such a problem, and any other kind is refused.

The ends `low` and `high` have the m listed pairs and then the n vertices, and `ANY` means no upper
end or no limit on size. With `distinct`, a clique has a real weight and counts once, so a positive
lower end needs just one clique. A bound above `most_needed` says that there is no solution.
"""

from dataclasses import replace

import numpy as np

from wecp.checker.kinds import Counting, Edges, Floors, Induced, Lp, Overload, Witness
from wecp.checker.prices import require_cheap
from wecp.checker.require import require
from wecp.checker.witnesses import check_witness, divided_up, inertia_of, most_needed
from wecp.errors import VerificationError
from wecp.instance import Array, Instance, exact_array
from wecp.ranged import ANY, Problem, Ranged

#: A pair (u, v) with u < v, or a vertex as (v, v).
Entry = tuple[int, int]


def check_bound(witness: Witness, problem: Problem) -> int:
    """Return the lower bound that `witness` proves. Raises `VerificationError` if it is faulty."""
    if isinstance(problem, Instance):
        return check_witness(witness, problem)
    instance = problem.exact()
    if instance is not None:  # the ranges amount to exact weights
        return check_witness(witness, instance)
    match witness:
        case Edges():
            return _edge_bound(witness, problem)
        case Overload():
            return _overload_bound(witness, problem)
        case Counting():
            return _counting_bound(problem)
        case Lp():
            return _lp_bound(witness, problem.spelled_out())  # lists all pairs a clique may hold
        case Induced():
            return _induced_bound(witness, problem)
        case Floors():
            return _floors_bound(witness, problem)
    raise VerificationError("a witness needs exact weights, and its part has ranges or sizes")


def ranges_of(graph: Ranged) -> dict[Entry, tuple[int, float]]:
    """Return the range of each listed pair (u, v), and of each vertex as (v, v)."""
    vertices = np.arange(graph.n)
    tails = np.append(graph.tails, vertices).tolist()
    heads = np.append(graph.heads, vertices).tolist()
    highs = [high if high == ANY else int(high) for high in graph.high.tolist()]
    entries = zip(tails, heads, strict=True)
    ranges = zip(graph.low.tolist(), highs, strict=True)
    return dict(zip(entries, ranges, strict=True))


def _lower_end(ranges: dict[Entry, tuple[int, float]], u: int, v: int) -> int:
    """Return the lower end of the entry of u and v, in either order. It is 0 if unlisted."""
    low, _ = ranges.get((min(u, v), max(u, v)), (0, 0))
    return low


def _edge_bound(witness: Edges, graph: Ranged) -> int:
    """Return the number of cliques that the witness's *pinned* entries need together.

    No two pinned entries may fit in one clique, so their lower ends add up. That is, among the
    vertices of any two there must be a pair whose upper end is 0.
    """
    ranges = ranges_of(graph)
    # `upper_ends[u][v]` is that of the pair. A vertex may always share a clique with itself.
    upper_ends: list[dict[int, float]] = [{} for _ in range(graph.n)]
    for (u, v), (_, high) in ranges.items():
        upper_ends[u][v] = upper_ends[v][u] = ANY if u == v else high
    edges = witness.edges.tolist()
    pinned_from: dict[int, list[int]] = {}  # for each u, the v of its pinned entries (u, v)
    for u, v in edges:
        pinned_from.setdefault(u, []).append(v)

    def fits_with(x: int, u: int, v: int) -> bool:
        """Whether x may share a clique with u, and with v."""
        return upper_ends[u].get(x, graph.unlisted) > 0 and upper_ends[v].get(x, graph.unlisted) > 0

    total = 0
    for u, v in edges:
        low = _lower_end(ranges, u, v)
        require(low > 0, "a pinned edge needs no clique")
        # Count the pinned entries (x, y) that fit in a clique with (u, v), itself included. That
        # takes both x and y to fit. Unless unlisted pairs are allowed, only u and the vertices
        # listed with u can, so no other x is tried.
        xs_to_try = pinned_from if graph.unlisted else upper_ends[u]
        fitting_xs = (x for x in xs_to_try if x in pinned_from and fits_with(x, u, v))
        fitting = sum(fits_with(y, u, v) for x in fitting_xs for y in pinned_from[x])
        require(fitting == 1, "two pinned edges fit in one clique")
        total += 1 if graph.distinct else low
    return total


def _overload_bound(witness: Overload, graph: Ranged) -> int:
    """Check that a pair needs more than its vertex allows. Return a bound no solution meets."""
    ranges = ranges_of(graph)
    u, v = witness.vertex, witness.neighbour
    _, most = ranges[u, u]
    require(_lower_end(ranges, u, v) > most, "the edge is not too heavy")
    return most_needed(graph) + 1


def _least_cliques(graph: Ranged) -> list[int]:
    """Return for each vertex a lower bound on the number of cliques that it lies in.

    One bound is the lower end of the vertex's own range. Another is the total need of its pairs
    over `max_size` − 1, since one clique covers at most that many pairs at the vertex.
    """
    least = [0] * graph.n
    pair_needs = [0] * graph.n
    for (u, v), (low, _) in ranges_of(graph).items():
        need = min(low, 1) if graph.distinct else low
        if u == v:
            least[v] = need
        else:
            pair_needs[u] += need
            pair_needs[v] += need
    # The second bound needs a limit on the size, and one at which a clique can cover a pair.
    if not 1 < graph.max_size < ANY:
        return least
    shares = (divided_up(total, int(graph.max_size) - 1) for total in pair_needs)
    return [max(by_range, by_pairs) for by_range, by_pairs in zip(least, shares, strict=True)]


def _counting_bound(graph: Ranged) -> int:
    """Return Schönheim's bound: the sum of the vertices' `_least_cliques`, over `max_size`."""
    require(graph.max_size < ANY, "counting needs a limit on the size")
    if graph.max_size == 1 and graph.low[: graph.m].any():
        return most_needed(graph) + 1  # single vertices cover no pair, so there is no solution
    return divided_up(sum(_least_cliques(graph)), int(graph.max_size))


def _lp_bound(witness: Lp, graph: Ranged) -> int:
    """Return the LP bound: the least that a solution costs, over the most that one clique costs.

    A clique costs the sum of its entries' dual prices. A positive price is paid at least `low`
    times, and a negative price at most `high` times. For a vertex, its `_least_cliques` stand in
    for `low`.
    """
    require(not graph.distinct, "the LP bound does not hold for distinct cliques")
    require(witness.rows.tolist() == list(range(graph.n)), "with ranges, the LP takes all rows")
    ranges = ranges_of(graph)
    least = _least_cliques(graph)
    require(witness.prices.keys() <= ranges.keys(), "a price is for no pair that a clique may hold")
    total = 0
    for (u, v), price in witness.prices.items():
        low, high = ranges[u, v]
        require(price >= 0 or high != ANY, "a price is negative, and its range has no upper end")
        if price < 0:
            total += price * int(high)
        elif u == v:
            total += price * least[v]
        else:
            total += price * low
    # Check that no clique costs more than the limit. That needs the entries, but no weights.
    require_cheap(witness, dict.fromkeys(ranges, 0), graph.max_size)
    return max(0, divided_up(total, witness.limit))


def _induced_bound(witness: Induced, graph: Ranged) -> int:
    """Return the bound of the subgraph on the witness's rows, in which all weights are exact.

    Restricting a solution to those rows solves the subgraph with no more cliques. The restricted
    cliques may be of any size.
    """
    return check_witness(witness.witness, _exact_part(graph, witness.rows))


def _floors_bound(witness: Floors, graph: Ranged) -> int:
    """Return the eigenvalue bound of some vertices, with their `_least_cliques` as the diagonal.

    The bound holds for any diagonal that is at most each vertex's true number of cliques.
    """
    require(not graph.distinct, "a vertex's distinct cliques do not bound its weight")
    floors = exact_array(_least_cliques(graph))[witness.rows]
    part = replace(_exact_part(graph, witness.rows), diagonal=floors)
    positive, _ = inertia_of(witness.witness, part)  # the number of positive eigenvalues
    return positive


def _exact_part(graph: Ranged, rows: Array) -> Instance:
    """Return the subgraph on `rows`, without limits on size. All its weights must be exact."""
    instance = replace(graph.induced(rows), min_size=1, max_size=ANY).tidied().exact()
    if instance is None:
        raise VerificationError("the rows of a witness have a range among them")
    return instance
