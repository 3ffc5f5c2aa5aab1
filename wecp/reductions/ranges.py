"""The reductions for a problem with ranges, where each pair and vertex has a `low` and a `high`
end.

*Pieces* are parts that no clique spans. The *kernel* collapses large blocks of twins into one
vertex, their *leader*. *Sure* cliques are those that some smallest cover has.

`low` and `high` hold the m listed pairs and then the n vertices, and `ANY` stands for no upper end.
If `unlisted` is positive, a clique may hold any other pair too. The `pattern` is the graph of the
pairs that a clique may hold, whose weights are codes for the ranges. A *cover* is a problem without
upper ends. With `distinct`, cliques have real weights and each counts once, however heavy.

A `Subproblem` has a smaller graph, its `copies` (for each place where it occurs, the original
numbers of its vertices), the largest k for which it is valid (`keeps`), and the cliques that were
taken off first (`fixed`), which count as `spent`.
"""

from dataclasses import replace

import numpy as np

from wecp.instance import Instance, Solution
from wecp.limits import MAX_SPELLED_OUT
from wecp.ranged import ANY, Problem, Ranged
from wecp.reductions.covering import chosen_cliques, sure_choices
from wecp.reductions.kernel import kernelize
from wecp.reductions.pieces import Split, split
from wecp.reductions.twins import twin_blocks
from wecp.runtime.deadline import Deadline
from wecp.runtime.switches import is_on, technique
from wecp.structures.entries import left_by
from wecp.structures.subproblem import EVERY_SOLUTION, Subproblem, twins_of


def split_ranges(graph: Ranged, deadline: Deadline) -> Split:
    """Return the pieces of the graph of pairs that a clique may hold.

    A piece whose weights are all exact is returned as an `Instance`.
    """
    # With unlisted pairs, cliques may span everything. Those pairs are listed if they are few
    # enough.
    if graph.unlisted or not is_on("pieces"):
        return Split.none(graph.spelled_out() if graph.n <= MAX_SPELLED_OUT else graph)
    found = split(graph.pattern, deadline, keep_trivial=True)
    pieces = list(found.pieces)
    # The pattern's weights are codes for the ranges. What is trivial here is the vertices with a
    # range and no pair. Those of one code become the copies of a piece of one vertex.
    no_edges = np.empty(0, np.int64)
    for code in set(found.trivial.values()):
        lone_vertex = Instance(range(1), no_edges, no_edges, no_edges, np.array([code]))
        copies = [clique for clique, weight in found.trivial.items() if weight == code]
        pieces.append(Subproblem(lone_vertex, copies))
    # Turn the codes back into ranges, or into exact weights where that is possible.
    decoded = []
    for piece in pieces:
        part = graph.with_pattern(piece.instance)
        decoded.append(replace(piece, graph=part.exact() or part))
    return Split({}, decoded)


def kernel_of(problem: Problem, k: int, rule: str) -> Subproblem:
    """Return the kernel that only collapses twins (the paper's Rule 2), with k unchanged."""
    if isinstance(problem, Instance):
        return kernelize(problem, k, rule)
    return Subproblem.whole(problem) if rule == "none" else twin_kernel(problem, k)


@technique("kernel", otherwise=Subproblem.whole)
def twin_kernel(graph: Ranged, k: int) -> Subproblem:
    """Return the kernel of the paper's Rule 2, for twins with equal ranges and cliques of any size.

    Of more than 2^k twins, two have equal rows, and all can take that row. Where the range inside
    the block has no upper end, any one twin's row will do for all, whatever k is.

    A vertex's *row* says which of the k cliques hold it.
    """
    # The rule is only for whole weights on listed pairs. It also changes the sizes of cliques.
    if graph.unlisted or graph.distinct or graph.min_size > 1 or graph.max_size < graph.n:
        return Subproblem.whole(graph)
    pattern = graph.pattern
    every = np.arange(graph.n)
    # A block here has twins whose own ranges are equal too.
    alike = np.stack([twin_blocks(pattern.without_vertex_weights()).leader, pattern.diagonal], 1)
    _, firsts, block = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    leader = firsts[block]
    sizes = np.bincount(block)[block]

    # The pairs between a leader and its twins, in the blocks that may collapse.
    inside = np.flatnonzero(leader[graph.heads] == graph.tails)
    inside = inside[(graph.high[inside] == ANY) | (sizes[graph.tails[inside]] > 2 ** min(k, 62))]
    # A leader takes on the range inside its block, which must therefore overlap its own.
    at_leader = graph.m + graph.tails[inside]  # the index of each leader's range
    joint_low = np.maximum(graph.low[at_leader], graph.low[inside])
    joint_high = np.minimum(graph.high[at_leader], graph.high[inside])
    overlaps = joint_low <= joint_high
    inside = inside[overlaps]
    low, high = graph.low.copy(), graph.high.copy()
    low[at_leader[overlaps]] = joint_low[overlaps]
    high[at_leader[overlaps]] = joint_high[overlaps]

    # The twins at the far ends of those pairs are merged into their leaders. Other vertices stay.
    leader = np.where(np.isin(every, graph.heads[inside]), leader, every)
    kept = np.flatnonzero(leader == every)
    kernel = replace(graph, low=low, high=high).induced(kept)
    kernel = replace(kernel, labels=[graph.labels[v] for v in kept.tolist()])
    # The kernel holds up to the largest k at which each bounded block still outnumbers 2^k.
    bounded = sizes[graph.tails[inside]][graph.high[inside] != ANY]
    keeps = (int(bounded.min()) - 1).bit_length() - 1 if len(bounded) else EVERY_SOLUTION
    return Subproblem(kernel, copies=[kept.tolist()], keeps=keeps, twins=twins_of(leader))


def after(graph: Ranged, taken: Solution) -> Subproblem:
    """Return the subproblem that the cliques `taken` leave, without the vertices that need nothing.

    Such vertices stay if cliques have a least size above 1, or if the kernel is switched off.
    """
    rest = left_by(graph, taken) if taken else graph
    needy = rest.low[rest.m :] > 0
    needy_pairs = rest.low[: rest.m] > 0
    needy[rest.tails[needy_pairs]] = True
    needy[rest.heads[needy_pairs]] = True
    kept = np.flatnonzero(needy | (graph.min_size > 1) | (not is_on("kernel")))
    return Subproblem(rest.induced(kept).tidied(), [kept.tolist()], fixed=taken)


def reduced(graph: Ranged, k: int) -> Subproblem:
    """Return the twin kernel of what the sure cliques leave."""
    rest = after(graph, chosen_cliques(sure_choices(graph)))
    kernel = twin_kernel(rest.ranged, max(k - rest.spent, 0))
    # Translate the kernel's vertex numbers, which are those of `rest`, back to those of `graph`.
    original = rest.copies[0]
    twins = {original[v]: [original[u] for u in others] for v, others in kernel.twins.items()}
    copy = [original[v] for v in kernel.copies[0]]
    keeps = kernel.keeps + rest.spent
    return Subproblem(kernel.graph, copies=[copy], keeps=keeps, twins=twins, fixed=rest.fixed)
