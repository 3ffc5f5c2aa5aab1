"""The clique model without integrality, solved roughly, by column generation.

Nothing here need be accurate, because `lp` turns any prices into a valid bound. That allows a
first-order method (PDHG with Halpern's reflection), which takes thousands of new cliques a round
in its stride, where the simplex method soon needs seconds for each round.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wecp.bounds.climbing import climbed
from wecp.bounds.pricing import Priced, price
from wecp.bounds.settings import (
    BOX_A_ROUND,
    CLIMBING_TURNS,
    FIRST_BOX,
    ITERATIONS,
    NODES,
    PATIENCE,
    PENALTY,
    PER_ROOT,
    RIVAL,
    STEEPER,
    UNIT,
    WORK_A_CLIQUE,
    WORK_A_ROUND,
)
from wecp.bounds.symmetry import Symmetry
from wecp.instance import Array, Instance, Vertices
from wecp.runtime.jit import compiled
from wecp.structures.solutions import incidence, targets
from wecp.structures.sparse import count_common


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

    With a `symmetry`, a clique stands for the mean of all that it can trade places with. It then
    covers a *share* of each kind of entry, and the entries of a kind divide one price.
    """

    def __init__(
        self,
        instance: Instance,
        cliques: Iterable[Vertices],
        sparsity: float,
        symmetry: Symmetry | None = None,
    ) -> None:
        self.instance = instance
        self.sparsity = sparsity
        self.symmetry = symmetry or Symmetry.none(instance)
        self.wanted = targets(instance)[self.symmetry.first].astype(float)
        self.prices, self.penalties = np.zeros((2, len(self.wanted)))
        self.cliques: list[Vertices] = []
        #: For each clique: its uses, its rounds without use, and the number of its terms.
        self.uses = np.zeros(0)
        self.idle = np.zeros(0, np.int64)
        self.lengths = np.zeros(0, np.int64)
        #: For each term, clique after clique: a kind of entry, and the share of it that is covered.
        self.kinds = np.zeros(0, np.uint32)
        self.shares = np.zeros(0)
        self.work = self.rounds = 0

        self.weighted = instance.diagonal.nonzero()[0]
        entries: list[Vertices] = [(u, v) for u, v, _ in instance.edges()]
        entries += [(v,) for v in self.weighted.tolist()]
        smallest = [entries[e] for e in self.symmetry.first.tolist()]
        self.touches = np.array(count_common(instance, [(c[0], c[-1]) for c in smallest]))
        self._add(smallest)
        self.permanent = len(self.cliques)
        self._add(clique for clique in cliques if len(clique) > 1)
        # Uses are of the order of the weights, and prices of the order of 1.
        self.balance = float(np.quantile(self.wanted, 0.25))

    @property
    def value(self) -> float:
        """The bound that the prices would prove if no clique were costlier than 1."""
        return float(self.prices @ self.wanted)

    def costs(self) -> Array:
        """What each clique of the pool counts as."""
        return np.ones(len(self.cliques))

    def integer_prices(self) -> Array:
        """The edges' and then all the vertices' prices, in `UNIT`s."""
        each = (self.prices / self.symmetry.sizes)[self.symmetry.kind]
        prices = np.rint(each.clip(-1e4, 1e4) * UNIT)
        own = np.zeros(self.instance.n)
        own[self.weighted] = prices[self.instance.m :]
        return np.append(prices[: self.instance.m], own).astype(np.int64)

    def improve(self, work: int) -> Priced:
        """One round: iterate on the pool, then swap its useless cliques for costly ones.

        Pricing stops where it would take the total past `work`.
        """
        starts = np.append(0, np.cumsum(self.lengths))
        reach = np.add.reduceat(self.shares, starts[:-1])
        crowd = np.bincount(self.kinds, self.shares, len(self.wanted))
        uses = Side(self.uses, self.uses.copy(), self.balance / reach, np.zeros(len(reach)))
        prices = Side(
            self.prices, self.prices.copy(), 1 / self.balance / crowd, np.zeros(len(crowd))
        )
        toll_up = self.balance * (self.sparsity * self.touches + self.penalties)
        costs = self.costs()
        pool = starts, self.kinds, self.shares, costs
        _iterate(*pool, uses, prices, self.wanted, toll_up, self.balance * self.sparsity)
        box = (FIRST_BOX + self.rounds * BOX_A_ROUND) * self.symmetry.sizes
        self.prices = self.prices.clip(-box, box)

        self.idle = np.where((self.uses > 0) | (uses.total > 0.9 * costs), 0, self.idle + 1)
        self.idle[: self.permanent] = 0
        self._keep(self.idle < PATIENCE)
        priced = self.search(NODES, work)
        self.rounds += 1
        self.work += ITERATIONS * len(self.kinds)
        self.work += WORK_A_ROUND + WORK_A_CLIQUE * len(self.cliques)
        return priced

    def search(self, nodes: int, work: int) -> Priced:
        """Add what pricing finds with so many nodes a root, and what climbing makes of that."""
        prices = self.integer_prices()
        leader = self.symmetry.leader
        priced = price(
            self.instance, prices, UNIT, leader=leader, nodes=nodes, work=work - self.work
        )
        found = priced.cliques  # each root's are together, the costliest last
        roots = [clique[0] for clique in found] + [-1] * PER_ROOT
        found = [clique for i, clique in enumerate(found) if roots[i + PER_ROOT] != clique[0]]
        self.work += priced.work
        if not priced.complete:
            in_use = np.flatnonzero(self.uses)[self.rounds % CLIMBING_TURNS :: CLIMBING_TURNS]
            found += [self.cliques[c] for c in in_use.tolist()]
            worthwhile = UNIT + max(int(RIVAL * (priced.costliest - UNIT)), UNIT // 1000)
            found, climbing = climbed(self.instance, prices, worthwhile, found)
            self.work += climbing
        self._add(found)
        return priced

    def relax(self, sparsity: float) -> None:
        """Go on at this sparsity, with the penalties one step lower."""
        self.sparsity = sparsity
        self.penalties /= STEEPER

    def penalise(self, roots: Array) -> None:
        """Discourage the positive prices that make pricing hard at these roots."""
        tails, heads = self.instance.tails, self.instance.heads
        around = np.zeros((self.instance.n, len(roots)), bool)
        for r, root in enumerate(roots.tolist()):
            first, last = tails.searchsorted([root, root + 1])
            around[root, r] = True
            around[heads[first:last], r] = True
        bits = np.packbits(around, axis=1)
        kinds = self.symmetry.kind[np.flatnonzero((bits[tails] & bits[heads]).any(1))]
        self.penalties[kinds] = np.maximum(STEEPER * self.penalties[kinds], PENALTY)

    def _add(self, cliques: Iterable[Vertices]) -> None:
        """Add these cliques to the pool, unless it has one that they can trade places with."""
        known = set(self.cliques)
        count = len(self.wanted)
        new = [c for c in dict.fromkeys(map(self.symmetry.earliest, cliques)) if c not in known]
        entry, owner = incidence(self.instance, new)
        keys, times = np.unique(owner * count + self.symmetry.kind[entry], return_counts=True)
        owner, kinds = np.divmod(keys, count)
        self.cliques += new
        self.kinds = np.append(self.kinds, kinds.astype(np.uint32))
        self.shares = np.append(self.shares, times / self.symmetry.sizes[kinds])
        self.lengths = np.append(self.lengths, np.bincount(owner, minlength=len(new)))
        self.uses = np.append(self.uses, np.zeros(len(new)))
        self.idle = np.append(self.idle, np.zeros(len(new), np.int64))

    def _keep(self, kept: Array) -> None:
        """Drop all cliques from the pool but those that the mask marks."""
        self.cliques = [self.cliques[c] for c in np.flatnonzero(kept).tolist()]
        terms = np.repeat(kept, self.lengths)
        self.kinds, self.shares = self.kinds[terms], self.shares[terms]
        self.uses, self.idle, self.lengths = self.uses[kept], self.idle[kept], self.lengths[kept]


@compiled
def _iterate(
    starts: Array,
    kinds: Array,
    shares: Array,
    costs: Array,
    uses: Side,
    prices: Side,
    wanted: Array,
    toll_up: Array,
    toll_down: float,
) -> None:
    """Do `ITERATIONS` primal-dual steps, in place. The tolls are what a price pays for its size."""
    for iteration in range(ITERATIONS):
        # Each step is doubled and pulled back towards the anchor, but for the last.
        pull = 1 / (iteration + 2)
        last = iteration == ITERATIONS - 1
        for c in range(len(uses.value)):
            cost = 0.0
            for t in range(starts[c], starts[c + 1]):
                cost += shares[t] * prices.value[kinds[t]]
            new = max(0.0, uses.value[c] - uses.pace[c] * (costs[c] - cost))
            doubled = 2 * new - uses.value[c]
            if doubled:
                for t in range(starts[c], starts[c + 1]):
                    prices.total[kinds[t]] += shares[t] * doubled
            uses.value[c] = new if last else doubled + pull * (uses.anchor[c] - doubled)
            uses.total[c] = cost
        for e in range(len(wanted)):
            pace = prices.pace[e]
            new = prices.value[e] + pace * (wanted[e] - prices.total[e])
            new -= min(max(new, -pace * toll_down), pace * toll_up[e])
            doubled = 2 * new - prices.value[e]
            prices.value[e] = new if last else doubled + pull * (prices.anchor[e] - doubled)
            prices.total[e] = 0.0
