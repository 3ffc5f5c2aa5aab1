"""The edge bound: edges of which no two fit in one clique each need cliques of their own.

Such edges are called *pins*. The bound is the sum of the numbers of cliques that they need.

In a problem with ranges, `low` has the lower ends, and `unlisted` is the most weight allowed on a
pair that the input does not list.
"""

from wecp.bounds.bound import NO_BOUND, Bound
from wecp.instance import Solution
from wecp.limits import MAX_SPELLED_OUT
from wecp.ranged import Problem, Ranged
from wecp.reductions.pins import cliques_needed, find_pins, sparse_pins
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique
from wecp.structures.sparse import suits_bitsets


@technique("edge-bound", otherwise=lambda _: NO_BOUND)
def edge_bound(
    instance: Problem, solution: Solution | None = None, deadline: Deadline = NEVER
) -> Bound:
    """Return the bound of the best pins that a greedy search finds.

    A known `solution` suggests edges to try first, and the search stops once the bound meets its
    size.
    """
    # Pins need a list of all pairs that a clique may hold, and here those are too many.
    if isinstance(instance, Ranged) and instance.unlisted and instance.n > MAX_SPELLED_OUT:
        return _heaviest(instance)
    enough = None if solution is None else instance.size(solution)
    if suits_bitsets(instance.pattern):
        pins = find_pins(instance, enough, solution, deadline)
    else:
        pins = sparse_pins(instance, deadline)
    witness = {"kind": "edges", "edges": [[pin.u, pin.v] for pin in pins]}
    return Bound(cliques_needed(pins), "edge bound", witness)


def _heaviest(graph: Ranged) -> Bound:
    """Return the bound from the one edge or vertex with the highest lower end.

    This is for large graphs whose unlisted pairs are allowed, where nearly any two edges fit in one
    clique.
    """
    e = int(graph.low.argmax())
    if not graph.low[e]:
        return NO_BOUND
    # The m edges come first, and then each vertex v as the loop (v, v).
    ends = [int(graph.tails[e]), int(graph.heads[e])] if e < graph.m else [e - graph.m] * 2
    needed = 1 if graph.distinct else int(graph.low[e])  # a distinct clique may have any weight
    return Bound(needed, "edge bound", {"kind": "edges", "edges": [ends]})
