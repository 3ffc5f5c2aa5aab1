"""The clique model without integrality, solved roughly, by column generation.

Nothing here need be accurate, because `lp` turns any prices into a valid bound. That allows a
first-order method (PDHG with Halpern's reflection), which takes thousands of new cliques a round
in its stride, where the simplex method soon needs seconds for each round.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wecp.bounds.pricing import Priced, price
from wecp.instance import Array, Instance, Vertices
from wecp.runtime.jit import compiled
from wecp.structures.bitsets import closed_neighbourhoods
from wecp.structures.covers import incidence, targets

#: The integer price of one clique. Simple fractions of it are integers too.
UNIT = 720_720 * 64

ITERATIONS = 50  # between two rounds of pricing
NODES = 1000  # for each root in a round of pricing
PER_ROOT = 2  # the dearest cliques that a root adds in a round
PATIENCE = 3  # rounds for which a useless clique is kept
WORK_A_ROUND, WORK_A_CLIQUE = 100_000, 200  # what Python does in a round


class Side(NamedTuple):
    """The uses of the cliques, or the prices of the entries, during one round."""

    value: Array
    anchor: Array  # the value at the start
    pace: Array
    total: Array  # of the other side's values


class Relaxation:
    """Minimise Σ uses over a changing pool of cliques, so that each entry of A gets its weight.

    Each price costs `sparsity` times its size, and a positive one more, the more cliques it
    touches. That keeps most prices at zero, and so the pricing easy.
    """

    def __init__(self, instance: Instance, cliques: Iterable[Vertices], sparsity: float) -> None:
        self.instance, self.sparsity = instance, sparsity
        self.wanted = targets(instance).astype(float)
        self.prices = np.zeros(len(self.wanted))
        self.cliques: list[Vertices] = []
        self.uses, self.idle = np.zeros(0), np.zeros(0, np.int64)
        self.lengths, self.entries = np.zeros(0, np.int64), np.zeros(0, np.uint32)
        self.work = 0

        closed, self.weighted = closed_neighbourhoods(instance), instance.diagonal.nonzero()[0]
        smallest: list[Vertices] = [(u, v) for u, v, _ in instance.edges()]
        smallest += [(v,) for v in self.weighted.tolist()]
        self.touches = np.array([(closed[c[0]] & closed[c[-1]]).bit_count() for c in smallest])
        self._add(smallest)
        self.permanent = len(self.cliques)
        self._add(clique for clique in cliques if len(clique) > 1)
        # Uses are of the order of the weights, and prices of the order of 1.
        self.balance = float(np.quantile(self.wanted, 0.25))

    @property
    def value(self) -> float:
        """The bound that the prices would prove if no clique were dearer than 1."""
        return float(self.prices @ self.wanted)

    def integer_prices(self) -> Array:
        """The edges' and then all the vertices' prices, in `UNIT`s."""
        prices, own = np.rint(self.prices.clip(-1e4, 1e4) * UNIT), np.zeros(self.instance.n)
        own[self.weighted] = prices[self.instance.m :]
        return np.append(prices[: self.instance.m], own).astype(np.int64)

    def improve(self, work: int) -> Priced:
        """One round: iterate on the pool, then swap its useless cliques for dear ones.

        Pricing stops where it would take the total past `work`.
        """
        crowd = np.bincount(self.entries, minlength=len(self.wanted))
        uses = Side(
            self.uses, self.uses.copy(), self.balance / self.lengths, np.zeros_like(self.uses)
        )
        prices = Side(
            self.prices, self.prices.copy(), 1 / self.balance / crowd, np.zeros(len(crowd))
        )
        toll = self.sparsity * self.balance
        pool = np.append(0, np.cumsum(self.lengths)), self.entries
        _iterate(*pool, uses, prices, self.wanted, toll * self.touches, toll)

        self.idle = np.where((self.uses > 0) | (uses.total > 0.9), 0, self.idle + 1)
        self.idle[: self.permanent] = 0
        self._keep(self.idle < PATIENCE)
        priced = price(
            self.instance, self.integer_prices(), UNIT, nodes=NODES, work=work - self.work
        )
        found = priced.cliques  # each root's are together, the dearest last
        roots = [clique[0] for clique in found] + [-1] * PER_ROOT
        self._add(clique for i, clique in enumerate(found) if roots[i + PER_ROOT] != clique[0])
        self.work += ITERATIONS * len(self.entries) + priced.work
        self.work += WORK_A_ROUND + WORK_A_CLIQUE * len(self.cliques)
        return priced

    def _keep(self, kept: Array) -> None:
        self.cliques = [self.cliques[c] for c in np.flatnonzero(kept).tolist()]
        self.entries = self.entries[np.repeat(kept, self.lengths)]
        self.uses, self.idle, self.lengths = self.uses[kept], self.idle[kept], self.lengths[kept]

    def _add(self, cliques: Iterable[Vertices]) -> None:
        known = set(self.cliques)
        new = [clique for clique in dict.fromkeys(cliques) if clique not in known]
        entry, owner = incidence(self.instance, new)
        self.cliques += new
        self.entries = np.append(
            self.entries, entry[owner.argsort(kind="stable")].astype(np.uint32)
        )
        self.lengths = np.append(self.lengths, np.bincount(owner, minlength=len(new)))
        self.uses = np.append(self.uses, np.zeros(len(new)))
        self.idle = np.append(self.idle, np.zeros(len(new), np.int64))


@compiled
def _iterate(
    starts: Array,
    entries: Array,
    uses: Side,
    prices: Side,
    wanted: Array,
    toll_up: Array,
    toll_down: float,
) -> None:
    for iteration in range(ITERATIONS):
        # Each step is doubled and pulled back towards the anchor, but for the last.
        pull, last = 1 / (iteration + 2), iteration == ITERATIONS - 1
        for c in range(len(uses.value)):
            cost = 0.0
            for t in range(starts[c], starts[c + 1]):
                cost += prices.value[entries[t]]
            new = max(0.0, uses.value[c] - uses.pace[c] * (1 - cost))
            doubled = 2 * new - uses.value[c]
            if doubled:
                for t in range(starts[c], starts[c + 1]):
                    prices.total[entries[t]] += doubled
            uses.value[c] = new if last else doubled + pull * (uses.anchor[c] - doubled)
            uses.total[c] = cost
        for e in range(len(wanted)):
            pace = prices.pace[e]
            new = prices.value[e] + pace * (wanted[e] - prices.total[e])
            new -= min(max(new, -pace * toll_down), pace * toll_up[e])
            doubled = 2 * new - prices.value[e]
            prices.value[e] = new if last else doubled + pull * (prices.anchor[e] - doubled)
            prices.total[e] = 0.0
