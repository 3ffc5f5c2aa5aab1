"""Drafts: cliques that add up to the edges, whatever they do to vertex weights.

Heuristics work on drafts. A vertex that lacks cliques gets one-vertex ones, and a draft that gives
no vertex too many is then a solution.
"""

from collections.abc import Iterable

import numpy as np

from wecp.heuristics.peeling import peel
from wecp.instance import WILDCARD, Array, Cover, Instance
from wecp.runtime.deadline import NEVER, Deadline
from wecp.structures.bitsets import MAX_BITSET_VERTICES
from wecp.structures.covers import gather

#: What each unit by which a vertex is over its weight costs, in cliques.
FINE = 8

#: Seconds that peeling may go on past the deadline. Haste shatters large cliques, and writing the
#: shards would take longer than that.
OVERTIME_AN_EDGE = 1e-6


def peeled(instance: Instance, deadline: Deadline = NEVER, bold: bool = False) -> Cover:
    """A draft by peeling, in the order of peeling: the most doubtful cliques come last."""
    if instance.n <= MAX_BITSET_VERTICES:
        deadline = deadline.earlier(-OVERTIME_AN_EDGE * instance.m)
        return gather(instance, peel(instance, deadline, bold=bold))
    if deadline.left() == 0:
        return {(u, v): weight for u, v, weight in instance.edges()}

    from scipy.sparse import csgraph, csr_array

    # Too large for bitsets: peel runs of vertices that lie close together, and leave the edges
    # between runs to `repair`.
    graph = csr_array((np.ones(instance.m), (instance.tails, instance.heads)), (instance.n,) * 2)
    run = csgraph.reverse_cuthill_mckee(graph).argsort() // (MAX_BITSET_VERTICES // 4)
    draft: Cover = {}
    for number in range(run.max() + 1):
        rows = np.flatnonzero(run == number)
        draft |= {tuple(rows[c].tolist()): w for c, w in peel(instance.induced(rows), deadline)}
    return draft | {(u, v): w for u, v, w in instance.edges() if run[u] != run[v]}


def completed(instance: Instance, cliques: Iterable[tuple[list[int], int]]) -> Cover:
    """A draft of those of `cliques` that fit, and of peeling for what they leave."""
    left, kept = instance.dense(), []
    for vertices, weight in cliques:
        block = np.ix_(vertices, vertices)
        if len(vertices) > 1 and np.count_nonzero(np.tril(left[block] < weight, -1)) == 0:
            left[block] -= weight
            kept.append((vertices, weight))
    np.fill_diagonal(left, 0)
    return gather(instance, [*kept, *peel(Instance.from_dense(left))])


def lacking(instance: Instance, draft: Cover) -> Array:
    """Each vertex's weight less that of its cliques; 0 for a wildcard."""
    lack = instance.diagonal.astype(np.result_type(instance.diagonal, instance.weights))
    if instance.diagonal.any() and draft:
        weights = np.repeat(np.array(list(draft.values()), lack.dtype), [len(c) for c in draft])
        np.subtract.at(lack, np.concatenate(list(draft)), weights)
    return np.where(instance.diagonal == WILDCARD, 0, lack)


def cost(instance: Instance, draft: Cover) -> int:
    """The size of the solution that `draft` makes, with fines in place of negative weights."""
    lack = lacking(instance, draft)
    lack = np.sign(lack) if instance.distinct else lack
    return instance.size(draft) + int(np.where(lack < 0, -FINE * lack, lack).sum())


def as_solution(instance: Instance, draft: Cover) -> Cover | None:
    """`draft` with the one-vertex cliques that it lacks, or None if it gives a vertex too many."""
    lack = lacking(instance, draft)
    if (lack < -instance.tolerance).any():
        return None
    return draft | {(v,): int(lack[v]) for v in np.flatnonzero(lack > instance.tolerance).tolist()}


def as_draft(cover: Cover) -> Cover:
    """`cover` without its one-vertex cliques."""
    return {clique: weight for clique, weight in cover.items() if len(clique) > 1}


def in_integers(cover: Cover) -> Cover | None:
    """`cover` with weights of the type that heuristics need, or None if one is not whole."""
    if any(weight.denominator > 1 for weight in cover.values()):
        return None
    return {clique: int(weight) for clique, weight in cover.items()}
