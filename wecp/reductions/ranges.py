"""The reductions for a `Ranged` problem, where each pair and vertex has a range of weights.

They split the graph into pieces, take off cliques that some smallest solution has, and merge
*twins*: vertices that have the same ranges to all others. A `Subproblem` is a smaller graph
whose `copies[c][v]` is the original number of its vertex v, in the c-th place where it occurs.

The ends of the ranges are in `graph.low` and `graph.high`: first those of the m listed pairs
(`tails`, `heads`), and then those of the n vertices. `ANY` stands for no upper end. If
`graph.unlisted` is positive, a clique may hold any other pair too.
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
from wecp.structures.entries import remaining_ranges
from wecp.structures.subproblem import EVERY_SOLUTION, Subproblem, twins_of


def split_ranges(graph: Ranged, deadline: Deadline) -> Split:
    """Return the graph's pieces: parts that can be solved apart, since no clique spans two.

    A piece whose weights are all exact is returned as an `Instance`.
    """
    # A clique that may hold unlisted pairs can span any parts, so the graph stays whole.
    if graph.unlisted or not is_on("pieces"):
        can_list_all_pairs = graph.n <= MAX_SPELLED_OUT
        return Split.none(graph.spelled_out() if can_list_all_pairs else graph)
    # `split` needs exact weights. It gets the `pattern`, which has a code number for each range.
    found = split(graph.pattern, deadline, keep_trivial=True)
    # With `keep_trivial`, only the vertices that have a range but no pair are set aside as trivial.
    coded_pieces = [*found.pieces, *_lone_vertex_pieces(found.trivial)]
    # Turn the codes back into ranges, or into exact weights where that is possible.
    pieces = []
    for piece in coded_pieces:
        part = graph.with_pattern(piece.instance)
        pieces.append(replace(piece, graph=part.exact() or part))
    return Split({}, pieces)


def _lone_vertex_pieces(code_of: Solution) -> list[Subproblem]:
    """Return a piece of one vertex for each code, with a copy at each vertex that has this code.

    `code_of` maps each lone vertex v, as the tuple (v,), to the code of its range.
    """
    no_edges = np.empty(0, np.int64)
    pieces = []
    for code in set(code_of.values()):
        lone_vertex = Instance(range(1), no_edges, no_edges, no_edges, np.array([code]))
        copies = [vertex for vertex, its_code in code_of.items() if its_code == code]
        pieces.append(Subproblem(lone_vertex, copies))
    return pieces


def kernel_of(problem: Problem, k: int, rule: str) -> Subproblem:
    """Return the kernel that only merges twins (the paper's Rule 2), with k unchanged."""
    if isinstance(problem, Instance):
        return kernelize(problem, k, rule)
    return Subproblem.whole(problem) if rule == "none" else twin_kernel(problem, k)


@technique("kernel", otherwise=Subproblem.whole)
def twin_kernel(graph: Ranged, k: int) -> Subproblem:
    """Return the graph with each large block of twins merged into one vertex, the block's *leader*.

    This is the paper's Rule 2, for at most k cliques. These have only 2^k subsets, so in a block of
    more than 2^k twins, two lie in the same cliques. The whole block can then lie in just those.
    If the range between twins has no upper end, the cliques of any one twin will do, whatever k is.
    """
    # The rule needs whole weights, which `distinct` cliques lack, and all usable pairs listed. It
    # also changes the sizes of cliques, so these must have no limits.
    if graph.unlisted or graph.distinct or graph.min_size > 1 or graph.max_size < graph.n:
        return Subproblem.whole(graph)
    leader, block_size = _blocks(graph)
    # A spoke is a pair of a leader (its tail) and another twin (its head). It has the same range as
    # every pair of twins in its block.
    spokes = np.flatnonzero(leader[graph.heads] == graph.tails)
    unbounded = graph.high[spokes] == ANY
    large = block_size[graph.tails[spokes]] > possible_rows(k)
    narrowed, merging = _with_leaders_narrowed(graph, spokes[unbounded | large])

    # The heads of the `merging` spokes merge into their leaders. All other vertices stay.
    vertices = np.arange(graph.n)
    merged_into = np.where(np.isin(vertices, graph.heads[merging]), leader, vertices)
    kept = np.flatnonzero(merged_into == vertices)
    kernel = replace(narrowed.induced(kept), labels=[graph.labels[v] for v in kept.tolist()])

    # Only the blocks that were merged for their size limit the k for which the kernel is valid.
    bounded = merging[graph.high[merging] != ANY]
    valid_k = _largest_valid_k(block_size[graph.tails[bounded]])
    return Subproblem(
        kernel, copies=[kept.tolist()], valid_up_to=valid_k, twins=twins_of(merged_into)
    )


def _blocks(graph: Ranged) -> tuple[Array, Array]:
    """Return for each vertex the leader and the size of its block.

    A block is a set of twins whose vertex ranges are equal too. Its leader is its first vertex.
    """
    pattern = graph.pattern  # its weights are code numbers, one for each different range
    first_twin = twin_blocks(pattern.without_vertex_weights()).leader
    twin_and_range = np.stack([first_twin, pattern.diagonal], 1)
    _, leaders, block = np.unique(twin_and_range, axis=0, return_index=True, return_inverse=True)
    return leaders[block], np.bincount(block)[block]


def _with_leaders_narrowed(graph: Ranged, spokes: Array) -> tuple[Ranged, Array]:
    """Return the graph with its leaders' ranges narrowed, and the spokes whose twins can merge.

    Twins that lie in the same cliques have the same weight at a vertex as on a pair. So the range
    of each spoke's leader is intersected with that of the spoke. Where the two are disjoint, the
    block cannot merge: its spokes are left out, and its leader keeps its range.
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
    most_subsets = int(block_sizes.min()) - 1  # 2^k must not exceed this
    return most_subsets.bit_length() - 1  # log₂, rounded down


def subproblem_after(graph: Ranged, taken: Solution) -> Subproblem:
    """Return the subproblem that the cliques `taken` leave, without the vertices that need nothing.

    A vertex needs nothing if its own range and those of its pairs all begin at 0. It stays even so
    if it may have to fill a clique up to `min_size`, or if the kernel is switched off.
    """
    rest = remaining_ranges(graph, taken) if taken else graph
    needy = rest.low[rest.m :] > 0
    needy_pairs = rest.low[: rest.m] > 0
    needy[rest.tails[needy_pairs]] = True
    needy[rest.heads[needy_pairs]] = True
    all_stay = graph.min_size > 1 or not is_on("kernel")
    kept = np.arange(rest.n) if all_stay else np.flatnonzero(needy)
    return Subproblem(rest.induced(kept).tidied(), [kept.tolist()], fixed=taken)


def reduced(graph: Ranged, k: int) -> Subproblem:
    """Return the `twin_kernel` of the graph, after taking off its *sure* cliques.

    These are cliques that some smallest solution has. They are looked for only if no range has an
    upper end. They become the subproblem's `fixed` cliques, and count towards k.
    """
    rest = subproblem_after(graph, chosen_cliques(sure_choices(graph)))
    sure_count = rest.spent
    kernel = twin_kernel(rest.ranged, max(k - sure_count, 0))
    # Translate the kernel's vertex numbers, which are those of `rest`, back to those of `graph`.
    original = rest.copies[0]
    twins = {original[v]: [original[u] for u in others] for v, others in kernel.twins.items()}
    copy = [original[v] for v in kernel.copies[0]]
    keeps = kernel.valid_up_to + sure_count  # the largest k for which the result is valid
    return Subproblem(kernel.graph, copies=[copy], valid_up_to=keeps, twins=twins, fixed=rest.fixed)
