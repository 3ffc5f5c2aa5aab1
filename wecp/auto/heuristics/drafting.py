"""Build drafts by peeling, for a graph of any size or for what some cliques leave of a graph.

A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex weights.
*Peeling* subtracts one likely clique after another. It works on bitsets, so a large graph is made
smaller first. When time runs out, the rest is covered by *bare edges*: cliques of two vertices.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from wecp.auto.heuristics.peeling import peel
from wecp.auto.heuristics.settings import MOST_PLANES, SPARSE
from wecp.auto.heuristics.stripping import strip
from wecp.instance import Instance, Solution, Vertices, Weight
from wecp.limits import MAX_WEIGHT
from wecp.reductions.folding import fold
from wecp.reductions.pieces import split
from wecp.runtime.deadline import NEVER, Deadline, OutOfTime
from wecp.runtime.switches import technique
from wecp.structures.bitsets import MAX_BITSET_VERTICES
from wecp.structures.drafts import as_draft
from wecp.structures.solutions import (
    as_far_as_they_fit,
    bare_edges,
    combined,
    edge_numbers,
    gather,
    pairs,
    remainder,
    shortfalls,
)
from wecp.structures.sparse import runs_of
from wecp.structures.subproblem import Subproblem


@technique("peeling", otherwise=bare_edges)
def peeled(instance: Instance, deadline: Deadline = NEVER, bold: bool = False) -> Solution:
    """Return a draft in the order of peeling, so that the most doubtful cliques come last.

    With `bold`, peeling trusts any neighbourhood that is a clique, whatever its weights. If the
    technique `peeling` is switched off, the decorator returns the bare edges instead.
    """
    # Peeling keeps one bitset for each vertex and each binary digit of the weights.
    too_many_bitsets = instance.n * instance.heaviest.bit_length() > MOST_PLANES
    large = too_many_bitsets or instance.n > MAX_BITSET_VERTICES
    fits_64_bits = instance.heaviest <= MAX_WEIGHT
    should_shrink = large and fits_64_bits and deadline.left() != 0
    if not should_shrink:
        return _peeled_whole(instance, deadline, bold)
    if instance.m < SPARSE * instance.n:  # few edges for each vertex
        return _peeled_apart(instance, deadline, bold)
    return _peeled_folded(instance, deadline, bold)


def _peeled_apart(instance: Instance, deadline: Deadline, bold: bool) -> Solution:
    """Return a draft of a large sparse graph.

    One round of `strip` takes off the nearly certain cliques. The rest splits into independent
    pieces, which are peeled one by one.
    """
    edges = instance.without_vertex_weights()
    draft: Solution = {}
    # Reserve the time to write out every edge as a clique.
    deadline = deadline.in_time_for(instance.m)
    try:
        draft = as_draft(strip(instance, 1, deadline))
        parts = split(remainder(edges, draft), deadline)
    except OutOfTime:
        return combined(draft, bare_edges(remainder(edges, draft)))
    # `lift` returns a piece's cliques to the graph's vertex numbers. The pieces that are just one
    # clique are in `parts.trivial`.
    rest = (piece.lift(_peeled_if_time(piece.instance, deadline, bold)) for piece in parts.pieces)
    return combined(draft, parts.trivial, *rest)


def _peeled_if_time(instance: Instance, deadline: Deadline, bold: bool) -> Solution:
    """Return a draft by peeling or, past the deadline, the bare edges."""
    return _peeled_whole(instance, deadline, bold) if deadline.left() != 0 else bare_edges(instance)


def _peeled_folded(instance: Instance, deadline: Deadline, bold: bool) -> Solution:
    """Return a draft of a large dense graph.

    First peel the *folded* graph, in which each block of twins (adjacent vertices with the same
    weights to all others) is one vertex. Then peel what those cliques leave of the original graph.
    `lift` expands the blocks again.
    """
    folded = fold(instance.without_vertex_weights())
    draft = as_far_as_they_fit(folded.graph, _peeled_whole(folded.graph, deadline, bold))
    rest = _peeled_whole(folded.less(draft).unfolded(), deadline, bold)
    return combined(folded.blocks.lift(draft), rest)


def _peeled_whole(instance: Instance, deadline: Deadline, bold: bool) -> Solution:
    """Return a draft by peeling, with bare edges for whatever there was no time to peel.

    A graph that does not suit bitsets is cut into *runs* of vertices that lie close together. Each
    run is peeled alone, and then the edges between the runs are peeled.
    """
    found: list[tuple[Sequence[int], int]] = []
    # Past the deadline, only a graph that is too large for bitsets is still cut into runs.
    may_cut = deadline.left() != 0 or instance.n > MAX_BITSET_VERTICES
    runs = runs_of(instance) if may_cut else None  # None: the graph is peeled in one go
    with suppress(OutOfTime):
        if runs is None:
            found.extend(peel(instance, deadline, bold=bold))
            return gather(instance, found)
        for rows in runs:
            deadline.check()
            found.extend((rows[c].tolist(), w) for c, w in peel(instance.induced(rows), deadline))
    # Either all runs are peeled, or time ran out.
    draft = gather(instance, found)
    rest = remainder(instance, draft)
    if not found or deadline.left() == 0:
        return combined(draft, bare_edges(rest))
    ends = np.flatnonzero(rest.degrees)  # of the edges between the runs
    between = Subproblem(rest.induced(ends), [ends.tolist()])
    return combined(draft, between.lift(_peeled_whole(between.instance, deadline, bold)))


def completed(instance: Instance, cliques: Iterable[tuple[Sequence[int], Weight]]) -> Solution:
    """Return a draft: `cliques` trimmed until no edge is exceeded, and the remainder peeled."""
    edges = instance.without_vertex_weights()
    kept = _trimmed(edges, [(tuple(vertices), int(weight)) for vertices, weight in cliques])
    return gather(edges, [*kept.items(), *peeled(remainder(edges, kept)).items()])


def _trimmed(edges: Instance, cliques: list[tuple[Vertices, int]]) -> Solution:
    """Return the cliques with vertices removed until no edge is covered beyond its weight.

    In each round, every exceeded edge blames the smallest clique through it. Each blamed clique
    then loses the vertex that lies on most of the edges that blame it.
    """
    while True:
        members = [vertices for vertices, _ in cliques]
        # One item for each pair in each clique: its key u·n + v, and the clique's number.
        keys, owner = pairs(members, edges.n)
        entry = edge_numbers(edges, keys)
        # For each item, whether the cliques together exceed the weight of its edge.
        over = shortfalls(edges, (weight for _, weight in cliques), entry, owner)[entry] < 0
        if not over.any():
            return gather(edges, cliques)
        keys, owner = keys[over], owner[over]
        smallest_first = np.array([len(members[c]) for c in owner]).argsort(kind="stable")
        # The first occurrence of each key is in the smallest clique through that edge.
        chosen = smallest_first[np.unique(keys[smallest_first], return_index=True)[1]]
        blamed: dict[int, Counter[int]] = defaultdict(Counter)
        for key, c in zip(keys[chosen].tolist(), owner[chosen].tolist(), strict=True):
            blamed[c].update(divmod(key, edges.n))
        for c, blame in blamed.items():
            worst = max(blame, key=blame.__getitem__)
            cliques[c] = tuple(v for v in members[c] if v != worst), cliques[c][1]
