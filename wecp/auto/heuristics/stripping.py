"""Stripping: take off the cliques that are nearly certain, and leave the hard core to a search.

`short_vectors` finds such cliques by lattice reduction on the rows of the weight matrix. It can use
only the row of a vertex whose weight, the number of its cliques, is known. Unknown vertex weights
can often be guessed, and each subtraction of cliques allows more guesses.
"""

from dataclasses import replace

import numpy as np

from wecp.auto.heuristics.guesses import guessed_diagonal, likely_folded
from wecp.auto.heuristics.settings import MOST_STRIPPING_ROUNDS
from wecp.instance import Instance, Solution
from wecp.reductions.short_vectors import short_vectors
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique
from wecp.structures.solutions import gather, remainder, without_excess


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
    # cliques. `folded.graph` has one vertex for each such block of twins.
    folded = likely_folded(instance)
    rest = folded.graph
    found: Solution = {}
    for _ in range(rounds):
        # `diagonal` holds the vertex weights, with 0 where one is unknown.
        guessed = replace(rest, diagonal=guessed_diagonal(rest))
        weighted_vertices = np.flatnonzero(guessed.diagonal)
        candidates = short_vectors(guessed, weighted_vertices, deadline)
        # A guess may be wrong, so drop each clique that holds a non-edge or helps exceed a weight.
        new = without_excess(rest, {candidate.clique: candidate.weight for candidate in candidates})
        found = gather(folded.graph, [*found.items(), *new.items()])  # merges equal cliques
        rest = remainder(rest, new)
        if not new or not rest.m:
            break
    # A vertex weight that is used up is 0 in `rest`, which reads as unknown. A later round may then
    # have exceeded that weight, so check all the cliques together.
    found = without_excess(folded.graph, found)
    return folded.blocks.lift(found)  # replaces each block by its twins
