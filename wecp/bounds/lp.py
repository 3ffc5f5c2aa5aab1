"""The LP bound of the clique model.

Give each *entry* of A (an edge or a weighted vertex) a price. A clique costs the sum of its
entries' prices. The cliques of a solution cost `total` = Σ price·weight together, so if none costs
more than `limit`, there are at least `total` / `limit` of them.

The prices are the duals of `Relaxation`, rounded so that 1 becomes the integer `UNIT`. *Pricing*, a
branch and bound, then finds `limit` exactly, and its *trace* is the witness. *Sparsity* is the
weight of an L1 penalty on the prices. *Work* is effort, in steps of pricing.

An array of prices has the m edges and then all n vertices. *Twins* are vertices that can trade
places, and their `Symmetry` sorts the entries into *kinds* that share one price.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from wecp.bounds.bound import Bound
from wecp.bounds.pricing import Priced, price
from wecp.bounds.relaxation import Relaxation
from wecp.bounds.settings import (
    DEEP_SHARE,
    DEPTHS,
    HEAVY,
    LEAST_PROOF_WORK,
    MOST_SHORTFALL,
    PAIRS_AT_ONCE,
    SIMPLE,
    SPARSITIES,
    TRACE_NODES,
    UNIT,
    WINDOW,
)
from wecp.bounds.symmetry import Symmetry
from wecp.errors import GaveUp
from wecp.instance import Array, Instance, Solution, Vertices
from wecp.structures.solutions import incidence, restricted

#: The LP is given up if it converges more than this many cliques below the best known bound.
HOPELESS_GAP = 2

#: So small a change of the LP's value, in cliques, is taken for noise.
VALUE_NOISE = 0.02
#: The value has stalled if `WINDOW` rounds move it by less than the noise plus this share of it.
STALLED_SHARE = 1e-4

#: Without sparsity, prices are nearly feasible if every clique costs less than this.
NEARLY_ONE = 1.001
#: With sparsity, that threshold rises by this multiple of it.
EXCESS_A_SPARSITY = 3
#: In the last stage, a cost up to this counts as 1.
AS_GOOD_AS_ONE = 1.00002

#: A proof stops lowering the prices once no clique costs more than this.
GOOD_ENOUGH_LIMIT = UNIT + UNIT // 10_000

#: The work that a round of a proof is charged beside its pricing: for each price, for each costly
#: clique, and for the round itself.
PROOF_WORK_A_PRICE, PROOF_WORK_A_CLIQUE, PROOF_WORK_A_ROUND = 20, 500, 100_000

#: For each clique that `affordable` may list: the work, and the places in pricing's buffer.
LISTING_WORK_A_CLIQUE, LISTING_SPACE_A_CLIQUE = 10**5, 20


class Prices(NamedTuple):
    """Integer prices of a graph's edges and vertices, their total, and the most a clique costs."""

    prices: Array
    total: int
    limit: int
    #: Whether more work would prove no more.
    final: bool = False

    @property
    def value(self) -> Fraction:
        """The bound that they prove, before it is rounded up."""
        return Fraction(self.total, self.limit)


def lp_bounds(
    instance: Instance, rows: Array, solution: Solution | None, known: int, work: int
) -> Iterator[tuple[Bound, Prices]]:
    """Yield LP bounds with their prices, from the subgraph on the ascending vertices `rows`.

    This is one run of `Stages.bounds`, which stops early if it meets the size of `solution`.
    """
    # No optimum is above the `ceiling`, so a bound past it shows that there is no solution.
    enough = instance.ceiling() + 1 if solution is None else instance.size(solution)
    return Stages(instance, rows, solution).bounds(known, enough, work)


