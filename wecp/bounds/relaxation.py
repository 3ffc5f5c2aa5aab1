"""The LP relaxation of the clique model, solved approximately by column generation.

- An *entry* is an edge or a weighted vertex: one row of the LP. Its *price* is its dual value.
- The *uses* of a clique are its primal value. The *pool* holds the cliques generated so far.
- A clique's price is the sum over its entries. It is *costly* if that exceeds 1, and *pricing*
  searches for such cliques, with one tree for each first vertex, the *root*. It works in integers,
  where the price 1 is `UNIT`.
- *Work* is a deterministic measure of effort, in steps of pricing.

Nothing here need be accurate, because the module `lp` turns any prices into a valid bound. That
allows a first-order method (PDHG with Halpern's reflection), which copes with thousands of new
cliques a round, where the simplex method soon needs seconds for each round.
"""

from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from wecp.bounds.climbing import climbed
from wecp.bounds.pricing import Priced, price
from wecp.bounds.settings import (
    CLIMB_EXCESS_SHARE,
    CLIMBING_TURNS,
    FIRST_PRICE_LIMIT,
    FIRST_ROOT_PENALTY,
    ITERATIONS,
    NODES,
    PATIENCE,
    PENALTY_FACTOR,
    PER_ROOT,
    PRICE_LIMIT_GROWTH,
    UNIT,
    WORK_PER_CLIQUE,
    WORK_PER_ROUND,
)
from wecp.bounds.symmetry import Symmetry
from wecp.instance import Array, Instance, Vertices
from wecp.runtime.jit import compiled
from wecp.structures.solutions import incidence, targets
from wecp.structures.sparse import count_common

#: The quantile of the weights that is taken for a typical weight.
TYPICAL_QUANTILE = 0.25

#: The largest absolute price, in cliques. Prices are clipped to it before they are made integers.
LARGEST_PRICE = 1e4

#: A clique is nearly tight, and so stays in the pool, if its price exceeds this share of its cost.
NEARLY_TIGHT = 0.9

#: The integer price of a clique from tabu search must exceed `UNIT` by at least this.
LEAST_EXCESS = UNIT // 1000


class Variables(NamedTuple):
    """The primal variables (uses) or the dual ones (prices), during one round."""

    value: Array
    anchor: Array  # the value at the start
    step_size: Array


