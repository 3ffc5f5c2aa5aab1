"""Compiled loops that optimise one clique of a fit, while the other cliques stay fixed.

A *fit* is a set of weighted cliques whose sum is close to a noisy graph.

An edge's *surprise* is the negative log-likelihood of its observed weight, given its fitted one. A
vertex's *gain* is the surprise that its pairs with the members would lose under the clique. A
*gap*, which is a pair in the clique without an edge, costs `noise.gap_rate` · weight wherever it
is. An edge is *heavy* if it weighs more than the cliques explain.

So that only edges need be looked at, each pair with a member is first charged as a gap, and an edge
gets that charge back. A vertex's *credit* is the sum, over its edges to members, of the edge's gain
and this refund. So its gain is: credit − cost of a gap · number of other members.
"""

import math
from typing import NamedTuple

from wecp.fitting.noise import Noise, surprise
from wecp.instance import Array
from wecp.runtime.jit import compiled, hot, inner

#: Up to this many members, a new clique takes any vertex with a gain. Otherwise it could not start:
#: in a small clique, a member gains less than its *fee*, the cost of naming it.
FEE_FREE_SIZE = 6

#: An edge is heavy if more than this is unexplained. The unit is the data's least step in weight.
HEAVY_MARGIN = 0.45

#: The edges that `best_partner` may look at to choose the first edge of a new clique.
PARTNER_WORK = 20_000

#: Work is counted in edges whose gain is computed. This many mere look-ups count as one such edge.
LOOKUPS_PER_EDGE = 8

#: A gain of at most this is a rounding error.
ROUNDING_ERROR = 1e-6


class Graph(NamedTuple):
    """The graph by rows, with each edge's observed and fitted weight."""

    starts: Array  # [n + 1] row v has the places starts[v] to starts[v + 1],
    neighbours: Array  # [2m] with these vertices
    edges: Array  # [2m] and these edges
    observed: Array  # [m] the weight or, if it is only known to lie in a range, the lower end
    slack: Array  # [m] the width of that range, or 0
    fitted: Array  # [m] the sum of the other cliques


class Scratch(NamedTuple):
    """The clique that is being grown."""

    members: Array  # [n] the clique's vertices,
    inside: Array  # [n] and whether a vertex is one of them
    reached: Array  # [n] the vertices that are members or next to one,
    is_reached: Array  # [n] whether a vertex is one of those,
    credit: Array  # [n] and the credit of each of those
    tally: Array  # [3] how many members and reached vertices there are, and the work done


#: Places in `Scratch.tally`.
MEMBERS, REACHED, WORK = range(3)


@hot
def _edge_gain(graph: Graph, noise: Noise, edge: int, weight: float) -> float:
    """Return the surprise that an edge would lose under one more clique of this weight."""
    observed, fitted = graph.observed[edge], graph.fitted[edge]
    if graph.slack[edge]:  # each unit of weight outside the range costs as much as in a gap
        before = max(observed - fitted, fitted - observed - graph.slack[edge], 0.0)
        fitted += weight
        after = max(observed - fitted, fitted - observed - graph.slack[edge], 0.0)
        return float(noise.gap_rate * (before - after))
    return surprise(noise, observed, fitted) - surprise(noise, observed, fitted + weight)


@hot
def _reach(s: Scratch, v: int) -> None:
    """List v among the reached vertices, if it is new."""
    if not s.is_reached[v]:
        s.is_reached[v] = True
        s.credit[v] = 0.0
        s.reached[s.tally[REACHED]] = v
        s.tally[REACHED] += 1


@inner
def _toggle(graph: Graph, s: Scratch, noise: Noise, v: int, weight: float) -> None:
    """Let v join or leave the clique, and update its neighbours' credit."""
    sign = -1 if s.inside[v] else 1  # -1 for leaving, and 1 for joining
    s.inside[v] = not s.inside[v]
    s.tally[MEMBERS] += sign
    s.tally[WORK] += graph.starts[v + 1] - graph.starts[v]
    _reach(s, v)
    gap_cost = noise.gap_rate * weight
    previous = (-1.0, -1.0, -1.0)  # the previous edge's weights; at first unlike any edge's
    change = 0.0
    for at in range(graph.starts[v], graph.starts[v + 1]):
        neighbour, edge = graph.neighbours[at], graph.edges[at]
        _reach(s, neighbour)
        current = graph.observed[edge], graph.fitted[edge], graph.slack[edge]
        if current != previous:  # a run of equal edges, common with counts, shares one gain
            previous = current
            change = sign * (_edge_gain(graph, noise, edge, weight) + gap_cost)
        s.credit[neighbour] += change


@hot
def _member_fee(n: int, size: int, fee_factor: float) -> float:
    """Return the nats for naming one more of n vertices after `size` others, times `fee_factor`.

    They are ln C(n, size + 1) − ln C(n, size), but at least 1.
    """
    return fee_factor * max(math.log((n - size) / (size + 1)), 1.0) if size < n else 0.0