class Stages:
    """The LP of the subgraph on the ascending vertices `rows`, solved in stages of falling
    sparsity.

    The cliques of `solution` are its first columns. Each call of `bounds` resumes where the last
    ended.
    """

    def __init__(self, instance: Instance, rows: Array, solution: Solution | None) -> None:
        induced = instance if len(rows) == instance.n else instance.induced(rows)
        # Pricing searches each vertex's later neighbours. With hubs last, those are few.
        order = induced.degrees.argsort(kind="stable")
        #: The subgraph in that order, and the index there of each edge and vertex of `induced`.
        self.part, self.places = _reordered(induced, order)
        self.rows = rows[order]
        #: The sparsity of the present stage, and of those to come. Without edges there are none.
        self.sparsities = list(SPARSITIES) if induced.m else []
        #: The best prices so far, among the rows.
        self.best: Prices | None = None
        if induced.m:
            start = restricted(solution or {}, self.rows)
            symmetry = Symmetry.of_twins(self.part)
            self.relaxation = Relaxation(self.part, start, SPARSITIES[0], symmetry)

    def bounds(self, known: int, enough: int, work: int) -> Iterator[tuple[Bound, Prices]]:
        """Yield bounds with their prices, until one reaches `enough`, `work` is spent or the stages
        end.

        `known` is the best bound from elsewhere. If the LP converges well below it, more work
        cannot help, and this raises `GaveUp`.
        """
        if not self.sparsities:
            return
        relaxation = self.relaxation
        relaxation.work = 0
        while True:
            _converge(relaxation, enough, work)
            out_of_work = relaxation.work > work
            is_last = len(self.sparsities) == 1
            # Where pricing does not finish, `_converge` puts extra penalties on the prices, which
            # hold the LP's value down.
            unpenalised = not relaxation.penalties.any()
            final = is_last and unpenalised and not out_of_work
            for prices in _candidates(relaxation, known):
                if proven := self._proven(prices, work, final):
                    yield proven
                    bound, _ = proven
                    if bound.value >= enough:
                        return
            if out_of_work:
                return
            past_first_stage = relaxation.sparsity < SPARSITIES[0]
            if past_first_stage and unpenalised and relaxation.value < known - HOPELESS_GAP:
                raise GaveUp
            # Go on to the next stage. The last one stays, for a later call to repeat.
            if not is_last:
                del self.sparsities[0]
            relaxation.lower_penalties(self.sparsities[0])
            if is_last:
                return

    def _proven(self, prices: Array, work: int, final: bool) -> tuple[Bound, Prices] | None:
        """Return the bound that these prices prove and the prices as proven, or None if pricing
        fails.

        It also updates `self.best`, and marks both as `final` or not. The returned prices are in
        the original order of the rows.
        """
        symmetry = self.relaxation.symmetry
        proof, trace = _proof(self.part, symmetry, prices, work)
        if proof is None:
            return None
        witness = None
        if trace is not None:
            witness = witness_of(self.part, self.rows, proof, trace) | {"twins": symmetry.blocks}
        proof = proof._replace(prices=proof.prices[self.places], final=final)
        if self.best is None or proof.value >= self.best.value:
            self.best = proof
        self.best = self.best._replace(final=final)
        return Bound(max(0, math.ceil(proof.value)), "LP bound", witness), proof


def _reordered(instance: Instance, order: Array) -> tuple[Instance, Array]:
    """Return the graph with its vertices in this order, and where each old edge and vertex is in
    an array of its prices.
    """
    new_vertex = order.argsort()  # for each old vertex
    # An edge has its smaller end as its tail, and the edges are sorted by tail and then by head.
    tails, heads = np.sort([new_vertex[instance.tails], new_vertex[instance.heads]], axis=0)
    edge_order = np.lexsort((heads, tails))
    new_edge = edge_order.argsort()  # for each old edge
    graph = instance.like(
        tails[edge_order], heads[edge_order], instance.weights[edge_order], instance.diagonal[order]
    )
    return graph, np.append(new_edge, instance.m + new_vertex)


def _converge(relaxation: Relaxation, enough: int, work: int) -> None:
    """Improve the relaxation until it converges, its bound exceeds `enough`, or `work` is spent.

    It has converged when its value has stopped moving and no clique costs much more than 1. Where
    even deeper pricing does not finish, the prices are penalised, which makes pricing easier.
    """
    before = math.inf
    while relaxation.work <= work:
        seen: list[Priced] = []  # the results of pricing in the next `WINDOW` rounds
        while len(seen) < WINDOW and relaxation.work <= work:
            seen.append(relaxation.improve(2 * work))
        # While pricing is unfinished but has taken only a small share of the work, repeat it with
        # each of the rising limits on nodes in `DEPTHS`.
        for nodes in DEPTHS:
            if not seen[-1].complete and seen[-1].work < work * DEEP_SHARE:
                seen.append(relaxation.search(nodes, 2 * work))
        if len(seen[-1].unfinished):  # the vertices at which its search was cut short
            relaxation.penalise(seen[-1].unfinished)
            continue
        costliest = max(priced.costliest for priced in seen) / UNIT
        value = relaxation.value
        stalled = abs(value - before) < VALUE_NOISE + value * STALLED_SHARE
        has_converged = stalled and _is_nearly_feasible(value, costliest, relaxation.sparsity)
        if value / costliest > enough or has_converged:
            return
        before = value


def _is_nearly_feasible(value: float, costliest: float, sparsity: float) -> bool:
    """Whether the `costliest` clique is close enough to 1 for the stage of this `sparsity`.

    Prices of this `value` prove only value / costliest. In the last stage, which has no sparsity,
    that division must not lower the rounded bound either.
    """
    is_close = costliest < NEARLY_ONE + EXCESS_A_SPARSITY * sparsity
    if sparsity or costliest <= AS_GOOD_AS_ONE:
        return is_close
    keeps_bound = math.ceil(value / costliest) >= math.ceil(value - VALUE_NOISE)
    return is_close and keeps_bound


