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

from wecp.instance import Array, Instance, Solution
from wecp.limits import MAX_SPELLED_OUT
from wecp.ranged import ANY, Problem, Ranged
from wecp.reductions.covering import chosen_cliques, sure_choices
from wecp.reductions.kernel import kernelize, possible_rows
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
    leader, sizes = _blocks(graph)
    # A spoke is a pair of a leader and one of its twins. Its range is that inside the block.
    spokes = np.flatnonzero(leader[graph.heads] == graph.tails)
    unbounded = graph.high[spokes] == ANY
    large = sizes[graph.tails[spokes]] > possible_rows(k)
    narrowed, collapsing = _with_leaders_narrowed(graph, spokes[unbounded | large])

    # The twins at the far ends of the collapsing spokes merge into their leaders. Others stay.
    every = np.arange(graph.n)
    merged_into = np.where(np.isin(every, graph.heads[collapsing]), leader, every)
    kept = np.flatnonzero(merged_into == every)
    kernel = replace(narrowed.induced(kept), labels=[graph.labels[v] for v in kept.tolist()])
    bounded = collapsing[graph.high[collapsing] != ANY]
    keeps = _largest_valid_k(sizes[graph.tails[bounded]])
    return Subproblem(kernel, copies=[kept.tolist()], keeps=keeps, twins=twins_of(merged_into))


def _blocks(graph: Ranged) -> tuple[Array, Array]:
    """Return for each vertex the leader and the size of its block.

    A block here has twins whose own ranges are equal too.
    """
    pattern = graph.pattern
    first_twin = twin_blocks(pattern.without_vertex_weights()).leader
    twin_and_range = np.stack([first_twin, pattern.diagonal], 1)
    _, leaders, block = np.unique(twin_and_range, axis=0, return_index=True, return_inverse=True)
    return leaders[block], np.bincount(block)[block]


def _with_leaders_narrowed(graph: Ranged, spokes: Array) -> tuple[Ranged, Array]:
    """Cut each leader's range down to its overlap with that of its spokes, the pairs to its twins.

    Returns the new graph, and the spokes that have an overlap. The other blocks cannot collapse,
    and their leaders keep their ranges.
    """
    at_leader = graph.m + graph.tails[spokes]  # the index of each leader's range
    joint_low = np.maximum(graph.low[at_leader], graph.low[spokes])
    joint_high = np.minimum(graph.high[at_leader], graph.high[spokes])
    overlaps = joint_low <= joint_high
    low, high = graph.low.copy(), graph.high.copy()
    low[at_leader[overlaps]] = joint_low[overlaps]
    high[at_leader[overlaps]] = joint_high[overlaps]
    return replace(graph, low=low, high=high), spokes[overlaps]


def _largest_valid_k(block_sizes: Array) -> float:
    """Return the largest k at which each block has over 2^k twins: 2 for 8 twins, and 3 for 9."""
    if not len(block_sizes):
        return EVERY_SOLUTION
    most_rows = int(block_sizes.min()) - 1
    return most_rows.bit_length() - 1  # log₂, rounded down


def after(graph: Ranged, taken: Solution) -> Subproblem:
    """Return the subproblem that the cliques `taken` leave, without the vertices that need nothing.

    Such vertices stay if cliques have a least size above 1, or if the kernel is switched off.
    """
    rest = left_by(graph, taken) if taken else graph
    needy = rest.low[rest.m :] > 0
    needy_pairs = rest.low[: rest.m] > 0
    needy[rest.tails[needy_pairs]] = True
    needy[rest.heads[needy_pairs]] = True
    all_stay = graph.min_size > 1 or not is_on("kernel")
    kept = np.arange(rest.n) if all_stay else np.flatnonzero(needy)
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
