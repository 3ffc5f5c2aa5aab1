"""The clique model: a variable for each clique, an equation for each entry of A.

It has no symmetry and does not grow with k, so it suits sparse graphs with many small cliques.
See `encodings/cliques.md`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wecp.encodings.program import Program, refuse_past_limit
from wecp.instance import WILDCARD, Array, Cover, Instance, Vertices
from wecp.structures.bitsets import members, neighbourhoods
from wecp.structures.covers import gather, incidence, targets

#: Cliques are counted no further than this, to see whether a huge k could matter.
MOST_COUNTED = 100_000


@dataclass(frozen=True)
class CliqueModel:
    """A program whose first variables say how often each of `cliques` is used."""

    program: Program
    cliques: Sequence[Vertices]

    def limit(self, k: int) -> None:
        """Allow no more than k cliques."""
        self.program.add_total(self.program.cost.nonzero()[0], min(k, 2**53))

    def decode(self, instance: Instance, values: Array) -> Cover:
        """The cover, from the values that a solver found."""
        counts = np.rint(values[: len(self.cliques)]).astype(np.int64)
        return gather(
            instance, ((self.cliques[c], int(counts[c])) for c in counts.nonzero()[0].tolist())
        )


def list_cliques(instance: Instance, limit: int) -> list[Vertices] | None:
    """Each clique of two or more vertices and each weighted vertex, or None if over `limit`."""
    if instance.m > limit:
        return None
    around = neighbourhoods(instance.n, instance.tails, instance.heads)
    later = [bits >> v + 1 << v + 1 for v, bits in enumerate(around)]
    found: list[Vertices] = [(v,) for v in np.flatnonzero(instance.diagonal != WILDCARD).tolist()]
    stack: list[tuple[Vertices, int]] = [((v,), later[v]) for v in reversed(range(instance.n))]
    while stack:
        clique, candidates = stack.pop()
        if len(clique) > 1:
            found.append(clique)
        # A clique of s vertices has 2^s parts, which tells early that there are too many.
        if len(found) > limit or 2 ** len(clique) > limit + instance.n + 1:
            return None
        stack += [((*clique, v), candidates & later[v]) for v in reversed(members(candidates))]
    return found


def most_cliques(instance: Instance, k: int) -> int:
    """A size that all solutions of at most k cliques keep to.

    The `ceiling` is one, but not for distinct cliques: beyond it, their weights have play.
    """
    if not instance.distinct or k <= instance.ceiling():
        return min(k, instance.ceiling())
    listed = list_cliques(instance, min(k, MOST_COUNTED))
    return k if listed is None else len(listed)


def encode(instance: Instance, cliques: Sequence[Vertices]) -> CliqueModel:
    """A program for the fewest of `cliques` that add up to A."""
    refuse_past_limit(sum(len(clique) ** 2 for clique in cliques) // 2)
    program, wanted = Program(), targets(instance)
    entry, clique = incidence(instance, cliques)
    lightest = np.full(len(cliques), instance.heaviest)
    np.minimum.at(lightest, clique, wanted[entry])
    uses = program.fresh(len(cliques), top=lightest, cost=1)
    program.add_sums(entry, uses[clique], 1, wanted, wanted)
    return CliqueModel(program, cliques)