def _candidates(relaxation: Relaxation, known: int) -> Iterator[Array]:
    """Yield integer prices to try for a proof, or none if the LP's value cannot reach `known`.

    Heavy weights magnify the prices' errors past a whole clique. So with such weights the prices
    are also yielded rounded to multiples of `SIMPLE`, a sixtieth of `UNIT`, as they are likely to
    be simple fractions.
    """
    if relaxation.value * (1 + 1e-6) > known - 1:
        prices = relaxation.integer_prices()
        yield prices
        if relaxation.instance.heaviest > HEAVY:
            yield (prices + SIMPLE // 2) // SIMPLE * SIMPLE


def _proof(
    part: Instance, symmetry: Symmetry, prices: Array, work: int
) -> tuple[Prices | None, Array | None]:
    """Return the best prices whose limit pricing has proven, and the trace of that pricing.

    It alternates between pricing and lowering the prices of the cliques that are too costly. Both
    results are None if pricing never finishes. The trace alone is None if it is too long to keep.
    """
    weights = np.append(part.weights, part.diagonal)
    left = max(work, LEAST_PROOF_WORK)
    best: Prices | None = None
    trace: Array | None = None
    while left > 0:
        priced = price(part, prices, UNIT, leader=symmetry.leader, work=left, traced=TRACE_NODES)
        left -= priced.work + PROOF_WORK_A_ROUND
        left -= PROOF_WORK_A_PRICE * len(prices) + PROOF_WORK_A_CLIQUE * len(priced.cliques)
        nonzero = prices != 0
        total = int(prices[nonzero].astype(object) @ weights[nonzero].astype(object))
        proof = Prices(prices, total, priced.costliest)
        if priced.complete and (best is None or proof.value > best.value):
            best, trace = proof, priced.trace
        if not priced.cliques or priced.costliest <= GOOD_ENOUGH_LIMIT:
            break
        prices = shaved(part, symmetry, prices, priced.cliques)
    return best, trace


def shaved(part: Instance, symmetry: Symmetry, prices: Array, cliques: list[Vertices]) -> Array:
    """Return `prices` lowered so that none of `cliques` costs more than `UNIT`.

    Each clique scales its positive prices by one factor. An entry takes the smallest factor that
    any clique gives to it, or to an entry that `symmetry` maps it to.
    """
    # Where each entry is in `prices`. A vertex without a weight is no entry.
    places = np.append(np.arange(part.m), part.m + part.diagonal.nonzero()[0])
    old = prices[places]
    factor = np.ones(len(symmetry.sizes))  # for each kind of entry
    # The cliques go in batches, to bound the memory. Clique `owner[i]` holds entry `entry[i]`.
    step = max(PAIRS_AT_ONCE // max(map(len, cliques)) ** 2, 1)
    for start in range(0, len(cliques), step):
        entry, owner = incidence(part, cliques[start : start + step])
        excess = np.bincount(owner, old[entry]) - UNIT
        positive_sum = np.bincount(owner, old[entry].clip(0))
        shrink = 1 - excess / positive_sum  # this factor takes just the excess off each clique
        np.minimum.at(factor, symmetry.kind[entry], shrink[owner])
    lowered = np.zeros_like(prices)
    lowered[places] = np.where(old > 0, old * factor[symmetry.kind], old)
    return lowered


def witness_of(part: Instance, rows: Array, proof: Prices, trace: Array) -> dict[str, Any]:
    """Return the certificate's form of these prices on these rows, with the trace of pricing."""
    every = np.arange(part.n)
    table = np.stack([np.append(part.tails, every), np.append(part.heads, every), proof.prices], 1)
    witness = {"kind": "lp", "rows": rows, "prices": table[proof.prices != 0]}
    return witness | {"limit": proof.limit, "trace": trace}


def affordable(instance: Instance, proof: Prices, k: int, most: int) -> list[Vertices] | None:
    """Return the cliques that a solution of k cliques could use, or None if they are too many to
    list.

    Each of the k cliques costs at most `limit`, and together they cost `total`. So each costs at
    least limit - shortfall, where shortfall = k·limit - total. At most `most` cliques are listed.
    """
    shortfall = k * proof.limit - proof.total
    if shortfall >= proof.limit * MOST_SHORTFALL:  # the prices would rule out too few cliques
        return None
    too_cheap = proof.limit - shortfall - 1  # pricing lists the cliques that cost more than this
    work, space = LISTING_WORK_A_CLIQUE * most, LISTING_SPACE_A_CLIQUE * most
    priced = price(instance, proof.prices, too_cheap, work=work, every=True, space=space)
    return priced.cliques if priced.complete and len(priced.cliques) <= most else None
