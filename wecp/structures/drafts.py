"""Drafts: weighted cliques that add up to the edge weights, but may miss the vertex weights.

Heuristics work on drafts. A vertex's *load* is the total weight of the cliques that hold it. A load
below the vertex's weight can be made up by a one-vertex clique. So a draft gives a solution unless
some load is too high. A *wildcard* is a vertex without a weight, which may have any load.
"""

from dataclasses import dataclass

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.limits import MAX_WEIGHT
from wecp.structures.solutions import memberships


@dataclass(frozen=True)
class VertexWeights:
    """The vertex weights and the objective of an `Instance`: all that a draft is judged by."""

    #: The vertex weights, with `WILDCARD` (0) for a wildcard.
    diagonal: Array
    #: Whether cliques have real weights and count once each, however heavy.
    distinct: bool
    #: How far a solution may miss a weight.
    tolerance: int

    def size(self, solution: Solution) -> int:
        """Return how many cliques `solution` counts as."""
        return len(solution) if self.distinct else int(sum(solution.values()))


#: Anything that has the vertex weights and the objective.
Weighted = Instance | VertexWeights


def lacking(instance: Weighted, draft: Solution) -> Array:
    """Return each vertex's weight minus its load, and 0 for a wildcard."""
    lack = instance.diagonal.copy()
    if instance.diagonal.any() and draft:
        weights = list(draft.values())
        vertices, cliques = memberships(draft)  # `vertices[i]` lies in clique number `cliques[i]`
        may_overflow = max(weights) > MAX_WEIGHT  # then Python's integers are used
        lack = lack.astype(object if may_overflow else lack.dtype)
        np.subtract.at(lack, vertices, np.array(weights, lack.dtype)[cliques])
    return np.where(instance.diagonal == WILDCARD, 0, lack)


def overloaded(instance: Weighted, draft: Solution) -> Array:
    """Return the vertices whose load exceeds their weight by more than the tolerance."""
    return np.flatnonzero(lacking(instance, draft) < -instance.tolerance)


def excess(instance: Weighted, draft: Solution) -> int:
    """Return the total amount by which loads exceed vertex weights, ignoring the tolerance."""
    return -int(lacking(instance, draft).clip(None, 0).sum())


def with_singles(instance: Weighted, draft: Solution) -> Solution:
    """Return `draft` with a one-vertex clique to make up each load that is too low."""
    lack = lacking(instance, draft)
    return draft | {(v,): int(lack[v]) for v in np.flatnonzero(lack > instance.tolerance).tolist()}


def as_solution(instance: Weighted, draft: Solution) -> Solution | None:
    """Return `draft` completed by one-vertex cliques, or None if it overloads a vertex."""
    return None if len(overloaded(instance, draft)) else with_singles(instance, draft)


def as_draft(solution: Solution) -> Solution:
    """Return `solution` without its one-vertex cliques."""
    return {clique: weight for clique, weight in solution.items() if len(clique) > 1}


def in_integers(solution: Solution) -> Solution | None:
    """Return `solution` with `int` weights, as heuristics need, or None if one is not whole."""
    if any(weight.denominator > 1 for weight in solution.values()):
        return None
    return {clique: int(weight) for clique, weight in solution.items()}
