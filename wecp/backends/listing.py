"""Listing all solutions with a backend that can only decide whether k cliques are enough.

An *entry* is an edge or a weighted vertex, given as the set of its one or two vertices.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from wecp.encodings.models import listed_cliques
from wecp.instance import Instance, Solution
from wecp.structures.solutions import combined, exact_remainder


class _Node(NamedTuple):
    """The cliques that a branch has taken, and the instance that they leave."""

    taken: Solution
    rest: Instance
    #: The entry that the last clique was taken to cover.
    entry: set[int]
    #: The index of that clique in the list of all cliques.
    clique_index: int


def by_deciding(
    instance: Instance, k: int, is_enough: Callable[[Instance, int], bool]
) -> Iterator[Solution]:
    """Yield each solution of at most k cliques once.

    It branches on a clique through the first uncovered entry, and follows only the branches
    for which `is_enough(rest, left)` says that `left` cliques can solve the rest. The cliques of
    one entry are taken in the order of the list of all cliques, so that no solution comes twice.
    """
    cliques = listed_cliques(instance)
    stack = [_Node({}, instance, set(), 0)]
    while stack:
        taken, rest, last_entry, last_index = stack.pop()
        left = k - instance.size(taken)
        if left < 0 or not is_enough(rest, left):
            continue
        entry = _first_entry(rest)
        if not entry:
            yield taken
            continue
        # The same index is allowed again, because a clique may be used more than once.
        first_index = last_index if entry == last_entry else 0
        for index in range(first_index, len(cliques)):
            one_clique: Solution = {cliques[index]: 1}
            if not entry.issubset(cliques[index]):
                continue
            smaller = exact_remainder(rest, one_clique)
            if smaller is not None:  # the clique fits in the weights that are left
                stack.append(_Node(combined(taken, one_clique), smaller, entry, index))


def _first_entry(graph: Instance) -> set[int]:
    """Return the ends of the first edge, or else the first weighted vertex, or else nothing."""
    if graph.m:  # edge e joins `tails[e]` and `heads[e]`, and `diagonal` has the vertex weights
        return {int(graph.tails[0]), int(graph.heads[0])}
    return set(graph.diagonal.nonzero()[0][:1].tolist())
