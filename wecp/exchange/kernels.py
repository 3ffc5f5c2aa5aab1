"""The paper's kernel as users get it: a graph in their own labels, or a file.

A *kernel* is a smaller graph with the same answer for k cliques. *Twins* are adjacent vertices with
the same weights to all others, and a *block* is a largest set of twins. Rule 1 of the paper
(Feldmann, Issac and Rai) refutes k if there are more than 2^k blocks. Rule 2 collapses each large
block into one vertex.
"""

import json
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from wecp.formats.graphs.kernels import heading_lines
from wecp.formats.graphs.writer import edge_list_lines
from wecp.instance import Instance
from wecp.ranged import Problem
from wecp.reductions.kernel import count_blocks, too_many_blocks
from wecp.reductions.ranges import kernel_of
from wecp.structures.terms import refuse_fit_only_weights


class Kernel(NamedTuple):
    """A graph with the same answer as its original for at most k cliques."""

    graph: Problem
    k: int
    #: The twins that each collapsed vertex stands for, starting with that vertex.
    blocks: list[list[Hashable]]
    #: Why Rule 1 refutes k, if it does.
    refutation: str | None

    def lines(self) -> Iterator[str]:
        """Yield the lines of the kernel's file. If k is refuted, it has k + 1 separate edges."""
        if self.refutation:
            graph = _separate_edges(self.k + 1)
            return edge_list_lines(graph, [*heading_lines(graph, self.k), self.refutation])
        blocks = (f"block {json.dumps(block)}" for block in self.blocks)
        return edge_list_lines(self.graph, [*heading_lines(self.graph, self.k), *blocks])


def kernel_for(problem: Problem, k: int, rule: str) -> Kernel:
    """Return the kernel by Rules 1 and 2. `rule` says from what size a block is collapsed."""
    refuse_fit_only_weights(problem)  # raises for negative weights, and for open ranges of reals
    reduced = kernel_of(problem, k, rule)
    blocks = [[problem.labels[v] for v in block] for block in reduced.stands_for if len(block) > 1]
    refutation = None
    # Rule 1 is applied only to an `Instance`, which has exact weights and not ranges of them.
    if isinstance(problem, Instance) and too_many_blocks(problem, k):
        refutation = f"{count_blocks(problem):,} blocks of twins are more than 2^{k}"
    return Kernel(reduced.problem, k, blocks, refutation)


def _separate_edges(count: int) -> Instance:
    """Return a graph of `count` edges that share no vertex."""
    tails = 2 * np.arange(count)
    no_vertex_weights = np.zeros(2 * count, np.int64)
    return Instance(
        labels=range(2 * count),
        tails=tails,
        heads=tails + 1,
        weights=np.ones(count, np.int64),
        diagonal=no_vertex_weights,
    )
