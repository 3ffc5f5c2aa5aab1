"""Forced cliques: those that every solution below a target size must use, by counting eigenvalues.

The terms:

- M is the matrix of edge weights, with a diagonal of lower bounds: M[v, v] is at most the number of
  cliques through v. No solution has fewer cliques than M has positive eigenvalues, say r.
- A *block* here is a set of vertices, its *twins*, that have the same closed neighbourhood N, and
  all of whose edges have the same weight w.

Take a block of t twins with M[v, v] ≤ w. A solution falls under one of two cases:

1. Some twin lies in exactly w cliques. Each of its edges needs all w of them, so each of these
   cliques is N. The solution uses N w times.
2. Every twin lies in more than w cliques. Then M's diagonal can be raised above w at all t twins.
   That turns M positive on the t - 1 independent differences of twins, and so adds t - 1 positive
   eigenvalues. The solution has at least r + t - 1 cliques.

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


class ForcedCliques(NamedTuple):
    """The forced cliques with their weights, and the evidence for them."""

    cliques: Solution
    #: For each clique, in the order of subtraction: twins that suffice to show that it is forced.
    blocks: list[list[int]]


def forced_cliques(
    instance: Instance, inertia: Inertia, target: int, raised: Sequence[int] = ()
) -> ForcedCliques:
    """Return cliques that are part of every solution of fewer than `target` cliques.

    `inertia` has M's diagonal, and the number r of its positive eigenvalues. `raised` may name the
    twins of one block that are assumed to be in case 2. The result then holds only for the
    solutions in which they are.
    """
    # With a tolerance on the weights, or with huge ones, M's diagonal would not be exact.
    if instance.tolerance or instance.heaviest > MAX_WEIGHT:
        return ForcedCliques({}, [])
    search = _ForcingSearch(instance, inertia, target, raised)
    while search.run_round():
        pass
    return search.forced


class _ForcingSearch:
    """The cliques that are forced so far, and what is left of the graph without them."""

    def __init__(
        self, instance: Instance, inertia: Inertia, target: int, raised: Sequence[int]
    ) -> None:
        self.instance = instance
        self.diagonal = inertia.diagonal  # M's, before any clique is subtracted
        self.vertex_weights = instance.diagonal.tolist()  # `WILDCARD` where a vertex has none
        self.target = target
        self.raised = raised
        self.forced = ForcedCliques({}, [])
        #: The edge weights that the forced cliques leave.
        self.residual = Residual(instance)
        #: For each vertex, the total weight of the forced cliques through it.
        self.used = [0] * instance.n
        added_by_raised = max(len(raised) - 1, 0)  # the t - 1 eigenvalues of case 2
        #: The cliques forced so far, plus the positive eigenvalues left. It takes the role of r.
        self.lower_bound = inertia.positive + added_by_raised

    def run_round(self) -> bool:
        """Subtract the cliques that the present blocks force, and return whether there were any."""
        changed = 0  # the vertices of the cliques subtracted in this round, as a bitset
        blocks = self.residual.uniform_twins()  # each under the key (N as a bitset, w)
        largest_first = sorted(blocks.items(), key=lambda item: -len(item[1]))
        for (neighbourhood, weight), block in largest_first:
            twin = block[0]
            if changed >> twin & 1:  # the block is outdated; the next round finds it anew
                continue
            if set(block).intersection(self.raised):  # the block is assumed to be in case 2
                continue
            evidence = self._twins_against_case_2(block, weight)
            if evidence is not None and _can_subtract(self.residual, neighbourhood, weight, twin):
                self._subtract(neighbourhood, weight, evidence)
                changed |= neighbourhood
        return changed != 0

    def _twins_against_case_2(self, block: list[int], weight: int) -> list[int] | None:
        """Return twins that show that the block is not in case 2, or None if it may be."""
        vertex_weights, used = self.vertex_weights, self.used
        # Case 2 is ruled out if some twin's vertex weight leaves it exactly w cliques.
        if any(
            vertex_weights[v] != WILDCARD and vertex_weights[v] - used[v] == weight for v in block
        ):
            return block
        # It is also ruled out if r + t - 1 ≥ target, for the t twins with M[v, v] ≤ w.
        low_twins = [v for v in block if self.diagonal.get(v, 0) - used[v] <= weight]
        twins_needed = self.target - self.lower_bound + 1  # the least such t
        if len(low_twins) >= twins_needed:
            return _fewest_twins(block, low_twins, twins_needed)
        return None

    def _subtract(self, neighbourhood: int, weight: int, evidence: list[int]) -> None:
        """Record the `neighbourhood` as a forced clique of this weight, and subtract it."""
        self.residual.subtract(neighbourhood, weight)
        clique = tuple(members(neighbourhood))
        self.forced.cliques[clique] = weight
        self.forced.blocks.append(evidence)
        uses = self.instance.size({clique: weight})  # as the objective counts them
        self.lower_bound += uses - 1  # one positive eigenvalue may be lost
        for v in clique:
            self.used[v] += weight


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