class Relaxation:
    """Minimise Σ uses over a changing pool of cliques, so that each entry gets its weight.

    The dual has an L1 penalty, which keeps most prices at zero and so makes pricing easy. With
    `max_clique_size` the most vertices that a clique through the entry can hold, a price p pays

        typical_weight · sparsity · |p|                                if p < 0,
        typical_weight · (sparsity · max_clique_size + penalty) · p    if p > 0.

    *Twins* are interchangeable vertices. With a `symmetry`, the entries that permuting twins maps
    to each other are of one *kind*, which has one row and one price. Without it, each entry is a
    kind by itself. A clique's coefficient in a row is the *share* of the kind's entries that it
    holds: 1/3 if it has two of six edges. A *term* is one such nonzero coefficient.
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
        #: `kind` has the kind of each entry. `first` and `sizes` have each kind's first entry and
        #: its number of entries.
        self.symmetry = symmetry or Symmetry.none(instance)
        #: For each kind of entry: the weight that each of its entries must get.
        self.wanted = targets(instance)[self.symmetry.first].astype(float)
        #: For each kind of entry: its price, and the extra L1 penalty that `penalise` gives it.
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

        #: The vertices that have a weight.
        self.weighted = instance.diagonal.nonzero()[0]
        entries: list[Vertices] = [(u, v) for u, v, _ in instance.edges()]
        entries += [(v,) for v in self.weighted.tolist()]
        one_of_each_kind = [entries[e] for e in self.symmetry.first.tolist()]
        ends = [(entry[0], entry[-1]) for entry in one_of_each_kind]
        #: For each kind of entry, how many vertices a clique through it can hold.
        self.max_clique_sizes = np.array(count_common(instance, ends))
        self._add(one_of_each_kind)
        #: The pool begins with this many cliques of a single entry, which are never dropped.
        self.permanent = len(self.cliques)
        self._add(clique for clique in cliques if len(clique) > 1)
        #: This scales the steps and the penalty: uses are of the order of the weights, prices of 1.
        self.typical_weight = float(np.quantile(self.wanted, TYPICAL_QUANTILE))

    @property
    def value(self) -> float:
        """The bound that the prices would prove if no clique were costlier than 1."""
        return float(self.prices @ self.wanted)

    def costs(self) -> Array:
        """Return the objective coefficient of each clique of the pool."""
        return np.ones(len(self.cliques))

    def integer_prices(self) -> Array:
        """Return the edges' and then all the vertices' prices, scaled so that 1 is `UNIT`."""
        # A kind's price is shared out evenly among its entries.
        of_entries = (self.prices / self.symmetry.sizes)[self.symmetry.kind]
        prices = np.rint(of_entries.clip(-LARGEST_PRICE, LARGEST_PRICE) * UNIT)
        vertex_prices = np.zeros(self.instance.n)
        vertex_prices[self.weighted] = prices[self.instance.m :]
        return np.append(prices[: self.instance.m], vertex_prices).astype(np.int64)

    def improve(self, work: int) -> Priced:
        """Do one round: iterate on the pool, drop its idle cliques, and add costly ones.

        Returns the result of pricing, which stops where it would take `self.work` past `work`.
        """
        costs = self.costs()
        clique_prices = self._primal_dual_steps(costs)
        self._clip_prices()
        self._drop_idle(nearly_tight=clique_prices > NEARLY_TIGHT * costs)
        priced = self.search(nodes=NODES, work=work)
        self.rounds += 1
        # `search` has charged for pricing. Charge for the steps, and for the overhead.
        self.work += ITERATIONS * len(self.kinds)
        self.work += WORK_PER_ROUND + WORK_PER_CLIQUE * len(self.cliques)
        return priced

    def search(self, nodes: int, work: int) -> Priced:
        """Add costly cliques to the pool, and return the result of the pricing that sought them.

        Pricing visits at most `nodes` nodes a root, and stops where it would take `self.work` past
        `work`. If it does not finish, tabu search improves on its cliques.
        """
        prices = self.integer_prices()
        leader = self.symmetry.leader  # the first twin of each vertex
        priced = price(
            self.instance, prices, UNIT, leader=leader, nodes=nodes, work=work - self.work
        )
        self.work += priced.work
        found = _costliest_of_each_root(priced.cliques)
        if not priced.complete:
            found = self._tabu_search(prices, found, priced.costliest)
        self._add(found)
        return priced

    def lower_penalties(self, sparsity: float) -> None:
        """Change to this `sparsity`, and divide the extra penalties by `PENALTY_FACTOR`."""
        self.sparsity = sparsity
        self.penalties /= PENALTY_FACTOR

    def penalise(self, roots: Array) -> None:
        """Make pricing easier at these roots, by raising the penalty on positive prices there.

        This affects the edges that a root's tree can use: those among the root and its neighbours
        with higher numbers.
        """
        kinds = self.symmetry.kind[_edges_around(self.instance, roots)]
        # A penalty starts at `FIRST_ROOT_PENALTY`, and is then multiplied each time.
        self.penalties[kinds] = np.maximum(
            PENALTY_FACTOR * self.penalties[kinds], FIRST_ROOT_PENALTY
        )

    def _primal_dual_steps(self, costs: Array) -> Array:
        """Move `self.uses` and `self.prices` towards the optimum over the present pool.

        Returns the price of each clique of the pool in the last step.
        """
        starts = np.append(0, np.cumsum(self.lengths))
        # Diagonal preconditioning: a step size is inverse to the sum of its column or its row.
        column_sums = np.add.reduceat(self.shares, starts[:-1])
        row_sums = np.bincount(self.kinds, self.shares, len(self.wanted))
        uses = Variables(self.uses, self.uses.copy(), self.typical_weight / column_sums)
        prices = Variables(self.prices, self.prices.copy(), 1 / self.typical_weight / row_sums)

        penalty_up = self.typical_weight * (self.sparsity * self.max_clique_sizes + self.penalties)
        penalty_down = self.typical_weight * self.sparsity
        clique_prices = np.zeros(len(column_sums))
        coverage = np.zeros(len(row_sums))
        pool = starts, self.kinds, self.shares, costs
        _iterate(
            *pool, uses, prices, clique_prices, coverage, self.wanted, penalty_up, penalty_down
        )
        return clique_prices

    def _clip_prices(self) -> None:
        """Clip the prices to a range that grows each round. With a poor pool they would diverge."""
        box = (FIRST_PRICE_LIMIT + self.rounds * PRICE_LIMIT_GROWTH) * self.symmetry.sizes
        self.prices = self.prices.clip(-box, box)

    def _drop_idle(self, nearly_tight: Array) -> None:
        """Drop the cliques that have been idle for `PATIENCE` rounds in a row, counting this one.

        A clique is idle unless it is in use, permanent, or marked by the mask `nearly_tight`.
        """
        self.idle = np.where((self.uses > 0) | nearly_tight, 0, self.idle + 1)
        self.idle[: self.permanent] = 0
        self._keep(self.idle < PATIENCE)

    def _tabu_search(
        self, prices: Array, cliques: list[Vertices], costliest: int
    ) -> list[Vertices]:
        """Return costly cliques that tabu search reaches from `cliques`, and from some in use.

        `prices` are the integer ones, and `costliest` is the highest price that pricing has seen.
        """
        # Each round starts from one in `CLIMBING_TURNS` of the cliques in use, in rotation.
        in_use = np.flatnonzero(self.uses)[self.rounds % CLIMBING_TURNS :: CLIMBING_TURNS]
        seeds = cliques + [self.cliques[c] for c in in_use.tolist()]
        excess = max(int(CLIMB_EXCESS_SHARE * (costliest - UNIT)), LEAST_EXCESS)
        found, work = climbed(self.instance, prices, UNIT + excess, seeds)
        self.work += work
        return found

    def _add(self, cliques: Iterable[Vertices]) -> None:
        """Add to the pool each clique that it does not have yet, up to a permutation of twins."""
        known = set(self.cliques)
        canonical = dict.fromkeys(map(self.symmetry.earliest, cliques))  # in order, without repeats
        new = [clique for clique in canonical if clique not in known]
        # Count how many entries of each kind each new clique has. `owner` is an index into `new`,
        # and the pair (owner, kind) has the key owner·kind_count + kind.
        kind_count = len(self.wanted)
        entry, owner = incidence(self.instance, new)
        keys, times = np.unique(owner * kind_count + self.symmetry.kind[entry], return_counts=True)
        term_owners, kinds = np.divmod(keys, kind_count)
        self.cliques += new
        self.kinds = np.append(self.kinds, kinds.astype(np.uint32))
        self.shares = np.append(self.shares, times / self.symmetry.sizes[kinds])
        self.lengths = np.append(self.lengths, np.bincount(term_owners, minlength=len(new)))
        self.uses = np.append(self.uses, np.zeros(len(new)))
        self.idle = np.append(self.idle, np.zeros(len(new), np.int64))

    def _keep(self, kept: Array) -> None:
        """Drop all cliques from the pool but those that the mask marks."""
        self.cliques = [self.cliques[c] for c in np.flatnonzero(kept).tolist()]
        terms = np.repeat(kept, self.lengths)
        self.kinds, self.shares = self.kinds[terms], self.shares[terms]
        self.uses, self.idle, self.lengths = self.uses[kept], self.idle[kept], self.lengths[kept]


def _edges_around(instance: Instance, roots: Array) -> Array:
    """Return the edges that lie among one of the `roots` and that root's later neighbours."""
    tails, heads = instance.tails, instance.heads
    # around[v, r] says whether v is root number r, or a later neighbour of it.
    around = np.zeros((instance.n, len(roots)), bool)
    for r, root in enumerate(roots.tolist()):
        # The edges are sorted by their smaller end, the tail.
        first, last = tails.searchsorted([root, root + 1])
        around[root, r] = True
        around[heads[first:last], r] = True
    bits = np.packbits(around, axis=1)  # eight roots to a byte
    ends_share_a_root = (bits[tails] & bits[heads]).any(1)
    return np.flatnonzero(ends_share_a_root)