@compiled
def grow(
    graph: Graph, s: Scratch, noise: Noise, weight: float, fee_factor: float, sowing: bool
) -> None:
    """Add and drop one member at a time, the best change first, while that pays.

    The clique is read from `s.members` and written back there. `fee_factor` scales a member's
    *fee*, the cost of naming it. `sowing` says that the clique is new. It then starts by taking
    vertices whatever their fee, until none has a gain or it has `FEE_FREE_SIZE` members.
    """
    n = len(s.inside)
    gap_cost = noise.gap_rate * weight
    size = s.tally[MEMBERS]
    # Start empty, and let the given members join, which works out the credits.
    s.tally[MEMBERS] = s.tally[REACHED] = 0
    for v in s.members[:size]:
        _toggle(graph, s, noise, v, weight)
    ignores_fee = sowing
    while True:
        size = s.tally[MEMBERS]
        # Find the outsider with the highest credit, and the member with the lowest.
        joining, join_gain = -1, -math.inf
        leaving, leave_gain = -1, -math.inf
        for v in s.reached[: s.tally[REACHED]]:
            if s.inside[v] and -s.credit[v] > leave_gain:
                leaving, leave_gain = v, -s.credit[v]
            elif not s.inside[v] and s.credit[v] > join_gain:
                joining, join_gain = v, s.credit[v]
        s.tally[WORK] += s.tally[REACHED] // LOOKUPS_PER_EDGE
        # Joining pays a gap's cost for each member, and a fee. Leaving saves those costs.
        join_gain -= gap_cost * size
        ignores_fee = ignores_fee and size < FEE_FREE_SIZE and join_gain > 0
        join_gain -= _member_fee(n, size, fee_factor)
        leave_gain += gap_cost * (size - 1) + _member_fee(n, size - 1, fee_factor)
        # Make the better move, if it gains anything. Two members always stay.
        if not ignores_fee and size > 2 and leave_gain > max(join_gain, ROUNDING_ERROR):
            _toggle(graph, s, noise, leaving, weight)
        elif ignores_fee or join_gain > ROUNDING_ERROR:
            _toggle(graph, s, noise, joining, weight)
        else:
            break
    # Write the members back, and clear the marks for the next call.
    size = 0
    for v in s.reached[: s.tally[REACHED]]:
        if s.inside[v]:
            s.members[size] = v
            size += 1
        s.inside[v] = s.is_reached[v] = False


@compiled
def inner_edges(graph: Graph, s: Scratch, members: Array, found: Array) -> int:
    """Write the edges among `members` to `found`, and return their number."""
    count = 0
    for v in members:  # `inside` marks the earlier members, so each edge is found once
        for at in range(graph.starts[v], graph.starts[v + 1]):
            if s.inside[graph.neighbours[at]]:
                found[count] = graph.edges[at]
                count += 1
        s.inside[v] = True
    for v in members:
        s.inside[v] = False
    return count


@compiled
def edge_gains(graph: Graph, noise: Noise, edges: Array, weights: Array) -> None:
    """Overwrite each of `weights` by the surprise that `edges` lose under that weight."""
    for at in range(len(weights)):
        total = 0.0
        for edge in edges:
            total += _edge_gain(graph, noise, edge, weights[at])
        weights[at] = total


@hot
def _is_heavy(graph: Graph, at: int) -> bool:
    """Return whether the edge at this place weighs more than its cliques explain."""
    return bool(graph.observed[graph.edges[at]] - graph.fitted[graph.edges[at]] > HEAVY_MARGIN)


@compiled
def best_partner(graph: Graph, s: Scratch, v: int, start_share: float) -> int:
    """Return the place of v's heavy edge that is in most triangles of heavy edges, or -1 for none.

    The place is an index into `graph.neighbours`. Only as many edges are tried as `PARTNER_WORK`
    allows. They begin at `start_share` of the way through v's row, and wrap around.
    """
    row_begin = graph.starts[v]
    degree = graph.starts[v + 1] - row_begin
    for at in range(row_begin, row_begin + degree):
        s.inside[graph.neighbours[at]] = _is_heavy(graph, at)  # here: has a heavy edge to v
    best, most_triangles = -1, -1
    budget = PARTNER_WORK
    skipped = int(start_share * degree)
    for step in range(degree):
        at = row_begin + (skipped + step) % degree
        u = graph.neighbours[at]
        if not s.inside[u] or budget < 0:
            continue
        budget -= graph.starts[u + 1] - graph.starts[u]
        triangles = 0
        for third_edge_at in range(graph.starts[u], graph.starts[u + 1]):
            if s.inside[graph.neighbours[third_edge_at]]:
                triangles += 1 if _is_heavy(graph, third_edge_at) else 0
        if triangles > most_triangles:
            best, most_triangles = at, triangles
    for u in graph.neighbours[row_begin : row_begin + degree]:
        s.inside[u] = False
    s.tally[WORK] += (PARTNER_WORK - budget) // LOOKUPS_PER_EDGE
    return best
