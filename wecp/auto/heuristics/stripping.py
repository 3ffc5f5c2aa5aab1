"""Stripping: take off the cliques that are beyond reasonable doubt, and leave the hard core.

Short lattice vectors show cliques, but need vertex weights. Where those are not known they can
often be guessed, and each subtraction allows more guesses.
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
    """Cliques that fit under A and are very likely in a best solution; less so in later rounds."""
    if not instance.m:
        return {}
    folded = likely_folded(instance)
    graph = folded.graph
    found: Solution = {}
    for _ in range(rounds):
        guessed = replace(graph, diagonal=guessed_diagonal(graph))
        axes = short_vectors(guessed, np.flatnonzero(guessed.diagonal), deadline)
        new = fitting(graph, {axis.clique: axis.weight for axis in axes})
        found = gather(folded.graph, [*found.items(), *new.items()])
        graph = remainder(graph, new)
        if not new or not graph.m:
            break
    found = fitting(folded.graph, found)  # a spent vertex may have been used again
    return folded.blocks.lift(found)
