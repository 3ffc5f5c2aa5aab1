"""Check the witnesses that reduce the graph to a simpler one, and prove a lower bound on that.

The reductions drop the vertex weights, subtract cliques that are forced, or merge twins. A vertex
weight is the number of cliques that a vertex must lie in, and a *wildcard* has no such weight. A
*block* is a set of adjacent *twins*, which have equal weights to all other vertices.

A *witness* is the data from which a bound follows, and a `Division` has witnesses for parts of a
graph, whose bounds add up. A bound above `most_needed` says that there is no solution. The
*eigenvalue bound* counts the positive eigenvalues of the weight matrix. With a `tolerance`, sums
may miss their weights by that much. `check_witness` dispatches on the type of the witness.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wecp.checker.certificate import check_division
from wecp.checker.kinds import Division, Forcing, Twins, Wildcards
from wecp.checker.require import require
from wecp.checker.witnesses import (
    check_witness,
    inertia_of,
    most_needed,
    row_of,
    shared_neighbourhood,
)
from wecp.instance import WILDCARD, Array, Instance, exact_array


@check_witness.register
def _wildcards_bound(witness: Wildcards, instance: Instance) -> int:
    """Return the bound of the graph without its vertex weights, which is a relaxation."""
    relaxed = instance.without_vertex_weights()
    return _proven(relaxed, witness.rest, if_impossible=most_needed(instance) + 1)


@check_witness.register
def _forcing_bound(witness: Forcing, instance: Instance) -> int:
    """Return the number of forced cliques plus a bound on the rest, capped at the witness's target.

    The forced cliques are closed neighbourhoods of blocks, which every solution with fewer cliques
    than the target must use. Take t twins whose edges all have weight w. Either their neighbourhood
    is a clique that is used w times, or they raise the eigenvalue bound by t − 1. The clique is
    thus forced if the raised bound would reach the target, or if a twin's vertex weight leaves it
    just w cliques.

    Why t − 1: let B be a solution's vertex-clique matrix, so that B·Bᵀ is the weight matrix with
    each vertex's number of cliques on the diagonal. If a twin lies in just w cliques, each of those
    holds all its neighbours. Otherwise each twin's diagonal entry is above w, which makes B·Bᵀ
    positive definite on the t − 1 dimensions of vectors that lie on the block and add up to 0.
    """
    require(not instance.tolerance, "a tolerance leaves no clique forced")
    # The eigenvalue bound puts a lower bound on each vertex's number of cliques on the diagonal.
    eigenvalue_bound, assumed_diagonal = inertia_of(witness.eigenvalues, instance)
    remaining = replace(instance, weights=instance.weights.copy())
    keys = _edge_keys(instance)
    used = np.zeros(instance.n, object)  # the weight of the forced cliques on each vertex
    forced_count = 0
    for listed in witness.blocks:
        block = listed.tolist()
        rows = {v: _without_zeros(row_of(remaining, v)) for v in block}
        neighbourhood, weight = shared_neighbourhood(rows)  # raises unless they are twins
        by_vertex_weight = any(instance.diagonal[v] == used[v] + weight for v in block)
        # A twin whose assumed diagonal entry, less the forced cliques, is above w has been counted
        # by the eigenvalue bound already, and cannot raise it again.
        uncounted_twins = [v for v in block if assumed_diagonal.get(v, 0) <= used[v] + weight]
        raised_bound = forced_count + eigenvalue_bound + (len(uncounted_twins) - 1)
        by_eigenvalues = raised_bound >= witness.target
        require(by_vertex_weight or by_eigenvalues, "a block does not force its clique")

        clique = np.array(sorted(neighbourhood))
        _subtract(remaining, keys, clique, weight)
        used[clique] += weight
        # With `distinct` a clique counts once, however heavy. Otherwise each use counts.
        forced_count += 1 if instance.distinct else weight
        eigenvalue_bound -= 1  # subtracting a clique loses at most one positive eigenvalue

    rest = _rest_of(remaining, instance.diagonal - used)
    rest_bound = _proven(rest, witness.rest, if_impossible=witness.target)
    return min(witness.target, forced_count + rest_bound)


def _rest_of(graph: Instance, vertex_weights: Array) -> Instance:
    """Return `graph` without its edges of weight 0, and with these vertex weights.

    A vertex whose weight is 0 or less becomes a wildcard.
    """
    rest = graph.part(np.arange(graph.n), np.flatnonzero(graph.weights))
    diagonal = np.where(vertex_weights > 0, vertex_weights, WILDCARD)
    return replace(rest, diagonal=exact_array(diagonal))


def _edge_keys(graph: Instance) -> Array:
    """Return u·n + v for each edge (u, v), ascending, and then a sentinel above all these keys."""
    return np.append(graph.tails * graph.n + graph.heads, graph.n**2)


def _subtract(graph: Instance, keys: Array, clique: Array, weight: int) -> None:
    """Subtract `weight` in place from each edge of an ascending `clique` in `graph`.

    Raises `VerificationError` if an edge is missing or too light. `keys` is `_edge_keys(graph)`.
    """
    first, second = np.triu_indices(len(clique), 1)
    wanted = clique[first] * graph.n + clique[second]
    edges = keys.searchsorted(wanted)
    require((keys[edges] == wanted).all(), "a forced clique spans a gap")
    require((graph.weights[edges] >= weight).all(), "the forced cliques do not fit")
    graph.weights[edges] -= weight


@check_witness.register
def _twins_bound(witness: Twins, instance: Instance) -> int:
    """Return the bound of the *kernel*, in which each block is merged into one vertex.

    The bound is capped at the size of the smallest block. With fewer cliques than that, the kernel
    has a solution if the graph has one.
    """
    bound = check_witness(witness.kernel, collapsed(instance, witness.blocks))
    return min([bound, *map(len, witness.blocks)])


def collapsed(instance: Instance, blocks: Sequence[Array]) -> Instance:
    """Return `instance` with each of these disjoint blocks of twins merged into its first vertex.

    Let w be the weight between the twins, each of which must be a wildcard or have the weight w.
    The merged vertex gets the weight w, since it can take the cliques of a twin that lies in
    exactly w. Any solution with fewer cliques than twins has such a twin: if every twin lay in more
    than w cliques, the twins' rows of the vertex-clique matrix would be linearly independent.
    """
    require(not (blocks and instance.tolerance), "a tolerance leaves no twins")
    diagonal = instance.diagonal.astype(object)
    stays = np.ones(instance.n, bool)
    for listed in blocks:
        block = listed.tolist()
        first_row = row_of(instance, block[0])
        require(len(block) > 1 and block[1] in first_row, "a block is not twins")
        weight = first_row[block[1]]
        for v in block:
            # With `weight` on the diagonal, twins have equal rows.
            alike = (row_of(instance, v) | {v: weight}) == (first_row | {block[0]: weight})
            require(alike and diagonal[v] in (WILDCARD, weight), "a block is not twins")
        diagonal[block[0]] = weight
        stays[block[1:]] = False
    return replace(instance, diagonal=exact_array(diagonal)).induced(np.flatnonzero(stays))


def _without_zeros(row: dict[int, int]) -> dict[int, int]:
    return {v: weight for v, weight in row.items() if weight}


def _proven(instance: Instance, division: Division, if_impossible: int) -> int:
    """Return the bound that the witnesses of `division` prove, with nothing taken on trust.

    If they show that there is no solution at all, return `if_impossible`.
    """
    # A part's `bound` is what it claims. With 0, only its witness counts.
    parts = [part._replace(bound=0) for part in division.parts]
    checked = check_division(instance, Division(division.forced, parts))
    return if_impossible if checked.impossible else checked.proven
