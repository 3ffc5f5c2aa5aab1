"""Build drafts by peeling, for a graph of any size or for what some cliques leave of a graph.

A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex weights.
*Peeling* subtracts one likely clique after another. It works on bitsets, so a large graph is made
smaller first. When time runs out, the rest is covered by *bare edges*: cliques of two vertices.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from wecp.auto.heuristics.peeling import peel
from wecp.auto.heuristics.settings import MOST_BITSETS, SPARSE
from wecp.auto.heuristics.stripping import strip
from wecp.instance import Array, Instance, Solution, Vertices, Weight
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
    too_many_bitsets = instance.n * instance.heaviest.bit_length() > MOST_BITSETS
    large = too_many_bitsets or instance.n > MAX_BITSET_VERTICES
    fits_64_bits = instance.heaviest <= MAX_WEIGHT
    should_shrink = large and fits_64_bits and deadline.left() != 0  # None is no time limit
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
    of_blocks = _peeled_whole(folded.graph, deadline, bold)
    # A draft may exceed vertex weights, which here stand for the edges inside the blocks. So cut
    # the cliques' weights down until they exceed nothing.
    of_blocks = as_far_as_they_fit(folded.graph, of_blocks)
    uncovered = folded.minus(of_blocks).unfolded()
    rest = _peeled_whole(uncovered, deadline, bold)
    return combined(folded.blocks.lift(of_blocks), rest)


def _peeled_whole(instance: Instance, deadline: Deadline, bold: bool) -> Solution:
    """Return a draft by peeling, with bare edges for whatever there was no time to peel.

    A graph that does not suit bitsets is cut into *runs*: stretches of a vertex order that keeps
    neighbours close. Each run is peeled alone, and then the edges between the runs are peeled.
    """
    found: list[tuple[Sequence[int], int]] = []
    # Past the deadline, only a graph that is too large for bitsets is still cut into runs.
    may_cut = deadline.left() != 0 or instance.n > MAX_BITSET_VERTICES
    runs = runs_of(instance) if may_cut else None  # None: the graph is peeled in one go
    interrupted = False
    try:
        if runs is None:
            found.extend(peel(instance, deadline, bold=bold))
            return gather(instance, found)
        for run in runs:
            deadline.check()
            for places_in_run, weight in peel(instance.induced(run), deadline):
                found.append((run[places_in_run].tolist(), weight))
    except OutOfTime:  # `found` keeps what was peeled until then
        interrupted = True  # any time that the deadline still shows is needed to write the answer
    draft = gather(instance, found)
    rest = remainder(instance, draft)
    # If nothing was found, the rest is the whole graph again, and the recursion might never end.
    if found and not interrupted and deadline.left() != 0:
        return combined(draft, _peeled_between_runs(rest, deadline, bold))
    return combined(draft, bare_edges(rest))


def _peeled_between_runs(rest: Instance, deadline: Deadline, bold: bool) -> Solution:
    """Return a draft of the edges that the runs leave, peeled without the isolated vertices."""
    ends = np.flatnonzero(rest.degrees)
    between = Subproblem(rest.induced(ends), [ends.tolist()])
    return between.lift(_peeled_whole(between.instance, deadline, bold))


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
        keys, owners = _exceeded_pairs(edges, cliques)
        if not len(keys):
            return gather(edges, cliques)
        sizes = np.array([len(cliques[c][0]) for c in owners])
        for c, blame_by_vertex in _blame(keys, owners, sizes, edges.n).items():
            vertices, weight = cliques[c]
            worst = max(blame_by_vertex, key=blame_by_vertex.__getitem__)
            cliques[c] = tuple(v for v in vertices if v != worst), weight


def _exceeded_pairs(edges: Instance, cliques: list[tuple[Vertices, int]]) -> tuple[Array, Array]:
    """Return the vertex pairs that are covered beyond their weight, once for each clique on them.

    The two arrays are parallel: the pair's key u·n + v, and its *owner*, an index into `cliques`.
    A pair that is no edge has the weight 0.
    """
    keys, owners = pairs([vertices for vertices, _ in cliques], edges.n)
    edge = edge_numbers(edges, keys)
    weight_left = shortfalls(edges, (weight for _, weight in cliques), edge, owners)
    exceeded = weight_left[edge] < 0
    return keys[exceeded], owners[exceeded]


def _blame(keys: Array, owners: Array, sizes: Array, n: int) -> dict[int, Counter[int]]:
    """Return `blame`, where `blame[c][v]` counts the edges at vertex v that blame clique c.

    `keys` and `owners` are from `_exceeded_pairs`, and `sizes` has the size of each owner.
    """
    smallest_first = sizes.argsort(kind="stable")
    keys, owners = keys[smallest_first], owners[smallest_first]
    # The first occurrence of each key is now in the smallest clique through that edge.
    _, firsts = np.unique(keys, return_index=True)
    blame: dict[int, Counter[int]] = defaultdict(Counter)
    for key, c in zip(keys[firsts].tolist(), owners[firsts].tolist(), strict=True):
        ends = divmod(key, n)
        blame[c].update(ends)
    return blame
