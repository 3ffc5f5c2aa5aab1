"""Forced cliques: those that every solution below a target size must use, by counting eigenvalues.

The terms:

- M is the weight matrix A with a diagonal of lower bounds: M[v, v] is at most the number of
  cliques through v. No solution has fewer cliques than M has positive eigenvalues, say r.
- A *block* here is a set of twins with one closed neighbourhood N, all of whose edges have one
  weight w.

Take a block of t twins with M[v, v] ≤ w. A solution falls under one of two cases:

1. Some twin lies in exactly w cliques. Each of its edges needs all w of them, so each of these
   cliques is N. The solution uses N w times.
2. Every twin lies in more than w cliques. Then M's diagonal can be raised at all t twins, which
   adds t - 1 positive eigenvalues. The solution has at least r + t - 1 cliques.

If r + t - 1 ≥ target, a solution below the target must be of case 1, so N is forced. Subtracting N
from the graph loses at most one positive eigenvalue. It may also make new blocks, in the cliques
that were nested in N, and the argument is repeated on them.
"""

from collections.abc import Sequence
from typing import NamedTuple

from wecp.bounds.eigenvalues import Inertia
from wecp.instance import WILDCARD, Instance, Solution
from wecp.limits import MAX_WEIGHT
from wecp.structures.bitsets import members
from wecp.structures.residual import Residual


class Forcing(NamedTuple):
    """The forced cliques with their weights, and the evidence for them."""

    cliques: Solution
    #: For each clique, in the order of subtraction: twins that suffice to show that it is forced.
    blocks: list[list[int]]


def forced_cliques(
    instance: Instance, inertia: Inertia, target: int, raised: Sequence[int] = ()
) -> Forcing:
    """Return cliques that are part of every solution of fewer than `target` cliques.

    `inertia` has M's diagonal, and the number r of its positive eigenvalues. `raised` may name the
    twins of one block that are assumed to be in case 2. The result then holds only for the
    solutions in which they are.
    """
    forced = Forcing({}, [])
    if instance.tolerance or instance.heaviest > MAX_WEIGHT:  # M's diagonal would not be exact
        return forced
    residual = Residual(instance)  # the edge weights that the forced cliques leave
    added_by_raised = max(len(raised) - 1, 0)  # the t - 1 eigenvalues of case 2
    # A lower bound on the solution: the cliques forced so far, plus the positive eigenvalues left.
    bound = inertia.positive + added_by_raised
    used = [0] * instance.n  # the total weight of the forced cliques through each vertex
    vertex_weights = instance.diagonal.tolist()  # `WILDCARD` where a vertex has none
    while True:
        changed = 0  # the vertices that have lost a clique in this round, as a bitset
        # Each block comes under the key (N as a bitset, w).
        largest_first = sorted(residual.uniform_twins().items(), key=lambda item: -len(item[1]))
        for (neighbourhood, weight), block in largest_first:
            is_outdated = changed >> block[0] & 1  # the next round finds the blocks anew
            if is_outdated:
                continue
            if set(block).intersection(raised):  # this block is assumed to be in case 2
                continue

            # Case 2 is ruled out if some twin's vertex weight leaves it exactly w cliques.
            by_vertex_weight = any(
                vertex_weights[v] != WILDCARD and vertex_weights[v] - used[v] == weight
                for v in block
            )
            # It is also ruled out if r + t - 1 ≥ target, for the t twins with M[v, v] ≤ w.
            low_twins = [v for v in block if inertia.diagonal.get(v, 0) - used[v] <= weight]
            twins_needed = target - bound + 1  # the least such t
            by_eigenvalues = len(low_twins) >= twins_needed
            if not (by_vertex_weight or by_eigenvalues):
                continue
            if not _can_subtract(residual, neighbourhood, weight, twin=block[0]):
                continue

            residual.subtract(neighbourhood, weight)
            clique = tuple(members(neighbourhood))
            forced.cliques[clique] = weight
            evidence = block if by_vertex_weight else _fewest_twins(block, low_twins, twins_needed)
            forced.blocks.append(evidence)
            bound += instance.size({clique: weight}) - 1  # its uses, less one lost eigenvalue
            changed |= neighbourhood
            for v in clique:
                used[v] += weight
        if not changed:
            return forced


def _can_subtract(residual: Residual, neighbourhood: int, weight: int, twin: int) -> bool:
    """Whether each pair in the `neighbourhood` of this twin has at least `weight` left."""
    return (
        residual.is_clique(neighbourhood)
        and residual.weight_to_subtract(neighbourhood, twin) == weight
    )


def _fewest_twins(block: list[int], low_twins: list[int], needed: int) -> list[int]:
    """Return the twins that are kept as evidence: the first `needed` of the block's `low_twins`.

    Even if none is needed, one twin of the block is kept, since it tells which clique N is.
    """
    if needed > 0:
        return low_twins[:needed]
    return [low_twins[0] if low_twins else block[0]]
