"""Cliques that every optimal solution uses, shown by LP duals where the LP bound is tight.

Give a price to each *entry*: an edge or a weighted vertex. A clique costs the sum of its entries'
prices, so the cliques of any solution together cost `total` = Σ price·weight. Suppose that only
some *chosen* cliques cost more than `limit`. Let excess(C) = cost(C) - limit, and let w(C) be the
weight of C's lightest entry, so that no solution uses C more often. Then k cliques cost at most

    most_cost = k·limit + Σ excess(C)·w(C),

and at most most_cost - excess(C) if they use C fewer than w(C) times. So if excess(C) exceeds
slack = most_cost - total, every solution of at most k cliques uses C exactly w(C) times.

The prices come from an LP in which each chosen clique counts as 1 + `margin`, which lets it have an
excess. A clique that this LP uses fewer than about w(C) times stops being chosen.

Prices are integers, with `UNIT` for the cost of one clique. *Pricing* is the search for the cliques
that cost more than a limit, and `work` counts its steps.
"""

import numpy as np

from wecp.bounds.lp import lowered_prices
from wecp.bounds.pricing import Priced, price
from wecp.bounds.relaxation import Relaxation
from wecp.bounds.settings import FULLY_USED, MARGIN_SPARSITY, MOST_PRICE_CUTS, UNIT, WINDOW
from wecp.instance import Array, Instance, Solution, Vertices
from wecp.structures.solutions import incidence, targets

#: A clique joins the LP if it costs more than this integer price, just above one clique.
JOINING_COST = UNIT + UNIT // 10_000

#: The `limit` of a proof, as an integer price. It is closer still to one clique.
PROOF_LIMIT = UNIT + UNIT // 100_000

#: The length of the buffer in which a proof's pricing lists the cliques above that limit.
PROOF_SPACE = 100_000

#: The rounds of column generation before each attempt at a proof.
_SETTLING_ROUNDS = 2 * WINDOW


def forced_by_prices(instance: Instance, solution: Solution, margin: float, work: int) -> Solution:
    """Return cliques of `solution` that every solution of no more cliques uses just as often.

    The result is empty if `work` steps of pricing prove no such clique.
    """
    chosen = _used_to_capacity(instance, solution)
    relaxation = _WithMargins(instance, solution, chosen, margin)
    k = instance.size(solution)
    while relaxation.work < work and relaxation.chosen:
        for _ in range(_SETTLING_ROUNDS):
            # Rounds that have begun may overrun `work`: their pricing stops only at twice that.
            relaxation.improve(2 * work)
        has_dropped = relaxation.drop_underused()
        if has_dropped:  # the LP has changed, so its prices must settle again
            continue
        forced = _proven(relaxation, k, work)
        if forced:
            return forced
    return {}


def _used_to_capacity(instance: Instance, solution: Solution) -> Solution:
    """Return the cliques that `solution` uses as often as their lightest edge or vertex allows."""
    entry, clique = incidence(instance, list(solution))  # clique[i] contains entry[i]
    # A clique's capacity is w(C), the least of its entries' weights, which `targets` lists.
    capacities = np.full(len(solution), instance.heaviest)
    np.minimum.at(capacities, clique, targets(instance)[entry])
    with_capacity = zip(solution.items(), capacities.tolist(), strict=True)
    return {c: uses for (c, uses), capacity in with_capacity if uses == capacity}


def _proven(relaxation: "_WithMargins", k: int, work: int) -> Solution:
    """Return the chosen cliques that the present prices force, if any. The proof is in integers.

    It needs prices at which only chosen cliques exceed the limit. So the prices inside any other
    such clique are first scaled down, or *shaved*, in up to `MOST_PRICE_CUTS` passes.
    """
    instance, chosen = relaxation.instance, relaxation.chosen
    prices = relaxation.integer_prices()
    for _ in range(MOST_PRICE_CUTS):
        priced = price(
            instance,
            prices,
            PROOF_LIMIT,
            work=work // MOST_PRICE_CUTS,
            every=True,
            space=PROOF_SPACE,
        )
        relaxation.work += priced.work
        unchosen = [clique for clique in priced.cliques if clique not in chosen]
        if unchosen:
            prices = lowered_prices(instance, relaxation.symmetry, prices, unchosen)
        elif priced.complete:
            costly = {clique: chosen[clique] for clique in priced.cliques}
            return _exceeding_slack(instance, prices, costly, k)
        else:  # pricing ran out of work, and would again at the same prices
            break
    return {}


def _exceeding_slack(instance: Instance, prices: Array, costly: Solution, k: int) -> Solution:
    """Return the `costly` cliques C with excess(C) > slack, which k cliques must use w(C) times.

    `costly` must have every clique that costs more than `PROOF_LIMIT`, each with its w(C).
    """
    weights = np.append(instance.weights, instance.diagonal)
    total = int(prices.astype(object) @ weights.astype(object))
    costs = _costs(instance, prices, list(costly))
    excess = {clique: cost - PROOF_LIMIT for clique, cost in zip(costly, costs, strict=True)}
    most_cost = k * PROOF_LIMIT + sum(excess[clique] * w for clique, w in costly.items())
    slack = most_cost - total
    return {clique: w for clique, w in costly.items() if excess[clique] > slack}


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

    def drop_underused(self) -> bool:
        """Stop choosing the cliques that the LP does not use fully. Return whether there were any.

        A clique of weight w counts as fully used if the LP uses it more than w - 1 + `FULLY_USED`
        times.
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
        priced = price(self.instance, prices, JOINING_COST, nodes=nodes, work=left, every=True)
        self.work += priced.work
        self._add(priced.cliques)
        return priced
