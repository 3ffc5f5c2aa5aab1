"""Crowding: a reduction that finds neighbourhoods which every solution of k cliques must use.

Let all edges of a vertex weigh w. If the vertex lies in exactly w cliques, each neighbour is in all
of them, so its closed neighbourhood is used w times. There are two ways to find such a vertex:

- Its own weight is w.
- A block of *twins*, adjacent vertices with the same weights to all others, outnumbers the cliques
  that are *open* to it: those that could hold its vertices. By the Fisher inequality, two of the
  twins then lie in the same cliques. Their edge weighs w, so these are exactly w cliques.

The open cliques are counted with *pins*: edges of which no two fit in one clique, so that each
takes cliques of its own. Open to a vertex are the cliques that no pin takes, and those of the pins
whose common neighbours include it. Subtracting forced cliques can reveal more pins and more twins.
"""

from typing import NamedTuple

import numpy as np

from wecp.instance import Instance, Solution
from wecp.reductions.pins import cliques_needed, find_pins
from wecp.runtime.switches import technique
from wecp.structures.bitsets import members
from wecp.structures.residual import Residual
from wecp.structures.solutions import combined, exact_remainder
from wecp.structures.sparse import suits_bitsets


class Forced(NamedTuple):
    """The forced cliques, and the instance that is left when they are subtracted."""

    cliques: Solution
    rest: Instance


@technique("crowding", otherwise=lambda instance: Forced({}, instance))
def forced_by_crowding(instance: Instance, k: int) -> Forced | None:
    """Return cliques that every solution of at most k has, with the rest of the graph.

    Returns None if it finds that there is no such solution.
    """
    forced = Forced({}, instance)
    # The argument needs exact weights, and a graph that is small or dense enough for bitsets.
    if instance.tolerance or not suits_bitsets(instance):
        return forced
    while True:
        new = _forced_now(forced.rest, k - instance.size(forced.cliques))
        if new is None:
            return None
        if not new:  # nothing more is forced
            return forced
        rest = exact_remainder(forced.rest, new)
        if rest is None:
            return None
        forced = Forced(combined(forced.cliques, new), rest)


def _forced_now(instance: Instance, k: int) -> Solution | None:
    """Return the cliques that one round of crowding forces, or None if the pins refute k."""
    if k < 0:
        return None
    # Each block lists twins whose edges all weigh w, under the key (closed neighbourhood as a
    # bitset, w). It may be a single vertex.
    blocks = Residual(instance).uniform_twins()
    if not blocks:
        return {}
    pins = find_pins(instance, enough=k)
    free = k - cliques_needed(pins)  # the cliques that no pin takes
    if free < 0:
        return None
    # The cliques open to each vertex. No block has over n twins, so larger counts are cut to n.
    open_to = np.full(instance.n, min(free, instance.n))
    for pin in pins:
        # `within` is the bitset of the pin's ends and their common neighbours.
        open_to[members(pin.within)] += min(pin.cliques, instance.n)
    forced: Solution = {}
    for (around, weight), twins in blocks.items():
        is_crowded = len(twins) > open_to[twins[0]]
        if is_crowded or (instance.diagonal[twins] == weight).any():  # `diagonal`: vertex weights
            forced[tuple(members(around))] = weight
    return forced
