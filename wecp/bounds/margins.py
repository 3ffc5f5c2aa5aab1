"""Cliques that every optimal solution uses, shown by LP duals where the LP bound is tight.

Give the edges and weighted vertices prices, so that the cliques of any solution cost `total` = Σ
price·weight together. Suppose that only some *chosen* cliques cost more than `limit`, clique C by
`excess`(C), and that the weights leave room for C at most w(C) times. Then k cliques cost at most
k·limit + Σ excess(C)·w(C). Let `slack` be that amount less `total`. If excess(C) > slack, a
solution of at most k cliques must use C all w(C) times.

The prices come from an LP in which each chosen clique counts as 1 + `margin`. A clique that this LP
does not use fully stops being chosen, and the LP goes on with the others.

Prices are integers, with `UNIT` for the cost of one clique. *Pricing* is the search for the cliques
that cost more than a limit, and `work` counts its steps.
"""

import numpy as np

from wecp.bounds.lp import shaved
from wecp.bounds.pricing import Priced, price
from wecp.bounds.relaxation import Relaxation
from wecp.bounds.settings import FULLY_USED, MARGIN_SPARSITY, SHAVINGS, UNIT, WINDOW
from wecp.instance import Array, Instance, Solution, Vertices
from wecp.structures.solutions import incidence, targets


def forced_by_prices(instance: Instance, solution: Solution, margin: float, work: int) -> Solution:
    """Return cliques of `solution` that every solution of no more cliques uses just as often.

    It returns none if `work` steps of pricing prove none.
    """
    entry, clique = incidence(instance, list(solution))
    lightest = np.full(len(solution), instance.heaviest)
    np.minimum.at(lightest, clique, targets(instance)[entry])
    # Choose the cliques that are used as often as their lightest edge or vertex allows.
    with_lightest = zip(solution.items(), lightest.tolist(), strict=True)
    full = {c: w for (c, w), most in with_lightest if w == most}
    relaxation = _WithMargins(instance, solution, full, margin)
    k = instance.size(solution)
    while relaxation.work < work and relaxation.chosen:
        for _ in range(2 * WINDOW):  # rounds of column generation
            relaxation.improve(2 * work)
        if not relaxation.drop_unused() and (forced := _proven(relaxation, k, work)):
            return forced
    return {}


def _proven(relaxation: "_WithMargins", k: int, work: int) -> Solution:
    """Return the chosen cliques that the present prices force, in exact integers. There may be
    none.

    First the prices are lowered, up to `SHAVINGS` times, until only chosen cliques exceed the
    limit.
    """
    instance, chosen = relaxation.instance, relaxation.chosen
    prices = relaxation.integer_prices()
    limit = UNIT + UNIT // 100_000
    for _ in range(SHAVINGS):
        priced = price(instance, prices, limit, work=work // SHAVINGS, every=True, space=100_000)
        relaxation.work += priced.work
        if others := [clique for clique in priced.cliques if clique not in chosen]:
            prices = shaved(instance, relaxation.symmetry, prices, others)
        elif priced.complete:
            weights = np.append(instance.weights, instance.diagonal)
            total = int(prices.astype(object) @ weights.astype(object))
            costs = zip(priced.cliques, _costs(instance, prices, priced.cliques), strict=True)
            excess = {clique: cost - limit for clique, cost in costs}
            slack = k * limit + sum(e * chosen[clique] for clique, e in excess.items()) - total
            return {clique: chosen[clique] for clique, e in excess.items() if e > slack}
    return {}


def _costs(instance: Instance, prices: Array, cliques: list[Vertices]) -> list[int]:
    """Return what each clique costs at these prices."""
    entry, clique = incidence(instance, cliques)
    # `prices` has the m edges and then all vertices. `entry` counts only the weighted ones.
    entry_prices = np.append(prices[: instance.m], prices[instance.m :][instance.diagonal > 0])
    costs = np.zeros(len(cliques), np.int64)
    np.add.at(costs, clique, entry_prices[entry])
    return list(costs.tolist())


class _WithMargins(Relaxation):
    """The relaxation in which each `chosen` clique counts as 1 + `margin`."""

    def __init__(
        self, instance: Instance, solution: Solution, chosen: Solution, margin: float
    ) -> None:
        super().__init__(instance, solution, MARGIN_SPARSITY)
        self.chosen = chosen
        self.margin = margin

    def costs(self) -> Array:
        return np.where([clique in self.chosen for clique in self.cliques], 1 + self.margin, 1.0)

    def drop_unused(self) -> bool:
        """Keep only the chosen cliques that the LP uses fully. Returns whether any has gone.

        For a clique of weight w, w - 1 uses and over the share `FULLY_USED` of another will do.
        """
        uses = dict(zip(self.cliques, self.uses.tolist(), strict=True))
        before = len(self.chosen)
        self.chosen = {c: w for c, w in self.chosen.items() if uses.get(c, 0) > w - 1 + FULLY_USED}
        return len(self.chosen) < before

    def search(self, nodes: int, work: int) -> Priced:
        """Add to the LP every clique that costs more than 1, and return the result of pricing.

        It is not enough to seek the costliest: those would be the chosen ones, which may cost
        1 + `margin`.
        """
        prices = self.integer_prices()
        left = work - self.work
        priced = price(
            self.instance, prices, UNIT + UNIT // 10_000, nodes=nodes, work=left, every=True
        )
        self.work += priced.work
        self._add(priced.cliques)
        return priced
