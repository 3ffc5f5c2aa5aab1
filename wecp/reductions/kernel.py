"""The kernel of Feldmann, Issac and Rai (Theorem 2), for a solution of at most k cliques.

A *block* is a largest set of adjacent twins. A vertex's *row* says which of the k cliques hold it.
Rule 1 refutes k if there are more than 2^k blocks. Rule 2 collapses each large block into one
vertex.

A block's *leader* is its first vertex, and its `weight` is that of the edges inside it. A
*wildcard* is a vertex without a weight, which may lie in any number of cliques. A `Subproblem` has
the reduced graph, the original number of each of its vertices (`copies`), the largest k for which
it is valid (`valid_up_to`), and any cliques that were subtracted beforehand (`fixed`).
"""

from dataclasses import replace

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, exact_array
from wecp.reductions.crowding import forced_by_crowding
from wecp.reductions.twins import Blocks, twin_blocks
from wecp.runtime.switches import is_on, technique
from wecp.structures.subproblem import EVERY_SOLUTION, Subproblem, twins_of


@technique("kernel", otherwise=Subproblem.whole)
def kernelize(
    instance: Instance, k: int, rule: str = "fisher", blocks: Blocks | None = None
) -> Subproblem:
    """Return the kernel for k, by Rule 2. `blocks` saves finding the twins again for another k.

    The rows of a block are all equal in some solution, or all distinct in every one (Lemma 10).
    So a block with more twins than there can be distinct rows is collapsed. The `rule` sets that
    limit:

    - "paper": 2^k, the number of all rows.
    - "fisher": k. By the nonuniform Fisher inequality, at most k distinct rows have equal inner
      products (Jain, Mizutani and Sullivan, arXiv:2206.07286).

    Both need exact weights, so a tolerance turns the kernel off.
    """
    if rule == "none" or instance.tolerance:
        return Subproblem.whole(instance)
    blocks = blocks or twin_blocks(instance)
    vertices = np.arange(instance.n)
    # These arrays have an element for each vertex, which tells of the vertex's block.
    sizes = blocks.sizes
    most_distinct_rows = possible_rows(k) if rule == "paper" else min(k, instance.n)
    large = sizes > max(most_distinct_rows, 1)  # even for k = 0, one vertex is nothing to collapse
    leader = np.where(large, blocks.leader, vertices)

    # Of a large block only the leader is kept. It lies in just the cliques that hold the block, so
    # the block's weight becomes its vertex weight. Isolated wildcards are dropped.
    kept = np.flatnonzero(_has_edge_or_weight(instance) & (leader == vertices))
    diagonal = exact_array(np.where(large, blocks.weight, instance.diagonal)[kept])
    labels = [instance.labels[v] for v in kept.tolist()]
    reduced = replace(instance.induced(kept), labels=labels, diagonal=diagonal)
    # By the Fisher inequality, the kernel is valid for any k below the sizes of all large blocks.
    keeps = int(sizes[large].min()) - 1 if large.any() else EVERY_SOLUTION
    return Subproblem(reduced, copies=[kept.tolist()], valid_up_to=keeps, twins=twins_of(leader))


def possible_rows(k: int) -> int:
    """Return 2^k, the number of different rows, but at most the largest power of 2 in an int64."""
    return int(2 ** min(k, 62))


def count_blocks(instance: Instance) -> int:
    """Return the number of blocks of twins, isolated wildcards aside."""
    if instance.tolerance:  # inexact weights make no twins, so each vertex is a block
        return instance.n
    leads = twin_blocks(instance).leader == np.arange(instance.n)
    return int(np.count_nonzero(_has_edge_or_weight(instance) & leads))


def too_many_blocks(instance: Instance, k: int) -> bool:
    """Whether Rule 1 refutes k: each block needs a row of its own, and there are only 2^k."""
    if not is_on("kernel") or instance.tolerance:
        return False
    if k >= instance.n.bit_length():  # then 2^k > n, and there are at most n blocks
        return False
    return bool(count_blocks(instance) > 2**k)


def crowded_kernel(instance: Instance, k: int) -> Subproblem:
    """Return the kernel of what is left once the cliques that crowding forces are subtracted.

    *Crowding* finds twins with so few cliques open to them that they must share all of those.
    If crowding refutes k, the kernel is a tiny infeasible graph: an edge of weight 2 at a vertex of
    weight 1.
    """
    forced = forced_by_crowding(instance, k)
    if forced is None:
        infeasible = instance.like(
            tails=np.array([0]),
            heads=np.array([1]),
            weights=np.array([2]),
            diagonal=np.array([1, WILDCARD]),
        )
        return Subproblem(infeasible, copies=[range(2)], valid_up_to=k)
    if not forced.cliques:
        return kernelize(instance, k)
    kernel = kernelize(forced.rest, k - instance.size(forced.cliques))
    return replace(kernel, valid_up_to=k, fixed=forced.cliques)


def _has_edge_or_weight(instance: Instance) -> Array:
    """Return which vertices have an edge or a weight."""
    return np.asarray((instance.degrees > 0) | (instance.diagonal != WILDCARD))
