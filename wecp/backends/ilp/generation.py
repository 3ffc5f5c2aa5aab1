"""Column generation: the clique model where the cliques are too many to list."""

import numpy as np

from wecp.bounds.bound import Bound
from wecp.bounds.lp import Prices, affordable, lp_bounds
from wecp.bounds.relaxation import Relaxation
from wecp.bounds.settings import UNIT
from wecp.instance import Instance, Solution, Vertices
from wecp.structures.bitsets import closed_neighbourhoods, members
from wecp.structures.solutions import as_far_as_they_fit, combined, exact_remainder, incidence

#: The work for the bound, and for each stage of a dive, in the steps of pricing.
WORK, WORK_A_STAGE = 4_000_000_000, 500_000_000

#: A stage has at most so many rounds, at this sparsity of the prices. It ends sooner if no clique
#: is costlier than this.
ROUNDS, SPARSITY, TOO_COSTLY = 40, 1e-3, 1.02 * UNIT

#: A stage fixes the cliques that the LP uses this nearly whole, or else this share of its size.
NEARLY, LEAST_SHARE = 0.2, 0.08


class Generator:
    """The LP of one instance, with the bound that it proves."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.bound = instance, Bound(0, "")
        self.prices: Prices | None = None
        for bound, prices in lp_bounds(instance, np.arange(instance.n), None, 0, WORK):
            if not self.prices or prices.value > self.prices.value:
                self.bound, self.prices = Bound(bound.value, ""), prices

    def within(self, k: int, most: int) -> list[Vertices] | None:
        """The cliques that a solution of k could use, unless they are more than `most`."""
        return self.prices and affordable(self.instance, self.prices, k, most)


def dive(instance: Instance) -> Solution | None:
    """Fix what the LP uses most, and solve it again for the rest. Vertex weights may foil that."""
    taken, rest, pool = Solution(), instance, list[Vertices]()
    while rest.m:
        relaxation = Relaxation(rest, _cliques_among(rest, pool + _neighbourhoods(rest)), SPARSITY)
        for done in range(ROUNDS):
            costliest = relaxation.improve(2 * WORK_A_STAGE).costliest
            if relaxation.work > WORK_A_STAGE or (costliest < TOO_COSTLY and done > ROUNDS // 8):
                break
        pool, fixed = relaxation.cliques, _most_used(relaxation)
        if (left := exact_remainder(rest, fixed)) is None or not fixed:
            return None
        taken, rest = combined(taken, fixed), left
    return combined(
        taken, {(v,): int(rest.diagonal[v]) for v in rest.diagonal.nonzero()[0].tolist()}
    )


def _most_used(relaxation: Relaxation) -> Solution:
    uses, cliques = relaxation.uses, relaxation.cliques
    order = [c for c in np.argsort(-uses, kind="stable").tolist() if len(cliques[c]) > 1]
    whole = (uses + NEARLY).astype(np.int64)
    count = max(int((whole[order] > 0).sum()), int(LEAST_SHARE * min(uses.sum(), len(order))), 1)
    wanted: Solution = {cliques[c]: max(int(whole[c]), 1) for c in order[:count]}
    return as_far_as_they_fit(relaxation.instance, wanted)


def _neighbourhoods(instance: Instance) -> list[Vertices]:
    """The neighbourhoods that are cliques. Pricing would be slow to build up large ones."""
    closed = closed_neighbourhoods(instance)
    whole = (a for a in set(closed) if all(closed[v] & a == a for v in members(a)))
    return sorted(tuple(members(around)) for around in whole)


def _cliques_among(instance: Instance, sets: list[Vertices]) -> list[Vertices]:
    entry, owner = incidence(instance, sets)
    broken = set(owner[entry < 0].tolist())
    return [vertices for c, vertices in enumerate(sets) if c not in broken]