def _costliest_of_each_root(cliques: list[Vertices]) -> list[Vertices]:
    """Return the `PER_ROOT` costliest cliques of each root.

    `cliques` must be as pricing lists them: root after root, and each root's by rising price.
    """
    by_root = groupby(cliques, key=itemgetter(0))
    return [clique for _, group in by_root for clique in list(group)[-PER_ROOT:]]


@compiled
def _iterate(
    starts: Array,
    kinds: Array,
    shares: Array,
    costs: Array,
    uses: Variables,
    prices: Variables,
    clique_prices: Array,
    coverage: Array,
    wanted: Array,
    penalty_up: Array,
    penalty_down: float,
) -> None:
    """Do `ITERATIONS` primal-dual steps, which change `uses` and `prices` in place.

    Clique c has the terms `starts[c]` to `starts[c + 1]` of `kinds` and `shares`. `wanted` is the
    right-hand side. `penalty_up` and `penalty_down` weigh the L1 penalty on positive and negative
    prices. `clique_prices` receives each clique's price in the last step. `coverage` is scratch
    space, all zeros, in which a step adds up the uses that cover each kind of entry.
    """
    for iteration in range(ITERATIONS):
        # A plain step would move a variable to `new`. Each step but the last goes twice as far, to
        # `reflected`, and then the share `pull` of the way back to the anchor.
        pull = 1 / (iteration + 2)
        last = iteration == ITERATIONS - 1
        # The primal step: a clique's uses rise if its price exceeds its cost, and else fall.
        for c in range(len(uses.value)):
            clique_price = 0.0
            for t in range(starts[c], starts[c + 1]):
                clique_price += shares[t] * prices.value[kinds[t]]
            new = max(0.0, uses.value[c] - uses.step_size[c] * (costs[c] - clique_price))
            reflected = 2 * new - uses.value[c]
            if reflected:
                for t in range(starts[c], starts[c + 1]):
                    coverage[kinds[t]] += shares[t] * reflected
            uses.value[c] = new if last else reflected + pull * (uses.anchor[c] - reflected)
            clique_prices[c] = clique_price
        # The dual step: a price rises if its entry is covered too little, and else falls.
        for e in range(len(wanted)):
            step_size = prices.step_size[e]
            new = prices.value[e] + step_size * (wanted[e] - coverage[e])
            # Soft thresholding: the penalty moves the price towards 0, and not past it.
            new -= min(max(new, -step_size * penalty_down), step_size * penalty_up[e])
            reflected = 2 * new - prices.value[e]
            prices.value[e] = new if last else reflected + pull * (prices.anchor[e] - reflected)
            coverage[e] = 0.0
