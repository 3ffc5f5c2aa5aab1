"""Stripping: take off the cliques that are nearly certain, and leave the hard core to a search.

`short_vectors` identifies cliques from the lattice that the rows of the weight matrix generate, but
it needs vertex weights. Unknown vertex weights can often be guessed, and each subtraction of
cliques allows more guesses.
"""

from dataclasses import replace

import numpy as np

from wecp.auto.heuristics.guesses import guessed_diagonal, likely_folded
from wecp.auto.heuristics.settings import MOST_STRIPPING_ROUNDS
from wecp.instance import Instance, Solution
from wecp.reductions.short_vectors import short_vectors
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique
from wecp.structures.solutions import fitting, gather, remainder


@technique("stripping", otherwise=lambda _: {})
def strip(
    instance: Instance, rounds: int = MOST_STRIPPING_ROUNDS, deadline: Deadline = NEVER
) -> Solution:
    """Return cliques that are very likely in a best solution, and together exceed no weight.

    Each round guesses vertex weights, finds cliques and subtracts them. Later rounds are less
    reliable. If the technique `stripping` is switched off, the decorator returns no cliques.
    """
    if not instance.m:
        return {}
    # Merge the twins (vertices with the same weights to all others) that likely share all their
    # cliques. `lift` expands them again at the end.
    folded = likely_folded(instance)
    graph = folded.graph
    found: Solution = {}
    for _ in range(rounds):
        # `diagonal` holds the vertex weights, with 0 where one is unknown.
        guessed = replace(graph, diagonal=guessed_diagonal(graph))
        axes = short_vectors(guessed, np.flatnonzero(guessed.diagonal), deadline)
        # Each axis is a clique with a weight. `fitting` drops those that help to exceed a weight.
        new = fitting(graph, {axis.clique: axis.weight for axis in axes})
        found = gather(folded.graph, [*found.items(), *new.items()])
        graph = remainder(graph, new)
        if not new or not graph.m:
            break
    # A vertex whose weight is used up looks like one without a weight, so may have been used again.
    found = fitting(folded.graph, found)
    return folded.blocks.lift(found)
