"""The method that proves a search's lower bound again, in a form that the checker can verify.

That form, the *witness*, is a branch-and-bound tree of LPs. It is built on the *kernel*, in which
each large block of twin vertices is merged into one vertex.

A *turn* is one run of the method, within a budget, on one piece of the graph.
"""

from collections.abc import Iterator

from wecp.auto.method import Method, MethodKind, Turn, in_bitsets
from wecp.auto.settings import CASE_SPLIT_LPS
from wecp.bounds.bound import Bound
from wecp.reductions.kernel import kernelize
from wecp.structures.subproblem import Subproblem


def prove_again(turn: Turn) -> Iterator[Bound]:
    """Yield the bound `turn.claimed` with a witness, if one is found within the budget.

    `turn.claimed` is the best bound so far, and `turn.lower` the best that has a witness.
    """
    from wecp.bounds.trees import tree_witness

    if turn.claimed is None or turn.claimed <= turn.lower:
        return
    instance = turn.instance
    # If the graph has any solution, it has one of at most `ceiling` cliques. So the bound
    # ceiling + 1 already rules out all solutions, and a higher one need not be proven.
    target = min(turn.claimed, instance.ceiling() + 1)
    kernel = kernelize(instance, target - 1)  # target - 1 is the k to refute
    # `stands_for` lists, for each vertex of the kernel, the vertices that were merged into it.
    drops_isolated_vertices = sum(map(len, kernel.stands_for)) < instance.n
    if drops_isolated_vertices:  # a witness can record merges, but not removals
        kernel = Subproblem.whole(instance)
    witness = tree_witness(kernel.instance, target, turn.budget(CASE_SPLIT_LPS))
    if witness is None:
        return
    blocks = [block for block in kernel.stands_for if len(block) > 1]
    if blocks:  # tell the checker how to get from the piece to the kernel
        witness = {"kind": "twins", "blocks": blocks, "kernel": witness}
    yield Bound(target, "case split", witness)


#: It applies to pieces that are small enough for a bitset of neighbours at each vertex.
CASE_SPLIT = Method("case-split", MethodKind.PROOF, prove_again, in_bitsets)
