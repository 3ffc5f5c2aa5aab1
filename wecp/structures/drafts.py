"""Drafts: cliques that add up to the edges, whatever they do to vertex weights.

Heuristics work on drafts. A vertex that lacks cliques gets one-vertex ones, and a draft that gives
no vertex too many is then a solution. A *wildcard* is a vertex without a weight.

`diagonal` has the vertex weights, with 0 for a wildcard, and the `tolerance` is how far a solution
may miss one. With `distinct`, cliques have real weights and each counts once, however heavy.
"""

from dataclasses import dataclass

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.limits import MAX_WEIGHT
from wecp.structures.solutions import memberships


@dataclass(frozen=True)
class VertexWeights:
    """The vertex weights and the objective of an `Instance`: all that a draft is judged by."""

    diagonal: Array
    distinct: bool
    tolerance: int

    def size(self, solution: Solution) -> int:
        """Return how many cliques `solution` counts as."""
        return len(solution) if self.distinct else int(sum(solution.values()))


#: Whatever can judge a draft.
Weighted = Instance | VertexWeights


def lacking(instance: Weighted, draft: Solution) -> Array:
    """Return each vertex's weight less that of its cliques, and 0 for a wildcard."""
    lack = instance.diagonal.copy()
    if instance.diagonal.any() and draft:
        weights = list(draft.values())
        vertices, owners = memberships(draft)
        lack = lack.astype(object if max(weights) > MAX_WEIGHT else lack.dtype)
        np.subtract.at(lack, vertices, np.array(weights, lack.dtype)[owners])
    return np.where(instance.diagonal == WILDCARD, 0, lack)


def overloaded(instance: Weighted, draft: Solution) -> Array:
    """Return the vertices to which `draft` gives more than their weight and the tolerance."""
    return np.flatnonzero(lacking(instance, draft) < -instance.tolerance)


def excess(instance: Weighted, draft: Solution) -> int:
    """Return what `draft` gives the vertices beyond their weights, in all."""
    return -int(lacking(instance, draft).clip(None, 0).sum())


def with_singles(instance: Weighted, draft: Solution) -> Solution:
    """Return `draft` with the one-vertex cliques that it lacks."""
    lack = lacking(instance, draft)
    return draft | {(v,): int(lack[v]) for v in np.flatnonzero(lack > instance.tolerance).tolist()}


def as_solution(instance: Weighted, draft: Solution) -> Solution | None:
    """Return the solution that `draft` makes, or None if it gives a vertex too much."""
    return None if len(overloaded(instance, draft)) else with_singles(instance, draft)


def as_draft(solution: Solution) -> Solution:
    """Return `solution` without its one-vertex cliques."""
    return {clique: weight for clique, weight in solution.items() if len(clique) > 1}


def in_integers(solution: Solution) -> Solution | None:
    """Return `solution` with `int` weights, as heuristics need, or None if one is not whole."""
    if any(weight.denominator > 1 for weight in solution.values()):
        return None
    return {clique: int(weight) for clique, weight in solution.items()}
