"""Drafts: cliques that add up to the edges, whatever they do to vertex weights.

Heuristics work on drafts. A vertex that lacks cliques gets one-vertex ones, and a draft that gives
no vertex too many is then a solution.
"""

from dataclasses import dataclass

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.limits import MAX_WEIGHT
from wecp.structures.solutions import memberships


@dataclass(frozen=True)
class VertexWeights:
    """All that drafts are judged by. An `Instance` has the same, beside its edges."""

    diagonal: Array
    distinct: bool
    tolerance: int

    def size(self, solution: Solution) -> int:
        return len(solution) if self.distinct else int(sum(solution.values()))


Weighted = Instance | VertexWeights


def lacking(instance: Weighted, draft: Solution) -> Array:
    """Each vertex's weight less that of its cliques; 0 for a wildcard."""
    lack = instance.diagonal.copy()
    if instance.diagonal.any() and draft:
        weights, (vertices, owners) = list(draft.values()), memberships(draft)
        lack = lack.astype(object if max(weights) > MAX_WEIGHT else lack.dtype)
        np.subtract.at(lack, vertices, np.array(weights, lack.dtype)[owners])
    return np.where(instance.diagonal == WILDCARD, 0, lack)


def overloaded(instance: Weighted, draft: Solution) -> Array:
    """The vertices to which `draft` gives more than their weight."""
    return np.flatnonzero(lacking(instance, draft) < -instance.tolerance)


def excess(instance: Weighted, draft: Solution) -> int:
    """What `draft` gives the vertices beyond their weights, in all."""
    return -int(lacking(instance, draft).clip(None, 0).sum())


def with_singles(instance: Weighted, draft: Solution) -> Solution:
    """`draft` with the one-vertex cliques that it lacks."""
    lack = lacking(instance, draft)
    return draft | {(v,): int(lack[v]) for v in np.flatnonzero(lack > instance.tolerance).tolist()}


def as_solution(instance: Weighted, draft: Solution) -> Solution | None:
    """The solution that `draft` makes, or None if it gives a vertex too much."""
    return None if len(overloaded(instance, draft)) else with_singles(instance, draft)


def as_draft(solution: Solution) -> Solution:
    """`solution` without its one-vertex cliques."""
    return {clique: weight for clique, weight in solution.items() if len(clique) > 1}


def in_integers(solution: Solution) -> Solution | None:
    """`solution` with weights of the type that heuristics need, or None if one is not whole."""
    if any(weight.denominator > 1 for weight in solution.values()):
        return None
    return {clique: int(weight) for clique, weight in solution.items()}
