"""Folding: a compact form of a graph, with one vertex for each block of twins.

Twins are adjacent vertices with the same weights to all others, and a *block* is a largest set of
them. The original graph can be restored exactly. Graphs that are sums of large sets consist mostly
of twins, so workers are sent the folded graph, and unfold what they need.

A graph's `diagonal` has its vertex weights, with 0 (`WILDCARD`) for a vertex that has none. To
*lift* cliques of blocks is to put each block's twins in its place.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution, exact_array
from wecp.reductions.twins import twin_blocks
from wecp.runtime.switches import technique
from wecp.structures.arrays import ragged_range, sort_in_place
from wecp.structures.drafts import VertexWeights
from wecp.structures.solutions import remainder, restricted
from wecp.structures.subproblem import NO_BOUNDS, Subproblem, twins_of


@dataclass(frozen=True)
class Folded:
    """A graph with its twins merged, and what it takes to restore the original."""

    #: It has a vertex for each block, whose weight is that of an edge inside the block. A block of
    #: one vertex keeps that vertex's weight.
    graph: Instance
    #: The block of each of the original's vertices.
    block: Array
    #: The weight of each of the original's vertices.
    diagonal: Array

    @classmethod
    def plain(cls, instance: Instance) -> Self:
        """Return `instance` with each vertex as a block of its own."""
        return cls(instance, np.arange(instance.n), instance.diagonal)

    @cached_property
    def vertex_weights(self) -> VertexWeights:
        """The original's vertex weights, for checking cliques against them without unfolding."""
        return VertexWeights(self.diagonal, self.graph.distinct, self.graph.tolerance)

    @cached_property
    def sizes(self) -> Array:
        """The number of twins in each block."""
        return np.bincount(self.block, minlength=self.graph.n)

    @cached_property
    def edges(self) -> int:
        """The number of the original's edges."""
        inside = (self.sizes * (self.sizes - 1) // 2)[self.graph.diagonal > 0]
        between = self.sizes[self.graph.tails] @ self.sizes[self.graph.heads]
        return int(between + inside.sum())

    @cached_property
    def blocks(self) -> Subproblem:
        """`graph` as a subproblem of the original, whose solutions lift.

        Its lower bounds do not carry over, since a smaller solution may put twins in different
        cliques.
        """
        _, first_twins = np.unique(self.block, return_index=True)  # one for each block
        twins = twins_of(first_twins[self.block])  # for each first twin, the rest of its block
        return Subproblem(
            self.graph, copies=[first_twins.tolist()], valid_up_to=NO_BOUNDS, twins=twins
        )

    def lower(self, solution: Solution) -> Solution:
        """Return a solution of the original as cliques of blocks: the reverse of lifting.

        A block lies in a clique if its first twin does.
        """
        first_twins = np.array(self.blocks.copies[0], np.int64)
        return restricted(solution, first_twins)

    def minus(self, solution: Solution) -> Self:
        """Return the folded graph with the weights of `solution` subtracted.

        `solution` has cliques of blocks, and must exceed no edge's weight. Each weighted vertex of
        the original gets the weight that its block has left.
        """
        graph = remainder(self.graph, solution)
        diagonal = np.where(self.diagonal == WILDCARD, WILDCARD, graph.diagonal[self.block])
        return type(self)(graph, self.block, diagonal)

    def unfolded(self, rows: Array | None = None) -> Instance:
        """Return the original graph, or its subgraph on the ascending vertices `rows`."""
        if self.graph.n == len(self.block):  # nothing is folded
            return self.graph if rows is None else self.graph.induced(rows)
        rows = np.arange(len(self.block)) if rows is None else rows
        graph = self.graph
        block = self.block[rows]
        sizes = np.bincount(block, minlength=graph.n)
        # The edges inside a block come from a loop at its vertex. Loops follow the m folded edges.
        loops = np.flatnonzero((sizes > 1) & (graph.diagonal > 0))
        tail_blocks, head_blocks = np.append(graph.tails, loops), np.append(graph.heads, loops)
        folded_edge, u, v = _pairs_of_twins(block, sizes, tail_blocks, head_blocks)

        # A loop gives (u, v), (v, u) and (u, u). Only the pairs with u < v are kept of those.
        kept = (folded_edge < graph.m) | (u < v)
        # An edge's key is tail·len(rows) + head, where tail < head.
        keys = (np.minimum(u, v) * len(rows) + np.maximum(u, v))[kept]
        del u, v  # to free their memory
        # A graph's edges must be sorted. `sort_in_place` sorts the keys, and returns their order.
        folded_edge = folded_edge[kept][sort_in_place(keys)]
        weights = np.append(graph.weights, graph.diagonal[loops])[folded_edge]
        tails, heads = np.divmod(keys, max(len(rows), 1))
        return graph.like(tails, heads, weights, self.diagonal[rows])


def _pairs_of_twins(
    block: Array, sizes: Array, tail_blocks: Array, head_blocks: Array
) -> tuple[Array, Array, Array]:
    """Return arrays of all (edge, u, v) with u in the edge's tail block and v in its head block.

    `block` has each vertex's block, and `sizes` each block's number of vertices.
    """
    # The vertices of block b stand in `twins` from `starts[b]` on.
    twins = block.argsort(kind="stable")
    starts = np.cumsum(sizes) - sizes
    # An edge's pairs are the cells of a table, with a row for each u and a column for each v.
    edge, cell = ragged_range(sizes[tail_blocks] * sizes[head_blocks])
    width = sizes[head_blocks][edge]
    u = twins[starts[tail_blocks][edge] + cell // width]
    v = twins[starts[head_blocks][edge] + cell % width]
    return edge, u, v


@technique("folding", otherwise=Folded.plain)
def fold(instance: Instance, apart: Array | bool = False) -> Folded:
    """Return `instance` with its twins folded.

    `apart` is a mask of the vertices whose blocks stay unfolded.
    """
    blocks = twin_blocks(instance)
    every = np.arange(instance.n)
    # For each vertex: its block's first twin, and the weight inside the block, 0 if it is alone.
    leader = np.where(apart, every, blocks.leader)
    inside = np.where(apart, 0, blocks.weight)
    leaders = np.flatnonzero(leader == every)
    if len(leaders) == instance.n:
        return Folded.plain(instance)
    diagonal = np.where(inside == 0, instance.diagonal, inside)
    graph = replace(instance.induced(leaders), diagonal=exact_array(diagonal[leaders]))
    return Folded(graph, leaders.searchsorted(leader), instance.diagonal)
