"""Cliques that every small solution must use. Peeling those is a reduction, not a guess.

Take t twins whose edges all have one weight w. If one of them lies in only w cliques, those are all
its neighbourhood. Otherwise each lies in more, and that higher diagonal adds t - 1 positive
eigenvalues. When the eigenvalue bound is within t - 1 of a target, a solution below the target
must therefore use the neighbourhood. Subtracting it costs at most one eigenvalue, and lays bare the
cliques nested in it, for the same argument or for the other bounds.
"""

from collections.abc import Sequence
from typing import NamedTuple

from wecp.bounds.eigenvalues import Inertia
from wecp.instance import WILDCARD, Instance, Solution
from wecp.limits import MAX_WEIGHT
from wecp.structures.bitsets import members
from wecp.structures.residual import Residual


class Forcing(NamedTuple):
    """Cliques, and for each in turn the twins that force it."""

    cliques: Solution
    blocks: list[list[int]]


def forced_cliques(
    instance: Instance, inertia: Inertia, target: int, raised: Sequence[int] = ()
) -> Forcing:
    """Cliques that are part of every solution of fewer than `target`.

    With `raised`, that is of those in which these twins lie in more cliques than they share, and
    than M has them in.
    """
    forced = Forcing({}, [])
    if instance.tolerance or instance.heaviest > MAX_WEIGHT:  # M's diagonal would not be exact
        return forced
    residual = Residual(instance)
    bound = inertia.positive + max(len(raised) - 1, 0)
    used = [0] * instance.n  # the forced cliques through each vertex
    known = instance.diagonal.tolist()
    while True:
        touched = 0  # the vertices whose rows have changed in this round, as bits
        blocks = residual.private_blocks()
        for (clique, weight), block in sorted(blocks.items(), key=lambda item: -len(item[1])):
            twins = [v for v in block if inertia.diagonal.get(v, 0) - used[v] <= weight]
            sure = any(known[v] != WILDCARD and known[v] - used[v] == weight for v in block)
            if touched >> block[0] & 1 or not set(block).isdisjoint(raised):
                continue
            if not sure and bound + len(twins) - 1 < target:
                continue
            if residual.is_clique(clique) and residual.lightest_within(clique, block[0]) == weight:
                residual.subtract(clique, weight)
                vertices = tuple(members(clique))
                forced.cliques[vertices] = weight
                forced.blocks.append(
                    block if sure else (twins or block)[: max(target - bound + 1, 1)]
                )
                bound += instance.size({vertices: weight}) - 1
                touched |= clique
                for v in vertices:
                    used[v] += weight
        if not touched:
            return forced
